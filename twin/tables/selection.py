"""Picking the wanted columns and rows out of a grid, and saying what was passed over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from operator import itemgetter
from typing import Any

from twin.domain.commands import quoted
from twin.domain.errors import InputError, refuse
from twin.tables import exports
from twin.tables.cells import Cells
from twin.tables.compounds import COMPOUNDS, Compound, days_with_times
from twin.tables.concerns import as_words
from twin.tables.grid import Grid, is_blank, shown
from twin.tables.headers import WORD_LISTS, Headers, Match, key, unit_in
from twin.tables.layout import find_data, find_header, overlong_rows
from twin.tables.likeness import like_counts, likeliest
from twin.tables.shares import PIECE, said_by
from twin.tables.source import how_to_map
from twin.tables.spec import DATED, Column
from twin.tables.table import FAULTS_OF_A_KIND
from twin.tables.words import ABSENT, clean, text

ADDITIVE = ("weight", "volume", "count", "money")
COUNTS = ("count", "stock")
SAMPLE_ROWS = 200


class Selection:
    def __init__(self, grid: Grid, headers: Headers, option: str | None = None) -> None:
        self.option, self.source, self.spec = option, headers.source, headers.spec
        self.grid, self.headers, self.layout = grid, headers, find_header(grid, headers)
        self.faults: list[str] = []
        self.doubts: list[str] = []
        self.remarks: list[str] = []
        self.named: set[str] = set()
        """The unused headers that have been warned of."""
        self.fallbacks: set[str] = set()
        claims = headers.claims(self.layout.header)
        claims = {column: found for column, found in claims.items() if len(found) == 1 or not column.aside}
        find_data(grid, self.layout, {found[0].index: column for column, found in claims.items()})
        refuse(islice(overlong_rows(grid, self.layout), FAULTS_OF_A_KIND) if claims else ())
        self.rows = [grid.rows[row] for row in self.layout.data_rows]
        self.shortest = min(map(len, self.rows), default=0)
        self.titles = {index: " ".join(str(cell).split()) for index, cell in enumerate(self.layout.header) if key(cell)}
        self.unused = {index: title for index, title in self.titles.items() if key(title) not in headers.ignored}
        self.found = {column: self._claimed(self._filled(column, matches)) for column, matches in claims.items()}
        for compound in COMPOUNDS:
            self._split(compound)
        if not self.rows:
            self.doubts.append(f"{grid.name}: there are no rows under the headers. Check that the export is whole.")

    def cells(self) -> list[Cells]:
        return [Cells(*self.found[column]) for column in self.spec.columns if column in self.found]

    def notes(self) -> Iterator[str]:
        if self.unused:
            yield f"not used: {', '.join(map(shown, self.unused.values()))}"
        for row, what in islice(sorted(self.layout.skipped.items()), FAULTS_OF_A_KIND):
            yield f"row {row + 1} is left out: {what}"
        yield from self.remarks

    def under(self, index: int) -> list[Any]:
        if index < self.shortest:
            return list(map(itemgetter(index), self.rows))
        return [row[index] if index < len(row) else "" for row in self.rows]

    def samples(self) -> dict[str, list[Any]]:
        def filled(index: int) -> Iterator[Any]:
            written = (row[index] for row in self.rows if index < len(row) and row[index] != "")
            cells = (clean(cell) if isinstance(cell, str) else cell for cell in written)
            return (cell for cell in cells if cell != "" and cell not in ABSENT)

        return {header: list(islice(filled(index), SAMPLE_ROWS)) for index, header in self.unused.items()}

    def name_unused(self, header: str, seeming: str, use: str) -> None:
        self.named.add(header)
        doubt = f"{self.grid.name}: the column {shown(header)} is not used, though {seeming}."
        self.doubts.append(
            " ".join(filter(None, (doubt, use, f"If it does not matter, {self.how_to_ignore(header)}.")))
        )

    def rivals(self, name: str) -> dict[str, list[str]]:
        """The columns that were passed over for one of ours, the likeliest first."""
        ranked = self.headers.ranked(self.layout.header)
        matches = (match for column in ranked if column.name == name for _, match in ranked[column])
        return {match.header: exports.texts(self.under(match.index)) for match in matches if match.index in self.unused}

    def how_to_set(self, setting: str, name: str, value: str) -> str:
        if self.option:
            return f"add {self.option}{quoted(f'{setting}.{name}={value}')}"
        return f"set the table's {setting}: {{{name}: {value}}}"

    def _filled(self, column: Column, matches: list[Match]) -> list[Match]:
        """An id that the export leaves empty throughout gives way to the next that it has."""
        if column.kind != "text" or not all(is_blank(cell) for match in matches for cell in self.under(match.index)):
            return matches
        others = (match for _, match in self.headers.ranked(self.layout.header)[column])
        return next(([match] for match in others if not all(map(is_blank, self.under(match.index)))), matches)

    def _claimed(self, matches: list[Match]) -> tuple[Match, Sequence[Any]]:
        candidates = [(match, self.under(match.index)) for match in matches]
        candidates = [pair for pair in candidates if not all(map(is_blank, pair[1]))] or candidates
        if matches[0].column.name in ("weight_kg", "volume_m3"):
            candidates = [pair for pair in candidates if said_by(pair[0].header) == PIECE] or candidates
        if matches[0].column.name in WORD_LISTS:
            return self._word_lists(candidates)
        (match, cells), *rivals = candidates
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

    def _word_lists(self, candidates: list[tuple[Match, list[Any]]]) -> tuple[Match, Sequence[Any]]:
        """Several columns may each add their words."""
        for match, _ in candidates:
            self.unused.pop(match.index, None)
        lists = [
            cells if key(match.header) == match.column.name else as_words(match.header, cells)
            for match, cells in candidates
        ]
        joined = [", ".join(text(cell) for cell in row if not is_blank(cell)) for row in zip(*lists, strict=True)]
        header = " + ".join(match.header for match, _ in candidates)
        return replace(candidates[0][0], header=header), joined if len(lists) > 1 else lists[0]

    def _split(self, compound: Compound) -> None:
        columns = [column for name in compound.columns for column in self.spec.columns if column.name == name]
        if len(columns) < len(compound.columns) or any(c in self.found or c in self.headers.mapped for c in columns):
            return
        for index, header in self.unused.items():
            texts = (
                [text(cell).strip()[:100] for cell in self.under(index)] if compound.header.search(key(header)) else []
            )
            if any((parts := {whole: compound.parts(whole, header) for whole in set(texts)}).values()):
                for at, column in enumerate(columns):
                    # The question mark makes sure that a cell which did not split is refused.
                    cells = [split[at] if (split := parts[whole]) else whole and f"{whole} ?" for whole in texts]
                    match = Match(index, header, column, unit_in(header, column), manner=compound.manner)
                    self.found[column] = match, cells
                del self.unused[index]
                return

    def cells_by_name(self) -> dict[str, Sequence[Any]]:
        return {column.name: cells for column, (_, cells) in self.found.items()}

    def put(self, name: str, cells: Sequence[Any]) -> None:
        self.found |= {column: (match, cells) for column, (match, _) in self.found.items() if column.name == name}

    def leave_out(self, rows: set[int]) -> None:
        if rows:
            kept = [row for row in range(len(self.rows)) if row not in rows]
            self.rows, self.layout.data_rows = (
                [self.rows[row] for row in kept],
                [self.layout.data_rows[row] for row in kept],
            )
            self.found = {
                column: (match, [cells[row] for row in kept]) for column, (match, cells) in self.found.items()
            }

    def rows_named(self, rows: Sequence[int]) -> str:
        return f"row {self.layout.data_rows[rows[0]] + 1}" + (f" and {len(rows) - 1:,} more" if rows[1:] else "")

    def check_columns(self) -> None:
        samples = self.samples()
        self._note_absent_columns(samples)
        self._note_absent_count(samples)
        self._note_short_rows()

    def _note_absent_count(self, samples: dict[str, list[Any]]) -> None:
        for column in self.spec.columns:
            is_lacking = column.name in COUNTS and column not in self.found and column not in self.headers.mapped
            for header in like_counts(column, self.spec, samples) if is_lacking else ():
                if header not in self.named:
                    seeming = f"it looks like a count ({shown(text(samples[header][0]))}), and the table has no other"
                    self.name_unused(header, seeming, f"To use it, {self.how_to_map(column.name, header)}")

    def _note_absent_columns(self, samples: dict[str, list[Any]]) -> None:
        place, missing = f"{self.grid.name}, row {self.layout.header_row + 1}", []
        for column in self.spec.columns:
            mapped = self.headers.mapped.get(column)
            if absent := column in self.found and self.headers.lacking(column, self.layout.header):
                missing.append(f'{place}: there is no header "{absent}" for {column.name}. Mend the table\'s columns.')
            if column in self.found or (mapped == "" and not column.required):
                continue
            similar = likeliest(column, self.spec, samples)
            remedy = self.how_to_map(column.name, similar)
            if mapped:
                missing.append(f'{place}: there is no header "{mapped}" for {column.name}. Mend the table\'s columns.')
            elif column.required:
                missing.append(f"{place}: there is no column {column.name}. Add it, or {remedy}")
            elif similar and similar not in self.named and not column.aside:
                self.named.add(similar)
                self.doubts.append(f"{place}: {shown(similar)} is not used. If it is {column.name}, {remedy}")
        if missing:
            seen = ", ".join(shown(cell) for cell in self.layout.header[:30] if not is_blank(cell))
            raise InputError(*self.faults, *missing, f"{place}: the headers found are {seen}.")

    def how_to_map(self, column: str, header: str | None) -> str:
        return how_to_map(self.option, column, header)

    def how_to_ignore(self, header: str) -> str:
        headers = [*self.source.ignore, header]
        if self.option:
            return f"add {self.option}ignore={quoted(','.join(each.replace(',', ' ') for each in headers))}"
        return f"set the table's ignore: [{', '.join(map(shown, headers))}]"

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
