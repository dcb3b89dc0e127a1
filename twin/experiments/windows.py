"""Arrival windows from samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.domain.calendar import HOUR

SHARES = (0.1, 0.5, 0.9)
WIDEST_STEP_S = 2 * HOUR
"""Two samples further apart than this have a night or a wave between them, in which nothing arrives."""
_NEVER = 1e18


def windows(samples_s: ArrayLike, widest_step_s: float = WIDEST_STEP_S) -> NDArray[np.float64]:
    """P10, P50 and P90 along the first axis; infinite where too few samples are finite.

    The k-th of n samples stands at k / (n + 1), so that a fresh one falls between P10 and P90 four times in five
    however few there are. The usual interpolation would give 72% with 20 samples. Across a wide step, the nearer
    sample is taken instead.
    """
    ordered = np.sort(np.minimum(samples_s, _NEVER), axis=0)
    ranks = np.clip(np.round(np.multiply(SHARES, len(ordered) + 1) - 1, 9), 0, len(ordered) - 1)
    below, above, nearer = (ordered[whole(ranks).astype(int)] for whole in (np.floor, np.ceil, np.rint))
    between = below + ((above - below).T * (ranks % 1)).T
    return np.where(above == _NEVER, np.inf, np.where(above - below > widest_step_s, nearer, between))
