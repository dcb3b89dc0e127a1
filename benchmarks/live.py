"""How often the live twin's windows and intervals hold, on simulated operations whose truth is known.

python -m benchmarks.live [--quick]
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

import twin
from benchmarks.tables import print_table
from twin.experiments.intervals import in_words, interval

TRUTH = {
    "last_mile.roads.speed_kmh": 24,
    "last_mile.roads.spread": 0.3,
    "last_mile.service.stop_time": 300,
    "last_mile.service.piece_time": 90,
    "last_mile.service.spread": 0.4,
    "last_mile.service.failure_rate": 0.06,
    "last_mile.demand.orders_per_day": 16,
    "air.flights.MT412.delay": 2400,
    "air.flights.MT412.delay_spread": 0.8,
}
DURATIONS = ("stop_time", "piece_time", "delay")
MOMENTS = {"vans on the road": "2026-03-04 08:00", "before the wave": "2026-03-04 06:00"}


def true_scenario(days: int) -> twin.Scenario:
    truth = {key: f"{value} s" if key.endswith(DURATIONS) else value for key, value in TRUTH.items()}
    return twin.load_scenario("late-flight").override(truth | {"days": days})


def inside(forecast: twin.Forecast, run: twin.Run) -> pd.Series:
    """An order that never arrives is inside only a window with no end. A failed attempt is no arrival."""
    never, orders = pd.Timestamp("2200-01-01", tz=run.about.timezone), forecast.orders.set_index("order")
    failed = run.events.loc[run.events["event"] == "delivery_failed", "order"]
    orders = orders[~orders.index.isin(failed)]
    arrived = run.orders.set_index("order")["arrived"].reindex(orders.index)
    arrived = arrived.where(arrived < forecast.end).fillna(never)
    return arrived.between(orders["p10"].fillna(never), orders["p90"].fillna(never))


def window_rows(seeds: range) -> Iterator[list[object]]:
    scenario = true_scenario(days=5)
    for label, moment in MOMENTS.items():
        hits = []
        for seed in seeds:
            state = twin.load_state(scenario, twin.run(scenario, seed=seed, until=moment))
            hits.append(inside(twin.forecast(state, replications=19, workers=1), twin.run(scenario, state=state)))
        shares = [100 * each.mean() for each in hits]
        yield [label, len(seeds), sum(map(len, hits)), in_words(interval(shares, 0.95), "%")]


def calibration_rows(seeds: range) -> Iterator[list[object]]:
    scenario, held, errors, coverage = true_scenario(days=28), defaultdict(list), defaultdict(list), []
    for seed in seeds:
        result = twin.calibrate("late-flight", twin.run(scenario, seed=seed).events)
        for fit in result.values[result.values["key"].isin(TRUTH)].itertuples():
            held[fit.key].append(fit.low <= TRUTH[fit.key] <= fit.high)
            errors[fit.key].append(100 * abs(fit.value / TRUTH[fit.key] - 1))
        coverage.append(result.accuracy.set_index(["forecast", "scenario"])["coverage_percent"])
    yield from ([key, f"{sum(held[key])} of {len(seeds)}", float(np.mean(errors[key]))] for key in TRUTH)
    for (kind, name), shares in pd.concat(coverage, axis=1).iterrows():
        yield [f"held-back {kind} in P10-P90, {name}", in_words(interval(shares, 0.95), "%"), None]


if __name__ == "__main__":
    seeds = range(101, 103 if "--quick" in sys.argv else 121)
    print_table("Forecast windows", ("State", "Runs", "Orders", "In P10-P90"), window_rows(seeds))
    print_table("Calibration", ("Key", "Truth in the interval", "Mean error, %"), calibration_rows(seeds), 1)
