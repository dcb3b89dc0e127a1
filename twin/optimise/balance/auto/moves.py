"""The changes that a trial makes to one stop of the current plan."""

from __future__ import annotations

import math

from twin.optimise.balance.auto.chance import chance, pick
from twin.optimise.balance.auto.geometry import expected_place, place_of, shut_in
from twin.optimise.balance.auto.state import (
    GONE,
    IN_HAND,
    LIFTED,
    MARK,
    UNTIL,
    UNTOUCHED,
    Cuboid,
    Deck,
    Record,
    Stowage,
    Trip,
)
from twin.optimise.balance.auto.statics import how_far_off, look_ahead
from twin.optimise.balance.auto.unloading import cost_to_reach, lift
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import X0, X1, Y0, Y1, Z0

NONE = -1
LIFTED_ANYWAY = 0.5
"""The gain from moving a piece now that the plan lifts later."""


@lean_kernel
def spare_a_piece(deck: Deck, arriving: Stowage, planned: Stowage) -> None:
    """Do without a lift that achieves little, and so without those of the pieces that it shuts in."""
    chosen, least = NONE, math.inf
    for number in range(deck.search.piece_count):
        if planned[MARK, number] == LIFTED and not deck.pieces[number].forced:
            shift = abs(planned[X0, number] - arriving[X0, number]) + abs(planned[Y0, number] - arriving[Y0, number])
            use = (deck.pieces[number].kg * shift / deck.search.typical_move + 0.3) * chance(deck.search)
            if use < least:
                chosen, least = number, use
    waiting = 0
    if chosen != NONE:
        deck.queue[0], deck.pieces[chosen].spared, waiting = chosen, True, 1
    while waiting:
        waiting -= 1
        for hit in range(shut_in(deck.search, arriving, place_of(arriving, deck.queue[waiting]), deck.hits)):
            other = deck.hits[hit]
            if planned[MARK, other] == LIFTED and not deck.pieces[other].spared:
                deck.queue[waiting], deck.pieces[other].spared = other, True
                waiting += 1


@lean_kernel
def lift_another(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, or_in_hand: bool) -> int:
    """Move the best of a few pieces drawn at random: the one that could do most for each lift that it takes."""
    search, chosen, most = deck.search, NONE, -1.0
    look_ahead(deck, arriving, stop)
    for _ in range(2 + int(0.6 * chance(search) ** 2 * search.piece_count)):
        number = pick(search, search.piece_count)
        piece, mark = deck.pieces[number], deck.stowage[MARK, number]
        if not (mark == UNTOUCHED or (or_in_hand and mark == IN_HAND)) or piece.spared or piece.dropped:
            continue
        place, price = expected_place(arriving, planned, number), deck.prices[piece.stop - 1]
        along = price.pull_x * (search.length - place.x1 if price.pull_x > 0 else -place.x0)
        across = price.pull_y * (search.width - place.y1 if price.pull_y > 0 else -place.y0)
        gain = piece.kg * (along + across) + LIFTED_ANYWAY * (deck.stowage[UNTIL, number] < piece.stop) + 0.01
        worth = gain / (0.3 + cost_to_reach(deck, arriving, number, stop)) ** 1.4
        worth *= 1 - 0.5 * chance(search)
        if worth > most:
            chosen, most = number, worth
    if chosen != NONE:
        lift(deck, arriving, chosen)
        deck.pieces[chosen].afresh = True
    return chosen


@lean_kernel
def lift_counterpart(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, mover: int) -> int:
    """Move a piece of like size as well, with which it would pay the mover to change places."""
    search, chosen, most = deck.search, NONE, 0.0
    one, here = deck.pieces[mover], expected_place(arriving, planned, mover)
    price = deck.prices[one.stop - 1]
    for number in range(search.piece_count):
        other = deck.pieces[number]
        if deck.stowage[MARK, number] == GONE or other.spared or other.dropped or other.kg == one.kg:
            continue
        there = expected_place(arriving, planned, number)
        shift = price.pull_x * (there.x0 - here.x0) + price.pull_y * (there.y0 - here.y0)
        worth = (one.kg - other.kg) * shift * chance(search) ** 2 * _likeness(one, there) ** 8
        if worth > most:
            worth /= (1 + cost_to_reach(deck, arriving, number, stop)) ** 2
            if worth > most:
                chosen, most = number, worth
    search.work += 2 * search.piece_count
    if chosen != NONE:
        lift(deck, arriving, chosen)
        deck.pieces[chosen].afresh = True
    return chosen


@lean_kernel
def _likeness(piece: Record, place: Cuboid) -> float:
    """1 if some turn of the piece is the size of the place, and less the more they differ."""
    dx, dy, dz, least = place.x1 - place.x0, place.y1 - place.y0, place.z1 - place.z0, math.inf
    for turn in range(piece.turn_count):
        sizes = piece.turns[turn]
        least = min(least, abs(sizes[0] - dx) + abs(sizes[1] - dy) + abs(sizes[2] - dz))
    return (dx + dy + dz) / (dx + dy + dz + least)


@lean_kernel
def unsettle(deck: Deck, planned: Stowage, count: int, near: int) -> None:
    """Have `count` more pieces in hand find new places: any, or those planned to stand closest to the piece `near`."""
    search = deck.search
    for _ in range(count):
        chosen, least = NONE, math.inf
        for number in range(search.piece_count):
            piece = deck.pieces[number]
            if deck.stowage[MARK, number] == IN_HAND and not piece.afresh and not piece.dropped:
                distance = chance(search) if near == NONE else _distance(planned, number, near) * (1 + chance(search))
                if distance < least:
                    chosen, least = number, distance
        search.work += search.piece_count // 3
        if chosen != NONE:
            deck.pieces[chosen].afresh = True
            near = chosen if chance(search) < 0.4 else NONE


@lean_kernel
def _distance(stowage: Stowage, one: int, other: int) -> float:
    along = abs(stowage[X0, one] + stowage[X1, one] - stowage[X0, other] - stowage[X1, other])
    across = abs(stowage[Y0, one] + stowage[Y1, one] - stowage[Y0, other] - stowage[Y1, other])
    return float(along + across + abs(stowage[Z0, one] - stowage[Z0, other]))


@lean_kernel
def take_along(deck: Deck) -> int:
    """Put back on the truck one of the orders that the current plan leaves at the depot."""
    chosen, seen = NONE, 0
    for number in range(deck.search.piece_count):
        if deck.pieces[number].dropped:
            seen += 1
            chosen = number if pick(deck.search, seen) == 0 else chosen
    for number in range(deck.search.piece_count if seen else 0):
        if deck.pieces[number].order == deck.pieces[chosen].order:
            deck.pieces[number].dropped = False
    return chosen


@lean_kernel
def leave_behind(deck: Deck, current: Trip, leg: int) -> int:
    """Leave at the depot an order that would relieve the leg, and is easy to get at."""
    search, given, aboard, mass = deck.search, current.stowages[0], current.stowages[leg + 1], current.legs[leg]
    off = how_far_off(search, mass.kg, mass.moment_x, mass.moment_y, 1.0)
    chosen, most, reach = NONE, -math.inf, chance(search) * 1.5
    for number in range(search.piece_count):
        piece, place = deck.pieces[number], place_of(aboard, number)
        if aboard[MARK, number] == GONE or piece.must_go:
            continue
        x, y = (place.x0 + place.x1) / 2, (place.y0 + place.y1) / 2
        moment_x, moment_y = mass.moment_x - piece.kg * x, mass.moment_y - piece.kg * y
        relief = max(0.01, off - how_far_off(search, mass.kg - piece.kg, moment_x, moment_y, 1.0))
        relief += 10.0 * (aboard[MARK, number] == IN_HAND)
        worth = relief * chance(search) / (1 + cost_to_reach(deck, given, number, 0)) ** reach
        if worth > most:
            chosen, most = number, worth
    search.work += 10 * search.piece_count
    for number in range(search.piece_count if chosen != NONE else 0):
        if deck.pieces[number].order == deck.pieces[chosen].order:
            lift(deck, given, number)
            deck.pieces[number].dropped = True
    return chosen
