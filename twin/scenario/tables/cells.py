"""The cells under one header."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from twin.scenario.tables import words
from twin.scenario.tables.headers import Match


class Cells:
    """Exports repeat themselves, so each distinct cell is cleaned and read only once."""

    def __init__(self, match: Match, cells: Sequence[Any]) -> None:
        self.match, self.column = match, match.column
        if bool in (types := set(map(type, cells))):  # True and 1 would be one key
            cells = [str(cell).lower() if isinstance(cell, bool) else cell for cell in cells]
        self.cells, self.distinct = cells, list(dict.fromkeys(cells))
        if types == {str}:
            self.cleaned: list[Any] = words.clean_all(self.distinct)
        else:
            self.cleaned = [words.clean(cell) if isinstance(cell, str) else cell for cell in self.distinct]
        # Where nothing means 1, a dash may well mean 0.
        may_be_absent = self.column.kind != "text" and not (self.column.kind == "count" and self.column.default)
        if may_be_absent and not words.ABSENT.isdisjoint(self.cleaned):
            self.cleaned = ["" if cell in words.ABSENT else cell for cell in self.cleaned]
        self.has_gaps = "" in self.cleaned
        self.filled = [cell for cell in self.cleaned if cell != ""] if self.has_gaps else self.cleaned
        self.texts = self.filled if types == {str} else [cell for cell in self.filled if isinstance(cell, str)]
        self.joined = "\n".join(self.texts)
        """All the text, to search at once."""

    def spread(self, values: list[Any]) -> list[Any]:
        """From a value for each of `filled` to a value for each row."""
        if self.has_gaps:
            given = iter(values)
            values = [self.column.default if cell == "" else next(given) for cell in self.cleaned]
        if len(values) == len(self.cells):
            return values
        return list(map(dict(zip(self.distinct, values, strict=True)).__getitem__, self.cells))
