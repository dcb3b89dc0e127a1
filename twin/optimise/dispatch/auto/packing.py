"""Does this trip load? The pieces go in last stop first, and a local search varies their order and their tastes."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.dice import below, uniform
from twin.optimise.dispatch.auto.placing import place, settle
from twin.optimise.dispatch.auto.tables import NONE, Array, Bay, Record
from twin.optimise.dispatch.auto.weighing import imbalance
from twin.optimise.jit import lean_kernel

_UNBALANCED = 0.02
"""The share of the hold sticking out that is as bad as a centre of gravity one width astray."""
_RANKS = 1 << 24
_USUAL_HUG, _MOST_HUG, _FEW_PIECES, _HEAT = 2.0, 5.0, 16, 0.1
_GAP_CHANCE, _REORDER_CHANCE, _PIN_CHANCE = 0.1, 0.3, 0.3


@lean_kernel
def line_up(bay: Bay, packer: Record, hold: Record, nodes: Array, depot: int, blur: int) -> None:
    """List the trip's pieces in loading order. Those of `blur` stops in a row are mixed, the best bases first."""
    items, keys = bay.items, bay.scratch
    packer.fixed = 1 + hold.last_region - hold.first_region
    for at in range(packer.fixed):
        _fix(items[at], bay.shapes, hold, at)
    count, turn, node, half = 0, 0, nodes[depot].next, len(keys) // 2
    while node != depot:
        for box in range(nodes[node].first_box, nodes[node].last_box):
            key, at = turn // blur * _RANKS - bay.boxes[box].rank, count
            while at and keys[at - 1] > key:
                keys[at], keys[half + at] = keys[at - 1], keys[half + at - 1]
                at -= 1
            keys[at], keys[half + at], count = key, turn * _RANKS + box, count + 1
        turn, node = turn + (nodes[node].pieces > 0), nodes[node].next
    packer.count, packer.weighs, packer.front, sides = packer.fixed, 0, 0.0, 0.0
    for entry in range(half + count - 1, half - 1, -1):
        box = bay.boxes[keys[entry] % _RANKS]
        packer.weighs |= box.bears_kg < math.inf
        sides += box.count * box.side
        for piece in range(box.count):
            it = items[packer.count]
            it.box, it.stop, it.piece = keys[entry] % _RANKS, keys[entry] // _RANKS, box.first_piece + piece
            it.fragile, it.wanted_turn, it.pinned, it.extra_kg = box.fragile, NONE, 0, 0.0
            it.rise, it.side, it.hug, it.gap = 0.0, 0.05, _USUAL_HUG, 0.0
            packer.count += 1
    packer.unit = sides / (packer.count - packer.fixed)
    packer.work += 60 + 15 * packer.count


@lean_kernel
def _fix(it: Record, shapes: Array, hold: Record, at: int) -> None:
    """The floor, or a region. Only a region that stands on the floor holds pieces up."""
    if at:
        row = hold.first_region + at - 1
        it.x0, it.y0, it.z0 = shapes[row, 0], shapes[row, 1], shapes[row, 2]
        it.x1, it.y1, it.z1 = shapes[row, 3], shapes[row, 4], shapes[row, 5]
    else:
        it.x0, it.y0, it.z0, it.x1, it.y1, it.z1 = 0.0, 0.0, hold.floor, math.inf, hold.width, hold.floor
    it.free, it.bears_kg, it.extra_kg = (it.x1 - it.x0) * (it.y1 - it.y0), math.inf, 0.0
    it.fragile, it.mates, it.stop = 2 * (it.z0 > hold.floor), 0, NONE
    it.most_x1 = it.later_x1 = it.over = 0.0


@lean_kernel
def _build(bay: Bay, packer: Record, hold: Record, first: int, limit: float) -> float:
    """Place the pieces from `first` on. Returns what is amiss: 0 for a load, and infinity once it is over `limit`."""
    for at in range(first, packer.count):
        if not place(bay, packer, hold, at) or bay.items[at].over > limit:
            return math.inf
    over: float = bay.items[packer.count - 1].over
    return over or min(_UNBALANCED * imbalance(bay, packer, hold), 0.05)


@lean_kernel
def _copy(source: Array, target: Array, packer: Record) -> None:
    for at in range(packer.count):
        target[at] = source[at]
    packer.work += 6 * packer.count


@lean_kernel
def _draw_taste(packer: Record, it: Record) -> None:
    it.wanted_turn = below(packer, 6) if uniform(packer) < 0.5 else NONE
    it.rise, it.hug = 1.4 * uniform(packer) - 0.6, _MOST_HUG * uniform(packer)
    it.side = uniform(packer) - 0.5
    it.gap = math.ceil(uniform(packer) ** 2 * packer.unit) if uniform(packer) < _GAP_CHANCE else 0.0


@lean_kernel
def _vary(bay: Bay, packer: Record, hold: Record, unbalanced: bool) -> int:
    """Start again from the held layout with one change. Returns the first piece that must be placed anew."""
    items, held, pieces = bay.items, bay.held, packer.count - packer.fixed
    _copy(held, items, packer)
    one = other = packer.fixed + below(packer, pieces)
    choice = uniform(packer)
    if choice < _REORDER_CHANCE:
        low = high = one
        while low > packer.fixed and (held[low - 1].stop == held[one].stop or (packer.loose and low > one - 5)):
            low -= 1
        while high + 1 < packer.count and (held[high + 1].stop == held[one].stop or (packer.loose and high < one + 5)):
            high += 1
        other = low + below(packer, high - low + 1)
    first = min(one, other)
    if unbalanced and choice > 0.7:
        first = one = other = packer.fixed
        packer.front = math.floor(uniform(packer) * hold.length / 2) * (packer.fixed > 1)
    for at in range(packer.count - 1, first - 1, -1):
        settle(items, packer, at, bay.boxes[items[at].box].kg, -1.0)
    for at in range(first, max(one, other) + 1):
        items[at] = held[one if at == other else at + (1 if one < other else -1)]
        items[at].pinned = 0
    if one == other or uniform(packer) < 0.5:
        _draw_taste(packer, items[other])
    alike = below(packer, pieces) if (pieces > 16 and uniform(packer) < 0.3) or (unbalanced and choice > 0.7) else 0
    keeps = uniform(packer) < _PIN_CHANCE
    for at in range(other + 1, packer.count):
        it, model = items[at], items[other]
        it.pinned = keeps and at > max(one, other + alike)
        if at <= other + alike:
            it.wanted_turn, it.rise, it.hug, it.side = model.wanted_turn, model.rise, model.hug, model.side
    items[other].pinned = 0
    return int(first)


@lean_kernel
def _climb(bay: Bay, packer: Record, hold: Record, tries: int, patience: float) -> float:
    """The least that was amiss. It gives up sooner the more that is."""
    items, pinned = bay.items, 0
    for at in range(packer.fixed, packer.count):
        pinned |= items[at].pinned
    least = amiss = math.inf
    openings = pinned + (1 if packer.count < _FEW_PIECES else 3)
    for attempt in range(tries + pinned):
        first, front = packer.fixed, packer.front
        if attempt >= openings:
            first = _vary(bay, packer, hold, bay.held[packer.count - 1].over == 0)
        elif attempt:
            for at in range(packer.fixed):
                _fix(items[at], bay.shapes, hold, at)
            for at in range(packer.fixed, packer.count):
                items[at].pinned, items[at].wanted_turn = 0, attempt - pinned - 1
        limit = amiss - _HEAT * math.log(1 - uniform(packer)) * min(amiss, 1.0)
        found = _build(bay, packer, hold, first, limit)
        if found <= limit and found < math.inf:
            amiss, least = found, min(least, found)
            if not found:
                break
            _copy(items, bay.held, packer)
        else:
            packer.front = front
        if least == math.inf and attempt >= pinned:
            break
        if attempt >= pinned and (attempt - pinned + 1) * least > patience:
            break
    return least


@lean_kernel
def pack(bay: Bay, packer: Record, hold: Record, nodes: Array, depot: int, tries: int, patience: float) -> float:
    """0 if the pieces, as lined up, were loaded; otherwise the least that was amiss.

    Where unloading is soft and no load without a violation is found, more and more stops are mixed, unless there is
    only one try.
    """
    least, blur, packer.loose = math.inf, 1, 0
    while True:
        least = min(least, _climb(bay, packer, hold, tries, patience))
        if not least or not packer.soft or tries == 1 or blur > 2 * packer.count:
            return least
        blur, tries = (3 * blur, max(3, tries // 2)) if packer.loose else (1, tries)
        packer.loose = 1
        line_up(bay, packer, hold, nodes, depot, blur)
