"""Annealing which parcel stands in which tower. Costs are in blocking pairs."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.tables import Array, Record, record_type

PARCEL = record_type(f8="long short height kg max_top_kg merit station", i8="section floor_only tower")
"""`station` is where along the hold the parcel's stop belongs, in rows of towers. One that is left has tower -1."""
TOWER = record_type(f8="long short height most_long most_short station", i8="count")
TERMS = record_type(f8="height min_support spread area_price area_goal hot cold", i8="window steps random")
"""With an `area_goal`, the price of floor area is adjusted until the towers cover that much."""
_ROUNDS = 100


class Yard(NamedTuple):
    """Parcels from the last stop to the first, and towers. The last two towers are drafts."""

    parcels: Array
    towers: Array
    members: Array
    """[tower, level]: the parcel."""
    terms: Record


@kernel
def anneal(yard: Yard) -> None:
    _anneal(yard)


@lean_kernel
def draw(terms: Record, count: int) -> int:
    """A random number below `count`."""
    terms.random = terms.random * 6364136223846793005 + 1442695040888963407
    return int((((terms.random >> 33) & 0x7FFFFFFF) * count) >> 31)


@lean_kernel
def _anneal(yard: Yard) -> None:
    terms = yard.terms
    for done in range(_ROUNDS):
        heat = terms.hot * math.exp(math.log(terms.cold / terms.hot) * done / _ROUNDS)
        for _ in range(terms.steps // _ROUNDS):
            _step(yard, heat)
        if terms.area_goal:
            area = 0.0
            for index in range(len(yard.towers) - 2):
                area += yard.towers[index].long * yard.towers[index].short
            terms.area_price *= min(1.1, max(0.9, area / terms.area_goal))


@lean_kernel
def _step(yard: Yard, heat: float) -> None:
    """Move a parcel to the tower of one for a nearby stop, or exchange the two."""
    parcels, terms, draft = yard.parcels, yard.terms, len(yard.towers) - 2
    one = draw(terms, len(parcels))
    other = one + draw(terms, 2 * terms.window + 1) - terms.window
    if not 0 <= other < len(parcels):
        return
    source, target, manner = parcels[one].tower, parcels[other].tower, draw(terms, 32)
    if manner < 10:
        other, target = -1, (draw(terms, draft + 1) - 1 if manner < 2 else target)
    if source == target or not (_takes(yard, target, other, one) and _takes(yard, source, one, other)):
        return
    cost = _outline(yard, target, other, one, draft) + _outline(yard, source, one, other, draft + 1)
    if cost > 8 * heat + 4:
        return
    cost += _restack(yard, target, other, one, draft)
    if cost < math.inf:
        cost += _restack(yard, source, one, other, draft + 1)
    if cost < math.inf and cost < -heat * math.log((1 + draw(terms, 1 << 20)) / (1 << 20)):
        _adopt(yard, target, one, draft)
        _adopt(yard, source, other, draft + 1)


@lean_kernel
def _takes(yard: Yard, index: int, out: int, new: int) -> bool:
    """Whether there is room in a tower once parcel `out` has made way for `new`. Each of the three may be -1."""
    if index < 0 or new < 0:
        return True
    tower, parcel = yard.towers[index], yard.parcels[new]
    height = tower.height + parcel.height - (yard.parcels[out].height if out >= 0 else 0.0)
    fits = parcel.long <= tower.most_long and parcel.short <= tower.most_short and height <= yard.terms.height
    return bool(fits and tower.count - (out >= 0) < yard.members.shape[1])


@lean_kernel
def _outline(yard: Yard, index: int, out: int, new: int, draft: int) -> float:
    """Draft the tower's new size. Returns the change in cost, but for the order within the tower."""
    if index < 0:
        return 0.0
    old, tower, cost = yard.towers[index], yard.towers[draft], 0.0
    long = short = height = 0.0
    if new >= 0:
        parcel = yard.parcels[new]
        long, short, height, cost = parcel.long, parcel.short, parcel.height, _cost_in(yard.terms, old, parcel)
    for level in range(old.count):
        parcel = yard.parcels[yard.members[index, level]]
        if yard.members[index, level] != out:
            long, short, height = max(long, parcel.long), max(short, parcel.short), height + parcel.height
    if out >= 0:
        cost -= _cost_in(yard.terms, old, yard.parcels[out])
    tower.long, tower.short, tower.height = long, short, height
    return float(cost + yard.terms.area_price * (long * short - old.long * old.short))


@lean_kernel
def _cost_in(terms: Record, tower: Record, parcel: Record) -> float:
    """The farther a parcel is from its station, the more it hides or is hidden by."""
    astray = tower.station - parcel.station
    return float(terms.spread * astray * astray - parcel.merit)


@lean_kernel
def _restack(yard: Yard, index: int, out: int, new: int, draft: int) -> float:
    """Draft the tower's new order. Returns the change in pairs above an earlier stop; infinite if it cannot stand."""
    if index < 0:
        return 0.0
    parcels, members, count, pairs, passed = yard.parcels, yard.members, 0, 0.0, False
    for level in range(yard.towers[index].count):
        member = members[index, level]
        if member == out:
            passed = True
            continue
        if out >= 0:
            later_by = parcels[out].section - parcels[member].section
            pairs -= later_by > 0 if passed else later_by < 0
        members[draft, count], count = member, count + 1
    yard.towers[draft].count = count
    if new >= 0:
        pairs += _insert(yard, draft, new)
    return pairs if pairs < math.inf and _stands(yard, draft) else math.inf


@lean_kernel
def _insert(yard: Yard, draft: int, new: int) -> float:
    """Put a parcel in at the level that makes the fewest blocking pairs, and return how many."""
    parcels, members, count = yard.parcels, yard.members, yard.towers[draft].count
    parcel, support = parcels[new], yard.terms.min_support
    pairs, best_level, fewest, at_the_floor = 0.0, 0, math.inf, 0.0
    for level in range(count + 1):
        rests = level == 0 or _bears(parcels[members[draft, level - 1]], parcel, support)
        if rests and pairs < fewest and (level == count or _bears(parcel, parcels[members[draft, level]], support)):
            best_level, fewest = level, pairs
        if level < count:
            section = parcels[members[draft, level]].section
            at_the_floor += section < parcel.section
            pairs += int(section > parcel.section) - int(section < parcel.section)
    for level in range(count, best_level, -1):
        members[draft, level] = members[draft, level - 1]
    members[draft, best_level], yard.towers[draft].count = new, count + 1
    return fewest + at_the_floor


@lean_kernel
def _bears(lower: Record, upper: Record, min_support: float) -> bool:
    resting = min(lower.long, upper.long) * min(lower.short, upper.short)
    return bool((resting >= min_support * upper.long * upper.short) & (upper.floor_only == 0))


@lean_kernel
def _stands(yard: Yard, draft: int) -> bool:
    kg = 0.0
    for level in range(yard.towers[draft].count - 1, 0, -1):
        lower, upper = yard.parcels[yard.members[draft, level - 1]], yard.parcels[yard.members[draft, level]]
        kg += upper.kg
        if kg > lower.max_top_kg or not _bears(lower, upper, yard.terms.min_support):
            return False
    return True


@lean_kernel
def _adopt(yard: Yard, index: int, new: int, draft: int) -> None:
    if new >= 0:
        yard.parcels[new].tower = index
    if index >= 0:
        tower, drafted = yard.towers[index], yard.towers[draft]
        tower.long, tower.short, tower.height, tower.count = drafted.long, drafted.short, drafted.height, drafted.count
        for level in range(tower.count):
            yard.members[index, level] = yard.members[draft, level]
