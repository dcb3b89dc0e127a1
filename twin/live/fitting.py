"""Each parameter from its observations, with a 95% interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, nnls
from scipy.stats import binomtest, t

from twin.live.history import Call, History
from twin.roads.network import Network
from twin.scenario.schema.road import Roads
from twin.simulation.operation import Operation

Array = NDArray[np.float64]
CONFIDENCE, RESAMPLES = 0.95, 300
LEAST = {"drives": 30, "visits": 30, "attempts": 100, "departures": 15, "days": 5}
SHORTEST_KM = 0.3
"""Below this, parking and the rounding of times outweigh the speed."""
WILDEST = 10
"""A drive or a visit this many times as long as the median is taken for a missing row."""
REWEIGHTINGS = 3


class Fit(NamedTuple):
    """One key of the scenario. Where `note` says why nothing was fitted, `value` is the scenario's own."""

    key: str
    before: float
    value: float
    low: float
    high: float
    unit: str
    sample: int
    of: str
    note: str = ""

    def kept(self, note: str) -> Fit:
        return self._replace(value=self.before, low=math.nan, high=math.nan, note=note)


class Key(NamedTuple):
    name: str
    before: float
    unit: str = ""


def fit_all(history: History, before: date) -> Iterator[Fit]:
    """From what happened before that day."""
    sim, calls = history.sim, [call for call in history.calls if call.day < before]
    for stage, network in sim.roads.items():
        yield from _roads(stage, sim.road_settings(stage), network, [call for call in calls if call.stage == stage])
    if sim.config.last_mile:
        visits = [call for call in calls if call.ended]
        yield from _service(sim, visits)
        yield _failures(sim, visits)
        if sim.last_mile.demand:
            yield _orders(sim, {day: count for day, count in history.orders_by_day().items() if day < before})
    departures = list(history.flight_delays())
    for service in sim.air.flights if sim.config.air else ():
        delays = np.array(
            [delay_s for name, day, delay_s in departures if name == service.name and day < before], float
        )
        prefix = f"air.flights.{service.name}"
        keys = Key(f"{prefix}.delay", service.delay, "s"), Key(f"{prefix}.delay_spread", service.delay_spread)
        yield from _resampled(keys, delays, _mean_and_spread, "departures")


def _roads(stage: str, roads: Roads, network: Network, calls: list[Call]) -> Iterator[Fit]:
    def speed_and_spread(slowness: Array) -> tuple[float, float]:
        mean, spread = _mean_and_spread(slowness)
        return roads.speed_kmh / mean, spread

    ratios = np.array(list(filter(None, (_slowness(network, call) for call in calls))))
    keys = Key(f"{stage}.roads.speed_kmh", roads.speed_kmh, "km/h"), Key(f"{stage}.roads.spread", roads.spread)
    speed, spread = _resampled(keys, ratios[_is_tame(ratios)], speed_and_spread, "drives")
    yield speed.kept("driving times come from the matrix") if roads.durations else speed
    yield spread


def _slowness(network: Network, call: Call) -> float | None:
    """How long a drive took against the scenario's mean, without its halts and the time of day."""
    if not (call.left and call.arrived and call.usual_s and (call.km or 0) >= SHORTEST_KM):
        return None
    left, driving_s = call.left, call.arrived - call.left - call.halted_s
    if driving_s <= 0 or call.halted_s < 0:
        return None
    return float(brentq(lambda s: network.drive_s(left, s) - driving_s, 0, 11 * driving_s, xtol=0.01)) / call.usual_s


def _service(sim: Operation, visits: list[Call]) -> Sequence[Fit]:
    service, prefix = sim.last_mile.service, "last_mile.service"
    timed = [(0 if call.failed else call.pieces, call.service_s) for call in visits if call.service_s]
    rows = np.array([row for row in timed if row[0] is not None], float).reshape(-1, 2)
    rows = rows[_is_tame(rows[:, 1] / (service.stop_time + service.piece_time * rows[:, 0] + 1))]
    keys = Key(f"{prefix}.stop_time", service.stop_time, "s"), Key(f"{prefix}.piece_time", service.piece_time, "s")
    varies = len(rows) - max(np.unique(rows[:, 0], return_counts=True)[1], default=0) >= LEAST["visits"] // 3
    known_s = None if varies else service.piece_time
    stop, piece, spread = _resampled(
        (*keys, Key(f"{prefix}.spread", service.spread)), rows, lambda some: _line(some, known_s), "visits"
    )
    return stop, piece if varies or piece.note else piece.kept("nearly all visits have equally many pieces"), spread


def _line(rows: Array, piece_s: float | None) -> tuple[float, float, float]:
    """Time per stop and per piece, and the spread: a gamma regression, since long visits vary more."""
    pieces, seconds = rows.T
    if piece_s is not None:
        stop_s = max(0.0, float(np.mean(seconds - piece_s * pieces)))
    else:
        terms, means = np.column_stack([np.ones(len(rows)), pieces]), np.ones(len(rows))
        for _ in range(REWEIGHTINGS):
            stop_s, piece_s = nnls(terms / means[:, None], seconds / means)[0]
            means = np.maximum(1, stop_s + piece_s * pieces)
    assert piece_s is not None
    return stop_s, piece_s, float(np.std(seconds / np.maximum(1, stop_s + piece_s * pieces), ddof=2))


def _failures(sim: Operation, visits: list[Call]) -> Fit:
    key = Key("last_mile.service.failure_rate", sim.last_mile.service.failure_rate)
    if len(visits) < LEAST["attempts"]:
        return _too_few(key, len(visits), "attempts")
    test = binomtest(sum(call.failed for call in visits), len(visits))
    low, high = test.proportion_ci(CONFIDENCE, method="wilson")
    return Fit(key.name, key.before, test.statistic, low, high, key.unit, len(visits), "attempts")


def _orders(sim: Operation, counts: dict[date, int]) -> Fit:
    """Listed peaks are taken out. A few days that happen to agree do not make it surer than a Poisson count is."""
    assert sim.last_mile.demand
    key = Key("last_mile.demand.orders_per_day", sim.last_mile.demand.orders_per_day)
    rates = np.array([count / factor for day, count in counts.items() if (factor := sim.demand_factor(day))])
    if len(rates) < LEAST["days"]:
        return _too_few(key, len(rates), "days")
    return _fit(key, rates.mean(), math.sqrt(max(rates.var(ddof=1), rates.mean()) / len(rates)), len(rates), "days")


def _mean_and_spread(values: Array) -> tuple[float, float]:
    mean = float(values.mean())
    return mean, float(values.std(ddof=1)) / mean if mean else 0.0


def _is_tame(values: Array) -> Any:
    return values <= WILDEST * (np.median(values) if len(values) else 0)


def _resampled(keys: Sequence[Key], rows: Array, estimate: Callable[[Array], Sequence[float]], of: str) -> list[Fit]:
    """The standard errors come from a seeded bootstrap."""
    if len(rows) < LEAST[of]:
        return [_too_few(key, len(rows), of) for key in keys]
    stream = np.random.default_rng(0)
    errors = np.std([estimate(rows[stream.integers(len(rows), size=len(rows))]) for _ in range(RESAMPLES)], axis=0)
    return [
        _fit(key, value, error, len(rows), of) for key, value, error in zip(keys, estimate(rows), errors, strict=True)
    ]


def _fit(key: Key, value: float, error: float, sample: int, of: str) -> Fit:
    """Times and spreads are skewed, so the interval leans upwards as it would on a log scale."""
    half_width = float(t.ppf((1 + CONFIDENCE) / 2, sample - 1) * error)
    if half_width < value:
        low, high = value * math.exp(-half_width / value), value * math.exp(half_width / value)
    else:
        low, high = 0.0, value + half_width
    return Fit(key.name, key.before, float(value), float(low), float(high), key.unit, sample, of)


def _too_few(key: Key, sample: int, of: str) -> Fit:
    note = f"too little data: {LEAST[of]} {of} are needed"
    return Fit(key.name, key.before, key.before, math.nan, math.nan, key.unit, sample, of, note)
