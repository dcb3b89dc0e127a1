"""One fitted key, and the ways to its interval."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.stats import t

Array = NDArray[np.float64]
CONFIDENCE, RESAMPLES = 0.95, 300
LEAST = {"drives": 30, "visits": 30, "attempts": 100, "departures": 15, "days": 5, "gaps": 30, "trips": 20}
WILDEST = 10
"""A drive or a visit this many times as long as the median is taken for a missing row."""
CLEAR = 3.0
"""An effect is taken up if it is this many standard errors from none, which is CLEAR**2 / 2 in log-likelihood."""


class Fit(NamedTuple):
    """One key of the scenario. Where `note` says why nothing was fitted, `value` is the scenario's own."""

    key: str
    before: float
    value: float
    low: float
    high: float
    unit: str
    sample: int
    of: str
    note: str = ""

    def kept(self, note: str) -> Fit:
        return self._replace(value=self.before, low=math.nan, high=math.nan, note=note)


class Key(NamedTuple):
    name: str
    before: float
    unit: str = ""


@dataclass
class Findings:
    fits: dict[str, Fit] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    """Overrides that have no interval, such as a choice of distribution."""
    remarks: list[str] = field(default_factory=list)

    def add(self, fits: Iterable[Fit]) -> None:
        """A later fit of a key takes the place of an earlier one, unless it has found nothing."""
        for fit in fits:
            if not fit.note or fit.key not in self.fits or self.fits[fit.key].note.startswith("too little"):
                self.fits[fit.key] = fit

    def reset(self, key: str, before: object, neutral: object = 0) -> None:
        """For an effect of which the history shows no sign."""
        if before != neutral:
            self.settings[key] = neutral
            self.remarks.append(f"The history shows no sign of {key}, so it is switched off.")


def fit_of(key: Key, value: float, error: float, sample: int, of: str) -> Fit:
    """Times and spreads are skewed, so the interval leans upwards as it would on a log scale."""
    half_width = float(t.ppf((1 + CONFIDENCE) / 2, max(1, sample - 1)) * error)
    if half_width < value:
        low, high = value * math.exp(-half_width / value), value * math.exp(half_width / value)
    else:
        low, high = 0.0 if value >= 0 else value - half_width, value + half_width
    return Fit(key.name, key.before, float(value), float(low), float(high), key.unit, sample, of)


def too_few(key: Key, sample: int, of: str) -> Fit:
    note = f"too little data: {LEAST[of]} {of} are needed"
    return Fit(key.name, key.before, key.before, math.nan, math.nan, key.unit, sample, of, note)


def resampled(keys: Sequence[Key], rows: Array, estimate: Callable[[Array], Sequence[float]], of: str) -> list[Fit]:
    """The standard errors come from a seeded bootstrap."""
    if len(rows) < LEAST[of]:
        return [too_few(key, len(rows), of) for key in keys]
    stream = np.random.default_rng(0)
    errors = np.std([estimate(rows[stream.integers(len(rows), size=len(rows))]) for _ in range(RESAMPLES)], axis=0)
    return [fit_of(*each, len(rows), of) for each in zip(keys, estimate(rows), errors, strict=True)]


class Likeliest(NamedTuple):
    values: Array
    errors: Array
    log_likelihood: float


def likeliest(log_chances: Callable[..., Array], start: Sequence[float], *bounds: tuple[float, float]) -> Likeliest:
    """Positive parameters by maximum likelihood, with standard errors from the observations' scores."""
    limits = [(float(np.log(low)), float(np.log(high))) for low, high in bounds]

    def each(logs: Array) -> Array:
        return np.nan_to_num(log_chances(*np.exp(logs)), nan=-700, neginf=-700)

    def misfit(logs: Array) -> float:
        return float(-each(logs).mean())

    first: Array = np.log(np.clip(start, *np.transpose(bounds)))
    with np.errstate(all="ignore"):
        best = minimize(misfit, first, method="L-BFGS-B", bounds=limits).x
        scores = np.column_stack([(each(best + step) - each(best - step)) / 2e-4 for step in 1e-4 * np.eye(len(best))])
        errors = np.sqrt(np.diag(np.linalg.inv(scores.T @ scores + 0.25 * np.eye(len(best)))))
        return Likeliest(np.exp(best), np.exp(best) * errors, float(each(best).sum()))


def mean_and_spread(values: Array) -> tuple[float, float]:
    mean = float(values.mean())
    return mean, float(values.std(ddof=1)) / mean if mean else 0.0


def own_spread(total: float, shared_variance: float) -> float:
    """What is left of a spread without the factor that a trip shares, whose logarithm has that variance."""
    return math.sqrt(max(0.0, (1 + total**2) / math.exp(shared_variance) - 1)) if shared_variance else total


def is_tame(values: Array) -> Any:
    return values <= WILDEST * (np.median(values) if len(values) else 0)


def robust_deviation(values: Array) -> float:
    """The standard deviation of a normal distribution that has the same P10 and P90."""
    low, high = np.quantile(values, [0.1, 0.9])
    return float(high - low) / 2.563


def reined_in(values: Array) -> Array:
    """With none further than 3.5 standard deviations from the median."""
    middle, reach = float(np.median(values)), 3.5 * robust_deviation(values)
    return np.clip(values, middle - reach, middle + reach)
