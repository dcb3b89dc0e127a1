"""From the cells under each header to values, with what only the whole table can settle."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date
from functools import partial
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

from twin.tables import words
from twin.tables.cells import Cells
from twin.tables.dates import Dates, orders_shown, stamp_of, time_of_day
from twin.tables.grid import shown
from twin.tables.numbers import Undecided, marks_shown
from twin.tables.quantities import Quantities
from twin.tables.source import TableSource
from twin.tables.spec import COORDINATES, DATED, NUMERIC
from twin.tables.table import FAULTS_OF_A_KIND
from twin.tables.units import OWN_UNIT, UNITS

IMPERIAL = {UNITS["length"]["in"], UNITS["length"]["ft"], UNITS["weight"]["lb"], UNITS["weight"]["oz"]}
WORD_READERS: dict[str, Callable[[Any], Any]] = {
    "text": words.text,
    "flag": words.flag,
    "sides": words.sides,
    "time": time_of_day,
}

_ROUNDED_ID = re.compile(r"^\d[.,]\d+E\+\d\d$", re.MULTILINE)


@dataclass
class ColumnReader:
    """Reads all the columns of a table, and gathers faults, doubts and how each was read."""

    name: str
    columns: list[Cells]
    source: TableSource
    timezone: str
    row_place: Callable[[int], str]
    delimiter: str | None = None
    inline: bool = False
    faults: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    manners: dict[str, str] = field(default_factory=dict)
    currencies: list[tuple[str, str]] = field(default_factory=list)
    """Each header whose cells name a currency, with that."""

    def read(self, only: list[Cells] | None = None) -> dict[str, list[Any]]:
        numeric, dated = ([cells for cells in self.columns if cells.column.kind in kinds] for kinds in (NUMERIC, DATED))
        self.marks = {cells: marks_shown(cells.joined) for cells in numeric}
        self.stamps = {cells: {cell: stamp_of(cell) for cell in cells.filled} for cells in dated}
        self.assumed: list[str] = []
        values = {cells.column.name: self._column(cells) for cells in only or self.columns}
        if self.assumed and not self.inline:
            remedy = "If that is wrong, name the unit in the header, or set the table's units."
            self.doubts.append(f"{self.name}: no unit is given, so {', '.join(self.assumed)}. {remedy}")
        return values

    def _column(self, cells: Cells) -> list[Any]:
        column = cells.column
        if column.kind in NUMERIC:
            return self._quantities(cells)
        if column.kind in DATED:
            return self._dates(cells)
        if rounded := "E+" in cells.joined and _ROUNDED_ID.search(cells.joined):
            remedy = "Export it again with the column formatted as text."
            self.doubts.append(f"{self._head(cells)}: {shown(rounded[0])} looks like a long id, rounded. {remedy}")
        reader = partial(words.choice, choices=column.choices) if column.choices else WORD_READERS[column.kind]
        is_text = reader is words.text and len(cells.texts) == len(cells.filled)
        return self._values(cells, reader, cells.texts if is_text else None)

    def _values(self, cells: Cells, read: Callable[[Any], Any], known: list[Any] | None = None) -> list[Any]:
        """`known` are the values of the filled cells, where those are plain enough to be read all at once."""
        if not (cells.has_gaps and cells.column.required) and words.SHEET_ERRORS.isdisjoint(cells.texts):
            with suppress(ValueError):
                return cells.spread(known or list(map(read, cells.filled)))
        values: dict[Any, Any] = {}
        problems: dict[Any, str] = {}
        undecided: dict[Any, str] = {}
        for cell, cleaned in dict(zip(cells.distinct, cells.cleaned, strict=True)).items():
            try:
                values[cell] = _value(cells, cleaned, read)
            except ValueError as error:
                problem = f"{shown(cell)} {error}" if cleaned != "" else str(error)
                (undecided if isinstance(error, Undecided) else problems)[cell] = problem
        for cell, problem in islice(undecided.items(), 1):  # one setting mends them all
            self.faults.append(self._fault(cells, cells.cells.index(cell), problem))
        self._report(cells, problems)
        return list(map(values.get, cells.cells))

    def _report(self, cells: Cells, problems: dict[Any, str]) -> None:
        rows = (row for row, cell in enumerate(cells.cells) if cell in problems)
        for row in islice(rows, FAULTS_OF_A_KIND):
            self.faults.append(self._fault(cells, row, problems[cells.cells[row]]))
        if more := sum(1 for _ in rows):
            self.faults.append(f"{self._head(cells)}: {more:,} more rows have faults here.")
        all_fail = (
            cells.filled and problems.keys() >= set(cells.filled) and not cells.column.required and not self.inline
        )
        if all_fail and cells.column.kind not in UNITS:
            remedy = f'If it is not {cells.column.name}, set the table\'s columns: {{{cells.column.name}: ""}}.'
            self.faults.append(f"{self._head(cells)}: no cell could be read. {remedy}")

    def _fault(self, cells: Cells, row: int, problem: str) -> str:
        return f'{self.row_place(row)}, column "{cells.match.header}": {problem}'

    def _head(self, cells: Cells) -> str:
        return f'{self.name}, column "{cells.match.header}"'

    def _quantities(self, cells: Cells) -> list[Any]:
        column, stated = cells.column, self._stated_unit(cells)
        unit = stated or self._likely_unit(cells)
        reader = Quantities(column, unit, self._mark(cells), strict=bool(self.source.decimal))
        values = self._values(cells, reader, reader.all_at_once(cells))
        named = reader.units_seen - {""}
        self.currencies += [(cells.match.header, code) for code in named if column.kind == "money"]
        if column.kind == "money" and len(named) > 1:
            self.faults.append(f"{self._head(cells)}: amounts are {reader.conversion}. Convert them to one currency.")
        if unit and not stated and "" in reader.units_seen:
            if any(UNITS[column.kind][other] != UNITS[column.kind][unit] for other in named):
                self.faults.append(f"{self._head(cells)}: only some cells have a unit. Name one in the header too.")
            else:
                self.assumed.append(f'"{cells.match.header}" is read in {unit}')
        if column.kind == "count" and column.default and cells.filled and cells.has_gaps:
            self._doubt_empty_count(cells)
        comma = "with a decimal comma" if reader.mark == "," and "," in cells.joined else ""
        self.manners[column.name] = ", ".join(filter(None, (reader.conversion, comma)))
        return values

    def _doubt_empty_count(self, cells: Cells) -> None:
        if not self.inline:
            row = cells.cells.index(cells.distinct[cells.cleaned.index("")])
            doubt = f"empty cells are read as {cells.column.default}. Fill them if that is wrong."
            self.doubts.append(self._fault(cells, row, doubt))

    def _stated_unit(self, cells: Cells) -> str | None:
        column, units = cells.column, self.source.units
        if column.kind not in UNITS:
            return None
        own = units.get(column.name) or (units.get(column.stem) if column.stem != column.kind else None)
        return (own or cells.match.unit or units.get(column.kind, "")).lower() or None

    def _likely_unit(self, cells: Cells) -> str | None:
        """The product's own unit, unless the other headers speak against it."""
        kind = cells.column.kind
        if kind not in UNITS or kind == "duration":
            return None
        stated = [(other.column.kind, unit) for other in self.columns if (unit := self._stated_unit(other))]
        factors = [(other, UNITS[other][unit]) for other, unit in stated]
        against = any(factor in IMPERIAL or (other == kind and factor != 1) for other, factor in factors)
        return None if against else OWN_UNIT[kind]

    def _mark(self, cells: Cells) -> str | None:
        """The column's own cells count first, then the other figures, then coordinates, which are often pasted in."""
        if self.source.decimal:
            return self.source.decimal
        if self.inline:
            return None if "," in cells.joined else "."
        figures = _union(marks for other, marks in self.marks.items() if other.column.kind not in COORDINATES)
        coordinates = _union(marks for other, marks in self.marks.items() if other.column.kind in COORDINATES)
        has_comma = "," in cells.joined
        if self.delimiter == ";" and has_comma:
            coordinates -= {"."}
        plain_csv = {"."} if self.delimiter == "," and not has_comma else set()
        marks = self.marks[cells] or figures or coordinates or plain_csv
        return next(iter(marks)) if len(marks) == 1 else None

    def _dates(self, cells: Cells) -> list[Any]:
        hint, stamps = cells.match.unit, self.stamps[cells]
        stated = self.source.date_order or (hint if hint != "utc" else None)
        orders = orders_shown(stamps.values()) or _union(orders_shown(all.values()) for all in self.stamps.values())
        if not stated and (problem := _date_muddle(cells, orders)):
            self.faults.append(f"{self._head(cells)}: {problem}")
            return [None] * len(cells.cells)
        open_stamps = [stamp for stamp in stamps.values() if stamp and not stamp.order]
        # No calendar convention writes month.day.year with points.
        dotted = "day-first" if open_stamps and all(stamp.separator == "." for stamp in open_stamps) else None
        order = stated or next(iter(orders), dotted)
        written_in = UTC if hint == "utc" else ZoneInfo(self.source.timezone or self.timezone)
        self.manners[cells.column.name] = f"{f'{order}, ' if order and open_stamps else ''}in {written_in}"
        day_ends = cells.column.kind == "deadline"
        return self._values(cells, Dates(stamps, order, bool(stated), written_in, ZoneInfo(self.timezone), day_ends))


def _value(cells: Cells, cell: Any, read: Callable[[Any], Any]) -> Any:
    if cell == "":
        if cells.column.required:
            raise ValueError("this is empty, and every row needs a value. Fill it in, or delete the row.")
        return cells.column.default
    if cell in words.SHEET_ERRORS:
        raise ValueError("is a formula without a result. Mend it in a spreadsheet, and save the file again.")
    return read(cell)


def _date_muddle(cells: Cells, orders: set[str]) -> str | None:
    if len(orders) > 1:
        return "some dates have the day first, and some the month. Write them all one way, such as 2026-03-02."
    converted = [cell for cell in cells.filled if isinstance(cell, date)] if cells.texts else []
    left_as_text = map(stamp_of, cells.texts if converted else ())
    if orders_shown(left_as_text) and all(day.day <= 12 for day in converted):
        return (
            "the spreadsheet made dates of some cells and left those past the 12th as text, so it has probably "
            "exchanged day and month. Import the dates again in the right order."
        )
    return None


def _union(sets: Iterable[set[str]]) -> set[str]:
    return set().union(*sets)
