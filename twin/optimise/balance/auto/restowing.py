"""The second half of a stop: the pieces in hand go back, where the current plan has them if they can."""

from __future__ import annotations

import math

from twin.optimise.balance.auto.bearing import accept_load, can_bear, weigh_stacks
from twin.optimise.balance.auto.chance import chance
from twin.optimise.balance.auto.geometry import (
    FAR,
    expected_place,
    in_the_way,
    is_supported,
    place_of,
    put,
    same_place,
    shut_in,
)
from twin.optimise.balance.auto.ledges import find_ledges, update_ledges
from twin.optimise.balance.auto.placing import best_place
from twin.optimise.balance.auto.state import (
    GONE,
    IN_HAND,
    LIFTED,
    MARK,
    NOWHERE,
    UNTIL,
    UNTOUCHED,
    Cuboid,
    Deck,
    Record,
    Stowage,
)
from twin.optimise.balance.auto.statics import add_mass, look_ahead
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, Y0, Y1, Z0


@lean_kernel
def put_back_as_planned(deck: Deck, planned: Stowage) -> int:
    """Returns how many pieces still need a place. They are listed in `deck.hand`."""
    count = 0
    for number in range(deck.search.piece_count):
        if deck.stowage[MARK, number] == IN_HAND and not deck.pieces[number].dropped:
            deck.pieces[number].rank, deck.hand[count] = planned[Z0, number], number
            count += 1
    if count and deck.search.fragile:
        weigh_stacks(deck)
    _sort_hand(deck, count)
    homeless = 0
    for position in range(count):
        number = deck.hand[position]
        place = place_of(planned, number)
        if not deck.pieces[number].afresh and _is_open(deck, number, place):
            _set_down(deck, number, place)
        else:
            deck.hand[homeless] = number
            homeless += 1
    return homeless


@lean_kernel
def find_places(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, count: int, mass: Record) -> None:
    """Set down the first `count` pieces of `deck.hand`, one by one. A piece with no place gets a second try."""
    look_ahead(deck, arriving, stop)
    _weigh_cargo(deck, arriving, planned, mass)
    _rank_hand(deck, count)
    _measure_hand(deck, count)
    find_ledges(deck)
    placed = 0
    for attempt in range(2 * count):
        number = deck.hand[attempt % count]
        if attempt == count and placed == 0:
            break
        if deck.stowage[MARK, number] == IN_HAND and _find_place(deck, arriving, planned, stop, number, mass):
            placed += 1
            if placed < count:
                update_ledges(deck, number)


@lean_kernel
def _find_place(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, number: int, mass: Record) -> bool:
    """Set one piece down, if there is a place for it, and keep the cargo's mass up to date."""
    piece, home, expected = deck.pieces[number], place_of(arriving, number), expected_place(arriving, planned, number)
    add_mass(mass, -piece.kg, expected)
    place = best_place(deck, number, stop, mass, home, _is_open(deck, number, home))
    add_mass(mass, piece.kg, expected if place.x1 == NOWHERE else place)
    if place.x1 == NOWHERE:
        return False
    if deck.search.fragile:
        can_bear(deck, place, piece)
    _set_down(deck, number, place)
    piece.rerouted, deck.stowage[UNTIL, number] = True, piece.stop
    return True


@lean_kernel
def undo_idle_lifts(deck: Deck, arriving: Stowage) -> None:
    """A piece that is back in its old place, and was in nobody's way, need not have been lifted."""
    stowage, again = deck.stowage, True
    while again:
        again = False
        for number in range(deck.search.piece_count):
            if stowage[MARK, number] != LIFTED or deck.pieces[number].forced:
                continue
            if same_place(stowage, arriving, number) and not _shuts_in_a_lift(deck, arriving, number):
                stowage[MARK, number], again = UNTOUCHED, True


@lean_kernel
def _shuts_in_a_lift(deck: Deck, arriving: Stowage, number: int) -> bool:
    for stowage in (arriving, deck.stowage):
        for hit in range(shut_in(deck.search, stowage, place_of(stowage, number), deck.hits)):
            if deck.hits[hit] != number and LIFTED <= deck.stowage[MARK, deck.hits[hit]] <= GONE:
                return True
    return False


@lean_kernel
def _is_open(deck: Deck, number: int, place: Cuboid) -> bool:
    """Whether the place is empty, within reach and able to carry the piece."""
    search, stowage = deck.search, deck.stowage
    if place.x1 == NOWHERE:
        return False
    for hit in range(in_the_way(search, stowage, place, deck.hits)):
        other = deck.hits[hit]
        overlaps = stowage[X0, other] < place.x1 - TOLERANCE and stowage[Z0, other] < place.z1 - TOLERANCE
        overlaps &= stowage[Y0, other] < place.y1 - TOLERANCE and stowage[Y1, other] > place.y0 + TOLERANCE
        if overlaps or stowage[MARK, other] == UNTOUCHED:
            return False
    if not is_supported(search, stowage, place, deck.hits):
        return False
    return not search.fragile or can_bear(deck, place, deck.pieces[number])


@lean_kernel
def _set_down(deck: Deck, number: int, place: Cuboid) -> None:
    """`can_bear` must have been asked about this place last."""
    put(deck.stowage, number, place, LIFTED)
    if deck.search.fragile:
        accept_load(deck)


@lean_kernel
def _weigh_cargo(deck: Deck, arriving: Stowage, planned: Stowage, mass: Record) -> None:
    """The mass of the cargo, with the pieces in hand about where they will be."""
    mass.kg = mass.moment_x = mass.moment_y = 0.0
    for number in range(deck.search.piece_count):
        piece, mark = deck.pieces[number], deck.stowage[MARK, number]
        if mark <= LIFTED:
            add_mass(mass, piece.kg, place_of(deck.stowage, number))
        elif mark == IN_HAND and not piece.dropped:
            add_mass(mass, piece.kg, expected_place(arriving, planned, number))
    deck.search.work += deck.search.piece_count // 2


@lean_kernel
def _rank_hand(deck: Deck, count: int) -> None:
    """Large, heavy and late pieces choose first, in a mix that varies from trial to trial."""
    search = deck.search
    by_weight, by_stop, by_chance = chance(search) * 1.2, chance(search), chance(search) * 1.5
    for position in range(count):
        piece = deck.pieces[deck.hand[position]]
        size = (1 - by_weight) * math.log(piece.volume) + by_weight * math.log(piece.kg + 1e-3)
        lateness = 2 * by_stop * piece.stop / len(deck.prices)
        piece.rank = -(size + lateness + by_chance * chance(search) + 2 * piece.floor_only)
    _sort_hand(deck, count)


@lean_kernel
def _sort_hand(deck: Deck, count: int) -> None:
    hand = deck.hand
    deck.search.work += count + count * count // 16
    for last in range(1, count):
        number, position = hand[last], last
        while position and deck.pieces[hand[position - 1]].rank > deck.pieces[number].rank:
            hand[position] = hand[position - 1]
            position -= 1
        hand[position] = number


@lean_kernel
def _measure_hand(deck: Deck, count: int) -> None:
    search = deck.search
    search.least_side, search.least_height, search.least_base, search.longest_side = FAR, FAR, math.inf, 0
    for position in range(count):
        piece = deck.pieces[deck.hand[position]]
        for turn in range(piece.turn_count):
            dx, dy, dz = piece.turns[turn, 0], piece.turns[turn, 1], piece.turns[turn, 2]
            search.least_side, search.longest_side = min(search.least_side, dx), max(search.longest_side, dx)
            search.least_height, search.least_base = min(search.least_height, dz), min(search.least_base, 1.0 * dx * dy)
