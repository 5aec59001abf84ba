"""Data that many tests share."""

import csv
import os
from pathlib import Path

import pytest

DATA = Path(__file__).parent / "data"

# Valuation date, convention and quoting of each real market under RHW_MARKETS.
MARKETS = {
    "usd_sofr_2024-03-19": ("2024-03-19", "USD-SOFR", "normal"),
    "usd_libor_2022-08-29": ("2022-08-29", "USD-LIBOR-3M", "normal"),
    "eur_dual_2025-09-30": ("2025-09-30", "EUR-EURIBOR-6M", "normal"),
    "eur_negative_2016-02-29": ("2016-02-29", "EUR-EURIBOR-6M", "normal"),
    "eur_lognormal_2012-11-14": ("2012-11-14", "EUR-EURIBOR-6M", "lognormal"),
}


def market_folder(name):
    root = os.environ.get("RHW_MARKETS")
    if not root or not (Path(root) / name).is_dir():
        pytest.skip("the real markets are other people's data: set RHW_MARKETS to their folder")
    return Path(root) / name


def as_cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def csv_range(path):
    """A CSV file as Excel would hand it over: rows of floats, text and None."""
    with Path(path).open(newline="", encoding="utf-8") as file:
        return [[as_cell(text) for text in row] for row in csv.reader(file)]


def records(rows):
    """A table with a header as one dict a row."""
    assert isinstance(rows, list), rows
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def reference(name):
    """The rows of a reference file, with any curve file that they name read in."""
    rows = records(csv_range(DATA / name))
    for row in rows:
        if isinstance(row.get("curve"), str):
            row["curve"] = csv_range(DATA / row["curve"])
    return rows


def market_curve(name):
    """A real market's discount factors as a range, under its settings rows."""
    valuation, convention, _ = MARKETS[name]
    table = csv_range(market_folder(name) / "curve.csv")
    blanks = [None] * (len(table[0]) - 2)
    return [["valuation", valuation, *blanks], ["convention", convention, *blanks], *table]
