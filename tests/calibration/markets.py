"""Smiles made by a known model, and ways to look at a fit."""

import numpy as np

from rhw_xl.udfs import RHW_FIT, RHW_IMPLIEDVOL
from tests.support import records

HEADER = ["expiry", "tenor", "strike_offset_bp", "vol"]
OFFSETS = (-200.0, -100.0, -50.0, -25.0, 0.0, 25.0, 50.0, 100.0, 200.0)
SKEW = "eta=lognormal(0.008, 0.4); lambda=0.03; skew=0.2"


def smile(model, expiry="2Y", tenor="5Y", offsets=OFFSETS, curve=0.03, quoting=()):
    strikes = [[f"ATM{offset:+}" for offset in offsets]]
    vols = np.ravel(RHW_IMPLIEDVOL(curve, model, expiry, tenor, strikes, *quoting)).tolist()
    return [[expiry, tenor, offset, vol] for offset, vol in zip(offsets, vols, strict=True)]


def fitted(rows, family=None, options=None, curve=0.03):
    return records(RHW_FIT(curve, [HEADER, *rows], family, options))


def misses(curve, model, rows):
    """The model's vol less each quote, in bp, through the public function."""
    expiry, tenor, offset, vol = zip(*rows, strict=True)
    strikes = [f"ATM{value:+}" for value in offset]
    return 1e4 * (np.ravel(RHW_IMPLIEDVOL(curve, model, [expiry], [tenor], [strikes])) - vol)


def bumped(rows, bp, where):
    return [[*row[:3], row[3] + bp * 1e-4 * bool(where(*row[:3]))] for row in rows]
