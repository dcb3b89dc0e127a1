"""The cells of a file or a sheet, before anything is known of their meaning."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from twin.domain.errors import InputError
from twin.domain.limits import MAX_CELLS, MAX_ROWS

Rows = list[list[Any]]


@dataclass
class Grid:
    name: str
    rows: Rows
    """Row i is the one that a spreadsheet numbers i + 1. An empty cell is ""."""
    form: str
    """How the file was read, in words."""
    delimiter: str | None = None
    merged: dict[int, int] = field(default_factory=dict)
    """For each column with cells merged over several rows, the last such row."""


def require_within_limits(name: str, rows: int, cells: int, most_cells: int | None = None) -> None:
    for count, limit, what in ((rows - 1, MAX_ROWS, "rows"), (cells, most_cells or MAX_CELLS, "cells")):
        if count > limit:
            remedy = "Split it, or delete the rows and columns that are not needed."
            raise InputError(f"{name}: the table spans more than the limit of {limit:,} {what}. {remedy}")


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def shown(cell: Any) -> str:
    """A cell as a message quotes it."""
    text = " ".join((f"{cell:.15g}" if isinstance(cell, float) else str(cell)).split())
    text = "".join(character if character.isprintable() else "?" for character in text[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
