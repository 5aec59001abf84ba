"""From pillars to a curve, with every row checked."""

import datetime as dt
from dataclasses import replace

import numpy as np

from rhw_xl.arrays import Floats, Ints
from rhw_xl.errors import InputError, shown
from rhw_xl.limits import MAX_PILLARS, check_limit
from rhw_xl.market.conventions import SIMPLE, Convention
from rhw_xl.market.curve import Curve, TermStructure
from rhw_xl.market.interpolation import parse_interpolation
from rhw_xl.market.pillars import Pillars
from rhw_xl.market.schedule import times_of
from rhw_xl.market.timeline import TINY
from rhw_xl.outcome import Failures

# Today's zero rate shapes a linear-zero curve, but today's log factor is 0 whatever it is.
# So that pillar stands an instant later.
_INSTANT = 2.0**-50


def build_curve(
    discount: Pillars,
    projection: Pillars | None = None,
    *,
    valuation: dt.date | None = None,
    convention: Convention = SIMPLE,
    interpolation: object = "loglinear",
) -> Curve:
    """The curve through those pillars, which may come in any order."""
    method = parse_interpolation(interpolation)
    blank = Curve.flat(0.0, valuation=valuation, convention=convention)
    rows, structure = _from_values(blank, "curve", discount, method)
    curve = replace(blank, discount=structure, pillars=rows)
    if projection is None:
        return curve
    rows, structure = _from_values(blank, "projection", projection, method)
    return replace(curve, projection=structure, projection_pillars=rows)


def _from_values(
    blank: Curve, name: str, pillars: Pillars, method: str
) -> tuple[Pillars, TermStructure]:
    check_limit(len(pillars), MAX_PILLARS, f"{name} pillars", "thin the curve out")
    failures = Failures(len(pillars))
    times = times_of(blank, f"{name} pillar", pillars.terms, failures)
    zero = pillars.kind == "zero"
    failures.flag(
        ~(np.abs(pillars.values) <= 1) if zero else ~(pillars.values > 0),
        lambda i: InputError(f"{name} pillar {pillars.label(i)} has {shown(pillars.values[i])}"),
    )
    failures.raise_first()
    keep = _distinct(name, pillars, times)
    if not (zero and method == "linearzero"):
        keep = keep[times[keep] > TINY]
    pillars, times = pillars.take(keep), np.maximum(times[keep], _INSTANT)
    logs = -pillars.values * times if zero else np.log(pillars.values)
    return pillars, TermStructure(times, logs, method)


def _distinct(name: str, pillars: Pillars, times: Floats) -> Ints:
    order = times.argsort(kind="stable")
    return order[np.diff(times[order], prepend=-1.0) > TINY]
