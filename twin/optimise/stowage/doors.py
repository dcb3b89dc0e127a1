"""The sides by which pieces leave a hold. What holds for the rear door holds for another, once the hold is turned."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from twin.domain.vehicle import DOORS, Door

REAR, LEFT, RIGHT, FRONT = 1, 2, 4, 8
"""A set of doors is a sum of these. The front opens only in a hold that a search has turned."""
_COLUMNS = {REAR: [0, 1, 2, 3, 4, 5], LEFT: [4, 0, 2, 1, 3, 5], RIGHT: [1, 0, 2, 4, 3, 5], FRONT: [3, 1, 2, 0, 4, 5]}


def door_set(doors: Iterable[Door]) -> int:
    return sum({1 << DOORS.index(door) for door in doors})


def each_door(doors: int) -> list[int]:
    return [door for door in _COLUMNS if door & doors]


def facing(bounds: NDArray[np.int64], door: int) -> NDArray[np.int64]:
    """The same cuboids, seen so that the door lies towards greater x."""
    if door == REAR:
        return bounds
    turned = np.ascontiguousarray(bounds[:, _COLUMNS[door]])
    if door in (LEFT, FRONT):
        turned[:, ::3] *= -1
    return turned
