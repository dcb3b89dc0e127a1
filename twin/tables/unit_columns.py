"""Columns such as `Weight UOM`, which name the unit of one measure in their row."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from twin.tables.headers import Match, words
from twin.tables.units import UNITS

UNIT_HEADERS = {"unit", "units", "uom", "um", "me", "einheit", "unite", "unidad", "unidade"}
FILLERS = {*UNIT_HEADERS, "of", "measure", "measurement", "label", "name", "code", "items", "order", "lines", "line"}
SUBJECTS = {
    "weight": "weight wt wgt mass gewicht gewichts poids peso",
    "length": "length width height depth dim dims dimension dimensions size lwh lange langen mass longueur",
    "volume": "volume vol volumen cube",
    "distance": "distance",
    "duration": "duration time",
    "count": "qty quantity stock sales purchase base price product item menge mengen",
}
ANY, ITS_KIND, ITS_OWN = 1, 2, 3


class UnitColumn(NamedTuple):
    at: int
    subject: frozenset[str]
    """What the header says beside "unit"."""
    units: list[str]


def unit_column_subject(header: str) -> frozenset[str] | None:
    """None for a header that names no units."""
    named = {part for word in words(header) for part in _parts(word)}
    return frozenset(named - FILLERS) if named & UNIT_HEADERS else None


def _parts(word: str) -> tuple[str, ...]:
    return (word.removesuffix("einheit"), "einheit") if word.endswith("einheit") and word != "einheit" else (word,)


def best_for(match: Match, candidates: list[UnitColumn], found: Mapping[int, Match]) -> tuple[int, UnitColumn] | None:
    """The column with this measure's units and how sure that is. Of equals, it is the next to the right."""
    fitting = [each for each in candidates if not UNITS[match.column.kind].keys().isdisjoint(each.units)]
    rated = [(rating, each) for each in fitting if (rating := _rating(match, each, found.get(each.at - 1)))]
    return max(
        rated, key=lambda pair: (pair[0], pair[1].at > match.index, -abs(pair[1].at - match.index)), default=None
    )


def _rating(match: Match, column: UnitColumn, before: Match | None) -> int:
    kinds = [kind for kind, names in SUBJECTS.items() if not column.subject.isdisjoint(names.split())]
    if kinds:
        is_own = column.subject <= {*words(match.header), match.column.stem}
        return 0 if match.column.kind not in kinds else ITS_OWN if is_own else ITS_KIND
    if before and before.column.kind == match.column.kind:
        return ITS_OWN if before.index == match.index else ANY
    return 0 if before and before.column.kind == "count" else ANY
