"""How far each key moves a figure while the others are averaged over: what a tornado chart shows.

An additive model is fitted to each replication on its own. Each effect is thus one number per replication, and its
interval is paired like a comparison's. On a full grid the fit gives exactly the means by level.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from twin.experiments.intervals import interval, without_dust
from twin.experiments.sweeping.design import Factor, Level, Point, Span, shown


class Effect(NamedTuple):
    key: str
    start: str
    end: str
    at_start: float
    at_end: float
    difference: float
    low: float
    high: float
    replications: int
    verdict: str


def effects(
    factors: Sequence[Factor], points: Sequence[Point], results: np.ndarray, is_grid: bool, confidence: float
) -> Iterator[Effect]:
    """`results` has a row for each point and a column for each replication.

    A key's effect is between its two levels that differ most, so the interval allows for every pair of levels.
    """
    has_values = ~np.isnan(results).all(axis=1)
    points, results = [point for point, kept in zip(points, has_values, strict=True) if kept], results[has_values]
    results = results[:, ~np.isnan(results).any(axis=0)]
    if not results.size:
        return
    terms = [_terms(factor, [point[factor.key] for point in points], is_grid) for factor in factors]
    design = np.column_stack([np.ones(len(points)), *(columns for columns, _ in terms)])
    solver, comparisons = np.linalg.pinv(design), sum(math.comb(len(levels), 2) for _, levels in terms)
    first = 1
    for factor, (columns, levels) in zip(factors, terms, strict=True):
        settings = np.tile(design.mean(axis=0), (len(levels), 1))
        settings[:, first : first + columns.shape[1]] = list(levels.values())
        first += columns.shape[1]
        if len(levels) < 2 or not np.allclose(settings @ solver @ design, settings):
            continue  # these points cannot tell this key from the others
        fitted, scale = settings @ solver @ results, np.abs(results).max()
        means = fitted.mean(axis=1)
        is_flat = not without_dust(np.ptp(means), scale)
        start, end = (0, len(levels) - 1) if is_flat else sorted((int(means.argmin()), int(means.argmax())))
        found = interval(without_dust(fitted[end] - fitted[start], scale), confidence, comparisons)
        names = [shown(factor, level) for level in levels]
        yield Effect(factor.key, names[start], names[end], means[start], means[end], *found, found.verdict)


def _terms(factor: Factor, taken: list[Level], is_grid: bool) -> tuple[np.ndarray, dict[Level, Any]]:
    """A key's columns in the model, and their values at the levels to be compared."""
    if isinstance(factor, Span) and not is_grid:
        shares = (np.array(taken, float) - factor.low) / (factor.high - factor.low)
        return shares[:, None], {factor.grid()[0]: [0.0], factor.grid()[-1]: [1.0]}
    levels = [level for level in factor.grid() if level in taken]
    columns = np.array([[level == each for each in levels] for level in taken], float)
    return columns, dict(zip(levels, np.eye(len(levels)), strict=True))
