"""Kernels of the search. A move empties a few trucks, wholly or in part, may send them elsewhere, and fills them."""

from __future__ import annotations

import math
from typing import Any

from twin.optimise.assignment.auto.cargo import burden, fill, keep, undo, unload
from twin.optimise.assignment.auto.snug import fill_snugly
from twin.optimise.assignment.auto.state import BY_WORTH, MOST_TOUCHED, ORDERS, State
from twin.optimise.assignment.instance import IDLE
from twin.optimise.assignment.kernels import chance
from twin.optimise.jit import kernel, lean_kernel

NOBODY = -1
WORK_PER_MOVE = 60
WORK_PER_SHIFT = 5
SNUG_NODES = 150
# How often a move does each of these.
SECOND_BASE = 0.3
EXTRA_TRIP = 0.5
EMPTY_WHOLLY = 0.25
SNUG = 0.4
STAND_IN = 0.8


@kernel
def advance(state: State, openings: Any, work: int, heat: float, fleet_share: float) -> None:
    """Try the openings, which are rows of truck, base and order; then anneal until `totals.work` reaches `work`."""
    totals = state.totals[0]
    row = 0
    while row < len(openings) or totals.work < work:
        totals.touched = totals.logged = 0
        value = totals.value
        if row < len(openings):
            gain = _open(state, openings[row, 0], openings[row, 1], openings[row, 2])
            row += 1
        else:
            gain = _shake(state, fleet_share)
            _refill(state)
        for index in range(totals.touched):
            gain -= burden(state, state.touched[index])
        if gain + (totals.value - value) >= heat * math.log(1 - chance(totals)) or totals.deal_nodes:
            keep(state)
        else:
            undo(state)
            totals.value = value
        totals.work += WORK_PER_MOVE + WORK_PER_SHIFT * totals.logged


@lean_kernel
def _touch(state: State, truck: int, share: float, base: int) -> float:
    """Join a truck to the move, unload a share of it and send it to the base. Returns the burden that it had."""
    totals, hold = state.totals[0], state.trucks[truck]
    if truck == NOBODY or hold.touched or totals.touched == MOST_TOUCHED:
        return 0.0
    state.touched[totals.touched] = truck
    totals.touched += 1
    before = burden(state, truck)
    if hold.items:
        unload(state, truck, share if base == hold.base else 1.0)
    hold.touched, hold.base = True, base
    return before


@lean_kernel
def _open(state: State, truck: int, base: int, order: int) -> float:
    """Fill an idle truck at the base, or top up one that is there."""
    if state.trucks[truck].base != IDLE and state.trucks[truck].base != base:
        return 0.0
    before = _touch(state, truck, 0.0, base)
    if state.totals[0].deal_nodes:
        fill_snugly(state, truck, order, state.totals[0].deal_nodes)
    else:
        fill(state, truck, order)
    return before


@lean_kernel
def _shake(state: State, fleet_share: float) -> float:
    """Unload two or three trips at one base or two, from a few items to all; or change the fleet and unload fewer."""
    totals = state.totals[0]
    base = other = state.pairs[int(len(state.pairs) * chance(totals)), 0]
    if chance(totals) < SECOND_BASE:
        other = state.pairs[int(len(state.pairs) * chance(totals)), 0]
    before, trips = 0.0, 2
    if chance(totals) < fleet_share:
        before, trips = _change_fleet(state, base, other), int(2 * chance(totals))
    shallowness = 0.0 if chance(totals) < EMPTY_WHOLLY else math.sqrt(chance(totals))
    for number in range(trips + (chance(totals) < EXTRA_TRIP)):
        place = other if (number + totals.touched) % 3 == 2 else base
        truck = _any_trip(state, place)
        before += _touch(state, truck, (1 + state.trucks[truck].items / 2) ** -shallowness, place)
    return before


@lean_kernel
def _change_fleet(state: State, base: int, other: int) -> float:
    """Begin some trips and end some. A truck that is taken from another base may get a stand-in there."""
    totals = state.totals[0]
    before, ended = 0.0, _few(totals)
    for _ in range(_few(totals)):
        truck = _any_candidate(state, base)
        left = state.trucks[truck].base
        before += _touch(state, truck, 1.0, base)
        if left != IDLE and left != base and chance(totals) < STAND_IN:
            stand_in = _any_trip(state, base) if ended > 0 else _any_candidate(state, left)
            if stand_in != NOBODY and state.cost[stand_in, left] < math.inf:
                before += _touch(state, stand_in, 1.0, left)
                ended -= 1
    for number in range(ended):
        before += _touch(state, _any_trip(state, base if number else other), 1.0, IDLE)
    return before


@lean_kernel
def _refill(state: State) -> None:
    """Fill the trucks in turn, snugly or in any order. Then each takes the most valuable of what is left."""
    totals = state.totals[0]
    count = totals.touched
    first, snug = int(count * chance(totals)), chance(totals) < SNUG
    for turn in range(2 * count):
        truck = state.touched[(first + turn) % count]
        if state.trucks[truck].base == IDLE:
            continue
        if snug and turn < count - 1:
            fill_snugly(state, truck, BY_WORTH + int(chance(totals) * (ORDERS - BY_WORTH)), SNUG_NODES)
        else:
            fill(state, truck, int(chance(totals) * (ORDERS if turn + chance(totals) < count - 0.5 else BY_WORTH)))


@lean_kernel
def _few(totals: Any) -> int:
    """Mostly 1, sometimes 0 or 2."""
    return int(0.75 + 1.5 * chance(totals))


@lean_kernel
def _any_trip(state: State, base: int) -> int:
    trips = state.bases[base].trips
    return int(state.trips[base, int(trips * chance(state.totals[0]))]) if trips else NOBODY


@lean_kernel
def _any_candidate(state: State, base: int) -> int:
    """A truck that could go to the base and, if a few tries find one, that does not go there yet."""
    first, count = state.bases[base].pair, state.bases[base].pair_end - state.bases[base].pair
    for _ in range(4):
        truck = state.pairs[first + int(count * chance(state.totals[0])), 1]
        if state.trucks[truck].base != base:
            break
    return int(truck)
