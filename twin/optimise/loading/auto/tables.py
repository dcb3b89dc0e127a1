"""The arrays on which the search works. Lengths are grid steps."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from twin.optimise.jit import lean_kernel
from twin.optimise.stowage import arrays

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any

TOLERANCE = arrays.TOLERANCE
FAR = 2**30
"""Beyond any hold."""
GAIN_STEPS = 255
"""A share from 0 to 1, times this, indexes a table of gains."""
DORMANT = 2**15 - 1
"""The `wait` of a space in which nothing can stand until a new top comes level with its floor."""


def record_type(**fields: str) -> np.dtype[Any]:
    """A record type from the names, apart by spaces, of its fields of each NumPy type."""
    return np.dtype([(name, code) for code, names in fields.items() for name in names.split()], align=True)


_CUBOID = "x0 y0 z0 x1 y1 z1"
SPACE = record_type(i4=f"{_CUBOID} key", i2="wait", i1="strikes surveyed")
"""A maximal empty cuboid. The lowest key is filled next, once section `wait` is open."""
SOLID = record_type(
    i4=f"{_CUBOID} section kind nx ny nz first_support last_support most_x1 most_section",
    f8="spare_kg",
    **{"(3,)f4": "penalty_by_door blockers_by_door"},
)
"""A placed grid of nx by ny by nz equal pieces, or a region to keep clear, whose section is -1.

The last two integers are maxima over all solids up to this one, at which a scan backwards can stop. What stands in
its way to each door is kept only where the rear is not the one door.
"""
BLOCK = record_type(i4="dx dy dz first_part end_part floor_only", f8="kg")
"""Pieces for one stop that are placed as one."""
PART = record_type(i4="kind turn x y z dx dy dz nx ny nz")
"""A grid of equal pieces, at an offset in its block; dx, dy and dz are those of one piece."""
KIND = record_type(f8="merit kg max_top_kg above visibility reach", i4="count section order first_level")
"""Interchangeable pieces, with the price of one of them in each violation. A section is a stop, the last one first."""
FACE = record_type(i4="u0 v0 u1 v1 at")
"""A rectangle that borders the space being filled, in the plane `at`."""
MOVE = record_type(i4="block x y z", f8="score")
RULES = record_type(
    f8="min_support payload_kg above_per_cm visibility_per_cm reach_per_cm lift_cost lift_moment piece_merit "
    "least_merit",
    i8="doors floor reach_height reach_length cell_shift overhang",
    b1="lane_only priced fragile itemised whole_orders may_shift_x may_shift_y",
)
TALLY = record_type(
    f8="merit penalty blockers kg clock", i8="spaces solids moves pieces_left first_section open_section"
)
"""A state's totals. The clock is the length of hold, in cm, that the pieces placed so far would fill."""
SITE = record_type(
    i8=f"{_CUBOID} floors wanted found tried work", f8="support_area threshold", b1="from_x1 from_y1 from_z1"
)
"""The room being filled, the corner from which it is filled, and how the choice of blocks stands."""
JOB = record_type(
    i8="source target block x y z steps wanted offered taken work pieces_left sound", f8="worth objective"
)
"""Copy state `source` to `target`, place `block` (unless -1) and `steps` greedy moves, and offer `wanted` more."""


class Model(NamedTuple):
    """What no style and no move changes. A set of blocks is a row of 64-bit words."""

    rules: Record
    hold: Record
    kinds: Array
    blocks: Array
    parts: Array
    section_words: Array
    """Where each section's blocks start."""
    word_sections: Array
    least_volumes: Array
    """Of the blocks in each word, which fall within a section."""
    fitting: Array
    """[axis, bucket]: the blocks no longer than the bucket."""
    cells: Array
    """[axis, length >> cell_shift]: the length's bucket, and the most of it that a row of pieces can fill."""
    level_starts: Array
    spent_blocks: Array
    """Rows (word, blocks), by kind and stock level: the blocks that need one piece more than that level."""
    planes: Array
    limits: Array


class Guide(NamedTuple):
    """A style, and what follows from it for each block and section."""

    style: Record
    bounds: Record
    """The part of the hold that the style uses."""
    least: Record
    """A cuboid at the origin. Spaces that could not hold it are not kept."""
    appeal: Array
    tolerated: Array
    """The penalty at which a block loses all its appeal."""
    ceiling: Array
    """The most appeal in a word of blocks, or in a later one of its section."""
    due: Array
    """The clock at which each section's turn comes."""
    gains: Array
    """Factors for a share of contact (row 0) and of room not lost (row 1)."""


class State(NamedTuple):
    """A partial load. A pool of states is a State whose arrays have one more axis in front."""

    tally: Array
    spaces: Array
    solids: Array
    stock: Array
    alive: Array
    """The blocks for which there is stock."""
    moves: Array


class Scratch(NamedTuple):
    """One thread's working memory."""

    site: Record
    faces: Array
    """By side of the room: front wall, left, floor, door, right, roof."""
    face_counts: Array
    fresh: Array
    touching: Array
    touch_counts: Array
    added_kg: Array
    masses: Array
    order_merit: Array
    choice: Array


class Cuboid(NamedTuple):
    x0: int
    y0: int
    z0: int
    x1: int
    y1: int
    z1: int


@lean_kernel
def shared(low: int, high: int, other_low: int, other_high: int) -> int:
    """The length of an overlap, or 0 where there is none to speak of."""
    length = min(high, other_high) - max(low, other_low)
    return length if length > TOLERANCE else 0
