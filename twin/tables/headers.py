"""Which header means which column, and in what unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from twin.domain.errors import refuse, suggest
from twin.tables.grid import Rows, shown
from twin.tables.qualifiers import is_of_a_line, unqualified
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
MAPPED, OWN_NAME, STEM, QUALIFIED, LAST_RESORT, ROW_TOTAL, FALLBACK = 0, 1, 2, 300, 900, 1000, 1001
WORD_LISTS = ("needs", "offers", "goods")
"""Columns to which several headers may each add words."""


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
        ranked = [
            *enumerate(column.names, STEM),
            *((ROW_TOTAL, name) for name in ROW_WEIGHTS if column.name == "weight_kg"),
            *enumerate(column.fallbacks if column.required else (), FALLBACK),
        ]
        yield from _with_endings(column, ranked)


def _with_endings(column: Column, ranked: Iterable[tuple[int, str]]) -> Iterator[tuple[str, Meaning]]:
    own = key(column.name)
    units = {unit: unit for unit in UNITS.get(column.kind, ()) if unit.isalnum()}
    endings = dict.fromkeys(HARMLESS.get(column.kind, ())) | (DATE_HINTS if column.kind in DATED else units)
    for rank, name in ranked:
        yield (start := key(name)), Meaning(rank, column, unit_in(name, column))
        for ending, unit in endings.items():
            yield start + ending, Meaning(OWN_NAME if start + ending == own else rank, column, unit)
            yield f"{start}in{ending}", Meaning(rank, column, unit)


@cache
def fallback_vocabulary(column: Column) -> dict[str, Meaning]:
    return dict(_with_endings(column, enumerate(column.fallbacks, FALLBACK)))


def unit_in(header: str, column: Column) -> str | None:
    """The last word of a header that is a unit for this column."""
    return next((word for word in reversed(words(header)) if word in UNITS.get(column.kind, ())), None)


def _tied(rank: int, column: Column) -> int:
    """Of two names for a customer either will do, but of two quantities only one is right, so they rank alike."""
    if column.kind == "text" or rank >= LAST_RESORT:
        return rank
    return min(rank, STEM + 1 + QUALIFIED * (rank > QUALIFIED))


class Headers:
    """The headers of one kind of table, with the user's own mapping."""

    def __init__(self, spec: TableSpec, source: TableSource) -> None:
        self.spec, self.source, self.ignored = spec, source, set(map(key, source.ignore))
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
        mapped = [column for column in self.mapped if text in map(key, self._mapped_headers(column))]
        if mapped:
            return [Meaning(MAPPED, column, unit_in(str(header), column)) for column in mapped]
        meaning = self.known.get(text) or self._qualified(header)
        if meaning is None or meaning.column in self.mapped or text in self.ignored:
            return []
        # B (in) is a width in inches, but Bin is not, and LM is no length in metres.
        run_together = meaning.unit in ("in", "m", "ft") and text[1:] == meaning.unit and len(words(str(header))) == 1
        return [] if run_together else [meaning]

    def _mapped_headers(self, column: Column) -> list[str]:
        return self.mapped[column].split(" + ") if column.name in WORD_LISTS else [self.mapped[column]]

    def lacking(self, column: Column, row: Sequence[Any]) -> str | None:
        """A header that the user gave for the column, and that the row does not have."""
        wanted = self._mapped_headers(column) if self.mapped.get(column) else []
        return next((header for header in wanted if key(header) not in map(key, row)), None)

    def _qualified(self, header: Any) -> Meaning | None:
        for rest, columns in unqualified(words(header)) if isinstance(header, str) else ():
            if len(rest) > 2 and (meaning := self.known.get(rest)) and meaning.column.name in columns:
                return meaning._replace(rank=meaning.rank + QUALIFIED * (meaning.rank < ROW_TOTAL))
        return None

    def count(self, row: Sequence[Any]) -> int:
        """How many columns this row would name, a required one counting as three."""
        named = {meaning.column for cell in row if cell and isinstance(cell, str) for meaning in self.meanings(cell)}
        return sum(3 if column.required else 1 for column in named)

    def merit(self, rows: Rows) -> int:
        return max(map(self.count, rows), default=0)

    def claims(self, row: Sequence[Any]) -> dict[Column, list[Match]]:
        """For each column the headers that name it best; more than one is a tie."""
        ranked = self.ranked(row).items()
        return {column: [match for rank, match in found if rank == found[0][0]] for column, found in ranked}

    def ranked(self, row: Sequence[Any]) -> dict[Column, list[tuple[int, Match]]]:
        """For each column all the headers that could name it, the surest first."""
        ranked: dict[Column, list[tuple[int, Match]]] = {}
        of_lines = [header for header in row if isinstance(header, str) and is_of_a_line(words(header))]
        lists_lines = any(meaning.column.name == "product" for header in of_lines for meaning in self.meanings(header))
        for index, header in enumerate(row):
            for rank, column, unit in self.meanings(header) or self._as_id(header, lists_lines):
                if lists_lines and column.name == "count" and QUALIFIED < rank < LAST_RESORT:
                    rank = OWN_NAME  # any other count is the whole order's
                elif lists_lines and column.name == self.spec.group and key(header) == "id" and rank != MAPPED:
                    rank = LAST_RESORT + 1  # the database's own number, where people know the order by its name
                match = Match(index, " ".join(str(header).split()), column, unit)
                ranked.setdefault(column, []).append((_tied(rank, column), match))
        return {column: sorted(found, key=lambda pair: pair[0]) for column, found in ranked.items()}

    def _as_id(self, header: Any, lists_lines: bool) -> list[Meaning]:
        """A shop calls its order `Name`, and a catalogue may have only that or `ID`."""
        names = ("name", "id") if self.spec.is_catalogue else ("name",) if lists_lines and self.spec.group else ()
        if (text := key(header)) not in names or text in self.ignored or self.spec.columns[0] in self.mapped:
            return []
        return [Meaning(LAST_RESORT + names.index(text), self.spec.columns[0], None)]
