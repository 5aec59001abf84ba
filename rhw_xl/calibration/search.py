"""The search for each problem's best fit: plain, or with the ATM quotes matched exactly."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rhw_xl.arrays import Floats, Ints
from rhw_xl.calibration.problem import FINE, Problems
from rhw_xl.calibration.solver import Solution, Watch, minimise
from rhw_xl.calibration.squares import Squares

_ROUGH = 4  # flows that price a swaption to about 0.01 bp of vol
_ROUGH_GAIN, _FINE_GAIN = 1e-3, 1e-6  # in bp squared: see `minimise`
_LEVEL_MOVE = 0.2  # in the log of eta: a longer one is not linear


def best_fit(
    problems: Problems, which: Ints, start: Floats, stride: Floats, exact: bool, watch: Watch
) -> Solution:
    """Fit the problems `which`. Where swaps can be condensed, most steps are taken on few flows."""
    rough, fine = problems.condensed(_ROUGH), problems.condensed(FINE)
    search = _Search.exact if exact else _Search.plain
    if rough is problems:
        found = search(_Search(problems, which, stride, watch, 0.0), start)
    else:
        found = search(_Search(rough, which, stride, watch, _ROUGH_GAIN), start)
        found = search(_Search(fine, which, stride, None, _FINE_GAIN, found.bend), found.x)
    return replace(found, x=problems.levelled(found.x, which)[0]) if exact else found


@dataclass(frozen=True, eq=False)
class _Search:
    problems: Problems
    which: Ints
    stride: Floats
    watch: Watch
    last_gain: float  # 0 where swaps cannot be condensed, and every trial is checked
    learnt: Floats | None = None  # by the rough search, if this one follows it

    def plain(self, start: Floats) -> Solution:
        def evaluate(x: Floats, live: Ints) -> Squares:
            return self.problems.misfit(x, self.which[live]).squares()

        return self._minimise(evaluate, start, 0)

    def exact(self, start: Floats) -> Solution:
        """Fit the shape alone, with the etas solved for at each trial to match their anchors.

        This is the generalised reduced gradient method.
        """
        problems, which = self.problems, self.which
        count = problems.family.free_levels
        lower, upper = (bound[which] for bound in problems.bounds)
        latest, matched = problems.levelled(start, which)
        # A wide smile can put an ATM quote out of reach, so a start that does is narrowed.
        for _ in range(4 if self.learnt is None else 0):
            if not len(short := np.flatnonzero(~matched.all(axis=1))):
                break
            start[short, count:] = np.maximum(start[short, count:] / 8, lower[short, count:])
            narrowed, reached = problems.levelled(start[short], which[short])
            gained = reached.sum(axis=1) > matched[short].sum(axis=1)
            latest[short[gained]], matched[short[gained]] = narrowed[gained], reached[gained]
        follow = np.zeros((len(start), count, start.shape[1] - count))
        least = np.full(len(start), np.inf)

        def guess(shape: Floats, live: Ints) -> Floats:
            move = np.einsum("plk,pk->pl", follow[live], shape - latest[live, count:])
            levels = latest[live, :count] + np.clip(move, -1, 1)
            return np.hstack([np.clip(levels, lower[live, :count], upper[live, :count]), shape])

        def evaluate(shape: Floats, live: Ints) -> Squares:
            x, reached = guess(shape, live), matched[live]
            if not self.last_gain:
                x, reached = problems.levelled(x, which[live])
            misfit = problems.misfit(x, which[live])
            misfit, move, slope = problems.along_levels(misfit, which[live], reached)
            x[:, :count] += move
            squares = misfit.squares()
            reached = reached & (np.abs(move) < _LEVEL_MOVE)
            squares.cost[(matched[live] & ~reached).any(axis=1)] = np.inf
            # Etas guessed from a failed trial can be so far out that a cost comes out too low.
            kept = squares.cost < least[live]
            latest[live[kept]], follow[live[kept]] = x[kept], slope[kept]
            least[live[kept]] = squares.cost[kept]
            return squares

        best = self._minimise(evaluate, latest.copy(), count)
        return replace(best, x=guess(best.x, np.arange(len(start))))

    def _minimise(
        self, evaluate: Callable[[Floats, Ints], Squares], start: Floats, first: int
    ) -> Solution:
        """Minimise over the variables from the `first` on."""
        family = self.problems.family
        lower, upper = (bound[self.which, first:] for bound in self.problems.bounds)
        start, rest = start[:, first:], (self.stride[:, first:], self.watch, self.last_gain)
        weak = np.array([each.penalty > 0 for each in family.free[first:]])
        if self.learnt is None and weak.any() and not family.form.flexible:
            # Barely determined parameters are held until the rest have settled.
            held = [each.start for each in family.free[first:]]
            low, high = np.where(weak, held, lower), np.where(weak, held, upper)
            start = minimise(evaluate, start, low, high, *rest).x
        return minimise(evaluate, start, lower, upper, *rest, self.learnt)
