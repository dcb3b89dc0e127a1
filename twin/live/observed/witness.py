"""An operation in which nothing happens by chance: vehicles and cargo move on only when they are seen to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from twin.live.observed.table import Event
from twin.planning.policies import Policies
from twin.planning.world import Flight, World
from twin.results.records import EventRecord
from twin.scenario.scenario import Scenario
from twin.simulation.air.flight import fly
from twin.simulation.clock import Process
from twin.simulation.draws import Draws
from twin.simulation.log import Log
from twin.simulation.operation import Operation


@dataclass(frozen=True)
class _NoMishaps(Draws):
    def happens(self, chance: float, purpose: str, *entity: object) -> bool:
        return False


class _Consequences(Log):
    """Keeps only events, by time and name."""

    def __init__(self) -> None:
        super().__init__(keeps_loads=False)
        self.by_name: dict[tuple[int, str], list[EventRecord]] = defaultdict(list)

    def add(self, record: tuple[object, ...]) -> None:
        if isinstance(record, EventRecord):
            self.by_name[record.time, record.event].append(record)


class Witness(Operation):
    """The calendar's decisions are still taken, by the scenario's policies."""

    def __init__(self, scenario: Scenario, world: World, draws: Draws) -> None:
        super().__init__(scenario, world, _NoMishaps(draws.seed, draws.replication), Policies(), keep_decisions=False)
        self.scenario = scenario
        self.by_chance = Operation(scenario, world, draws, Policies(), keep_decisions=False)
        """Draws the random demand of the run that saved the state."""
        self.log = self._consequences = _Consequences()
        self.simultaneous: list[Event] = []
        """The observed events of the present second."""
        self.unstowed: set[str] = set()
        self.unordered: set[str] = set()
        """The trips whose loaded orders gave no stop."""
        self.breakdowns: dict[str, tuple[int, int]] = {}
        """By trip, when it broke down and how long that was expected to take."""
        self._watched: set[str] = set()

    def begin(self, process: Process) -> None:
        """Of all that an actor sets going, only a flight's bookings go on unseen."""
        self.watch_flights()

    def watch_flights(self) -> None:
        for flight in self.world.flights.values():
            if flight.id not in self._watched:
                self._watched.add(flight.id)
                self.clock.begin(_until_closed(self, flight))

    def demand_factor(self, day: date) -> float:
        return 0.0

    def has_seen(self, event: Event) -> bool:
        """Whether it has just happened, as a decision or as the consequence of another event."""
        given = [(field, event[field]) for field in ("subject", "vehicle", "order", "place") if event[field]]
        given += [("subject", event[column]) for column in ("flight", "shipment") if event[column]]
        records = self._consequences.by_name.get((event.time, event.name), ())
        return any(all(getattr(record, field) == name for field, name in given) for record in records)

    def alike(self, event: Event, column: str) -> list[Event]:
        """The events of this second and this name that agree with it in a column."""
        return [each for each in self.simultaneous if (each.name, each[column]) == (event.name, event[column])]


def at_once(phase: Iterator[object]) -> None:
    """End a phase now, however long it was drawn to last."""
    for _ in phase:
        pass


def _until_closed(sim: Operation, flight: Flight) -> Process:
    steps = fly(sim, flight)
    while flight.phase == "open":
        yield next(steps)
