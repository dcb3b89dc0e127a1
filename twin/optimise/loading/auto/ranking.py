"""Annealing the towers of every lane. Costs are in lifts.

A parcel must be lifted if one beneath it or behind it moves sooner, so one sweep along a lane counts them all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.stacking import draw
from twin.optimise.loading.auto.tables import Array, Record, record_type

POSE = record_type(f8="dx dy dz kg max_top_kg due", i8="parcel floor_only")
"""A parcel in one of its turns. `due` runs from 0 for the first stop to 1 for the last."""
PARCEL = record_type(f8="merit", i8="first_pose last_pose tower")
TOWER = record_type(f8="depth height cost", i8="count lane slot")
LANE = record_type(f8="width length lifts")
TERMS = record_type(
    f8="length height min_support rent fine fixed_fine lateness door", i8="window redraws random draft spare"
)
"""`rent` is the price of the room that a tower takes, and `fine` that of room above the roof, which also costs
`fixed_fine`. Room beyond the door costs `door` times the fine."""
_MOST_SAVED = 5.0
"""No move is expected to save more lifts in one lane."""


class Ranks(NamedTuple):
    poses: Array
    parcels: Array
    towers: Array
    members: Array
    """[tower, level]: the pose."""
    lanes: Array
    slots: Array
    """[lane, slot]: the tower, from the front wall on. An empty one takes no room."""
    strictness: Array
    """[lane, slot]: a factor on the fine, which grows while the tower there passes the roof."""
    sweep: Array
    """[this tower or the one behind, level]: a top's height, and when the parcel under it first moves."""
    terms: Record


@kernel
def anneal(ranks: Ranks, steps: int, heat: float) -> None:
    _anneal(ranks, steps, heat)


@lean_kernel
def _anneal(ranks: Ranks, steps: int, heat: float) -> None:
    for index in range(len(ranks.towers)):
        ranks.towers[index].cost = _rent(ranks, ranks.towers[index])
    for lane in range(len(ranks.lanes)):
        ranks.lanes[lane].lifts = _lifts(ranks, lane)
    for _ in range(steps):
        _step(ranks, heat)


@lean_kernel
def _step(ranks: Ranks, heat: float) -> None:
    """Move a parcel beside one for a nearby stop, exchange the two or all that is above them, or start a tower."""
    parcels, terms = ranks.parcels, ranks.terms
    one, manner = _troubled(ranks), draw(terms, 64)
    reach = terms.window * (1 + 3 * (manner % 4 == 0))
    other = one + draw(terms, 2 * reach + 1) - reach
    if not 0 <= other < len(parcels):
        return
    source, target = parcels[one].tower, parcels[other].tower
    if manner < 5 or (target < 0 and source < 0):
        other, target = -1, ranks.slots[draw(terms, len(ranks.lanes)), draw(terms, ranks.slots.shape[1])]
    if target < 0 and manner < 30:
        if manner >= 7:
            return
        other = -1
    if source == target:
        return
    is_tails = manner >= 58 or manner < 2
    is_swap = other >= 0 and 30 <= manner < 58
    if (is_tails and (source < 0 or target < 0)) or (target < 0 and not is_swap and manner >= 7):
        return
    at, to = _level(ranks, source, one), _level(ranks, target, other)
    gain = 0.0
    if is_tails:
        if manner < 2 or manner == 63:
            at = to = 0
        drafted = _draft(ranks, terms.draft, source, at, -1, target, to)
        drafted = drafted and _draft(ranks, terms.spare, target, to, -1, source, at)
    else:
        if not is_swap:
            to = _level_due(ranks, target, one) if manner % 4 == 1 or other < 0 else to + manner // 2 % 2
        coming, going = _pose(ranks, one, target), _pose(ranks, other, source) if is_swap else -1
        if (target >= 0 and coming < 0) or (is_swap and source >= 0 and going < 0):
            return
        drafted = _draft(ranks, terms.spare, target, to, coming, target, to + is_swap)
        drafted = drafted and _draft(ranks, terms.draft, source, at, going, source, at + 1)
        gain = ((source < 0) - (target < 0)) * (parcels[one].merit - (parcels[other].merit if is_swap else 0.0))
    if drafted and _is_taken(ranks, source, target, gain - heat * math.log((1 + draw(terms, 1 << 20)) / (1 << 20))):
        parcels[one].tower = -1 if target < 0 else parcels[one].tower
        if is_swap and source < 0:
            parcels[other].tower = -1


@lean_kernel
def _troubled(ranks: Ranks) -> int:
    """A parcel at random. One that is left, or whose tower passes the roof, is likelier."""
    parcel = draw(ranks.terms, len(ranks.parcels))
    for _ in range(ranks.terms.redraws):
        tower = ranks.parcels[parcel].tower
        if tower < 0 or ranks.towers[tower].height > ranks.terms.height:
            break
        parcel = draw(ranks.terms, len(ranks.parcels))
    return parcel


@lean_kernel
def _level(ranks: Ranks, tower: int, parcel: int) -> int:
    """The top, if the parcel is not in it."""
    level = 0
    while (
        tower >= 0 and level < ranks.towers[tower].count and ranks.poses[ranks.members[tower, level]].parcel != parcel
    ):
        level += 1
    return level


@lean_kernel
def _level_due(ranks: Ranks, tower: int, parcel: int) -> int:
    """Above as many as there are for later stops."""
    level = 0
    for each in range(ranks.towers[tower].count if tower >= 0 else 0):
        level += ranks.poses[ranks.members[tower, each]].parcel < parcel
    return level


@lean_kernel
def _pose(ranks: Ranks, parcel: int, index: int) -> int:
    """The turn that takes least room in that tower, with some chance for the others; -1 if none fits its lane."""
    best, least = -1, math.inf
    if index >= 0:
        tower = ranks.towers[index]
        for number in range(ranks.parcels[parcel].first_pose, ranks.parcels[parcel].last_pose):
            pose = ranks.poses[number]
            if pose.dy <= ranks.lanes[tower.lane].width:
                room = pose.dz * max(pose.dx, tower.depth) + tower.height * max(0.0, pose.dx - tower.depth)
                room *= 1 + draw(ranks.terms, 100) / 400
                if room < least:
                    best, least = number, room
    return best


@lean_kernel
def _draft(ranks: Ranks, draft: int, base: int, levels: int, pose: int, top: int, first: int) -> bool:
    """Some levels of one tower, perhaps a parcel, and another tower from a level up. Whether that stands."""
    if base < 0:
        return True
    tower, members, terms = ranks.towers[draft], ranks.members, ranks.terms
    count = levels + (pose >= 0) + ranks.towers[top].count - first
    if count > members.shape[1]:
        return False
    tower.count, tower.lane, tower.slot = count, ranks.towers[base].lane, ranks.towers[base].slot
    for level in range(levels):
        members[draft, level] = members[base, level]
    if pose >= 0:
        members[draft, levels] = pose
    for level in range(levels + (pose >= 0), count):
        members[draft, level] = members[top, level - count + ranks.towers[top].count]
    depth = height = kg = dx = dy = 0.0
    width = ranks.lanes[tower.lane].width
    for level in range(count - 1, -1, -1):
        it = ranks.poses[members[draft, level]]
        holds = min(dx, it.dx) * min(dy, it.dy) >= terms.min_support * dx * dy
        if not holds or it.dy > width or kg > it.max_top_kg or (it.floor_only and level):
            return False
        depth, height, kg, dx, dy = max(depth, it.dx), height + it.dz, kg + it.kg, it.dx, it.dy
    tower.depth, tower.height = depth, height
    tower.cost = _rent(ranks, tower)
    return True


@lean_kernel
def _rent(ranks: Ranks, tower: Record) -> float:
    terms = ranks.terms
    area, over = tower.depth * ranks.lanes[tower.lane].width, tower.height - terms.height
    fine = ranks.strictness[tower.lane, tower.slot] * (terms.fine * over * area + terms.fixed_fine) if over > 0 else 0.0
    return float(terms.rent * tower.height * area + fine)


@lean_kernel
def _fine(ranks: Ranks, lane: Record, length: float) -> float:
    return float(
        ranks.terms.door * ranks.terms.fine * max(0.0, length - ranks.terms.length) * lane.width * ranks.terms.height
    )


@lean_kernel
def _is_taken(ranks: Ranks, source: int, target: int, allowance: float) -> bool:
    """Put the drafts in the places of those two towers, if that costs less than the allowance."""
    towers, terms = ranks.towers, ranks.terms
    near = towers[source if source >= 0 else target].lane
    far = towers[target if target >= 0 else source].lane
    deeper = towers[terms.draft].depth - towers[source].depth if source >= 0 else 0.0
    further = towers[terms.spare].depth - towers[target].depth if target >= 0 else 0.0
    one, other = ranks.lanes[near], ranks.lanes[far]
    length, far_length = one.length + deeper + further * (near == far), other.length + further
    cost = _fine(ranks, one, length) - _fine(ranks, one, one.length)
    cost += _fine(ranks, other, far_length) - _fine(ranks, other, other.length) if near != far else 0.0
    cost += towers[terms.draft].cost - towers[source].cost if source >= 0 else 0.0
    cost += towers[terms.spare].cost - towers[target].cost if target >= 0 else 0.0
    if cost > allowance + _MOST_SAVED:
        return False
    _seat(ranks, source, terms.draft)
    _seat(ranks, target, terms.spare)
    lifts = _lifts(ranks, near)
    cost += lifts - one.lifts
    far_lifts = _lifts(ranks, far) if near != far and cost < allowance + _MOST_SAVED else other.lifts
    if cost + far_lifts - other.lifts >= allowance:
        _seat(ranks, source, source)
        _seat(ranks, target, target)
        return False
    other.length, other.lifts = far_length, far_lifts
    one.length, one.lifts = length, lifts
    terms.draft, terms.spare = _adopt(ranks, terms.draft, source), _adopt(ranks, terms.spare, target)
    return True


@lean_kernel
def _seat(ranks: Ranks, place_of: int, index: int) -> None:
    if place_of >= 0:
        ranks.slots[ranks.towers[place_of].lane, ranks.towers[place_of].slot] = index


@lean_kernel
def _adopt(ranks: Ranks, draft: int, old: int) -> int:
    """Gives the tower that is now free for drafts."""
    if old < 0:
        return draft
    for level in range(ranks.towers[draft].count):
        ranks.parcels[ranks.poses[ranks.members[draft, level]].parcel].tower = draft
    return old


@lean_kernel
def _lifts(ranks: Ranks, lane: int) -> float:
    """A parcel that is lifted long before it is due may be in the way again, so it counts a little more."""
    sweep, lifts, now, behind = ranks.sweep, 0.0, 0, 0
    for slot in range(ranks.slots.shape[1]):
        index = ranks.slots[lane, slot]
        count, z, moves, seen = ranks.towers[index].count, 0.0, math.inf, 0
        for level in range(count):
            pose = ranks.poses[ranks.members[index, level]]
            z += pose.dz
            while seen + 1 < behind and sweep[1 - now, seen, 0] < z:
                seen += 1
            moves = min(moves, sweep[1 - now, seen, 1]) if behind else moves
            lifts += (moves < pose.due) * (1 + ranks.terms.lateness * (pose.due - min(moves, 1.0)))
            moves = min(moves, pose.due)
            sweep[now, level, 0], sweep[now, level, 1] = z, moves
        if count:
            for level in range(seen, behind):  # what rises above this tower still shows
                if sweep[1 - now, level, 0] > z and count < sweep.shape[1]:
                    sweep[now, count, 0], sweep[now, count, 1] = (
                        sweep[1 - now, level, 0],
                        min(moves, sweep[1 - now, level, 1]),
                    )
                    count += 1
            now, behind = 1 - now, count
    return lifts
