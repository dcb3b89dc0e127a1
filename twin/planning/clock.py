"""The one clock: how long each part of a trip takes, and what the trip costs.

The planner asks it for whole timetables at mean times. The simulation asks it part by part, at drawn times. All times
are whole seconds, so with no chance the two agree exactly.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twin.domain.calendar import HOUR
from twin.domain.hours import ALWAYS, NEVER, Span, met
from twin.domain.places import Place
from twin.planning.known import Known
from twin.planning.times import Leg, Round, Times
from twin.planning.world import Standing

BREAK, BREAKDOWN = ("break_started", "break_ended"), ("breakdown", "repaired")


class Halt(NamedTuple):
    after_driving_s: int
    length_s: int
    events: tuple[str, str]


class Drive(NamedTuple):
    km: float
    driving_s: int
    halts: Sequence[Halt]
    idle_s: int = 0

    @property
    def length_s(self) -> int:
        return self.driving_s + self.idle_s + (sum(halt.length_s for halt in self.halts) if self.halts else 0)


class Call(NamedTuple):
    """A stop, as far as time and fuel go."""

    place: Place
    pieces: int | None
    """Those handed over either way; None where there is no visit to a customer."""
    windows: Sequence[Span] = ALWAYS
    further_s: int = 0
    """For lifts, or at a dock."""
    unloaded_kg: float = 0.0


class Arrival(NamedTuple):
    km: float
    driving_s: int
    arrives: int
    starts: int
    served: int
    leaves: int
    window: Span | None
    """None if the last has closed. The visit is then timed as if it had not."""


@dataclass(slots=True)
class Timetable:
    leaves: int
    driver: Standing
    """On coming back."""
    origin: Place
    calls: Sequence[Call]
    back: int = 0
    km: float = 0.0
    driving_s: int = 0
    fuel_l: float = 0.0
    energy_kwh: float = 0.0
    arrivals: list[Arrival] = field(default_factory=list)
    breaks: list[Span] = field(default_factory=list)

    @property
    def has_way(self) -> bool:
        return self.km < math.inf


class TripClock:
    def __init__(self, known: Known, trip: Round, times: Times | None = None) -> None:
        self.known, self.trip, self.times = known, trip, times or Times(known)
        self.kind, self.rules, self.roads = trip.vehicle.type, known.config.driving, known.roads_for(trip.vehicle)

    def timetable(
        self, driver: Standing, origin: Place, leaves: int, cargo_kg: float, calls: Sequence[Call], home: Place
    ) -> Timetable:
        """`driver` holds the hours on leaving, and is not changed."""
        table = Timetable(leaves, replace(driver), origin, calls, back=leaves)
        for number, call in enumerate(calls, 1):
            drive = self._driven(table, origin, call.place, cargo_kg, len(calls) - number)
            window = met(call.windows, arrives := table.back)
            starts = max(arrives, window[0]) if window else arrives
            self.count_wait(table.driver, starts - arrives)
            served = starts if call.pieces is None else starts + self.service_s(call.place, starts, call.pieces)
            table.back, origin, cargo_kg = served + call.further_s, call.place, cargo_kg - call.unloaded_kg
            table.arrivals.append(Arrival(drive.km, drive.driving_s, arrives, starts, served, table.back, window))
        self._driven(table, origin, home, cargo_kg)
        return table

    def dock_s(self, site: str, pieces: float, is_loading: bool, stays: bool = False) -> int:
        """A vehicle that `stays` to be loaded again is docked only once."""
        rates = self.known.sites[site]
        usual_s = rates.dock_time * (not stays) + rates.piece_time * pieces
        return round(self.times.dock_s(self.trip, site, is_loading, usual_s))

    def drive(self, driver: Standing, origin: Place, to: Place, since: int, stops_after: int = 0) -> Drive:
        """A break is taken on the road, at the moment when it falls due."""
        km, usual_s = self.roads.leg(origin, to)
        if usual_s == math.inf or km == math.inf:
            return Drive(math.inf, NEVER, ())
        mean_speed_s, idle_s, breakdown = self.times.way(self.trip, Leg(origin, to, since, km, usual_s, stops_after))
        driving_s, halts = round(self.roads.drive_s(since, mean_speed_s)), list[Halt]()
        if self.kind.truck and (first := self.rules.break_after - driver.driven_since_break_s) < driving_s:
            due = range(max(0, first), driving_s, self.rules.break_after)
            halts = [Halt(after_s, self.rules.break_time, BREAK) for after_s in due]
        if breakdown:
            halts = sorted([*halts, Halt(round(breakdown.share * driving_s), round(breakdown.length_s), BREAKDOWN)])
        return Drive(km, driving_s, halts, round(idle_s))

    def service_s(self, place: Place, since: int, pieces: int) -> int:
        service = self.known.last_mile.service
        return round(self.times.service_s(self.trip, place, since, service.stop_time + service.piece_time * pieces))

    def counted_arrival(self, starts: int, served: int) -> int:
        """The moment of a visit at which its orders count as arrived."""
        return starts + round(self.known.last_mile.service.approach_share * (served - starts))

    def lift_s(self, pieces: int, kg: float) -> int:
        service = self.known.last_mile.service
        return round(service.lift_time * pieces + service.lift_time_per_100_kg * kg / 100)

    def count_departure(self, driver: Standing, now: int) -> None:
        """The time since the last trip may have been a break, or the daily rest."""
        self.count_wait(driver, now - driver.free_since)
        if now - driver.free_since >= self.rules.daily_rest:
            driver.driven_s = driver.duty_start = 0
        driver.duty_start = driver.duty_start or now

    def count_wait(self, driver: Standing, waited_s: int) -> None:
        if waited_s >= self.rules.break_time:
            driver.driven_since_break_s = 0

    def count_drive(self, driver: Standing, drive: Drive) -> None:
        driver.km += drive.km
        driver.driven_s += drive.driving_s
        driver.driven_since_break_s += drive.driving_s
        for halt in drive.halts:
            if halt.events == BREAK:
                driver.driven_since_break_s = drive.driving_s - halt.after_driving_s

    def costs(self, paid_s: float, km: float, fuel_l: float, energy_kwh: float) -> dict[str, float]:
        """By cause. The driver is paid from leaving until the vehicle is back and empty."""
        prices = self.known.config.costs
        return {
            "drivers": self.kind.cost_per_hour * paid_s / HOUR,
            "distance": self.kind.cost_per_km * km,
            "fuel": prices.fuel_per_l * fuel_l,
            "electricity": prices.electricity_per_kwh * energy_kwh,
        }

    def crew_cost(self, work_s: float) -> float:
        return self.known.config.costs.labour_per_hour * work_s / HOUR

    def cost(self, table: Timetable, ended: int, work_s: float) -> float:
        running = self.costs(ended - table.leaves, table.km, table.fuel_l, table.energy_kwh)
        return sum(running.values()) + self.crew_cost(work_s) if table.has_way else math.inf

    def _driven(self, table: Timetable, origin: Place, to: Place, cargo_kg: float, stops_after: int = 0) -> Drive:
        drive, halted_s = self.drive(table.driver, origin, to, table.back, stops_after), 0
        for halt in drive.halts:
            begins, halted_s = table.back + halt.after_driving_s + halted_s, halted_s + halt.length_s
            table.breaks.append((begins, begins + halt.length_s))
        self.count_drive(table.driver, drive)
        # With no way, time stands still, so that the calendar is not asked about the end of time.
        table.back += drive.length_s if drive.km < math.inf else 0
        table.km += drive.km
        table.driving_s += drive.driving_s
        table.fuel_l += self.kind.fuel_l(drive.km, cargo_kg)
        table.energy_kwh += self.kind._energy_kwh(drive.km, cargo_kg)
        return drive
