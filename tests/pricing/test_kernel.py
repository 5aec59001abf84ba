"""The kernel against the payoff's own integral, and the laws that every price must keep."""

import mpmath as mp
import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

import rhw_xl as rhw
from benchmarks.bench_swaptions import MODEL, RATE, Peer
from rhw_xl.market.vols.conversion import MAX_NORMAL_VOL
from rhw_xl.pricing.kernel.bond_vols import BondVols
from rhw_xl.pricing.kernel.closed_form import value
from tests.support import DATA

DUAL = rhw.read_curve(DATA / "curve_dual.csv", fixed_frequency="1Y", float_frequency="6M")
CURVES = st.sampled_from(
    [
        0.03,
        -0.005,
        DUAL,
        rhw.read_curve(0.04, "2026-06-15", "USD-SOFR"),
        rhw.read_curve(DATA / "curve_dual.csv", "2026-06-15", "USD-LIBOR-3M"),
    ]
)
ETA, SD = st.floats(0.001, 0.02), st.floats(0.0, 0.5)
LAMBDA = st.floats(-0.2, 0.5)
MODELS = st.one_of(
    st.builds("eta={}; lambda={}".format, ETA, LAMBDA),
    st.builds("eta={}; lambda=normal({}, {}); nodes=7".format, ETA, LAMBDA, SD),
    st.builds("eta=gamma(3, {}); lambda={}".format, ETA, LAMBDA),
    st.builds("eta=normal({}, 0.004); lambda=normal({}, {}); rho=-0.5".format, ETA, LAMBDA, SD),
    st.builds("eta=steps(1: {}, 4: {}); lambda=uniform(-0.1, 0.3)".format, ETA, ETA),
    st.builds("eta=lognormal({}, {}); lambda=0.03; skew={}".format, ETA, SD, st.floats(-1, 1)),
)
OPTION = {
    "curve": CURVES,
    "model": MODELS,
    "expiry": st.floats(0, 30),
    "tenor": st.sampled_from([0.25, 1, 2.5, 10, 30]),
}
STRIKES = np.linspace(-0.06, 0.12, 37)


def exact(flows, spread):
    """The integral of the payoff's positive part, from every sign change on a fine grid."""
    z = np.arange(-spread[-1] - 45, 45, 0.01)
    signs = logsumexp(-0.5 * (z + spread[:, None]) ** 2, 0, flows[:, None], return_sign=True)[1]
    with mp.workdps(40):
        terms = [(mp.mpf(c), mp.mpf(s)) for c, s in zip(flows, spread, strict=True)]

        def root(low, high, sign):
            for _ in range(45):
                middle = (mp.mpf(low) + high) / 2
                below = sum(c * mp.npdf(middle + s) for c, s in terms) * sign > 0
                low, high = (middle, high) if below else (low, middle)
            return low

        changes = np.flatnonzero(signs[1:] != signs[:-1])
        edges = [-mp.inf, *(root(z[k], z[k + 1], signs[k]) for k in changes), mp.inf]
        pieces = zip(edges, edges[1:], [signs[0], *signs[changes + 1]], strict=False)
        total = sum(
            c
            * (mp.ncdf(b + s) - mp.ncdf(a + s) if a + s < 0 else mp.ncdf(-a - s) - mp.ncdf(-b - s))
            for a, b, sign in pieces
            if sign > 0
            for c, s in terms
        )
        return float(total), len(changes)


def one(flows, spread, **options):
    return value(flows[:, None], BondVols(spread[:, None, None], np.ones((1, 1))), **options)


def random_flows(seed):
    random = np.random.default_rng(seed)
    count = random.integers(2, 12)
    gaps = random.uniform(0.2, 1, count) * random.choice([0.003, 0.1, 1, 4, 12])
    if seed % 2:  # a swap on two curves
        flows = np.where(np.arange(count) % 2, random.uniform(0, 0.02), -random.uniform(-0.01, 0.1))
        flows[0], flows[-1] = 1.0, -random.uniform(0.7, 1)
    else:
        flows = random.normal(size=count)
    return flows * random.choice([-1, 1]), np.cumsum(gaps)


def test_any_flows_are_priced_exactly_however_many_roots_they_have():
    roots = []
    for flows, spread in map(random_flows, range(90)):
        expected, count = exact(flows, spread)
        assert one(flows, spread).price[0] == pytest.approx(expected, rel=1e-9, abs=1e-300)
        assert abs(one(flows, spread).price[0] - expected) < 2e-15 * np.abs(flows).sum()
        roots.append(count)
    assert {0, 1, 2, 3} <= set(roots)


@pytest.mark.parametrize("growth", [-0.25, -0.15, 0.1, 0.15])
def test_a_two_curve_swap_on_a_far_node_needs_no_full_search(growth, monkeypatch):
    quarters = np.arange(61)
    flows = np.where(quarters % 2, 4e-4, -5e-3)
    flows[0], flows[-1] = 1.0, -1.0
    flows *= np.exp(growth * quarters)
    spread = 0.15 * quarters
    monkeypatch.delattr("rhw_xl.pricing.kernel.boundary._search")
    monkeypatch.setattr("rhw_xl.pricing.kernel.boundary._QUICK_STEPS", 4)
    assert one(flows, spread).price[0] == pytest.approx(exact(flows, spread)[0], rel=1e-9)


@pytest.mark.parametrize("coupon", [0.01, 0.1])
@pytest.mark.parametrize("side", [1, -1])
def test_a_node_with_almost_no_vol_is_worth_its_swap_or_nothing(coupon, side, monkeypatch):
    flows = side * np.array([1, -coupon, -coupon, -0.9])
    monkeypatch.delattr("rhw_xl.pricing.kernel.boundary._search")
    valued = one(flows, 1e-6 * np.arange(4), scaled=True)
    assert valued.price[0] == pytest.approx(max(flows.sum(), 0), rel=1e-14, abs=0)


def test_a_far_root_counts_while_it_lies_among_the_bond_vols():
    flows = np.zeros(300)
    flows[[0, -1]] = 1, -0.5
    assert one(flows, 80.0 * np.arange(300)).price[0] == pytest.approx(1, rel=1e-14)
    assert one(-flows, 80.0 * np.arange(300)).price[0] == pytest.approx(0.5, rel=1e-14)


def test_rounding_hides_no_root_where_the_first_flows_are_negligible():
    flows = np.array(
        [-1.981e-6, -1.666e-4, 2.158, 1.134e-8, 2.539e-4, -0.1354, -8.602e-6, 2.274e-9]
    )
    spread = np.array([0, 0.173, 1.451, 2.197, 3.187, 3.929, 5.612, 5.875])
    assert one(flows, spread).price[0] == pytest.approx(exact(flows, spread)[0], rel=1e-9)


@pytest.mark.parametrize("flow", [2.0, -2.0])
def test_a_single_flow_is_taken_if_it_is_positive(flow):
    assert one(np.array([flow]), np.zeros(1)).price[0] == max(flow, 0)


@pytest.mark.parametrize("seed", range(30))
def test_derivatives_match_differences(seed):
    flows, spread = random_flows(seed)
    move, step = np.random.default_rng(seed).normal(size=len(flows)) * flows, 1e-5
    valued = one(flows, spread)
    up, down = (one(flows + h * move, spread) for h in (step, -step))
    slope = valued.flow_gradient()[:, 0] @ move
    assert slope == pytest.approx((up.price - down.price)[0] / (2 * step), rel=1e-5, abs=1e-8)
    bend = (up.flow_gradient() - down.flow_gradient())[:, 0] @ move / (2 * step)
    assert valued.curvature(move[:, None])[0] == pytest.approx(bend, rel=1e-3, abs=1e-6)
    wider = (one(flows, spread * (1 + step)).price - one(flows, spread * (1 - step)).price)[0]
    along = valued.along(BondVols(spread[:, None, None], np.zeros((1, 1))))[0]
    assert along == pytest.approx(wider / (2 * step), rel=1e-5, abs=1e-8)


@pytest.mark.parametrize("deviations", [5, 20, 40, 300])
@pytest.mark.parametrize("side", [1, -1])
def test_log_prices_survive_underflow(deviations, side):
    spread = 0.002
    flows = side * np.array([np.exp(-side * deviations * spread), -1.0])
    with mp.workdps(60):
        z = -mp.log(-mp.mpf(flows[0]) / flows[1]) / spread - mp.mpf(spread) / 2
        expected = mp.log(flows[0] * mp.ncdf(-side * z) + flows[1] * mp.ncdf(-side * (z + spread)))
    found = one(flows, np.array([0.0, spread]), scaled=True).log_price()[0]
    assert found == pytest.approx(float(expected), rel=1e-10)


def test_prices_agree_with_quantlibs_jamshidian_engine():
    before = ql.Settings.instance().evaluationDate
    peer = Peer()
    cases = [(expiry, strike) for expiry in (1, 5, 20) for strike in (0.01, 0.03, 0.06)]
    expected = [peer.price(peer.build(*case)) for case in cases]
    ql.Settings.instance().evaluationDate = before
    expiry, strike = np.transpose(cases)
    assert rhw.swaption(RATE, MODEL, expiry, 10, strike) == pytest.approx(expected, abs=5e-8)


@given(**OPTION)
def test_parity_and_convexity_in_strike(curve, model, expiry, tenor):
    payer, receiver = rhw.swaption(curve, model, expiry, tenor, STRIKES, [["P"], ["R"]])
    annuity = rhw.annuity(curve, expiry, tenor)
    swap = annuity * (rhw.forward(curve, expiry, tenor) - STRIKES)
    assert payer - receiver == pytest.approx(swap, abs=1e-13)
    assert (payer >= np.maximum(swap, 0) - 1e-13).all()
    assert (np.diff(payer) <= 1e-13).all()
    assert (np.diff(payer, 2) >= -1e-13).all()


@given(**OPTION | {"expiry": st.floats(0.1, 30)})
def test_the_implied_vol_gives_the_price_back(curve, model, expiry, tenor):
    strikes = ["ATM-200", "ATM", "ATM+75"]
    vols = rhw.implied_vol(curve, model, expiry, tenor, strikes)
    if vols.max() < MAX_NORMAL_VOL:  # a larger one is refused as input
        back = rhw.vol_to_price(curve, vols, expiry, tenor, strikes)
        prices = rhw.swaption(curve, model, expiry, tenor, strikes)
        assert back == pytest.approx(prices, rel=1e-11, abs=1e-14)


@given(CURVES, ETA, SD, LAMBDA)
def test_no_skew_is_the_random_eta_model(curve, eta, sd, reversion):
    plain = f"eta=lognormal({eta}, {sd}); lambda={reversion}; nodes=15"
    tilted = rhw.swaption(curve, f"{plain}; skew=0", 3, 7, STRIKES)
    assert tilted == pytest.approx(rhw.swaption(curve, plain, 3, 7, STRIKES), abs=1e-14)


def test_lambda_passes_smoothly_through_ho_lee():
    lambdas = np.array([sign * 10.0**-k for k in range(4, 13) for sign in (1, -1)])
    price = rhw.swaption(0.03, [f"eta=0.01; lambda={x}" for x in lambdas], 5, 10, 0.035)
    times = np.arange(5.0, 16.0)
    flows = np.exp(-0.03 * times) * np.array([1, *[-0.035] * 9, -1.035])
    ho_lee = exact(flows, 0.01 * np.sqrt(5) * (times - 5))[0]
    assert rhw.swaption(0.03, "eta=0.01; lambda=0", 5, 10, 0.035) == pytest.approx(
        ho_lee, abs=1e-15
    )
    slope = (price[0] - price[1]) / 2e-4
    assert (
        np.abs(price - ho_lee - slope * lambdas) <= 5 * lambdas**2 + 1e-6 * np.abs(lambdas) + 1e-15
    ).all()


@pytest.mark.parametrize("reversion", [-3.0, -0.05, 0.05, 40.0])
def test_negative_rates_and_strike_on_a_long_swap(reversion):
    model = f"eta=0.006; lambda={reversion}"
    payer, receiver = rhw.swaption(-0.005, model, 5, 30, -0.01, ["payer", "receiver"])
    times = np.arange(5.0, 36.0)
    flows = np.exp(0.005 * times) * np.array([1, *[0.01] * 29, -0.99])
    assert payer - receiver == pytest.approx(flows.sum(), abs=1e-14)
    if reversion < -1:  # bonds so volatile that each flow is had or not by itself
        assert payer == pytest.approx(flows[:-1].sum(), abs=1e-14)
    else:
        spread = 0.006 * np.sqrt(-np.expm1(-10 * reversion) / (2 * reversion))
        spread = spread * -np.expm1(-reversion * (times - 5)) / reversion
        assert receiver == pytest.approx(exact(-flows, spread)[0], abs=1e-14)


def test_a_batch_prices_each_option_as_it_would_alone():
    random = np.random.default_rng(3)
    expiry, tenor = random.choice([0.5, 1, 7.3], 9000), random.choice([1, 2.5, 10], 9000)
    expiry[::2] = random.uniform(0, 20, 4500)
    strike, model = random.uniform(-0.01, 0.07, 9000), "eta=0.009; lambda=normal(0.1, 0.2)"
    together = rhw.swaption(DUAL, model, expiry, tenor, strike)
    for k in random.integers(9000, size=25):
        alone = rhw.swaption(DUAL, model, expiry[k], tenor[k], strike[k])
        assert together[k] == pytest.approx(alone, rel=1e-11, abs=1e-14)
