"""The rows of a state's tables, each able to say where it stands, and the world that is built from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from twin.domain.errors import InputError, suggest
from twin.domain.places import HUB
from twin.planning.world import Haul, Trip, World
from twin.scenario.inputs.grouping import Groups
from twin.scenario.scenario import Scenario
from twin.tables import Table
from twin.tables.units import Seconds


@dataclass
class Row:
    """Times are moments, and an empty cell is None or the column's default."""

    table: Table
    index: int
    cells: dict[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.cells[column]

    def fault(self, column: str | None, problem: str) -> InputError:
        return InputError(f"{self.table.place(self.index, column)}: {problem}")

    def require(self, holds: object, column: str | None, problem: str) -> None:
        if not holds:
            raise self.fault(column, problem)

    def one_of(self, column: str, known: Iterable[str], what: str, default: str | None = None) -> str:
        """The name in a cell, which must refer to something."""
        name: str | None = self[column]
        if name is None and default is not None:
            return default
        if name is None:
            raise self.fault(column, f"this is empty. Name the {what}.")
        name = HUB if name.lower() == HUB and HUB in known else name
        if name not in known:
            raise self.fault(column, f'there is no {what} "{name}". {suggest(name, known)}')
        return name

    def past(self, column: str, now: int) -> int | None:
        """The time in a cell, which must be of something that has happened."""
        moment: int | None = self[column]
        self.require(moment is None or moment <= now, column, "this is after the state's time. Check both times.")
        return moment


def rows_of(table: Table) -> list[Row]:
    return [
        Row(
            table,
            index,
            {name: _plain(cell) for name, cell in row.items()},
        )
        for index, row in enumerate(table.rows())
    ]


def _plain(cell: Any) -> Any:
    return int(cell.timestamp()) if isinstance(cell, datetime) else int(cell) if isinstance(cell, Seconds) else cell


def heads_of(groups: Groups, columns: Iterable[str], faults: list[str]) -> list[Row]:
    """For each group its first row, with those columns as whichever of its lines fills them in."""
    shared = {column: groups.shared(column, faults) for column in (groups.key, *columns)}
    table = groups.table
    return rows_of(replace(table, columns=shared, row_place=lambda group: table.row_place(groups.firsts[group])))


def chosen_rows(table: Table, indices: list[int]) -> Table:
    columns = {name: [cells[index] for index in indices] for name, cells in table.columns.items()}
    return replace(table, columns=columns, row_place=lambda index: table.row_place(indices[index]))


@dataclass
class Draft:
    """A world while it is built from tables."""

    scenario: Scenario
    tables: Mapping[str, Table]
    world: World
    faults: list[str] = field(default_factory=list)
    line_products: dict[tuple[str, str], str] = field(default_factory=dict)
    """By order and the user's name for a line's product, the product that the line became."""
    journeys: dict[tuple[str, str], Haul | Trip] = field(default_factory=dict)
    """By vehicle and trip. The one that a vehicle is on is also under an empty trip."""

    def each(self, rows: str | Iterable[Row], read: Callable[[Row], object]) -> None:
        """Read each row of a table, and note the first fault of each."""
        for row in rows_of(self.tables[rows]) if isinstance(rows, str) else rows:
            try:
                read(row)
            except InputError as error:
                self.faults += error.faults

    def has_stage(self, table: str, stage: str) -> bool:
        """Whether the scenario has the stage that a table is about; without it, the table must be empty."""
        if (absent := stage not in self.scenario._config.stages) and len(self.tables[table]):
            self.faults.append(
                f"{self.tables[table].place(0)}: the scenario has no {stage}. Add it, or remove the rows."
            )
        return not absent

    @property
    def sites(self) -> list[str]:
        return (
            [*self.scenario._config.depot_names, *self.scenario._config.base_names] if self.scenario._config.hub else []
        )
