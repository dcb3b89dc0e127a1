"""Ledges: the largest empty cuboids that stand on the floor or on a top, and that the crew can reach.

A place is out of reach if an untouched piece is above it, or between it and its door. Pieces lifted at this stop only
take up room, because they can go back in any order.
"""

from __future__ import annotations

from twin.optimise.balance.auto.geometry import (
    FAR,
    area_on,
    carriers,
    out_to,
    overlapping,
    place_of,
    shared_area,
    turned,
)
from twin.optimise.balance.auto.state import FLOOR, MARK, UNTOUCHED, Cuboid, Deck, Record, Records, Stowage
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, Z1

CLEARANCE = 2 * TOLERANCE
"""A piece pushed in under another stays this far below it, so that it takes none of its weight."""
SHARED_COVER = 0.4
"""A piece that lies across several tops is found from one of which it covers this share."""


@lean_kernel
def find_ledges(deck: Deck) -> None:
    """All the ledges that could take one of the pieces in hand."""
    search = deck.search
    search.ledge_count = 0
    for carrier in range(FLOOR, search.solid_count):
        if carrier == FLOOR or search.floor < deck.stowage[Z1, carrier] <= search.height - search.least_height:
            _add_ledges_on(deck, carrier)


@lean_kernel
def update_ledges(deck: Deck, piece: int) -> None:
    """Make way for a piece that was just set down, and add its top."""
    _carve(deck.search, deck.ledges, deck.stowage, piece, 0)
    if deck.stowage[Z1, piece] <= deck.search.height - deck.search.least_height:
        _add_ledges_on(deck, piece)


@lean_kernel
def top_of(search: Record, stowage: Stowage, carrier: int) -> Cuboid:
    """A thin slice just above the carrier."""
    under = Cuboid(0, 0, 0, search.length, search.width, search.floor)
    if carrier != FLOOR:
        under = place_of(stowage, carrier)
    return Cuboid(under.x0, under.y0, under.z1, under.x1, under.y1, under.z1 + 2 * TOLERANCE + 1)


@lean_kernel
def _add_ledges_on(deck: Deck, carrier: int) -> None:
    search, stowage, hits = deck.search, deck.stowage, deck.hits
    top = top_of(search, stowage, carrier)
    top_area, needed = shared_area(top, top), search.min_support * search.least_base
    free_area = top_area - area_on(stowage, top, hits, overlapping(search, stowage, top, hits))
    if free_area < max(1.0, min(needed, SHARED_COVER * top_area)):
        return
    room = _around(search, top, search.longest_side // 2)
    shared = carrier != FLOOR and carriers(search, stowage, room, hits) > 1
    if not shared:
        room = _around(search, top, int((1 - search.min_support) * search.longest_side))
    least_area, doors = max(1.0, min(needed, SHARED_COVER * top_area) if shared else needed), search.doors
    while doors and free_area >= least_area and search.ledge_count < len(deck.ledges):
        ledge = deck.ledges[search.ledge_count]
        ledge.carrier, ledge.shared, ledge.least_area, ledge.door = carrier, shared, least_area, doors & -doors
        doors -= ledge.door
        _shape(ledge, room)
        _carve_newest(deck, out_to(room, ledge.door, FAR))


@lean_kernel
def _carve_newest(deck: Deck, approach: Cuboid) -> None:
    """Take in the ledge that is written after the last, less all that the solids in its approach spoil."""
    search, first = deck.search, deck.search.ledge_count
    search.ledge_count += 1
    for hit in range(overlapping(search, deck.stowage, approach, deck.hits)):
        _carve(search, deck.ledges, deck.stowage, deck.hits[hit], first)
        if search.ledge_count == first:
            break


@lean_kernel
def _around(search: Record, top: Cuboid, margin: int) -> Cuboid:
    x1, y1 = min(search.length, top.x1 + margin), min(search.width, top.y1 + margin)
    return Cuboid(max(0, top.x0 - margin), max(0, top.y0 - margin), top.z0, x1, y1, search.height)


@lean_kernel
def _shape(ledge: Record, room: Cuboid) -> None:
    ledge.x0, ledge.y0, ledge.z0, ledge.x1, ledge.y1, ledge.z1 = room


@lean_kernel
def _carve(search: Record, ledges: Records, stowage: Stowage, solid: int, first: int) -> None:
    """Replace each ledge from `first` on that the solid spoils by the largest parts of it that remain."""
    place, untouched = place_of(stowage, solid), stowage[MARK, solid] == UNTOUCHED
    search.work += 1 + (search.ledge_count - first) // 2
    for number in range(search.ledge_count - 1, first - 1, -1):
        ledge, door = ledges[number], ledges[number].door
        old = turned(Cuboid(ledge.x0, ledge.y0, ledge.z0, ledge.x1, ledge.y1, ledge.z1), door)
        block = turned(place, door)
        near = (block.y0 < old.y1 - TOLERANCE) & (block.y1 > old.y0 + TOLERANCE)
        near &= (block.x1 > old.x0 + TOLERANCE) & (block.z1 > old.z0 + TOLERANCE)
        reaches_x, reaches_z = block.x0 < old.x1 - TOLERANCE, block.z0 < old.z1 + CLEARANCE
        if near & ((reaches_x & reaches_z) | (untouched & (reaches_x | reaches_z))):
            for side in range(5 - untouched):
                _add_part(search, ledges, stowage, number, turned(_part(old, block, side, untouched), door), first)
            search.ledge_count -= 1
            ledges[number] = ledges[search.ledge_count]


@lean_kernel
def _part(old: Cuboid, block: Cuboid, side: int, untouched: bool) -> Cuboid:
    """What remains of a ledge to the left, right, rear and front of a block, and under it."""
    lowered = side == 4 or (side == 3 and untouched)
    return Cuboid(
        block.x1 if side == 2 else old.x0,
        block.y1 if side == 1 else old.y0,
        old.z0,
        min(old.x1, block.x0) if side == 3 else old.x1,
        block.y0 if side == 0 else old.y1,
        min(old.z1, block.z0 - (CLEARANCE if side == 4 else 0)) if lowered else old.z1,
    )


@lean_kernel
def _add_part(search: Record, ledges: Records, stowage: Stowage, parent: int, part: Cuboid, first: int) -> None:
    if min(part.x1 - part.x0, part.y1 - part.y0) < search.least_side or part.z1 - part.z0 < search.least_height:
        return
    carrier, door, count = ledges[parent].carrier, ledges[parent].door, search.ledge_count
    if shared_area(part, top_of(search, stowage, carrier)) < ledges[parent].least_area or count == len(ledges):
        return
    search.work += 6 + (count - first) // 2
    for number in range(first, count):
        other = ledges[number]
        inside = (other.x0 <= part.x0) & (other.y0 <= part.y0) & (other.x1 >= part.x1) & (other.y1 >= part.y1)
        if inside & (other.z1 >= part.z1) & (other.carrier == carrier) & (other.door == door) & (number != parent):
            return
    ledges[count] = ledges[parent]
    _shape(ledges[count], part)
    search.ledge_count += 1
