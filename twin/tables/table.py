"""A table that has been read."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from twin.domain.errors import InputWarning, suggest
from twin.tables.source import how_to_map

FAULTS_OF_A_KIND = 10


@dataclass(frozen=True)
class Table:
    name: str
    columns: Mapping[str, list[Any]]
    """Every column of the spec, in the product's units; None or the default where a cell is empty."""
    headers: Mapping[str, str]
    """The user's header for each column that was found."""
    manners: Mapping[str, str]
    """The unit, decimal mark or date order with which a column was read, in words."""
    row_place: Callable[[int], str]
    notes: tuple[str, ...] = ()
    """What kind of file it was, and then what was left out."""
    unused: tuple[str, ...] = ()
    """The user's headers that mean none of the columns."""
    other_names: Mapping[str, list[str]] = field(default_factory=dict)
    """By header, the columns that could have been `product` too."""
    samples: Mapping[str, list[Any]] = field(default_factory=dict)
    """The first filled cells of each unused column, by header."""
    fallbacks: frozenset[str] = frozenset()
    """The columns that were taken from one of their less certain headers."""
    currencies: Mapping[str, str] = field(default_factory=dict)
    """Those that the table names for its amounts, each with where it first does."""
    option: str | None = None
    """What its settings start with, where they are typed on the command line."""

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def present(self) -> frozenset[str]:
        return frozenset(self.headers)

    def rows(self) -> list[dict[str, Any]]:
        names = list(self.columns)
        return [dict(zip(names, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]

    def place(self, row: int, column: str | None = None) -> str:
        """Where the user finds a row, counted from 0, or one of its cells."""
        return self.row_place(row) + (f', column "{self.headers.get(column, column)}"' if column else "")

    def how_to_map(self, column: str, header: str | None = None) -> str:
        return how_to_map(self.option, column, header)

    def faults(self, rows: Sequence[int], column: str | None, problem: str | Callable[[int], str]) -> Iterator[str]:
        """The first few rows with one kind of problem, and how many more there are."""
        for row in rows[:FAULTS_OF_A_KIND]:
            yield f"{self.place(row, column)}: {problem(row) if callable(problem) else problem}"
        if len(rows) > FAULTS_OF_A_KIND:
            yield f"{self.name}: {len(rows) - FAULTS_OF_A_KIND:,} more rows have that fault."

    def unknown(self, column: str, known: Iterable[str], what: str, rows: Iterable[int] | None = None) -> Iterator[str]:
        """A fault for the first use of each name in a column that refers to nothing."""
        names, cells = dict.fromkeys(known), self.columns[column]
        first_uses: dict[str, int] = {}
        for row in range(len(cells)) if rows is None else rows:
            if cells[row] is not None and cells[row] not in names:
                first_uses.setdefault(cells[row], row)
        return self.faults(
            list(first_uses.values()),
            column,
            lambda row: f'there is no {what} "{cells[row]}". {suggest(cells[row], names)}',
        )

    def doubt(self, rows: Sequence[int], doubt: str | Callable[[int], str]) -> None:
        """One warning for all these rows, if there are any."""
        if rows:
            others = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
            text = doubt(rows[0]) if callable(doubt) else doubt
            warnings.warn(f"{self.place(rows[0])}{others}: {text}", InputWarning, stacklevel=2)
