"""How good windows were, given what happened. All times are minutes, and a window is a row of P10, P50 and P90."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from twin.live.windows import SHARES

NEVER_MIN = 24 * 60
"""An arrival that was not expected at all counts as expected this long after the departure."""
TRUSTED_PERCENT = 70, 90
ROUNDING_MIN = 1 / 60
FOLDS, LEAST_PER_STOP = 10, 10


def pinball(windows: Any, actual: Any) -> Any:
    """Each forecast's loss, as the mean over its three quantiles."""
    errors, shares = actual[:, None] - windows, np.array(SHARES)
    return np.maximum(shares * errors, (shares - 1) * errors).mean(axis=1)


def scores(windows: Any, actual: Any) -> dict[str, float]:
    windows = np.where(np.isinf(windows), np.maximum(NEVER_MIN, 2 * actual)[:, None], windows)
    errors, early, late = (
        windows[:, 1] - actual,
        actual < windows[:, 0] - ROUNDING_MIN,
        actual > windows[:, 2] + ROUNDING_MIN,
    )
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


def by_stop_number(stops: Any, actual: Any, groups: Any) -> Any:
    """The baseline: quantiles of the time to the n-th stop, in other `groups` (days) than the forecast's own."""
    folds, found = pd.factorize(groups, sort=True)[0] % FOLDS, np.full((len(stops), 3), np.nan)
    for fold in np.unique(folds):
        others, window = folds != fold, None
        for number in range(1, stops[~others].max() + 1) if others.any() else ():
            times = actual[others & (stops == number)]
            if len(times) >= (1 if window is None else LEAST_PER_STOP):
                window = np.quantile(times, SHARES)
            elif window is not None:
                window = window * number / (number - 1)
            found[~others & (stops == number)] = np.nan if window is None else window
    return found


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
