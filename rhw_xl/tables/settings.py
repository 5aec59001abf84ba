"""Settings that a table carries: in rows above or below it, at its side, or in a column."""

import datetime as dt
import difflib
import re

from rhw_xl.errors import InputError, shown
from rhw_xl.tables.cells import Cell, check_not_error
from rhw_xl.tables.spelling import respell
from rhw_xl.tables.table import (
    Layout,
    Table,
    heading,
    look_up,
    same_setting,
)


def setting_name(cell: Cell, layout: Layout) -> str | None:
    """The setting that a cell names, if any."""
    return look_up(cell, layout.setting_names)[0]


def written_settings(cells: list[Cell], layout: Layout) -> list[tuple[str, Cell]]:
    """The settings written within cells, as `shift=2%; unit: bp`."""
    pairs = []
    for text in (cell for cell in cells if isinstance(cell, str)):
        for part in text.split(";"):
            key, *value = re.split("[=:]", part, maxsplit=1)
            if value and value[0].strip() and (name := setting_name(key, layout)):
                pairs.append((name, respell([value], {}, thousands=False)[0][0]))
    return pairs


def take_settings(
    table: Table, place: int, row: list[Cell], layout: Layout, *, strict: bool = True
) -> bool:
    """Record a row's settings, and say whether it has any. `strict` refuses near misses."""
    cells = [cell for cell in row if cell is not None]
    where = f"{table.name} row {place}"
    pairs = written_settings(cells, layout)
    for index, cell in enumerate(row):
        key, rest = setting_name(cell, layout), row[index + 1 :]
        if key == "holidays":
            days = [day for day in rest if day is not None and not setting_name(day, layout)]
            pairs += [(key, " ".join(map(_day_text, days)))] if days else []
        elif key and (value := next((c for c in rest[:2] if c is not None), None)) is not None:
            unit = {"percent": "%", "bp": "bp"}.get(heading(cell).unit or "")
            is_count = key == "rows" and isinstance(value, float)  # a footer: `Rows, 12`
            if not setting_name(value, layout) and not is_count:
                pairs.append((key, f"{value!r}{unit}" if unit and type(value) is float else value))
    if strict and not pairs and len(cells) == 2 and not setting_name(cells[0], layout):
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


def check_version(name: str, row: list[Cell], layout: Layout) -> None:
    """Refuse a newer stored format at its version row, as the rest may be laid out in any way."""
    cells = [cell for cell in row if cell is not None]
    if layout.version and len(cells) > 1 and setting_name(cells[0], layout) == layout.version[0]:
        key, newest = layout.version
        if cells[1] not in range(1, newest + 1):
            raise InputError(
                f"{name} has {key} {shown(cells[1])}, and this version of rhw-xl reads up to "
                f"{newest}: upgrade rhw-xl, or make the table again with this version"
            )


def take_side_settings(table: Table, layout: Layout) -> None:
    """Record settings that stand beside the data, or that a column repeats on every row."""
    used = {*table.columns.values(), *table.across, *table.keys}
    for index, cell in enumerate(table.header):
        if index not in used and setting_name(cell, layout):
            values = dict(zip(table.cells(index), table.places, strict=True))
            values.pop(None, None)
            if values and not any(setting_name(value, layout) for value in values):
                used.add(index)
                for value, place in values.items():
                    take_settings(table, place, [cell, value], layout, strict=False)
    width = max(len(table.header), max(map(len, table.rows)))
    if width - len(used) < 2:
        return
    spare = [index for index in range(width) if index not in used]
    lines = [(table.header_place, table.header), *zip(table.places, table.rows, strict=True)]
    for place, row in lines:
        # Under a heading of its own, text is data about the row, even if it reads `tenor`.
        first = next((i for i in spare if i < len(row) and setting_name(row[i], layout)), None)
        if first is not None and _is_free(table, first, layout):
            side = [None if i in used else cell for i, cell in enumerate(row)]
            take_settings(table, place, side[first:], layout, strict=False)


def _is_free(table: Table, index: int, layout: Layout) -> bool:
    above = table.header[index] if index < len(table.header) else None
    is_title = heading(above).words in ("settings", "setting", "options", "parameters")
    return above is None or is_title or bool(setting_name(above, layout))
