"""Consolidation problems."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.domain.cargo import SIDES_CM
from twin.domain.errors import InputError, refuse
from twin.scenario.plausibility import doubt_sizes
from twin.scenario.problem_files import specs
from twin.scenario.problem_files.sources import Pairs, Tables, locate_rows, read_document, refuse_for_document
from twin.tables import Table
from twin.tables.reader import repeats

if TYPE_CHECKING:
    from twin.optimise import consolidation

MOST_ULDS = 100_000


def consolidation_problem(file: Path, ulds: Path | None = None, read: Pairs = None) -> consolidation.Problem:
    from twin.optimise.consolidation import Problem

    if document := read_document(file):
        refuse_for_document(document, ulds=ulds, read=read)
        return Problem.from_dict(document.data, document.locate)
    tables = Tables(file, read, specs.ULDS)
    cargo, offer = tables.main(specs.SHIPMENTS), tables.further(specs.ULDS, ulds)
    shipments, units = _shipments(cargo), list(_ulds(offer))
    copies: dict[str, list[str]] = {name: [] for name in offer.columns["id"]}
    for row, uld in units:
        copies[offer.columns["id"][row]].append(uld["id"])
    for shipment in shipments.values():
        if shipment["only_ulds"]:
            shipment["only_ulds"] = [copy for name in shipment["only_ulds"] for copy in copies.get(name, [name])]
    rows = {"shipments": (cargo, list(shipments)), "ulds": (offer, [row for row, _ in units])}
    data = {"shipments": list(shipments.values()), "ulds": [uld for _, uld in units]}
    return Problem.from_dict(data, locate_rows(rows, lambda _: cargo.name))


def _shipments(table: Table) -> dict[int, dict[str, Any]]:
    """By first row. With sizes, a row is a line of like pieces, as in a scenario; without, a whole shipment."""
    in_lines = table.present.issuperset(SIDES_CM)
    if in_lines:
        doubt_sizes(table)
    else:
        refuse(repeats(table, ("id",)))
    lines: dict[str, dict[int, dict[str, Any]]] = {}
    for row, line in enumerate(table.rows()):
        pieces = line["count"]
        if all(line[size] for size in SIDES_CM) and line["volume_m3"] is None:
            line["volume_m3"] = line["length_cm"] * line["width_cm"] * line["height_cm"] * pieces / 1e6
        lines.setdefault(line["id"], {})[row] = line | {"weight_kg": line["weight_kg"] * pieces}
    return {min(rows): _shipment(name, list(rows.values())) for name, rows in lines.items()}


def _shipment(name: str, lines: list[dict[str, Any]]) -> dict[str, Any]:
    shipment: dict[str, Any] = {"id": name}
    for field in ("weight_kg", "volume_m3", "roll_cost"):
        given = [line[field] for line in lines if line[field] is not None]
        shipment[field] = round(sum(given), 9) if given else None
    for field, separator in (("goods", r"[\s,;]+"), ("only_ulds", r"\s*[,;]\s*")):
        named = (word for line in lines for word in re.split(separator, line[field] or "") if word)
        shipment[field] = list(dict.fromkeys(named)) or None
    return shipment


def _ulds(table: Table) -> Iterator[tuple[int, dict[str, Any]]]:
    """A row with a count stands for ID-1, ID-2 and so on."""
    if sum(table.columns["count"]) > MOST_ULDS:
        raise InputError(f"{table.name}: the counts add up to more than the limit of {MOST_ULDS:,} ULDs. Offer fewer.")
    for row, uld in enumerate(table.rows()):
        count = uld.pop("count")
        for number in range(1, count + 1):
            yield row, uld | {"id": f"{uld['id']}-{number}" if count > 1 else uld["id"]}
