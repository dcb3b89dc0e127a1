"""What the two compiled searches share."""

from __future__ import annotations

from typing import Any

import numpy as np

from twin.optimise.jit import lean_kernel


def record(floats: str = "", ints: str = "") -> np.dtype[Any]:
    """The type of an array whose rows have these named fields."""
    return np.dtype([(name, np.float64) for name in floats.split()] + [(name, np.int64) for name in ints.split()])


@lean_kernel
def chance(totals: Any) -> float:
    """Uniform in [0, 1), from the high bits of a linear congruential generator whose state is `totals.random`."""
    totals.random = np.uint64(totals.random) * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float((totals.random >> 32) & 0xFFFFFFFF) / 2.0**32
