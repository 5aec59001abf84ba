"""The `trades` argument: a table in which each row stands or fails alone.

Other tables are refused at their first bad cell, and their rows without figures are notes. Here
such a row is a trade that must not go missing, and an id such as 1e5 is not a number. So only the
header is found as theirs is, and the columns are read as ranges are.
"""

import datetime as dt
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rhw_xl.arrays import Ints
from rhw_xl.errors import InputError, shown
from rhw_xl.keywords import folded
from rhw_xl.limits import check_limit
from rhw_xl.outcome import Failures
from rhw_xl.pricing.book import Trades
from rhw_xl.pricing.swaptions import Swaptions
from rhw_xl.tables.arguments import sign_reader
from rhw_xl.tables.broadcast import broadcast
from rhw_xl.tables.cells import Cell, Cells, Rows, error_name, is_blank, shortened
from rhw_xl.tables.files import read_sheets
from rhw_xl.tables.headers import read_header
from rhw_xl.tables.sources import collector_paused, is_frame, read_tables, rows_of
from rhw_xl.tables.spelling import respell, spells_value
from rhw_xl.tables.table import Layout, Table, is_figure, plainly
from rhw_xl.tables.units import scaled

MAX_TRADES = 1_000_000

_LAYOUT = Layout(
    columns={
        "id": "trade, trade id, trade ref, trade no, trade number, deal, deal id, ref, reference",
        "product": "instrument, product type, trade type",
        "expiry": "expiries, expiry date, option expiry, exercise date",
        "tenor": "tenors, swap tenor",
        "strike": "strikes, strike rate",
        "side": "pay rec, pay receive, payer receiver",
        "notional": "notionals, nominal, notional amount",
    },
    required=(("expiry",), ("tenor",), ("strike",), ("notional",), ("side", "product")),
    example="expiry, tenor, strike, side, notional, and if you like id and product",
    limit=MAX_TRADES,
    past_limit="split the book",
)
_TERMS = ("product", "expiry", "tenor", "strike", "side", "notional")
_PRODUCT = sign_reader({"swaption": 0, "cap": 1, "floor": -1})
_UNITS = {"expiry": "Y", "tenor": "Y", "strike": "percent"}
_TITLE_ROWS = 1000
_FRAME_CELLS = 1 << 20  # turned into rows at a time
_REMARK = re.compile(r"(grand |sub ?)?totals?\b|(notes?|source):|#+ |//|[-=_ ]+$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Book:
    """A table of trades, read. `failures` holds the rows that could not be."""

    trades: Trades
    failures: Failures
    ids: list[Cell]  # as given, or 1, 2, ... if the table has none
    places: Ints  # each trade's row in its source, from 1
    header_place: int


def read_trades(source: Cells) -> Book:
    """The trades in a range, a DataFrame or a file. Blank rows, totals and notes are skipped."""
    if isinstance(source, Book):
        return replace(source, failures=_copy(source.failures, np.arange(len(source.ids))))
    with collector_paused():
        table, rows = _located(source)
        _fill(table, rows)
        return _book(table)


def _located(source: Cells) -> tuple[Table, Rows]:
    sheets = read_sheets(Path(source)) if isinstance(source, os.PathLike) else {"": _rows(source)}
    found = {title: table for title, rows in sheets.items() if (table := _header(rows))}
    if len(found) > 1:
        titles = shown(", ".join(found), 80)
        raise InputError(f"trades are on several sheets ({titles}): keep one, or hide the others")
    if not found:
        read_tables("trades", next(iter(sheets.values()))[:_TITLE_ROWS], _LAYOUT)  # says why
        raise InputError(f"trades has no header: head its columns {_LAYOUT.example}")
    ((title, table),) = found.items()
    return table, sheets[title]


def _rows(source: Cells) -> Rows:
    if not is_frame(source):
        return rows_of(source)
    check_limit(len(source), MAX_TRADES, "trades", _LAYOUT.past_limit)
    rows, step = rows_of(source.iloc[:0]), max(1, _FRAME_CELLS // max(1, len(source.columns)))
    for first in range(0, len(source), step):
        rows += rows_of(source.iloc[first : first + step])[1:]
    return rows


def _header(rows: Rows, first: int = 1) -> Table | None:
    for place, row in enumerate(rows[:_TITLE_ROWS], first):
        words = [cell.strip() or None if isinstance(cell, str) else cell for cell in row]
        if table := read_header("trades", place, words, _LAYOUT, None, after_gap=True):
            return table
    return None


def _fill(table: Table, rows: Rows) -> None:
    """Take every row under the header that has anything in a trade's columns."""
    used, width = sorted(table.columns.values()), len(table.header)
    expiry, tenor = table.columns["expiry"], table.columns["tenor"]
    for place, row in enumerate(rows, 1):
        if len(row) < width:
            row = row + [None] * (width - len(row))
        if place < table.header_place and is_figure(row[expiry]) and is_figure(row[tenor]):
            raise InputError(
                f"trades row {place} looks like a trade, but is above the header in row "
                f"{table.header_place}: move it down, or delete it"
            )
        if place > table.header_place and (
            (row[expiry] and row[tenor]) or not all(is_blank(row[k]) for k in used)
        ):
            table.rows.append(row)
            table.places.append(place)
    check_limit(len(table.rows), MAX_TRADES, "trades", _LAYOUT.past_limit)


def _book(table: Table) -> Book:
    # Spare elements keep a book of one trade or none from being read as single values.
    columns = {name: [*cells, None, None] for name, cells in _columns(table).items()}
    batch = broadcast({"product": _PRODUCT}, **columns)
    failures = batch.failures
    kept = np.ones(len(table.rows), dtype=bool)
    for row in np.flatnonzero(~failures.ok[:-2]).tolist():
        kept[row] = not _is_remark(table, row)
    _check_other_cells(table, batch.numbers("notional").tolist(), failures)
    rows = kept.nonzero()[0]
    part, places = batch.part(rows), np.array(table.places, dtype=np.int64)[rows]
    given = table.cells("id")
    named = "id" in table.columns
    ids = [_id(given[row]) for row in rows.tolist()] if named else list(range(1, len(rows) + 1))

    def name(index: int) -> str:
        label = f" {shown(ids[index], 30)}" if named and ids[index] != "" else ""
        return f"trade{label} in row {places[index]}"

    product = part.numbers("product")
    sign = np.where(product == 0, part.numbers("side"), product)
    options = Swaptions(part.terms("expiry"), part.terms("tenor"), part.strikes(), sign)
    trades = Trades(options, product != 0, part.numbers("notional"), name)
    return Book(trades, _copy(failures, rows), ids, places, table.header_place)


def _columns(table: Table) -> dict[str, list[Cell]]:
    """The cells of each term, with text read as the number or date that it spells."""
    columns = dict(zip(_TERMS, respell([table.cells(name) for name in _TERMS], {}), strict=True))
    for name, heading in table.headings.items():
        if name != "id" and heading.unit not in (None, "decimal", _UNITS.get(name)):
            raise InputError(
                f"trades has the heading {shown(table.header[table.columns[name]])}, whose unit "
                f"is not read: give each {name} in full, under the heading {name}"
            )
    if table.headings["strike"].unit == "percent":
        columns["strike"] = [
            scaled(float(cell), "percent") if type(cell) in (int, float) else cell
            for cell in columns["strike"]
        ]
    pairs = zip(columns["product"], columns["side"], strict=True)
    columns["side"] = ["payer" if s is None and _is(p, "cap", "floor") else s for p, s in pairs]
    columns["product"] = ["swaption" if cell is None else cell for cell in columns["product"]]
    return columns


def _is(cell: Cell, *words: str) -> bool:
    return isinstance(cell, str) and cell.strip().lower() in words


def _is_remark(table: Table, index: int) -> bool:
    """Whether a row that reads as no trade says that it is none: a total, a note, the header."""
    row = table.rows[index]
    if any(is_figure(row[table.columns[name]]) for name in ("expiry", "tenor", "strike")):
        return False
    if again := _header([row], table.places[index]):
        if again.columns != table.columns or again.headings != table.headings:
            raise InputError(
                f"trades row {again.header_place} is a second header, with other columns: "
                "give one table"
            )
        return True
    first = next(cell for cell in row if not is_blank(cell))
    return isinstance(first, str) and bool(_REMARK.match(folded(first)))


def _check_other_cells(table: Table, notional: list[float], failures: Failures) -> None:
    """Fail the rows whose unread cells show that what was read is not what was meant."""

    def fail(row: int, column: int, problem: str) -> None:
        cell = shown(table.rows[row][column])
        failures.add(row, InputError(f"column {column + 1} has {cell}, {problem}"))

    width = len(table.header)
    for row, cells in enumerate(table.rows):
        if len(cells) > width and _is_number(cells[width]):
            fail(row, width, "past the header: head that column, or look for a stray separator")
    if "id" in table.columns:
        for row, cell in enumerate(table.cells("id")):
            if error := error_name(cell):
                failures.add(row, InputError(f"id is {error}: mend that cell first"))
    for column in sorted(set(range(width)) - set(table.columns.values())):
        for row, cell in enumerate(table.cells(column)):
            if _is(cell, "cap", "floor") and "product" not in table.columns:
                fail(row, column, f"under {plainly(table.header[column])}: head it product")
            elif _is(cell, "sell", "sold", "short") and notional[row] > 0:
                fail(row, column, "but the notional is positive: make a short position's negative")


def _is_number(cell: Cell) -> bool:
    return cell.isdigit() or spells_value(cell) if isinstance(cell, str) else type(cell) is float


def _id(cell: Cell) -> Cell:
    """Text or a number as it was given, and anything else as text."""
    if isinstance(cell, str):
        return shortened(cell.strip())
    cell = cell.item() if isinstance(cell, np.generic) else cell
    if type(cell) in (int, float) and abs(cell) < 1e15 and not error_name(cell):
        return cell
    if isinstance(cell, dt.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if cell is None else error_name(cell) or shortened(str(cell))


def _copy(failures: Failures, rows: Ints) -> Failures:
    result = Failures(len(rows))
    result.flag(~failures.ok[rows], lambda index: failures.errors[int(rows[index])])
    return result
