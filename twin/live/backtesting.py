"""How well a scenario forecasts days that it was not fitted on.

A history has no stowages, so each trip is replayed here from its departure with the simulation's distributions for
drives, breakdowns and visits. What passes between a visit's end and the departure is drawn from the earlier days.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from twin.domain.calendar import MINUTE
from twin.domain.places import HUB
from twin.live.history import Call, History
from twin.live.windows import windows
from twin.results.records import LAST_MILE
from twin.simulation.draws import gamma
from twin.simulation.driving import REPAIR_SPREAD
from twin.simulation.operation import Operation

SAMPLES, MOST_TRIPS = 59, 200
COLUMNS = ["forecast", "scenario", "sample", "error_min", "bias_min", "coverage_percent"]


def backtest(history: History, since: date, models: dict[str, Operation]) -> Iterator[list[Any]]:
    """A row of COLUMNS for each kind of forecast and each model, over the days from `since` on."""
    trips = [trip for trip in _trips(history) if trip[0].day >= since]
    trips = trips[:: math.ceil(len(trips) / MOST_TRIPS) or 1]
    pairs = (pair for calls in history.routes.values() for pair in pairwise(calls))
    pauses = [b.left - a.ended for a, b in pairs if a.ended and b.left and b.origin != HUB and b.day == a.day < since]
    departures = [(name, delay_s) for name, day, delay_s in history.flight_delays() if day >= since]
    for name, model in models.items() if trips else ():
        stream, faster = Random(0), model.last_mile.roads.speed_kmh / history.sim.last_mile.roads.speed_kmh
        replays = [
            [list(_replay(model, faster, trip, pauses or [0], stream)) for _ in range(SAMPLES)] for trip in trips
        ]
        arrivals = [call.arrived for trip in trips for call in trip]
        yield ["arrivals at stops", name, *_scores(np.hstack(replays), arrivals)]
    for name, model in models.items() if departures else ():
        stream, services = Random(0), {service.name: service for service in model.air.flights}
        laws = [(services[service].delay, services[service].delay_spread) for service, _ in departures]
        delays = [[gamma(stream, *law) for law in laws] for _ in range(SAMPLES)]
        yield ["flight departures", name, *_scores(delays, [delay_s for _, delay_s in departures])]


def _trips(history: History) -> Iterator[list[Call]]:
    """From the hub, the stops for as long as each drive was seen and measured."""
    for _, calls in sorted(history.routes.items()):
        trip: list[Call] = []
        for call in [*calls, Call("", date.min)]:
            is_whole = (
                call.stage == LAST_MILE and call.left and call.arrived and call.ended and call.usual_s is not None
            )
            if trip and (not is_whole or call.origin == HUB or call.day != trip[0].day):
                yield trip
                trip = []
            if is_whole and (trip or call.origin == HUB):
                trip.append(call)


def _replay(model: Operation, faster: float, trip: list[Call], pauses: list[int], stream: Random) -> Iterator[float]:
    """The arrivals. Breaks, and windows that were waited for, are known in advance."""
    network, service, clock = model.roads[LAST_MILE], model.last_mile.service, float(trip[0].left or 0)
    roads = model.last_mile.roads
    for call in trip:
        clock += network.drive_s(int(clock), gamma(stream, (call.usual_s or 0) / faster, roads.spread))
        if stream.random() < -math.expm1(-roads.breakdowns_per_1000_km * (call.km or 0) / 1000):
            clock += gamma(stream, roads.repair_time, REPAIR_SPREAD)
        clock += call.break_s if 0 <= call.break_s <= call.halted_s < 1e6 else 0
        yield clock
        if call.started and call.started > (call.arrived or 0):
            clock = max(clock, call.started)
        pieces = 0 if stream.random() < service.failure_rate else call.pieces or 1
        clock += gamma(stream, service.stop_time + service.piece_time * pieces, service.spread) + stream.choice(pauses)


def _scores(samples: Any, observed: Any) -> tuple[int, float, float, float]:
    """The mean absolute and signed errors of P50, and the share between P10 and P90."""
    (low, middle, high), actual = windows(samples), np.array(observed, float)
    errors = (middle - actual) / MINUTE
    inside = (low.round() <= actual) & (actual <= high.round())
    return len(actual), float(np.abs(errors).mean()), float(errors.mean()), float(100 * inside.mean())
