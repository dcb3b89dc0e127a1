"""From what is posted to the rows that are kept: read as `twin forecast` reads them, and written in one way."""

from __future__ import annotations

import hashlib
import json
import tempfile
import warnings
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from twin.domain.errors import InputError, refuse
from twin.live.observed.table import EVENTS, Event, require_understood
from twin.live.observed.vocabulary import KNOWN
from twin.live.state.writing import cell_of
from twin.scenario.scenario import Scenario
from twin.server.store import Cells, Entry
from twin.tables import Table, TableSource, read_table, table_from_rows
from twin.tables.source import hinting

MOST_ROWS = 20_000
_COLUMNS = {column.name: column for column in EVENTS.columns}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class TooLargeError(Exception):
    pass


def table_of_rows(scenario: Scenario, rows: Any) -> Table:
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise InputError(
            'The body must be a list of rows, such as [{"time": "2026-03-02T09:00", "event": "departed"}].'
        )
    _require_few(len(rows))
    refuse(
        f'row {number}, "{name[:40]}": a cell is a text or a number. Send one row for each event.'
        for number, row in enumerate(rows, 1)
        for name, cell in row.items()
        if isinstance(cell, list | dict)
    )
    return table_from_rows(rows, EVENTS, lambda row: f"row {row + 1}", scenario._config.timezone)


def source_of(name: str, read: Mapping[str, Any]) -> TableSource:
    return TableSource.from_dict({**read, "file": name}, "--read")


def table_of_file(scenario: Scenario, content: bytes, read: Mapping[str, Any]) -> tuple[Table, list[str]]:
    """With the reader's warnings. The kind of file follows from its first bytes."""
    name = "upload" + {_ZIP: ".xlsx", _OLD_EXCEL: ".xls"}.get(content[:4], ".csv")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Path(folder, name).write_bytes(content)
        with hinting("A table's settings are given when the service starts, with --read KEY=VALUE."):
            table = read_table(source_of(name, read), EVENTS, folder, scenario._config.timezone)
    _require_few(len(table))
    require_understood(table, scenario)
    return table, [str(warning.message) for warning in caught]


def entry_of(scenario: Scenario, event: Event) -> Entry:
    """Two spellings of one event give one entry."""
    cells: Cells = {}
    for name, value in event.cells.items():
        if name in event.table.present and value != _COLUMNS[name].default:
            written = (
                value.isoformat() if isinstance(value, datetime) else cell_of(scenario._calendar, _COLUMNS[name], value)
            )
            cells |= {} if written is None else {name: written}
    cells["event"] = event.name if event.name in KNOWN else event["event"]
    return Entry(event.time, hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).digest()[:16], cells)


def _require_few(rows: int) -> None:
    if rows > MOST_ROWS:
        raise TooLargeError(f"{rows:,} rows are past the limit of {MOST_ROWS:,}. Send them in several batches.")
