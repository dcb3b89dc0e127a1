"""A table that has been read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from twin.domain.errors import suggest

FAULTS_PER_COLUMN = 10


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
    shared_out: frozenset[str] = frozenset()
    """The columns that the file gave for a whole row, and that are now per piece."""
    notes: tuple[str, ...] = ()
    """What kind of file it was, and then what was left out."""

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

    def unknown(self, column: str, known: Iterable[str], what: str) -> Iterator[str]:
        """A fault for the first use of each name in a column that refers to nothing."""
        names, cells = dict.fromkeys(known), self.columns[column]
        strangers = [name for name in dict.fromkeys(cells) if name is not None and name not in names]
        for name in strangers[:FAULTS_PER_COLUMN]:
            yield f'{self.place(cells.index(name), column)}: there is no {what} "{name}". {suggest(name, names)}'
        if (more := len(strangers) - FAULTS_PER_COLUMN) > 0:
            yield f'{self.name}, column "{self.headers[column]}": {more:,} more names are unknown.'
