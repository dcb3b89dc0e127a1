"""One trial: change a stop, drive the rest of the trip as planned as far as that still works, and keep it or not."""

from __future__ import annotations

from twin.optimise.balance.auto.chance import chance, pick
from twin.optimise.balance.auto.geometry import copy_stowage, place_of
from twin.optimise.balance.auto.moves import (
    NONE,
    leave_behind,
    lift_another,
    lift_counterpart,
    spare_a_piece,
    take_along,
    unsettle,
)
from twin.optimise.balance.auto.placing import lifts_caused
from twin.optimise.balance.auto.restowing import find_places, put_back_as_planned, undo_idle_lifts
from twin.optimise.balance.auto.state import GONE, IN_HAND, LIFTED, MARK, UNTIL, Deck, Record, Stowage, Trip
from twin.optimise.balance.auto.statics import add_mass, how_far_off, look_ahead
from twin.optimise.balance.auto.unloading import deliver, lift_as_planned, lift_cost
from twin.optimise.jit import lean_kernel

REPLAY, RESTOW_ALL, RESTOW, LIFT, SPARE, EXCHANGE, SWAP, TAKE_ALONG, LEAVE, LEAVE_ANOTHER = range(10)
"""The moves: change nothing; find new places for all pieces in hand, or a few; lift one more, one fewer, or both; have
two change places; and, at the depot, leave one order fewer, one more, or both."""
HOPE = 1.5
"""How many lifts a trial may be behind, in the hope that later stops make up for them."""
FINE = 0.1
"""Added to any distance from the diagrams, so that the last little bit is worth mending."""


@lean_kernel
def try_move(deck: Deck, current: Trip, trial: Trip, move: int, leg: int, allowance: float) -> bool:
    """Make the move for the sake of a leg, and keep it if the plan's cost rises by no more than the allowance."""
    search = deck.search
    first = 0 if move >= TAKE_ALONG else leg
    _draw_style(deck, leg)
    hope = 0.0
    for later in range(first, search.horizon):
        hope += _penalty(deck, current.legs[later], later)
    for stop in range(first, search.horizon):
        arriving, planned = (current if stop == first else trial).stowages[stop], current.stowages[stop + 1]
        if deliver(deck, arriving, planned, stop):
            _lift(deck, current, arriving, move if stop == first else REPLAY, stop, leg)
        allowance += leg_cost(deck, current.legs[stop], stop)
        hope -= _penalty(deck, current.legs[stop], stop)
        room = allowance + (hope + HOPE if stop + 1 < search.horizon else 0.0)
        if not _restow(deck, arriving, planned, stop, trial.legs[stop], room):
            return False
        allowance -= leg_cost(deck, trial.legs[stop], stop)
        copy_stowage(deck.stowage, trial.stowages[stop + 1])
        if stop + 1 == search.horizon or _same_stowage(deck.stowage, planned):
            if allowance >= 0:
                _keep(deck, current, trial, first, stop)
            break
    return allowance >= 0


@lean_kernel
def leg_cost(deck: Deck, leg: Record, number: int) -> float:
    outlook = leg.outlook if number + 1 == deck.search.horizon else 0.0
    return float(leg.handling + deck.search.left_cost * leg.left + outlook + _penalty(deck, leg, number))


@lean_kernel
def _penalty(deck: Deck, leg: Record, number: int) -> float:
    off = leg.off + FINE if leg.off > 0 else 0.0
    return float(deck.prices[number].off * (off + leg.stranded) + 2 * deck.search.left_cost * leg.stranded)


@lean_kernel
def _draw_style(deck: Deck, leg: int) -> None:
    search = deck.search
    search.trials += 1
    search.greed = 1 / max(1.0, deck.prices[leg].off)
    search.snugness = 1.3 * chance(search) ** 2
    search.homesickness = 0.3 * chance(search)
    search.noise = 0.4 * chance(search) ** 2
    for number in range(search.piece_count):
        deck.pieces[number].rerouted = False


@lean_kernel
def _lift(deck: Deck, current: Trip, arriving: Stowage, move: int, stop: int, leg: int) -> None:
    search, planned = deck.search, current.stowages[stop + 1]
    if move in (SPARE, EXCHANGE):
        spare_a_piece(deck, arriving, planned)
    lift_as_planned(deck, arriving, planned, stop)
    near = NONE
    if move in (TAKE_ALONG, LEAVE_ANOTHER):
        take_along(deck)
    if move in (LEAVE, LEAVE_ANOTHER):
        near = leave_behind(deck, current, leg)
    if move in (LIFT, EXCHANGE, SWAP) or (move == TAKE_ALONG and chance(search) < 0.5):
        near = lift_another(deck, arriving, planned, stop, move == SWAP)
    if move == SWAP and near != NONE:
        near = lift_counterpart(deck, arriving, planned, stop, near)
    if move == RESTOW_ALL:
        for number in range(search.piece_count):
            deck.pieces[number].afresh = True
    elif move != REPLAY:
        count = 1 + pick(search, 6) if move == RESTOW else pick(search, 3)
        unsettle(deck, planned, count, near)


@lean_kernel
def _restow(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, leg: Record, room: float) -> bool:
    """Finish the stop and fill in its leg. False, as early as that shows, if the leg would cost more than `room`."""
    in_hand = 0.0
    for number in range(deck.search.piece_count):
        in_hand += (deck.stowage[MARK, number] == IN_HAND) * lift_cost(deck, number, stop)
    if in_hand > room + 1:
        return False
    if in_hand:
        homeless = put_back_as_planned(deck, planned)
        if homeless:
            find_places(deck, arriving, planned, stop, homeless, leg)
        undo_idle_lifts(deck, arriving)
    _count_leg(deck, stop, leg)
    leg.outlook = _outlook(deck, stop) if stop + 1 == deck.search.horizon < len(deck.prices) else 0.0
    return leg_cost(deck, leg, stop) <= room


@lean_kernel
def _count_leg(deck: Deck, stop: int, leg: Record) -> None:
    search, stowage = deck.search, deck.stowage
    leg.kg = leg.moment_x = leg.moment_y = leg.handling = 0.0
    leg.handled = leg.left = leg.stranded = aboard = 0
    for number in range(search.piece_count):
        mark = stowage[MARK, number]
        if mark <= LIFTED:
            add_mass(leg, deck.pieces[number].kg, place_of(stowage, number))
            leg.handled += mark == LIFTED
            leg.handling += (mark == LIFTED) * lift_cost(deck, number, stop)
            aboard += 1
        elif mark == IN_HAND and stop == 0 and _may_stay_behind(search, deck.pieces[number]):
            stowage[MARK, number] = GONE
            leg.left += 1
        elif mark == IN_HAND:
            leg.stranded += 1
    leg.off = how_far_off(search, leg.kg, leg.moment_x, leg.moment_y, 0.0) if aboard else 0.0
    search.work += 20 + search.piece_count


@lean_kernel
def _may_stay_behind(search: Record, piece: Record) -> bool:
    """A piece of a larger order stays only if the whole order was dropped."""
    alone = piece.order >= search.piece_count
    return bool(not search.on_route and not piece.must_go and (piece.dropped or alone))


@lean_kernel
def _outlook(deck: Deck, stop: int) -> float:
    """A guess at what the stowage will cost on the legs that are not planned yet."""
    cost = 0.4 * look_ahead(deck, deck.stowage, stop)
    for number in range(deck.search.piece_count):
        if deck.stowage[MARK, number] == LIFTED:
            cost += 0.7 * lifts_caused(deck, place_of(deck.stowage, number), deck.pieces[number].stop)
    return float(cost)


@lean_kernel
def _same_stowage(one: Stowage, other: Stowage) -> bool:
    differences = 0
    for row in range(MARK):
        for column in range(one.shape[1]):
            differences |= one[row, column] ^ other[row, column]
    for column in range(one.shape[1]):
        differences |= (one[MARK, column] == GONE) != (other[MARK, column] == GONE)
    return differences == 0


@lean_kernel
def _keep(deck: Deck, current: Trip, trial: Trip, first: int, last: int) -> None:
    stowages = current.stowages
    for stop in range(first, last + 1):
        copy_stowage(trial.stowages[stop + 1], stowages[stop + 1])
        current.legs[stop] = trial.legs[stop]
    for stop in range(last, -1, -1):
        for number in range(deck.search.piece_count):
            until = deck.pieces[number].stop
            if stop + 1 < deck.search.horizon:
                lifted = stowages[stop + 2, MARK, number] == LIFTED
                until = stop + 1 if lifted else stowages[stop + 2, UNTIL, number]
            stowages[stop + 1, UNTIL, number] = until
    deck.search.work += (last + 1) * deck.search.piece_count // 3
