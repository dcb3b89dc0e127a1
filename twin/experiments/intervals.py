"""Student's t intervals for a mean, and how they are put into words."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

HIGHER, LOWER, NOISE, IDENTICAL, UNKNOWN = "higher", "lower", "cannot be told from noise", "identical", "too few values"


class Interval(NamedTuple):
    """With fewer than two values, the ends are NaN."""

    mean: float
    low: float
    high: float
    replications: int

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    @property
    def verdict(self) -> str:
        """What an interval for a difference says of its sign."""
        if self.replications < 2:
            return UNKNOWN
        if self.low == self.high == 0:
            return IDENTICAL
        return HIGHER if self.low > 0 else LOWER if self.high < 0 else NOISE


def interval(values: ArrayLike, confidence: float, comparisons: int = 1) -> Interval:
    """By Bonferroni's inequality, that many such intervals all hold together with this confidence. NaN is left out."""
    known = np.asarray(values, float)
    known = known[~np.isnan(known)]
    if len(known) < 2:
        return Interval(float(known[0]) if len(known) else math.nan, math.nan, math.nan, len(known))
    if np.ptp(known) <= 1e-11 * np.abs(known).max():  # the same every time, but for rounding
        return Interval(float(known[0]), float(known[0]), float(known[0]), len(known))
    quantile = t_quantile(len(known) - 1, confidence, comparisons)
    mean, half_width = float(known.mean()), float(quantile * known.std(ddof=1) / math.sqrt(len(known)))
    return Interval(mean, mean - half_width, mean + half_width, len(known))


def t_quantile(freedom: int, confidence: float, comparisons: int) -> float:
    return float(stdtrit(freedom, 1 - (1 - confidence) / comparisons / 2))


def without_dust(differences: ArrayLike, scale: ArrayLike) -> np.ndarray:
    """Equal amounts that were summed in another order differ in their last digits, which is no difference."""
    return np.where(np.abs(differences) <= 1e-11 * np.abs(scale), 0.0, differences)


def written(estimate: Interval, signed: bool = False) -> tuple[str, str, str]:
    """The mean and the two ends, to the two digits that the half-width warrants."""
    scale = estimate.half_width if estimate.half_width > 0 else abs(estimate.mean) / 10
    decimals = min(4, max(0, 1 - math.floor(math.log10(scale)))) if scale > 0 else 0
    sign = "+" if signed and scale > 0 else ""
    mean, low, high = ("-" if math.isnan(value) else f"{value:{sign}z,.{decimals}f}" for value in estimate[:3])
    return mean, low, high


def in_words(estimate: Interval, unit: str, signed: bool = False) -> str:
    """Such as `96.2% (95.1 to 97.3)`."""
    mean, low, high = written(estimate, signed)
    return (
        mean + (unit if unit in ("%", "") else f" {unit}") + (f" ({low} to {high})" if estimate.half_width > 0 else "")
    )
