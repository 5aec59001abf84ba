"""Fitted smiles as one model: parameters interpolated in expiry and tenor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rhw_xl.arrays import NUDGE, Bools, Floats, Ints, Numbers
from rhw_xl.errors import MissingDataError, NoSolutionError, shown
from rhw_xl.limits import MAX_YEARS
from rhw_xl.model.factors import duration
from rhw_xl.model.mixture import Form, nudged
from rhw_xl.model.swamping import CUBE_SHARE, skew_room
from rhw_xl.outcome import Failures

_ROW = 2.0 * MAX_YEARS


class Neighbours(NamedTuple):
    """The four smiles around each point, and their weights: both [neighbour, point]."""

    smile: Ints
    weight: Floats

    def blend(self, values: Floats) -> Floats:
        """`values[..., smile]` at each point."""
        return np.asarray((values[..., self.smile] * self.weight).sum(axis=-2))


def neighbours(time: Floats, years: Floats, expiry: Floats, tenor: Floats) -> Neighbours:
    """Where points stand among smiles that are sorted by expiry `time`, then by tenor in `years`.

    Weights are linear in tenor within each of the two nearest expiries, so the grid need not be
    full. Between those they are linear in the fourth root of time, as vols bend most at the short
    end. Outside the grid they are flat.
    """
    expiries, first, row = np.unique(time, return_index=True, return_inverse=True)
    last = np.append(first[1:], len(time)) - 1
    rows, across = _between(expiries**0.25, expiry**0.25)
    inside = np.clip(tenor, years[first[rows]], years[last[rows]])
    # Rows laid end to end on one line let a single search serve them all.
    smile, along = _between(years + _ROW * row, inside + _ROW * rows)
    return Neighbours(smile.reshape(4, -1), (along * across).reshape(4, -1))


def _between(knots: Floats, points: Floats) -> tuple[Ints, Floats]:
    """The knots on either side of each point, and their linear weights, on a new leading axis."""
    place = np.interp(points, knots, np.arange(len(knots)))
    low = place.astype(np.int64)
    share = place - low
    return np.array([low, low + (share > 0)]), np.array([1 - share, share])


@dataclass(frozen=True, eq=False)
class Cube:
    """A model for every expiry and tenor. Each is a true mixture, so no smile has arbitrage."""

    form: Form
    time: Floats  # [smile], sorted with `years`
    years: Floats
    values: Floats  # [parameter, smile]
    unfitted: dict[int, str]  # smiles with no model, by label; their values are placeholders

    @cached_property
    def _scales(self) -> Bools:
        """Which parameters [parameter, 1] are scales that are positive in every smile."""
        scales = ("eta", "median", "mean", "sd", "rate", "shape", "scale")
        named = [name.endswith(scales) and name != "lambda_mean" for name in self.form.names]
        return np.asarray(np.array(named) & (self.values > 0).all(axis=1))[:, None]

    def values_at(self, expiry: Floats, tenor: Floats, failures: Failures) -> Floats:
        """Each option's parameters. One that needs a smile with no fit fails."""
        near = neighbours(self.time, self.years, expiry, tenor)
        blended = self._values_of(near.blend(self._coordinates))
        # A point on the grid keeps its own smile's model to the last digit.
        values = np.where(near.weight[0] == 1, self.values[:, near.smile[0]], blended)
        if self.unfitted:
            missing = np.isin(near.smile, list(self.unfitted))
            source = near.smile[missing.argmax(axis=0), np.arange(len(expiry))]
            failures.flag(
                missing.sum(axis=0) > 0, lambda i: _unfitted(self.unfitted[int(source[i])])
            )
        if self.form.skewed:
            eta, log_sd, reversion, skew, wing = values
            spread = eta * np.sqrt(duration(2 * reversion, expiry)) * duration(reversion, tenor)
            swamped = -skew > skew_room(CUBE_SHARE, self.form.eta.nodes, log_sd, wing, spread)
            failures.flag(swamped, lambda i: _swamped(expiry[i], tenor[i]))
        return values

    def pull_back(self, expiry: Floats, tenor: Floats, gradient: Floats) -> Floats:
        """A gradient [parameter, option] in interpolated values, as one in each smile's own."""
        near = neighbours(self.time, self.years, expiry, tenor)
        gradient = _through(self._values_of, near.blend(self._coordinates), gradient)
        smile, size = near.smile.ravel(), len(self.time)
        totals = [np.bincount(smile, (near.weight * row).ravel(), size) for row in gradient]
        return _through(self._coordinates_of, self.values, np.array(totals))

    @cached_property
    def _coordinates(self) -> Floats:
        return self._coordinates_of(self.values)

    def _coordinates_of(self, values: Numbers) -> Numbers:
        """What is interpolated: the logs of scales, and other parameters as they are."""
        result = np.where(self._scales, np.log(np.where(self._scales, values, 1.0)), values)
        if self.form.skewed:
            result[0] += _log_level(self.form, values)
        return result

    def _values_of(self, coordinates: Numbers) -> Numbers:
        values = np.where(self._scales, np.exp(coordinates * self._scales), coordinates)
        if self.form.skewed:
            values[0] *= np.exp(-_log_level(self.form, values))
        return values


def _log_level(form: Form, values: Numbers) -> Numbers:
    """Roughly the log of a skew model's ATM vol over its median eta.

    Either sign of skew adds vol, so eta alone would leave a dip between smiles that tilt apart.
    """
    mixture = form.mixture(values)
    assert mixture.tilt is not None
    width = mixture.eta[0] / values[0]
    shift = mixture.tilt * width
    shift -= np.sum(mixture.weight * shift, axis=0)
    return np.asarray(np.log(np.sum(mixture.weight * np.sqrt(width**2 + shift**2), axis=0)))


def _through(change: Callable[[Numbers], Numbers], at: Floats, gradient: Floats) -> Floats:
    """A gradient in `change(at)`, as one in `at`. Each column stands alone."""
    slopes = (change(nudged(at, row)).imag / NUDGE for row in range(len(at)))
    return np.array([np.sum(gradient * slope, axis=0) for slope in slopes])


def _unfitted(label: str) -> MissingDataError:
    return MissingDataError(
        f"model has no fit for {label}, which this option needs: "
        "see that row's status, or delete the row to interpolate across it"
    )


def _swamped(expiry: float, tenor: float) -> NoSolutionError:
    return NoSolutionError(
        f"model has a negative skew that cannot be carried to expiry {shown(round(expiry, 2))} and "
        f"tenor {shown(round(tenor, 2))}: fit a quote there, or refit with a smaller wing"
    )
