"""The days on which each financial centre is closed."""

import datetime as dt
from functools import lru_cache

_MARKETS = {
    "us-government": "USGS",
    "new-york": "USNY",
    "target": "ECB",
    "london": "XLON",
    "tokyo": "XJPX",
    "zurich": "XSWX",
}


@lru_cache(maxsize=32)
def closed_days(calendar: str, first_year: int, last_year: int) -> frozenset[dt.date]:
    """The holidays of a calendar in those years. Weekends may or may not be among them."""
    if calendar == "weekends":
        return frozenset()
    import holidays

    market = type(holidays.financial_holidays(_MARKETS[calendar]))
    # The library stops at 2100, but its rules hold as well after that as before.
    extended = type(market.__name__, (market,), {"end_year": last_year})
    return frozenset(extended(years=range(first_year, last_year + 1)))
