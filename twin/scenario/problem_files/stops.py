"""The stops of a dispatch problem, from a table of order lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from twin.domain.calendar import DAY
from twin.domain.cargo import Box
from twin.domain.errors import refuse
from twin.domain.places import Place
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.pickups import pickup_rows
from twin.scenario.inputs.terms import Terms, read_terms
from twin.scenario.plausibility import doubt_sizes
from twin.scenario.problem_files.fleet import Entry
from twin.scenario.schema.last_mile import Service
from twin.tables import Table

Data = dict[str, Any]


class StopReader:
    """Each order is a stop. Faults are gathered, so that all can be named at once."""

    def __init__(self, table: Table) -> None:
        self.table, self.groups, self.faults = table, Groups(table, "order"), list[str]()
        doubt_sizes(table)

    def customers(self) -> list[Place]:
        columns = (self.groups.shared(column, self.faults) for column in ("customer", "lat", "lon"))
        return [Place(name or order, *at) for order, name, *at in zip(self.groups.names, *columns, strict=True)]

    def stops(self, fleet: Sequence[Entry], depots: Sequence[str]) -> list[Data]:
        groups, service = self.groups, Service()
        self._require_known(depots)
        terms = read_terms(groups, depots, True, self.faults)
        lines, is_pickup = self.table.rows(), pickup_rows(self.table)
        shifts_s = [entry.type[key] for entry in fleet for key in ("start_s", "end_s")] or [0]
        prizes, stays_s = (groups.shared(column, self.faults) for column in ("prize", "service_time"))
        stops = []
        for name, rows, own, prize, stay_s in zip(groups.names, groups.rows, terms, prizes, stays_s, strict=True):
            boxes = dict(zip(rows, _boxes(name, [lines[row] for row in rows]), strict=True))
            usual_s = service.stop_time + service.piece_time * sum(box["count"] for box in boxes.values())
            takers = [entry.type["id"] for entry in fleet if _may_serve(entry, own)]
            stops.append(
                {
                    "id": name,
                    "boxes": [box for row, box in boxes.items() if not is_pickup[row]],
                    "pickups": [box for row, box in boxes.items() if is_pickup[row]],
                    "service_s": usual_s if stay_s is None else stay_s,
                    "windows": _windows(own, min(shifts_s), max(shifts_s)) or None,
                    "prize": prize,
                    "only_vehicles": takers if len(takers) < len(fleet) else None,
                }
            )
        self._judge(terms, fleet, stops)
        return stops

    def _require_known(self, depots: Sequence[str]) -> None:
        known = {name.casefold() for name in depots}
        rows = [row for row, name in enumerate(self.table.columns["depot"]) if name and name.casefold() not in known]
        unknown = self.table.unknown("depot", depots, "depot", rows)
        refuse(f"{fault} Or add --depot NAME=LAT,LON." for fault in unknown)

    def _judge(self, terms: list[Terms], fleet: Sequence[Entry], stops: list[Data]) -> None:
        by_weekday = (own.hours.weekdays or any(window.weekdays for window in own.hours.windows) for own in terms)
        undated = "the hours depend on the weekday, and this command knows no date. Give that day's, or use twin plan."
        self.faults += self.groups.faults(by_weekday, "order", undated)
        self.groups.doubt(
            (stop["only_vehicles"] == [] for stop in stops),
            "no vehicle meets its needs, max_vehicle_kg and depot. Check the fleet's offers, gross_kg and depot.",
        )


def _boxes(order: str, lines: list[Data]) -> Iterator[Data]:
    """A box is called after its order and its product, and numbered where that is not enough."""
    products = [line["product"] for line in lines]
    for number, (line, product) in enumerate(zip(lines, products, strict=True), start=1):
        label = product if products.count(product) == 1 else f"{product or ''} #{number}".strip()
        fields = {name: line[name] for name in Box.model_fields if name in line and name != "order"}
        yield fields | {"id": f"{order}/{label}" if label else order}


def _windows(terms: Terms, first_s: int, last_s: int) -> list[tuple[int, int]]:
    """Those of the plan's day, and those of the day before and the day after that a shift reaches."""
    own = [(start_s, end_s) for start_s, end_s, _ in terms.hours.windows]
    others = ((start_s + day_s, end_s + day_s) for day_s in (-DAY, DAY) for start_s, end_s in own)
    reached = [(max(0, start_s), end_s) for start_s, end_s in others if start_s < last_s and end_s > first_s]
    return sorted([*own, *reached])


def _may_serve(entry: Entry, terms: Terms) -> bool:
    return (
        terms.depot in ("", entry.depot)
        and set(terms.needs) <= set(entry.offers)
        and (terms.max_vehicle_kg is None or (entry.gross_kg or float("inf")) <= terms.max_vehicle_kg)
    )
