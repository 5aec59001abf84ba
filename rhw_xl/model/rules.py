"""Gauss rules of the named distributions.

A rule is (nodes, weights): ascending, read-only because it is cached, with weights summing to 1.
Each comes from its polynomials' recurrence p[k+1] = (x - alpha[k]) p[k] - beta[k] p[k-1].
"""

import math
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from functools import lru_cache

import numpy as np

from rhw_xl.arrays import Floats
from rhw_xl.errors import InputError, shown
from rhw_xl.limits import MAX_NODES

Rule = tuple[Floats, Floats]

# Outside these, the recurrences leave the range of a double.
_SMALLEST, _LARGEST = 1e-100, 1e100


def check_nodes(n: int) -> None:
    """Refuse a node count that no rule is made for."""
    if not 1 <= n <= MAX_NODES:
        raise InputError(f"nodes is {shown(n)}: use a whole number from 1 to {MAX_NODES}")


def wide_context(digits: int) -> Context:
    """Decimal arithmetic that never overflows, whatever the caller's own context is."""
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)


def frozen_rule(nodes: Floats, weights: Floats) -> Rule:
    """A rule that is safe to share from a cache."""
    weights = weights / weights.sum()
    nodes.flags.writeable = weights.flags.writeable = False
    return nodes, weights


@lru_cache(maxsize=MAX_NODES)
def normal_rule(n: int) -> Rule:
    """The rule of the standard normal distribution, exactly symmetric."""
    check_nodes(n)
    return frozen_rule(*_symmetric(np.arange(1.0, n)))


@lru_cache(maxsize=MAX_NODES)
def uniform_rule(n: int) -> Rule:
    """The rule of the uniform distribution on [0, 1]."""
    check_nodes(n)
    k = np.arange(1.0, n)
    nodes, weights = _symmetric(k * k / (4 * k * k - 1))
    return frozen_rule((1 + nodes) / 2, weights)


@lru_cache(maxsize=256)
def gamma_rule(shape: float, n: int) -> Rule:
    """The rule of the gamma distribution with scale 1."""
    check_nodes(n)
    _check_size("gamma's shape", shape)
    k = np.arange(float(n))
    return frozen_rule(*_positive(shape, 2 * k, shape + k, k[1:]))


@lru_cache(maxsize=256)
def chi2_rule(dof: float, noncentrality: float, n: int) -> Rule:
    """The rule of the non-central chi-squared distribution."""
    check_nodes(n)
    if dof < 0 or noncentrality < 0:
        raise InputError(
            f"chi2({shown(dof)}, {shown(noncentrality)}) has a negative parameter: "
            "dof and noncentrality must be 0 or more"
        )
    _check_size("chi2's dof plus noncentrality", dof + noncentrality)
    # Going from moments to the recurrence loses up to a digit a node.
    with localcontext(wide_context(30 + 2 * n)):
        mean = Decimal(dof) + Decimal(noncentrality)
        offsets, beta = _recurrence(_chi2_central_moments(mean, Decimal(noncentrality), 2 * n))
        pivots, links = [mean], []
        for offset, b in zip(offsets[1:], beta, strict=True):
            links.append(b / pivots[-1])
            pivots.append(mean + offset - links[-1])
    return frozen_rule(*_positive(float(mean), _floats(offsets), _floats(pivots), _floats(links)))


def _check_size(name: str, value: float) -> None:
    if not _SMALLEST <= value <= _LARGEST:
        raise InputError(f"{name} is {shown(value)}: keep it from {_SMALLEST:g} to {_LARGEST:g}")


def _floats(values: Sequence[Decimal]) -> Floats:
    return np.array([float(value) for value in values])


def _chi2_central_moments(mean: Decimal, noncentrality: Decimal, count: int) -> list[Decimal]:
    """Orders 0 to count - 1, from the differential equation of the generating function."""
    variance = 2 * (mean + noncentrality)
    c = [Decimal(1), Decimal(0)]
    for k in range(1, count - 1):
        c.append(k * (4 * c[k] + variance * c[k - 1] - 4 * (k - 1) * (c[k - 1] + mean * c[k - 2])))
    return c


def _recurrence(moments: list[Decimal]) -> tuple[list[Decimal], list[Decimal]]:
    """Chebyshev's algorithm: alpha[0..n-1] and beta[1..n-1] from moments 0 to 2n - 1."""
    alpha, beta = [moments[1]], []
    b = Decimal(0)
    before, row = [b] * len(moments), moments  # row[j] is E[p[k](x) x^(k+j)]
    while len(row) > 2:
        a = alpha[-1]
        after = [row[j] - a * row[j - 1] - b * before[j] for j in range(2, len(row))]
        b = after[0] / row[0]
        alpha.append(after[1] / after[0] - row[1] / row[0])
        beta.append(b)
        before, row = row, after
    return alpha, beta


def _symmetric(beta: Floats) -> Rule:
    nodes, weights = _centred(np.zeros(len(beta) + 1), beta)
    return (nodes - nodes[::-1]) / 2, (weights + weights[::-1]) / 2


def _positive(mean: float, offsets: Floats, pivots: Floats, links: Floats) -> Rule:
    """The rule of a distribution on x >= 0, whose Jacobi matrix is B'B for a bidiagonal B.

    `offsets` is alpha - mean. B's squared diagonal is `pivots`, with `links` above it.
    """
    beta = pivots[:-1] * links
    if mean > 8 * (offsets[-1] + 1):  # far from zero, where only centring keeps the spread
        nodes, weights = _centred(offsets, beta)
        return mean + nodes, weights
    # A bidiagonal's singular values have full relative accuracy, however near zero they are.
    factor = np.diag(np.sqrt(pivots))
    factor.flat[1 :: len(pivots) + 1] = np.sqrt(links)
    nodes = np.linalg.svd(factor, compute_uv=False)[::-1] ** 2
    return nodes, _polynomials(nodes - mean, offsets, beta)[1]


def _centred(alpha: Floats, beta: Floats) -> Rule:
    jacobi = np.diag(alpha)
    jacobi.flat[len(alpha) :: len(alpha) + 1] = np.sqrt(beta)
    nodes = np.asarray(np.linalg.eigvalsh(jacobi), dtype=np.float64)
    nodes = nodes - _polynomials(nodes, alpha, beta)[0]
    return nodes, _polynomials(nodes, alpha, beta)[1]


def _polynomials(nodes: Floats, alpha: Floats, beta: Floats) -> tuple[Floats, Floats]:
    """Newton's correction to each node, and its weight.

    A weight is 1 / (sum of squared orthonormal polynomials). Unlike an eigenvector's first
    element, this is as accurate for a weight of 1e-100 as for one of 0.1.
    """
    gaps = nodes - alpha[:, None]  # degree x node
    values = np.ones_like(gaps)
    ahead = gaps[0]
    for k, b in enumerate(beta.tolist(), start=1):
        root = math.sqrt(b)
        values[k] = value = ahead / root
        ahead = gaps[k] * value - root * values[k - 1]
    weights = 1 / (values * values).sum(axis=0)
    return ahead * weights * values[-1], weights  # the slope is from Christoffel-Darboux
