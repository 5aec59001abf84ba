"""Invented smiles that are hard to search, against SciPy's minimisers."""

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares, minimize_scalar

from rhw_xl.calibration import solver
from rhw_xl.functions import fitting
from rhw_xl.tables.curves.reader import read_curve
from tests.calibration.markets import HEADER, OFFSETS, SKEW, fitted, misses, smile


@pytest.mark.parametrize("droop", [4, 6, 8])
def test_a_minimum_at_a_kink_takes_few_steps(droop, monkeypatch):
    """A drooping wing puts a narrow node on its strike."""
    rows = [
        ["20Y", "2Y", k, 1e-4 * (60 + 0.04 * k + 5e-5 * k * k - droop * (k == -200))]
        for k in OFFSETS
    ]
    monkeypatch.setattr(solver, "MAX_STEPS", 20)
    fit = fitting.fit(read_curve(0.03), [HEADER, *rows], "flex", "atm=fit")

    def residuals(x):
        misfit = fit.problems.misfit(x[None], fit.solved)
        return misfit.residual * misfit.weight**0.5

    assert fit.converged.all()
    least = 2 * least_squares(residuals, fit.x[0], "3-point", ftol=1e-12).cost
    assert np.sum(residuals(fit.x[0]) ** 2) < least + 1e-5


@pytest.mark.parametrize(
    ("expiry", "tenor", "vols"),
    [
        ("20Y", "20Y", [60.0, 54.0, 52.3, 51.9, 51.6, 52.0, 52.6, 55.7, 63.0]),
        ("25Y", "10Y", [69.5, 63.0, 60.3, 60.6, 60.3, 60.5, 61.1, 64.2, 70.9]),
    ],
)
def test_an_exact_fit_settles_after_a_wild_trial(expiry, tenor, vols):
    """Near no skew, a long smile's level jumps as soon as a trial's skew is above 0."""
    rows = [[expiry, tenor, k, 1e-4 * vol] for k, vol in zip(OFFSETS, vols, strict=True)]
    [row] = fitted(rows, "skew", "atm=exact")
    assert "no convergence" not in row["status"]

    def cost(log_sd):
        def errors(eta):
            model = f"eta=lognormal({eta}, {log_sd}); lambda=0.03; skew={row['skew']}"
            return misses(0.03, model, rows)

        return np.sum(errors(brentq(lambda eta: errors(eta)[4], 0.003, 0.01, xtol=1e-14)) ** 2)

    least = minimize_scalar(cost, bounds=(row["log_sd"] - 0.01, row["log_sd"] + 0.01)).fun
    assert np.sum(misses(0.03, row["model"], rows) ** 2) < least + 1e-4


def test_short_swaps_are_fitted_beside_long_ones():
    rows = [row for tenor in ("1Y", "2Y", "3Y", "7Y", "8Y") for row in smile(SKEW, "5Y", tenor)]
    for row in fitted(rows):
        assert (row["eta"], row["log_sd"], row["skew"]) == pytest.approx(
            (0.008, 0.4, 0.2), rel=1e-4
        )
