"""The currencies that a table names. Amounts are never converted, so a second one must not pass unseen."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

from twin.tables import exports
from twin.tables.grid import shown
from twin.tables.headers import CURRENCIES, key, words
from twin.tables.quantities import SYMBOLS
from twin.tables.selection import Selection
from twin.tables.words import ABSENT

_HEADER = re.compile(
    r"currenc|wahrung|waehrung|valuta|^(cur|curr|ccy|cy|whg|devise|moneda|moeda|divisa|waluta)(code)?$"
)
_SPELLINGS = SYMBOLS | {"euro": "eur", "euros": "eur", "rmb": "cny"}


def currency_code(written: str) -> str:
    plain = unicodedata.normalize("NFKC", written).casefold().rstrip(".")
    return _SPELLINGS.get(plain, plain).upper()


def note_currencies(selection: Selection, in_cells: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each currency of the table's amounts, with where it is first named. `in_cells` are headers with a currency."""
    money = [match.header for column, (match, _) in selection.found.items() if column.kind == "money"]
    if not money:
        return {}
    named = [*in_cells, *((header, code) for header in money for code in _in_header(header))]
    found: dict[str, str] = {}
    for code, place in (*_in_columns(selection), *((currency_code(c), f"column {shown(h)}") for h, c in named)):
        found.setdefault(code, place)
    if len(found) > 1:
        listed = " and ".join(f"{code} ({place})" for code, place in list(found.items())[:6])
        selection.doubts.append(
            f"{selection.grid.name}: COSTS WILL BE WRONG, since the amounts are in {listed}. Nothing is converted, so "
            "all count as one currency. Convert them to one in the table."
        )
    return found


def _in_header(header: str) -> list[str]:
    signs = re.findall(r"(?:us|r)?\$|[€£¥₹]", header.casefold())
    return [word for word in words(header) if word in CURRENCIES] or signs


def _in_columns(selection: Selection) -> Iterator[tuple[str, str]]:
    for index, header in list(selection.unused.items()):
        cells = exports.texts(selection.under(index))
        codes = {cell: currency_code(cell) for cell in dict.fromkeys(cells) if cell and cell not in ABSENT}
        if codes and (_HEADER.search(key(header)) or all(code.lower() in CURRENCIES for code in codes.values())):
            del selection.unused[index]
            for cell in list(codes)[: len(CURRENCIES)]:
                yield codes[cell], f"{selection.rows_named([cells.index(cell)])}, column {shown(header)}"
