"""Which box hides which, for an eye that looks from the door side, the left and above.

No order of whole boxes is always right, since three can each hide a part of the next. So the load is parted by planes
(a binary space partition), cutting a box where need be, and the far side of each plane is painted first.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from viz.loads.journey import Floats

_TURN, _TILT = np.radians(33), np.radians(23)
TO_EYE = np.array([np.sin(_TURN) * np.cos(_TILT), -np.cos(_TURN) * np.cos(_TILT), np.sin(_TILT)])
_RIGHT = np.array([np.cos(_TURN), np.sin(_TURN), 0])
_TO_PAPER = np.column_stack([_RIGHT, np.cross(TO_EYE, _RIGHT)])
_PRICE_OF_A_CUT = 8
"""Against the difference in the number of boxes on the two sides of a plane."""
_POINTS_AT_ONCE = 256


def project(points: Floats) -> Floats:
    return np.asarray(points @ _TO_PAPER)


def far_to_near(bounds: Floats) -> Iterator[tuple[int, Floats]]:
    """Parts of the boxes, each with its box's row, in an order in which no part hides a later one."""
    waiting = [(np.arange(len(bounds)), bounds)] if len(bounds) else []
    while waiting:
        rows, parts = waiting.pop()
        if len(rows) == 1 or (plane := _best_plane(parts)) is None:
            yield from zip(rows.tolist(), parts, strict=True)
            continue
        axis, at = plane
        is_low, is_high = parts[:, axis] < at, parts[:, axis + 3] > at
        low, high = parts[is_low], parts[is_high]
        low[:, axis + 3], high[:, axis] = np.minimum(low[:, axis + 3], at), np.maximum(high[:, axis], at)
        sides = [(rows[is_high], high), (rows[is_low], low)]
        waiting.extend(sides if TO_EYE[axis] > 0 else sides[::-1])


def _best_plane(parts: Floats) -> tuple[int, float] | None:
    best, lowest_price = None, np.inf
    for axis in range(3):
        starts, ends = np.sort(parts[:, axis]), np.sort(parts[:, axis + 3])
        planes = np.concatenate([starts[starts > starts[0]], ends[ends < ends[-1]]])
        if len(planes):
            below, above = ends.searchsorted(planes, "right"), len(parts) - starts.searchsorted(planes)
            prices = _PRICE_OF_A_CUT * (len(parts) - below - above) + abs(below - above)
            if prices.min() < lowest_price:
                best, lowest_price = (axis, float(planes[prices.argmin()])), prices.min()
    return best


def in_sight(points: Floats, bounds: Floats) -> NDArray[np.bool_]:
    """Whether the line from each point to the eye passes through no box."""
    distances = (bounds.reshape(-1, 2, 3) / TO_EYE).transpose(1, 2, 0)
    enters, leaves = distances.min(axis=0), distances.max(axis=0)
    seen = np.ones(len(points), bool)
    for first in range(0, len(points), _POINTS_AT_ONCE):
        along = (points[first : first + _POINTS_AT_ONCE] / TO_EYE).T[..., None]
        entry, way_out = (enters[:, None] - along).max(axis=0), (leaves[:, None] - along).min(axis=0)
        seen[first : first + _POINTS_AT_ONCE] = ~(way_out > np.maximum(entry, 0) + 0.05).any(axis=1)
    return seen
