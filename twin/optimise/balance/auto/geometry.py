"""What is where in a stowage. Every question comes down to one vectorised scan."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from twin.optimise.balance.auto.state import BLOCK, MARK, NOWHERE, ROWS, Cuboid, Record, Stowage
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Ints

FAR = 2**31 - 1
_widen: Any = np.int64


@lean_kernel
def overlapping(search: Record, stowage: Stowage, region: Cuboid, hits: Ints) -> int:
    """List in `hits` what reaches into the region, and return how many there are."""
    x0, y0, z0 = np.int32(region.x0 + TOLERANCE), np.int32(region.y0 + TOLERANCE), np.int32(region.z0 + TOLERANCE)
    x1, y1, z1 = np.int32(region.x1 - TOLERANCE), np.int32(region.y1 - TOLERANCE), np.int32(region.z1 - TOLERANCE)
    count = 0
    for block in range(stowage.shape[1] // BLOCK):
        found = np.uint32(0)
        for bit in range(BLOCK):
            at = np.uint64(block * BLOCK + bit)  # unsigned, or the test for negative indices would stop vectorising
            inside = (stowage[X0, at] < x1) & (stowage[X1, at] > x0) & (stowage[Y0, at] < y1)
            inside &= (stowage[Y1, at] > y0) & (stowage[Z0, at] < z1) & (stowage[Z1, at] > z0)
            found = np.uint32(found | (np.uint32(inside) << np.uint32(bit)))
        while found:
            hits[count] = block * BLOCK + trailing_zeros(found)
            found = np.uint32(found & (found - 1))
            count += 1
    search.work += 4 + stowage.shape[1] // BLOCK + count
    return count


@lean_kernel
def place_of(stowage: Stowage, piece: int) -> Cuboid:
    x0, y0, z0 = _widen(stowage[X0, piece]), _widen(stowage[Y0, piece]), _widen(stowage[Z0, piece])
    x1, y1, z1 = _widen(stowage[X1, piece]), _widen(stowage[Y1, piece]), _widen(stowage[Z1, piece])
    return Cuboid(x0, y0, z0, x1, y1, z1)


@lean_kernel
def put(stowage: Stowage, piece: int, place: Cuboid, mark: int) -> None:
    stowage[X0, piece], stowage[Y0, piece], stowage[Z0, piece] = place.x0, place.y0, place.z0
    stowage[X1, piece], stowage[Y1, piece], stowage[Z1, piece] = place.x1, place.y1, place.z1
    stowage[MARK, piece] = mark


@lean_kernel
def take_out(stowage: Stowage, piece: int, mark: int) -> None:
    for row in range(MARK):
        stowage[row, piece] = NOWHERE
    stowage[MARK, piece] = mark


@lean_kernel
def same_place(one: Stowage, other: Stowage, piece: int) -> bool:
    differences = 0
    for row in range(MARK):
        differences |= one[row, piece] ^ other[row, piece]
    return differences == 0


@lean_kernel
def copy_stowage(source: Stowage, target: Stowage) -> None:
    for row in range(ROWS):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@lean_kernel
def shared_area(one: Cuboid, other: Cuboid) -> float:
    """Seen from above."""
    along = min(one.x1, other.x1) - max(one.x0, other.x0)
    across = min(one.y1, other.y1) - max(one.y0, other.y0)
    return float(along) * across if along > TOLERANCE and across > TOLERANCE else 0.0


@lean_kernel
def in_the_way(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    """List what is in the place, above it or between it and the door."""
    count = 0
    for hit in range(overlapping(search, stowage, Cuboid(place.x0, place.y0, place.z0, FAR, place.y1, FAR), hits)):
        other = hits[count] = hits[hit]
        count += (stowage[X0, other] < place.x1 - TOLERANCE) | (stowage[Z0, other] < place.z1 - TOLERANCE)
    return count


@lean_kernel
def shut_in(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    """List what is in the place, below it or between it and the front wall."""
    count = 0
    for hit in range(overlapping(search, stowage, Cuboid(0, place.y0, 0, place.x1, place.y1, place.z1), hits)):
        other = hits[count] = hits[hit]
        count += (stowage[X1, other] > place.x0 + TOLERANCE) | (stowage[Z1, other] > place.z0 + TOLERANCE)
    return count


@lean_kernel
def carriers(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    """List what the place rests on."""
    under = Cuboid(place.x0, place.y0, place.z0 - 2 * TOLERANCE - 1, place.x1, place.y1, place.z0)
    count = 0
    for hit in range(overlapping(search, stowage, under, hits)):
        other = hits[count] = hits[hit]
        count += stowage[Z1, other] <= place.z0 + TOLERANCE
    return count


@lean_kernel
def area_on(stowage: Stowage, place: Cuboid, hits: Ints, count: int) -> float:
    """The area that the place shares with the first `count` hits, seen from above."""
    area = 0.0
    for hit in range(count):
        area += shared_area(place, place_of(stowage, hits[hit]))
    return area


@lean_kernel
def is_supported(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> bool:
    """Even where min_support is 0, the search sets a piece on something."""
    if place.z0 <= search.floor + TOLERANCE:
        return True
    area = area_on(stowage, place, hits, carriers(search, stowage, place, hits))
    return area > 0 and area >= search.min_support * (place.x1 - place.x0) * (place.y1 - place.y0)


@lean_kernel
def expected_place(arriving: Stowage, planned: Stowage, piece: int) -> Cuboid:
    """Where the current plan has the piece on leaving, or else where it was on arrival."""
    return place_of(arriving if planned[X1, piece] == NOWHERE else planned, piece)
