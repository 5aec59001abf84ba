"""Where an option on cash flows is exercised: the roots of sum c_j exp(-s_j z - s_j^2 / 2).

The c_j are present values and the s_j rising bond vols, which start at 0. Roots are sought in
h(z) = log(positive flows) - log(negative flows), which is nearly a straight line.
"""

from typing import NamedTuple

import numpy as np

from rhw_xl.arrays import Bools, Floats, Ints

FAR = 1e4  # a root counts as none if z + s is past this, on one side, for every flow
_QUICK_STEPS = 16
_PLAIN_EXPONENT = 300.0
_ROUNDING = 1e-12  # a share of the flows too small to have a sure sign
_UNSCALED = 0.0, 0.0
_NOTHING = -400.0  # the log of a flow too small to count
_sum = np.add.reduce  # over the first axis, and quicker than the method on a single option


class Roots(NamedTuple):
    """Roots of many problems, as flat arrays. `above` is the sign of the flows just above each."""

    problem: Ints
    z: Floats
    above: Floats


class Boundary(NamedTuple):
    """Each [node, option]'s highest root (-inf if none), the sign above it, and any lower roots."""

    z: Floats
    above: Floats
    lower: Roots | None


def find_boundary(flows: Floats, spread: Floats) -> Boundary:
    """Solve for `flows[flow, node or 1, option]` and `spread[flow, node, option]`.

    A price is stationary in z, so the 1e-8 reached here leaves it exact to rounding. Nearly every
    root takes one pass of exponentials. What that cannot settle, or cannot prove to be the only
    root, goes to a search that misses none.
    """
    shape = spread.shape[1:]
    above = np.empty(shape)
    above[...] = first = np.where(flows[0] < 0, -1.0, 1.0)
    sides = np.empty((2, *flows.shape))  # [positive or negative, flow, node or 1, option]
    np.negative(np.multiply(flows, first, out=sides[0]), out=sides[1])
    np.maximum(sides, 0.0, out=sides)
    # Signs that change only once have only one root.
    positive = sides[0] > 0
    turns = positive[1:] > positive[:-1]
    tangled = turns.any(axis=(0, 1)) if np.count_nonzero(turns) else None  # [option]
    with np.errstate(all="ignore"):
        start = _start(sides, spread)
        z, settled, unique = _halley(sides, spread, start, tangled)
        if np.count_nonzero(settled & unique & (np.abs(z) < FAR)) == z.size:  # quicker than `all`
            return Boundary(z, above, None)
        if len((lost := np.nonzero(~(settled | (np.abs(z - start) * spread[-1] < 1))))[0]):
            z[lost] = _restart(_gather(sides, lost), _gather(spread, lost), z[lost])
        low, high = np.full(shape, -np.inf), np.full(shape, np.inf)
        for _ in range(_QUICK_STEPS):
            todo = np.nonzero(~settled & (np.abs(z) < FAR))
            if not len(at := z[todo]):
                break
            part = _gather(sides, todo), _gather(spread, todo)
            (moved,), (final,), unique[todo] = _halley(
                *part, at[None], None if tangled is None else tangled[None, todo[1]]
            )
            # Where h bends sharply, free steps would jump to and fro across the root.
            low[todo] = np.where(moved > at, at, low[todo])
            high[todo] = np.where(moved < at, at, high[todo])
            wild = ~final & (2 * np.abs(moved - at) > high[todo] - low[todo])
            z[todo], settled[todo] = np.where(wild, (low[todo] + high[todo]) / 2, moved), final
        if (doubtful := settled & ~unique).any():
            todo = np.nonzero(doubtful)
            unique[todo] = _outweighed(_gather(sides, todo)[:, :, 0], _gather(spread, todo)[:, 0])
        done = settled & unique
        above[done & (z >= FAR)] *= -1  # all that counts lies below such a root
        z[(z >= FAR) | (z + spread[-1] <= -FAR)] = -np.inf
        if done.all():
            return Boundary(z, above, None)
        todo = np.nonzero(~done)
        top, roots = _search(_gather(sides, todo), _gather(spread, todo))
    return _with_roots(z, above, np.flatnonzero(~done), top, roots)


def _gather(array: Floats, problems: tuple[Ints, ...]) -> Floats:
    """Chosen [node, option] pairs, laid out as the options of a single node."""
    node, option = problems
    flat = node * array.shape[-1] + option if array.shape[-2] > 1 else option
    return np.asarray(array.reshape(*array.shape[:-2], 1, -1).take(flat, axis=-1))


class _Side(NamedTuple):
    """The positive or the negative flows: their sum, and their bond vols' mean and variance."""

    total: Floats
    mean: Floats | float
    variance: Floats | float


def _summed(sides: Floats, spread: Floats, weight: Floats | None = None) -> tuple[_Side, _Side]:
    """Both sides, with each flow multiplied by its `weight`."""

    def side(flows: Floats, rows: slice) -> _Side:
        if weight is None:
            total, terms = _sum(flows[rows]), flows[rows] * spread[rows]
        else:
            total = _sum(terms := flows[rows] * weight[rows])
            terms *= spread[rows]
        mean = _sum(terms) / total
        terms *= spread[rows]
        return _Side(total, mean, _sum(terms) / total - mean * mean)

    negative = side(sides[1], slice(1, None))
    if np.count_nonzero(sides[0, 1:]):
        return side(sides[0], slice(None)), negative
    # On one curve with a positive strike the first flow stands alone, and it has no vol.
    return _Side(sides[0, 0] if weight is None else sides[0, 0] * weight[0], 0.0, 0.0), negative


def _start(sides: Floats, spread: Floats) -> Floats:
    """The root if each side's bond vols were normally distributed, which needs no exponential."""
    up, down = _summed(sides, spread)
    slope = down.mean - up.mean
    z = np.log(down.total / up.total) / slope - 0.5 * (up.mean + down.mean)
    bend = down.variance * ((z + down.mean) ** 2 - 1)
    if not isinstance(up.variance, float):
        bend -= up.variance * ((z + up.mean) ** 2 - 1)
    return np.asarray(np.where(np.abs(bend) < 1, z + bend / (2 * slope), z))


def _restart(sides: Floats, spread: Floats, z: Floats) -> Floats:
    """A better guess after a long first step, which is a sign that one flow outweighs the rest.

    It guesses a little above the highest z at which any one flow offsets the first.
    """
    offsets = np.log(sides[1, 1:] / sides[0, 0]) / spread[1:] - spread[1:] / 2
    least = offsets.max(axis=0, initial=-np.inf)[0]
    return np.asarray(np.fmin(np.fmax(z, least), least + 1))


def _weights(
    sides: Floats, spread: Floats, z: Floats
) -> tuple[Floats, Floats | tuple[float, float]]:
    """exp(-s z - s^2 / 2) for each flow, and the log of the scale taken out of each side."""
    exponent = -0.5 * spread
    exponent -= z
    exponent *= spread
    if np.count_nonzero((np.abs(z) + spread[-1]) * spread[-1] < _PLAIN_EXPONENT) == z.size:
        exponent[0] = 1.0
        np.exp(exponent[1:], out=exponent[1:])
        return exponent, _UNSCALED
    held = sides > 0
    most = np.where(held, exponent, -np.inf).max(axis=1)
    exponent -= np.where(held[0], most[0], np.where(held[1], most[1], np.inf))
    return np.exp(exponent, out=exponent), most


def _halley(
    sides: Floats, spread: Floats, z: Floats, tangled: Bools | None
) -> tuple[Floats, Bools, Bools]:
    """One third-order step: the new z, whether it is final, and whether no other root exists."""
    weight, scale = _weights(sides, spread, z)
    up, down = _summed(sides, spread, weight)
    unique = np.full(z.shape, True)
    if tangled is not None:
        # Laguerre's rule of signs: no more roots than sign changes among the partial sums.
        share = weight * (sides[0] / up.total - sides[1] / down.total)
        unique = ~tangled | (np.cumsum(share[:0:-1], axis=0).max(axis=0) < -_ROUNDING)
    slope = down.mean - up.mean
    # The sign of h alone sets the direction, even where h slopes the wrong way.
    newton = (np.log(up.total / down.total) + (scale[0] - scale[1])) / np.abs(slope)
    damping = 1 - newton * (up.variance - down.variance) / (2 * slope)
    step = newton / np.minimum(np.maximum(damping, 0.5), 2.0)
    # The k-th derivative of h is at most width^k, which bounds what this step leaves.
    left = (spread[-1] ** 2 / slope) ** 2 * np.abs(newton * newton * newton)
    z = z - step
    return z, (left < 3e-7) & (slope > 0), unique


def _outweighed(sides: Floats, spread: Floats) -> Bools:
    """Whether each late positive flow is outweighed, at every z, by the negative ones beside it.

    That is the usual shape of a swap on two curves, and it leaves one root. The test is the
    inequality of arithmetic and geometric means, on the slope of the sum about its first positives.
    """
    early = np.cumsum(sides[1], axis=0) == 0
    lever = np.maximum(spread - (spread * early).max(axis=0), 0.0)
    positive, negative = np.log(sides * lever)
    before, after = np.diff(spread[:-1], axis=0), np.diff(spread[1:], axis=0)
    cover = (after * negative[:-2] + before * negative[2:]) / (before + after) - before * after / 2
    # Each negative flow offsets two positive neighbours, so each of them gets half of it.
    covered = (positive[1:-1] < _NOTHING) | (positive[1:-1] < cover + np.log(0.5))
    return np.asarray(covered.all(axis=0) & (positive[-1] < _NOTHING))


def _probe(sides: Floats, spread: Floats, problem: Ints, z: Floats) -> Floats:
    """Rows of z, h(z), and the mean bond vol of each side, whose difference is the slope of h."""
    sides, spread = sides.take(problem, axis=-1), spread.take(problem, axis=-1)
    weight, scale = _weights(sides, spread, z[None])
    up, down = _summed(sides, spread, weight)
    height = np.log(up.total) - np.log(down.total) + (scale[0] - scale[1])
    return np.vstack([z, height, up.mean + np.zeros(len(z)), down.mean])


def _search(sides: Floats, spread: Floats) -> tuple[Floats, Roots]:
    """The sign far above, and every root, by halving intervals until each holds one or none.

    Each side's mean bond vol falls as z rises, so an interval's ends bound the slope inside it.
    """
    present = sides.max(axis=1)[:, 0] > 0
    top = np.where(present[0], 1.0, -1.0)
    problem = np.flatnonzero(present.all(axis=0))
    low = _probe(sides, spread, problem, -FAR - spread[-1, 0, problem])
    high = _probe(sides, spread, problem, np.full(len(problem), FAR))
    top[problem] = np.where(high[1] > 0, 1.0, -1.0)
    brackets = [(problem[:0], low[:, :0], high[:, :0])]
    while len(problem):
        width, crosses = high[0] - low[0], (low[1] > 0) != (high[1] > 0)
        least, most = high[3] - low[2], low[3] - high[2]
        split = (least < 0) & (most > 0) & ((most - least) * width > 1e-13) & (width > 1e-7)
        inward = np.where(low[1] > 0, [-least, most], [most, -least])
        split &= crosses | (np.abs(low[1]) / inward[0] + np.abs(high[1]) / inward[1] <= width)
        found = crosses & ~split
        brackets.append((problem[found], low[:, found], high[:, found]))
        problem, low, high = problem[split], low[:, split], high[:, split]
        middle = _probe(sides, spread, problem, (low[0] + high[0]) / 2)
        problem, low, high = (
            np.tile(problem, 2),
            np.hstack([low, middle]),
            np.hstack([middle, high]),
        )
    problem, low, high = (np.concatenate(parts, axis=-1) for parts in zip(*brackets, strict=True))
    above = np.where(high[1] > 0, 1.0, -1.0)
    return top, Roots(problem, _refine(sides, spread, problem, low[0], high[0], above), above)


def _refine(
    sides: Floats, spread: Floats, problem: Ints, low: Floats, high: Floats, above: Floats
) -> Floats:
    """The root in each bracket, by Newton steps, or bisection where they leave it or stall."""
    z = (low + high) / 2
    last = high - low
    live = np.arange(len(z))
    for _ in range(200):
        if not len(live):
            break
        at, height, positive, negative = _probe(sides, spread, problem[live], z[live])
        past = height * above[live] > 0
        high[live], low[live] = np.where(past, at, high[live]), np.where(past, low[live], at)
        newton = at - height / (negative - positive)
        trusted = (low[live] <= newton) & (newton <= high[live])
        trusted &= np.abs(newton - at) < 0.5 * last[live]
        z[live] = np.where(trusted, newton, (low[live] + high[live]) / 2)
        last[live] = np.abs(z[live] - at)
        live = live[last[live] > 1e-9]
    return z


def _with_roots(z: Floats, above: Floats, searched: Ints, top: Floats, roots: Roots) -> Boundary:
    """Put the search's roots in place: the highest of each problem in `z`, the rest aside."""
    order = np.lexsort((-roots.z, roots.problem))
    problem, place = searched[roots.problem[order]], roots.z[order]
    sign = roots.above[order] * above.flat[problem]
    highest = np.diff(problem, prepend=-1) != 0
    z.flat[searched] = -np.inf
    z.flat[problem[highest]] = place[highest]
    above.flat[searched] *= top
    lower = Roots(problem[~highest], place[~highest], sign[~highest])
    return Boundary(z, above, lower if len(lower.z) else None)
