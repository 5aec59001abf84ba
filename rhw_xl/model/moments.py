"""The Gauss rule of a distribution given by its raw moments.

The arithmetic is wide enough to add no error of its own. What is left is the rounding of the
moments to doubles, which grows fast with the node count, so its effect is bounded and checked.
"""

import math
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import lru_cache, reduce

import numpy as np

from rhw_xl.errors import InputError, shown
from rhw_xl.limits import MAX_NODES, check_limit
from rhw_xl.model.rules import Rule, check_nodes, frozen_rule, wide_context

Numbers = list[Decimal]  # as a polynomial, its coefficients from the constant up

_ZERO, _ONE = Decimal(0), Decimal(1)
_DIGITS = 100
_MAX_SWEEPS = 50
_LIGHTEST = Decimal("1e-300")  # a weight must survive as a double
_ROUNDING = Decimal("1.12e-16")
_UNDERFLOW = Decimal("2.5e-324")
_SLACK = 50  # roundings that pass for equality: Excel keeps only 15 digits of a typed number
_TOLERANCE = Decimal("1e-6")  # of a weight, or of a node's distance to the next
_COLLAPSE = Decimal("1e-3")  # a fall in beta that marks the last point, not the last digit


@dataclass(frozen=True)
class _Moments:
    values: Numbers  # from order 0
    errors: Numbers

    def mean(self, polynomial: Numbers) -> Decimal:
        return sum((c * m for c, m in zip(polynomial, self.values, strict=False)), _ZERO)

    def doubt(self, polynomial: Numbers) -> Decimal:
        """The most that rounding of the moments can have moved a polynomial's mean."""
        return sum((abs(c) * e for c, e in zip(polynomial, self.errors, strict=False)), _ZERO)


@dataclass(frozen=True)
class _Recurrence:
    """p[k+1] = (x - alpha[k]) p[k] - beta[k] p[k-1], as far as the moments fix it."""

    alpha: Numbers
    beta: Numbers
    complete: bool = False  # the distribution has only len(alpha) points
    impossible: int = 0  # the order of a moment that contradicts those before it


@lru_cache(maxsize=256)
def moments_rule(moments: tuple[float, ...], n: int) -> Rule:
    """The n-node rule for raw moments m1, m2, ..., or all the points if there are fewer."""
    check_nodes(n)
    if not moments:
        raise InputError("moments is empty: give the raw moments m1, m2, ...")
    check_limit(len(moments), 2 * MAX_NODES, "moments", "n nodes need only the first 2n - 1")
    for order, moment in enumerate(moments, start=1):
        if not math.isfinite(moment):
            raise InputError(f"moments: m{order} is {shown(moment)}: give a finite number")
    with localcontext(wide_context(_DIGITS)):
        known = _with_errors(moments)
        recurrence = _recurrence(known)
        wanted = MAX_NODES if recurrence.impossible else n
        size, nodes, weights = _largest_rule(known, recurrence, wanted)
    if recurrence.impossible:
        order = recurrence.impossible
        raise InputError(
            f"moments belong to no distribution: m{order} = {shown(moments[order - 1])} "
            f"contradicts those before it, which support {_count(size)}. "
            "Give raw moments E[X], E[X^2], ... with all their digits"
        )
    if size == n or (recurrence.complete and size == len(recurrence.alpha)):
        return frozen_rule(np.array(nodes, dtype=float), np.array(weights, dtype=float))
    if size == (len(moments) + 1) // 2:
        raise InputError(
            f"too few moments: {n} nodes need {2 * n - 1}, and the {len(moments)} given "
            f"support {_count(size)}. Add moments or set nodes={size}"
        )
    raise InputError(
        f"moments rounded to 16 digits leave {n} nodes undetermined: they support "
        f"{_count(size)}. Set nodes={size}, or name the distribution, as in normal(mean, sd)"
    )


def _count(size: int) -> str:
    return "1 node" if size == 1 else f"{size} nodes"


def _with_errors(moments: tuple[float, ...]) -> _Moments:
    values = [_ONE, *map(Decimal, moments)]
    sizes = [abs(value) for value in values]
    if len(values) > 2:
        # An odd moment near zero is a difference of large terms, and carries their rounding.
        for order in range(1, len(values), 2):
            sizes[order] = max(sizes[order], sizes[order - 1] * sizes[2].sqrt())
    return _Moments(values, [_ZERO, *(size * _ROUNDING + _UNDERFLOW for size in sizes[1:])])


def _product(left: Numbers, right: Numbers) -> Numbers:
    result = [_ZERO] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            result[i + j] += a * b
    return result


def _recurrence(known: _Moments) -> _Recurrence:
    """Stieltjes' procedure, stopped where a polynomial's mean square is not surely positive."""
    last = len(known.values) - 1
    alpha: Numbers = []
    beta: Numbers = []
    before: Numbers = []
    current, norm_before = [_ONE], _ONE
    for k in range(last // 2 + 1):
        square = _product(current, current)
        norm, doubt = known.mean(square), _SLACK * known.doubt(square)
        if norm < -doubt:
            return _Recurrence(alpha, beta, impossible=2 * k)
        if norm <= doubt:
            if k > 1 and doubt > _COLLAPSE * norm_before * beta[-1]:
                break
            # All the mass is on this polynomial's roots, which fixes every later moment.
            for order in range(2 * k + 1, last + 1):
                square = [_ZERO, *square]
                if abs(known.mean(square)) > _SLACK * known.doubt(square):
                    return _Recurrence(alpha, beta, impossible=order)
            return _Recurrence(alpha, beta, complete=True)
        if 2 * k == last:
            break
        alpha.append(known.mean([_ZERO, *square]) / norm)
        beta.append(norm / norm_before)
        after = _product(current, [-alpha[-1], _ONE])
        for j, coefficient in enumerate(before):
            after[j] -= beta[-1] * coefficient
        before, current, norm_before = current, after, norm
    return _Recurrence(alpha, beta)


def _largest_rule(known: _Moments, recurrence: _Recurrence, n: int) -> tuple[int, Numbers, Numbers]:
    """The size, nodes and weights of the longest well determined rule of at most n nodes."""
    best = 1, [known.values[1]], [_ONE]
    low, size = 1, min(n, len(recurrence.alpha))
    high = size
    while low < high:  # doubt grows with the size, so bisect
        alpha, beta = recurrence.alpha[:size], recurrence.beta[1:size]
        nodes = _nodes(alpha, beta)
        weights = [_weight(node, alpha, beta) for node in nodes]
        if _reproduces(known, nodes, weights) and _determined(known, nodes, weights):
            low, best = size, (size, nodes, weights)
        else:
            high = size - 1
        size = (low + high + 1) // 2
    return best


def _nodes(alpha: Numbers, beta: Numbers) -> Numbers:
    """The Jacobi matrix's eigenvalues, by QR sweeps with Wilkinson's shift."""
    diagonal, off = list(alpha), [b.sqrt() for b in beta]
    negligible = min(off).scaleb(-_DIGITS // 2)
    for end in range(len(off), 0, -1):
        for _ in range(_MAX_SWEEPS):
            if abs(off[end - 1]) <= negligible:
                break
            half, link = (diagonal[end - 1] - diagonal[end]) / 2, off[end - 1] ** 2
            shift = diagonal[end] - link / (half + (half * half + link).sqrt().copy_sign(half))
            x, bulge = diagonal[0] - shift, off[0]
            for k in range(end):
                radius = (x * x + bulge * bulge).sqrt()
                cos, sin = x / radius, bulge / radius
                if k:
                    off[k - 1] = radius
                turn = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * off[k]
                diagonal[k] += sin * turn
                diagonal[k + 1] -= sin * turn
                x = off[k] = cos * turn - off[k]
                if k + 1 < end:
                    bulge, off[k + 1] = sin * off[k + 1], cos * off[k + 1]
    return sorted(node if abs(node) > negligible else _ZERO for node in diagonal)


def _weight(node: Decimal, alpha: Numbers, beta: Numbers) -> Decimal:
    """1 / (sum of squared orthonormal polynomials), which keeps a tiny weight's digits."""
    before, value, norm, total = _ZERO, _ONE, _ONE, _ONE
    for a, b_before, b in zip(alpha, [_ZERO, *beta], beta, strict=False):
        before, value = value, (node - a) * value - b_before * before
        norm *= b
        total += value * value / norm
    return 1 / total


def _reproduces(known: _Moments, nodes: Numbers, weights: Numbers) -> bool:
    """Whether the rule has the given moments to far within their rounding."""
    terms = weights
    for order in range(1, 2 * len(nodes)):
        terms = [term * node for term, node in zip(terms, nodes, strict=True)]
        if abs(sum(terms) - known.values[order]) > known.errors[order] * _TOLERANCE:
            return False
    return min(weights) > _LIGHTEST


def _determined(known: _Moments, nodes: Numbers, weights: Numbers) -> bool:
    """Whether no rounding of the moments could move a node or a weight past the tolerance.

    To first order, each moves by the change in the mean of its Hermite basis polynomial.
    """
    for i, (node, weight) in enumerate(zip(nodes, weights, strict=True)):
        others = nodes[:i] + nodes[i + 1 :]
        gaps = [node - other for other in others]
        allowed = _TOLERANCE * weight * math.prod(gaps, start=_ONE) ** 2
        vanishing = reduce(_product, ([-other, _ONE] for other in others))
        square = _product(vanishing, vanishing)
        if known.doubt(_product(square, [-node, _ONE])) >= allowed * min(map(abs, gaps)):
            return False
        slope = 2 * sum((1 / gap for gap in gaps), _ZERO)
        if known.doubt(_product(square, [1 + slope * node, -slope])) >= allowed:
            return False
    return True
