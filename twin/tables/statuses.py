"""Rows of an export that are not to be carried: cancelled and refunded orders, and what the user lists."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from twin.tables.grid import shown
from twin.tables.headers import key, words
from twin.tables.qualifiers import is_of_a_line
from twin.tables.words import ABSENT, NO, YES

_STATUS = re.compile(r"status|^(order)?(state|stage)$|^(estado|etat|stato|statut|situacao)")
_MARK = re.compile(r"(is|order|date)?(cancell?ed|cancel(lation)?|refunded|void(ed)?|storniert|storno)(at|on|date)?")
_SHIPS = re.compile(r"requires?shipping$")
_CALLED_OFF = re.compile(
    r"(wc|order|fully)?(cancel(?!l?ationreq|req).*|cnx|cxl|refund(ed)?|void(ed)?|trash|deleted|stornier.*|storno"
    r"|annul.*|anulad[oa]|geannuleerd|erstattet|rembourse.?|reembolsad[oa]|abgebrochen)"
)
_TO_GO = re.compile(
    r"(wc)?(open|new|paid|authori[sz]ed|partiallypaid|pending|unfulfilled|processing|confirmed|released|ready|booked"
    r"|approved|active|ok|sale|salesorder|submitted|todeliver(andbill)?|toinvoice|picked|packed|offen|freigegeben)"
)
_DONE = re.compile(
    r"delivered|departed|flown|uplifted|arrived|landed|shipped|d[ie]spatched|intransit|complete(d)?|closed|done|fulfilled"
    r"|invoiced|billed|pod|dlv|dep|arr|rcf|zugestellt|(aus)?geliefert|abgeflogen|abgeschlossen"
)


@dataclass
class Status:
    header: str
    cells: list[str]
    called_off: set[str]
    unclear: list[str]
    """The values that say neither that a row is called off nor that it is to go."""

    def rows(self, ids: Sequence[Any] | None) -> set[int]:
        """A status that only the first lines of orders have is for all their lines."""
        rows = {row for row, cell in enumerate(self.cells) if cell in self.called_off}
        if not rows or ids is None or is_of_a_line(words(self.header)):
            return rows
        firsts = {name: row for row, name in reversed(list(enumerate(ids)))}
        if any(cell and firsts[name] != row for row, (name, cell) in enumerate(zip(ids, self.cells, strict=True))):
            return rows
        names = {ids[row] for row in rows} - {""}
        return rows | {row for row, name in enumerate(ids) if name in names}

    def done(self) -> list[str]:
        """Those of the unclear values that say that a row has gone already."""
        return [cell for cell in self.unclear if _DONE.fullmatch(key(cell).removeprefix("wc"))]

    def values(self) -> str:
        return ", ".join(map(shown, sorted(self.called_off)[:4]))


def may_be_status(header: str) -> bool:
    name = key(header)
    return bool(_STATUS.search(name) or _MARK.fullmatch(name) or _SHIPS.search(name))


def status_of(header: str, cells: list[str], listed: Sequence[str] | None) -> Status:
    """`listed` are the further values that the user leaves out; with a list, no value is unclear."""
    name, keys = key(header), {cell: key(cell) for cell in dict.fromkeys(cells) if cell and cell not in ABSENT}
    unclear = []
    if _MARK.fullmatch(name):  # a yes, or a date; an amount that was refunded may be a part
        off = {cell for cell, word in keys.items() if word in YES or _CALLED_OFF.fullmatch(word) or _is_dated(cell)}
        unclear = [cell for cell, word in keys.items() if cell not in off and word.strip("0") and word not in NO]
    elif _SHIPS.search(name):
        off = {cell for cell, word in keys.items() if word in NO}
    else:
        off = {cell for cell, word in keys.items() if _CALLED_OFF.fullmatch(word) or (name, word) == ("docstatus", "2")}
        if name not in ("state", "estado"):  # as often a part of the address
            unclear = [cell for cell, word in keys.items() if cell not in off and not _TO_GO.fullmatch(word)]
    if listed is None:
        return Status(header, cells, off, unclear)
    unwanted = set(map(key, listed))
    return Status(header, cells, off | {cell for cell, word in keys.items() if word in unwanted}, [])


def _is_dated(cell: str) -> bool:
    return bool(re.search(r"[1-9]\d*[-/. ]\w+[-/. ]\d", cell))
