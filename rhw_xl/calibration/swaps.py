"""The swaps under a fit's smiles, as plain arrays, and stand-ins for them with fewer flows."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from rhw_xl.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Swaps:
    """Swaps with the same number of flows. A payer swap is `floating - strike * fixed`."""

    smile: Ints  # [swap]
    times: Floats  # [flow, swap]
    floating: Floats  # [flow, swap] present values
    fixed: Floats


def condensed(groups: list[Swaps], count: int) -> list[Swaps]:
    """The same swaps, gathered into one group of `count` flows.

    A flow's value at the expiry is smooth in its date. So it can be shared among the swap's
    Gauss-Lobatto dates by Lagrange interpolation, which keeps the annuity and the forward exact.
    """
    return [_joined([(_shared if len(g.times) > count else _padded)(g, count) for g in groups])]


def par_swaps(expiry: Floats, tenor: Floats, rate: float, count: int) -> tuple[Floats, ...]:
    """The times, flows and annuity of par swaps that pay continuously, on a flat curve."""
    points, weights = _lobatto(count)
    since = tenor * (points[:, None] + 1) / 2
    discount = np.exp(-rate * since)
    accrual = tenor * weights[:, None] / 2 * discount
    annuity = accrual.sum(axis=0)
    flows = accrual * (discount[-1] - 1) / annuity
    flows[0] += 1
    flows[-1] -= discount[-1]
    return expiry + since, flows, annuity


@lru_cache(maxsize=16)
def _lobatto(count: int) -> tuple[Floats, Floats]:
    """The Gauss-Lobatto rule from -1 to 1."""
    polynomial = legendre.Legendre.basis(count - 1)
    points = np.array([-1, *polynomial.deriv().roots(), 1])
    return points, 2 / (count * (count - 1) * polynomial(points) ** 2)


def _padded(swaps: Swaps, count: int) -> Swaps:
    """With flows of 0 before the last, as a second call to the kernel would cost more."""
    extra = count - len(swaps.times)
    *early, before, last = swaps.times
    times = np.vstack([*early, np.linspace(before, last, extra + 2)])
    legs = (np.insert(leg, [-1] * extra, 0.0, axis=0) for leg in (swaps.floating, swaps.fixed))
    return Swaps(swaps.smile, times, *legs)


def _shared(swaps: Swaps, count: int) -> Swaps:
    points = _lobatto(count)[0]
    start, half = swaps.times[0], (swaps.times[-1] - swaps.times[0]) / 2
    basis = legendre.legvander((swaps.times - start) / half - 1, count - 1)
    share = basis @ np.linalg.inv(legendre.legvander(points, count - 1))  # [flow, swap, point]
    share = share.round(14)  # a flow that should be 0 must not change sign
    floating, fixed = (np.einsum("js,jsp->ps", leg, share) for leg in (swaps.floating, swaps.fixed))
    return Swaps(swaps.smile, start + half * (points[:, None] + 1), floating, fixed)


def _joined(groups: list[Swaps]) -> Swaps:
    parts = ((group.smile, group.times, group.floating, group.fixed) for group in groups)
    return Swaps(*(np.concatenate(part, axis=-1) for part in zip(*parts, strict=True)))
