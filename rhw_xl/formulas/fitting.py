"""Calibration from raw arguments."""

from rhw_xl.calibration.fit import Calibration, calibrate
from rhw_xl.calibration.settings import read_settings
from rhw_xl.errors import InputError
from rhw_xl.tables.cells import Cells, single
from rhw_xl.tables.curves import read_curve
from rhw_xl.tables.options import read_options
from rhw_xl.tables.quotes import QUOTE_OPTIONS, read_quotes
from rhw_xl.tables.table import setting_key


def fit(
    curve: Cells, quotes: Cells, family: Cells, options: Cells, atm: Cells = None
) -> Calibration:
    """Fit a family. `options` holds the fit's own, and those for reading the quotes."""
    market = read_curve(curve)
    given = {setting_key(key): value for key, value in read_options(options).items()}
    reading = {key: given.pop(key) for key in QUOTE_OPTIONS if key in given}
    name = single("family", family)
    if "family" in given:
        if name is not None:
            raise InputError("family is given both as an argument and as an option: keep one")
        name = given.pop("family")
    settings = read_settings(name, given, ("quoting", "shift", "unit"))
    return calibrate(market, read_quotes(quotes, atm, reading), settings)
