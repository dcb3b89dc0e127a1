"""How often a gap holds a pause, how long that is, and whose they are."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from twin.domain.calendar import DAY
from twin.live.fitting.fit import CLEAR, Array, Findings, Key, fit_of, likeliest, reined_in
from twin.live.fitting.gaps import Gaps
from twin.live.fitting.levels import HALF_LIFE_DAYS
from twin.planning.pace import nearness_to_end, pause_on_the_way
from twin.scenario.schema.pace import Pauses

PREFIX = "last_mile.pace.pauses"
LEAST_PAUSES, LEAST_RATE = 10, 0.004
"""Fewer than this are taken for missing rows, or for the tail of ordinary gaps."""


def fit_pauses(found: Findings, before: Pauses, gaps: Gaps, means: Array, ordinary: np.ndarray) -> None:
    paused = ~ordinary
    if paused.sum() < max(LEAST_PAUSES, LEAST_RATE * len(gaps)):
        found.reset(f"{PREFIX}.rate", before.rate)
        found.reset(f"{PREFIX}.last_rate", before.last_rate or 0)
        return
    near = np.array([nearness_to_end(gap.stops_after) for gap in gaps.all])
    rates, lengths = _rates(near, paused), _lengths(near[paused], np.log((gaps.seconds - means)[paused]))
    for name, unit, fits, sample, of in (
        ("rate", "", rates, len(gaps), "gaps"),
        ("time", "s", lengths[:-1], int(paused.sum()), "pauses"),
    ):
        early, last = getattr(before, name), getattr(before, f"last_{name}")
        found.add([fit_of(Key(f"{PREFIX}.{name}", early, unit), *fits[0], sample, of)])
        if len(fits) > 1 or last is not None:
            found.add([fit_of(Key(f"{PREFIX}.last_{name}", last or early, unit), *fits[-1], sample, of)])
    found.add([fit_of(Key(f"{PREFIX}.spread", before.spread), *lengths[-1], int(paused.sum()), "pauses")])


def pause_factors(pauses: Pauses, gaps: Gaps, ordinary: np.ndarray) -> dict[str, float]:
    """By vehicle, its pauses over those expected, drawn towards 1 as far as chance explains the differences."""
    starts = np.array([gaps.trips[number].start for number in gaps.trip])
    weights = 0.5 ** ((starts.max() - starts) / DAY / (2 * HALF_LIFE_DAYS))
    chances = np.array([pause_on_the_way(pauses, gap.stops_after)[0] for gap in gaps.all])
    table = pd.DataFrame({"seen": ~ordinary * weights, "expected": chances * weights, "noise": chances * weights**2})
    each = table.groupby([gaps.trips[number].vehicle for number in gaps.trip]).sum()
    seen, expected, noise = each.to_numpy().T
    excess = np.sum((seen - expected) ** 2 - noise)
    if not expected.any() or excess <= 2 * math.sqrt(2 * np.sum(noise**2)):
        return {}
    strength = np.sum(expected**2) / excess
    return dict(zip(each.index, (seen + strength) / (expected + strength), strict=True))


def _rates(near: Array, paused: np.ndarray) -> list[tuple[float, float]]:
    """The early rate and, if it clearly differs, the last, each with its standard error."""

    def log_chances(early: float, last: float | None = None) -> Array:
        chances = early ** (1 - near) * (last or early) ** near
        return np.log(np.where(paused, chances, 1 - chances))

    rate, bounds = float(paused.mean()), (1e-4, 0.95)
    even, rising = likeliest(log_chances, [rate], bounds), likeliest(log_chances, [rate, rate], bounds, bounds)
    best = rising if rising.log_likelihood - even.log_likelihood > CLEAR**2 / 2 else even
    return list(zip(best.values, best.errors, strict=True))


def _lengths(near: Array, logs: Array) -> list[tuple[float, float]]:
    """Likewise the mean lengths, and then the spread."""
    logs, terms = reined_in(logs), np.column_stack([1 - near, near])
    inverse = np.linalg.inv(terms.T @ terms + 1e-9 * np.eye(2))
    middles = inverse @ terms.T @ logs
    deviation, contrast = float(np.std(logs - terms @ middles, ddof=2)), np.array([1, -1])
    errors = deviation * np.sqrt(np.diag(inverse))
    if abs(contrast @ middles) <= CLEAR * deviation * math.sqrt(abs(contrast @ inverse @ contrast)) + 1e-6:
        deviation = float(logs.std(ddof=1))
        middles, errors = np.array([logs.mean()]), np.array([deviation / math.sqrt(len(logs))])
    means, spread = np.exp(middles + deviation**2 / 2), min(3.0, math.sqrt(math.expm1(deviation**2)))
    return [*zip(means, means * errors, strict=True), (spread, spread / math.sqrt(2 * len(logs)))]
