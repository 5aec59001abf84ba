"""Swaption smiles with the randomized Hull-White model.

The names below and the worksheet functions in `rhw_xl.udfs` are the public interface. Every other
module is internal. Arguments broadcast as in NumPy, and one value in gives one float out.
"""

from rhw_xl.api.dynamics import (
    Estimate,
    bond,
    characteristic_function,
    convergence,
    density,
    drift,
    local_vol,
    monte_carlo,
    simulate,
)
from rhw_xl.api.fitting import Fit, fit, vega_buckets
from rhw_xl.api.inputs import read_curve, read_quotes
from rhw_xl.api.plots import plot_fit, plot_smile, plot_surface
from rhw_xl.api.pricing import (
    annuity,
    discount,
    forward,
    implied_vol,
    price_to_vol,
    swaption,
    vol_to_price,
)
from rhw_xl.api.products import bond_option, cap_floor
from rhw_xl.api.risk import delta_ladder, greeks, portfolio
from rhw_xl.errors import InputError, MissingDataError, NoSolutionError, RhwError
from rhw_xl.market.curve import Curve
from rhw_xl.market.quotes import Quotes
from rhw_xl.model.model import Model, Steps
from rhw_xl.model.randomizers import Distribution
from rhw_xl.model.simulation import Paths
from rhw_xl.model.text import parse_model
from rhw_xl.version import __version__

__all__ = [
    "Curve",
    "Distribution",
    "Estimate",
    "Fit",
    "InputError",
    "MissingDataError",
    "Model",
    "NoSolutionError",
    "Paths",
    "Quotes",
    "RhwError",
    "Steps",
    "__version__",
    "annuity",
    "bond",
    "bond_option",
    "cap_floor",
    "characteristic_function",
    "convergence",
    "delta_ladder",
    "density",
    "discount",
    "drift",
    "fit",
    "forward",
    "greeks",
    "implied_vol",
    "local_vol",
    "monte_carlo",
    "parse_model",
    "plot_fit",
    "plot_smile",
    "plot_surface",
    "portfolio",
    "price_to_vol",
    "read_curve",
    "read_quotes",
    "simulate",
    "swaption",
    "vega_buckets",
    "vol_to_price",
]
