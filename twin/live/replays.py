"""A history's trips as the twin would have had them at their departures, and their windows from there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from twin.domain.calendar import DAY, MINUTE
from twin.domain.hours import ALWAYS, common
from twin.experiments.windows import windows
from twin.live import scores
from twin.live.calls import PastTrip
from twin.live.history import History
from twin.planning.clock import Call, TripClock
from twin.planning.known import Known
from twin.planning.times import Round
from twin.planning.world import Standing, World
from twin.scenario.scenario import Scenario
from twin.simulation.chance import Chance
from twin.simulation.draws import Draws

QUANTILES = ["p10", "p50", "p90"]
LONG_WORK = 200_000
"""From this many drawn stops on, further processes are worth starting."""


class Outset(NamedTuple):
    """All that a forecast is told of a trip. It holds no time after the departure."""

    id: str
    vehicle: str
    depot: str
    left: int
    calls: list[Call]


class Outcome(NamedTuple):
    order: str
    trip: int
    stop: int
    arrived: int


@dataclass(frozen=True)
class Replays:
    """Called with trips' numbers, it gives each of their stops' windows in minutes from the departure."""

    scenario: Scenario
    seed: int
    replications: int
    trips: list[Outset]
    outcomes: list[Outcome]
    remarks: list[str]

    @classmethod
    def of(
        cls, history: History, trips: Sequence[PastTrip], scenario: Scenario, seed: int, replications: int
    ) -> Replays:
        usable = [trip for trip in trips if trip.left and all(call.place for call in trip.visits)]
        outsets = [_outset(history, trip) for trip in usable]
        share = scenario._config.last_mile.service.approach_share if scenario._config.last_mile else 0
        outcomes = [each for number, trip in enumerate(usable) for each in _outcomes(number, trip, share)]
        remarks = []
        if skipped := len(trips) - len(usable):
            remarks += [f"{skipped:,} of {len(trips):,} trips lack a departure or a stop's position, and are left out."]
        if strangers := sorted({trip.vehicle for trip in usable} - scenario._inputs.vehicles.keys()):
            remarks += [
                f'{len(strangers):,} vehicles, such as "{strangers[0]}", are not in the fleet, and count as usual.'
            ]
        return cls(scenario, seed, replications, outsets, outcomes, remarks)

    @property
    def is_long(self) -> bool:
        return self.replications * sum(len(trip.calls) for trip in self.trips) > LONG_WORK

    def __call__(self, numbers: range) -> NDArray[np.float64]:
        known = Known(self.scenario, World(0, {}, 0))
        samples = (list(self._samples(known, trip)) for trip in self.trips[numbers.start : numbers.stop])
        return np.concatenate([windows(each).T / MINUTE for each in samples])

    def _samples(self, known: Known, trip: Outset) -> Iterator[list[float]]:
        """By the clock and the draws that a simulation has. Loads are unknown, so nothing is lifted."""
        vehicle = known.inputs.vehicles.get(trip.vehicle) or replace(known.delivery_vehicles[0], name=trip.vehicle)
        whole, depot = Round(trip.id, vehicle, len(trip.calls)), known.place(trip.depot)
        for replication in range(1, self.replications + 1):
            clock = TripClock(known, whole, Chance(known, Draws(self.seed, replication)))
            table = clock.timetable(Standing(trip.depot), depot, trip.left, 0, trip.calls, trip.calls[-1].place)
            seconds = [clock.counted_arrival(each.starts, each.served) - trip.left for each in table.arrivals]
            yield [*seconds] if table.has_way else [np.inf] * len(seconds)


def arrival_table(replays: Replays, stop_windows: NDArray[np.float64], earlier: Replays | None = None) -> pd.DataFrame:
    """A row for each order, in minutes from `departed`. The baseline also learns from `earlier`."""
    seen = pd.DataFrame(replays.outcomes)
    trips = pd.DataFrame(replays.trips).loc[seen["trip"]].reset_index(drop=True)
    firsts = np.cumsum([0, *(len(trip.calls) for trip in replays.trips)])
    table = pd.DataFrame(
        {"order": seen["order"], "vehicle": trips["vehicle"], "trip": trips["id"], "stop": seen["stop"]}
    )
    table["departed"] = trips["left"]
    table[QUANTILES] = stop_windows[firsts[seen["trip"]] + seen["stop"].to_numpy() - 1]
    table["actual"] = (seen["arrived"] - trips["left"]) / MINUTE
    table[[f"baseline_{name}" for name in QUANTILES]] = _baseline([replays, *([earlier] if earlier else [])])[
        : len(table)
    ]
    return table


def _baseline(parts: list[Replays]) -> NDArray[np.float64]:
    """For the outcomes of all the parts, in turn."""
    rows = [
        (each.trip * len(parts) + number, each.stop, part.trips[each.trip].left, each.arrived)
        for number, part in enumerate(parts)
        for each in part.outcomes
    ]
    trips, stops, left, arrived = map(np.array, zip(*rows, strict=True))
    days = left // DAY
    return np.asarray(scores.by_stop_number(trips, stops, (arrived - left) / MINUTE, days if np.ptp(days) else trips))


def _outset(history: History, trip: PastTrip) -> Outset:
    assert trip.left
    calendar, calls = history.sim.calendar, []
    for visit in trip.visits:
        assert visit.place
        spans = (each.between(calendar, trip.left, calendar.at(trip.day, DAY)) for each in history.hours_at(visit))
        calls.append(Call(visit.place, max(visit.pieces, len(visit.scans)), reduce(common, spans, ALWAYS)))
    return Outset(f"{calendar.local(trip.left):%y%m%d-%H%M}-{trip.vehicle}", trip.vehicle, trip.depot, trip.left, calls)


def _outcomes(number: int, trip: PastTrip, approach_share: float) -> Iterator[Outcome]:
    """Where the start of a visit was not seen, its scan stands in."""
    for stop, visit in enumerate(trip.visits, 1):
        start = visit.started or visit.arrived
        for order, scanned in (visit.scans or {f"{trip.vehicle} {stop}": visit.last_seen}).items():
            yield Outcome(order, number, stop, start + round(approach_share * (scanned - start)) if start else scanned)
