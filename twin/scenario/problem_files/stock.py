"""Assignment problems."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.domain.errors import refuse
from twin.scenario.problem_files import specs
from twin.scenario.problem_files.sources import Pairs, Tables, locate_rows, read_document, refuse_for_document
from twin.tables import Table

if TYPE_CHECKING:
    from twin.optimise import assignment


def assignment_problem(
    file: Path, stock: Path | None = None, vehicles: Path | None = None, read: Pairs = None
) -> assignment.Problem:
    from twin.optimise.assignment import Problem

    if document := read_document(file):
        refuse_for_document(document, stock=stock, vehicles=vehicles, read=read)
        return Problem.from_dict(document.data, document.locate)
    tables = Tables(file, read, specs.STOCK, specs.VEHICLES)
    types = tables.main(specs.ITEM_TYPES)
    held, fleet = tables.further(specs.STOCK, stock), tables.further(specs.VEHICLES, vehicles)
    bases: dict[str, dict[str, int]] = {}
    for row in held.rows():
        bases.setdefault(row["base"], {})[row["item_type"]] = row["stock"]
    unknown = [*held.unknown("item_type", types.columns["id"], "item type"), *fleet.unknown("base", bases, "base")]
    refuse([*unknown, *_disagreements(fleet)])
    trucks = _vehicles(fleet, list(bases))
    data = {
        "item_types": types.rows(),
        "bases": [{"id": name, "stock": items} for name, items in bases.items()],
        "vehicles": list(trucks.values()),
    }
    rows = {"item_types": (types, range(len(types))), "vehicles": (fleet, list(trucks))}
    return Problem.from_dict(data, locate_rows(rows, lambda path: held.name if path[:1] == ("bases",) else types.name))


def _vehicles(table: Table, bases: list[str]) -> dict[int, dict[str, Any]]:
    """By first row. A row without a base prices the trips to every base that has no row of its own."""
    found: dict[str, tuple[int, dict[str, Any]]] = {}
    for index, row in enumerate(table.rows()):
        base, cost = row.pop("base"), row.pop("cost")
        _, vehicle = found.setdefault(row["id"], (index, row | {"cost": {}}))
        vehicle["cost"] = vehicle["cost"] | {base: cost} if base else dict.fromkeys(bases, cost) | vehicle["cost"]
    return dict(found.values())


def _disagreements(table: Table) -> Iterator[str]:
    first_rows: dict[str, int] = {}
    for row, name in enumerate(table.columns["id"]):
        first = first_rows.setdefault(name, row)
        for column in ("capacity_kg", "volume_m3"):
            if table.columns[column][row] != table.columns[column][first]:
                yield f'{table.place(row, column)}: vehicle "{name}" has another in its first row. Make them the same.'
