"""Picking the wanted columns out of a grid, and saying what was passed over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import Any

from twin.domain.errors import InputError, refuse
from twin.tables.cells import Cells
from twin.tables.compounds import COMPOUNDS, Compound, days_with_times, with_unit
from twin.tables.grid import Grid, is_blank, shown
from twin.tables.headers import Headers, Match, key, unit_in, words
from twin.tables.layout import find_data, find_header, overlong_rows
from twin.tables.numbers import tidy
from twin.tables.source import column_option
from twin.tables.spec import DATED
from twin.tables.table import FAULTS_OF_A_KIND
from twin.tables.units import UNITS
from twin.tables.words import text

UNIT_HEADERS = {"unit", "units", "uom", "um", "einheit", "unite", "unidad", "unidade"}
ADDITIVE = ("weight", "volume", "count", "money")


class Selection:
    def __init__(self, grid: Grid, headers: Headers, option: str | None = None) -> None:
        self.option = option
        self.grid, self.headers, self.layout = grid, headers, find_header(grid, headers)
        self.faults: list[str] = []
        self.doubts: list[str] = []
        claims = headers.claims(self.layout.header)
        find_data(grid, self.layout, {found[0].index: column for column, found in claims.items()})
        refuse(islice(overlong_rows(grid, self.layout), FAULTS_OF_A_KIND) if claims else ())
        self.rows = [grid.rows[row] for row in self.layout.data_rows]
        self.shortest = min(map(len, self.rows), default=0)
        self.unused = {index: " ".join(str(cell).split()) for index, cell in enumerate(self.layout.header) if key(cell)}
        self.found = {column: self._claimed(matches) for column, matches in claims.items()}
        for compound in COMPOUNDS:
            self._split(compound)
        self._attach_units()
        self._note_absent_columns()
        self._note_short_rows()
        if not self.rows:
            self.doubts.append(f"{grid.name}: there are no rows under the headers. Check that the export is whole.")

    def cells(self) -> list[Cells]:
        return [Cells(*self.found[column]) for column in self.headers.spec.columns if column in self.found]

    def notes(self) -> Iterator[str]:
        if self.unused:
            yield f"not used: {', '.join(map(shown, self.unused.values()))}"
        for row, what in islice(sorted(self.layout.skipped.items()), FAULTS_OF_A_KIND):
            yield f"row {row + 1} is left out: {what}"

    def _under(self, index: int) -> list[Any]:
        if index < self.shortest:
            return list(map(itemgetter(index), self.rows))
        return [row[index] if index < len(row) else "" for row in self.rows]

    def _claimed(self, matches: list[Match]) -> tuple[Match, Sequence[Any]]:
        candidates = [(match, self._under(match.index)) for match in matches]
        (match, cells), *rivals = [pair for pair in candidates if not all(map(is_blank, pair[1]))] or candidates
        if match.column.kind in DATED and len(rivals) == 1:
            [(rival, other)] = rivals
            if joined := days_with_times(cells, other) or days_with_times(other, cells):
                self.unused.pop(rival.index, None)
                match, cells, rivals = replace(match, header=f"{match.header} + {rival.header}"), joined, []
        if any(other != cells or rival.unit != match.unit for rival, other in rivals):
            both = " and ".join(shown(match.header) for match in matches)
            self.faults.append(
                f"{self.grid.name}, row {self.layout.header_row + 1}: the headers {both} could each be "
                f"{match.column.name}. Rename one, or choose it in the table's columns."
            )
        if match.column.kind in ADDITIVE and (row := self.grid.merged.get(match.index, 0)) in self.layout.data_rows:
            self.faults.append(
                f'{self.grid.name}, row {row + 1}, column "{match.header}": the cell is merged with the one above, '
                "so it could be for each row or for them together. Give each row its own figure."
            )
        self.unused.pop(match.index, None)
        return match, cells

    def _split(self, compound: Compound) -> None:
        columns = [column for name in compound.columns for column in self.headers.spec.columns if column.name == name]
        if len(columns) < len(compound.columns) or any(c in self.found or c in self.headers.mapped for c in columns):
            return
        for index, header in self.unused.items():
            texts = (
                [text(cell).strip()[:100] for cell in self._under(index)] if compound.header.search(key(header)) else []
            )
            if any((parts := {whole: compound.split(whole) for whole in set(texts)}).values()):
                for at, column in enumerate(columns):
                    # The question mark makes sure that a cell which did not split is refused.
                    cells = [split[at] if (split := parts[whole]) else whole and f"{whole} ?" for whole in texts]
                    match = Match(index, header, column, unit_in(header, column), manner=compound.manner)
                    self.found[column] = match, cells
                del self.unused[index]
                return

    def _attach_units(self) -> None:
        """A column such as "Weight unit" names the unit of the figures in its row."""
        for index, header in list(self.unused.items()):
            if not UNIT_HEADERS.intersection(words(header)):
                continue
            units = [tidy(str(cell)) for cell in self._under(index)]
            named = set(units) - {""}
            for column, (match, cells) in self.found.items():
                if not match.unit and named.intersection(UNITS.get(column.kind, ())):
                    joined = [with_unit(cell, unit) for cell, unit in zip(cells, units, strict=True)]
                    self.found[column] = match, joined
                    self.unused.pop(index, None)

    def _note_absent_columns(self) -> None:
        place, missing = f"{self.grid.name}, row {self.layout.header_row + 1}", []
        for column in self.headers.spec.columns:
            mapped = self.headers.mapped.get(column)
            if column in self.found or (mapped == "" and not column.required):
                continue
            similar = self.headers.resembling(column, list(self.unused.values()))
            remedy = self._how_to_map(column.name, similar)
            if mapped:
                missing.append(f'{place}: there is no header "{mapped}" for {column.name}. Mend the table\'s columns.')
            elif column.required:
                missing.append(f"{place}: there is no column {column.name}. Add it, or {remedy}")
            elif similar:
                self.doubts.append(f"{place}: {shown(similar)} is not used. If it is {column.name}, {remedy}")
        if missing:
            seen = ", ".join(shown(cell) for cell in self.layout.header[:30] if not is_blank(cell))
            raise InputError(*self.faults, *missing, f"{place}: the headers found are {seen}.")

    def _how_to_map(self, column: str, header: str | None) -> str:
        if self.option:
            return f"add {column_option(self.option, column, header or 'YOUR HEADER')}."
        return f"set the table's columns: {{{column}: {shown(header) if header else 'YOUR HEADER'}}}."

    def _note_short_rows(self) -> None:
        """Some programs leave out empty cells at the end of every row, but a lone short row has lost something."""
        needed = max((match.index for match, _ in self.found.values()), default=0) + 1
        if self.shortest >= needed:
            return
        short = [row for row in self.layout.data_rows if len(self.grid.rows[row]) < needed]
        if short and 2 * len(short) <= len(self.rows):
            self.doubts.append(
                f"{self.grid.name}, row {short[0] + 1}: there are fewer cells than headers, so the last columns are "
                "read as empty. Check that no cell is missing."
            )
