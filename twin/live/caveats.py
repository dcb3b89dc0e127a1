"""What a good share inside the windows can hide: misses that are all on one side, or all of one driver."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from twin.experiments.intervals import interval, t_quantile

CONFIDENCE, LEAST_CASES, MOST_NAMED = 0.95, 5, 3
LEAST_DIFFERENCE = 0.1
"""Of the arrivals. A smaller one is not worth a word, however sure."""


def caveats(arrivals: pd.DataFrame) -> Iterator[str]:
    """A row says of an arrival its `day`, `trip` and `vehicle`, and whether it was `early` or `late`."""
    arrivals = arrivals.assign(
        lean=1.0 * arrivals["early"] - arrivals["late"], out=arrivals["early"] | arrivals["late"]
    )
    if _is_lopsided(arrivals):
        yield f"they are lopsided: {_sides(arrivals)}, where 10% each should"
    odd = sorted({*_standing_out(arrivals, "out"), *_standing_out(arrivals, "lean")})
    for vehicle in odd[:MOST_NAMED]:
        own = arrivals[arrivals["vehicle"] == vehicle]
        yield f"{vehicle} stands out, with {1 - own['out'].mean():.0%} inside: {_sides(own)}"
    if len(odd) > MOST_NAMED:
        yield f"the same goes for {len(odd) - MOST_NAMED:,} more of the vehicles"


def _sides(arrivals: pd.DataFrame) -> str:
    return f"{arrivals['early'].mean():.0%} came before P10 and {arrivals['late'].mean():.0%} after P90"


def _is_lopsided(arrivals: pd.DataFrame) -> bool:
    """A trip's arrivals miss together, and so may a day's. So days are the cases, or trips where days are few."""
    cases = "day" if arrivals["day"].nunique() >= LEAST_CASES else "trip"
    lean = interval(arrivals.groupby(cases)["lean"].mean(), CONFIDENCE)
    is_clear = arrivals[cases].nunique() >= LEAST_CASES and (lean.low > 0 or lean.high < 0)
    return is_clear and abs(arrivals["lean"].mean()) >= LEAST_DIFFERENCE


def _standing_out(arrivals: pd.DataFrame, column: str) -> Iterator[str]:
    """Each vehicle's trips against the others'. With many vehicles, chance excuses more."""
    trips = arrivals.groupby(["vehicle", "trip"])[column].mean()
    vehicles, right = trips.index.unique("vehicle"), 0.2 if column == "out" else 0
    for vehicle in vehicles:
        own, rest = trips[vehicle], trips.drop(vehicle)
        if min(len(own), len(rest)) >= LEAST_CASES and abs(own.mean() - right) > abs(rest.mean() - right):
            error = trips.std() * math.sqrt(1 / len(own) + 1 / len(rest))
            reach = t_quantile(len(trips) - 2, CONFIDENCE, len(vehicles)) * error
            if abs(own.mean() - rest.mean()) > max(LEAST_DIFFERENCE, reach):
                yield vehicle
