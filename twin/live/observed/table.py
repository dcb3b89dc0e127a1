"""A table of what happened. A run's events.csv is one."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from twin.domain.errors import InputError
from twin.live.observed.vocabulary import KNOWN, Vocabulary, unknown_words
from twin.live.state.rows import Row, rows_of
from twin.live.state.specs import columns_of
from twin.scenario import specs
from twin.scenario.inputs.positions import has_addresses
from twin.scenario.scenario import Scenario
from twin.tables import Column, Table, TableSource, TableSpec, read_table, write_csv
from twin.tables.source import hinting

EventSource = str | Path | Mapping[str, Any] | pd.DataFrame

TIME_HEADERS = ("timestamp", "when", "event time", "scan time", "scanned at", "scanned", "scan date", "status time")
EVENT_HEADERS = ("event type", "status", "what", "scan", "scan type", "scan code", "status code", "event code")
EVENTS = TableSpec(
    "events",
    (
        Column(
            "time",
            "moment",
            required=True,
            synonyms=TIME_HEADERS,
            fallbacks=("scanzeit", "zeit"),
            doc="When it happened.",
        ),
        Column("event", "text", required=True, synonyms=EVENT_HEADERS, fallbacks=("scanart",), doc="What happened."),
        Column("vehicle", "text", synonyms=("vehicle id", "van", "courier", "driver"), doc="The road vehicle."),
        Column("order", "text", fallbacks=specs.PARCEL_NUMBERS, doc="The order."),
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


def events_in(table: Table, scenario: Scenario) -> list[Event]:
    """With the twin's own names for what happened, and for the vehicles."""
    table = _located(table, scenario)
    vocabulary, fleet = Vocabulary(scenario._config.event_codes), scenario._inputs.vehicles
    spellings = {name.removesuffix("-1").casefold(): name for name in fleet if f"{name[:-1]}2" not in fleet}
    spellings |= {name.casefold(): name for name in fleet}
    events = [Event(table, r.index, r.cells, r["time"], vocabulary.name_of(r["event"])) for r in rows_of(table)]
    for event in events:
        if (name := event["vehicle"]) and name not in fleet:
            event.cells["vehicle"] = spellings.get(name.casefold(), name)
    return events


def _located(table: Table, scenario: Scenario) -> Table:
    """An address is looked up only where neither the row nor the scenario's orders give the position."""
    if not (scenario._inputs.positions and has_addresses(table)):
        return table
    listed, cells = (
        {order.id for order in scenario._inputs.orders},
        zip(table.columns["order"], table.columns["lat"], strict=True),
    )
    rows = [row for row, (order, lat) in enumerate(cells) if lat is None and order not in listed]
    return scenario._inputs.positions.where_found(table, rows)


def require_understood(table: Table, scenario: Scenario) -> None:
    """Refuse a table that has rows, none of which says anything that the twin knows."""
    vocabulary, texts = Vocabulary(scenario._config.event_codes), table.columns["event"]
    if texts and KNOWN.isdisjoint(map(vocabulary.name_of, texts)):
        raise InputError(f"{table.name}: no row is understood. The events are {unknown_words(texts)}")


def as_lines(events: list[Event], **renamed: str) -> Table:
    """Those rows as a table of order or shipment lines, which calls some columns otherwise."""
    table = events[0].table
    columns = {name: [cells[event.index] for event in events] for name, cells in table.columns.items()}
    columns |= {new: columns[old] for new, old in renamed.items()} | {"count": [n or 1 for n in columns["count"]]}
    columns |= {name: [None] * len(events) for name in ("route", "sequence")}
    headers = {**table.headers, **{new: table.headers[old] for new, old in renamed.items() if old in table.headers}}
    return replace(table, columns=columns, headers=headers, row_place=lambda row: table.row_place(events[row].index))
