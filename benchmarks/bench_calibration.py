"""RHW_FIT on the real SOFR cube, against QuantLib fitting Hull-White's sigma to each smile."""

import itertools
import os
from functools import partial

import QuantLib as ql

from benchmarks.timing import best_times, report
from rhw_xl.udfs import RHW_FIT, RHW_FORWARD
from tests.support import MARKETS, csv_range, market_curve, market_folder

MARKET = "usd_sofr_2024-03-19"


def quantlib_fit(pillars, smiles):
    """Each SOFR swap is stood in for by yearly periods against a yearly index."""
    today = ql.Settings.instance().evaluationDate = ql.DateParser.parseISO(MARKETS[MARKET][0])
    dates = [today + round(365 * time) for time, _ in pillars]
    curve = ql.DiscountCurve(dates, [factor for _, factor in pillars], ql.Actual365Fixed())
    curve.enableExtrapolation()
    handle, year, basis = ql.YieldTermStructureHandle(curve), ql.Period("1Y"), ql.Actual360()
    terms = ql.USDCurrency(), ql.UnitedStates(ql.UnitedStates.SOFR), ql.ModifiedFollowing, False
    index = ql.IborIndex("yearly", year, 2, *terms, basis, handle)
    sigmas = []
    for expiry, tenor, quotes in smiles:
        model = ql.HullWhite(handle, 0.03, 0.01)
        engine, helpers = ql.JamshidianSwaptionEngine(model), []
        for strike, vol in quotes:
            swap = ql.Period(expiry), ql.Period(tenor), ql.makeQuoteHandle(vol), index, year
            error = ql.BlackCalibrationHelper.PriceError
            helpers.append(
                ql.SwaptionHelper(*swap, basis, basis, handle, error, strike, 1.0, ql.Normal)
            )
            helpers[-1].setPricingEngine(engine)
        stop = ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8)
        model.calibrate(
            helpers, ql.LevenbergMarquardt(), stop, ql.NoConstraint(), [], [True, False]
        )
        sigmas.append(model.params()[1])
    return sigmas


def slowest_cube(family, options):
    """Each real cube's time for a quote, with every strike."""
    quotes = {name: csv_range(market_folder(name) / "vols.csv") for name in MARKETS}
    fits = [
        partial(RHW_FIT, market_curve(name), rows, family, f"quoting={MARKETS[name][2]}; {options}")
        for name, rows in quotes.items()
    ]
    times = dict(zip(MARKETS, best_times(*fits), strict=True))
    each = {name: times[name] / (len(quotes[name]) - 1) for name in MARKETS}
    ratios = ", ".join(f"{name} {each[name] / each[MARKET]:.1f}" for name in MARKETS)
    slowest = max(each, key=each.get)
    report(
        f"{family} {options}".strip() + ", the slowest cube's time for a quote over SOFR's",
        each[slowest] / each[MARKET],
        f"{slowest} takes {times[slowest]:.2f} s; {ratios}",
        at_most=3,
    )


def main():
    if not os.environ.get("RHW_MARKETS"):
        print("Skipped: set RHW_MARKETS to the folder of real markets")
        return
    curve = market_curve(MARKET)
    header, *rows = csv_range(market_folder(MARKET) / "vols.csv")
    rows = [row for row in rows if abs(row[2]) <= 200]
    smiles = [
        (*key, [(RHW_FORWARD(curve, *key) + offset / 1e4, vol) for *_, offset, vol in quotes])
        for key, quotes in itertools.groupby(rows, lambda row: tuple(row[:2]))
    ]
    sigmas, table = quantlib_fit(curve[3:], smiles), RHW_FIT(curve, [header, *rows])
    assert len(table) - 1 == len(sigmas) == 98
    assert 0.004 < min(sigmas) < max(sigmas) < 0.02
    fit, flex = (partial(RHW_FIT, curve, [header, *rows], family) for family in ("skew", "flex"))
    *times, theirs = best_times(fit, flex, partial(quantlib_fit, curve[3:], smiles))
    for family, ours, target in zip(("skew", "flex"), times, (0.35, 1.5), strict=True):
        detail = f"{ours:.2f} s against {theirs:.2f} s, on one core"
        report(f"{family} fit, over QuantLib's sigma fit", ours / theirs, detail, at_most=target)
    for family, options in (("flex", ""), ("skew", ""), ("skew", "wing=free")):
        slowest_cube(family, options)

    def days(label):
        return int(label[:-1]) * (365 if label.endswith("Y") else 30)

    copies = [[f"{days(row[0]) + 3 * k}D", *row[1:]] for k in range(10) for row in rows]
    assert len(RHW_FIT(curve, [header, *copies])) - 1 == 980
    ours, tenfold = best_times(fit, partial(RHW_FIT, curve, [header, *copies]), repeats=4)
    report("ten times the smiles", tenfold / ours, f"{tenfold:.2f} s", at_most=12)
