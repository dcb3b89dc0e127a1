"""How far each key moves a figure while the others are averaged over: what a tornado chart shows.

An additive model is fitted to each replication on its own. Each effect is thus one number per replication, and its
interval is paired like a comparison's. On a full grid the fit gives exactly the means by level.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from twin.experiments.intervals import interval, t_quantile, without_dust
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
    misfit = 0.0 if is_grid else _misfit(design, solver, results.mean(axis=1), confidence, max(1, comparisons))
    first = 1
    for factor, (columns, levels) in zip(factors, terms, strict=True):
        settings = np.tile(design.mean(axis=0), (len(levels), 1))
        settings[:, first : first + columns.shape[1]] = list(levels.values())
        first += columns.shape[1]
        weights = settings @ solver
        if len(levels) > 1 and np.allclose(weights @ design, settings):  # else the points confound it with other keys
            names = [shown(factor, level) for level in levels]
            yield _widest_effect(factor.key, names, weights, results, misfit, confidence, comparisons)


def _widest_effect(
    key: str,
    levels: list[str],
    weights: np.ndarray,
    results: np.ndarray,
    misfit: float,
    confidence: float,
    comparisons: int,
) -> Effect:
    """Each row of `weights` turns the points' results into the figure at one level."""
    fitted, scale = weights @ results, np.abs(results).max()
    means = fitted.mean(axis=1)
    is_flat = not without_dust(np.ptp(means), scale)
    start, end = (0, len(levels) - 1) if is_flat else sorted((int(means.argmin()), int(means.argmax())))
    found = interval(without_dust(fitted[end] - fitted[start], scale), confidence, comparisons)
    half_width = math.hypot(found.half_width, misfit * np.linalg.norm(weights[end] - weights[start]))
    found = found._replace(low=found.mean - half_width, high=found.mean + half_width)
    return Effect(key, levels[start], levels[end], means[start], means[end], *found, found.verdict)


def _misfit(design: np.ndarray, solver: np.ndarray, means: np.ndarray, confidence: float, comparisons: int) -> float:
    """In a hypercube, curves and interactions leak into other keys' effects, and no number of replications mends that.

    So the intervals are widened as a regression's would be, by the scatter of the points' means about the fit.
    """
    freedom = len(means) - int(np.linalg.matrix_rank(design))
    residuals = without_dust(means - design @ solver @ means, np.abs(means).max())
    return t_quantile(freedom, confidence, comparisons) * math.sqrt(residuals @ residuals / freedom) if freedom else 0.0


def _terms(factor: Factor, taken: list[Level], is_grid: bool) -> tuple[np.ndarray, dict[Level, Any]]:
    """A key's columns in the model, and their values at the levels to be compared."""
    if isinstance(factor, Span) and not is_grid:
        shares = (np.array(taken, float) - factor.low) / (factor.high - factor.low)
        return shares[:, None], {factor.grid()[0]: [0.0], factor.grid()[-1]: [1.0]}
    levels = [level for level in factor.grid() if level in taken]
    columns = np.array([[level == each for each in levels] for level in taken], float)
    return columns, dict(zip(levels, np.eye(len(levels)), strict=True))
