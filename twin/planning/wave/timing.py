"""A wave's tours by the one clock: the queues at the docks, the best departures, and what breaks a limit."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple, cast

from twin.domain.calendar import HOUR, MINUTE
from twin.domain.demand import pieces_in
from twin.planning.caution import Risk, risk_of
from twin.planning.clock import Call, Timetable, TripClock
from twin.planning.duties import Duty, broken_limits, clock_of, trip_id
from twin.planning.known import Known
from twin.planning.overruns import Stretch, Stretches, after, after_wait
from twin.planning.stops import within_shift
from twin.planning.times import Round
from twin.planning.wave.tours import Day, Tour
from twin.planning.world import AT_DOCKS, Haul, Trip

PRECISION_S = 5 * MINUTE
NOTABLE_RISK = 0.1
"""In money. A departure that adds less is not refined."""
_HOURS_OF = attrgetter("free_since", "driven_s", "driven_since_break_s", "duty_start", "km")


class Fault(NamedTuple):
    cause: str
    visit: int | None = None
    """Its index in the tour, if it is one visit's."""


@dataclass(slots=True)
class Timed:
    """A tour with its times."""

    id: str
    duty: Duty
    tour: Tour
    turn: int
    """Its place in the queue for the first loading; for a later tour, its number in the vehicle's day."""
    loading: int
    loaded: int
    not_before: int
    table: Timetable
    faults: list[Fault]
    risk: float
    """The price of being late, and of the chance of it."""
    ended: int = 0
    cost: float = 0.0


class Timer:
    """Times one vehicle's tours, one after the other."""

    def __init__(self, known: Known, day: Day) -> None:
        self.known, self.day, self.duty, self.driver = known, day, day.duty, day.duty.driver
        self.depot, self.timed = day.duty.vehicle.home, list[Timed]()
        self.behind: Stretches = ()
        """What may delay the vehicle so far."""

    @property
    def is_done(self) -> bool:
        return len(self.timed) == len(self.day.tours)

    @property
    def next_id(self) -> str:
        return trip_id(self.known, self.duty.name, len(self.timed) + 1)

    def load_and_drive(self, loading: int, turn: int) -> Timed:
        tour, name = self.day.tours[len(self.timed)], self.next_id
        self.clock = TripClock(self.known, Round(name, self.duty.vehicle, len(tour.visits)))
        loaded = loading + self.clock.dock_s(self.depot, pieces_in(tour.loaded), True)
        self._load(loading, loaded)
        ready = max(loaded, self.duty.start)
        not_before = max(self.duty.start, self._departure(tour, ready) if tour.not_before is None else tour.not_before)
        table, faults = self._driven(tour, max(ready, not_before))
        risk, _, self.behind = self._risk(tour, table)
        self.timed.append(Timed(name, self.duty, tour, turn, loading, loaded, not_before, table, faults, risk))
        return self.timed[-1]

    def unload(self, unloading: int) -> int:
        """When the vehicle is empty. It needs no dock unless it has collected something."""
        last, pieces = self.timed[-1], pieces_in(self.timed[-1].tour.collected)
        work_s = self.clock.dock_s(self.depot, pieces, False, stays=not self.is_done) if pieces else 0
        last.ended = unloading + work_s
        last.cost = self.clock.cost(last.table, last.ended, work_s + last.loaded - last.loading)
        self.driver = replace(last.table.driver, free_since=last.ended)
        return last.ended

    def _load(self, loading: int, loaded: int) -> None:
        """A queue is taken for loadings like its own."""
        docked_s = loaded - (self.timed[-1].table.back if self.timed else self.known.now)
        variance = self.known.sites[self.depot].spread ** 2 * (loaded - loading) * docked_s
        self.behind, self.loaded = after(self.behind, Stretch(0, docked_s, variance)), loaded

    def _driven(self, tour: Tour, leaves: int) -> tuple[Timetable, list[Fault]]:
        key = (self.duty.name, leaves, _HOURS_OF(self.driver))
        if key not in tour.timetables:
            known, home, driver = self.known, self.known.place(self.depot), replace(self.driver)
            self.clock.count_departure(driver, leaves)
            calls = [
                Call(each.place, each.pieces, within_shift(each.windows, self.duty.end), each.lift_s, each.unloaded_kg)
                for each in tour.visits
            ]
            table = self.clock.timetable(driver, home, leaves, known.kg(tour.loaded), calls, home)
            tour.timetables[key] = table, list(_faults(known, self.duty, table))
        return cast(tuple[Timetable, list[Fault]], tour.timetables[key])

    def _risk(self, tour: Tour, table: Timetable) -> Risk:
        start = after_wait(self.behind, table.leaves - self.loaded)
        key = (self.duty.name, table.leaves, _HOURS_OF(self.driver), start)
        if key not in tour.timetables:
            orders = [[drop.order for drop in each.drops] for each in tour.visits]
            tour.timetables[key] = risk_of(self.clock, table, orders, start)
        return cast(Risk, tour.timetables[key])

    def _departure(self, tour: Tour, ready: int) -> int:
        """Leaving later saves paid waiting and adds risk. It is never so late that the vehicle is back later."""
        soonest, faults = self._driven(tour, ready)
        waits = [each.starts - each.arrives for each in soonest.arrivals]
        if not any(waits) or not soonest.has_way:
            return 0
        latest = self._latest(tour, soonest, len(faults))
        most, margin_s, _ = self._risk(tour, self._driven(tour, latest)[0])

        def price(leaves: int) -> tuple[int, float, int]:
            table, faults = self._driven(tour, leaves)
            return len(faults), round(self.clock.cost(table, table.back, 0) + self._risk(tour, table).price, 2), leaves

        def best_of(*moments: float) -> int:
            return min((round(moment) for moment in moments if ready <= moment <= latest), key=price)

        best = best_of(ready, ready + waits[0], latest)
        if most - self._risk(tour, soonest).price > NOTABLE_RISK:
            best = best_of(best, latest - 1.25 * margin_s, latest - 2.5 * margin_s)
            for step_s in (0.6 * margin_s, 0.3 * margin_s):
                best = best_of(best, best - step_s, best + step_s)
        return best

    def _latest(self, tour: Tour, soonest: Timetable, faults: int) -> int:
        """The waits and windows give it at once, unless a later window serves too or the roads are slower then."""

        def holds(leaves: int) -> bool:
            table, its_faults = self._driven(tour, leaves)
            return table.back <= soonest.back and len(its_faults) <= faults

        waited_s, spare_s, has_later_windows = 0, math.inf, False
        for visit, each in zip(tour.visits, soonest.arrivals, strict=True):
            waited_s += each.starts - each.arrives
            spare_s = min(spare_s, waited_s + (each.window[1] - each.starts if each.window else 0))
            has_later_windows |= each.window not in within_shift(visit.windows, self.duty.end)[-1:]
        guess = soonest.leaves + int(min(spare_s, waited_s))
        early, late = (
            (guess, soonest.leaves + waited_s * has_later_windows) if holds(guess) else (soonest.leaves, guess)
        )
        if late > early and early == guess and holds(late):
            return late
        while late - early > PRECISION_S:
            early, late = (middle, late) if holds(middle := (early + late) // 2) else (early, middle)
        return early


def time_day(known: Known, day: Day) -> list[Timed]:
    """As if its reloads never queued."""
    timer, free = Timer(known, day), known.now + day.queue_s
    while not timer.is_done:
        free = timer.unload(timer.load_and_drive(free, 0).table.back)
    return timer.timed


def day_price(known: Known, timed: Sequence[Timed]) -> float:
    hours = sum(each.ended - each.table.leaves for each in timed) / HOUR
    return sum(each.cost + each.risk for each in timed) + known.last_mile.even_workloads * hours**2


def with_departures(known: Known, day: Day) -> Day:
    """Chosen as if the vehicle never queued, so that they do not depend on the other vehicles."""
    if all(tour.not_before is not None for tour in day.tours):
        return day
    timed = time_day(known, replace(day, queue_s=0))
    return replace(day, tours=tuple(replace(each.tour, not_before=each.not_before) for each in timed))


def time_wave(known: Known, days: Sequence[Day]) -> list[list[Timed]]:
    """The vehicle that can least afford to wait is loaded first. After that, the docks serve in order of arrival."""
    timers, lanes = [Timer(known, day) for day in days], _free_lanes(known)
    order = sorted((at for at, day in enumerate(days) if day.tours), key=lambda at: _patience_s(known, days[at]))
    queue = [(known.now, turn, "", at, True) for turn, at in enumerate(order, 1)]
    while queue:
        since, turn, _, at, is_loading = heapq.heappop(queue)
        timer = timers[at]
        starts = max(since, heapq.heappop(lanes[timer.depot]))
        if is_loading:
            timed = timer.load_and_drive(starts, turn or len(timer.timed) + 1)
            heapq.heappush(lanes[timer.depot], timed.loaded)
            if timed.tour.collected:
                heapq.heappush(queue, (timed.table.back, 0, timed.id, at, False))
                continue
            free = timer.unload(timed.table.back)
        else:
            heapq.heappush(lanes[timer.depot], free := timer.unload(starts))
        if not timer.is_done:
            heapq.heappush(queue, (free, 0, timer.next_id, at, True))
    return [timer.timed for timer in timers]


def _patience_s(known: Known, day: Day) -> tuple[float, str]:
    """How long its first loading can wait."""
    waited_s, last = 0, math.inf
    for each in time_day(known, replace(day, queue_s=0)):
        waited_s += each.table.leaves - each.loaded
        for visit, arrival in zip(each.tour.visits, each.table.arrivals, strict=True):
            waited_s += arrival.starts - arrival.arrives
            dues = (drop.order.due for drop in visit.drops if drop.order.due >= arrival.starts)
            last = min(
                last, waited_s + min([arrival.window[1] if arrival.window else arrival.starts, *dues]) - arrival.starts
            )
        last = min(last, waited_s + day.duty.end - each.table.back)
    return last, day.duty.name


def _free_lanes(known: Known) -> dict[str, list[int]]:
    """By depot, when each pair of a dock and a crew has served those that are there already."""
    sites = {name: known.sites[name] for name in known.config.depot_names}
    lanes = {name: [known.now] * min(site.docks, site.crews) for name, site in sites.items()}
    journeys: list[Haul | Trip] = [*known.world.hauls.values(), *known.world.trips.values()]
    there = [each for each in journeys if each.phase in AT_DOCKS and each.at.name in lanes]
    for each in sorted(there, key=lambda each: (each.phase != "working", each.since, each.turn, each.id)):
        pieces = pieces_in(each.items if isinstance(each, Haul) else each.aboard)
        work_s, free = clock_of(known, each).dock_s(each.at.name, pieces, each.left is None), lanes[each.at.name]
        heapq.heapreplace(free, max(known.now, (each.since if each.phase == "working" else free[0]) + work_s))
    return lanes


def _faults(known: Known, duty: Duty, table: Timetable) -> Iterator[Fault]:
    if not table.has_way:
        yield Fault("no_way", next((at for at, each in enumerate(table.arrivals) if each.km == math.inf), -1))
        return
    yield from (Fault("no_window", at) for at, each in enumerate(table.arrivals) if not each.window)
    yield from map(Fault, broken_limits(known, duty, table))
    if table.back - table.leaves > (known.last_mile.max_trip_time or math.inf):
        yield Fault("trip_too_long")
    if len(table.arrivals) > (known.last_mile.max_stops or math.inf):
        yield Fault("too_many_stops")
