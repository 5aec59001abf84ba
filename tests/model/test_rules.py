import decimal
import math
import re

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from rhw_xl.errors import InputError
from rhw_xl.model.rules import chi2_rule, gamma_rule, normal_rule, uniform_rule
from tests.model.exact_rules import chi2_moments, exact_rule, gamma_moments, normal_moments
from tests.support import reference

RULES = [
    normal_rule,
    uniform_rule,
    lambda n: gamma_rule(0.3, n),
    lambda n: chi2_rule(2.5, 700.0, n),
]


def scaled_rule(text, n):
    name, *numbers = re.split(r"[(,]", text.rstrip(")"))
    a, b = float(numbers[0]), float(numbers[-1])
    (nodes, weights), scale = {
        "normal": lambda: (normal_rule(n), lambda x: a + b * x),
        "lognormal": lambda: (normal_rule(n), lambda x: a * np.exp(b * x)),
        "uniform": lambda: (uniform_rule(n), lambda x: a + (b - a) * x),
        "exponential": lambda: (gamma_rule(1.0, n), lambda x: x / a),
        "gamma": lambda: (gamma_rule(a, n), lambda x: b * x),
        "chi2": lambda: (chi2_rule(a, b, n), lambda x: x),
    }[name]()
    return scale(nodes), weights


def assert_exact(rule, moments, n, mean=1.0, node_error=1e-14):
    """Every node and weight, however small, to relative accuracy."""
    with mp.workdps(60 + int(n * (2 + max(math.log10(mean), 0)))):
        nodes, weights = exact_rule(moments(2 * n), n)
    assert_allclose(rule[0], nodes, rtol=node_error, atol=1e-40)
    assert_allclose(rule[1], weights, rtol=2e-14 * n, atol=0)


def test_reference_nodes():
    groups = {}
    for row in reference("nodes.csv"):
        groups.setdefault((row["distribution"], int(row["nodes"])), []).append(row)
    assert len(groups) > 15
    for (text, n), rows in groups.items():
        nodes, weights = scaled_rule(text, n)
        expected = np.array([row["node"] for row in rows])
        assert_allclose(nodes, expected, rtol=0, atol=1e-14 * abs(expected).max())
        assert_allclose(weights, [row["weight"] for row in rows], rtol=1e-12)


@pytest.mark.parametrize("n", [1, 2, 7, 64])
def test_normal_and_uniform_match_mpmath(n):
    assert_exact(normal_rule(n), lambda count: normal_moments(0, 1, count), n)
    uniform = uniform_rule(n)
    assert_exact(uniform, lambda count: [1 / mp.mpf(k + 1) for k in range(count)], n, 1, 2e-13)


@pytest.mark.parametrize(
    ("shape", "n"),
    [(shape, n) for shape in (1e-20, 1e-6, 0.5, 70.0, 200.0, 1e6, 1e12) for n in (1, 2, 5, 16)]
    + [(1e-6, 64), (1100.0, 64)],
)
def test_gamma_matches_mpmath(shape, n):
    assert_exact(gamma_rule(shape, n), lambda count: gamma_moments(shape, count), n, shape)


CHI2 = [(1e-8, 0.0), (1e-6, 1e-6), (0.0, 3.0), (3.0, 0.7), (1e-9, 150.0), (3.0, 1e10), (1e8, 1.0)]


@pytest.mark.parametrize(
    ("dof", "noncentrality", "n"),
    [(*pair, n) for pair in CHI2 for n in (1, 2, 5, 16)] + [(1e-9, 40.0, 64)],
)
def test_chi2_matches_mpmath(dof, noncentrality, n):
    rule = chi2_rule(dof, noncentrality, n)
    assert_exact(
        rule, lambda count: chi2_moments(dof, noncentrality, count), n, dof + noncentrality
    )


@pytest.mark.parametrize("dof", [1e-99, 1e-6, 3.0, 1e4, 1e12, 1e99])
def test_central_chi2_is_a_gamma(dof):
    (nodes, weights), expected = chi2_rule(dof, 0.0, 64), gamma_rule(dof / 2, 64)
    assert_allclose(nodes, 2 * expected[0], rtol=1e-14)
    assert_allclose(weights, expected[1], rtol=2e-12)


@pytest.mark.parametrize("rule", RULES)
def test_every_size_is_ascending_positive_and_read_only(rule):
    for n in range(1, 65):
        nodes, weights = rule(n)
        assert len(nodes) == len(weights) == n
        assert (np.diff(nodes) > 0).all()
        assert (weights > 0).all()
        assert math.fsum(weights) == pytest.approx(1, rel=0, abs=5e-16)
        assert not nodes.flags.writeable
        assert not weights.flags.writeable


def test_normal_is_exactly_symmetric():
    for n in range(1, 65):
        nodes, weights = normal_rule(n)
        assert (nodes == -nodes[::-1]).all()
        assert (weights == weights[::-1]).all()


@pytest.mark.parametrize("centre", [0.01, 2.0, 72.0, 1e5])  # the method changes at shape 72
@pytest.mark.parametrize("rule", [gamma_rule, lambda x, n: chi2_rule(x, x / 2, n)])
def test_rules_are_smooth_in_their_parameters(rule, centre):
    values = np.array([np.r_[rule(centre * (1 + 1e-9 * k), 5)] for k in range(-5, 6)])
    assert abs(np.diff(values, 2, axis=0) / values[0]).max() < 1e-13


def test_chi2_ignores_the_callers_decimal_context():
    expected = chi2_rule(3.1, 0.2, 9)
    with decimal.localcontext(prec=3, traps=[decimal.Inexact, decimal.FloatOperation]):
        assert (chi2_rule.__wrapped__(3.1, 0.2, 9)[0] == expected[0]).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n", [0, -1, 65])
def test_node_count_out_of_range(rule, n):
    with pytest.raises(InputError, match="from 1 to 64"):
        rule(n)


@pytest.mark.parametrize("value", [0.0, -1.0, 1e-300, 1e300, math.inf, math.nan])
def test_parameters_out_of_range(value):
    with pytest.raises(InputError, match="shape"):
        gamma_rule(value, 5)
    with pytest.raises(InputError, match="dof"):
        chi2_rule(value, 0.0, 5)
