"""Prices and vols against values computed in 60-digit arithmetic, and those published by others."""

import pytest

from rhw_xl.udfs import RHW_IMPLIEDVOL, RHW_SWAPTION
from tests.support import reference

ROWS = reference("swaptions.csv") + reference("swaptions_skew.csv")


@pytest.mark.parametrize("row", ROWS, ids=range(len(ROWS)))
def test_reference_row(row):
    terms = [row[key] for key in ("curve", "model", "expiry", "tenor", "strike")]
    assert abs(RHW_SWAPTION(*terms, row["side"]) - row["price"]) <= 1e-13 + 1e-9 * row["price"]
    for column, quoting in (("normal_vol", ()), ("shifted_vol_3pct", ("lognormal", 0.03))):
        if row[column] is not None:
            assert RHW_IMPLIEDVOL(*terms, *quoting) == pytest.approx(row[column], rel=1e-8, abs=0)
