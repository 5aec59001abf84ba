"""Bond options, caps and floors, as arrays."""

from rhw_xl.api.types import CurveLike, ModelLike, Values
from rhw_xl.arrays import Floats
from rhw_xl.formulas import products


def bond_option(
    curve: CurveLike,
    model: ModelLike,
    expiry: Values,
    maturity: Values,
    strike: Values,
    kind: Values = "call",
    notional: Values = 1.0,
) -> Floats:
    """Present values of European calls or puts on zero-coupon bonds.

    `maturity` is counted from today. `strike` is a price for a face value of 1, or `ATM`.
    """
    terms = {"expiry": expiry, "maturity": maturity, "strike": strike, "kind": kind}
    return products.bond_option(curve, model, **terms, notional=notional).array()


def cap_floor(
    curve: CurveLike,
    model: ModelLike,
    start: Values,
    tenor: Values,
    strike: Values = "ATM",
    kind: Values = "cap",
    notional: Values = 1.0,
) -> Floats:
    """Present values of caps or floors, on the floating periods whose rates are not yet fixed.

    Accrual begins the spot lag after `start`. ATM is the forward swap rate of the periods kept.
    """
    terms = {"start": start, "tenor": tenor, "strike": strike, "kind": kind}
    return products.cap_floor(curve, model, **terms, notional=notional).array()
