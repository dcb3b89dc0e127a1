"""A flight's delays: one gamma distribution or, where most leave on time and a few very late, two kinds of delay."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import gammainc, ndtr

from twin.domain.calendar import DAY, MINUTE
from twin.live.fitting.fit import LEAST, Array, Findings, Key, Likeliest, fit_of, likeliest, mean_and_spread, resampled
from twin.scenario.schema.air import Flight

USUAL_BOUNDS = (0.4, 2 * DAY), (0.02, 3)
LONG_BOUNDS = (1e-3, 0.999), (MINUTE, 2 * DAY), (0.3, 3)


def fit_flight(found: Findings, service: Flight, delays_s: Array) -> None:
    prefix = f"air.flights.{service.name}"
    names = {"delay": "s", "delay_spread": "", "long_delay_rate": "", "long_delay": "s", "long_delay_spread": ""}
    keys = [Key(f"{prefix}.{name}", getattr(service, name), unit) for name, unit in names.items()]
    is_enough = len(delays_s) >= LEAST["departures"]
    if is_enough and (two := _two_kinds(delays_s)):
        found.add(fit_of(*each, len(delays_s), "departures") for each in zip(keys, two.values, two.errors, strict=True))
        return
    found.add(resampled(keys[:2], delays_s, mean_and_spread, "departures"))
    if is_enough:
        found.reset(keys[2].name, service.long_delay_rate)


def _two_kinds(delays_s: Array) -> Likeliest | None:
    """If the Bayesian information criterion prefers them. Delays count by whole minutes, so that 0 has a chance."""
    if delays_s.max() < 5 * MINUTE:
        return None
    edges = np.floor(delays_s / MINUTE) * MINUTE + np.array([[0], [MINUTE]])

    def usual(mean: float, spread: float) -> Array:
        return np.asarray(np.diff(gammainc(spread**-2, edges / (mean * spread**2)), axis=0)[0])

    def either(mean: float, spread: float, rate: float, long_mean: float, long_spread: float) -> Array:
        variance = math.log1p(long_spread**2)
        long = np.diff(ndtr((np.log(edges / long_mean) + variance / 2) / math.sqrt(variance)), axis=0)[0]
        return np.asarray(np.log((1 - rate) * usual(mean, spread) + rate * long + 1e-12))

    def start(split_s: float) -> list[float]:
        is_long = delays_s > split_s
        return [delays_s[~is_long].mean(), 1, is_long.mean(), delays_s[is_long].mean(), 1]

    mean, spread = mean_and_spread(delays_s)
    one = likeliest(lambda *law: np.log(usual(*law) + 1e-12), (mean, spread), *USUAL_BOUNDS)
    splits = {*np.quantile(delays_s, [0, 0.6, 0.9]), mean} - {delays_s.max()}
    fits = [likeliest(either, start(split_s), *USUAL_BOUNDS, *LONG_BOUNDS) for split_s in sorted(splits)]
    two = max(fits, key=lambda fit: fit.log_likelihood, default=one)
    is_better = two.log_likelihood - one.log_likelihood > 1.5 * math.log(len(delays_s))
    return two if fits and (is_better or spread > 3) else None
