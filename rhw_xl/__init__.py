"""Swaption smiles with the randomized Hull-White model.

The names below and the worksheet functions in `rhw_xl.udfs` are the public interface. Every other
module is internal. Arguments broadcast as in NumPy, and one value in gives one float out.
"""

from rhw_xl.api.fitting import Fit, fit
from rhw_xl.api.inputs import read_curve, read_quotes
from rhw_xl.api.pricing import (
    annuity,
    discount,
    forward,
    implied_vol,
    price_to_vol,
    swaption,
    vol_to_price,
)
from rhw_xl.errors import InputError, MissingDataError, NoSolutionError, RhwError
from rhw_xl.market.curve import Curve
from rhw_xl.market.quotes import Quotes
from rhw_xl.model.model import Model, Steps
from rhw_xl.model.randomizers import Distribution
from rhw_xl.model.text import parse_model
from rhw_xl.version import __version__

__all__ = [
    "Curve",
    "Distribution",
    "Fit",
    "InputError",
    "MissingDataError",
    "Model",
    "NoSolutionError",
    "Quotes",
    "RhwError",
    "Steps",
    "__version__",
    "annuity",
    "discount",
    "fit",
    "forward",
    "implied_vol",
    "parse_model",
    "price_to_vol",
    "read_curve",
    "read_quotes",
    "swaption",
    "vol_to_price",
]
