"""Decimals, percent and basis points, converted so that 108.9 bp is the same double as 0.01089."""

import math
import statistics
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from rhw_xl.errors import InputError
from rhw_xl.keywords import keyword, number
from rhw_xl.tables.cells import Cell
from rhw_xl.tables.table import Table

POWERS = {"decimal": 0, "percent": -2, "bp": -4}

_UNITS = {
    **{unit: unit for unit in POWERS},
    "%": "percent",
    "pct": "percent",
    "bps": "bp",
    "basis points": "bp",
    "decimals": "decimal",
}
_FLAGS = {"true": True, "false": False, "yes": True, "no": False}


class Figure(NamedTuple):
    """A cell's number: a decimal if the cell carried its own unit, and else `bare`."""

    value: float
    bare: bool


NO_FIGURE = Figure(math.nan, False)


def read_figure(name: str, cell: Cell) -> Figure:
    """Read `108.9`, `1.089%` or `108.9bp`."""
    if type(cell) is float and math.isfinite(cell):
        return Figure(cell, True)
    return Figure(number(name, cell), not str(cell).lower().endswith(("%", "bp", "bps")))


def parse_unit(name: str, value: object) -> str:
    """Read `decimal`, `percent` or `bp`."""
    return keyword(name, value, _UNITS)


def parse_flag(name: str, value: object) -> bool:
    """Read `true` or `false`."""
    if isinstance(value, float) and value in (0, 1):
        return bool(value)
    return keyword(name, value, _FLAGS)


def exact(value: float) -> Decimal:
    """A double as the short decimal that was typed for it."""
    return Decimal(repr(value))


def scaled(value: float, unit: str) -> float:
    """A number in that unit, as a decimal."""
    return value if unit == "decimal" else float(exact(value).scaleb(POWERS[unit]))


def read_mids(table: Table, read: Callable[[str, Cell], Figure] = read_figure) -> list[Figure]:
    """Halfway between the bid and ask columns. A row with neither has no figure."""
    bids, asks = (table.read(side, read, NO_FIGURE) for side in ("bid", "ask"))
    typical = statistics.median([abs(ask.value) for ask in asks if ask is not NO_FIGURE] or [0])
    mids = []
    for row, (bid, ask) in enumerate(zip(bids, asks, strict=True)):
        # Feeds write 0 for a side that is absent. A true 0 is never far from the other side.
        far = abs(bid.value - ask.value) > 0.5 * typical
        if (bid is NO_FIGURE) != (ask is NO_FIGURE) or (far and 0 in (bid.value, ask.value)):
            raise InputError(f"{table.where(row)} has only one of bid and ask: give both")
        if bid.bare != ask.bare:
            raise InputError(f"{table.where(row)} has bid and ask in different units: use one")
        mid = float((exact(bid.value) + exact(ask.value)) / 2)
        mids.append(NO_FIGURE if bid is NO_FIGURE else Figure(mid, bid.bare))
    return mids
