"""Swaption vol quotes."""

from dataclasses import dataclass
from typing import Literal

from rhw_xl.arrays import Floats
from rhw_xl.keywords import keyword
from rhw_xl.market.strikes import Strikes
from rhw_xl.market.terms import Terms

Quoting = Literal["normal", "lognormal"]

_QUOTINGS: dict[str, Quoting] = {
    "normal": "normal",
    "lognormal": "lognormal",
    "black": "lognormal",
    "bachelier": "normal",
}


def parse_quoting(name: str, value: object) -> Quoting:
    """Read `normal` or `lognormal`, or an alias of either."""
    return keyword(name, value, _QUOTINGS)


@dataclass(frozen=True, eq=False)
class Quotes:
    """Vol quotes in decimals, one element a quote. `shift` applies to lognormal vols."""

    expiry: Terms
    tenor: Terms
    strike: Strikes
    vol: Floats
    weight: Floats
    quoting: Quoting = "normal"
    shift: float = 0.0

    def __len__(self) -> int:
        return len(self.vol)
