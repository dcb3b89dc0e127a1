"""Whether vehicles leave in a scenario as in a history. Fits and backtests start at a departure, so cannot tell."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.domain.calendar import DAY, MINUTE
from twin.live.calls import PastTrip
from twin.live.history import History
from twin.tables.units import format_time_of_day

LEAST_TRIPS, LEEWAY_S, ROUND_S = 5, 10 * MINUTE, 5 * MINUTE


class Departure(NamedTuple):
    """Times of day."""

    left: int
    planned: float
    """Halfway through the queue at the docks."""
    loading_s: float
    queue_s: float
    """How far the first and the last in that queue are from its middle."""
    shift_start: int


def departure_doubts(history: History) -> Iterator[str]:
    """One, if three in four of a wave's vehicles left well after it would have them leave, or well before."""
    waves, by_wave = history.sim.last_mile.waves, defaultdict[int, list[Departure]](list)
    for trip in _first_trips(history):
        options = {wave: _departure(history, trip, wave) for wave in waves}
        wave = min(waves, key=lambda wave: abs(options[wave].left - options[wave].planned))
        by_wave[wave].append(options[wave])
    off = {wave: Departure(*np.median(its, axis=0)) for wave, its in sorted(by_wave.items()) if _are_off(its)}
    if not off:
        return
    better = {wave: round((each.left - each.loading_s) / ROUND_S) * ROUND_S % DAY for wave, each in off.items()}
    seen, planned = (" and ".join(_clock(getattr(each, at)) for each in off.values()) for at in ("left", "planned"))
    setting = ",".join(_clock(at) for at in sorted({better.get(wave, wave) for wave in waves}))
    is_early = any(better[wave] < each.shift_start for wave, each in off.items())
    yield (
        f"The history's vehicles leave at about {seen}, but the scenario's at about {planned}, so a plan's windows "
        f'will be off by the difference. Calibrate again with --set "last_mile.waves=[{setting}]"'
        + ", and make the fleet's shift_start no later than that" * is_early
        + "."
    )


def _first_trips(history: History) -> Iterator[PastTrip]:
    """Each vehicle's first of a day, unless it may have been held back for a customer's window."""
    for trip in {(trip.vehicle, trip.day): trip for trip in reversed(history.trips)}.values():
        if trip.left and not any(history.hours_at(visit) for visit in trip.visits):
            yield trip


def _departure(history: History, trip: PastTrip, wave: int) -> Departure:
    assert trip.left
    sim, site = history.sim, history.sim.sites[trip.depot]
    fleet = [each for each in sim.delivery_vehicles if each.home == trip.depot]
    like = sim.inputs.vehicles.get(trip.vehicle) or next(iter(fleet), None)
    shift_start = like.shift_start if like and like.shift_start < like.shift_end else 0
    one_s = site.dock_time + site.piece_time * sum(max(visit.pieces, len(visit.scans)) for visit in trip.visits)
    queue_s = one_s * max(0, math.ceil(len(fleet) / min(site.docks, site.crews)) - 1) / 2
    planned = max(wave, shift_start) + one_s + queue_s
    return Departure(sim.calendar.time_of_day_s(trip.left), planned, one_s + queue_s, queue_s, shift_start)


def _are_off(departures: list[Departure]) -> bool:
    beyond = np.array([(each.left - each.planned) / (LEEWAY_S + each.queue_s) for each in departures])
    return len(departures) >= LEAST_TRIPS and bool(max(np.mean(beyond > 1), np.mean(beyond < -1)) >= 0.75)


def _clock(seconds: float) -> str:
    return format_time_of_day(round(seconds / MINUTE) * MINUTE % DAY)
