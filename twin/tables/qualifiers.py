"""Shops and ERPs say whose field a header is: `Order Lines/Quantity`, `Lineitem sku`, `Item Code (Items)`."""

from __future__ import annotations

import re
from collections.abc import Iterator

_LINES = r"(?:sales? ?)?order ?(?:lines?|items?)(?: ids)?|line ?items?|items|lines?|stock moves|operations|move ids"
_PRODUCT = r"product(?: id| template| variant)?|variant|item"
_PARTY = r"customer|partner(?: shipping)?(?: id)?|contact|(?:delivery|shipping)(?: address)?|ship to|address|dest\w*"
_OF_A_LINE = re.compile(rf"(?:{_LINES}) (.+)|(.+) (?:items|order items?|(?:sales order|delivery note) items?)")
_OF_A_PRODUCT = re.compile(rf"(?:{_PRODUCT}) (.+)")
_OF_A_PARTY = re.compile(rf"(?:{_PARTY}) (?:partner )?(.+)|(.+) shipping")

PRODUCT_COLUMNS = frozenset({"product", "length_cm", "width_cm", "height_cm", "weight_kg", "volume_m3"})
LINE_COLUMNS = PRODUCT_COLUMNS | {"count", "due"}
PARTY_COLUMNS = frozenset({"lat", "lon"})


def is_of_a_line(header_words: tuple[str, ...]) -> bool:
    return bool(_OF_A_LINE.fullmatch(" ".join(header_words)))


def unqualified(header_words: tuple[str, ...]) -> Iterator[tuple[str, frozenset[str]]]:
    """The header's key without its owner, and the columns that a field of that owner can be."""
    text = " ".join(header_words)
    for owner, columns in ((_OF_A_LINE, LINE_COLUMNS), (_OF_A_PRODUCT, PRODUCT_COLUMNS), (_OF_A_PARTY, PARTY_COLUMNS)):
        if match := owner.fullmatch(text):
            text = next(filter(None, match.groups()))
            yield text.replace(" ", ""), columns
