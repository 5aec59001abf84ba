"""The worksheet functions, as plain Python: cells in, cells out, and never an exception."""

from rhw_xl.udfs.dynamics import (
    RHW_BOND,
    RHW_CHF,
    RHW_CONVERGENCE,
    RHW_DENSITY,
    RHW_DRIFT,
    RHW_LOCALVOL,
    RHW_PATHS,
)
from rhw_xl.udfs.inputs import RHW_CURVE, RHW_QUOTES
from rhw_xl.udfs.macro import RHW_CALIBRATE
from rhw_xl.udfs.models import RHW_DIST, RHW_FIT, RHW_MODEL, RHW_NODES, RHW_VEGA, RHW_VERSION
from rhw_xl.udfs.pricing import (
    RHW_ANNUITY,
    RHW_DISCOUNT,
    RHW_FORWARD,
    RHW_IMPLIEDVOL,
    RHW_PRICETOVOL,
    RHW_SWAPTION,
    RHW_VOLTOPRICE,
)
from rhw_xl.udfs.products import RHW_BONDOPTION, RHW_CAPFLOOR
from rhw_xl.udfs.risk import RHW_DELTA, RHW_GREEKS, RHW_PORTFOLIO
from rhw_xl.udfs.state import RHW_FINGERPRINT, RHW_WHY

__all__ = [
    "RHW_ANNUITY",
    "RHW_BOND",
    "RHW_BONDOPTION",
    "RHW_CALIBRATE",
    "RHW_CAPFLOOR",
    "RHW_CHF",
    "RHW_CONVERGENCE",
    "RHW_CURVE",
    "RHW_DELTA",
    "RHW_DENSITY",
    "RHW_DISCOUNT",
    "RHW_DIST",
    "RHW_DRIFT",
    "RHW_FINGERPRINT",
    "RHW_FIT",
    "RHW_FORWARD",
    "RHW_GREEKS",
    "RHW_IMPLIEDVOL",
    "RHW_LOCALVOL",
    "RHW_MODEL",
    "RHW_NODES",
    "RHW_PATHS",
    "RHW_PORTFOLIO",
    "RHW_PRICETOVOL",
    "RHW_QUOTES",
    "RHW_SWAPTION",
    "RHW_VEGA",
    "RHW_VERSION",
    "RHW_VOLTOPRICE",
    "RHW_WHY",
]
