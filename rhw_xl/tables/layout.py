"""Finding the data among titles, settings rows, notes and footers.

Only rows without numbers are ever set aside, apart from titles above the header and footers that
say what they are (`Total`). Any other row is data, and its reader refuses it by position.
"""

import dataclasses
import datetime as dt
import difflib
import re

from rhw_xl.errors import InputError, shown
from rhw_xl.keywords import parse_number
from rhw_xl.limits import check_limit
from rhw_xl.tables.cells import Cell, Rows, check_not_error, error_name
from rhw_xl.tables.headers import check_columns, read_header
from rhw_xl.tables.spelling import respell
from rhw_xl.tables.table import (
    UNIT_WORDS,
    Layout,
    Table,
    heading,
    is_figure,
    same_setting,
)

_MAX_NOTES = 1000  # rows in a run that are not data
_FOOTER = re.compile(
    r"\W*(grand total|sub ?total|totals?|sum|average|avg|mean|count|rows?|records?|source|page"
    r"|as of|printed|generated|exported|created|(last )?updated?|notes?|end)\b",
    re.IGNORECASE,
)
_LABEL = re.compile(r"(?:[0-9.]{1,8} ?[ymwd][a-z]{0,5} ?[x/]? ?){1,4}|[ots]/?n", re.IGNORECASE)
_RUN_TOGETHER = re.compile(r"[0-9][\w./-]{0,12}(?:[\s,;|]+[+-]?[0-9][\w.%]{0,24}){1,40}")

Line = tuple[int, list[Cell]]


class NoHeaderError(InputError):
    """The rows hold no table of the kind sought."""


def find_tables(name: str, rows: Rows, layout: Layout) -> list[Table]:
    """Each run of data rows, with its header and the settings and titles just above it."""
    tables: list[Table] = []
    table: Table | None = None
    notes: list[Line] = []  # since the last data row
    labels: set[Cell] = set()
    for place, row in enumerate(rows, 1):
        if row.count(None) == len(row):
            continue
        if table is not None:
            row += [None] * (len(table.header) - len(row))
        if table is None or not _is_labelled(table, row, labels):
            after_gap = table is None or not table.rows or table.places[-1] < place - 1
            if header := read_header(name, place, row, layout, table, after_gap=after_gap):
                if table is not None:
                    notes = _close(table, tables, notes, layout)
                table = header
                continue
            if table is None or not _holds_data(table, row, layout):
                _check_version(name, row, layout)
                notes.append((place, row))
                if len(notes) > _MAX_NOTES:
                    break
                continue
        if notes:
            table = _resume(table, tables, notes, layout)
            notes = []
        table.rows.append(row)
        table.places.append(place)
    if table is None:
        raise _no_header(name, notes, layout)
    if len(notes) > _MAX_NOTES:
        raise InputError(f"{name} row {notes[0][0]} and the {_MAX_NOTES:,} after it are not data")
    if table.rows:
        tables.append(table)
    if not tables:
        raise InputError(f"{name} has no data under its header in row {table.header_place}")
    _take_footers(tables, notes, layout)
    check_limit(sum(len(t.rows) for t in tables), layout.limit, f"rows of {name}", "give fewer")
    for table in tables:
        for place, cells in check_columns(table):
            _take_settings(table, place, cells, layout, strict=False)
    return tables


def _check_version(name: str, row: list[Cell], layout: Layout) -> None:
    """Refuse a newer stored format at its version row, as the rest may be laid out in any way."""
    cells = [cell for cell in row if cell is not None]
    if layout.version and len(cells) > 1 and _setting_name(cells[0], layout) == layout.version[0]:
        key, newest = layout.version
        if cells[1] not in range(1, newest + 1):
            raise InputError(
                f"{name} has {key} {shown(cells[1])}, and this version of rhw-xl reads up to "
                f"{newest}: upgrade rhw-xl, or make the table again with this version"
            )


def _is_labelled(table: Table, row: list[Cell], labels: set[Cell]) -> bool:
    """Whether a key cell holds a term. `labels` remembers those that did."""
    for column in table.keys:
        cell = row[column]
        if cell in labels:
            return _leads(row, table, column)
        if type(cell) is float or (type(cell) is str and _LABEL.fullmatch(cell)):
            labels.add(cell)
            return _leads(row, table, column)
    return False


def _leads(row: list[Cell], table: Table, column: int) -> bool:
    """A term after a word, as in `tenor, 10Y`, may be a setting or a header instead."""
    return (
        column == table.keys[0]
        and (column == 0 or row[column - 1] is None)
        and (row.count(None) < len(row) - 1)
    )


def _used(table: Table, row: list[Cell]) -> list[Cell]:
    columns = sorted({*table.columns.values(), *table.across, *table.keys})
    return [row[column] for column in columns if row[column] is not None]


def _holds_data(table: Table, row: list[Cell], layout: Layout) -> bool:
    cells = _used(table, row)
    first = next(cell for cell in row if cell is not None)
    if not cells or _setting_name(first, layout) or _pairs([first], layout):
        return False
    if _is_remark(first) and not any(is_figure(row[column]) for column in table.keys):
        return False
    if len(cells) > 1:
        return any(is_figure(cell) or error_name(cell) for cell in cells)
    if isinstance(cells[0], str):
        text = cells[0]
        if error_name(text) or _RUN_TOGETHER.fullmatch(text):
            return not _LABEL.fullmatch(text) or layout.across is None
        # Alone in a grid, a label may be the next block's title. As a row it would hold no quote.
        return parse_number(text) is not None or bool(not layout.across and _LABEL.fullmatch(text))
    return isinstance(cells[0], float) or "date" in table.columns


def _is_remark(cell: Cell) -> bool:
    if not isinstance(cell, str) or error_name(cell):
        return False
    return cell.startswith(("#", "//")) or bool(_FOOTER.match(cell))


def _close(table: Table, tables: list[Table], notes: list[Line], layout: Layout) -> list[Line]:
    """End a block at the next header. One without data was a title or setting after all."""
    if table.rows:
        tables.append(table)
        return notes
    cells = [cell for cell in table.header if cell is not None]
    if _setting_name(cells[0], layout) and len(cells) == 2:
        return sorted([*notes, (table.header_place, cells)], key=lambda line: line[0])
    return notes


def _resume(table: Table, tables: list[Table], notes: list[Line], layout: Layout) -> Table:
    """Take in the rows above a data row. Below earlier data, they start a new block."""
    if table.rows:
        tables.append(table)
        table = dataclasses.replace(table, settings={}, titles=[], rows=[], places=[])
    for place, row in notes:
        cells = [cell for cell in row if cell is not None]
        if _take_settings(table, place, row, layout):
            continue
        if place < table.header_place:
            if _looks_like_data(cells):
                raise InputError(
                    f"{table.name} row {place} looks like data, but is above the header in row "
                    f"{table.header_place}: move it down, or delete it"
                )
            for cell in cells:
                check_not_error(f"{table.name} row {place}", cell)
        elif place == table.header_place + 1 and all(_unit(cell) for cell in cells):
            for column, index in table.columns.items():
                if unit := _unit(row[index]):
                    table.headings[column] = table.headings[column]._replace(unit=unit)
            if table.across and (unit := _unit(row[table.across[0]])):
                _take_settings(table, place, ["unit", unit], layout)
        elif _is_stray(table, row):
            table.rows.append(row)
            table.places.append(place)
            continue
        table.titles += dict.fromkeys(cells)
    return table


def _unit(cell: Cell) -> str | None:
    return UNIT_WORDS.get(heading(cell).words)


def _is_stray(table: Table, row: list[Cell]) -> bool:
    """Whether a row amid the data is more than a section's title, a comment or a subtotal."""
    cells = _used(table, row)
    if not cells or (isinstance(cells[0], str) and re.match(r"#|//|(sub ?)?total", cells[0], re.I)):
        return False
    if all(isinstance(cell, str) and not cell.strip("-=_:*+ ") for cell in cells):
        return False  # a ruled line
    first = min(table.keys + list(table.columns.values()))
    return len(set(cells)) > 1 or row[first] is None


def _looks_like_data(cells: list[Cell]) -> bool:
    first = cells[0]
    keyed = _LABEL.fullmatch(first) if isinstance(first, str) else is_figure(first)
    numbers = [parse_number(cell) if isinstance(cell, str) else cell for cell in cells[1:]]
    return bool(keyed) and any(isinstance(number, float) for number in numbers)


def _take_footers(tables: list[Table], notes: list[Line], layout: Layout) -> None:
    """Settings under the last block hold for every block."""
    for place, row in notes:
        for table in tables:
            _take_settings(table, place, row, layout, strict=False)


def _setting_name(cell: Cell, layout: Layout) -> str | None:
    words, unit = heading(cell)
    return layout.setting_names.get((words + ("days" if unit == "D" else "")).replace(" ", ""))


def _pairs(cells: list[Cell], layout: Layout) -> list[tuple[str, Cell]]:
    """The settings written within cells, as `shift=2%; unit: bp`."""
    pairs = []
    for text in (cell for cell in cells if isinstance(cell, str)):
        for part in text.split(";"):
            key, *value = re.split("[=:]", part, maxsplit=1)
            if value and value[0].strip() and (name := _setting_name(key, layout)):
                pairs.append((name, respell([value], {}, thousands=False)[0][0]))
    return pairs


def _take_settings(
    table: Table, place: int, row: list[Cell], layout: Layout, *, strict: bool = True
) -> bool:
    """Record a row's settings, and say whether it has any. `strict` refuses near misses."""
    cells = [cell for cell in row if cell is not None]
    where = f"{table.name} row {place}"
    pairs = _pairs(cells, layout)
    for index, cell in enumerate(row):
        key, rest = _setting_name(cell, layout), row[index + 1 :]
        if key == "holidays":
            days = [day for day in rest if is_figure(day) or error_name(day)]
            pairs += [(key, " ".join(map(_day_text, days)))] if days else []
        elif key and (value := next((c for c in rest[:2] if c is not None), None)) is not None:
            unit = {"percent": "%", "bp": "bp"}.get(heading(cell).unit or "")
            if not _setting_name(value, layout):
                pairs.append((key, f"{value!r}{unit}" if unit and type(value) is float else value))
    if strict and not pairs and len(cells) == 2:
        word = heading(cells[0]).words.replace(" ", "")
        if close := difflib.get_close_matches(word, layout.setting_names, 1, 0.84):
            key = layout.setting_names[close[0]]
            raise InputError(f"{where} has the unknown setting {shown(cells[0])}: is it {key}?")
    for key, value in pairs:
        check_not_error(f"{where}, {key}", value)
        if not same_setting(table.settings.setdefault(key, value), value):
            if key != "holidays":
                raise InputError(
                    f"{table.name} gives {key} as both {shown(table.settings[key])} and, in row "
                    f"{place}, {shown(value)}: keep one"
                )
            table.settings[key] += f" {value}"
    return bool(pairs)


def _day_text(cell: Cell) -> str:
    return cell.isoformat() if isinstance(cell, dt.date) else str(cell)


def _no_header(name: str, notes: list[Line], layout: Layout) -> InputError:
    if not notes:
        return NoHeaderError(f"{name} is empty: give a table headed {layout.example}")
    cells = [cell for _, row in notes for cell in row if cell is not None]
    for place, row in notes[:1] if len(cells) > 1 else []:
        for cell in row:
            if error := error_name(cell):
                return NoHeaderError(f"{name} row {place} has {error}: mend that cell first")
    if len(cells) == 1:
        check_not_error(name, cells[0])
        return NoHeaderError(
            f"{name} {shown(cells[0])} is not a table: give a range headed {layout.example}"
        )
    place, row = max(notes, key=lambda line: sum(heading(c).words[:1].isalpha() for c in line[1]))
    found = ", ".join(shown(cell, 14).strip("'") for cell in row if cell is not None)
    return NoHeaderError(
        f"{name} has no header that is known (row {place} has {shown(found, 50)}): "
        f"head its columns {layout.example}"
    )
