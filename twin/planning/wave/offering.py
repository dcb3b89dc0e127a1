"""A second chance for what is on no tour: the cheapest place that the clock allows, whatever it costs."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from twin.domain.demand import added, in_parts, without
from twin.domain.places import great_circle_km
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.wave.dispatching import kinds_of
from twin.planning.wave.drops import Drop, awaited_by
from twin.planning.wave.stowing import stow
from twin.planning.wave.timing import Timed, day_price, time_day
from twin.planning.wave.tours import Day, Left, Tour, Visit, tidied
from twin.planning.wave.visits import holds

FULLEST = 0.88
"""A tour is offered more only up to this share of its hold's volume, unless it is more of an order that it has."""
NEAREST_DAYS, SHORTEST_DAYS, MOST_TIMED = 10, 3, 8
MOST_IN_VAIN = 40
"""After this many drops in a row have found no place, the fleet counts as full."""


class Gap(NamedTuple):
    detour_s: float
    day: int
    tour: int
    position: int
    """-1 for a tour of its own."""


class Offers:
    """It remembers which vehicle could not load which order, so that each round tries others."""

    def __init__(self, known: Known, decide: Decide) -> None:
        self.known, self.decide = known, decide
        self.refused: set[tuple[str, str, bool]] = set()

    def round(self, days: Sequence[Day], left: Sequence[Left]) -> tuple[list[Day], list[Left]] | None:
        """None if nothing found a place."""
        self.days, self.timed = list(days), dict[int, list[Timed]]()
        self.kind_of = {
            d.name: at for at, kind in enumerate(kinds_of(self.known, [day.duty for day in days])) for d in kind
        }
        self.points = [self._points(day) for day in days]
        self.added: dict[int, list[Left]] = {}
        waiting, in_vain = list[Left](), 0
        for each in sorted(left, key=lambda each: (each.drop.order.pickup, -each.drop.worth)):
            rest = self._place(each) if in_vain < MOST_IN_VAIN else each
            in_vain = in_vain + 1 if rest is each else 0
            waiting += [rest] if rest else []
        for at, offered in self.added.items():
            self.days[at] = self._loaded(days[at], self.days[at], offered, waiting)
        return (self.days, waiting) if self.added else None

    def _place(self, left: Left) -> Left | None:
        """What still has no place."""
        while True:
            options = []
            for gap in self._gaps(left.drop):
                if (part := self._part(left.drop, gap)) and (option := self._tried(part, gap)):
                    options.append((-part.m3, *option, part, gap.day))
            if not options:
                return left
            _, _, day, timed, part, at = min(options, key=lambda option: option[:2])
            self.days[at], self.timed[at], self.points[at] = day, timed, self._points(day)
            self.added.setdefault(at, []).append(Left(part, left.cause))
            if not (rest := without(left.drop.items, part.items)):
                return None
            left = Left(left.drop.part(self.known, rest), left.cause)

    def _gaps(self, drop: Drop) -> Iterator[Gap]:
        """The shortest detours that may be in time, the best on the days with most time to spare, since the nearest
        may all be full, and a tour of its own on each kind of vehicle."""
        known, visit = self.known, Visit.of(self.known, [drop])
        able = [at for at, day in enumerate(self.days) if not day.given and drop.goes_with(known, day.duty.vehicle)]
        if awaited := awaited_by(known, drop.order):
            yield from (gap for at in able for gap in self._beside(at, drop, awaited))
            return
        out = [at for at in able if self.days[at].tours]
        busy = heapq.nsmallest(NEAREST_DAYS, out, key=lambda at: self._km(at, drop))
        roomy = heapq.nlargest(SHORTEST_DAYS, out, key=self._spare_s)
        gaps = {at: sorted(self._between(at, visit)) for at in dict.fromkeys([*busy, *roomy])}
        nearest = heapq.nsmallest(MOST_TIMED, chain.from_iterable(gaps.values()))
        yield from dict.fromkeys([*nearest, *(gap for at in roomy for gap in gaps[at][:1])])
        idle = {self.kind_of[self.days[at].duty.name]: at for at in reversed(able) if not self.days[at].tours}
        for at in (*idle.values(), *gaps):
            day = self.days[at]
            if len(day.tours) < day.duty.vehicle.trips and self._may_try(at, drop, alone=True):
                yield from (Gap(0, at, tour, -1) for tour in range(len(day.tours) + 1))

    def _beside(self, at: int, drop: Drop, order: str) -> Iterator[Gap]:
        visit = Visit.of(self.known, [drop])
        for number, tour in enumerate(self.days[at].tours if self._may_try(at, drop, alone=False) else ()):
            for position, each in enumerate(tour.visits, 1):
                if order in each.by_order(pickup=False) and each.joined(visit):
                    yield Gap(0, at, number, position)

    def _may_try(self, at: int, drop: Drop, alone: bool) -> bool:
        vehicle = self.days[at].duty.vehicle
        return (drop.order.id, vehicle.type_name if alone else vehicle.name, alone) not in self.refused

    def _between(self, at: int, visit: Visit) -> Iterator[Gap]:
        known, day = self.known, self.days[at]
        if not (visit.windows and self._may_try(at, visit.drops[0], alone=False)):
            return
        roads, home = known.roads_for(day.duty.vehicle), known.place(day.duty.vehicle.home)
        for number, timed in enumerate(self._times(at)):
            if not self._part(visit.drops[0], Gap(0, at, number, 0)):
                continue
            places = [home, *(each.place for each in timed.tour.visits), home]
            soonest, last_s = _soonest(timed), _latest(timed)
            for position, (before, after) in enumerate(pairwise(places)):
                there_s, on_s = roads.leg(before, visit.place)[1], roads.leg(visit.place, after)[1]
                opens = next((a for a, b in visit.windows if b >= soonest[position] + there_s / 2), math.inf)
                if max(opens, soonest[position] + there_s / 2) + on_s / 2 <= last_s[position]:
                    yield Gap(there_s + on_s - roads.leg(before, after)[1], at, number, position)

    def _part(self, drop: Drop, gap: Gap) -> Drop | None:
        """As much of the drop as the tour has room for. Only a divisible one is cut."""
        known, day = self.known, self.days[gap.day]
        kind, aboard = day.duty.vehicle.type, day.tours[gap.tour].drops if gap.position >= 0 else []
        is_alone = all(each.order.id == drop.order.id for each in aboard)
        fill = 1.0 if is_alone else known.last_mile.planning_fill or FULLEST
        if holds(known, kind.hold, [*aboard, drop], fill):
            return drop
        alike = [each for each in aboard if each.order.pickup == drop.order.pickup]
        kg, m3 = kind.payload_kg - sum(d.kg for d in alike), fill * kind.hold.volume_m3 - sum(d.m3 for d in alike)
        if not drop.divisible or min(kg, m3) <= 0:
            return None
        part = drop.part(known, next(in_parts(drop.items, known.world.products, kg, m3)))
        return (
            part
            if part.kg <= kg and part.m3 <= m3 and (not aboard or holds(known, kind.hold, [*aboard, part]))
            else None
        )

    def _tried(self, drop: Drop, gap: Gap) -> tuple[float, Day, list[Timed]] | None:
        known, day, visit = self.known, self.days[gap.day], Visit.of(self.known, [drop])
        if gap.position < 0:
            longer = day.with_tour(gap.tour, Tour((visit,)), inserted=True)
        else:
            visits = day.tours[gap.tour].visits
            tour = Tour(tidied([*visits[: gap.position], visit, *visits[gap.position :]]))
            if _peak_kg(known, tour) > day.duty.vehicle.type.payload_kg:
                return None
            longer = day.with_tour(gap.tour, tour)
        longer = replace(longer, tours=tuple(replace(tour, not_before=None) for tour in longer.tours))
        timed = time_day(known, longer)
        if any(each.faults for each in timed):
            return None
        return day_price(known, timed) - day_price(known, self._times(gap.day)), longer, timed

    def _loaded(self, old: Day, day: Day, offered: list[Left], waiting: list[Left]) -> Day:
        """The day is kept only if it loses nothing that it had, and is in time with its lifts."""
        known, vehicle, new, off = self.known, day.duty.vehicle, {each.drop for each in offered}, list[Left]()
        for at, tour in reversed(list(enumerate(day.tours))):
            if not tour.stowed:
                loaded, its = stow(known, day.duty, at + 1, _favouring_old(tour, new), self.decide)
                day, off = day.with_tour(at, loaded), [*off, *its]
                alone = len({drop.order.id for drop in tour.drops}) == 1 and new.issuperset(tour.drops)
                for each in its if not (alone and loaded.visits) else ():
                    self.refused.add((each.drop.order.id, vehicle.type_name if alone else vehicle.name, alone))
        lost = _pieces(old) - _pieces(day)
        if lost or any(each.faults for each in time_day(known, day)):
            self.refused |= {(each.drop.order.id, vehicle.name, False) for each in offered}
            waiting += offered
            return old
        waiting += off
        return day

    def _times(self, at: int) -> list[Timed]:
        if at not in self.timed:
            self.timed[at] = time_day(self.known, self.days[at])
        return self.timed[at]

    def _spare_s(self, at: int) -> float:
        return self.days[at].duty.end - self._times(at)[-1].table.back

    def _points(self, day: Day) -> np.ndarray:
        return np.array([visit.place[1:] for tour in day.tours for visit in tour.visits], float).reshape(-1, 2)

    def _km(self, at: int, drop: Drop) -> float:
        _, lat, lon = drop.order.customer
        return 0.0 if lat is None else float(np.nan_to_num(great_circle_km(lat, lon, *self.points[at].T)).min())


def _soonest(timed: Timed) -> list[float]:
    """When the vehicle could at best leave the depot and each visit."""
    moments = [float(max(timed.loaded, timed.duty.start))]
    for visit, each in zip(timed.tour.visits, timed.table.arrivals, strict=True):
        arrives = moments[-1] + each.driving_s
        moments.append(max(arrives, next((a for a, b in visit.windows if b >= arrives), 0)) + each.leaves - each.starts)
    return moments


def _latest(timed: Timed) -> list[float]:
    """When it must at the latest reach each visit, and the depot."""
    moments, on_s = [float(timed.duty.end)], timed.table.driving_s - sum(e.driving_s for e in timed.table.arrivals)
    for visit, each in zip(reversed(timed.tour.visits), reversed(timed.table.arrivals), strict=True):
        starts = moments[-1] - on_s - (each.leaves - each.starts)
        moments.append(max((min(starts, b) for a, b in visit.windows if a <= starts), default=starts))
        on_s = each.driving_s
    return moments[::-1]


def _peak_kg(known: Known, tour: Tour) -> float:
    return known.kg(tour.loaded) - min(0.0, *np.cumsum([visit.unloaded_kg for visit in tour.visits]).tolist())


def _favouring_old(tour: Tour, new: set[Drop]) -> Tour:
    """So that the loader leaves out a newcomer before a piece that was aboard."""
    least = min((drop.worth for drop in tour.drops if drop not in new), default=math.inf)

    def cheaper(drop: Drop) -> Drop:
        return replace(drop, worth=min(drop.worth, least / 2)) if drop in new else drop

    return tour.changed(replace(visit, drops=tuple(map(cheaper, visit.drops))) for visit in tour.visits)


def _pieces(day: Day) -> Counter[str]:
    parts = ({f"{drop.order.id}: {name}": n for name, n in drop.items.items()} for t in day.tours for drop in t.drops)
    return Counter(added(parts))
