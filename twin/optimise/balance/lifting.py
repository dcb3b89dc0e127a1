"""Which pieces must be lifted to get from one stowage to the next."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from twin.domain.cargo import Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Flags, Ints, bounds_cm, steps
from twin.optimise.stowage.doors import LEFT, REAR, RIGHT, door_set, each_door

NO_DOOR = 0
"""As a set of doors: only what is above a piece is in its way, as it is whichever door the piece takes."""
_ABOVE = 16


def handled_between(
    before: Ints, was_aboard: Flags, after: Ints, is_aboard: Flags, doors: int, planned: Flags | None = None
) -> Flags:
    """The pieces that stay aboard and change place, or are in the way of one that is lifted or comes off.

    `planned` ones are lifted anyway. With several doors there is a choice, and this is the least of a few.
    """

    def by(chosen: int) -> Flags:
        lifted = np.zeros(len(before), bool) if planned is None else planned & was_aboard
        _spread(before, was_aboard, after, is_aboard, chosen, lifted, np.empty(len(before), np.int64))
        return lifted & is_aboard

    handled = by(doors)
    if doors & (doors - 1) and handled.any():
        return min([handled, *map(by, each_door(doors))], key=np.count_nonzero)
    return handled


def handled_pieces(hold: Vehicle, before: Sequence[Placement], after: Sequence[Placement]) -> tuple[Placement, ...]:
    """Those of `after` that are lifted or come aboard. The way in must be cleared like the way out."""
    old, new = ({(placed.box, placed.piece): placed for placed in each} for each in (before, after))
    keys = list(new | old)
    was, now = (
        steps(bounds_cm([(first.get(key) or other[key]) for key in keys])) for first, other in ((old, new), (new, old))
    )
    stays, boards = np.array([key in new for key in keys]), np.array([key not in old for key in keys])
    handled = handled_between(was, np.ones(len(keys), bool), now, stays, door_set(hold.doors), boards)
    return tuple(new[key] for key, is_handled in zip(keys, handled, strict=True) if is_handled)


@lean_kernel
def _ways_barred(bounds: Ints, blocker: int, piece: int) -> int:
    """The door between which and the piece the blocker stands, or _ABOVE, or 0."""
    along = min(bounds[blocker, X1], bounds[piece, X1]) - max(bounds[blocker, X0], bounds[piece, X0]) > TOLERANCE
    across = min(bounds[blocker, Y1], bounds[piece, Y1]) - max(bounds[blocker, Y0], bounds[piece, Y0]) > TOLERANCE
    if not (along or across):
        return 0
    if along and across:
        return _ABOVE if bounds[blocker, Z0] >= bounds[piece, Z1] - TOLERANCE else 0
    if min(bounds[blocker, Z1], bounds[piece, Z1]) - max(bounds[blocker, Z0], bounds[piece, Z0]) <= TOLERANCE:
        return 0
    if across:
        return REAR if bounds[blocker, X0] >= bounds[piece, X1] - TOLERANCE else 0
    return RIGHT if bounds[blocker, Y0] >= bounds[piece, Y1] - TOLERANCE else LEFT


@lean_kernel
def _easiest_door(bounds: Ints, is_aboard: Flags, lifted: Flags, piece: int, doors: int) -> int:
    best, fewest = doors, len(bounds)
    for door in (REAR, LEFT, RIGHT):
        if door & doors and door != doors:
            count = 0
            for other in range(len(bounds)):
                count += is_aboard[other] and not lifted[other] and _ways_barred(bounds, other, piece) == door
            if count < fewest:
                best, fewest = door, count
    return best


@kernel
def _spread(
    before: Ints, was_aboard: Flags, after: Ints, is_aboard: Flags, doors: int, lifted: Flags, queue: Ints
) -> None:
    waiting = 0
    for piece in range(len(before)):
        for column in range(6 if was_aboard[piece] else 0):
            lifted[piece] |= not is_aboard[piece] or abs(before[piece, column] - after[piece, column]) > TOLERANCE
        if lifted[piece]:
            queue[waiting] = piece
            waiting += 1
    while waiting:
        waiting -= 1
        piece = queue[waiting]
        for way in range(1 + is_aboard[piece]):
            bounds = after if way else before
            cleared = _ABOVE | _easiest_door(bounds, is_aboard, lifted, piece, doors)
            for other in range(len(before)):
                if is_aboard[other] and not lifted[other] and _ways_barred(bounds, other, piece) & cleared:
                    lifted[other], queue[waiting] = True, other
                    waiting += 1
