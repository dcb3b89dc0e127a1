"""One trial: change a stop, drive the rest of the trip as planned as far as that still works, and keep it or not."""

from __future__ import annotations

from twin.optimise.balance.auto.compiled import chance, lean_kernel, pick  # compiled through twin.optimise.jit
from twin.optimise.balance.auto.geometry import copy_stowage, place_of
from twin.optimise.balance.auto.moves import NONE, leave_behind, lift_another, spare_a_piece, take_along, unsettle
from twin.optimise.balance.auto.placing import lifts_caused
from twin.optimise.balance.auto.restowing import find_places, put_back_as_planned, undo_idle_lifts
from twin.optimise.balance.auto.state import GONE, IN_HAND, LIFTED, MARK, UNTIL, Deck, Record, Stowage, Trip
from twin.optimise.balance.auto.statics import add_mass, how_far_off, look_ahead
from twin.optimise.balance.auto.unloading import deliver, lift_as_planned

REPLAY, RESTOW_ALL, RESTOW, LIFT, SPARE, EXCHANGE, TAKE_ALONG, LEAVE, LEAVE_ANOTHER = range(9)
"""The moves. The last three are made at the depot."""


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
        room = allowance + (hope + search.tune[14] if stop + 1 < search.horizon else 0.0)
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
    return float(leg.handled + deck.search.left_cost * leg.left + outlook + _penalty(deck, leg, number))


@lean_kernel
def _penalty(deck: Deck, leg: Record, number: int) -> float:
    off = leg.off + deck.search.tune[15] if leg.off > 0 else 0.0
    return float(deck.prices[number].off * (off + leg.stranded) + 2 * deck.search.left_cost * leg.stranded)


@lean_kernel
def _draw_style(deck: Deck, leg: int) -> None:
    search = deck.search
    search.trials += 1
    search.greed = 1 / max(1.0, deck.prices[leg].off)
    search.snugness = search.tune[16] * chance(search) ** 2
    search.noise = search.tune[17] * chance(search) ** 2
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
    if move in (LIFT, EXCHANGE) or (move == TAKE_ALONG and chance(search) < 0.5):
        near = lift_another(deck, arriving, stop)
    if move == RESTOW_ALL:
        for number in range(search.piece_count):
            deck.pieces[number].afresh = True
    elif move != REPLAY:
        count = 1 + pick(search, int(search.tune[18])) if move == RESTOW else pick(search, int(search.tune[19]))
        unsettle(deck, planned, count, near)


@lean_kernel
def _restow(deck: Deck, arriving: Stowage, planned: Stowage, stop: int, leg: Record, room: float) -> bool:
    """Finish the stop and fill in its leg. False, as early as that shows, if the leg would cost more than `room`."""
    in_hand = 0
    for number in range(deck.search.piece_count):
        in_hand += deck.stowage[MARK, number] == IN_HAND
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
    leg.kg = leg.moment_x = leg.moment_y = 0.0
    leg.handled = leg.left = leg.stranded = aboard = 0
    for number in range(search.piece_count):
        piece, mark = deck.pieces[number], stowage[MARK, number]
        if mark <= LIFTED:
            add_mass(leg, piece.kg, place_of(stowage, number))
            leg.handled += mark == LIFTED
            aboard += 1
        elif mark == IN_HAND:
            if stop == 0 and not search.on_route and not piece.must_go and (piece.dropped or _travels_alone(deck, number)):
                stowage[MARK, number] = GONE
                leg.left += 1
            else:
                leg.stranded += 1
    leg.off = how_far_off(search, leg.kg, leg.moment_x, leg.moment_y, 0.0) if aboard else 0.0
    search.work += 20 + search.piece_count


@lean_kernel
def _travels_alone(deck: Deck, number: int) -> bool:
    return bool(deck.pieces[number].order >= deck.search.piece_count)


@lean_kernel
def _outlook(deck: Deck, stop: int) -> float:
    """A guess at what the stowage will cost on the legs that are not planned yet."""
    cost = deck.search.tune[20] * look_ahead(deck, deck.stowage, stop)
    for number in range(deck.search.piece_count):
        if deck.stowage[MARK, number] == LIFTED:
            cost += min(1.0, lifts_caused(deck, place_of(deck.stowage, number), deck.pieces[number].stop))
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
