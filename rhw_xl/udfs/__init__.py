"""The worksheet functions, as plain Python: cells in, cells out, and never an exception."""

from rhw_xl.udfs.inputs import RHW_CURVE, RHW_QUOTES
from rhw_xl.udfs.macro import RHW_CALIBRATE, RHW_FINGERPRINT, RHW_WHY
from rhw_xl.udfs.models import RHW_DIST, RHW_FIT, RHW_MODEL, RHW_NODES, RHW_VERSION
from rhw_xl.udfs.pricing import (
    RHW_ANNUITY,
    RHW_DISCOUNT,
    RHW_FORWARD,
    RHW_IMPLIEDVOL,
    RHW_PRICETOVOL,
    RHW_SWAPTION,
    RHW_VOLTOPRICE,
)

__all__ = [
    "RHW_ANNUITY",
    "RHW_CALIBRATE",
    "RHW_CURVE",
    "RHW_DISCOUNT",
    "RHW_DIST",
    "RHW_FINGERPRINT",
    "RHW_FIT",
    "RHW_FORWARD",
    "RHW_IMPLIEDVOL",
    "RHW_MODEL",
    "RHW_NODES",
    "RHW_PRICETOVOL",
    "RHW_QUOTES",
    "RHW_SWAPTION",
    "RHW_VERSION",
    "RHW_VOLTOPRICE",
    "RHW_WHY",
]
