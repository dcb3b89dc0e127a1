"""Kernels of the search. A move empties a few trucks, wholly or in part, may send them elsewhere, and fills them."""

from __future__ import annotations

import math
from typing import Any

from twin.optimise.assignment.auto.cargo import burden, fill, keep, undo, unload
from twin.optimise.assignment.auto.state import BY_WORTH, MOST_TOUCHED, ORDERS, State
from twin.optimise.assignment.instance import IDLE
from twin.optimise.assignment.kernels import chance, lean_kernel
from twin.optimise.jit import kernel

WORK_PER_MOVE = 30
WORK_PER_SHIFT = 4
NOBODY = -1


@kernel
def advance(state: State, openings: Any, work: int, heat: float, fleet_share: float) -> None:
    """Try the openings, which are rows of truck, base and order; then anneal until `totals.work` reaches `work`."""
    totals = state.totals[0]
    row = 0
    while row < len(openings) or totals.work < work:
        totals.touched = totals.logged = 0
        value = totals.value
        if row < len(openings):
            before = _open(state, openings[row, 0], openings[row, 1], openings[row, 2])
            row += 1
        else:
            before = _shake(state, fleet_share)
            _refill(state)
        gain = totals.value - value + before
        for index in range(totals.touched):
            gain -= burden(state, state.touched[index])
        if gain >= heat * math.log(1 - chance(state.totals[0])):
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
    fill(state, truck, order, 0.0)
    return before


@lean_kernel
def _shake(state: State, fleet_share: float) -> float:
    base = other = _any_base(state)
    if chance(state.totals[0]) < 0.3:
        other = _any_base(state)
    before, reloads = 0.0, 2
    if chance(state.totals[0]) < fleet_share:
        before, reloads = _change_fleet(state, base, other), int(2 * chance(state.totals[0]))
    share = 1.0 if chance(state.totals[0]) < 0.2 else 0.7 * chance(state.totals[0]) ** 2 + 0.02
    for number in range(reloads + (chance(state.totals[0]) < 0.3)):
        place = other if (number + state.totals[0].touched) % 3 == 2 else base
        before += _touch(state, _any_trip(state, place), share, place)
    return before


@lean_kernel
def _change_fleet(state: State, base: int, other: int) -> float:
    """End up to two trips, and begin up to two. A truck that is taken from another base gets a stand-in there."""
    before, freed, idle = 0.0, NOBODY, state.totals[0].touched + IDLE
    ended = int(0.8 + 1.4 * chance(state.totals[0]))
    for number in range(int(0.8 + 1.4 * chance(state.totals[0]))):
        truck = _any_candidate(state, base)
        left = state.trucks[truck].base
        before += _touch(state, truck, 1.0, base)
        if left != IDLE and left != base and number == 0:
            freed = _any_trip(state, base) if ended else _any_candidate(state, left)
            if freed != NOBODY and state.cost[freed, left] < math.inf and chance(state.totals[0]) < 0.8:
                before += _touch(state, freed, 1.0, left)
                ended -= 1
    for number in range(ended):
        before += _touch(state, _any_trip(state, base if number else other), 1.0, idle)
    return before


@lean_kernel
def _refill(state: State) -> None:
    """All the trucks but the last aim at a tight fit. Then each takes the most valuable of what is left."""
    count = state.totals[0].touched
    first, hesitation = int(count * chance(state.totals[0])), 0.3 * chance(state.totals[0])
    for turn in range(2 * count):
        truck = state.touched[(first + turn) % count]
        if state.trucks[truck].base != IDLE:
            order = int(chance(state.totals[0]) * (ORDERS if turn < count else BY_WORTH))
            if turn < count:
                fill(state, truck, order, hesitation)
            else:
                fill(state, truck, order, 0.0)


@lean_kernel
def _any_base(state: State) -> int:
    return int(state.pairs[int(len(state.pairs) * chance(state.totals[0])), 0])


@lean_kernel
def _any_trip(state: State, base: int) -> int:
    trips = state.bases[base].trips
    return int(state.trips[base, int(trips * chance(state.totals[0]))]) if trips else NOBODY


@lean_kernel
def _any_candidate(state: State, base: int) -> int:
    """A truck that could go to the base, and if a few tries find one, that does not go there yet."""
    first, count = state.bases[base].pair, state.bases[base].pair_end - state.bases[base].pair
    for _ in range(4):
        truck = state.pairs[first + int(count * chance(state.totals[0])), 1]
        if state.trucks[truck].base != base:
            break
    return int(truck)
