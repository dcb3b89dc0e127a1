"""The habits of shops and ERPs: an order named on its first line only, 0 for a size that nobody entered."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from twin.tables.grid import is_blank
from twin.tables.words import clean, text

OF_THE_WHOLE = ("customer", "lat", "lon", "address", "to")
OF_A_LINE = ("product", "length_cm", "weight_kg")

_ZERO = re.compile(r"\s*0+([.,]0*)?\s*[a-zA-Z]*\s*")


def texts(cells: Sequence[Any]) -> list[str]:
    cleaned = {cell: clean(text(cell)) for cell in set(cells)}
    return list(map(cleaned.__getitem__, cells))


def continued(ids: Sequence[Any], cells: dict[str, Sequence[Any]], file_rows: Sequence[int]) -> list[Any]:
    """A line with no id belongs to the one just above it, unless it names another customer or place."""
    heads, lines = ([cells[name] for name in names if name in cells] for names in (OF_THE_WHOLE, OF_A_LINE))
    filled, first = list(ids), 0
    for row in range(1, len(filled)):
        if not is_blank(filled[row]):
            first = row
        elif (
            file_rows[row] == file_rows[row - 1] + 1
            and any(not is_blank(line[row]) for line in lines)
            and all(is_blank(head[row]) for head in heads)
            and not is_blank(filled[row - 1])
        ):
            filled[row] = filled[first]
    return filled


def without_zeros(cells: Sequence[Any], products: Sequence[Any]) -> Sequence[Any]:
    """Beside a product's name, a size of 0 is one that was never entered."""
    zeros = {cell for cell in set(cells) if cell == 0 or (isinstance(cell, str) and _ZERO.fullmatch(cell))}
    if not zeros:
        return cells
    return ["" if cell in zeros and not is_blank(name) else cell for cell, name in zip(cells, products, strict=True)]


def named_by_rivals(names: Sequence[Any], rivals: Sequence[list[str]]) -> list[Any]:
    """A catalogue's row without a SKU goes by its name or number, if that is its own."""
    filled = list(names)
    for rival in rivals:
        uses = Counter([*rival, *texts(filled)])
        filled = [
            other if is_blank(name) and uses[other] == 1 else name for name, other in zip(filled, rival, strict=True)
        ]
    return filled
