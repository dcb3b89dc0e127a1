"""The search: plan stop by stop, then anneal the whole trip. Legs may be illegal on the way, at a price that adapts."""

from __future__ import annotations

import math

from twin.optimise.balance.auto.chance import chance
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
    SWAP,
    TAKE_ALONG,
    try_move,
)
from twin.optimise.jit import kernel, lean_kernel

LOWEST_PRICE, PRICE_AFTER_OPENING, HIGHEST_PRICE = 0.3, 5.0, 1e6
PATIENCE = 100
"""After so many trials without progress, a new leg that is illegal starts to shed cargo."""
OPENING_PACE = 0.035
PROGRESS = 0.1


@kernel
def advance(deck: Deck, current: Trip, trial: Trip, best: Trip, until_work: int) -> None:
    """Search until the work counter reads `until_work`, or the best plan meets the bound."""
    search = deck.search
    while search.work < until_work and (search.best_fault > 0 or search.best_cost > search.bound):
        if search.horizon < search.goal or search.settling:
            move, leg, allowance = _opening_move(deck, current)
        else:
            move, leg, allowance = _annealing_move(deck, current)
        was_off = current.legs[leg].off
        kept = try_move(deck, current, trial, move, leg, allowance)
        if move < TAKE_ALONG and current.legs[leg].off < was_off - PROGRESS:
            search.trials_before_progress = search.trials
        if kept and search.horizon == search.goal:
            _note_if_best(search, current, best)


@lean_kernel
def _is_faulty(leg: Record) -> bool:
    return bool(leg.off > 0 or leg.stranded > 0)


@lean_kernel
def _opening_move(deck: Deck, current: Trip) -> tuple[int, int, float]:
    """Mend the last leg that is planned, or else plan one more."""
    search, last = deck.search, deck.search.horizon - 1
    stalled = search.trials - max(search.trials_before_leg, search.trials_before_progress)
    if last >= 0:
        leg = current.legs[last]
        if (
            search.trials == search.trials_before_leg + 1
            and leg.handled + leg.stranded
            and (leg.outlook > 0 or _is_faulty(leg))
        ):
            return RESTOW_ALL, last, 0.0
        if _is_faulty(leg) and search.horizon < search.goal and stalled < (2 if search.on_route else 6) * PATIENCE:
            deck.prices[last].off = min(HIGHEST_PRICE, deck.prices[last].off * (1 + OPENING_PACE))
            if not search.on_route and (leg.kg > search.payload_kg or (stalled > PATIENCE and chance(search) < 0.2)):
                return LEAVE, last, 0.0
            return (LIFT if chance(search) < 0.6 else RESTOW), last, 0.0
        deck.prices[last].off = min(deck.prices[last].off, PRICE_AFTER_OPENING)
    if search.horizon == search.goal:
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
    leg = _choose_leg(deck, current)
    return _choose_move(deck, current, leg), leg, -search.temperature * math.log(1 - chance(search))


@lean_kernel
def _choose_move(deck: Deck, current: Trip, leg: int) -> int:
    search, faulty = deck.search, _is_faulty(current.legs[leg])
    if faulty and not search.on_route and _leaving_could_pay(deck, current, leg) and chance(search) < 0.12:
        return LEAVE
    if leg == 0 and current.legs[0].left and chance(search) < 0.3:
        return TAKE_ALONG if chance(search) < 0.5 else LEAVE_ANOTHER
    if chance(search) < (0.3 if leg == 0 else 0.07):  # a full hold has little room for anything but swaps
        return SWAP
    draw = chance(search)
    if draw < 0.57:
        return RESTOW if draw < 0.3 else EXCHANGE
    return LIFT if chance(search) < (0.8 if faulty else 0.35) else SPARE


@lean_kernel
def _leaving_could_pay(deck: Deck, current: Trip, leg: int) -> bool:
    """Whether the leg's fault has grown dear, and a plan that leaves one more piece could still be the best."""
    search, faults = deck.search, current.legs[leg]
    dear = faults.stranded > 0 or deck.prices[leg].off * (faults.off + 0.2) > search.left_cost / 2
    if search.best_fault > 0:
        stalled = search.trials - search.trials_before_progress > PATIENCE // 4
        return bool(dear and (stalled or faults.kg > search.payload_kg))
    return bool(dear and search.best_cost > search.left_cost * (current.legs[0].left + 1))


@lean_kernel
def _choose_leg(deck: Deck, current: Trip) -> int:
    """Mostly a leg with much handling or a fault, and sometimes one before it, where the cause may lie."""
    search, chosen, total = deck.search, 0, 0.0
    for number in range(search.horizon):
        leg = current.legs[number]
        weight = (leg.handled + 5.0 * leg.left) * (0.3 if number == 0 else 1.0) + 15 * _is_faulty(leg) + 1e-9
        total += weight
        if chance(search) * total < weight:
            chosen = number
    if chance(search) < 0.07:
        chosen -= 1 + int(chosen * chance(search) ** 2)
    search.work += 2 * len(current.legs)
    return max(0, chosen)


@lean_kernel
def _adapt_prices(deck: Deck, current: Trip) -> None:
    """A faulty leg grows dearer. Prices fall mainly while the whole trip is legal, so that it often is."""
    search, faults = deck.search, 0
    for number in range(search.horizon):
        faults += _is_faulty(current.legs[number])
    fall = search.pace * (0.4 if faults else 1.4)
    for number in range(search.horizon):
        price = deck.prices[number]
        price.off *= 1 + search.pace if _is_faulty(current.legs[number]) else 1 - fall
        price.off = min(HIGHEST_PRICE, max(LOWEST_PRICE, price.off))


@lean_kernel
def _note_if_best(search: Record, current: Trip, best: Trip) -> None:
    fault, cost = 0.0, 0.0
    for number in range(search.horizon):
        leg = current.legs[number]
        fault += leg.off + HIGHEST_PRICE * leg.stranded
        cost += leg.handled + search.left_cost * leg.left + leg.outlook * (number + 1 == search.horizon)
    if fault < search.best_fault or (fault == search.best_fault and cost < search.best_cost):
        search.best_fault, search.best_cost = fault, cost
        for number in range(search.horizon):
            copy_stowage(current.stowages[number + 1], best.stowages[number + 1])
            best.legs[number] = current.legs[number]
