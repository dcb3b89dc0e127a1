"""The garbage collector, in processes that are our own."""

from __future__ import annotations

import gc

OBJECTS_BETWEEN_COLLECTIONS = 50_000


def collect_seldom() -> None:
    """At Python's own pace it walks all that Numba and pandas import again and again: a fifth of the start-up."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
