"""Adding pieces to a load that stays as it is, as when they are picked up on the way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from twin.domain.cargo import Box, Placement
from twin.domain.diagram import Mass
from twin.domain.vehicle import Vehicle
from twin.optimise.stowage.arrays import bounds_cm
from twin.optimise.stowage.check import stowage_faults

Floats = NDArray[np.float64]
_TOUCH_CM = 0.005
_MOST_CHECKED = 12
_MOST_WEIGHED = 8


def topped_up(
    hold: Vehicle, boxes: Sequence[Box], stowage: Sequence[Placement], new: Sequence[Box], min_support: float
) -> tuple[Placement, ...] | None:
    """The stowage with every piece of `new`, each where it is in the way of fewest; None if one finds no place."""
    load, by_id = list(stowage), {box.id: box for box in boxes}
    weights, diagram = {box.id: box.weight_kg for box in boxes}, hold.diagram()
    known_faults = len(stowage_faults(hold, boxes, load, min_support)) if load else 0
    for box in sorted(new, key=lambda box: (-box.weight_kg, box.id)):
        for piece in range(1, box.count + 1):
            leaves_sooner = np.array([by_id[placed.box].stop < box.stop for placed in load], bool)
            places = _places(hold, box, piece, load, leaves_sooner, min_support)
            if diagram:
                places[:_MOST_WEIGHED] = sorted(
                    places[:_MOST_WEIGHED], key=lambda each: not diagram.is_legal(Mass.of([*load, each], weights))
                )
            sound = (
                each for each in places if len(stowage_faults(hold, boxes, [*load, each], min_support)) <= known_faults
            )
            if (place := next(sound, None)) is None:
                return None
            load.append(place)
    return tuple(load)


def _places(
    hold: Vehicle, box: Box, piece: int, load: Sequence[Placement], leaves_sooner: NDArray[np.bool_], min_support: float
) -> list[Placement]:
    """The most promising, then the lowest: those on the floor are the likeliest to be sound."""
    regions = bounds_cm(hold._fixtures)
    pieces = bounds_cm(load) if load else np.empty((0, 6))
    options = np.vstack([_options(hold, turn, pieces, regions, leaves_sooner, min_support) for turn in box.turns()])
    blocked, x, y, z = options[:, 6], *options[:, :3].T
    rows = [*np.lexsort((y, z, x, blocked))[:_MOST_CHECKED], *np.lexsort((y, x, blocked, z))[:_MOST_CHECKED]]
    axes = ("x", "y", "z", "dx", "dy", "dz")
    return [
        Placement(box=box.id, piece=piece, **dict(zip(axes, options[row, :6].round(4).tolist(), strict=True)))
        for row in dict.fromkeys(rows)
    ]


def _options(
    hold: Vehicle,
    turn: tuple[float, float, float],
    pieces: Floats,
    regions: Floats,
    leaves_sooner: NDArray[np.bool_],
    min_support: float,
) -> Floats:
    """Rows of a corner, the extents, and how many pieces it would block or have to pass."""
    (dx, dy, dz), solid = turn, np.vstack([pieces, regions[regions[:, 2] <= _TOUCH_CM]])
    x, y = np.unique(np.vstack(list(_corners(hold, dx, dy, solid))), axis=0).T[:, :, None]
    along = np.minimum(x + dx, solid[:, 3]) - np.maximum(x, solid[:, 0])
    across = np.minimum(y + dy, solid[:, 4]) - np.maximum(y, solid[:, 1])
    under = (along > _TOUCH_CM) & (across > _TOUCH_CM)
    z = np.where(under, solid[:, 5], 0).max(axis=1, initial=0, keepdims=True)
    resting = (along * across * (under & (solid[:, 5] >= z - _TOUCH_CM))).sum(axis=1, keepdims=True)
    fits = (x >= 0) & (y >= 0) & (x + dx <= hold.length_cm + _TOUCH_CM) & (y + dy <= hold.width_cm + _TOUCH_CM)
    fits &= (z + dz <= hold.height_cm + _TOUCH_CM) & ((z == 0) | (resting >= min_support * dx * dy - _TOUCH_CM))
    level = np.minimum(z + dz, solid[:, 5]) - np.maximum(z, solid[:, 2]) > _TOUCH_CM
    in_line = ((across > _TOUCH_CM) & level & (hold.doors == ("rear",)))[:, : len(pieces)]
    ahead = pieces[:, 0] > x
    blocked = ((under[:, : len(pieces)] | (in_line & ~ahead)) & leaves_sooner).sum(axis=1) + (in_line & ahead).sum(
        axis=1
    )
    return np.column_stack([x, y, z, np.tile(turn, (len(x), 1)), blocked]).compress(fits[:, 0], axis=0)


def _corners(hold: Vehicle, dx: float, dy: float, solid: Floats) -> Iterator[Floats]:
    last_x, last_y = hold.length_cm - dx, hold.width_cm - dy
    yield np.array([(x, y) for x in (0, last_x / 2, last_x) for y in (0, last_y / 2, last_y)])
    x0, y0, _, x1, y1, _ = solid.T
    pairs = (
        (x0, y0),
        (x1, y0),
        (x0, y1),
        (x0 - dx, y0),
        (x0, y0 - dy),
        (x1, 0 * y0),
        (x1, 0 * y0 + last_y),
        (0 * x0, y1),
    )
    yield from map(np.column_stack, pairs)
