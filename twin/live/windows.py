"""Arrival windows from samples."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

SHARES = (0.1, 0.5, 0.9)
_NEVER = 1e18


def windows(samples: ArrayLike) -> NDArray[np.float64]:
    """P10, P50 and P90 along the first axis; infinite where too few samples are finite.

    The k-th of n samples stands at k / (n + 1), so that a fresh one falls between P10 and P90 four times in five
    however few there are. The usual interpolation would give 72% with 20 samples.
    """
    ends = np.quantile(np.minimum(samples, _NEVER), SHARES, axis=0, method="weibull")
    return np.where(ends > _NEVER / 1e6, np.inf, ends)
