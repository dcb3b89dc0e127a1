"""The search: plan stop by stop, then anneal the whole trip. Legs may be illegal on the way, at a price that adapts."""

from __future__ import annotations

import math

from twin.optimise.balance.auto.compiled import chance, lean_kernel
from twin.optimise.balance.auto.geometry import copy_stowage
from twin.optimise.balance.auto.state import LIFTED, MARK, UNTIL, UNTOUCHED, Deck, Record, Trip
from twin.optimise.balance.auto.trials import (
    EXCHANGE,
    LEAVE,
    LEAVE_ANOTHER,
    LIFT,
    REPLAY,
    RESTOW,
    RESTOW_ALL,
    SPARE,
    TAKE_ALONG,
    try_move,
)
from twin.optimise.jit import kernel

HIGHEST_PRICE = 1e6


@kernel
def advance(deck: Deck, current: Trip, trial: Trip, best: Trip, patience: int, until_work: int) -> None:
    """Search until the work counter reads `until_work`, or the best plan meets the bound.

    While the trip is not planned to its end, a leg that stays illegal for `patience` trials sheds cargo.
    """
    search = deck.search
    while search.work < until_work and (search.best_fault > 0 or search.best_cost > search.bound):
        if search.horizon < len(current.legs) or search.settling:
            move, leg, allowance = _opening_move(deck, current, patience)
        else:
            move, leg, allowance = _annealing_move(deck, current)
        kept = try_move(deck, current, trial, move, leg, allowance)
        if kept and search.horizon == len(current.legs):
            _note_if_best(search, current, best)


@lean_kernel
def _is_faulty(leg: Record) -> bool:
    return bool(leg.off > 0 or leg.stranded > 0)


@lean_kernel
def _opening_move(deck: Deck, current: Trip, patience: int) -> tuple[int, int, float]:
    """Mend the last leg that is planned, or else plan one more."""
    search, last = deck.search, deck.search.horizon - 1
    tried = search.trials - search.trials_before_leg
    if last >= 0:
        leg = current.legs[last]
        if tried == 1 and leg.handled + leg.stranded and (leg.outlook > 0 or _is_faulty(leg)):
            return RESTOW_ALL, last, 0.0
        if _is_faulty(leg) and tried < (2 if search.on_route else 6) * patience:
            deck.prices[last].off = min(HIGHEST_PRICE, deck.prices[last].off * (1 + search.tune[21] / patience))
            if not search.on_route and (leg.kg > search.payload_kg or (tried > patience and chance(search) < 0.2)):
                return LEAVE, last, 0.0
            return (LIFT if chance(search) < 0.6 else RESTOW), last, 0.0
        deck.prices[last].off = min(deck.prices[last].off, search.tune[22])
    if search.horizon == len(current.legs):
        search.settling = False
        return _annealing_move(deck, current)
    _extend(deck, current)
    return REPLAY, last + 1, math.inf


@lean_kernel
def _extend(deck: Deck, current: Trip) -> None:
    """Add a leg on which, until the next trial, nothing has changed."""
    search = deck.search
    stowage = current.stowages[search.horizon + 1]
    copy_stowage(current.stowages[search.horizon], stowage)
    for number in range(search.piece_count):
        stowage[UNTIL, number] = deck.pieces[number].stop
        if stowage[MARK, number] == LIFTED:
            stowage[MARK, number] = UNTOUCHED
    search.horizon += 1
    search.trials_before_leg, search.settling = search.trials, True


@lean_kernel
def _annealing_move(deck: Deck, current: Trip) -> tuple[int, int, float]:
    search = deck.search
    _adapt_prices(deck, current)
    leg, draw = _choose_leg(deck, current), chance(search)
    allowance = -search.temperature * math.log(1 - chance(search))
    if not search.on_route:
        faulty, left = _is_faulty(current.legs[leg]), current.legs[0].left > 0
        dear = current.legs[leg].stranded > 0 or deck.prices[leg].off * (current.legs[leg].off + 0.2) > search.left_cost / 2
        if faulty and dear and chance(search) < 0.1:
            return LEAVE, leg, allowance
        if left and leg == 0 and chance(search) < search.tune[23]:
            return (TAKE_ALONG if draw < 0.5 else LEAVE_ANOTHER), leg, allowance
    if draw < search.tune[24]:
        return RESTOW, leg, allowance
    if draw < search.tune[24] + search.tune[25]:
        return EXCHANGE, leg, allowance
    return (LIFT if chance(search) < (0.7 if _is_faulty(current.legs[leg]) else 0.3) else SPARE), leg, allowance


@lean_kernel
def _choose_leg(deck: Deck, current: Trip) -> int:
    """Mostly a leg with much handling or a fault, and sometimes one before it, where the cause may lie."""
    search, chosen, total = deck.search, 0, 0.0
    for number in range(len(current.legs)):
        leg = current.legs[number]
        weight = leg.handled + 5.0 * leg.left + search.tune[26] * _is_faulty(leg) + 1e-9
        total += weight
        if chance(search) * total < weight:
            chosen = number
    if chance(search) < search.tune[27]:
        chosen -= 1 + int(chosen * chance(search) ** 2)
    search.work += 2 * len(current.legs)
    return max(0, chosen)


@lean_kernel
def _adapt_prices(deck: Deck, current: Trip) -> None:
    """A faulty leg grows dearer. Prices fall mainly while the whole trip is legal, so that it often is."""
    search, faults = deck.search, 0
    for number in range(len(current.legs)):
        faults += _is_faulty(current.legs[number])
    fall = search.pace * search.tune[28] * (search.tune[29] if faults else 1.0)
    for number in range(len(current.legs)):
        price = deck.prices[number]
        price.off *= 1 + search.pace if _is_faulty(current.legs[number]) else 1 - fall
        price.off = min(HIGHEST_PRICE, max(search.tune[30], price.off))


@lean_kernel
def _note_if_best(search: Record, current: Trip, best: Trip) -> None:
    fault, cost = 0.0, 0.0
    for number in range(len(current.legs)):
        leg = current.legs[number]
        fault += leg.off + HIGHEST_PRICE * leg.stranded
        cost += leg.handled + search.left_cost * leg.left
    if fault < search.best_fault or (fault == search.best_fault and cost < search.best_cost):
        search.best_fault, search.best_cost = fault, cost
        for number in range(len(current.legs)):
            copy_stowage(current.stowages[number + 1], best.stowages[number + 1])
            best.legs[number] = current.legs[number]
