"""A table that has been read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    name: str
    columns: Mapping[str, list[Any]]
    """Every column of the spec, in the product's units; None or the default where a cell is empty."""
    headers: Mapping[str, str]
    """The user's header for each column that was found."""
    notes: list[str]
    """How the file and each column were read, and what was left out."""
    row_place: Callable[[int], str]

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
