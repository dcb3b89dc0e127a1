"""Finding the table in a grid: its header, and which rows below are data."""

from __future__ import annotations

import math
import re
from bisect import bisect
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress, count
from operator import eq
from typing import Any

from twin.domain.errors import InputError
from twin.domain.limits import MAX_HEADER_ROW
from twin.tables.delimited import DELIMITERS
from twin.tables.grid import Grid, is_blank
from twin.tables.headers import Headers, key, words
from twin.tables.numbers import possible_values
from twin.tables.spec import NUMERIC, Column
from twin.tables.units import UNITS

TOTAL_STEMS = ("tota", "sum", "som", "gesamt", "razem", "итого", "合计", "合計")
_TOTAL = (
    r"(?:grand |sub[- ]?|sous-|zwischen|gesamt|end)?(?:totals?|totale|totaal|totais|sum|summe|suma|soma|somme)"
    r"|gesamt|gesamtergebnis|razem|итого|合[计計]"
)
PLAIN_TOTAL = re.compile(rf"\W*(?:{_TOTAL})(?: général| general| geral)?(?:\W+\d+(?: \w+)?)?\W*", re.IGNORECASE)
_NAMED_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b", re.IGNORECASE)
_ODD_START = re.compile(r"\s*(?:$|[-#/=_*\ufeff])")
_COMMENT = re.compile(r"#|//|[-=_*]{3}|-$")
UNIT_WORDS = {unit for units in UNITS.values() for unit in units} | {"pcs", "deg", "eur", "usd"}


@dataclass
class Layout:
    header_row: int
    header: list[Any]
    data_rows: list[int] = field(default_factory=list)
    skipped: dict[int, str] = field(default_factory=dict)
    """Rows that hold something other than data, and what."""


def find_header(grid: Grid, headers: Headers) -> Layout:
    """The first of the rows that name most columns, joined with a row of units below it."""
    filled = [row for row, cells in enumerate(grid.rows[:MAX_HEADER_ROW]) if not all(map(is_blank, cells))]
    if not filled:
        raise InputError(f"{grid.name}: there is no table here. Start with a row of headers.")
    row = max(filled, key=lambda row: headers.count(grid.rows[row]))
    if not headers.count(grid.rows[row]):
        row = max(filled, key=lambda row: sum(not is_blank(cell) for cell in grid.rows[row]))
    header, below = grid.rows[row], grid.rows[row + 1] if row + 1 < len(grid.rows) else []
    units = [key(cell) for cell, above in zip(below, header, strict=False) if cell != above and key(cell)]
    if units and UNIT_WORDS.issuperset(units):
        padded = [*below, *[""] * len(header)]
        return Layout(row + 1, list(map(_with_unit, header, padded)))
    return Layout(row, header)


def _with_unit(header: Any, unit: Any) -> Any:
    said_already = key(unit) in ("", key(header), *words(str(header))[-1:])
    return header if said_already else f"{header} {unit}"


def find_data(grid: Grid, layout: Layout, columns: dict[int, Column]) -> None:
    """Sort the rows below the header into data and the rest."""
    sieve = _Sieve(grid, layout, columns)
    start = layout.header_row + 1
    for row in sorted(sieve.suspects()):
        layout.data_rows += range(start, row)
        start = row + 1
        if all(map(is_blank, grid.rows[row])):
            continue
        if what := sieve.other_than_data([*grid.rows[row], *[""] * (len(layout.header) - len(grid.rows[row]))]):
            layout.skipped[row] = what
        else:
            layout.data_rows.append(row)
    layout.data_rows += range(start, len(grid.rows))
    while layout.data_rows and (what := sieve.footer(layout.data_rows[-1])):
        layout.skipped[layout.data_rows.pop()] = what


def _mentions_total(text: str) -> bool:
    lower = text.lower()
    return any(stem in lower for stem in TOTAL_STEMS)


class _Sieve:
    def __init__(self, grid: Grid, layout: Layout, columns: dict[int, Column]) -> None:
        self.grid, self.layout, self.columns = grid, layout, columns
        self.header = [key(cell) for cell in layout.header]
        self.texts = [index for index, column in columns.items() if column.kind == "text"]

    def suspects(self) -> set[int]:
        """The few rows that need a closer look, found a column at a time."""
        start, found = self.layout.header_row + 1, set[int]()
        leading = next(index for index, cell in enumerate(self.layout.header) if not is_blank(cell))
        for index in {leading, *self.texts}:
            cells = [row[index] if index < len(row) else "" for row in self.grid.rows[start:]]
            texts = [cell for cell in set(cells) if isinstance(cell, str)]
            odd = set(filter(_mentions_total, texts)) if _mentions_total("\n".join(texts)) else set()
            if index == leading:
                odd |= {*filter(_ODD_START.match, texts), self.layout.header[leading]}
            found.update(compress(count(start), map(odd.__contains__, cells)))
        return found

    def other_than_data(self, cells: list[Any]) -> str | None:
        first = str(next(cell for cell in cells if not is_blank(cell))).strip()
        if len(cells) == len(self.header) and all(map(eq, map(key, cells), self.header)):
            return "the header again"
        if _COMMENT.match(first) and len(self.columns) > 1 and self._is_comment(cells):
            return "a comment"
        labels = filter(_mentions_total, (first, *(str(cells[index]) for index in self.texts)))
        return "totals" if any(self._is_total(cells, label[:100]) for label in labels) else None

    def footer(self, row: int) -> str | None:
        cells = [*self.grid.rows[row], *[""] * len(self.header)]
        filled = [cell for cell in cells if not is_blank(cell)]
        earlier = self.layout.data_rows[:-1]
        apart = bool(earlier) and earlier[-1] < row - 1
        lone_text = len(filled) == 1 and len(self.columns) > 1 and isinstance(filled[0], str)
        if lone_text and (len(filled[0].split()) > 2 or (apart and " " in filled[0].strip())):
            return "a note"
        texts = [cells[index] for index in self.texts]
        if texts and all(map(is_blank, texts)) and len(earlier) > 1 and self._sums(cells, earlier):
            return "totals"
        return None

    def _is_comment(self, cells: list[Any]) -> bool:
        """An order may be called #1001, but then its row has figures."""
        filled = [cell for cell in cells if not is_blank(cell)]
        if all(isinstance(cell, str) and not cell.strip("-=_*+ ") for cell in filled):
            return True
        return len(filled) == 1 and not re.fullmatch(r"#\S+", filled[0].strip())

    def _is_total(self, cells: list[Any], label: str) -> bool:
        """A customer or a product may be called Total, but its row has what its neighbours have, and sums nothing."""
        earlier = self.layout.data_rows
        if not earlier or sum(not is_blank(cells[index]) for index in self.texts) > 1:
            return False
        above = [self.grid.rows[row] for row in earlier[-20:]]
        usual = [index for index in self.columns if all(index < len(row) and not is_blank(row[index]) for row in above)]
        has_gaps = any(is_blank(cells[index]) for index in usual)
        if PLAIN_TOTAL.fullmatch(label):
            return has_gaps or self._sums(cells, earlier)
        if not has_gaps or not _NAMED_TOTAL.search(label):
            return False
        section = earlier[bisect(earlier, next(reversed(self.layout.skipped), 0)) :]
        return self._sums(cells, section) or self._sums(cells, earlier)

    def _sums(self, cells: list[Any], rows: list[int]) -> bool:
        """Whether most figures in this row are the sums of their columns."""
        figures = [index for index, column in self.columns.items() if column.kind in NUMERIC]
        verdicts = [self._is_sum(cells[index], index, rows) for index in figures if not is_blank(cells[index])]
        return 2 * sum(verdicts) > len(verdicts)

    def _is_sum(self, cell: Any, index: int, rows: list[int]) -> bool:
        for mark in ".,":
            with suppress(KeyError, IndexError):
                total, running = possible_values(cell)[mark], 0.0
                for row in rows:
                    above = self.grid.rows[row][index]
                    running += 0 if is_blank(above) else possible_values(above)[mark]
                    if abs(running) > 2 * abs(total):
                        break
                if math.isclose(running, total, rel_tol=2e-3):
                    return True
        return False


def overlong_rows(grid: Grid, layout: Layout) -> Iterator[str]:
    """A delimiter inside an unquoted cell shifts the cells after it into the wrong columns."""
    width = len(layout.header)
    if max(map(len, grid.rows)) <= width:
        return
    long_rows = [row for row in layout.data_rows if len(grid.rows[row]) > width]
    last_is_optional = 0 < len(long_rows) < len(layout.data_rows) and any(
        len(grid.rows[row]) == width and is_blank(grid.rows[row][-1]) for row in layout.data_rows
    )
    for row in long_rows:
        cells = grid.rows[row]
        if not all(map(is_blank, cells[width:])) or (last_is_optional and not is_blank(cells[width - 1])):
            yield (
                f"{grid.name}, row {row + 1}: {len(cells)} cells under {width} headers. "
                f"Put quotes around any cell that holds one of the file's {DELIMITERS[grid.delimiter or ',']}."
            )
