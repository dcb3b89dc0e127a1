"""What is where in a stowage. Every question comes down to one vectorised scan."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from twin.optimise.balance.auto.state import BLOCK, MARK, NOWHERE, ROWS, UNTOUCHED, Cuboid, Record, Stowage
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Ints
from twin.optimise.stowage.doors import LEFT, REAR, RIGHT

FAR = 2**31 - 1
STACKED = 16
"""What `way_barred` answers where no door helps."""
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
def turned(place: Cuboid, door: int) -> Cuboid:
    """Mirrored so that the door lies towards greater x. Doing it twice undoes it."""
    if door == REAR:
        return place
    if door == RIGHT:
        return Cuboid(place.y0, place.x0, place.z0, place.y1, place.x1, place.z1)
    return Cuboid(-place.y1, -place.x1, place.z0, -place.y0, -place.x0, place.z1)


@lean_kernel
def out_to(place: Cuboid, door: int, top: int) -> Cuboid:
    """The place, drawn out to the door and up to a height."""
    x1, y1 = FAR if door == REAR else place.x1, FAR if door == RIGHT else place.y1
    return Cuboid(place.x0, 0 if door == LEFT else place.y0, place.z0, x1, y1, top)


@lean_kernel
def way_barred(blocker: Cuboid, piece: Cuboid) -> int:
    """For a blocker that is not below the piece: the door between which and the piece it stands, STACKED, or 0."""
    along = blocker.x0 < piece.x1 - TOLERANCE and blocker.x1 > piece.x0 + TOLERANCE
    across = blocker.y0 < piece.y1 - TOLERANCE and blocker.y1 > piece.y0 + TOLERANCE
    if along and across:
        return STACKED
    if blocker.z0 >= piece.z1 - TOLERANCE or not (along or across):
        return 0
    if across:
        return REAR if blocker.x0 > piece.x0 else 0
    return RIGHT if blocker.y0 > piece.y0 else LEFT


@lean_kernel
def in_the_way(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    """List what is in the place, above it or between it and its easiest door."""
    door = _easiest_door(search, stowage, place, hits) if search.doors & (search.doors - 1) else search.doors
    count = 0
    for hit in range(overlapping(search, stowage, out_to(place, door, FAR), hits)):
        other = hits[count] = hits[hit]
        over = (stowage[X0, other] < place.x1 - TOLERANCE) & (stowage[Y0, other] < place.y1 - TOLERANCE)
        count += over & (stowage[Y1, other] > place.y0 + TOLERANCE) | (stowage[Z0, other] < place.z1 - TOLERANCE)
    return count


@lean_kernel
def _easiest_door(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    best, fewest = search.doors, FAR
    for door in (REAR, LEFT, RIGHT):
        if door & search.doors and fewest:
            count = 0
            for hit in range(overlapping(search, stowage, out_to(place, door, place.z1), hits)):
                count += stowage[MARK, hits[hit]] == UNTOUCHED
            if count < fewest:
                best, fewest = door, count
    return int(best)


@lean_kernel
def shut_in(search: Record, stowage: Stowage, place: Cuboid, hits: Ints) -> int:
    """List what is in the place or below it, and what it cuts off from some door."""
    count, rear_only = 0, search.doors == REAR
    region = Cuboid(0, place.y0 if rear_only else 0, 0, place.x1, place.y1 if rear_only else FAR, place.z1)
    for hit in range(overlapping(search, stowage, region, hits)):
        other = hits[count] = hits[hit]
        if rear_only:
            count += (stowage[X1, other] > place.x0 + TOLERANCE) | (stowage[Z1, other] > place.z0 + TOLERANCE)
        else:
            count += way_barred(place, place_of(stowage, other)) & (STACKED | search.doors) > 0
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
