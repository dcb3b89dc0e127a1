"""Where a scenario's tables come from: files, each read once, or rows written in the scenario."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial, reduce
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from twin.domain.errors import InputError, InputWarning
from twin.domain.value import Value
from twin.scenario.inputs.positions import Positions
from twin.scenario.layers import Layers
from twin.scenario.schema.config import Config
from twin.tables import Table, TableSource, TableSpec, read_matrix, read_table, table_from_rows
from twin.tables.currencies import currency_code
from twin.tables.matrix import Matrix
from twin.tables.source import hinting

Row = TypeVar("Row", bound=Value)


class Reading(NamedTuple):
    """A file as it was when it was read. Overrides reuse it, so all variants of a scenario see the same rows."""

    source: TableSource
    folder: Path
    timezone: str
    content: bytes
    parsed: Any


@dataclass
class Sources:
    """Keys are dotted, such as `last_mile.orders`."""

    config: Config
    layers: Layers
    earlier: Mapping[str, Reading]
    readings: dict[str, Reading] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    positions: Positions | None = None
    """Absent where there is neither a map nor a table of addresses."""

    def located(self, table: Table, key: str, unused: Collection[int] = ()) -> Table:
        """With its addresses as positions, and those checked against the roads. `key` names what has a position."""
        return self.positions.of(table, key, self.faults, unused) if self.positions else table

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the faults of one table, and go on to the next."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def table(self, key: str, spec: TableSpec) -> Table:
        given, zone = self._given(key), self.config.timezone
        if isinstance(given, TableSource):
            table: Table = self.read(key, given, lambda folder: read_table(given, spec, folder, zone))
            self._doubt_currency(table)
            return table
        return table_from_rows(given or (), spec, partial(self.layers.place, *key.split(".")), zone)

    def _doubt_currency(self, table: Table) -> None:
        """The reader has named a table with several."""
        own = self.config.currency
        for code, place in table.currencies.items() if len(table.currencies) == 1 else ():
            if code != currency_code(own):
                doubt = f"the amounts are in {code}, but count as {own}, since nothing is converted."
                remedy = f"Convert them, or set currency: {code} and give the scenario's other prices in {code} too."
                warnings.warn(f"{table.name}, {place}: {doubt} {remedy}", InputWarning, stacklevel=1)

    def values(self, key: str, spec: TableSpec, kind: type[Row]) -> list[tuple[Row, str]]:
        """Each row of a table whose rows the schema describes, with its place."""
        if not isinstance(given := self._given(key), TableSource):
            return [(row, self.layers.place(*key.split("."), index)) for index, row in enumerate(given or ())]
        table, rows = self.table(key, spec), []
        for index, row in enumerate(table.rows()):
            with self.collecting():
                rows.append((kind.from_dict(row, table.place(index)), table.place(index)))
        return rows

    def matrix(self, key: str, kind: Literal["distance", "duration"]) -> Matrix | None:
        given = self._given(key)
        return self.read(key, given, lambda folder: read_matrix(given, kind, folder)) if given else None

    def _given(self, key: str) -> Any:
        return reduce(lambda section, name: section and getattr(section, name), key.split("."), self.config)

    def read(self, key: str, source: TableSource, parse: Callable[[Path], Any]) -> Any:
        folder, zone = self.layers.folder_of((*key.split("."), "file")), self.config.timezone
        reading = self.earlier.get(key)
        if reading is None or (reading.source, reading.folder, reading.timezone) != (source, folder, zone):
            example = f"{key.rpartition('.')[2]}: {{file: {source.file}, SETTING: VALUE}}"
            with hinting(f"{self.layers.place(*key.split('.'))}: a table's settings go here, as in {example}."):
                parsed = parse(folder)
            reading = Reading(source, folder, zone, source.path(folder).read_bytes(), parsed)
        self.readings[key] = reading
        return reading.parsed
