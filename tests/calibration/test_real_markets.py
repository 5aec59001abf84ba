"""Fits of the real cubes under RHW_MARKETS."""

from functools import cache

import numpy as np
import pytest

from rhw_xl.udfs import RHW_FIT, RHW_QUOTES
from tests.calibration.markets import HEADER, bumped, misses, noise_moves, straying
from tests.support import MARKETS, csv_range, market_curve, market_folder, records

SOFR, LIBOR, EUR, NEGATIVE, LOGNORMAL = MARKETS
TARGETS = {  # the median rmse_bp of lambda, skew, and skew with a free wing
    SOFR: (5.1, 0.30, 0.08),
    LIBOR: (1.35, 0.25, 0.20),
    EUR: (2.0, 0.15, 0.08),
    NEGATIVE: (5.6, 1.40, 0.60),
}
FITS = [("lambda", ""), ("skew", ""), ("skew", "wing=free")]


@cache
def near_quotes(name):
    return [row for row in csv_range(market_folder(name) / "vols.csv")[1:] if abs(row[2]) <= 200]


@pytest.mark.parametrize("name", TARGETS)
@pytest.mark.parametrize("column", range(3))
def test_median_errors_meet_their_targets_and_reprice(name, column):
    curve, (family, options) = market_curve(name), FITS[column]
    quotes = csv_range(market_folder(name) / "vols.csv")
    table = RHW_FIT(curve, quotes, family, f"strikes=-200..200; {options}")
    rmse = {(row["expiry"], row["tenor"]): row["rmse_bp"] for row in records(table)}
    assert np.median(list(rmse.values())) <= TARGETS[name][column]
    assert not any("no convergence" in row["status"] for row in records(table))
    assert straying(curve, table) < 10
    rows = near_quotes(name)
    errors = misses(curve, table, rows)
    for key, reported in rmse.items():
        own = errors[[tuple(row[:2]) == key for row in rows]]
        assert np.sqrt(np.mean(own**2)) == pytest.approx(reported, abs=1e-7)


@pytest.mark.parametrize("name", [SOFR, EUR, LOGNORMAL])
def test_every_strike_and_the_denser_atm_matrix_fit(name):
    tables = (csv_range(market_folder(name) / file) for file in ("vols.csv", "atm_vols.csv"))
    fit = records(RHW_FIT(market_curve(name), RHW_QUOTES(*tables, f"quoting={MARKETS[name][2]}")))
    remarks = {part for row in fit for part in row["status"].split("; ")}
    assert all(text == "ok" or "bound" in text or text.startswith("ATM is") for text in remarks)
    assert max(row["rmse_bp"] for row in fit) < 8
    assert max(row["max_bp"] for row in fit if row["shape"] == "borrowed") < 1e-6


@pytest.mark.parametrize(
    ("column", "left_out", "target"),
    [
        (2, (-150, -75, -25, 25, 75, 150), 0.2),
        (0, ("6M", "1Y", "2Y", "4Y", "7Y", "15Y", "25Y"), 0.4),
        (0, ("9M", "18M", "3Y", "5Y", "10Y", "20Y"), 0.4),
    ],
)
def test_quotes_left_out_are_priced_from_the_rest(column, left_out, target):
    curve, rows = market_curve(EUR), near_quotes(EUR)
    table = RHW_FIT(curve, [HEADER, *(row for row in rows if row[column] not in left_out)])
    missed = misses(curve, table, [row for row in rows if row[column] in left_out])
    assert np.median(np.abs(missed)) <= target


@pytest.mark.parametrize("name", [SOFR, NEGATIVE])
def test_a_tenth_of_a_bp_moves_no_fit_far(name):
    curve, rows = market_curve(name), near_quotes(name)
    moved = bumped(rows, 0.1, lambda e, t, k: k == 100)
    before, after = (records(RHW_FIT(curve, [HEADER, *quotes])) for quotes in (rows, moved))
    for old, new in zip(before, after, strict=True):
        assert new["eta"] == pytest.approx(old["eta"], rel=0.03)
        assert (new["log_sd"], new["skew"]) == pytest.approx(
            (old["log_sd"], old["skew"]), 0.05, 0.02
        )


@pytest.mark.parametrize(
    ("name", "strikes", "median", "worst"),
    [
        (SOFR, "-200..200", 0.03, 0.3),
        (SOFR, "..", 0.2, 1.5),
        (LIBOR, "-200..200", 0.03, 0.3),
        (EUR, "-200..200", 0.03, 0.3),
        (EUR, "..", 0.95, 2.5),
        (NEGATIVE, "-200..200", 0.35, 3.8),
        (LOGNORMAL, "..", 0.15, 0.5),
    ],
)
def test_flex_meets_its_targets_and_every_atm_quote(name, strikes, median, worst):
    curve, folder, quoting = market_curve(name), market_folder(name), MARKETS[name][2]
    options = f"strikes={strikes}; quoting={quoting}"
    table = RHW_FIT(curve, csv_range(folder / "vols.csv"), "flex", options)
    rmse = [row["rmse_bp"] for row in records(table)]
    assert np.median(rmse) <= median
    assert max(rmse) <= worst
    assert all(row["status"] == "ok" or "outlier" in row["status"] for row in records(table))
    if quoting == "normal":
        at_the_money = [row for row in near_quotes(name) if row[2] == 0]
        assert abs(misses(curve, table, at_the_money)).max() < 1e-6
        assert straying(curve, table) < 3


@pytest.mark.parametrize(
    "left_out",
    [("6M", "1Y", "2Y", "4Y", "7Y", "15Y", "25Y"), ("9M", "18M", "3Y", "5Y", "10Y", "20Y")],
)
def test_flex_prices_the_expiries_left_out(left_out):
    curve, rows = market_curve(EUR), near_quotes(EUR)
    table = RHW_FIT(curve, [HEADER, *(row for row in rows if row[0] not in left_out)], "flex")
    missed = misses(curve, table, [row for row in rows if row[0] in left_out])
    assert np.median(np.abs(missed)) <= 0.3


@pytest.mark.parametrize("name", [SOFR, LIBOR, EUR, NEGATIVE])
def test_flex_does_not_wander_under_noise(name):
    rows = near_quotes(name)
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, len(rows))
    vols, vegas = noise_moves(market_curve(name), rows, "flex", noise)
    assert vols.max() < 0.5
    assert vegas.max() < 0.02


@pytest.mark.parametrize("strikes", ["2%..6%", "-1%..11%"])
def test_a_cap_surface_converges_where_large_errors_remain(strikes):
    quotes = csv_range(market_folder(SOFR) / "cap_vols.csv")
    options = f"instrument=cap; frequency=3M; quoting=normal; strikes={strikes}"
    table = RHW_FIT(market_curve(SOFR), quotes, "lambda", options)
    assert not any("no convergence" in row["status"] for row in records(table))
