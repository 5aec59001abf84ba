"""Discount factors, forwards, swaption prices and vols, as arrays."""

from rhw_xl.api.types import CurveLike, ModelLike, Values
from rhw_xl.arrays import Floats
from rhw_xl.formulas import swaptions


def discount(curve: CurveLike, maturity: Values) -> Floats:
    """Discount factors."""
    return swaptions.discount(curve, maturity).array()


def forward(curve: CurveLike, expiry: Values, tenor: Values) -> Floats:
    """Forward swap rates."""
    return swaptions.forward(curve, expiry, tenor).array()


def annuity(curve: CurveLike, expiry: Values, tenor: Values) -> Floats:
    """Present values of the fixed leg, for a rate of 1 on a notional of 1."""
    return swaptions.annuity(curve, expiry, tenor).array()


def swaption(
    curve: CurveLike,
    model: ModelLike,
    expiry: Values,
    tenor: Values,
    strike: Values = "ATM",
    side: Values = "payer",
    notional: Values = 1.0,
) -> Floats:
    """Present values of physically settled European swaptions."""
    terms = {"expiry": expiry, "tenor": tenor, "strike": strike, "side": side}
    return swaptions.swaption(curve, model, **terms, notional=notional).array()


def implied_vol(
    curve: CurveLike,
    model: ModelLike,
    expiry: Values,
    tenor: Values,
    strike: Values = "ATM",
    quoting: Values = "normal",
    shift: Values = 0.0,
) -> Floats:
    """The model's implied vols, normal or shifted lognormal, as decimals."""
    terms = {"expiry": expiry, "tenor": tenor, "strike": strike}
    return swaptions.implied_vol(curve, model, **terms, quoting=quoting, shift=shift).array()


def vol_to_price(
    curve: CurveLike,
    vol: Values,
    expiry: Values,
    tenor: Values,
    strike: Values = "ATM",
    side: Values = "payer",
    quoting: Values = "normal",
    shift: Values = 0.0,
) -> Floats:
    """Bachelier or shifted Black prices on a notional of 1."""
    terms = {"expiry": expiry, "tenor": tenor, "strike": strike, "side": side}
    return swaptions.vol_to_price(curve, vol=vol, **terms, quoting=quoting, shift=shift).array()


def price_to_vol(
    curve: CurveLike,
    price: Values,
    expiry: Values,
    tenor: Values,
    strike: Values = "ATM",
    side: Values = "payer",
    quoting: Values = "normal",
    shift: Values = 0.0,
) -> Floats:
    """The Bachelier or shifted Black vols that give these prices on a notional of 1."""
    terms = {"expiry": expiry, "tenor": tenor, "strike": strike, "side": side}
    return swaptions.price_to_vol(curve, price=price, **terms, quoting=quoting, shift=shift).array()
