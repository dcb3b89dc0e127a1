"""What there is to choose: a number of ULDs for each flight, weekday and kind of contract."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import permutations
from typing import Any, NamedTuple

import pandas as pd

from twin.domain.errors import InputError
from twin.results.run import Run
from twin.scenario.scenario import Scenario
from twin.scenario.schema.air import MOST_ULDS, Air, Allotment, Flight
from twin.scenario.schema.types import WEEK

ALL_FLIGHTS = ""
"""The one lane of a scenario whose lanes affect each other."""
Counts = tuple[int, ...]
"""The ULDs in each slot of a lane."""


class Slot(NamedTuple):
    flight: str
    weekday: str
    uld: str
    kind: str

    def __str__(self) -> str:
        return f"{self.kind} {self.uld} on {self.flight}, {self.weekday.title()}"


class Contract:
    """Our allotments say which ULD types and kinds a flight offers. Their counts are today's commitment."""

    def __init__(self, scenario: Scenario) -> None:
        config = scenario._config
        if not config.air:
            raise InputError(f"{scenario.name} has no air stage. Start one with: twin init FOLDER --shipments FILE")
        self.scenario, self.air = scenario, config.air
        self.forwarder = (config.stock and config.stock.forwarder) or config.air.forwarders[0].name
        self.slots: dict[str, list[Slot]] = {}
        apart = _lanes_are_apart(scenario, config.air)
        for slot, flight in sorted(self._slots(), key=lambda each: (WEEK.index(each[0].weekday), each[1].departs)):
            self.slots.setdefault(str(flight.to) if apart else ALL_FLIGHTS, []).append(slot)
        self.slots = dict(sorted(self.slots.items()))
        if not self.slots:
            example = "allotments: [{uld: ake, kind: hard, count: 0}]"
            raise InputError(f"{self.forwarder} has no allotment to choose. Say what each flight offers: {example}")

    def today(self) -> dict[str, Counts]:
        held = Counter[Slot]()
        for flight in self.air.flights:
            for each in filter(self._is_ours, flight.allotments):
                held.update({Slot(flight.name, day, each.uld, each.kind): each.count for day in each.weekdays})
        return {lane: tuple(held[slot] for slot in slots) for lane, slots in self.slots.items()}

    def overrides(self, counts: Mapping[str, Counts]) -> dict[str, Any]:
        """Weekdays with the same count share an entry, and a count of 0 is kept to say what is on offer."""
        days: dict[tuple[str, str, str, int], list[str]] = {}
        for lane, slots in self.slots.items():
            for slot, count in zip(slots, counts[lane], strict=True):
                days.setdefault((slot.flight, slot.uld, slot.kind, count), []).append(slot.weekday)
        whose = {"forwarder": self.forwarder} if len(self.air.forwarders) > 1 else {}
        return {
            f"air.flights.{number}.allotments": [
                *(
                    {"uld": uld, "kind": kind, "count": count, "weekdays": weekdays} | whose
                    for (name, uld, kind, count), weekdays in days.items()
                    if name == flight.name
                ),
                *(each.to_dict() for each in flight.allotments if not self._is_ours(each)),
            ]
            for number, flight in enumerate(self.air.flights)
        }

    def untried(self) -> list[tuple[str, str]]:
        """The flights and ULD types that have a tariff, and no allotment of ours."""
        offered = {(slot.flight, slot.uld) for slots in self.slots.values() for slot in slots}
        return sorted(self.scenario._inputs.tariffs.keys() - offered)

    def first_guesses(self, pilot: Run) -> dict[str, list[Counts]]:
        """One for each ULD type of a lane, since a descent seldom gets from many small ULDs to a few large ones."""
        cargo = self._mean_cargo(pilot)
        return {
            lane: [self._filled(slots, uld, cargo) for uld in dict.fromkeys(slot.uld for slot in slots)]
            for lane, slots in self.slots.items()
        }

    def exchanges(self, lane: str) -> Iterator[dict[int, int]]:
        """Steps by slot: a ULD moves to the departure before or after, or gives way to as much room of another kind."""
        slots, types = self.slots[lane], self.scenario._inputs.uld_types
        departures = list(dict.fromkeys(slot[:2] for slot in slots))
        offers = {(slot[:2], slot.uld, slot.kind) for slot in slots}
        for (at, one), (to, other) in permutations(enumerate(slots), 2):
            apart = (departures.index(one[:2]) - departures.index(other[:2])) % len(departures)
            if not apart:
                ratio = types[one.uld].usable_m3 / types[other.uld].usable_m3
                for count in range(1, max(1, round(ratio)) + 1):
                    yield from ({at: -1, to: count}, {at: 1, to: -count})
            elif apart in (1, len(departures) - 1) and (one[2:] == other[2:] or (other[:2], *one[2:]) not in offers):
                yield {at: -1, to: 1}

    def _filled(self, slots: list[Slot], uld: str, cargo: Mapping[tuple[str, str], tuple[float, float]]) -> Counts:
        """Each departure gets the ULDs that its mean cargo fills: of that type, or else of the first that it offers."""
        counts, taken = dict.fromkeys(slots, 0), set()
        for slot in sorted(slots, key=lambda slot: slot.uld != uld):
            if slot[:2] not in taken:
                kind, (kg, m3) = self.scenario._inputs.uld_types[slot.uld], cargo.get(slot[:2], (0, 0))
                counts[slot] = min(MOST_ULDS, round(max(kg / kind.max_net_kg, m3 / kind.usable_m3)))
                taken.add(slot[:2])
        return tuple(counts.values())

    def _mean_cargo(self, pilot: Run) -> dict[tuple[str, str], tuple[float, float]]:
        """The kg and m3 for which a departure is the first that could take them."""
        services = {flight.name: flight for flight in self.air.flights}
        departures = [
            (row.scheduled - pd.Timedelta(seconds=services[row.service].cut_off), row.scheduled, services[row.service])
            for row in _rows(pilot.tables["flights"])
        ]
        found: dict[tuple[str, str], tuple[float, float]] = {}
        weeks = (pilot.about.end - pilot.about.counted_from).days / 7 or 1
        for row in _rows(pilot.tables["shipments"].query("forwarder == @self.forwarder")):
            open_to_it = (each for each in departures if each[0] >= row.ready and row.to in ("", each[2].to))
            if (first := next(open_to_it, None)) and pilot.about.counted_from <= first[1] < pilot.about.end:
                kg, m3 = found.get(key := (first[2].name, WEEK[first[1].weekday()]), (0, 0))
                found[key] = kg + row.kg / weeks, m3 + row.m3 / weeks
        return found

    def _slots(self) -> Iterator[tuple[Slot, Flight]]:
        for flight in self.air.flights:
            for uld, kind in dict.fromkeys((each.uld, each.kind) for each in flight.allotments if self._is_ours(each)):
                yield from ((Slot(flight.name, day, uld, kind), flight) for day in dict.fromkeys(flight.weekdays))

    def _is_ours(self, allotment: Allotment) -> bool:
        return (allotment.forwarder or self.air.forwarders[0].name) == self.forwarder


def changed(counts: Counts, steps: Mapping[int, int]) -> Counts | None:
    """None if a count leaves its range."""
    result = tuple(count + steps.get(index, 0) for index, count in enumerate(counts))
    return result if 0 <= min(result) <= max(result) <= MOST_ULDS else None


def _lanes_are_apart(scenario: Scenario, air: Air) -> bool:
    """Then one run can try a change on every lane at once."""
    ends = [flight.to for flight in air.flights] + [shipment.to for shipment in scenario._inputs.shipments]
    demands = [each.demand for each in air.forwarders if each.demand]
    return scenario._config.stages == ("air",) and all(ends) and all(each.to for each in demands)


def _rows(frame: pd.DataFrame) -> Iterator[Any]:
    return iter(frame.itertuples())
