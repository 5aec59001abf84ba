"""Smiles made by a known model, and ways to look at a fit."""

import numpy as np

import rhw_xl as rhw
from rhw_xl.model.text import step_time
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


def straying(curve, table, strikes=("ATM-50", "ATM", "ATM+200")):
    """How far, in bp, any vol midway between smiles lies outside the range of those around it."""
    grids = [sorted({step_time(row[column]) for row in table[1:]}) for column in (0, 1)]
    expiry, tenor = (np.interp(np.arange(2 * len(g) - 1) / 2, range(len(g)), g) for g in grids)
    vols = 1e4 * rhw.implied_vol(curve, table, expiry[:, None, None], tenor[:, None], strikes)
    down, across = np.indices(vols.shape[:2])
    corners = [vols[(down + i) // 2 * 2, (across + j) // 2 * 2] for i in (0, 1) for j in (0, 1)]
    return np.maximum(vols - np.max(corners, axis=0), np.min(corners, axis=0) - vols).max()


def bumped(rows, bp, where):
    return [[*row[:3], row[3] + bp * 1e-4 * bool(where(*row[:3]))] for row in rows]
