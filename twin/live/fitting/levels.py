"""Which part of the differences between trips belongs to the driver, to the day and to the trip itself.

Each trip has one value, a logarithm. A driver's level wanders about the depot's mean (an Ornstein-Uhlenbeck process),
and a Kalman filter follows it. So a driver with few or old trips is drawn towards the rest, as far as the data say.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from twin.domain.calendar import DAY
from twin.live.calls import PastTrip
from twin.live.fitting.fit import CLEAR, Array, reined_in
from twin.planning.pace import variances

SPREADS = np.r_[0, np.geomspace(0.015, 1, 36)]
MEMORIES_DAYS = np.array([30, 90, 270, 1e4])
"""After this long, a driver's level has gone 63% of the way back to the mean."""
HALF_LIFE_DAYS = 21
"""Of a trip's weight in its depot's present mean."""
DEPOT_TRIPS = 10
"""A depot with this many recent trips lies halfway between its own mean and that of all."""
AHEAD_DAYS = 14
"""Levels are given for this long after the history, which is about when a calibration is used."""
MOST_TRIPS = 2000
ODD_SHARES = (0, 0.02, 0.05, 0.1, 0.2, 0.3)


class Estimate(NamedTuple):
    value: float
    error: float


NONE = Estimate(0.0, 0.0)


@dataclass(frozen=True)
class Series:
    trips: Sequence[PastTrip]
    values: Array
    noise: Array
    """The variance that the few legs of each trip leave in its value."""

    @property
    def days(self) -> Array:
        return np.array([trip.start / DAY for trip in self.trips])


class Track(NamedTuple):
    log_likelihood: Any
    surprises: Array
    """How far each trip was from what the driver's earlier ones led to expect..."""
    variances: Array
    """...and how far it was expected to be, squared."""
    latest: dict[str, tuple[float, Any, Any]]
    """By vehicle, the day of its last trip, and the mean and the variance of its level then."""


class Levels:
    def __init__(self, series: Series) -> None:
        self.series = series = replace(series, values=_tamed(series))
        self.drivers, self.trips, self.memory_days = _likeliest(series, series.values - _mean(series))
        self.means = {"": _mean(series)}
        if self.drivers.value:
            self.means = _present_means(series)
            drivers, self.trips, self.memory_days = _likeliest(series, self._centred(), has_drivers=True)
            self.drivers = drivers if drivers.value else Estimate(SPREADS[1], drivers.error)
        self.track = _track(series, self._centred(), self.drivers.value**2, self.memory_days, self.trips.value**2)

    def of(self, vehicle: str, depot: str) -> Estimate:
        """The level that is to be expected of a driver, who may have had no trip."""
        day, mean, variance = self.track.latest.get(vehicle, (-np.inf, 0.0, 0.0))
        kept = np.exp((day - self.series.trips[-1].start / DAY - AHEAD_DAYS) / self.memory_days)
        error = np.sqrt(kept**2 * variance + (1 - kept**2) * self.drivers.value**2)
        return Estimate(float(self.means.get(depot, self.means[""]) + kept * mean), float(error))

    def days(self) -> Estimate:
        """The spread of what different vehicles share on one day. It is a part of `trips`."""
        weights, trips = 1 / self.track.variances, self.series.trips
        table = pd.DataFrame({"sum": weights * self.track.surprises, "weight": weights})
        each = table.groupby([[trip.day for trip in trips], [trip.vehicle for trip in trips]]).sum()
        products, pairs = (each.groupby(level=0).sum() ** 2 - (each**2).groupby(level=0).sum()).to_numpy().T
        if np.count_nonzero(pairs > 1e-9 * pairs.max(initial=0)) < 10:
            return NONE
        variance = products.sum() / pairs.sum()
        error = np.sqrt(np.sum((products - variance * pairs) ** 2)) / pairs.sum()
        spread = min(self.trips.value, float(np.sqrt(max(0, variance))))
        return Estimate(spread, float(error) / (2 * spread)) if spread and variance > 2 * error else NONE

    def odd_share(self, raw_values: Array) -> float:
        """From the values as they were, before the wild ones were reined in."""
        squares = (self.track.surprises + raw_values - self.series.values) ** 2
        rest, scores = self.track.variances - self.trips.value**2, []
        for share in ODD_SHARES:
            ordinary, odd = (rest + each for each in variances(self.trips.value, share))
            densities = [np.exp(-squares / (2 * variance)) / np.sqrt(variance) for variance in (ordinary, odd)]
            scores.append(np.log((1 - share) * densities[0] + share * densities[1] + 1e-4).sum())
        return ODD_SHARES[int(np.argmax(scores))] if max(scores) - scores[0] > CLEAR**2 / 2 else 0.0

    def _centred(self) -> Array:
        return np.asarray(
            self.series.values - np.array([self.means.get(t.depot, self.means[""]) for t in self.series.trips])
        )


def _tamed(series: Series) -> Array:
    """A wild trip is one that is far from its own driver's others."""
    own = pd.Series(series.values).groupby([trip.vehicle for trip in series.trips]).transform("median").to_numpy()
    scale = np.sqrt(series.noise + np.median(series.noise) + 1e-6)
    return np.asarray(own + scale * reined_in((series.values - own) / scale))


def _weights(series: Series) -> Array:
    return np.asarray(1 / (series.noise + series.values.var() / 2 + 1e-9))


def _mean(series: Series) -> float:
    return float(np.average(series.values, weights=_weights(series)))


def _present_means(series: Series) -> dict[str, float]:
    """By depot, and under "" for all."""
    weights = _weights(series) / _weights(series).mean() * 0.5 ** ((series.days[-1] - series.days) / HALF_LIFE_DAYS)
    means, depots = {"": float(np.average(series.values, weights=weights))}, np.array([t.depot for t in series.trips])
    for depot in map(str, np.unique(depots)):
        own = weights * (depots == depot)
        means[depot] = float((own @ series.values + DEPOT_TRIPS * means[""]) / (own.sum() + DEPOT_TRIPS))
    return means


def _likeliest(series: Series, centred: Array, has_drivers: bool = False) -> tuple[Estimate, Estimate, float]:
    """The spreads of drivers and trips, and the memory, each neutral unless clear. The whole grid is tried at once."""
    recent = Series(series.trips[-MOST_TRIPS:], centred[-MOST_TRIPS:], series.noise[-MOST_TRIPS:])
    grid = SPREADS[:, None, None] ** 2, MEMORIES_DAYS[:, None], SPREADS**2
    scores = _track(recent, recent.values, *grid).log_likelihood
    if not has_drivers and scores.max() - scores[0].max() <= CLEAR**2 / 2:
        scores[1:] = -np.inf
    # Drift comes before the trips' spread: a quick one would stand in for that, and forget each driver within weeks.
    if scores.max() - scores[:, -1].max() <= CLEAR**2 / 2:
        scores[:, :-1] = -np.inf
    if scores.max() - scores[..., 0].max() <= CLEAR**2 / 2:
        scores[..., 1:] = -np.inf
    drivers, memory, trips = np.unravel_index(np.argmax(scores), scores.shape)
    profiles = scores.max(axis=(1, 2)), scores.max(axis=(0, 1))
    return _estimate(profiles[0], int(drivers)), _estimate(profiles[1], int(trips)), float(MEMORIES_DAYS[memory])


def _estimate(profile: Array, best: int) -> Estimate:
    """A profile likelihood falls by 1.92 at the ends of the 95% interval."""
    inside = SPREADS[profile >= profile[best] - 1.92]
    return Estimate(float(SPREADS[best]), float(inside[-1] - inside[0] + 0.12 * SPREADS[best]) / 4)


def _track(series: Series, centred: Array, drivers: Any, memory_days: Any, trips: Any) -> Track:
    """`drivers` and `trips` are variances. With arrays of them, only the likelihood is kept."""
    latest, score, steps = dict[str, tuple[float, Any, Any]](), 0.0, []
    for trip, day, value, noise in zip(series.trips, series.days, centred, series.noise, strict=True):
        last_day, mean, variance = latest.get(trip.vehicle, (-np.inf, 0.0, 0.0))
        kept = np.exp((last_day - day) / memory_days)
        mean, variance = kept * mean, drivers + kept**2 * (variance - drivers)
        surprise, total = value - mean, variance + (trips + noise + 1e-6)
        gain = variance / total
        score = score - (np.log(total) + surprise**2 / total) / 2
        latest[trip.vehicle] = day, mean + gain * surprise, variance * (1 - gain)
        if np.ndim(total) == 0:
            steps.append((surprise, total))
    surprises, totals = np.array(steps, float).reshape(-1, 2).T
    return Track(score, surprises, totals, latest)
