"""The times from one scan of a trip to the next, which are all that many carriers have.

A gap holds a drive and a visit. They are told apart by how the gaps grow with the distance and with the pieces.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.special import digamma, polygamma

from twin.domain.calendar import HOUR, MINUTE
from twin.live.calls import Call, PastTrip
from twin.live.fitting.fit import CLEAR, Array, robust_deviation
from twin.live.fitting.levels import NONE, Estimate, Series
from twin.live.history import History
from twin.planning.pace import is_pause, relative_load

STOPS, PIECES, DRIVE = range(3)
BATCH_S = MINUTE
"""Scans at several doors within this time were made at once, so only their sum says anything."""
FASTEST_KMH, ROUNDS = 160, 6
VAGUE = 0.25
"""A value whose standard error is more than this share of it is not told apart from the others."""


@dataclass
class Gap:
    trip: int
    seconds: float = 0
    terms: list[float] = field(default_factory=lambda: [0, 0, 0])
    """The stops, the pieces, and the scenario's driving time."""
    km: float = 0
    stops_after: int = 0
    calls: list[Call] = field(default_factory=list)


class Gaps:
    """Those of some trips, as arrays."""

    def __init__(self, history: History, trips: Sequence[PastTrip]) -> None:
        found = (gap for number, trip in enumerate(trips) for gap in _gaps_of(history, number, trip))
        self.all = [gap for gap in found if gap.km < 1 + FASTEST_KMH * gap.seconds / HOUR]
        self.trips = trips
        self.trip = np.array([gap.trip for gap in self.all], int)
        self.seconds = np.array([gap.seconds for gap in self.all], float)
        self.terms = np.array([gap.terms for gap in self.all], float).reshape(-1, 3)
        self.vehicle = np.unique([trip.vehicle for trip in trips], return_inverse=True)[1][self.trip]

    def __len__(self) -> int:
        return len(self.all)

    def loads(self, usual_stops: float) -> Array:
        """By trip, as logarithms."""
        return np.log([relative_load(len(trip.visits), usual_stops) for trip in self.trips])

    def ordinary(self, means: Array) -> np.ndarray:
        """Which have no pause in them, judged against their own trip's pace where that has enough gaps to tell."""
        logs = np.log(self.seconds / means)
        own = pd.Series(logs - np.median(logs)).groupby(self.trip)
        trips = (own.transform("median") * (own.transform("size") >= 5)).to_numpy()
        spread = math.sqrt(math.expm1(min(2.0, robust_deviation(logs - trips)) ** 2))
        return ~np.asarray(is_pause(self.seconds, means * np.exp(np.maximum(0, trips)), spread))

    def series(self, means: Array, ordinary: np.ndarray) -> Series:
        """Each trip's pace: the logarithm of the mean of its gaps over theirs, less the bias that few gaps give."""
        own = pd.Series(self.seconds / means)[ordinary].groupby(self.trip[ordinary])
        counts, paces = own.size(), own.mean()
        freedom = counts - 1
        spreads = (own.var().fillna(0) / paces**2) / (1 - own.var().fillna(0) / paces**2 / counts / 2).clip(lower=0.5)
        shapes = counts.to_numpy() / max(1e-6, float(spreads @ freedom) / freedom.sum() if freedom.any() else 0.25)
        values = np.log(paces.to_numpy()) - digamma(shapes) + np.log(shapes)
        return Series([self.trips[number] for number in counts.index], values, polygamma(1, shapes))


def _gaps_of(history: History, number: int, trip: PastTrip) -> Iterator[Gap]:
    gap, roads = None, history.roads_of(trip.vehicle)
    for done, (before, call) in enumerate(pairwise(trip.visits), 2):
        assert before.ended
        assert call.ended
        since = before.drove_on if before.lifted and before.drove_on else before.ended
        if call.ended - before.ended > BATCH_S or not is_plain(history, call, since):
            yield from [gap] if gap and gap.seconds > 0 else []
            gap = Gap(number) if is_plain(history, call, since) else None
        if gap:
            gap.seconds += call.ended - since - call.halted_s - waited_s(call)
            parts = 1, call.pieces, roads.drive_s(since, call.usual_s or 0)
            gap.terms = [so_far + part for so_far, part in zip(gap.terms, parts, strict=True)]
            gap.km, gap.stops_after = gap.km + (call.km or 0), len(trip.visits) - done
            gap.calls.append(call)
    yield from [gap] if gap and gap.seconds > 0 else []


def waited_s(call: Call) -> int:
    return call.started - call.arrived if call.started and call.arrived else 0


def is_plain(history: History, call: Call, since: int) -> bool:
    """Whether its way is known, and it holds no halt or wait for a window whose length was not seen."""
    is_known = call.usual_s is not None and math.isfinite(call.usual_s) and 0 <= call.halted_s < 24 * HOUR
    return is_known and (bool(call.started and call.arrived) or not history.may_have_waited(call, since))


class Regression:
    """A gamma regression of the gaps that hold no pause, with the load and the driver as factors.

    `rates` are the seconds per stop and per piece and the factor on driving times. Those not `free` stay as given.
    """

    def __init__(self, gaps: Gaps, rates: Sequence[float], free: Sequence[bool]) -> None:
        self.gaps, self.rates, self.free = gaps, np.array(rates, float), np.array(free)
        self.usual_stops = max(1, round(float(np.median([len(gaps.trips[number].visits) for number in gaps.trip]))))
        self.load_effect, self.factors = NONE, np.ones(len(gaps))
        self.ordinary = gaps.seconds <= 4 * np.quantile(gaps.seconds, 0.75)
        means = np.sqrt(gaps.seconds.mean() * np.maximum(1, gaps.terms @ self.rates))
        for _ in range(ROUNDS):
            self._fit_rates(means)
            self._fit_factors()
            means = self.means
            self.ordinary = gaps.ordinary(means)

    @property
    def means(self) -> Array:
        return np.asarray(np.maximum(1, self.gaps.terms @ self.rates) * self.factors)

    def errors(self) -> Array:
        """Of the rates. Whole trips are taken as independent, and not their gaps."""
        terms = self._weighted(self.means)[:, self.free]
        misses = (self.gaps.seconds / self.means - 1)[self.ordinary]
        scores = pd.DataFrame(terms * misses[:, None]).groupby(self.gaps.trip[self.ordinary]).sum().to_numpy()
        information = terms.T @ terms
        if np.linalg.cond(information / np.sqrt(np.outer(*[np.diag(information) + 1e-12] * 2))) > 1e6:
            return np.where(self.free, np.inf, 0)
        errors, inverse = np.zeros(3), np.linalg.inv(information)
        errors[self.free] = np.sqrt(np.maximum(0, np.diag(inverse @ scores.T @ scores @ inverse)))
        return errors

    def spreads(self, trip_variance: float) -> tuple[Estimate, Estimate, bool]:
        """Of visits and of drives, and whether they could be told apart: by how gaps of either kind scatter."""
        gaps, kept = self.gaps, self.ordinary
        driving = (gaps.terms[:, DRIVE] * self.rates[DRIVE] * self.factors / self.means)[kept]
        squares = (1 + (gaps.seconds / self.means - 1)[kept] ** 2) / math.exp(trip_variance) - 1
        terms = np.column_stack([(1 - driving) ** 2, driving**2])
        variances, errors = _least_squares(terms, squares)
        if not (is_apart := bool(np.all(errors < 2 * VAGUE * variances))):
            variances, errors = np.repeat(_least_squares(terms.sum(axis=1, keepdims=True), squares), 2, axis=1)
        visits, drives = (
            Estimate(math.sqrt(variance), min(math.sqrt(error), error / (2 * math.sqrt(variance) + 1e-9)))
            for variance, error in zip(variances, errors, strict=True)
        )
        return visits, drives, is_apart

    def _weighted(self, means: Array) -> Array:
        return np.asarray((self.gaps.terms * (self.factors / means)[:, None])[self.ordinary])

    def _fit_rates(self, means: Array) -> None:
        terms, free = self._weighted(means), self.free
        targets = (self.gaps.seconds / means)[self.ordinary] - terms[:, ~free] @ self.rates[~free]
        self.rates[free] = nnls(terms[:, free], targets)[0]

    def _fit_factors(self) -> None:
        """The load's effect is that within each driver's own trips. Drivers' factors have a mean of 1."""
        gaps, plain = self.gaps, np.maximum(1, self.gaps.terms @ self.rates)
        series, numbers = gaps.series(plain, self.ordinary), np.unique(gaps.trip[self.ordinary])
        weights, vehicles = 1 / (series.noise + 0.01), [trip.vehicle for trip in series.trips]
        loads = gaps.loads(self.usual_stops)
        table = pd.DataFrame({"load": loads[numbers], "pace": series.values})
        sums = table.mul(weights, axis=0).assign(weight=weights).groupby(vehicles).transform("sum")
        load, pace = (table - sums[["load", "pace"]].div(sums["weight"], axis=0)).to_numpy().T
        information = float(weights @ load**2) + 1e-9
        slope = float(weights @ (load * pace)) / information
        error = math.sqrt(np.sum((weights * load * (pace - slope * load)) ** 2)) / information
        is_clear = len(numbers) >= 20 and abs(slope) > max(0.02, CLEAR * error)
        self.load_effect = Estimate(float(np.clip(-slope, -1, 1)), error) if is_clear else NONE
        by_load = np.exp(-self.load_effect.value * loads)[gaps.trip]
        ratios = gaps.seconds / (plain * by_load) * self.ordinary
        usual, counts = ratios.sum() / self.ordinary.sum(), np.bincount(gaps.vehicle, self.ordinary)
        by_driver = ((np.bincount(gaps.vehicle, ratios) / usual + 10) / (counts + 10))[gaps.vehicle]
        self.factors = by_load * by_driver / by_driver[self.ordinary].mean()


def _least_squares(terms: Array, targets: Array) -> tuple[Array, Array]:
    """Values that are not negative, and their standard errors."""
    values, inverse = nnls(terms, targets)[0], np.linalg.inv(terms.T @ terms + 1e-9 * np.eye(terms.shape[1]))
    scores = terms * (targets - terms @ values)[:, None]
    return values, np.sqrt(np.abs(np.diag(inverse @ scores.T @ scores @ inverse)))
