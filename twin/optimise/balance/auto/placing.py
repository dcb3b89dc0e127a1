"""The best place for one piece in hand. A place costs what it does to balance and to later stops, in lifts."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.balance.auto.bearing import can_bear
from twin.optimise.balance.auto.chance import chance
from twin.optimise.balance.auto.geometry import (
    STACKED,
    in_the_way,
    is_supported,
    out_to,
    overlapping,
    place_of,
    shared_area,
    shut_in,
    way_barred,
)
from twin.optimise.balance.auto.ledges import top_of
from twin.optimise.balance.auto.state import FIXTURE, FLOOR, LIFTED, MARK, NOWHERE, UNTIL, Cuboid, Deck, Record
from twin.optimise.balance.auto.statics import Window, outside, window_for
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import Floats
from twin.optimise.stowage.doors import LEFT, REAR, RIGHT

MM = STEPS_PER_CM // 10
PULL = 0.8
"""What slack on the legs to come is worth, beside mending this one."""
LATER_LIFT = 0.7
"""Less than a lift, since a piece that is lifted again can mend the balance again."""


class Wish(NamedTuple):
    """Where a piece's centre would make the leg legal, and what each step is worth: outside there, and anywhere."""

    window: Window
    urge: float
    pull_x: float
    pull_y: float
    sideways_overhang: bool


class Choice(NamedTuple):
    cost: float
    place: Cuboid


@lean_kernel
def best_place(deck: Deck, number: int, stop: int, others: Record, home: Cuboid, home_is_open: bool) -> Cuboid:
    """`others` is the mass of the rest of the cargo, and `home` where the piece was lifted from.

    The place is NOWHERE if none is found.
    """
    search, piece = deck.search, deck.pieces[number]
    wish = _wish(deck, piece, stop, others)
    best = Choice(math.inf, Cuboid(NOWHERE, NOWHERE, NOWHERE, NOWHERE, NOWHERE, NOWHERE))
    if home_is_open:
        cost = _imbalance(wish, home) + LATER_LIFT * lifts_caused(deck, home, piece.stop)
        best = Choice(cost - search.homesickness, home)
    search.work += 10 + search.ledge_count * piece.turn_count // 2
    for turn in range(piece.turn_count):
        dx, dy, dz = piece.turns[turn, 0], piece.turns[turn, 1], piece.turns[turn, 2]
        for row in range(search.ledge_count):
            ledge = deck.ledges[row]
            fits = (dx <= ledge.x1 - ledge.x0) & (dy <= ledge.y1 - ledge.y0) & (dz <= ledge.z1 - ledge.z0)
            if fits and (ledge.carrier == FLOOR or not piece.floor_only):
                best = _try_ledge(deck, piece, ledge, Cuboid(0, 0, 0, dx, dy, dz), wish, best)
    return best.place


@lean_kernel
def _wish(deck: Deck, piece: Record, stop: int, others: Record) -> Wish:
    search, last = deck.search, deck.prices[piece.stop - 1]
    legal, kg = window_for(search, others.kg + piece.kg), max(piece.kg, 1e-9)
    window = Window(
        (legal.low_x - others.moment_x) / kg + MM,
        (legal.high_x - others.moment_x) / kg - MM,
        (legal.low_y - others.moment_y) / kg + MM,
        (legal.high_y - others.moment_y) / kg - MM,
    )
    worth = search.greed * piece.kg
    urge, pull = worth * deck.prices[stop].off / search.typical_move, worth * PULL
    return Wish(window, urge, pull * last.pull_x, pull * last.pull_y, chance(search) < 0.5)


@lean_kernel
def _try_ledge(deck: Deck, piece: Record, ledge: Record, size: Cuboid, wish: Wish, best: Choice) -> Choice:
    """Try the ends of the range in which the ledge carries the piece, and the points in it that balance the leg."""
    search, window, dx, dy = deck.search, wish.window, size.x1, size.y1
    top, needed = top_of(search, deck.stowage, ledge.carrier), max(1.0, search.min_support * dx * dy)
    along, across = min(dx, top.x1 - top.x0), min(dy, top.y1 - top.y0)
    left, right = _between_walls(deck.contour, ledge, size.z1)
    search.work += 3
    if right - left < dy or (float(along) * across < needed and not ledge.shared):
        return best
    low_y, high_y = _range(top.y0, top.y1, left, right, dy, needed / along if wish.sideways_overhang else float(dy))
    fixed_cost = search.snugness * _slack(ledge, size) + search.noise * chance(search)
    for across_choice in range(3):
        y = _point(across_choice, low_y, high_y, window.low_y - dy / 2, window.high_y - dy / 2)
        if y == NOWHERE:
            continue
        resting = max(1, min(y + dy, top.y1) - max(y, top.y0))
        low_x, high_x = _range(top.x0, top.x1, ledge.x0, ledge.x1, dx, needed / resting)
        for along_choice in range(3):
            x = _point(along_choice, low_x, high_x, window.low_x - dx / 2, window.high_x - dx / 2)
            place = Cuboid(x, y, ledge.z0, x + dx, y + dy, ledge.z0 + size.z1)
            cost = fixed_cost + _imbalance(wish, place) + 0.3 * search.noise * chance(search)
            search.work += 2
            if x != NOWHERE and cost < best.cost:
                best = _better(deck, piece, Choice(cost, place), shared_area(place, top) >= needed, ledge.shared, best)
    return best


@lean_kernel
def _better(deck: Deck, piece: Record, offer: Choice, carried: bool, shared: bool, best: Choice) -> Choice:
    """The dear tests, for a place that has passed the cheap ones. `carried` is whether one top is support enough."""
    search, place = deck.search, offer.place
    if carried or (shared and is_supported(search, deck.stowage, place, deck.hits)):
        cost = offer.cost + LATER_LIFT * lifts_caused(deck, place, piece.stop)
        if cost < best.cost and (not search.fragile or can_bear(deck, place, piece)):
            return Choice(cost, place)
    return best


@lean_kernel
def _between_walls(contour: Floats, ledge: Record, height: int) -> tuple[int, int]:
    """The part of the ledge's width in which a piece of this height stays inside the contour."""
    left, right = ledge.y0, ledge.y1
    for row in range(len(contour)):
        per_y, per_z = contour[row, 0], contour[row, 1]
        room = contour[row, 2] - per_z * (ledge.z0 + height if per_z > 0 else ledge.z0) + 0.5
        if per_y > 1e-9:
            right = min(right, int(room / per_y))
        elif per_y < -1e-9:
            left = max(left, int(room / per_y) + 1)
        elif room < 0:
            right = left
    return left, right


@lean_kernel
def _range(top_low: int, top_high: int, low: int, high: int, size: int, resting: float) -> tuple[int, int]:
    """The first and last start, between `low` and `high`, at which `resting` of the size lies on the top."""
    overhang = 0
    if resting <= top_high - top_low:
        overhang = max(0, int((size - resting) / MM) * MM)
    one, other = top_low - overhang, top_high - size + overhang
    return min(max(min(one, other), low), high - size), min(max(max(one, other), low), high - size)


@lean_kernel
def _point(choice: int, low: int, high: int, wished_low: float, wished_high: float) -> int:
    """Choices 0 and 1 are the ends of the range. Choice 2 is a wished point inside it, if neither end is one."""
    if choice == 0:
        return low
    if choice == 1:
        return high if high > low else NOWHERE
    if wished_low > low and wished_high < high:
        middle = int((wished_low + wished_high) / (2 * MM) + 0.5) * MM
        return middle if low < middle < high else NOWHERE
    return NOWHERE


@lean_kernel
def _slack(ledge: Record, size: Cuboid) -> float:
    """From 0 for a piece that fills the ledge to 1 for a speck in it."""
    filled = size.x1 / (ledge.x1 - ledge.x0) + size.y1 / (ledge.y1 - ledge.y0) + size.z1 / (ledge.z1 - ledge.z0)
    return float(1 - filled / 3)


@lean_kernel
def _imbalance(wish: Wish, place: Cuboid) -> float:
    x, y, window = (place.x0 + place.x1) / 2, (place.y0 + place.y1) / 2, wish.window
    off = outside(x, window.low_x, window.high_x) + outside(y, window.low_y, window.high_y)
    return wish.urge * off - wish.pull_x * x - wish.pull_y * y


@lean_kernel
def lifts_caused(deck: Deck, place: Cuboid, stop: int) -> float:
    """About how many more lifts there will be if a piece for this stop stands in the place."""
    stowage, hits = deck.stowage, deck.hits
    until = stop
    for hit in range(shut_in(deck.search, stowage, place, hits)):
        if stowage[UNTIL, hits[hit]] < until and not _has_another_way(deck, hits[hit], place):
            until = stowage[UNTIL, hits[hit]]
    # The sooner it is lifted again, the likelier it is to be lifted a third time.
    lifts = 0.0 if until == stop else 1 + 3 * (stop - until - 1) / len(deck.prices)
    for hit in range(in_the_way(deck.search, stowage, place, hits)):
        lifts += stowage[MARK, hits[hit]] == LIFTED and stowage[UNTIL, hits[hit]] > stop
    return lifts


@lean_kernel
def _has_another_way(deck: Deck, number: int, blocker: Cuboid) -> bool:
    """Whether a door that the blocker does not bar will be clear when the piece's turn comes."""
    search, stowage = deck.search, deck.stowage
    if not search.doors & (search.doors - 1):
        return False
    place = place_of(stowage, number)
    barred = way_barred(blocker, place)
    for door in (REAR, LEFT, RIGHT):
        if door & search.doors and barred != door and barred != STACKED:
            later = 0
            for hit in range(overlapping(search, stowage, out_to(place, door, place.z1), deck.queue)):
                other = deck.queue[hit]
                later += stowage[MARK, other] != FIXTURE and stowage[UNTIL, other] > stowage[UNTIL, number]
            if not later:
                return True
    return False
