"""Loading and balance problems."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.domain.cargo import Box
from twin.domain.errors import InputError, refuse
from twin.domain.limits import MAX_PIECES
from twin.domain.value import KeyPath, Locate
from twin.scenario.plausibility import doubt_sizes
from twin.scenario.problem_files import specs
from twin.scenario.problem_files.sources import (
    Pairs,
    Tables,
    locate_rows,
    mapping_of,
    nested,
    read_document,
    refuse_for_document,
)
from twin.scenario.problem_files.vehicles import hold_named
from twin.tables import Table

if TYPE_CHECKING:
    from twin.optimise import balance, loading

Data = dict[str, Any]
StopNames = dict[int, str]
EXTENTS = {"dx": "length_cm", "dy": "width_cm", "dz": "height_cm"}


def loading_problem(file: Path, vehicle: str | None = None, rule: Pairs = None, read: Pairs = None) -> loading.Problem:
    """`vehicle` and `rule` override what a JSON problem says."""
    return loading_with_names(file, vehicle, rule, read)[0]


def loading_with_names(file: Path, vehicle: str | None, rule: Pairs, read: Pairs) -> tuple[loading.Problem, StopNames]:
    """The problem, and the customers that its table names, for whom a problem has no place."""
    from twin.optimise.loading import Problem

    locate: Locate
    table = None
    if document := read_document(file):
        refuse_for_document(document, read=read)
        data, locate = mapping_of(document), document.locate
    else:
        data, locate = _from_table(table := Tables(file, read).main(specs.BOXES))
    return Problem.from_dict(*_completed(data, locate, file, vehicle, rule)), _stop_names(table)


def balance_problem(
    file: Path, vehicle: str | None = None, placements: Path | None = None, rule: Pairs = None, read: Pairs = None
) -> balance.Problem:
    """Positions come from `placements`, or else from the problem, the boxes' own rows or a second sheet."""
    return balance_with_names(file, vehicle, placements, rule, read)[0]


def balance_with_names(
    file: Path, vehicle: str | None, placements: Path | None, rule: Pairs, read: Pairs
) -> tuple[balance.Problem, StopNames]:
    from twin.optimise.balance import Problem

    locate: Locate
    tables, table = Tables(file, read, specs.PLACEMENTS), None
    if document := read_document(file):
        refuse_for_document(document, read=read and not placements)
        data, locate = mapping_of(document), document.locate
    else:
        data, locate = _from_table(table := tables.main(specs.PLACED_BOXES))
    names = _stop_names(table)
    if placements and (plan := read_document(placements)):
        data["placements"] = mapping_of(plan).get("placements")
        locate = _elsewhere("placements", plan.locate, locate)
    elif placements or table is not None:
        if placements or table is None or "x_cm" not in table.present:
            table = tables.further(specs.PLACEMENTS, placements)
        data["placements"] = _placements(table, data.get("boxes"))
        locate = locate_rows({"placements": (table, range(len(table)))}, locate)
    return Problem.from_dict(*_completed(data, locate, file, vehicle, rule)), names


def _stop_names(table: Table | None) -> StopNames:
    customers: dict[int, list[str]] = {}
    if table is not None:
        for stop, customer in dict.fromkeys(zip(table.columns["stop"], table.columns["customer"], strict=True)):
            if customer:
                customers.setdefault(stop, []).append(customer)
    return {
        stop: f"{first} and {len(others):,} more" if others else first for stop, (first, *others) in customers.items()
    }


def _from_table(table: Table) -> tuple[Data, Locate]:
    doubt_sizes(table)
    boxes = [{name: row[name] for name in Box.model_fields if name in row} for row in table.rows()]
    for box, name in zip(boxes, _ids(table), strict=True):
        box["id"] = name
    return {"boxes": boxes}, locate_rows({"boxes": (table, range(len(table)))}, lambda _: table.name)


def _ids(table: Table) -> Iterator[str]:
    """A row without an id is called after its product or its order, and numbered if that name is not its own."""
    given = table.columns["id"]
    names = [
        product or order or "box"
        for product, order in zip(table.columns["product"], table.columns["order"], strict=True)
    ]
    uses, numbers = Counter(names), Counter[str]()
    taken = {*given, "box", *(name for name, times in uses.items() if times > 1)}
    for own, name in zip(given, names, strict=True):
        candidate = name
        while not own and candidate in taken:
            numbers[name] += 1
            candidate = f"{name}-{numbers[name]}"
        taken.add(own or candidate)
        yield own or candidate


def _completed(data: Data, locate: Locate, file: Path, vehicle: str | None, rule: Pairs) -> tuple[Data, Locate]:
    _require_few_enough_pieces(data.get("boxes"), locate)
    if vehicle or "vehicle" not in data:
        data["vehicle"] = hold_named(vehicle, file)
    if rule:
        data["rules"] = nested(rule, "--rule", data.get("rules"))
        locate = _elsewhere("rules", lambda _: "--rule", locate)
    return data, locate


def _elsewhere(key: str, there: Locate, otherwise: Locate) -> Locate:
    def locate(path: KeyPath) -> str:
        return there(path) if path[:1] == (key,) else otherwise(path)

    return locate


def _require_few_enough_pieces(boxes: Any, locate: Locate) -> None:
    pieces = 0.0
    for index, box in enumerate(boxes if isinstance(boxes, list) else ()):
        try:
            pieces += float(box.get("count") or 1)
        except (AttributeError, TypeError, ValueError):
            continue  # the schema names this fault
        if pieces > MAX_PIECES:
            place = f"{locate(('boxes', index, 'count'))}, boxes[{index}].count"
            raise InputError(
                f"{place}: {box.get('count')} takes the pieces past the limit of {MAX_PIECES:,}. Offer fewer."
            )


def _placements(table: Table, boxes: Any) -> list[Data]:
    """Extents that are left out are the box's sizes as they are given, unturned."""
    listed: Sequence[Data] = [box for box in boxes if isinstance(box, dict)] if isinstance(boxes, list) else []
    known = {str(box.get("id")): box for box in listed}
    names = table.columns.get("box") or list(known)
    refuse(_placement_faults(table, known))
    pieces, placements = Counter[str](), []
    for name, row in zip(names, table.rows(), strict=True):
        pieces[name] += 1
        extents = {extent: row[f"{extent}_cm"] or known[name].get(size) for extent, size in EXTENTS.items()}
        corner = {axis: row[f"{axis}_cm"] for axis in "xyz"}
        placements.append({"box": name, "piece": row.get("piece") or pieces[name], **corner, **extents})
    return placements


def _placement_faults(table: Table, known: dict[str, Data]) -> Iterator[str]:
    if "box" in table.columns:
        yield from table.unknown("box", known, "box")
    for row, count in enumerate(table.columns.get("count", ())):
        if count > 1:
            yield f"{table.place(row, 'count')}: {count} pieces cannot share one position. Give each a row of its own."
