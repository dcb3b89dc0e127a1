"""Which header means which column, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, NamedTuple

from twin.domain.errors import refuse, suggest
from twin.tables.grid import Rows, shown
from twin.tables.source import TableSource
from twin.tables.spec import COORDINATES, DATED, Column, TableSpec
from twin.tables.synonyms import ROW_WEIGHTS
from twin.tables.units import UNITS

CURRENCIES = ("eur", "usd", "gbp", "chf", "brl", "cad", "aud", "jpy", "cny", "inr", "pln", "sek", "nok", "dkk", "czk")
# Words that may follow a header without changing how its cells are read.
HARMLESS = {
    "money": (*CURRENCIES, "perkg", "kg", *(f"{code}{per}kg" for code in CURRENCIES for per in ("", "per"))),
    "count": ("pcs", "pieces", "units", "ea"),
    "time": ("hhmm", "local"),
    "flag": ("yn", "yesno"),
    **dict.fromkeys(COORDINATES, ("deg", "degrees", "wgs84", "dd")),
    **dict.fromkeys(DATED, ("local", "yyyymmdd")),
}
DATE_HINTS = {"utc": "utc", "gmt": "utc", "ddmmyyyy": "day-first", "mmddyyyy": "month-first"}
MAPPED, OWN_NAME, STEM, ROW_TOTAL = 0, 1, 2, 1000


class Meaning(NamedTuple):
    rank: int
    """Lower is surer."""
    column: Column
    unit: str | None


@dataclass(frozen=True)
class Match:
    index: int
    header: str
    column: Column
    unit: str | None
    row_total: bool = False
    """Whether the figure is for all the pieces of its row."""
    manner: str = ""
    """How the user's cells were turned into ours, if they were."""


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """The words of a header, without case, accents or punctuation."""
    spaced = (
        re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200]).replace("#", " no ").replace("º", "o").replace("N°", "No")
    )
    spaced = re.sub(r'[(\[]"[)\]]', " in", spaced)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return tuple(re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter))))


def key(header: Any) -> str:
    return "".join(words(header if isinstance(header, str) else shown(header)))


@cache
def vocabulary(spec: TableSpec) -> dict[str, Meaning]:
    """Every header that is understood, as its key."""
    known: dict[str, Meaning] = {}
    for spelling, meaning in sorted(_spellings(spec), key=lambda pair: pair[1].rank):
        known.setdefault(spelling, meaning)
    return known


def _spellings(spec: TableSpec) -> Iterator[tuple[str, Meaning]]:
    for column in spec.columns:
        own = key(column.name)
        units = {unit: unit for unit in UNITS.get(column.kind, ()) if unit.isalnum()}
        endings = dict.fromkeys(HARMLESS.get(column.kind, ())) | (DATE_HINTS if column.kind in DATED else units)
        ranked = [
            *enumerate(column.names, STEM),
            *((ROW_TOTAL, name) for name in ROW_WEIGHTS if column.name == "weight_kg"),
        ]
        for rank, name in ranked:
            yield (start := key(name)), Meaning(rank, column, unit_in(name, column))
            for ending, unit in endings.items():
                yield start + ending, Meaning(OWN_NAME if start + ending == own else rank, column, unit)
                yield f"{start}in{ending}", Meaning(rank, column, unit)


def unit_in(header: str, column: Column) -> str | None:
    """The last word of a header that is a unit for this column."""
    return next((word for word in reversed(words(header)) if word in UNITS.get(column.kind, ())), None)


def _tied(rank: int, column: Column) -> int:
    """Of two names for a customer either will do, but of two quantities only one is right, so they rank alike."""
    return rank if column.kind == "text" or rank == ROW_TOTAL else min(rank, STEM + 1)


class Headers:
    """The headers of one kind of table, with the user's own mapping."""

    def __init__(self, spec: TableSpec, source: TableSource) -> None:
        self.spec = spec
        columns = {name: column for column in spec.columns for name in (column.stem, column.name)}
        refuse(
            f'{source.file}: columns names "{name}", which {spec.name} tables lack. Write OUR NAME: YOUR HEADER. '
            + suggest(name, [column.name for column in spec.columns])
            for name in source.columns
            if name not in columns
        )
        self.mapped = {columns[name]: header for name, header in source.columns.items()}
        self.known = vocabulary(spec)

    def meanings(self, header: Any) -> list[Meaning]:
        if not (text := key(header)):
            return []
        mapped = [column for column, theirs in self.mapped.items() if key(theirs) == text]
        if mapped:
            return [Meaning(MAPPED, column, unit_in(str(header), column)) for column in mapped]
        meaning = self.known.get(text)
        if meaning is None or meaning.column in self.mapped:
            return []
        # B (in) is a width in inches, but Bin is not, and LM is no length in metres.
        run_together = meaning.unit in ("in", "m", "ft") and text[1:] == meaning.unit and len(words(str(header))) == 1
        return [] if run_together else [meaning]

    def count(self, row: Sequence[Any]) -> int:
        """How many columns this row would name, a required one counting as three."""
        named = {meaning.column for cell in row if cell and isinstance(cell, str) for meaning in self.meanings(cell)}
        return sum(3 if column.required else 1 for column in named)

    def merit(self, rows: Rows) -> int:
        return max(map(self.count, rows), default=0)

    def claims(self, row: Sequence[Any]) -> dict[Column, list[Match]]:
        """For each column the headers that name it best; more than one is a tie."""
        ranked: dict[Column, list[tuple[int, Match]]] = {}
        for index, header in enumerate(row):
            for rank, column, unit in self.meanings(header):
                rank = _tied(rank, column)
                text = " ".join(str(header).split())
                ranked.setdefault(column, []).append((rank, Match(index, text, column, unit, rank == ROW_TOTAL)))
        best = {column: min(rank for rank, _ in found) for column, found in ranked.items()}
        return {column: [match for rank, match in found if rank == best[column]] for column, found in ranked.items()}

    def resembling(self, column: Column, unused: Sequence[str]) -> str | None:
        """A header that was not understood and may have meant this column."""
        names = [key(name) for name in (column.name, *column.names)]
        for header in unused:
            if get_close_matches(key(header), [name for name in names if len(name) > 3], n=1, cutoff=0.8):
                return header
        telling = {name for name in names if len(name) > 2} if column.kind != "text" or column.required else set()
        return next((header for header in unused if telling.intersection(words(header))), None)
