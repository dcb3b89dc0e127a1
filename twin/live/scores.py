"""How good windows were, given what happened. All times are minutes, and a window is a row of P10, P50 and P90."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from twin.domain.calendar import MINUTE
from twin.experiments.windows import SHARES
from twin.experiments.windows import windows as windows_of

NEVER_MIN = 24 * 60
"""An arrival that was not expected at all counts as expected this long after the departure."""
TRUSTED_PERCENT = 70, 90
ROUNDING_MIN = 1 / 60
FOLDS, LEAST_PER_STOP = 10, 10


def pinball(windows: Any, actual: Any) -> Any:
    """Each forecast's loss, as the mean over its three quantiles."""
    errors, shares = actual[:, None] - windows, np.array(SHARES)
    return np.maximum(shares * errors, (shares - 1) * errors).mean(axis=1)


def misses(windows: Any, actual: Any) -> tuple[Any, Any]:
    """Which came early, and which late."""
    return actual < windows[:, 0] - ROUNDING_MIN, actual > windows[:, 2] + ROUNDING_MIN


def scores(windows: Any, actual: Any) -> dict[str, float]:
    windows = np.where(np.isinf(windows), np.maximum(NEVER_MIN, 2 * actual)[:, None], windows)
    errors, (early, late) = windows[:, 1] - actual, misses(windows, actual)
    return {
        "sample": len(actual),
        "error_min": float(np.abs(errors).mean()),
        "bias_min": float(errors.mean()),
        "coverage_percent": float(100 * (~early & ~late).mean()),
        "median_error_min": float(np.median(np.abs(errors))),
        "pinball_min": float(pinball(windows, actual).mean()),
        "early_percent": float(100 * early.mean()),
        "late_percent": float(100 * late.mean()),
        "width_min": float(np.median(windows[:, 2] - windows[:, 0])),
    }


def by_stop_number(trips: Any, stops: Any, actual: Any, groups: Any) -> Any:
    """The baseline: quantiles of the time to the n-th stop, in other `groups` (days) than the forecast's own."""
    folds, found = pd.factorize(groups, sort=True)[0] % FOLDS, np.full((len(stops), 3), np.nan)
    seen = pd.DataFrame({"trip": trips, "stop": stops, "actual": actual})
    for fold in np.unique(folds) if folds.any() else ():
        own = folds == fold
        times = seen[~own].groupby(["trip", "stop"])["actual"].min().unstack().to_numpy()
        found[own] = np.array(list(_windows_by_stop(times, stops[own].max())))[stops[own] - 1]
    return found


def _windows_by_stop(times: Any, last_stop: int) -> Iterator[Any]:
    """`times` are by trip and stop. Where few trips get as far, the longest go on at the mean time between stops."""
    lengths = np.isfinite(times).sum(axis=1)
    ends = times[np.arange(len(times)), lengths - 1]
    step = (ends - times[:, 0]).sum() / (lengths - 1).sum() if lengths.max() > 1 else ends.mean()
    for stop in range(1, last_stop + 1):
        taken = lengths >= min(stop, np.sort(lengths)[-LEAST_PER_STOP:][0])
        reached = np.where(lengths >= stop, times[:, min(stop, lengths.max()) - 1], ends + step * (stop - lengths))
        yield windows_of(MINUTE * reached[taken]) / MINUTE


def doubts(what: str, figures: Mapping[Any, Any], independent: int, baseline_min: float = math.nan) -> Iterator[str]:
    """Why such windows are not to be trusted. With few `independent` cases, such as trips, chance excuses more."""
    coverage, loss = figures["coverage_percent"], figures["pinball_min"]
    leeway = 2 * 100 * math.sqrt(0.8 * 0.2 / independent)
    if coverage < min(TRUSTED_PERCENT[0], 80 - leeway):
        sides = f"{figures['early_percent']:.0f}% were earlier and {figures['late_percent']:.0f}% later"
        yield f"only {coverage:.0f}% of {what} fell between P10 and P90, where 80% should: {sides}"
    elif (
        coverage > max(TRUSTED_PERCENT[1], 80 + leeway)
        and figures["width_min"] > 10
        and figures["early_percent"] + figures["late_percent"] < 10
    ):
        yield f"{coverage:.0f}% of {what} fell between P10 and P90, where 80% should, so the windows are too wide"
    if loss > 1.1 * baseline_min + 0.5:
        yield f"the pinball loss of {what} is {loss:.1f} min, and a plain baseline's is {baseline_min:.1f} min"
