"""Large waves, planned district by district so that no table of every pair of stops is needed.

Each district gets a share of every kind of vehicle. Then the tours along the borders, the thinnest of each district,
what is on no tour and the idle vehicles are dealt out again into other districts, whose plans count if they are better.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.domain.calendar import HOUR
from twin.domain.places import EARTH_RADIUS_KM, Place
from twin.planning.deciding import Decider, Decision
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.wave.dispatching import Routed, Sketch, kinds_of
from twin.planning.wave.timing import day_price, time_day
from twin.planning.wave.tours import Day, Visit

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
MOST_WHOLE, DISTRICT = 2000, 1000
"""In visits: the largest wave that is planned whole, and the size of a district."""
LEAST_VEHICLES, MOST_THREADS = 3, 4
BORDER_SHARE, NEIGHBOURS = 0.35, 8
"""The share of the vehicles that are dealt out again: those whose stops have most neighbours in other districts."""


class District(NamedTuple):
    duties: list[Duty]
    visits: list[Visit]


def routed_by_district(known: Known, duties: Sequence[Duty], visits: Sequence[Visit], decide: Decider) -> Routed:
    count = min(
        math.ceil(len(visits) / DISTRICT), max(len(duties) // LEAST_VEHICLES, math.ceil(len(visits) / MOST_WHOLE))
    )
    if len(visits) <= MOST_WHOLE or any(visit.place.lat is None for visit in visits):
        return Sketch(known, duties, visits).routed(decide)
    points = _flat(known, [visit.place for visit in visits])
    parts = _halved(points, np.ones(len(visits)), np.arange(len(visits)), count, 0.0)
    shares = _dealt(known, duties, [[visits[row] for row in rows] for rows in parts])
    districts = [District(its, [visits[row] for row in rows]) for its, rows in zip(shares, parts, strict=True)]
    whole = _Wave(known, duties, len(visits) * (1 + BORDER_SHARE), decide)
    plans = whole.solved(districts, "district")
    routed = {name: tours for plan in plans for name, tours in plan.items()}
    borders = list(_borders(known, duties, visits, points, parts, plans))
    for district, plan in zip(borders, whole.solved(borders, "border"), strict=True):
        if _price(known, district, plan) < _price(known, district, routed):
            names = {duty.name for duty in district.duties}
            routed = {name: tours for name, tours in routed.items() if name not in names} | plan
    return routed


class _Wave(NamedTuple):
    known: Known
    duties: Sequence[Duty]
    visits_routed: float
    decide: Decider

    def solved(self, districts: Sequence[District], kind: str) -> list[Routed]:
        """Side by side. The decisions are noted in the districts' order, whichever finishes first."""
        is_ours = not (self.decide.routes_then_loads or self.known.inputs.reaches)  # neither is safe in threads
        threads = min(MOST_THREADS, os.cpu_count() or 1) if is_ours else 1

        def job(number: int) -> tuple[Routed, list[Decision]]:
            (duties, visits), notes = districts[number], list[Decision]()
            if not (duties and visits):
                return {}, notes
            decide = replace(self.decide, note=notes.append, part=len(visits) / self.visits_routed, lanes=threads)
            sketch = Sketch(self.known, duties, visits, len(self.duties) / len(duties))
            return sketch.routed(decide, f", {kind} {number + 1}"), notes

        plans = []
        with ThreadPoolExecutor(threads) as pool:
            for plan, notes in pool.map(job, range(len(districts))):
                plans.append(plan)
                for decision in notes:
                    self.decide.note(decision)
        return plans


def _flat(known: Known, places: Sequence[Place]) -> Floats:
    """In km from the hub."""
    hub, (lat, lon) = known.last_mile.hub, np.array([place[1:] for place in places], float).T
    east = np.radians((lon - hub.lon + 180) % 360 - 180) * math.cos(math.radians(hub.lat))
    return np.asarray(EARTH_RADIUS_KM * np.column_stack([east, np.radians(lat - hub.lat)]))


def _halved(points: Floats, weights: Floats, rows: Rows, count: int, angle: float) -> list[Rows]:
    """Parts of equal weight, each cut across the longer of two directions."""
    if count < 2 or len(rows) < 2:
        return [rows]
    turned = points[rows] @ np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    rows = rows[np.argsort(turned[:, turned.std(axis=0).argmax()], kind="stable")]
    sums = weights[rows].cumsum()
    cut = int(np.clip(sums.searchsorted(sums[-1] * (count // 2) / count), 1, len(rows) - 1))
    return [
        *_halved(points, weights, rows[:cut], count // 2, angle),
        *_halved(points, weights, rows[cut:], count - count // 2, angle),
    ]


def _dealt(known: Known, duties: Sequence[Duty], parts: Sequence[Sequence[Visit]]) -> list[list[Duty]]:
    """Each vehicle goes where its kind has the most work left to do, so that the work is shared in proportion."""
    kinds, shares = kinds_of(known, duties), [list[Duty]() for _ in parts]
    if not kinds:
        return shares
    sizes = np.array([len(kind) for kind in kinds])
    work = np.array(
        [sum(map(_work_by_kind(known, kinds, sizes, visits), visits), np.zeros(len(kinds))) for visits in parts]
    )
    lacking = work * sizes / np.maximum(work.sum(axis=0), 1e-12)
    for number, kind in sorted(enumerate(kinds), key=lambda each: np.count_nonzero(work[:, each[0]])):
        for duty in kind:
            at = int(np.where(work[:, number] > 0, lacking[:, number] + lacking.sum(axis=1), -np.inf).argmax())
            shares[at].append(duty)
            lacking[at, number] -= 1
    return shares


def _work_by_kind(
    known: Known, kinds: Sequence[Sequence[Duty]], sizes: Rows, visits: Sequence[Visit]
) -> Callable[[Visit], Floats]:
    """A visit's share of a vehicle's day, by time or by room, spread over the vehicles that could make it."""
    service, speed_kmh, firsts = known.last_mile.service, known.last_mile.roads.speed_kmh, [kind[0] for kind in kinds]
    points = _flat(known, [visit.place for visit in visits]) if visits else np.zeros((1, 2))
    hop_s = HOUR * math.sqrt(12 * points.std(axis=0).prod() / len(points)) / speed_kmh
    homes = _flat(known, [known.place(duty.vehicle.home) for duty in firsts])
    stems_s = 2 * HOUR * known.last_mile.roads.detour * np.linalg.norm(homes - points.mean(axis=0), axis=1) / speed_kmh
    day_s = np.maximum(HOUR, np.array([duty.end - duty.start for duty in firsts]) - stems_s)
    room_m3 = np.array([0.7 * duty.vehicle.trips * duty.vehicle.type.hold.volume_m3 for duty in firsts])

    def work(visit: Visit) -> Floats:
        able = (
            sizes
            / (HOUR + stems_s) ** 2
            * [all(d.goes_with(known, duty.vehicle) for d in visit.drops) for duty in firsts]
        )
        by_time = (service.stop_time + service.piece_time * visit.pieces + hop_s) / day_s
        return np.asarray(
            np.maximum(by_time, sum(d.m3 for d in visit.drops) / room_m3) * able / max(able.sum(), 1e-300)
        )

    return work


def _borders(
    known: Known,
    duties: Sequence[Duty],
    visits: Sequence[Visit],
    points: Floats,
    parts: Sequence[Rows],
    plans: Sequence[Routed],
) -> Iterator[District]:
    from scipy.spatial import KDTree

    district_of, row_of = np.empty(len(visits), int), {visit.drops[0]: row for row, visit in enumerate(visits)}
    for number, rows in enumerate(parts):
        district_of[rows] = number
    is_at_border = (district_of[np.asarray(KDTree(points).query(points, NEIGHBOURS)[1])] != district_of[:, None]).any(
        axis=1
    )
    rows_of = {
        name: [row_of[drop] for tour, _ in tours for drop in tour.drops if drop in row_of]
        for plan in plans
        for name, tours in plan.items()
    }
    thinnest = [min(plan, key=lambda name: len(rows_of[name])) for plan in plans if plan]
    ranked = sorted(rows_of, key=lambda name: (name not in thinnest, -is_at_border[rows_of[name]].mean()))
    names = ranked[: max(len(thinnest), round(BORDER_SHARE * len(ranked)))]
    unserved = sorted(set(range(len(visits))).difference(*rows_of.values()))[: len(visits) // 4]
    groups = [*(rows_of[name] for name in names), *([row] for row in unserved)]
    if not groups:
        return
    centres, weights = (
        np.array([points[rows].mean(axis=0) for rows in groups]),
        np.array([len(rows) for rows in groups], float),
    )
    members = _halved(centres, weights, np.arange(len(groups)), math.ceil(weights.sum() / DISTRICT), math.pi / 4)
    its_visits = [[visits[row] for at in some for row in groups[at]] for some in members]
    idle, by_name = (
        _dealt(known, [duty for duty in duties if duty.name not in rows_of], its_visits),
        {d.name: d for d in duties},
    )
    for some, spare, its in zip(members, idle, its_visits, strict=True):
        yield District([*(by_name[names[at]] for at in some if at < len(names)), *spare], its)


def _price(known: Known, district: District, routed: Routed) -> float:
    days = [Day(duty, tuple(tour for tour, _ in routed[duty.name])) for duty in district.duties if duty.name in routed]
    served = sum(visit.worth for day in days for tour in day.tours for visit in tour.visits)
    return sum(day_price(known, time_day(known, day)) for day in days) - served
