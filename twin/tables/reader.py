"""The one reader of users' tables: file, header, rows, cells."""

from __future__ import annotations

import gc
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from twin.domain.errors import InputError, InputWarning, refuse, suggest
from twin.tables.apportioning import apportioned
from twin.tables.cells import Cells
from twin.tables.columns import ColumnReader
from twin.tables.currencies import note_currencies
from twin.tables.fallbacks import take_fallbacks
from twin.tables.files import read_grid
from twin.tables.grid import shown
from twin.tables.headers import ROW_TOTAL, Headers, Match
from twin.tables.leftovers import attach_units, note_concerns
from twin.tables.selection import Selection
from twin.tables.sifting import sift_rows
from twin.tables.source import TableSource
from twin.tables.spec import TableSpec
from twin.tables.table import Table
from twin.tables.units import UNITS


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching a million of them for some takes as long as reading them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@collector_paused()
def read_table(
    source: TableSource, spec: TableSpec, folder: str | Path, timezone: str = "UTC", option: str | None = None
) -> Table:
    """Raises InputError with all the faults, and gives an InputWarning for each doubt.

    `option` is what the table's settings start with where they are typed on the command line, such as `--read `.
    """
    refuse(unit_faults(source, spec))
    headers = Headers(spec, source)
    grid = read_grid(source, folder, spec.name, headers.merit)
    selection = Selection(grid, headers, option)
    sift_rows(selection)
    name, rows = grid.name, selection.layout.data_rows

    def new_reader(cells: list[Cells]) -> ColumnReader:
        return ColumnReader(name, cells, source, timezone, lambda row: f"{name}, row {rows[row] + 1}", grid.delimiter)

    take_fallbacks(selection, new_reader)
    attach_units(selection)
    note_concerns(selection)
    selection.check_columns()
    reader = new_reader(selection.cells())
    reader.faults += selection.faults
    about = f"{name}: {grid.form}, {len(rows):,} row{'s' * (len(rows) != 1)}"
    try:
        table = _table(reader, spec, len(rows))
        currencies = note_currencies(selection, reader.currencies)
        table = apportioned(replace(table, notes=(about, *selection.notes()), currencies=currencies), selection)
    finally:
        for doubt in selection.doubts:
            warnings.warn(doubt, InputWarning, stacklevel=2)
    table = replace(table, unused=tuple(selection.unused.values()), other_names=selection.rivals("product"))
    return replace(table, samples=selection.samples(), fallbacks=frozenset(selection.fallbacks), option=option)


def table_from_rows(
    rows: Sequence[Mapping[str, Any]], spec: TableSpec, name: str | Callable[[int], str], timezone: str = "UTC"
) -> Table:
    """A table written in a scenario file. `name` is the table's name, or gives the place of a row."""
    place = name if callable(name) else lambda row: f"{name}, row {row + 1}"
    source = TableSource(file=spec.name)
    headers, faults = Headers(spec, source), []
    cells: dict[str, list[Any]] = {column.name: [""] * len(rows) for column in spec.columns}
    matches = {column.name: Match(0, column.name, column, None) for column in spec.columns if column.required}
    for index, row in enumerate(rows):
        for key, value in row.items():
            if not (meanings := headers.meanings(key)) or meanings[0].rank == ROW_TOTAL:
                faults.append(f'{place(index)}: no such key as "{key}". {suggest(str(key), cells)}')
            elif cells[(column := meanings[0].column).name][index] != "":
                faults.append(f'{place(index)}: "{key}" gives {column.name} a second time. Keep one of the keys.')
            else:
                first = matches.setdefault(f"{column.name} ", Match(0, key, column, meanings[0].unit))
                matches[column.name] = first
                cells[column.name][index] = _inline_cell(value, meanings[0].unit, first.unit)
    columns = [Cells(match, cells[key]) for key, match in matches.items() if key in cells]
    title = name if isinstance(name, str) else spec.name
    return _table(ColumnReader(title, columns, source, timezone, place, inline=True, faults=faults), spec, len(rows))


def _inline_cell(value: Any, unit: str | None, column_unit: str | None) -> Any:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if unit != column_unit and unit and str(value)[-1:].isdigit():
        return f"{value} {unit}"
    return "" if value is None else str(value) if isinstance(value, dict) else value


def _table(reader: ColumnReader, spec: TableSpec, length: int) -> Table:
    values = reader.read()
    columns = {column.name: values.get(column.name) or [column.default] * length for column in spec.columns}
    reader.manners |= {cells.column.name: cells.match.manner for cells in reader.columns if cells.match.manner}
    headers = {cells.column.name: cells.match.header for cells in reader.columns}
    table = Table(reader.name, columns, headers, reader.manners, reader.row_place)
    for doubt in reader.doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    if faults := [*reader.faults, *repeats(table, spec.unique)]:
        raise InputError(*faults)
    return table


def repeats(table: Table, unique: tuple[str, ...]) -> Iterator[str]:
    first_rows: dict[tuple[Any, ...], int] = {}
    for row, key in enumerate(zip(*(table.columns[name] for name in unique), strict=True)):
        if (first := first_rows.setdefault(key, row)) != row and any(part is not None for part in key):
            what = " with ".join(f"{name} {shown(part)}" for name, part in zip(unique, key, strict=True) if part)
            earlier = table.place(first).removeprefix(f"{table.name}, ")
            yield f"{table.place(row)}: {what} is already in {earlier}. Rename or delete one of them."


def unit_faults(source: TableSource, spec: TableSpec) -> Iterator[str]:
    measured = [column for column in spec.columns if column.kind in UNITS]
    kinds = {name: column.kind for column in measured for name in (column.kind, column.stem, column.name)}
    for name, unit in source.units.items():
        if name not in kinds:
            yield f'{source.file}: units names "{name}", which is no measure in this table. {suggest(name, kinds)}'
        elif unit.lower() not in UNITS[kinds[name]]:
            yield f'{source.file}: "{unit}" is no unit of {kinds[name]}. {suggest(unit, UNITS[kinds[name]])}'
