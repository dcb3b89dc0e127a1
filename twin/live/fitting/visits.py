"""Visits whose both ends were seen, failed attempts, and the rate of orders."""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date

import numpy as np
from scipy.optimize import nnls
from scipy.stats import binomtest

from twin.live.calls import Call
from twin.live.fitting.drives import Explained
from twin.live.fitting.fit import CONFIDENCE, LEAST, Array, Fit, Key, fit_of, is_tame, own_spread, resampled, too_few
from twin.planning.known import Known
from twin.scenario.schema.last_mile import Service

PREFIX = "last_mile.service"
REWEIGHTINGS = 3
ALL_ALIKE = "nearly all visits have equally many pieces"


def service_keys(service: Service) -> tuple[Key, Key, Key]:
    return (
        Key(f"{PREFIX}.stop_time", service.stop_time, "s"),
        Key(f"{PREFIX}.piece_time", service.piece_time, "s"),
        Key(f"{PREFIX}.spread", service.spread),
    )


def pieces_vary(pieces: Array) -> bool:
    return bool(len(pieces) - max(np.unique(pieces, return_counts=True)[1], default=0) >= LEAST["visits"] // 3)


def fit_service(service: Service, visits: list[Call], explained: Explained) -> Sequence[Fit]:
    def line(some: Array) -> tuple[float, float, float]:
        stop_s, piece_s, spread = _line(some, None if varies else service.piece_time)
        return stop_s, piece_s, own_spread(spread, explained.shared_variance)

    timed = [(call.pieces, call.service_s / explained.factors.get(call, 1)) for call in visits if call.service_s]
    rows = np.array([row for row in timed if math.isfinite(row[1])], float).reshape(-1, 2)
    rows = rows[is_tame(rows[:, 1] / (service.stop_time + service.piece_time * rows[:, 0] + 1))]
    varies = pieces_vary(rows[:, 0])
    stop, piece, spread = resampled(service_keys(service), rows, line, "visits")
    return stop, piece if varies or piece.note else piece.kept(ALL_ALIKE), spread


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


def fit_failures(service: Service, visits: list[Call]) -> Fit:
    key = Key(f"{PREFIX}.failure_rate", service.failure_rate)
    if len(visits) < LEAST["attempts"]:
        return too_few(key, len(visits), "attempts")
    test = binomtest(sum(call.failed for call in visits), len(visits))
    low, high = test.proportion_ci(CONFIDENCE, method="wilson")
    return Fit(key.name, key.before, test.statistic, low, high, key.unit, len(visits), "attempts")


def fit_orders(known: Known, counts: dict[date, int]) -> Fit:
    """Listed peaks are taken out. A few days that happen to agree do not make it surer than a Poisson count is."""
    assert known.last_mile.demand
    key = Key("last_mile.demand.orders_per_day", known.last_mile.demand.orders_per_day)
    rates = np.array([count / factor for day, count in counts.items() if (factor := known.demand_factor(day))])
    if len(rates) < LEAST["days"]:
        return too_few(key, len(rates), "days")
    return fit_of(key, rates.mean(), math.sqrt(max(rates.var(ddof=1), rates.mean()) / len(rates)), len(rates), "days")
