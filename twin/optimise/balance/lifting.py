"""Which pieces must be lifted to get from one stowage to the next."""

from __future__ import annotations

import numpy as np

from twin.optimise.jit import inner_kernel, kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Flags, Ints


def handled_between(before: Ints, was_aboard: Flags, after: Ints, is_aboard: Flags) -> Flags:
    """The pieces that stay aboard and change place, or are in the way of one that is lifted or comes off."""
    lifted = np.zeros(len(before), bool)
    _spread(before, was_aboard, after, is_aboard, lifted, np.empty(len(before), np.int64))
    return lifted & is_aboard


@inner_kernel
def _blocks(bounds: Ints, blocker: int, piece: int) -> bool:
    """Whether the blocker is above the piece, or between it and the door."""
    if min(bounds[blocker, Y1], bounds[piece, Y1]) - max(bounds[blocker, Y0], bounds[piece, Y0]) <= TOLERANCE:
        return False
    along = min(bounds[blocker, X1], bounds[piece, X1]) - max(bounds[blocker, X0], bounds[piece, X0]) > TOLERANCE
    level = min(bounds[blocker, Z1], bounds[piece, Z1]) - max(bounds[blocker, Z0], bounds[piece, Z0]) > TOLERANCE
    above = along and bounds[blocker, Z0] >= bounds[piece, Z1] - TOLERANCE
    return bool(above or (level and bounds[blocker, X0] >= bounds[piece, X1] - TOLERANCE))


@kernel
def _spread(before: Ints, was_aboard: Flags, after: Ints, is_aboard: Flags, lifted: Flags, queue: Ints) -> None:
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
        for other in range(len(before)):
            if is_aboard[other] and not lifted[other]:
                lifted[other] = _blocks(before, other, piece) or (is_aboard[piece] and _blocks(after, other, piece))
                if lifted[other]:
                    queue[waiting] = other
                    waiting += 1
