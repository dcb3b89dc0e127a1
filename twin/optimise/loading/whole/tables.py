"""The arrays on which the search works. Lengths are grid steps, and the door is at the far end of x."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.stowage.arrays import TOLERANCE

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any

FAR = 2**30
BUCKETS = 62
"""Rows of pieces are measured in this many parts of the hold's side, so that a set of lengths is one word."""
LANES = 25
"""Free room is measured along this many lines, spread over the width."""
AHEAD = 10
"""How many kinds of the pieces still to come a partial load is judged by."""
MOVE_FEATURES, LOAD_FEATURES, UNITS = 28, 28, 32


def _record_type(**fields: str) -> np.dtype[Any]:
    return np.dtype([(name, code) for code, names in fields.items() for name in names.split()], align=True)


_CUBOID = "x0 y0 z0 x1 y1 z1"
KIND = np.dtype(
    [
        *((name, "f8") for name in ("kg", "max_top_kg", "volume", "base")),
        *((name, "i4") for name in ("count", "turns", "fragile", "floor_only", "narrowest", "lowest")),
        ("extents", "i4", (6, 3)),
    ],
    align=True,
)
"""A box, with the turns that fit the empty hold. `base` is its least footprint."""
PIECE = _record_type(i4="kind first end narrowest lowest")
"""In loading order. Pieces `first` to `end` are its stop's, and no piece from `first` on is narrower or lower."""
SOLID = _record_type(i4=f"{_CUBOID} piece level_with fragile", f8="spare_kg")
"""A placed piece, or a fixture (piece -1). `level_with` is the solid before it whose top is as high, or -1."""
SPACE = _record_type(i4=f"{_CUBOID} top sx0 sy0 sx1 sy1", f4="held firm")
"""A largest empty cuboid, and what carries its floor: the last solid of that level, their outline and their area,
and the area of those that are not fragile."""
LOAD = _record_type(i8="spaces solids key front", f8="score volume moment_x moment_y kg")
"""A partial load. `front` is how far the pieces reach towards the door."""
MOVE = _record_type(i4=f"{_CUBOID} load piece space rank", i8="key")
HOLD = _record_type(
    i8="length width height floor reach_height reach_length lane_only may_shift_x may_shift_y door",
    f8="min_support payload_kg volume",
)
JOB = _record_type(
    i8="pieces limited work salt ahead complete best_depth",
    f8="volume kg per_side per_volume per_area noise x_low x_high y_low y_high steer best_volume",
)
"""One question: its totals, its scales, where the cargo's centre must lie, and how the search stands."""


class Model(NamedTuple):
    """What one question does not change."""

    hold: Record
    job: Record
    kinds: Array
    pieces: Array
    planes: Array
    """Rows (a, b, c, d), with a x + b y + c z <= d inside the contour."""
    unfilled: Array
    """[first piece of a stop, axis, bucket]: how much of a gap no row of the pieces from there on can fill."""
    move_net: Array
    load_net: Array


class Beam(NamedTuple):
    """Partial loads, one in each row."""

    loads: Array
    spaces: Array
    solids: Array


class Scratch(NamedTuple):
    """The working memory of one pass."""

    moves: Array
    move_scores: Array
    move_heap: Array
    """The rows of the best moves so far, the worst of them first; its last cell holds their number."""
    load_scores: Array
    load_heap: Array
    seen: Array
    taken: Array
    ahead: Array
    added_kg: Array
    features: Array
    units: Array
    lanes: Array
    prospects: Array


@inline_kernel
def shared(low: int, high: int, other_low: int, other_high: int) -> int:
    """The length of an overlap, or 0 where there is none to speak of."""
    length = min(high, other_high) - max(low, other_low)
    return length if length > TOLERANCE else 0


@inline_kernel
def shared_area(one: Record, x0: int, y0: int, x1: int, y1: int) -> float:
    return 1.0 * shared(one.x0, one.x1, x0, x1) * shared(one.y0, one.y1, y0, y1)


@inline_kernel
def unfilled(model: Model, first: int, axis: int, gap: int, side: int) -> float:
    """The part of a gap that will stay empty, in steps."""
    lost: float = model.unfilled[first, axis, int(gap * (BUCKETS / side) + 0.5)]
    return min(lost * side * (1 / BUCKETS), 1.0 * gap)
