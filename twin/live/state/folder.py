"""A state's folder: state.yaml, and the tables that it names or that lie beside it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from pydantic import Field

from twin.domain.errors import InputError, InputWarning, refuse, suggest
from twin.domain.value import Count, Name, PositiveCount, Value
from twin.live.state.specs import TABLES
from twin.scenario.shipped import shipped_scenarios
from twin.scenario.yaml_files import read_yaml
from twin.tables import Column, Table, TableSource, TableSpec, read_table, table_from_rows
from twin.tables.source import hinting

FORMAT_VERSION = 2
STATE_FILE, IN_RUN_FOLDER = "state.yaml", "state"
SUFFIXES = (".csv", ".tsv", ".xlsx")
_MOMENT = TableSpec("time", (Column("time", "moment", required=True),))


class Heading(Value):
    """The keys of state.yaml."""

    version: PositiveCount = FORMAT_VERSION
    time: Name
    tables: dict[Name, TableSource] = Field(default_factory=dict)
    seed: Count | None = None
    replication: Count = 0
    bookings_since: Name | None = None
    pieces_delivered: Count = 0
    pieces_returned: Count = 0
    pieces_collected: Count = 0


def find_state(source: str | Path) -> Path:
    """The state.yaml that `source` means: itself, or that of a folder, a run folder or a shipped scenario."""
    folders = [Path(source), *(file.parent for name, file in shipped_scenarios().items() if name == str(source))]
    inside = (folder / path / STATE_FILE for folder in folders for path in ("", IN_RUN_FOLDER))
    if found := next(filter(Path.is_file, [Path(source), *inside]), None):
        return found
    raise InputError(
        f"{source} is not a state: it has no {STATE_FILE}. Name a folder with that file and your tables, "
        "or a run folder that `twin run --until TIME` wrote."
    )


def read_heading(path: Path) -> Heading:
    document = read_yaml(path)
    version = str(document.data.get("version")) if isinstance(document.data, dict) else ""
    if version.isdecimal() and float(version) > FORMAT_VERSION:
        raise InputError(
            f"{document.locate(('version',))}: this state has format version {version[:20]}, and this release knows "
            f"up to {FORMAT_VERSION}. Upgrade multidrop-twin to open it."
        )
    heading = Heading.from_dict(document.data, document.locate)
    refuse(
        f'{document.locate(("tables", name))}: a state has no table "{name}". {suggest(name, TABLES)}'
        for name in heading.tables
        if name not in TABLES
    )
    return heading


def read_tables(path: Path, heading: Heading, timezone: str) -> dict[str, Table]:
    """Every table of a state; one that has no file is empty."""
    sources, tables, faults = dict(_files_beside(path, heading)) | heading.tables, {}, list[str]()
    for name, spec in TABLES.items():
        try:
            with hinting(f"{path}: a table's settings go here, as in tables: {{{name}: {{file: NAME, KEY: VALUE}}}}."):
                tables[name] = (
                    read_table(sources[name], spec, path.parent, timezone)
                    if name in sources
                    else table_from_rows((), spec, name)
                )
        except InputError as error:
            faults += error.faults
    refuse(faults)
    return tables


def moment_of(when: str | date, place: str, timezone: str) -> int:
    """A time as a table would hold it; one with no offset is in the scenario's zone."""
    try:
        table = table_from_rows([{"time": when}], _MOMENT, lambda _: place, timezone)
    except InputError as error:
        raise InputError(error.faults[0].replace(', column "time"', "")) from None
    return int(table.columns["time"][0].timestamp())


def _files_beside(path: Path, heading: Heading) -> Iterator[tuple[str, TableSource]]:
    named, found = {source.file for source in heading.tables.values()}, dict[str, str]()
    for file in sorted(path.parent.iterdir()):
        name = file.stem.lower()
        if file.suffix.lower() not in SUFFIXES or file.name in named or name in (*heading.tables, "events"):
            continue
        if name not in TABLES:
            warnings.warn(f"{file}: a state has no such table. {suggest(name, TABLES)}", InputWarning, stacklevel=2)
        elif found.setdefault(name, file.name) != file.name:
            raise InputError(f"{path.parent}: both {found[name]} and {file.name} are there. Remove one of them.")
        else:
            yield name, TableSource(file=file.name)
