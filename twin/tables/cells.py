"""The cells under one header."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from twin.tables import words
from twin.tables.headers import Match
from twin.tables.spec import NUMERIC

_FIGURES = str.maketrans("", "", "0123456789.,-\n")


class Cells:
    """Exports repeat themselves, so each distinct cell is cleaned and read only once."""

    def __init__(self, match: Match, cells: Sequence[Any]) -> None:
        self.match, self.column, self.cells = match, match.column, cells
        all_text = (types := set(map(type, cells))) == {str}
        if bool in types:  # True and 1 would be one key
            self.cells = [str(cell).lower() if isinstance(cell, bool) else cell for cell in cells]
        if all_text and self.column.kind in NUMERIC and _are_bare_figures(cells):
            self.distinct = self.cleaned = list(cells)  # quicker to read again than to look up
        else:
            self.distinct = list(dict.fromkeys(self.cells))
            self.cleaned = self._cleaned(all_text)
        self.has_gaps = "" in self.cleaned
        self.filled = [cell for cell in self.cleaned if cell != ""] if self.has_gaps else self.cleaned
        self.texts = self.filled if all_text else [cell for cell in self.filled if isinstance(cell, str)]
        self.joined = "\n".join(self.texts)
        """All the text, to search at once."""

    def _cleaned(self, all_text: bool) -> list[Any]:
        if all_text:
            cleaned: list[Any] = words.clean_all(self.distinct)
        else:
            cleaned = [words.clean(cell) if isinstance(cell, str) else cell for cell in self.distinct]
        # Where nothing means 1, a dash may well mean 0.
        may_be_absent = self.column.kind != "text" and not (self.column.kind == "count" and self.column.default)
        if may_be_absent and not words.ABSENT.isdisjoint(cleaned):
            return ["" if cell in words.ABSENT else cell for cell in cleaned]
        return cleaned

    def spread(self, values: list[Any]) -> list[Any]:
        """From a value for each of `filled` to a value for each row."""
        if self.has_gaps:
            given = iter(values)
            values = [self.column.default if cell == "" else next(given) for cell in self.cleaned]
        if len(values) == len(self.cells):
            return values
        return list(map(dict(zip(self.distinct, values, strict=True)).__getitem__, self.cells))


def _are_bare_figures(cells: Sequence[str]) -> bool:
    joined = "\n".join(cells) + "\n"
    is_tidy = joined.count("\n") == len(cells) and "-\n" not in joined and not ("." in joined and "," in joined)
    return is_tidy and not joined.translate(_FIGURES)
