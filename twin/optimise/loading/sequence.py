"""An order of loading that a person can follow: from the front wall, each piece after those beneath and behind it."""

from __future__ import annotations

import numpy as np

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Ints
from twin.optimise.stowage.doors import REAR, each_door, facing

_BENEATH = 1 << 20
"""Outweighs any number of pieces behind: where the two rules form a ring, only the one on what is behind gives way."""
_LOADED = 1 << 62


def loading_order(bounds: Ints, doors: int = REAR) -> Ints:
    """Through the rear door if there is one, and otherwise through one side."""
    bounds = facing(bounds, each_door(doors)[0])
    by_place = np.lexsort((bounds[:, Y0], bounds[:, Z0], bounds[:, X0]))
    order = np.empty(len(bounds), np.int64)
    _sequence(np.ascontiguousarray(bounds[by_place].T, np.int32), np.zeros(len(bounds), np.int64), order)
    return np.asarray(by_place[order])


def listed_too_early(bounds: Ints) -> list[int]:
    """The pieces that come before one on which they rest."""
    early = np.zeros(len(bounds), bool)
    _mark_early(np.ascontiguousarray(bounds.T, np.int32), early)
    return list(early.nonzero()[0])


@lean_kernel
def _overlap(faces: Ints, low: int, one: int, other: int) -> bool:
    shared: int = min(faces[low + 3, one], faces[low + 3, other]) - max(faces[low, one], faces[low, other])
    return shared > TOLERANCE


@kernel
def _sequence(faces: Ints, waits: Ints, order: Ints) -> None:
    for piece in range(len(order)):
        _hold_back(faces, piece, 1, waits)
    first = 0
    for rank in range(len(order)):
        while waits[first] >= _LOADED // 2:
            first += 1
        best = first
        for piece in range(first, len(order)):
            if waits[piece] < waits[best]:
                best = piece
            if not waits[best]:
                break
        order[rank], waits[best] = best, _LOADED
        _hold_back(faces, best, -1, waits)


@lean_kernel
def _hold_back(faces: Ints, piece: int, sign: int, waits: Ints) -> None:
    """Make the pieces above and in front of this one wait for it, or release them."""
    x0, y0, z0 = faces[X0, piece] + TOLERANCE, faces[Y0, piece] + TOLERANCE, faces[Z0, piece] + TOLERANCE
    x1, y1, z1 = faces[X1, piece] - TOLERANCE, faces[Y1, piece] - TOLERANCE, faces[Z1, piece] - TOLERANCE
    for other in range(len(waits)):
        lane = (faces[Y0, other] < y1) & (faces[Y1, other] > y0) & (faces[X1, other] > x0) & (faces[Z1, other] > z0)
        in_front, above = faces[X0, other] >= x1, faces[Z0, other] >= z1
        waits[other] += sign * (lane & (in_front != above)) * (_BENEATH if above else 1)


@kernel
def _mark_early(faces: Ints, early: Ints) -> None:
    for upper in range(len(early)):
        for lower in range(upper + 1, len(early)):
            if abs(faces[Z1, lower] - faces[Z0, upper]) <= TOLERANCE:
                early[upper] |= _overlap(faces, X0, upper, lower) and _overlap(faces, Y0, upper, lower)
