"""The command that values a book of trades from files."""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from rhw_xl.errors import InputError, shown
from rhw_xl.tables.cells import Cell, Rows, error_name, is_blank

_SHOWN = 40  # trades printed; a file takes them all
_LARGE = 20_000  # trades, from which there is time to watch a progress bar


def price(
    curve: Annotated[
        str, typer.Option(metavar="FILE", help="A curve table, CSV or Excel, or a flat rate.")
    ],
    model: Annotated[
        str,
        typer.Option(metavar="TEXT_OR_FILE", help="Model text, or a file of it or of a fit table."),
    ],
    trades: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="Expiry, tenor, strike, side, notional; optional id and product."
        ),
    ],
    valuation: Annotated[
        str | None, typer.Option(metavar="DATE", help="Such as 2026-06-15.")
    ] = None,
    convention: Annotated[
        str | None, typer.Option(metavar="NAME", help="Such as USD-SOFR or EUR-EURIBOR-6M.")
    ] = None,
    projection: Annotated[
        str | None, typer.Option(metavar="FILE", help="The curve that projects the floating rate.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A .xlsx for everything, or a .csv, with NAME_delta.csv beside it."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Value a book of swaptions, caps and floors, with its greeks and delta ladder."""
    from rhw_xl.api.inputs import read_curve
    from rhw_xl.formulas import risk
    from rhw_xl.tables.models import read_model
    from rhw_xl.tables.trades import read_trades

    inputs = [Path(name) for name in (curve, model, trades, projection) if name]
    targets = _targets(out, inputs, force=force)
    market, surface = read_curve(curve, valuation, convention, projection), _model(model)
    read_model(surface, market)  # a bad model is refused before a large book is read
    book = read_trades(trades)
    with _progress(len(book.ids)) as progress:
        valued = risk.portfolio(market, surface, book, progress)
        tables = {"Trades": [[_id_text(row[0]), *row[1:]] for row in valued.rows()]}
        if not valued.book.failures.errors:
            totals = valued.totals()
            tables["Totals"] = [["trades", *totals], [len(book.ids), *totals.values()]]
            tables["Delta"] = risk.delta_ladder(market, surface, book, progress)
    for title, rows in tables.items():
        _show(title, rows, _SHOWN if title == "Trades" else len(rows))
    _save(targets, tables, force=force)
    valued.totals()  # with a failed trade there are none, and this says which


def _model(given: str) -> str | Path:
    """Model text, given as it is or in a file, or else the path of a fit table."""
    from rhw_xl.tables.files import read_sheets

    if "=" in given and not os.path.isfile(given):  # noqa: PTH113 (a Path fails on long text)
        return given
    sheets = read_sheets(given).values()
    cells = [cell for rows in sheets for row in rows for cell in row if not is_blank(cell)]
    return "\n".join(cells) if all("=" in str(cell) for cell in cells) else Path(given)


def _targets(out: Path | None, inputs: list[Path], *, force: bool) -> list[Path]:
    """The files to write, checked before any long work."""
    if out is None:
        return []
    if out.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"--out {shown(out.name)} must end in .csv or .xlsx")
    targets = [out] if out.suffix.lower() == ".xlsx" else [out, out.with_stem(f"{out.stem}_delta")]
    for target in targets:
        if os.path.realpath(target) in map(os.path.realpath, inputs):
            raise InputError(f"--out would replace the input {shown(target.name)}: name another")
        if os.path.lexists(target) and not force:
            raise InputError(f"{shown(target.name)} already exists: name another, or add --force")
    return targets


@contextlib.contextmanager
def _progress(trades: int) -> Iterator[Callable[[int], object]]:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    hidden = trades < _LARGE or not console.is_terminal
    with Progress(console=console, transient=True, disable=hidden) as bar:
        task = bar.add_task(f"Valuing {trades:,} trades", total=2 * trades)  # figures, then ladder
        yield lambda done: bar.advance(task, done)


def _id_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _show(title: str, rows: Rows, most: int) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    header, body = rows[0], rows[1 : most + 1]
    left = len(rows) - 1 - len(body)
    caption = f"and {left:,} more, which --out writes" if left else None
    table = Table(title=title, caption=caption, box=box.SIMPLE_HEAD, title_justify="left")
    table.add_column(header[0], overflow="fold")
    for name in header[1:]:
        table.add_column("vol (bp)" if name == "vol" else name, justify="right", overflow="fold")
    for label, *cells in body:
        printable = "".join(char if char.isprintable() else " " for char in str(label))
        table.add_row(Text(printable), *map(_figure_text, header[1:], cells))
    Console().print(table)


def _figure_text(name: str, cell: Cell) -> str:
    if isinstance(cell, str):
        return error_name(cell) or ""
    value = cell * 1e4 if name == "vol" else cell
    return f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4g}"


def _save(targets: list[Path], tables: dict[str, Rows], *, force: bool) -> None:
    from rhw_xl.tables.files import write_csv, write_whole

    if len(targets) == 1:
        write_whole(targets[0], lambda draft: _write_workbook(draft, tables), overwrite=force)
    elif targets:
        # An older ladder must not be left standing beside a book that now has none.
        ladder = tables.get("Delta") or [["pillar", "delta"], ["all", "#N/A a trade failed"]]
        for target, rows in zip(targets, (tables["Trades"], ladder), strict=True):
            write_csv(target, rows, overwrite=force)
    for target in targets:
        typer.echo(f"Wrote {target}")


def _write_workbook(path: Path, tables: dict[str, Rows]) -> None:
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        bold, centred = {"bold": True, "bottom": 1}, {"align": "right"}
        heads = book.add_format(bold), book.add_format(bold | centred)
        amount, vol = (book.add_format({"num_format": code}) for code in ("#,##0.00##", "0.000000"))
        for title, (header, *rows) in tables.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, name in enumerate(header):
                look = None if not column else vol if name == "vol" else amount
                sheet.set_column(column, column, 18, look)
                sheet.write_string(0, column, name, heads[column > 0])
            for place, row in enumerate(rows, 1):
                for column, cell in enumerate(row):
                    if column and (error := error_name(cell)):  # a true error, which SUM obeys
                        sheet.write_formula(place, column, f"={error}", None, error)
                    elif isinstance(cell, str):
                        sheet.write_string(place, column, cell)
                    else:
                        sheet.write_number(place, column, cell)
                if isinstance(row[1], str):
                    sheet.write_string(place, len(row), row[1].partition(" ")[2])
