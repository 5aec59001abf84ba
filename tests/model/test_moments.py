import math
import re

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from rhw_xl.errors import InputError
from rhw_xl.model.moments import moments_rule
from tests.model.exact_rules import exact_rule, gamma_moments, normal_moments

DISTRIBUTIONS = {
    "standard normal": (lambda count: normal_moments(0, 1, count), 20),
    "wide normal": (lambda count: normal_moments(0.1, 0.45, count), 20),
    "narrow normal": (lambda count: normal_moments(0.008, 0.0005, count), 4),
    "needle": (lambda count: normal_moments(1, 1e-4, count), 1),
    "tiny normal": (lambda count: normal_moments(0, 1e-30, count), 5),  # m11 on underflow
    "exponential": (lambda count: gamma_moments(1, count), 10),
    "uniform": (lambda count: [1 / mp.mpf(k + 1) for k in range(count + 1)], 7),
    "lognormal": (lambda count: [mp.exp(mp.mpf(k * k) / 8) for k in range(count + 1)], 24),
}


def point_moments(points, weights, count, digits=17):
    with mp.workdps(50):
        exact = [mp.fdot(weights, [mp.mpf(x) ** k for x in points]) for k in range(count + 1)]
        return tuple(float(mp.nstr(moment / exact[0], digits)) for moment in exact[1:])


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_rule_is_right_or_refused_with_the_size_that_is(name):
    moments, at_least = DISTRIBUTIONS[name]
    with mp.workdps(250):
        exact = moments(47)
        typed = tuple(map(float, exact[1:]))
        size = 24
        if at_least < size:
            with pytest.raises(InputError, match="undetermined") as caught:
                moments_rule(typed, size)
            size = int(re.search(r"nodes=(\d+)", str(caught.value))[1])
            with pytest.raises(InputError, match=f"nodes={size},"):
                moments_rule(typed, size + 1)
        assert size >= at_least
        nodes, weights = exact_rule(exact, size)
    rule = moments_rule(typed, size)
    gaps = np.r_[np.inf, np.diff(nodes), np.inf] if size > 1 else np.full(2, 1e-10)
    assert (abs(rule[0] - nodes) <= 1e-6 * np.minimum(gaps[:-1], gaps[1:])).all()
    assert_allclose(rule[1], weights, rtol=1e-6)


def test_the_rule_is_exact_for_the_doubles_given():
    typed = tuple(map(float, normal_moments(0.1, 0.45, 29)[1:]))
    with mp.workdps(100):
        nodes, weights = exact_rule([mp.mpf(m) for m in (1, *typed)], 15)
    rule = moments_rule(typed, 15)
    assert_allclose(rule[0], nodes, rtol=3e-16)
    assert_allclose(rule[1], weights, rtol=5e-16)


def test_moments_across_the_whole_range_of_doubles():
    with mp.workdps(250):
        exact = [mp.exp(mp.mpf(k * k) / 4 - mp.mpf("26.3") * k) for k in range(128)]
        typed = tuple(map(float, exact[1:]))
        nodes, weights = exact_rule(exact, 20)
    rule = moments_rule(typed, 20)
    assert_allclose(rule[0], nodes, rtol=1e-11)
    assert_allclose(rule[1], weights, rtol=1e-10)
    with pytest.raises(InputError, match="undetermined"):  # its last weights would underflow
        moments_rule(typed, 64)


def test_small_rules():
    assert [list(part) for part in moments_rule((0.25,), 1)] == [[0.25], [1.0]]
    nodes, weights = moments_rule((0.0, 1.0, 0.0, 3.0, 0.0), 3)
    assert list(nodes) == [-math.sqrt(3), 0.0, math.sqrt(3)]
    assert_allclose(weights, [1 / 6, 2 / 3, 1 / 6], rtol=3e-16)
    assert not nodes.flags.writeable
    assert not weights.flags.writeable


@pytest.mark.parametrize("digits", [15, 17])
@pytest.mark.parametrize(
    ("points", "weights"),
    [
        ([0.0], [1.0]),
        ([0.1], [1.0]),
        ([-1e-200], [1.0]),
        ([0.0, 0.3], [0.9, 0.1]),
        ([-0.7, 0.7], [0.5, 0.5]),
        ([0.0075, 0.0085], [0.3, 0.7]),
        ([-0.2, 0.1, 0.6], [0.2, 0.5, 0.3]),
        ([0.01, 0.02, 0.03, 0.05], [0.1, 0.2, 0.3, 0.4]),
    ],
)
def test_a_few_points_come_back_as_the_shorter_rule(points, weights, digits):
    for count in (2 * len(points), 9, 30):
        rule = moments_rule(point_moments(points, weights, count, digits), 5)
        assert_allclose(rule[0], points, rtol=1e-9, atol=1e-14)
        assert_allclose(rule[1], weights, rtol=1e-9)


def test_random_points_come_back():
    random = np.random.default_rng(1)
    for _ in range(100):
        size = random.integers(1, 5)
        points = np.cumsum(random.uniform(0.2, 1, size)) - random.uniform(0, 2)
        points *= 10 ** random.uniform(-4, 2)
        weights = random.dirichlet(np.full(size, 3.0))
        rule = moments_rule(tuple(float(weights @ points**k) for k in range(1, 12)), 6)
        assert_allclose(rule[0], points, rtol=0, atol=1e-8 * abs(points).max())
        assert_allclose(rule[1], weights, rtol=1e-7)


@pytest.mark.parametrize(
    ("moments", "n", "message"),
    [
        ((0.1, 0.005, 0.0), 2, r"no distribution: m2 = 0.005 .* support 1 node\."),
        ((0.0, -1.0), 1, "no distribution: m2 = -1"),
        ((0.0, 1.0, 0.0, 0.5), 2, "no distribution: m4 = 0.5 .* support 2 nodes"),
        ((0.0, 1.0, 0.0, 0.5), 1, "no distribution: m4 = 0.5 .* support 2 nodes"),
        ((0.1, 0.01, 0.002), 2, "no distribution: m3 = 0.002"),
        ((0.0, 1.0, 0.0, 1.0, 0.0, 5.0), 3, "no distribution: m6 = 5"),
        ((1e308, 1e-308, 1e308), 2, "no distribution: m2"),
        ((0.0, 1.0, 0.0, 3.0), 3, "too few moments: 3 nodes need 5, .* nodes=2"),
        ((0.5,), 5, "too few moments: 5 nodes need 9, .* nodes=1"),
        ((), 1, "empty"),
        ((0.0, math.nan), 1, "m2 is nan"),
        ((0.0,) * 129, 1, "limit of 128"),
        ((0.0,), 0, "from 1 to 64"),
    ],
)
def test_refusals(moments, n, message):
    with pytest.raises(InputError, match=message) as caught:
        moments_rule(moments, n)
    assert len(str(caught.value)) <= 230


EXTREMES = st.sampled_from([0.0, 1.0, 5e-324, 1e-300, 1e-100, 1e100, 1e300, 1.7e308])


@given(st.lists(EXTREMES | st.floats(), min_size=1, max_size=9), st.integers(1, 5))
def test_any_numbers_give_a_sound_rule_or_an_input_error(moments, n):
    try:
        nodes, weights = moments_rule(tuple(moments), n)
    except InputError:
        return
    assert np.isfinite(nodes).all()
    assert (np.diff(nodes) > 0).all()
    assert weights.sum() == pytest.approx(1)
