"""What each piece bears. Loads add up, so a new piece only needs its own weight passed down."""

from __future__ import annotations

from twin.optimise.balance.auto.geometry import area_on, carriers, place_of, shared_area
from twin.optimise.balance.auto.state import Cuboid, Deck, Record
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE_KG, Z0


@lean_kernel
def weigh_stacks(deck: Deck) -> None:
    """Work out what each piece in the hold bears."""
    waiting = 0
    for number in range(deck.search.solid_count):
        piece = deck.pieces[number]
        piece.borne_kg = piece.extra_kg = 0.0
        if deck.stowage[Z0, number] > deck.search.floor and piece.kg > 0:
            piece.passing_kg, deck.queue[waiting] = piece.kg, number
            waiting += 1
    _pass_down(deck, waiting)
    accept_load(deck)


@lean_kernel
def can_bear(deck: Deck, place: Cuboid, piece: Record) -> bool:
    """Whether the stack under the place takes the piece. `accept_load` then makes it so."""
    if not piece.fragile and place.z0 > deck.search.floor:
        for hit in range(carriers(deck.search, deck.stowage, place, deck.hits)):
            if deck.hits[hit] < deck.search.piece_count and deck.pieces[deck.hits[hit]].fragile:
                return False
    for number in range(deck.search.solid_count):
        deck.pieces[number].extra_kg = 0.0
    return _pass_down(deck, _share_out(deck, place, piece.kg, 0))


@lean_kernel
def accept_load(deck: Deck) -> None:
    for number in range(deck.search.solid_count):
        deck.pieces[number].borne_kg += deck.pieces[number].extra_kg


@lean_kernel
def _pass_down(deck: Deck, waiting: int) -> bool:
    """Empty the queue, highest piece first so that each is visited once, and say whether all limits hold."""
    queue, holds = deck.queue, True
    while waiting:
        highest = 0
        for position in range(1, waiting):
            if deck.stowage[Z0, queue[position]] > deck.stowage[Z0, queue[highest]]:
                highest = position
        deck.search.work += 4 + waiting // 4
        number, queue[highest] = queue[highest], queue[waiting - 1]
        piece = deck.pieces[number]
        holds &= piece.borne_kg + piece.extra_kg <= piece.max_top_kg + TOLERANCE_KG / 2
        passed_kg = piece.passing_kg if number < deck.search.piece_count else 0.0
        waiting = _share_out(deck, place_of(deck.stowage, number), passed_kg, waiting - 1)
        piece.passing_kg = 0.0
    return holds


@lean_kernel
def _share_out(deck: Deck, place: Cuboid, kg: float, waiting: int) -> int:
    """Give each carrier its share of the weight and queue it. Returns the new length of the queue."""
    if place.z0 <= deck.search.floor or kg <= 0:
        return waiting
    count = carriers(deck.search, deck.stowage, place, deck.hits)
    resting = area_on(deck.stowage, place, deck.hits, count)
    for hit in range(count):
        number = deck.hits[hit]
        share_kg = kg * shared_area(place, place_of(deck.stowage, number)) / resting
        if share_kg > 0:
            carrier = deck.pieces[number]
            if carrier.passing_kg == 0:
                deck.queue[waiting] = number
                waiting += 1
            carrier.passing_kg += share_kg
            carrier.extra_kg += share_kg
    return waiting
