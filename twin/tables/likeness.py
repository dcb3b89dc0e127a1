"""Which unused column may have been meant as one of ours, by its header and by its cells."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

from twin.tables.columns import WORD_READERS
from twin.tables.dates import stamp_of
from twin.tables.headers import key, unit_in, words
from twin.tables.numbers import MARKS
from twin.tables.quantities import Quantities
from twin.tables.spec import DATED, NUMERIC, Column, TableSpec
from twin.tables.synonyms import PACKAGES
from twin.tables.units import OWN_UNIT

Samples = Mapping[str, Sequence[Any]]
"""The first filled cells of each unused column, by header."""

MOST_IN_A_LINE = 9999

_ID = re.compile(r"(id|no|nr|num|number|nummer|code|ref|reference)$")
_HOW_MANY = re.compile(
    r"\b(qty|quantit\w+|count|how many|(no|nr|num|number) of|units|vehicles|trucks|vans|ulds)\b|anzahl|menge"
    r"|^(number|available)$"
)
_GOODS = re.compile(rf"\b({'|'.join(map(key, PACKAGES))}|pieces|pcs|cartons|boxes|items|ordered|shipped|picked)\b")
_A_RATIO = re.compile(r"\b(per|max\w*|min\w*|weight|wt|kgs?|price|cost|value|size)\b")
_ANOTHER_FIGURE = re.compile(
    r"\b(line|row|pos\w*|seq\w*|stop|week|day|month|year|zip|plz|post\w*|zone|area|route|tour|floor|door|dock|class|"
    r"group|type|prio\w*|level|version|rev\w*|total|subtotal|amount|tax\w*|vat|discount|rate|fee|shipping|percent|time|"
    r"bin|aisle|shelf|ld?m|"
    r"minutes|hours|km|[cm]m|m3|vol\w*|cbm|lbs?|temp\w*|index|idx|unnamed|account|customer|status|\w*preis|\w*wert)\b"
)


def likeliest(column: Column, spec: TableSpec, samples: Samples) -> str | None:
    """Only a column whose cells can be read as ours is ever offered."""
    readable = [header for header, cells in samples.items() if _can_be(column, header, cells)]
    if header := _resembling(column, readable):
        return _id_beside(header, samples) if spec.unique == (column.name,) else header
    return readable[0] if column.required and column.kind in DATED and len(readable) == 1 else None


def like_counts(column: Column, spec: TableSpec, samples: Samples) -> list[str]:
    """In a table of cargo, any small whole numbers may be the count, whatever the language of their header."""
    holds_goods = spec.is_cargo or column.name == "stock"
    found = []
    for header, cells in samples.items():
        title, numbers = " ".join(words(header)), [_read(column, header, cell) for cell in cells]
        if _A_RATIO.search(title) or not any(numbers):
            continue
        is_named_so = _HOW_MANY.search(title) or (holds_goods and _GOODS.search(title))
        is_another = _ID.search(key(header)) or _ANOTHER_FIGURE.search(title)
        if is_named_so or (spec.is_cargo and not is_another and _vary_as_counts(numbers)):
            found.append(header)
    return found


def _vary_as_counts(numbers: Sequence[Any]) -> bool:
    if not all(number and number <= MOST_IN_A_LINE for number in numbers):
        return False
    number_the_rows = len(numbers) > 2 and all(after == before + 1 for before, after in pairwise(numbers))
    return max(numbers) > 1 and not number_the_rows


def _resembling(column: Column, headers: Sequence[str]) -> str | None:
    names = [key(name) for name in (column.name, *column.names)]
    for header in headers:
        if get_close_matches(key(header), [name for name in names if len(name) > 3], n=1, cutoff=0.8):
            return header
    telling = {name for name in names if len(name) > 2} if column.kind != "text" or column.required else set()
    return next((header for header in headers if telling.intersection(words(header))), None)


def _id_beside(header: str, samples: Samples) -> str:
    """Other tables know a row by `Debtor No` sooner than by `Debtor Name`."""
    ids = (other for other, cells in samples.items() if _ID.search(key(other)) and len(set(cells)) == len(cells))
    return next((other for other in ids if words(other)[0] == words(header)[0]), header)


def _can_be(column: Column, header: str, cells: Sequence[Any]) -> bool:
    """Most cells will do, since the reader names the others."""
    return 2 * sum(_read(column, header, cell) is not None for cell in cells) > len(cells)


def _read(column: Column, header: str, cell: Any) -> Any:
    if column.kind in DATED:
        return stamp_of(cell)
    unit = unit_in(header, column) or OWN_UNIT.get(column.kind)
    is_figure = column.kind in NUMERIC
    for reader in [Quantities(column, unit, mark) for mark in MARKS] if is_figure else [WORD_READERS[column.kind]]:
        try:
            return reader(cell)
        except ValueError:
            continue
    return None
