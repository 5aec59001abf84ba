"""Prices and vols against values computed in 60-digit arithmetic, and those published by others."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from rhw_xl.udfs import RHW_CURVE, RHW_IMPLIEDVOL, RHW_SWAPTION, RHW_VOLTOPRICE
from tests.support import reference

ROWS = reference("swaptions.csv") + reference("swaptions_skew.csv")


@pytest.mark.parametrize("row", ROWS, ids=range(len(ROWS)))
def test_reference_row(row):
    terms = [row[key] for key in ("curve", "model", "expiry", "tenor", "strike")]
    assert abs(RHW_SWAPTION(*terms, row["side"]) - row["price"]) <= 1e-13 + 1e-9 * row["price"]
    for column, quoting in (("normal_vol", ()), ("shifted_vol_3pct", ("lognormal", 0.03))):
        if row[column] is not None:
            assert RHW_IMPLIEDVOL(*terms, *quoting) == pytest.approx(row[column], rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("eta", "side", "expected"),
    [
        ("0.02", "payer", 0.71632434),
        ("0.02", "receiver", 0.81348254),
        ("steps(0.5: 0.01, 1: 0.02)", "payer", 0.55930570),
    ],
)
def test_figures_of_tf_quant_finance(eta, side, expected):
    curve = RHW_CURVE(0.01, options="fixed_frequency=3M; float_frequency=3M")
    price = RHW_SWAPTION(curve, f"eta={eta}; lambda=0.03", 1, 1, 0.011, side, 100)
    assert price == pytest.approx(expected, abs=1e-6)


def test_figure_of_strata_with_the_floating_leg_at_par():
    zeros = zip((0, 0.5, 1, 2, 5, 10), (0.015, 0.0125, 0.015, 0.0175, 0.015, 0.015), strict=True)
    options = "interpolation=linearzero; calendar=weekends; time_basis=ACT/ACT"
    table = [["time", "zero"], *map(list, zeros), [11, 0.015]]  # Strata holds the zero rate flat
    curve = RHW_CURVE(table, "2011-07-07", "EUR-EURIBOR-6M", None, options)
    model = "eta=steps(0.5: 0.01, 1: 0.011, 2: 0.012, 5: 0.013, 6: 0.014); lambda=0.01"
    price = RHW_SWAPTION(curve, model, "2016-07-07", "5Y", 0.0175, "payer", 1e8)
    assert price == pytest.approx(4_218_438.17, abs=0.01)


@pytest.mark.parametrize(
    ("fixed", "expected"), [(None, (0.00579912, 0.0464041)), (0.05, (0.00585858, 0.05))]
)
def test_calibration_of_quantlib(fixed, expected):
    """QuantLib fits one model to five relative price errors, and its test allows 1e-5."""
    curve = RHW_CURVE(0.04875825, "2002-02-19", "EUR-EURIBOR-6M")
    expiry, tenor = [[1, 2, 3, 4, 5]], [[5, 4, 3, 2, 1]]
    # Its model's clock starts with the curve, but Black's starts four days before.
    days = np.array([365, 730, 1098, 1462, 1826])
    vols = np.array([0.1148, 0.1108, 0.1070, 0.1021, 0.1000]) * np.sqrt((days + 4) / days)
    market = np.array(RHW_VOLTOPRICE(curve, vols, expiry, tenor, None, None, "lognormal")[0])

    def errors(x):
        model = f"eta={x[0] / 100}; lambda={fixed or x[1]}"
        return np.array(RHW_SWAPTION(curve, model, expiry, tenor)[0]) / market - 1

    x = least_squares(errors, [0.5] if fixed else [0.5, 0.05], xtol=1e-14, ftol=1e-14).x
    assert (x[0] / 100, fixed or x[1]) == pytest.approx(expected, abs=1e-5)
