"""The way from the depot to the first stop, which often takes far longer than its distance explains."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from twin.domain.calendar import HOUR, MINUTE
from twin.live.calls import Call, PastTrip
from twin.live.fitting.fit import CLEAR, LEAST, Array, Findings, Key, fit_of, reined_in, robust_deviation
from twin.live.fitting.gaps import is_plain
from twin.live.fitting.levels import Levels, Series
from twin.live.history import History
from twin.planning.pace import factor_at
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.pace import FirstStop
from twin.tables.units import format_time_of_day

PREFIX = "last_mile.pace.first_stop"
LEAST_DIFFERENCE = 0.15
"""A first way that is within this share of what the later ones lead to expect is taken to be like them."""


class FirstWays:
    """From each departure to the first arrival or, where that is not seen, the first scan. `fitted` gives the means."""

    def __init__(self, history: History, trips: Sequence[PastTrip], fitted: LastMile) -> None:
        service, slower = fitted.service, fitted.roads.slower_than(history.sim.last_mile.roads)
        self.trips, rows = list[PastTrip](), []
        for trip in trips:
            call = trip.visits[0]
            if trip.left and call.opens_trip and is_plain(history, call, trip.left) and _seconds(call) > 0:
                drive_s = history.roads_of(trip.vehicle).drive_s(trip.left, slower * (call.usual_s or 0))
                visit_s = 0 if call.arrived else service.stop_time + service.piece_time * call.pieces
                rows.append((_seconds(call), drive_s, visit_s, history.sim.calendar.time_of_day_s(trip.left)))
                self.trips.append(trip)
        self.seconds, self.drive_s, self.visit_s, self.time_of_day_s = np.array(rows, float).reshape(-1, 4).T

    def series(self, first: FirstStop) -> Series:
        by_time = np.array([factor_at(first.by_time, each) for each in self.time_of_day_s])
        means = np.maximum(1, first.time + self.drive_s / first.speed + self.visit_s) * by_time
        return Series(self.trips, np.log(self.seconds / means), np.zeros(len(means)))

    def are_unlike_the_rest(self, factors: Array) -> bool:
        ratios = reined_in(self.seconds / np.maximum(1, (self.drive_s + self.visit_s) * factors))
        return bool(abs(ratios.mean() - 1) > max(LEAST_DIFFERENCE, CLEAR * ratios.std() / math.sqrt(len(ratios))))


def _seconds(call: Call) -> int:
    return (call.arrived or call.ended or 0) - (call.left or 0) - call.halted_s


def fit_first_stop(found: Findings, before: FirstStop | None, ways: FirstWays, factors: Array) -> bool:
    """Whether the first way gets keys of its own. `factors` are the trips' paces."""
    count = len(ways.trips)
    if count < LEAST["trips"] or not (before or ways.are_unlike_the_rest(factors)):
        return bool(before)
    before, (early, late) = before or FirstStop(), np.round(np.quantile(ways.time_of_day_s / HOUR, [0.02, 0.98]))
    hours = np.clip(ways.time_of_day_s / HOUR, early, late)
    values, errors = _fitted(ways, hours - hours.mean())
    if abs(values[2]) <= CLEAR * errors[2] or early == late:
        values, errors = _fitted(ways, 0 * hours)
    (extra_s, log_slowness, slope), middle = values, hours.mean()
    knots = {round(min(23.75, hour) * HOUR) for hour in (early, late) if slope} | set(before.by_time)
    by_time = {at: math.exp(slope * (np.clip(at / HOUR, early, late) - middle)) for at in sorted(knots)}
    speed = math.exp(-log_slowness)
    levels = Levels(ways.series(FirstStop.model_construct(time=extra_s, speed=speed, by_time=by_time)))
    variance = float(np.mean(levels.track.surprises**2))
    to_mean, spread = math.exp(variance / 2), min(3.0, math.sqrt(math.expm1(variance)))
    rows = (
        (Key(f"{PREFIX}.time", before.time, "s"), extra_s * to_mean + (to_mean - 1) * ways.visit_s.mean(), errors[0]),
        (Key(f"{PREFIX}.speed", before.speed), speed / to_mean, speed * min(1, errors[1])),
        (Key(f"{PREFIX}.spread", before.spread), spread, spread / math.sqrt(2 * count)),
    )
    found.add(fit_of(key, value, error, count, "trips") for key, value, error in rows)
    if by_time:
        found.settings[f"{PREFIX}.by_time"] = {format_time_of_day(at): round(each, 3) for at, each in by_time.items()}
    return True


def _fitted(ways: FirstWays, hours: Array) -> tuple[Array, Array]:
    """For the median way: the further seconds, the logarithm of the drive's slowness, and the change in an hour."""
    logs, vehicles = np.log(ways.seconds), [trip.vehicle for trip in ways.trips]
    offsets, scale = np.zeros(len(logs)), max(0.02, robust_deviation(logs))

    def misses(values: Array) -> Array:
        medians = np.maximum(1, values[0] * MINUTE + math.exp(values[1]) * ways.drive_s + ways.visit_s)
        return np.asarray(logs - np.log(medians) - values[2] * hours)

    def with_priors(values: Array) -> Array:
        """Where all first stops are equally far, these leave the speed as it is."""
        return np.asarray(np.r_[(misses(values) - offsets) / scale, values[1] / 2, values[2]])

    values = np.array([np.median(ways.seconds) / MINUTE / 2, 0, 0])
    for _ in range(3):
        best = least_squares(with_priors, values, bounds=([0, -4, -0.3], [np.inf, 4, 0.3]), loss="huber", f_scale=2)
        values, own = best.x, pd.Series(reined_in(misses(best.x))).groupby(vehicles)
        offsets = (own.transform("sum") / (own.transform("size") + 4)).to_numpy()
        offsets, scale = offsets - offsets.mean(), max(0.02, robust_deviation(misses(values) - offsets))
    slopes = np.asarray(best.jac, float)
    errors = np.sqrt(np.abs(np.diag(np.linalg.pinv(slopes.T @ slopes))))
    return values * [MINUTE, 1, hours.any()], errors * [MINUTE, 1, 1]
