"""Fitting a family to flat cap vols.

A cap's flat vol depends on every caplet in it, so all maturities are one least-squares problem.
Each caplet takes its model from the cube, just as it does when the fit table prices a cap.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from rhw_xl.arrays import BP, NUDGE, Bools, Floats, Numbers
from rhw_xl.calibration.caps.smiles import CapSmiles, gather_caps, rate_range
from rhw_xl.calibration.coverage import typical_rate
from rhw_xl.calibration.cube import Cube
from rhw_xl.calibration.fit import Calibration
from rhw_xl.calibration.grid import Grid
from rhw_xl.calibration.problem import Problems
from rhw_xl.calibration.settings import read_settings
from rhw_xl.calibration.solver import Solution, Watch, minimise
from rhw_xl.calibration.squares import Squares
from rhw_xl.errors import InputError, NoSolutionError
from rhw_xl.market.curves.curve import Curve
from rhw_xl.market.vols.quotes import Quotes
from rhw_xl.model.model import model_from

# A shape parameter that differs by a stride between neighbours counts as this error, in bp.
_ROUGHNESS = 0.1
_AT_THE_MONEY = 0.5 * BP
_ANCHOR_WEIGHT = 100.0
_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class _Surface:
    """The flat vols that the variables `x[smile, free parameter]` give."""

    problems: Problems

    @property
    def smiles(self) -> CapSmiles:
        return cast(CapSmiles, self.problems.smiles)

    @cached_property
    def grid(self) -> Grid:
        return Grid(self.smiles.time, self.smiles.years)

    def at_caplets(self, x: Numbers) -> Floats:
        """The form's values, [parameter, caplet]. They are complex if `x` is."""
        values, caplets = self.problems.values(x, np.arange(len(x))), self.smiles.caplets
        cube = Cube(self.problems.family.form, self.grid, values)
        return cube.interpolated(caplets.expiry, caplets.tenor)

    def errors(self, x: Floats, *, slopes: bool = True) -> tuple[Floats, Floats]:
        """Model less market in bp, and its derivatives [quote, smile, free parameter].

        A caplet lies between an even and an odd smile, so two complex steps serve each parameter.
        """
        caplets, (count, size) = self.smiles.caplets, x.shape
        parity = np.arange(count)[:, None] % 2
        steps = [unit * (parity == odd) for odd in (0, 1) for unit in np.eye(size) if slopes]
        nudges = [self.at_caplets(x + 1j * NUDGE * step) for step in steps]
        vol, slope = caplets.model_vols(self.problems.family.form, self.at_caplets(x), nudges)
        jacobian = np.zeros((len(vol), count, size))
        below = self.grid.neighbours(caplets.expiry, caplets.tenor).smile.min(axis=0)
        for odd, part in enumerate(np.hsplit(slope, 2) if slopes else ()):
            smile = np.minimum(below + (below + odd) % 2, count - 1)
            np.add.at(jacobian, (caplets.cap, smile[caplets.caplet]), part)
        return (vol - self.smiles.vol) / BP, jacobian / BP

    def solve(
        self, start: Floats, held: Bools, weight: Floats, tolerance: float, watch: Watch = None
    ) -> Solution:
        """Minimise the weighted errors and the penalties, over the variables that are not held."""
        family, (count, size) = self.problems.family, start.shape
        stride = family.start(*self.problems.typical)[1]
        lower, upper = (np.where(held, start, bound).ravel() for bound in self.problems.bounds)
        centre = np.tile([each.start * bool(each.penalty) for each in family.free], count)
        eased = np.sqrt(self.problems.penalty_weight)
        own = np.diag(np.kron(eased, [each.penalty for each in family.free]))
        shape = np.diag(np.arange(size) >= family.free_levels) * _ROUGHNESS
        rough = np.kron(np.diff(np.eye(count), axis=0), shape) / stride.ravel()
        penalty = np.vstack([own, rough]) * ~held.ravel()
        weights = np.append(weight, np.ones(len(penalty)))

        def evaluate(x: Floats, _: object) -> Squares:
            error, slope = self.errors(x.reshape(count, size))
            residual = np.append(error, penalty @ (x[0] - centre))
            jacobian = np.vstack([slope.reshape(len(error), -1), penalty])
            return Squares.of(np.zeros(len(weights), np.intp), weights, residual, jacobian)

        strides = stride.reshape(1, -1) * np.sqrt(count)  # a fair step moves every smile
        return minimise(evaluate, start.reshape(1, -1), lower, upper, strides, watch, tolerance)


class CapCalibration(Calibration):
    """A fit of caps. Each smile's errors are those of its maturity's flat vols."""

    @cached_property
    @np.errstate(all="ignore")
    def errors(self) -> Floats:
        """Model less market for each cap, in bp of flat normal vol."""
        return _Surface(self.problems).errors(self.x, slopes=False)[0]

    @cached_property
    def strike_range(self) -> Floats:
        """The lowest and highest offset [2, smile] of the quoted caplets that a smile prices."""
        surface = _Surface(self.problems)
        caplets = surface.smiles.caplets
        near = surface.grid.neighbours(caplets.expiry, caplets.tenor).smile[:, caplets.caplet]
        ends = np.full((2, len(self.smiles)), np.inf)
        for smile in near:
            np.minimum.at(ends.T, smile, np.outer(caplets.moneyness, (1, -1)))
        return np.where(np.isfinite(ends), ends * [[1], [-1]], 0.0)


@np.errstate(all="ignore")
def calibrate_caps(
    curve: Curve,
    quotes: Quotes,
    family: object,
    options: Mapping[str, object],
    also: Iterable[str] = (),
    watch: Watch = None,
) -> Calibration:
    """Minimise the weighted squared errors in flat normal vol. Options are as `read_settings`'."""
    rates = rate_range(options)
    settings = read_settings(family, {**options, "strikes": ".."} if rates else options, also)
    if settings.family.name == "term":
        raise InputError("family term fits a strip of swaptions: for caps use flex, skew or hw")
    if settings.tenors is not None:
        raise InputError("option tenors has no effect on caps: choose maturities with expiries=")
    smiles = gather_caps(curve, quotes, settings, rates)
    every, anchors, made = np.arange(len(smiles)), smiles.nearest_the_money(), settings.family
    problems = Problems(smiles, made, every, anchors[:, None])
    has_atm = (np.abs(smiles.offset[anchors]) <= _AT_THE_MONEY).all()
    exact = settings.exact and bool(has_atm or "atm" in options)

    x = made.start(*problems.typical)[0]
    model_from(made.form, problems.values(x, every)[:, 0])  # refuses a bad fixed value
    shape = np.broadcast_to(np.arange(x.shape[1]) >= made.free_levels, x.shape)
    if flat := bool(smiles.counts.max() <= made.free_levels):
        x[:, 1:] = [each.variable(each.neutral) for each in made.free[1:]]
    surface, is_anchor = _Surface(problems), np.isin(np.arange(len(smiles.vol)), anchors)
    weight = smiles.weight / smiles.weight.max()
    weight = weight / weight.mean() * np.where(is_anchor & exact, _ANCHOR_WEIGHT, 1.0)
    found = surface.solve(x, shape & flat, weight, _TOLERANCE, watch)
    if np.isinf(found.cost[0]):
        raise NoSolutionError("the model gives these caps no vol: check the quotes and their unit")
    x = found.x.reshape(x.shape)
    if exact:  # the shapes are kept, and the etas take up what is left at the money
        x = surface.solve(x, shape, is_anchor.astype(float), _TOLERANCE).x.reshape(x.shape)
    market = curve.valuation, curve.convention.name, typical_rate(curve)
    converged, notes = found.converged.repeat(len(x)), (*curve.notes, *quotes.notes)
    return CapCalibration(problems, exact, x, converged, None, *market, notes, "cap")
