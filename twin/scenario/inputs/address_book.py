"""The table of matched addresses, which the user can correct and later runs use."""

from __future__ import annotations

import os
import re
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from twin.domain.errors import InputWarning, refuse
from twin.roads.addresses.finder import MISSING, finder_of
from twin.roads.addresses.houses import POSTCODE, STREET
from twin.roads.cache import Extract
from twin.roads.index import Index
from twin.roads.router import Point, point_at
from twin.scenario import specs
from twin.tables import TableSource, read_table, write_csv

USUAL_FILE, CHECKED = "matched-addresses.csv", "checked"
POSITION = re.compile(r"(-?\d\d?\.\d+)[,; ]\s*(-?\d{1,3}\.\d+)\)?\s*$")


class Entry(NamedTuple):
    address: str
    lat: float | None = None
    lon: float | None = None
    quality: str | None = None
    matched: str | None = None
    note: str | None = None
    candidates: str | None = None
    correction: str | None = None

    @property
    def point(self) -> Point | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)

    @property
    def doubt(self) -> str:
        """Why the user should look at this match, if so."""
        if self.quality in (STREET, POSTCODE):
            return f"is found only as far as its {self.quality} ({self.matched})"
        return f'is taken for "{self.matched}"' if self.note and self.matched and self.quality != CHECKED else ""

    @property
    def fault(self) -> str:
        candidates = f" Candidates: {self.candidates}." if self.candidates else ""
        return f'"{self.correction or self.address}" is {self.quality}: {self.note}.{candidates}'


@dataclass
class AddressBook:
    path: Path
    entries: dict[str, Entry] = field(default_factory=dict)
    is_ours: bool = True
    """Whether writing the file afresh loses nothing of the user's."""
    used: dict[str, Entry] = field(default_factory=dict)
    is_changed: bool = False

    @classmethod
    def read(cls, path: Path) -> AddressBook:
        if not path.exists():
            return cls(path, is_ours=path.suffix.lower() == ".csv")
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*no rows under the headers")
            table = read_table(TableSource(file=path.name), specs.ADDRESSES, path.parent)
        entries = [Entry(**row) for row in table.rows()]
        halves = [row for row, each in enumerate(entries) if (each.lat is None) != (each.lon is None)]
        refuse(table.faults(halves, None, "only one of lat and lon is filled in. Give both, or neither."))
        by_key = {_key(each.address): each for each in entries}
        rivals = [row for row, each in enumerate(entries) if by_key[_key(each.address)][1:] != each[1:]]
        refuse(table.faults(rivals, "address", "a later row has this address too. Delete one of them."))
        return cls(path, by_key, path.suffix.lower() == ".csv" and not table.unused)

    def look_up(self, address: str, extract: Extract | None) -> Entry:
        if (key := _key(address)) not in self.used:
            known = self.entries.get(key, Entry(address))
            entry = self.used[key] = known if known.point and not known.correction else _matched(known, extract)
            if entry != known and (extract or entry.point):
                self.entries[key], self.is_changed = entry, True
        return self.used[key]

    def save(self) -> None:
        """Only if there is something new, and whole or not at all."""
        if not self.is_changed:
            return
        try:
            if not self.is_ours:
                raise OSError(0, "it is no CSV file, or has columns of your own")
            scratch = self.path.with_name(f".{self.path.name}.{os.getpid()}")
            try:
                scratch.write_bytes(csv_of(self.entries.values()))
                scratch.replace(self.path)
            finally:
                scratch.unlink(missing_ok=True)
        except OSError as error:
            remedy = "They are used all the same. To correct one, add its row yourself."
            warnings.warn(f"{self.path}: new matches are not added ({error.strerror}). {remedy}", InputWarning, 2)

    @property
    def notes(self) -> list[str]:
        counts = Counter(entry.quality or CHECKED for entry in self.used.values())
        return [f"addresses: {', '.join(f'{n:,} {name}' for name, n in counts.most_common())}"] if counts else []


def csv_of(entries: Iterable[Entry]) -> bytes:
    import pandas as pd

    with tempfile.TemporaryDirectory() as folder:
        write_csv(pd.DataFrame(list(entries), columns=list(Entry._fields)), path := Path(folder, USUAL_FILE))
        return path.read_bytes()


def _key(address: str) -> str:
    return " ".join(address.lower().split())


def _matched(known: Entry, extract: Extract | None) -> Entry:
    """A correction that is found is spent, so that lat and lon can be corrected after it."""
    text = known.correction or known.address
    if (position := POSITION.search(text)) and abs(float(position[1])) <= 90 and abs(float(position[2])) <= 180:
        name = text[: position.start()].strip(" (") or None
        return Entry(known.address, *point_at(float(position[1]), float(position[2])), CHECKED, name)
    if extract is None:
        return known._replace(lat=None, lon=None, quality=MISSING, note="there is no map to find it in")
    found, note, candidates, _ = match = finder_of(Index.of(extract)).find(text)
    if found:
        return Entry(known.address, *point_at(*found.point), match.quality, found.name, note or None)
    listed = "; ".join(f"{each.name} ({each.point[0]:.5f}, {each.point[1]:.5f})" for each in candidates)
    return Entry(known.address, None, None, match.quality, None, note, listed or None, known.correction)
