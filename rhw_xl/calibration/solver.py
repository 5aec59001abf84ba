"""Bounded least squares for many small problems at once (Levenberg-Marquardt)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rhw_xl.arrays import Bools, Floats, Ints

MAX_STEPS = 200
_TOLERANCE = 1e-12  # of the cost
_NEGLIGIBLE = 1e-16  # a cost, in bp squared
_STALLED = 1e10


class Quadratic(NamedTuple):
    """Sums of squares near a point: r'r [problem], J'r [problem, k] and J'J [problem, k, k].

    An infinite cost marks a point that is not allowed.
    """

    cost: Floats
    gradient: Floats
    normal: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """The best point [problem, k] of each problem, its cost, and whether it is a minimum."""

    x: Floats
    cost: Floats
    converged: Bools


def minimise(
    evaluate: Callable[[Floats, Ints], Quadratic],
    start: Floats,
    lower: Floats,
    upper: Floats,
    stride: Floats,
) -> Solution:
    """Minimise every problem from `start[problem, k]`, with no step longer than `stride`.

    `evaluate(x, problems)` is called once a step, for the problems still running. One stops when a
    full Gauss-Newton step would gain under 1e-12 of its cost, or when no step gains anything.
    No problem's path depends on another's.
    """
    x = np.clip(start, lower, upper)
    stride = np.broadcast_to(stride, x.shape)
    cost, gradient, normal = evaluate(x, np.arange(len(x)))
    damping, growth = np.full(len(x), 1e-4), np.full(len(x), 2.0)
    converged = np.isfinite(cost) & (x.shape[1] == 0)
    live = np.flatnonzero(np.isfinite(cost) & ~converged)
    for _ in range(MAX_STEPS):
        here = Quadratic(cost[live], gradient[live], normal[live])
        held = ((x[live] <= lower) & (here.gradient > 0)) | (
            (x[live] >= upper) & (here.gradient < 0)
        )
        possible = _gain(here, _step(here, held, np.full(len(live), 1e-12)))
        stalled = damping[live] > _STALLED
        converged[live] = possible <= np.where(stalled, 1e6, 1) * (
            _TOLERANCE * here.cost + _NEGLIGIBLE
        )
        running = ~(converged[live] | stalled)
        if not running.any():
            break
        live, held, here = live[running], held[running], Quadratic(*(a[running] for a in here))
        step = _step(here, held, damping[live])
        # A variable at its bound that the others would drag through it stays there.
        dragged = ((x[live] <= lower) & (step < 0)) | ((x[live] >= upper) & (step > 0))
        if dragged.any():
            step = _step(here, held | dragged, damping[live])
        trial = _within(x[live], step, lower, upper, stride[live])
        there = evaluate(trial, live)
        ratio = (here.cost - there.cost) / np.maximum(_gain(here, trial - x[live]), 1e-300)
        better = there.cost < here.cost
        easing = np.maximum(0.1, 1 - (2 * np.clip(ratio, 0, 1) - 1) ** 3)
        damping[live] = np.maximum(damping[live] * np.where(better, easing, growth[live]), 1e-12)
        growth[live] = np.where(better, 2.0, 2 * growth[live])
        moved = live[better]
        x[moved] = trial[better]
        cost[moved], gradient[moved], normal[moved] = (a[better] for a in there)
    return Solution(x, cost, converged)


def _step(at: Quadratic, held: Bools, damping: Floats) -> Floats:
    """The damped Gauss-Newton step in the variables that are not held."""
    diagonal = np.einsum("pkk->pk", at.normal)
    scale = np.where(held | (diagonal < 1e-200), 0.0, 1 / np.sqrt(np.maximum(diagonal, 1e-200)))
    system = at.normal * scale[:, :, None] * scale[:, None, :]
    system += np.eye(scale.shape[1]) * damping[:, None, None]
    return np.asarray(-scale * np.linalg.solve(system, (scale * at.gradient)[..., None])[..., 0])


def _gain(at: Quadratic, step: Floats) -> Floats:
    """The fall in cost that the quadratic predicts."""
    curved = np.einsum("pkl,pl->pk", at.normal, step)
    return np.asarray(-np.sum(step * (2 * at.gradient + curved), axis=1))


def _within(x: Floats, step: Floats, lower: Floats, upper: Floats, stride: Floats) -> Floats:
    """The step, shortened as a whole to the stride or to the first bound that it meets."""
    bound = np.where(step > 0, upper, lower)
    with np.errstate(divide="ignore", invalid="ignore"):
        room = np.where(step != 0, (bound - x) / step, np.inf)
        length = np.minimum(np.where(room > 0, room, np.inf), stride / np.abs(step))
    share = np.minimum(length.min(axis=1, keepdims=True), 1.0)
    return np.where(room <= share, bound, x + share * step)
