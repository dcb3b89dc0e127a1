"""A table of what happened. A run's events.csv is one."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from twin.live.state.rows import Row, rows_of
from twin.live.state.specs import columns_of
from twin.scenario import specs
from twin.tables import Column, Table, TableSource, TableSpec, read_table, write_csv
from twin.tables.headers import words
from twin.tables.source import hinting

EventSource = str | Path | Mapping[str, Any] | pd.DataFrame

EVENTS = TableSpec(
    "events",
    (
        Column("time", "moment", required=True, synonyms=("timestamp", "when", "event time"), doc="When it happened."),
        Column("event", "text", required=True, synonyms=("event type", "status", "what"), doc="What happened."),
        Column("vehicle", "text", synonyms=("vehicle id", "van"), doc="The road vehicle."),
        Column("order", "text", doc="The order."),
        Column("flight", "text", doc="A flight number, or a departure's id."),
        Column("shipment", "text", doc="The shipment."),
        Column("subject", "text", doc="The flight, ULD, shipment or trip, where it has no column of its own."),
        Column("place", "text", synonyms=("customer",), doc="The customer, the base or `hub`."),
        Column("count", "count", doc="The number of pieces."),
        Column("stop", "count", doc="The place of a loaded order on its route."),
        Column("expected", "moment", synonyms=("etd",), doc="When a flight is to leave, or a shipment to be ready."),
        Column("delay_s", "duration", doc="How long a flight or a vehicle is held up."),
        Column("type", "text", synonyms=("uld type",), doc="The type of a ULD that is booked."),
        Column("forwarder", "text", doc="Who books a shipment or a ULD; the first forwarder if absent."),
        Column("km", "number", synonyms=("distance km",), doc="The distance driven to an arrival."),
        Column("kg", "number", doc="The whole weight; it is not used."),
        *columns_of(specs.ORDERS, "order", "customer", "count", "placed", "route", "sequence"),
    ),
)
OTHER_NAMES = {
    **dict.fromkeys(("left", "truck_left", "vehicle_left", "departure"), "departed"),
    **dict.fromkeys(("served", "stop_served"), "delivered"),
    **dict.fromkeys(("failed", "stop_failed", "refused"), "delivery_failed"),
    **dict.fromkeys(("ordered", "order_received"), "order_placed"),
    "arrival": "arrived",
    "flight_left": "flight_departed",
}


@dataclass
class Event(Row):
    time: int
    name: str
    outcome: str = ""
    reason: str = ""

    @property
    def facts(self) -> tuple[str, ...]:
        """Equal for two rows that say the same."""
        return (self.name, *(str(cell) for column, cell in self.cells.items() if column != "event"))


def read_events(source: EventSource, timezone: str) -> Table:
    if isinstance(source, pd.DataFrame):
        with tempfile.TemporaryDirectory() as folder:
            write_csv(source, Path(folder, "events"))
            return read_table(TableSource(file="events"), EVENTS, folder, timezone)
    settings = {**source, "file": str(source.get("file", ""))} if isinstance(source, Mapping) else str(source)
    with hinting("A table's settings are given with --read KEY=VALUE or, in Python, as {'file': NAME, KEY: VALUE}."):
        return read_table(TableSource.from_dict(settings, "events"), EVENTS, Path(), timezone)


def events_in(table: Table) -> list[Event]:
    return [Event(table, row.index, row.cells, row["time"], _name(row["event"])) for row in rows_of(table)]


def as_lines(events: list[Event], **renamed: str) -> Table:
    """Those rows as a table of order or shipment lines, which calls some columns otherwise."""
    table = events[0].table
    columns = {name: [cells[event.index] for event in events] for name, cells in table.columns.items()}
    columns |= {new: columns[old] for new, old in renamed.items()} | {"count": [n or 1 for n in columns["count"]]}
    columns |= {name: [None] * len(events) for name in ("route", "sequence")}
    headers = {**table.headers, **{new: table.headers[old] for new, old in renamed.items() if old in table.headers}}
    return replace(table, columns=columns, headers=headers, row_place=lambda row: table.row_place(events[row].index))


@cache
def _name(text: str) -> str:
    name = "_".join(words(text))
    return OTHER_NAMES.get(name, name)
