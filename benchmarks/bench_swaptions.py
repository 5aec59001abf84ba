"""RHW_SWAPTION, lists in and lists out, against QuantLib's Jamshidian engine summed over nodes."""

import subprocess
import sys

import numpy as np
import QuantLib as ql

from benchmarks.timing import best_time, report
from rhw_xl.udfs import RHW_NODES, RHW_SWAPTION

RATE = 0.03
MODEL = "eta=0.009; lambda=normal(0.1, 0.03); nodes=5"  # QuantLib needs every node above 0
COUNT = 100_000


def book(count, *, distinct=False):
    """Columns of expiries and strikes: whole years, or every expiry different."""
    random = np.random.default_rng(1)
    expiry = random.uniform(1, 10, count) if distinct else random.integers(1, 11, count) * 1.0
    return expiry[:, None].tolist(), random.uniform(0.01, 0.05, (count, 1)).tolist()


class Peer:
    """The `simple` convention in QuantLib: whole years of accrual 1, with no calendar."""

    def __init__(self):
        self.today = ql.Settings.instance().evaluationDate = ql.Date(15, 6, 2026)
        self.basis, self.calendar = ql.SimpleDayCounter(), ql.NullCalendar()
        curve = ql.YieldTermStructureHandle(ql.FlatForward(self.today, RATE, self.basis))
        terms = ql.EURCurrency(), self.calendar, ql.Unadjusted, False, self.basis, curve
        self.index = ql.IborIndex("yearly", ql.Period("1Y"), 0, *terms)
        self.engines = [
            (ql.JamshidianSwaptionEngine(ql.HullWhite(curve, reversion, eta)), weight)
            for eta, reversion, weight in RHW_NODES(MODEL)
        ]

    def build(self, expiry, strike):
        start = self.today + ql.Period(int(expiry), ql.Years)
        dates = ql.MakeSchedule(
            start, start + ql.Period("10Y"), ql.Period("1Y"), calendar=self.calendar
        )
        legs = dates, strike, self.basis, dates, self.index, 0.0, self.basis
        return ql.Swaption(ql.VanillaSwap(ql.Swap.Payer, 1.0, *legs), ql.EuropeanExercise(start))

    def price(self, swaption):
        total = 0.0
        for engine, weight in self.engines:
            swaption.setPricingEngine(engine)
            total += weight * swaption.NPV()
        return total


def each(count, *, distinct=False, repeats=7):
    """Seconds for each swaption of a book."""
    expiry, strike = book(count, distinct=distinct)
    return best_time(lambda: RHW_SWAPTION(RATE, MODEL, expiry, 10.0, strike), repeats) / count


def peak_megabytes(count):
    """The peak memory of a new process that makes and prices a book."""
    code = (
        "import resource; from benchmarks.bench_swaptions import each;"
        f"each({count}, distinct=True, repeats=1);"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)"
    )
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main():
    peer, (expiry, strike) = Peer(), book(2_000)
    built = [peer.build(e, k) for (e,), (k,) in zip(expiry, strike, strict=True)]
    gap = np.ravel(RHW_SWAPTION(RATE, MODEL, expiry, 10.0, strike)) - [peer.price(s) for s in built]
    if np.abs(gap).max() > 1e-7:
        sys.exit(f"The two do not price the same swaptions: they differ by {np.abs(gap).max():.2g}")
    theirs = best_time(lambda: [peer.price(swaption) for swaption in built]) / len(built)

    for name, distinct in (("10 expiries", False), ("every expiry different", True)):
        ours = each(COUNT, distinct=distinct)
        detail = f"{ours * 1e6:.2f} us against {theirs * 1e6:.0f} us a swaption"
        report(f"times QuantLib's speed, {name}", theirs / ours, detail, at_least=60)
    million = each(1_000_000, distinct=True, repeats=2)
    report(
        "cost of each in a million, over each in 100,000",
        million / ours,
        f"{million * 1e6:.2f} us",
        at_most=1.25,
    )
    if sys.platform == "linux":
        report(
            "peak GB for a million", peak_megabytes(1_000_000) / 1024, "whole process", at_most=1
        )

    strikes = [k for (k,) in strike[:300]]
    ours = best_time(lambda: [RHW_SWAPTION(RATE, MODEL, "5Y", "10Y", k) for k in strikes]) / 300
    theirs = best_time(lambda: [peer.price(peer.build(5, k)) for k in strikes]) / 300
    detail = f"{ours * 1e6:.0f} us against {theirs * 1e6:.0f} us to build and price"
    report("one cell, over QuantLib's time", ours / theirs, detail, at_most=2)
