"""What a scenario's `pace` comes to on average, for the clock and for the fitting alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from twin.scenario.schema.pace import Driver, Pace, Pauses
from twin.scenario.schema.road import Roads

USUAL_DRIVER = Driver()
WIDEST_LOAD = 5
REPAIR_SPREAD = 0.5
PAUSE_DEVIATIONS, SHORTEST_PAUSE_S = 2.5, 600
ODD_WIDTH = 3
"""An odd trip, day or driver strays this many times as far as the others."""


def driver_of(pace: Pace, vehicle: str) -> Driver:
    return pace.drivers.get(vehicle, USUAL_DRIVER)


def driver_spread(pace: Pace, vehicle: str) -> float:
    own = driver_of(pace, vehicle).spread
    return pace.driver_spread if own is None else own


def relative_load(stops: int, usual_stops: float) -> float:
    return min(WIDEST_LOAD, max(1 / WIDEST_LOAD, stops / usual_stops))


def load_factor(pace: Pace, stops: int) -> float:
    return math.pow(relative_load(stops, pace.usual_stops), -pace.load_effect) if pace.load_effect else 1.0


def nearness_to_end(stops_after: int) -> float:
    """1 for the last stop, a half for the one before, and so on."""
    return 1 / (1 + max(0, stops_after))


def pause_on_the_way(pauses: Pauses, stops_after: int) -> tuple[float, float]:
    """The chance and the mean length."""
    near = nearness_to_end(stops_after)
    return _between(pauses.rate, pauses.last_rate, near), _between(pauses.time, pauses.last_time, near)


def factor_at(by_time: Mapping[int, float], time_of_day_s: float) -> float:
    """It glides from one time to the next, and stays as it is before the first and after the last."""
    if not by_time:
        return 1.0
    times, factors = zip(*sorted(by_time.items()), strict=True)
    return math.exp(np.interp(time_of_day_s, times, np.log(factors)))


def drive_spread(roads: Roads, km: float) -> float:
    if not (roads.spread_decay and km):
        return roads.spread
    return min(3.0, roads.spread * math.pow(roads.spread_km / km, roads.spread_decay))


def is_pause(seconds: Any, mean_s: Any, spread: float) -> Any:
    """Whether a gap between two scans is too long for chance, of numbers or of arrays."""
    times = max(2.0, math.exp(PAUSE_DEVIATIONS * math.sqrt(math.log1p(spread**2))))
    return (seconds > times * mean_s) & (seconds > mean_s + SHORTEST_PAUSE_S)


def variances(spread: float, odd_share: float) -> tuple[float, float]:
    """Of an ordinary and of an odd one, so that all together have that spread."""
    ordinary = spread**2 / (1 + odd_share * (ODD_WIDTH**2 - 1))
    return ordinary, ordinary * ODD_WIDTH**2


def _between(early: float, last: float | None, near: float) -> float:
    return early if last is None else math.pow(early, 1 - near) * math.pow(last, near)
