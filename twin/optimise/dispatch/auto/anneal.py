"""The search: ruin, recreate, and only if the plan would be accepted ask whether its changed trips load."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.clock import key_of, retime
from twin.optimise.dispatch.auto.dice import below, mixed, uniform
from twin.optimise.dispatch.auto.memory import give_load, is_asked_about, is_written_off, loads, slot_of
from twin.optimise.dispatch.auto.recreate import insert, may_load, sort_pending
from twin.optimise.dispatch.auto.ruin import reverse, ruin, set_aside
from twin.optimise.dispatch.auto.tables import LONGEST_COLUMN, NONE, ROUNDING, Array, Bay, Desk, Fleet, Record
from twin.optimise.jit import kernel, lean_kernel

ANNEAL, FILL, ADOPT, STOW = range(4)
_NEAR_MISS, _WORTH_TURNING = 0.06, 0.1
"""Shares of the hold that stick out: below them the thorough packer is asked, and the trip is tried backwards."""
_IMPATIENCE = 1.02
"""The factor by which a stop's worth grows each time that it stays out."""


@kernel
def run(fleet: Fleet, desk: Desk, bay: Bay, states: Array, packers: Array, job: int, number: int) -> bool:
    """Every job has this one way in, so that the kernels beneath are optimised once.

    ANNEAL moves until the work is done. FILL offers every unserved stop, in the order of rule `number`. ADOPT makes
    the best plan the present one. STOW asks whether trip `number` loads.
    """
    state, packer = states[0], packers[0]
    if job == ADOPT:
        _adopt(fleet, desk, state)
    elif job == STOW:
        return loads(fleet, desk, bay, state, packer, number)
    elif job == FILL:
        _fill(fleet, desk, bay, state, packer, number)
    else:
        if state.asking != NONE:
            _answered(fleet, desk, bay, state, packer)
        while state.active and state.work < state.until and not state.full and state.asking == NONE:
            _move(fleet, desk, bay, state, packer)
    return True


@lean_kernel
def _fill(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record, rule: int) -> None:
    for stop in range(state.stops):
        if fleet.nodes[stop].trip == NONE and fleet.nodes[stop].servable:
            set_aside(fleet.nodes, desk.pending, state, stop)
    sort_pending(fleet.nodes, desk.pending, state, rule)
    for at in range(state.pending):
        if state.work < state.until:
            insert(fleet, desk, bay, state, packer, desk.pending[at], True)
    _close(fleet, desk, state, True)


@lean_kernel
def _move(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record) -> None:
    nodes, odds = fleet.nodes, min(max(uniform(state), 1e-3), 1 - 1e-3)
    state.iterations, state.work = state.iterations + 1, state.work + 200
    state.stretch, state.keeps = state.optimism + state.doubt * math.log(odds / (1 - odds)), uniform(state) < 0.7
    state.boldness = math.inf if state.unserved and uniform(state) < 0.3 else 0.0
    allowance = -state.heat * math.log(1 - uniform(state))
    rise = 0.0 if ruin(fleet, desk, state) else math.inf
    for at in range(state.touched):
        unit = fleet.units[desk.touched[at]]
        rise += retime(fleet, desk.slots, state, desk.touched[at]) - unit.kept_cost
        rise += math.inf if _is_overfilled(fleet, state, unit) else 0.0
    for at in range(state.pending):
        rise -= nodes[desk.pending[at]].worth * (nodes[desk.pending[at]].kept_trip == NONE)
    sort_pending(nodes, desk.pending, state, below(state, 12))
    for at in range(state.pending):
        if rise >= allowance:
            break
        node = nodes[desk.pending[at]]
        rise += insert(fleet, desk, bay, state, packer, desk.pending[at], False)
        rise += node.worth * (node.trip == NONE)
    accepted = rise < allowance and _all_load(fleet, desk, bay, state, packer, allowance - rise)
    if state.asking == NONE:
        _close(fleet, desk, state, accepted)


@lean_kernel
def _is_overfilled(fleet: Fleet, state: Record, unit: Record) -> bool:
    """Whether an exchange has given one of its trips more than an insertion would."""
    for at in range(unit.first_trip, unit.last_trip):
        trip = fleet.trips[at]
        hold = fleet.holds[trip.hold]
        if trip.room > trip.kept_room + ROUNDING and not may_load(state, hold, trip, trip.pieces, trip.m3, trip.room):
            return True
    return False


@lean_kernel
def _answered(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record) -> None:
    """Go on with the move that was held up by a question to the thorough packer."""
    is_loaded, state.asking = desk.slots[slot_of(desk.slots, fleet.trips[state.asking].key)].at >= 0, NONE
    accepted = is_loaded and _all_load(fleet, desk, bay, state, packer, state.spare)
    if state.asking == NONE:
        _close(fleet, desk, state, accepted)


@lean_kernel
def _all_load(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record, spare: float) -> bool:
    """The fullest trip is asked about first. One that does not load is tried the other way round.

    Where the quick packer only just fails, or has failed before, the move is held up and `asking` names the trip.
    """
    while spare > 0:
        at = NONE
        for each in range(state.touched):
            unit = fleet.units[desk.touched[each]]
            for other in range(unit.first_trip, unit.last_trip):
                trip = fleet.trips[other]
                if trip.load < 0 and is_asked_about(state, fleet.holds[trip.hold], trip):
                    at = other if at == NONE or trip.room > fleet.trips[at].room else at
        if at == NONE:
            return True
        trip, depot = fleet.trips[at], state.stops + at
        before = fleet.units[trip.unit].cost
        for turned in range(2):
            slot = desk.slots[slot_of(desk.slots, key_of(fleet.nodes, trip.hold, depot))]
            is_retry = slot.key != 0 and slot.at < 0
            if not (turned and is_written_off(state, slot)):
                if not (is_retry and state.consults) and loads(fleet, desk, bay, state, packer, at):
                    break
                if state.consults and slot.key and (is_retry or slot.figure < _NEAR_MISS):
                    trip.key, state.asking, state.spare = slot.key, at, spare - (fleet.units[trip.unit].cost - before)
                    return False
            if turned or trip.stops < 2 or slot.figure > _WORTH_TURNING:
                return False
            reverse(fleet.nodes, depot, fleet.nodes[depot].prev)
            if retime(fleet, desk.slots, state, trip.unit) - before >= spare:
                return False
        if packer.soft:
            retime(fleet, desk.slots, state, trip.unit)
        spare -= fleet.units[trip.unit].cost - before
        if state.pooling and fleet.kinds[trip.kind].trips == 1:
            _pool(fleet, desk.pool, state, trip.unit, state.cost + state.lost + state.heat)
    return False


@lean_kernel
def _close(fleet: Fleet, desk: Desk, state: Record, accepted: bool) -> None:
    """Keep the move, or undo it."""
    nodes = fleet.nodes
    for at in range(state.pending):
        node = nodes[desk.pending[at]]
        if accepted:
            change = int(node.trip == NONE) - int(node.kept_trip == NONE)
            state.unserved, state.lost = state.unserved + change, state.lost + change * node.prize
            node.kept_trip = node.trip
        node.trip, node.pending = node.kept_trip, 0
        if node.trip == NONE:
            node.worth = min(node.prize, node.worth * _IMPATIENCE)
    for at in range(state.touched):
        unit = fleet.units[desk.touched[at]]
        if accepted:
            state.cost += unit.cost - unit.kept_cost
            _keep(fleet, state, unit)
        else:
            _undo(fleet, state, unit)
            retime(fleet, desk.slots, state, desk.touched[at])
        unit.touched = 0
    if accepted:
        state.lost, state.accepted = state.lost if state.unserved else 0.0, state.accepted + 1
        for at in range(state.touched if state.pooling else 0):
            _pool(fleet, desk.pool, state, desk.touched[at], state.cost + state.lost)
        if state.cost + state.lost < state.best - ROUNDING:
            state.best, state.work = state.cost + state.lost, state.work + 2 * len(nodes)
            for at in range(len(nodes)):
                nodes[at].best_next = nodes[at].next
    state.touched = state.pending = 0


@lean_kernel
def _keep(fleet: Fleet, state: Record, unit: Record) -> None:
    unit.kept_cost = unit.cost
    for at in range(unit.first_trip, unit.last_trip):
        trip, node = fleet.trips[at], fleet.nodes[state.stops + at]
        trip.kept_load, trip.kept_room, trip.ruined = trip.load, trip.room, 0
        for _ in range(trip.stops + 1):
            node.kept_next, node.kept_trip, node.kept_lifts = node.next, at, node.lifts
            node = fleet.nodes[node.next]
        state.work += 10 + 3 * trip.stops


@lean_kernel
def _undo(fleet: Fleet, state: Record, unit: Record) -> None:
    for at in range(unit.first_trip, unit.last_trip):
        trip, here = fleet.trips[at], state.stops + at
        trip.load, trip.ruined = trip.kept_load, 0
        while True:
            node = fleet.nodes[here]
            node.next, node.trip, node.lifts = node.kept_next, at, node.kept_lifts
            fleet.nodes[node.next].prev, here = here, node.next
            if here >= state.stops:
                break
        state.work += 10 + 3 * trip.stops


@lean_kernel
def _adopt(fleet: Fleet, desk: Desk, state: Record) -> None:
    nodes = fleet.nodes
    for at in range(len(nodes)):
        nodes[at].kept_next, nodes[at].trip, nodes[at].kept_trip = nodes[at].best_next, NONE, NONE
    state.cost, state.lost, state.unserved, state.active = 0.0, 0.0, 0, 0
    for number in range(len(fleet.units)):
        unit = fleet.units[number]
        _undo(fleet, state, unit)
        retime(fleet, desk.slots, state, number)
        for at in range(unit.first_trip, unit.last_trip):
            trip = fleet.trips[at]
            trip.key, trip.load = key_of(nodes, trip.hold, state.stops + at), NONE
            slot = slot_of(desk.slots, trip.key)
            if (
                desk.slots[slot].key
                and desk.slots[slot].at >= 0
                and (state.recalls or trip.pieces <= state.most_checked)
            ):
                give_load(fleet, desk, state, at, slot)
        state.cost += retime(fleet, desk.slots, state, number)
        _keep(fleet, state, unit)
    for at in range(state.stops):
        state.active += nodes[at].servable
        if nodes[at].trip == NONE and nodes[at].servable:
            state.lost, state.unserved = state.lost + nodes[at].prize, state.unserved + 1
    state.best = state.cost + state.lost


@lean_kernel
def _pool(fleet: Fleet, pool: Array, state: Record, number: int, seen: float) -> None:
    """Remember a vehicle's day if it is the cheapest yet for its stops."""
    unit, nodes = fleet.units[number], fleet.nodes
    key, length = mixed(unit.kind, NONE), 0
    for at in range(unit.first_trip, unit.last_trip):
        node = nodes[state.stops + at].next
        while node < state.stops:
            key, length, node = key ^ mixed(node, 0), length + 1, nodes[node].next
    state.work += 60 + 5 * length
    column = pool[key & (len(pool) - 1)]
    if not length or length + unit.trips > LONGEST_COLUMN or (0 != column.key != key and column.seen < seen):
        return
    column.seen = min(column.seen, seen) if column.key == key else seen
    if column.key != key or unit.cost < column.cost - ROUNDING:
        column.key, column.kind, column.cost, column.length = key, unit.kind, unit.cost, 0
        for at in range(unit.first_trip, unit.last_trip):
            node = state.stops + at
            for _ in range(fleet.trips[at].stops + (fleet.trips[at].stops > 0)):
                node = nodes[node].next
                column.stops[column.length] = node if node < state.stops else NONE
                column.length += 1
