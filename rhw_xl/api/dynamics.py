"""The short rate's law and paths, Monte Carlo prices, and the error of the Gauss rule.

All but `convergence` refuse a model with skew, which describes one expiry only.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhw_xl.api.types import CurveLike, ModelLike, Values, frame
from rhw_xl.arrays import Floats
from rhw_xl.errors import InputError
from rhw_xl.formulas import short_rate, simulation
from rhw_xl.formulas.convergence import convergence_rows
from rhw_xl.formulas.defaults import SEED, STEPS
from rhw_xl.model.simulation import Paths

if TYPE_CHECKING:
    import pandas as pd


class Estimate(NamedTuple):
    """Monte Carlo prices, and the standard error of each."""

    price: Floats
    standard_error: Floats


def bond(
    curve: CurveLike,
    model: ModelLike,
    time: Values,
    maturity: Values,
    rate: Values,
    *,
    per_node: bool = False,
) -> Floats:
    """Zero-coupon bond prices at a future `time`: the weighted sum of the nodes' prices.

    `maturity` counts from today. With `per_node`, the first axis of `rate` holds a short rate for
    each node, in the order of RHW_NODES.
    """
    rates = list(np.atleast_1d(np.asarray(rate))) if per_node else [rate]
    return short_rate.bond(curve, model, time, maturity, rates, per_node=per_node).array()


def density(curve: CurveLike, model: ModelLike, time: Values, rate: Values) -> Floats:
    """The risk-neutral density of the short rate at a time after today."""
    return short_rate.density(curve, model, time, rate).array()


def characteristic_function(
    curve: CurveLike, model: ModelLike, time: Values, u: Values
) -> NDArray[np.complex128]:
    """E[exp(-integral of r + i u r(time))], for real `u`."""
    real, imaginary = short_rate.characteristic_function(curve, model, time, u)
    return real.array() + np.complex128(1j) * imaginary.array()


def local_vol(curve: CurveLike, model: ModelLike, time: Values, rate: Values) -> Floats:
    """The normal vol of the one-factor diffusion that has the model's short-rate density."""
    return short_rate.local_vol(curve, model, time, rate).array()


def drift(curve: CurveLike, model: ModelLike, time: Values, rate: Values) -> Floats:
    """That diffusion's drift. It leaves out the forward rate's jumps at the curve's pillars."""
    return short_rate.drift(curve, model, time, rate).array()


def simulate(
    curve: CurveLike,
    model: ModelLike,
    horizon: Values,
    paths: int = 10_000,
    steps: int = STEPS,
    *,
    seed: int = SEED,
    scheme: str = "mixture",
) -> Paths:
    """Short rates and discount factors at equal steps from today to the horizon.

    `mixture` draws each path's node once, and is exact at any number of steps. `local` runs the
    paper's one-factor diffusion. The rates are those of RHW_PATHS with the same arguments.
    """
    options = {"seed": seed, "scheme": scheme}
    return simulation.simulate(curve, model, horizon, paths, steps, options)


def monte_carlo(
    curve: CurveLike,
    model: ModelLike,
    expiry: Values,
    tenor: Values | None = None,
    strike: Values | None = None,
    side: Values | None = None,
    notional: Values = 1.0,
    *,
    paths: int = 100_000,
    steps: int = STEPS,
    seed: int = SEED,
    scheme: str = "mixture",
) -> Estimate:
    """Simulated prices of swaptions or, with no `tenor`, of zero-coupon bonds that pay at `expiry`.

    `strike` and `side` default to an ATM payer. One set of paths serves every price, a batch at a
    time, so memory does not grow with `paths`. Only `local` uses `steps`: it takes at least that
    many to each date. A price that rests on paths too rare to draw raises `NoSolutionError`.
    """
    terms: dict[str, object] = {"expiry": expiry, "notional": notional}
    if tenor is not None:
        terms |= {"tenor": tenor, "strike": strike, "side": side}
    elif strike is not None or side is not None:
        raise InputError("strike and side need a tenor: give one, or drop them to price bonds")
    options = {"seed": seed, "scheme": scheme}
    price, error = simulation.monte_carlo(curve, model, paths, steps, options, **terms)
    return Estimate(price.array(), error.array())


def convergence(
    curve: CurveLike, model: ModelLike, expiry: Values, tenor: Values, strike: Values = "ATM"
) -> "pd.DataFrame":
    """One payer swaption at each node count: the table of RHW_CONVERGENCE.

    `reference` is the price under the continuous randomizer, by adaptive quadrature, and
    `error_bp` is the distance from it in bp of normal vol.
    """
    table = frame(convergence_rows(curve, model, expiry=expiry, tenor=tenor, strike=strike))
    return table.astype({name: int for name in table.columns if name.endswith("nodes")})
