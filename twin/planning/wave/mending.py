"""Holding the search's tours to the clock: what breaks a limit comes off."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.wave.stowing import start_from, stow
from twin.planning.wave.timing import Timed, time_day, time_wave, with_departures
from twin.planning.wave.tours import Day, Left


def mended(known: Known, days: Sequence[Day], decide: Decide) -> tuple[list[Day], list[Left]]:
    """Each pass takes a visit or more off, so it ends. Given days stay as they are."""
    days, left = list(days), list[Left]()
    while True:
        days = [with_departures(known, day) for day in days]
        wave = time_wave(known, days)
        days = [
            replace(day, queue_s=its[0].loading - known.now) if its else day
            for day, its in zip(days, wave, strict=True)
        ]
        broken = [at for at, timed in enumerate(wave) if any(each.faults for each in timed) and not days[at].given]
        if not broken:
            return days, left
        for at in broken:
            days[at] = _lightened(known, days[at], wave[at], left, decide)


def _lightened(known: Known, day: Day, timed: Sequence[Timed], left: list[Left], decide: Decide) -> Day:
    before = {id(visit): tour for tour in day.tours for visit in tour.visits}
    while faulty := [at for at, each in enumerate(timed) if each.faults]:
        tour, out = day.tours[faulty[0]], _to_take_off(timed[faulty[0]], _spared(known, day, faulty[0]))
        left += [Left(drop, "no_room_on_routes") for drop in tour.visits[out].drops]
        day = day.with_tour(faulty[0], tour.changed(tour.visits[:out] + tour.visits[out + 1 :]))
        day = replace(day, tours=tuple(replace(each, not_before=None) for each in day.tours))
        timed = time_day(known, day)
    for at, tour in reversed(list(enumerate(day.tours))):
        if not tour.stowed:
            loaded, off = stow(known, day.duty, at + 1, tour, decide, start_from(tour, before[id(tour.visits[0])]))
            day, left[len(left) :] = day.with_tour(at, loaded), off
    return day


def _spared(known: Known, day: Day, at: int) -> set[int]:
    """The tour's pressing visits, if they are all in time without those that could wait."""
    tour = day.tours[at]
    pressing = {turn: visit for turn, visit in enumerate(tour.visits) if any(drop.pressing for drop in visit.drops)}
    if not 0 < len(pressing) < len(tour.visits):
        return set()
    lighter = day.with_tour(at, tour.changed(pressing.values()))
    return set() if time_day(known, lighter)[at].faults else set(pressing)


def _to_take_off(timed: Timed, spared: set[int]) -> int:
    """The visit that is worth least for the time that it takes, or the one that is missed if that is worth little."""
    visits, table, missed = timed.tour.visits, timed.table, timed.faults[0].visit
    if timed.faults[0].cause == "no_way":
        return (missed or 0) % len(visits)
    if missed is not None:
        cheapest = min(range(missed + 1), key=lambda at: visits[at].worth)
        return cheapest if 2 * visits[cheapest].worth < visits[missed].worth else missed
    drives_s = [*(each.driving_s for each in table.arrivals), table.back - table.arrivals[-1].leaves]
    taken_s = [
        1 + min(there_s, on_s) + each.leaves - each.arrives
        for each, (there_s, on_s) in zip(table.arrivals, pairwise(drives_s), strict=True)
    ]
    return min(range(len(visits)), key=lambda at: (at in spared, visits[at].worth / taken_s[at]))
