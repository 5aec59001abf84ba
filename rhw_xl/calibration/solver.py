"""Bounded least squares for many small problems at once, by Gauss-Newton in a trust region.

It is the Levenberg-Marquardt method in its trust-region form, with an active set for the bounds.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rhw_xl.arrays import Bools, Floats, Ints
from rhw_xl.calibration.squares import Quadratic, Squares

Watch = Callable[[float], None] | None  # told roughly what share of the work is done

MAX_STEPS = 200
_PLAIN_STEPS = 6  # before `_secant` helps: any sooner, it stops some fits in a shallow dip
_TOLERANCE = 1e-12  # of the cost
_NEGLIGIBLE = 1e-16  # a cost, in bp squared
_SHORT = 0.05  # strides
_WIDEST, _NARROWEST = 4.0, 1e-9  # trust regions, in strides


@dataclass(frozen=True, eq=False)
class Solution:
    """The best point [problem, k] of each problem, its cost, and whether it is a minimum."""

    x: Floats
    cost: Floats
    converged: Bools
    bend: Floats  # [problem, k, k]: see `_secant`


def minimise(
    evaluate: Callable[[Floats, Ints], Squares],
    start: Floats,
    lower: Floats,
    upper: Floats,
    stride: Floats,
    watch: Watch = None,
    last_gain: float = 0.0,
    learnt: Floats | None = None,
) -> Solution:
    """Minimise every problem from `start[problem, k]`. `stride` is a fair step in each variable.

    `evaluate(x, problems)` is called once a round, for the problems still running. One stops when
    a step could gain under 1e-12 of its cost. A short step that would gain under `last_gain` is
    taken unchecked, as the last. `learnt` is the `bend` of a rougher search that ended at `start`.
    No problem's path depends on another's.

    Smiles have narrow curved valleys, which a straight step climbs out of. So a step that fails
    is followed by ever shorter ones back down, for as long as they promise to beat the best point.
    """
    lower, upper = (np.broadcast_to(bound, start.shape) for bound in (lower, upper))
    best, live = np.clip(start, lower, upper), np.arange(len(start))
    here = at_best = evaluate(best, live)  # these two hold the live problems alone
    x, cost = best.copy(), at_best.cost.copy()
    converged = np.isfinite(cost) & (x.shape[1] == 0)
    running = np.isfinite(cost) & ~converged
    live, here, at_best = live[running], here.take(running), at_best.take(running)
    radius = np.ones(len(x))
    climb = np.zeros(len(x))  # the length of the step that left x above the best point, if one did
    bend = np.zeros((*x.shape, x.shape[1])) if learnt is None else learnt.copy()
    for rounds in range(MAX_STEPS):
        if len(live):
            near, box = at_best.quadratic(bend[live]), (lower[live], upper[live])
            full = _step(near, best[live], *box, stride[live], np.ones(len(live)))
            stalled = radius[live] < _NARROWEST  # by rounding, or at a kink
            enough = np.where(stalled, 1e6, 1) * (_TOLERANCE * near.cost + _NEGLIGIBLE)
            gain = near.gain(full)
            last = (
                (gain < last_gain) & (gain > 0) & (np.abs(full / stride[live]).max(axis=1) < _SHORT)
            )
            best[live[last]] = np.clip(best[live] + full, *box)[last]
            converged[live] = last | (gain <= enough)
            running = ~(converged[live] | stalled)
            live, here, at_best = live[running], here.take(running), at_best.take(running)
        if not len(live):
            break
        if watch:
            watch(1 - len(live) / len(x) * 0.9**rounds)
        near, back, scale = here.quadratic(bend[live]), climb[live] > 0, stride[live]
        reach = np.where(back, climb[live] / 2, radius[live])
        box = lower[live], upper[live]
        trial = _within(x[live], _step(near, x[live], *box, scale, reach), *box)
        there, step = evaluate(trial, live), trial - x[live]
        allowed, better = np.isfinite(there.cost), there.cost < at_best.cost
        if learnt is not None or rounds >= _PLAIN_STEPS:
            turn = here.turn(step, there)
            sound = allowed & ~back  # the larger errors above the best point would overstate it
            bend[live[sound]] = _secant(bend[live], turn, step, scale)[sound]
        length = np.linalg.norm(step / scale, axis=1)
        climbed = ~better & allowed & (length > 0.01)
        if climbed.any():
            above = there.take(climbed).quadratic()
            down = _step(above, *(each[climbed] for each in (trial, *box, scale, length / 2)))
            climbed[climbed] = above.cost - above.gain(down) < at_best.cost[climbed]
        ratio = (near.cost - there.cost) / np.maximum(near.gain(step), 1e-300)
        wider = np.maximum(radius[live], np.minimum(2 * length, _WIDEST))
        stepped = np.select(
            [~better, ratio < 0.25, ratio > 0.75], [length, length / 2, wider], radius[live]
        )
        radius[live] = np.where(back, radius[live], stepped) / np.where(better | climbed, 1, 2)
        at_best = at_best.replaced(better, there)
        best[live[better]], cost[live], climb[live] = trial[better], at_best.cost, length * climbed
        here = at_best.replaced(climbed, there)
        x[live] = np.where(climbed[:, None], trial, best[live])
    return Solution(best, cost, converged, bend)


def _secant(bend: Floats, turn: Floats, step: Floats, stride: Floats) -> Floats:
    """The curvature that J'J lacks where errors stay large, after one more step.

    As in NL2SOL, it is learnt from the change in J, and first shrunk if that step found less of it.
    The update is the symmetric one of rank one.
    """
    expected = np.einsum("pkl,pl->pk", bend, step)
    found, held = np.sum(turn * step, axis=1), np.sum(expected * step, axis=1)
    size = np.fmin(np.abs(found / held), 1.0)
    miss, along = turn - size[:, None] * expected, found - size * held
    most = np.linalg.norm(miss * stride, axis=1) * np.linalg.norm(step / stride, axis=1)
    weight = np.where(np.abs(along) > 1e-6 * most, 1 / along, 0.0)
    return np.asarray(size[:, None, None] * bend + np.einsum("p,pk,pl->pkl", weight, miss, miss))


def _step(
    at: Quadratic, x: Floats, lower: Floats, upper: Floats, stride: Floats, radius: Floats
) -> Floats:
    """The best step within `radius` strides that takes no variable out through a bound it is at."""
    low, high = x <= lower, x >= upper
    held = (low & (at.gradient > 0)) | (high & (at.gradient < 0))
    while True:
        step = _free_step(at, np.where(held, 0.0, stride), radius)
        if not (dragged := (low & (step < 0)) | (high & (step > 0))).any():
            return step
        held |= dragged


def _free_step(at: Quadratic, scale: Floats, radius: Floats) -> Floats:
    curvature, axes = np.linalg.eigh(at.normal * scale[:, :, None] * scale[:, None, :])
    slope = np.einsum("pkl,pk->pl", axes, scale * at.gradient)
    curvature = np.maximum(curvature, 1e-14 * curvature[:, -1:] + 1e-30)
    # Newton's method on 1 / length finds the damping that brings the step to the radius.
    for _ in range(6):
        move = slope / curvature
        length = np.linalg.norm(move, axis=1) + 1e-100
        if not (long := length > 1.001 * radius).any():
            break
        extra = (length / radius - 1) * length**2 / (np.sum(move**2 / curvature, axis=1) + 1e-300)
        curvature = curvature + np.where(long, extra, 0.0)[:, None]
    return np.asarray(-scale * np.einsum("pkl,pl->pk", axes, slope / curvature))


def _within(x: Floats, step: Floats, lower: Floats, upper: Floats) -> Floats:
    """The step, shortened as a whole to the first bound that it meets."""
    bound = np.where(step > 0, upper, lower)
    room = np.divide(bound - x, step, out=np.full(x.shape, np.inf), where=step != 0)
    share = np.minimum(room.min(axis=1, keepdims=True), 1.0)
    return np.where(room <= share, bound, x + share * step)
