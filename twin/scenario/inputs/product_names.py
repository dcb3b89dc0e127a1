"""Which of an export's ids for a product is the one that the catalogue knows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from twin.tables import Table

_CODE_FIRST = re.compile(r"\[([^]]+)\] ")  # as in "[MUG-1] Mug"


def catalogue_names(lines: Table, catalogue: Table) -> list[str | None]:
    """Each line's product. Other ids are tried where lines have no sizes, and only a column that fits them all."""
    names, known = list(lines.columns["product"]), set(catalogue.columns["product"])
    rows = [row for row, length in enumerate(lines.columns["length_cm"]) if length is None and names[row]]
    for row in rows:
        if names[row] not in known and (code := _CODE_FIRST.match(names[row])) and code[1] in known:
            names[row] = code[1]
    if all(names[row] in known for row in rows):
        return names
    is_partly_known = any(names[row] in known for row in rows)
    for column in (names, *lines.other_names.values()):
        for lookup in _lookups(catalogue):
            found = [names[row] if names[row] in known else lookup.get(column[row]) for row in rows]
            if all(found) and (column is names or not is_partly_known):
                renamed = dict(zip(rows, found, strict=True))
                return [renamed.get(row, name) for row, name in enumerate(names)]
    return names


def _lookups(catalogue: Table) -> Iterator[dict[str, str]]:
    own = catalogue.columns["product"]
    for column in (own, *catalogue.other_names.values()):
        uses = Counter(column)
        yield {other: name for other, name in zip(column, own, strict=True) if other and uses[other] == 1}
