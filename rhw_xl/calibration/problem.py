"""A calibration as least squares: the misfit in bp of normal vol, and its derivatives."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rhw_xl.arrays import BP, NUDGE, Bools, Floats, Ints, Numbers
from rhw_xl.calibration.families import Family, bounds
from rhw_xl.calibration.smiles import Smiles, model_vols
from rhw_xl.calibration.squares import Squares
from rhw_xl.calibration.swaps import condensed
from rhw_xl.model.mixture import nudged

EXACT = 1e-6  # bp within which a quote counts as matched
FINE = 8  # flows that price a swaption to about 1e-5 bp of vol
_TYPICAL_VOL = 0.01
_LEAST_REACH = 0.53
_MANY_QUOTES = 13


class Misfit(NamedTuple):
    """Rows of some problems: their quotes first, then the penalties on their parameters."""

    quotes: Ints
    problem: Ints  # [row] counted among the problems asked for
    weight: Floats  # [row]
    residual: Floats  # [row] model less market, in bp
    jacobian: Floats  # [row, variable]

    def squares(self) -> Squares:
        return Squares.of(self.problem, self.weight, self.residual, self.jacobian)


@dataclass(frozen=True, eq=False)
class Problems:
    """Independent fits. Each smile is one, except that a strip with stepwise eta is one in all.

    Methods take the variables `x[problem, free parameter]` of some ascending `problems`.
    """

    smiles: Smiles
    family: Family
    owner: Ints  # [smile] its problem
    anchors: Ints  # [problem, level] the quote that each eta answers for

    @cached_property
    def counts(self) -> Ints:
        """How many quotes each problem has."""
        return np.bincount(self.owner[self.smiles.smile], minlength=len(self.anchors))

    @cached_property
    def weight(self) -> Floats:
        """Each quote's weight, scaled to average 1 in its problem."""
        owner, weight = self.owner[self.smiles.smile], self.smiles.weight
        weight = weight / weight.max(initial=0.0)
        return np.asarray(weight * self.counts[owner] / np.bincount(owner, weight)[owner])

    @cached_property
    def typical(self) -> tuple[Floats, Floats, Floats]:
        """The ATM vol, expiry and tenor of each problem: those of its middle smile, if a strip."""
        quote = self.anchors[:, self.anchors.shape[1] // 2]
        smile = self.smiles.smile[quote]
        return self.smiles.vol[quote], self.smiles.time[smile], self.smiles.years[smile]

    @cached_property
    def spread(self) -> Floats:
        """The vol of each problem's last bond, roughly."""
        vol, expiry, tenor = self.typical
        return np.asarray(vol * np.sqrt(expiry) * tenor)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """Each variable's range, [problem, variable]. Flex fits at most one for each quote.

        One that is not fitted is held at its start. Lambda is the last to be fitted.
        """
        free = self.family.free
        lower, upper = (np.tile(bound, (len(self.anchors), 1)) for bound in bounds(free))
        if self.family.form.flexible:
            order = np.argsort([parameter.timed for parameter in free], kind="stable")
            for rank, column in enumerate(order.tolist()):
                held = (self.counts <= rank) & (self.counts > self.family.free_levels)
                lower[held, column] = upper[held, column] = free[column].start
        return lower, upper

    @cached_property
    def penalty_weight(self) -> Floats:
        """[problem]. Flex's penalty falls as the quotes reach more standard deviations out."""
        if not self.family.form.flexible:
            return np.ones(len(self.anchors))
        low, high = self.smiles.strike_range
        reach = (high - low) / (2 * _TYPICAL_VOL * np.sqrt(self.smiles.time))
        # Sparse quotes pin the wings less: with a light penalty, noise would swing between them.
        reach *= np.minimum(self.counts / _MANY_QUOTES, 1.0) ** 4
        return np.asarray(np.maximum(reach, _LEAST_REACH) ** -2.0)

    def condensed(self, flows: int) -> "Problems":
        """The same problems on swaps of about so many flows, if the family allows it.

        That takes a known lambda, and the faster it bends the bond vols, the more flows it takes.
        """
        reversion = self.family.fixed_reversion
        if not self.family.form.skewed or reversion is None:
            return self
        flows += int(2 * abs(reversion) * self.smiles.years.max() ** 0.8)
        return replace(self, smiles=replace(self.smiles, swaps=condensed(self.smiles.swaps, flows)))

    def values(self, x: Numbers, problems: Ints) -> Numbers:
        """The form's values, [parameter, problem]."""
        return self.family.values(x, self.spread[problems])

    def pull_back(self, x: Floats, problems: Ints, gradient: Floats) -> Floats:
        """A gradient [parameter, problem] in the form's values, as one in `x`."""
        moved = self._nudges(x, problems, range(x.shape[1]))
        return np.asarray(np.sum(gradient[:, None] * moved.imag / NUDGE, axis=0)).T

    def misfit(self, x: Floats, problems: Ints) -> Misfit:
        """Every row of these problems."""
        place = self._places(problems)[self.owner[self.smiles.smile]]
        quotes = np.flatnonzero(place >= 0)
        residual, jacobian = self._errors(x, problems, quotes, range(x.shape[1]))
        parts = [(place[quotes], self.weight[quotes], residual, jacobian)]
        each = np.arange(len(x)), self.penalty_weight[problems]
        for column, parameter in enumerate(self.family.free):
            if parameter.penalty:
                slope = np.broadcast_to(
                    parameter.penalty * (np.arange(x.shape[1]) == column), x.shape
                )
                parts.append((*each, parameter.penalty * (x[:, column] - parameter.start), slope))
        return Misfit(quotes, *(np.concatenate(part) for part in zip(*parts, strict=True)))

    def levelled(self, x: Floats, problems: Ints) -> tuple[Floats, Bools]:
        """`x` with each eta set to match its anchor, and where [problem, level] one can.

        A step of eta moves only later expiries, so the levels are solved in turn, by Newton steps
        on variances.
        """
        x, matched = x.copy(), np.zeros((len(x), self.family.free_levels), dtype=bool)
        lower, upper = bounds(self.family.free)
        for level in range(matched.shape[1]):
            live = np.arange(len(x))
            for _ in range(40):
                quotes = self.anchors[problems[live], level]
                error, slope = self._errors(x[live], problems[live], quotes, (level,))
                market = self.smiles.vol[quotes] / BP
                change = -error * (2 * market + error) / ((market + error) * slope[:, 0])
                step = 0.5 * np.log1p(np.clip(np.nan_to_num(change), -0.999, 1e4))
                moved = np.clip(x[live, level] + step, lower[level], upper[level])
                # Newton squares the error, so a short step needs no check.
                short = (np.abs(step) < 1e-6) & (moved == x[live, level] + step) & (slope[:, 0] > 0)
                matched[live, level] = short & np.isfinite(change) | (np.abs(error) < EXACT)
                running = ~matched[live, level] & (moved != x[live, level])
                x[live, level] = moved
                if not len(live := live[running]):
                    break
        return x, matched

    def anchor_rows(self, misfit: Misfit, problems: Ints) -> Ints:
        """The row of each anchor, [problem, level]."""
        return np.searchsorted(misfit.quotes, self.anchors[problems, : self.family.free_levels])

    def along_levels(
        self, misfit: Misfit, problems: Ints, matched: Bools
    ) -> tuple[Misfit, Floats, Floats]:
        """The misfit in the other variables alone, with the etas following to match their anchors.

        Also the move of each eta [problem, level] that takes what is left of their errors away,
        and how each eta follows, [problem, level, variable].
        """
        count, rows = matched.shape[1], self.anchor_rows(misfit, problems)
        both = np.column_stack([misfit.jacobian, misfit.residual])
        anchor = both[rows]
        anchor = np.where(matched[:, :, None], np.nan_to_num(anchor), np.eye(*anchor.shape[1:]))
        follow = -np.linalg.pinv(anchor[:, :, :count], rcond=1e-14) @ anchor[:, :, count:]
        both = both[:, count:] + np.einsum("rl,rlk->rk", both[:, :count], follow[misfit.problem])
        misfit = misfit._replace(jacobian=both[:, :-1], residual=both[:, -1])
        return misfit, follow[..., -1], follow[..., :-1]

    def _places(self, problems: Ints) -> Ints:
        """Each problem's place among `problems`, or -1."""
        place = np.full(len(self.anchors), -1)
        place[problems] = np.arange(len(problems))
        return place

    def _nudges(self, x: Floats, problems: Ints, columns: range | tuple[int, ...]) -> Numbers:
        """The form's values with each of these columns nudged, [parameter, column, problem]."""
        copies = np.vstack([nudged(x.T, column).T for column in columns] or [x[:0]])
        values = self.values(copies, np.tile(problems, len(columns)))
        return values.reshape(len(values), len(columns), len(x))

    def _errors(
        self, x: Floats, problems: Ints, quotes: Ints, columns: range | tuple[int, ...]
    ) -> tuple[Floats, Floats]:
        case = self._places(problems)[self.owner]
        values = self.values(x, problems)[:, case]
        nudges = self._nudges(x, problems, columns)[:, :, case]
        vol, slope = model_vols(self.smiles, quotes, self.family.form, values, nudges)
        return (vol - self.smiles.vol[quotes]) / BP, slope / BP
