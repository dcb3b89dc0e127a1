"""The first half of a stop: what comes off, and what is lifted."""

from __future__ import annotations

from twin.optimise.balance.auto.chance import chance
from twin.optimise.balance.auto.geometry import copy_stowage, in_the_way, place_of, take_out
from twin.optimise.balance.auto.state import GONE, IN_HAND, LIFTED, MARK, UNTIL, UNTOUCHED, Deck, Stowage
from twin.optimise.jit import lean_kernel

TRUST = 0.9
"""How often a piece with a new place is spared the lifts that the current plan has for it later on."""


@lean_kernel
def deliver(deck: Deck, arriving: Stowage, planned: Stowage, stop: int) -> bool:
    """Take off the stop's pieces, with their blockers in hand. False if the truck has no reason to stop here."""
    stowage, waiting = deck.stowage, 0
    copy_stowage(arriving, stowage)
    for number in range(deck.search.piece_count):
        piece = deck.pieces[number]
        piece.spared = piece.afresh = piece.dropped = False
        stowage[UNTIL, number] = planned[UNTIL, number]
        if stowage[MARK, number] == LIFTED:
            stowage[MARK, number] = UNTOUCHED
        if piece.stop == stop and stowage[MARK, number] != GONE:
            take_out(stowage, number, GONE)
            deck.queue[waiting] = number
            waiting += 1
    _lift_blockers(deck, arriving, waiting)
    for number in range(deck.search.piece_count):
        deck.pieces[number].forced = stowage[MARK, number] == IN_HAND
    deck.search.work += 20 + deck.search.piece_count
    return waiting > 0 or stop == 0


@lean_kernel
def lift_as_planned(deck: Deck, arriving: Stowage, planned: Stowage, stop: int) -> None:
    """Lift what the current plan lifts here, except pieces that this trial spares or has already moved."""
    for number in range(deck.search.piece_count):
        piece, mark = deck.pieces[number], planned[MARK, number]
        wanted = LIFTED <= mark <= IN_HAND or (mark == GONE and stop == 0)
        if wanted and not piece.spared and not (piece.rerouted and chance(deck.search) < TRUST):
            lift(deck, arriving, number)
            piece.dropped = mark == GONE


@lean_kernel
def lift(deck: Deck, arriving: Stowage, number: int) -> None:
    """Take a piece in hand, with all that is in its way."""
    if deck.stowage[MARK, number] == UNTOUCHED:
        take_out(deck.stowage, number, IN_HAND)
        deck.queue[0] = number
        _lift_blockers(deck, arriving, 1)


@lean_kernel
def _lift_blockers(deck: Deck, arriving: Stowage, waiting: int) -> None:
    while waiting:
        waiting -= 1
        if arriving[MARK, deck.queue[waiting]] == IN_HAND:
            continue
        for hit in range(in_the_way(deck.search, deck.stowage, place_of(arriving, deck.queue[waiting]), deck.hits)):
            blocker = deck.hits[hit]
            if deck.stowage[MARK, blocker] == UNTOUCHED:
                take_out(deck.stowage, blocker, IN_HAND)
                deck.queue[waiting] = blocker
                waiting += 1


@lean_kernel
def lift_cost(deck: Deck, number: int, stop: int) -> float:
    return float(deck.pieces[number].depot_lift if stop == 0 else 1.0)


@lean_kernel
def cost_to_reach(deck: Deck, arriving: Stowage, number: int, stop: int) -> float:
    """Of lifting the piece and what is directly in its way."""
    cost = 0.0
    if deck.stowage[MARK, number] == UNTOUCHED:
        for hit in range(in_the_way(deck.search, deck.stowage, place_of(arriving, number), deck.hits)):
            cost += lift_cost(deck, deck.hits[hit], stop)
    return cost
