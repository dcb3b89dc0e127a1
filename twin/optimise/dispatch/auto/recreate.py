"""Putting stops back, each where it costs least. Places are estimated in constant time, and the best timed in full."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.clock import caution, key_of, retime, service_start
from twin.optimise.dispatch.auto.dice import uniform
from twin.optimise.dispatch.auto.memory import give_load, is_asked_about, is_written_off, loads, slot_of
from twin.optimise.dispatch.auto.ruin import LONG_TRIP, link, touch, unlink
from twin.optimise.dispatch.auto.tables import NO_WAY, NONE, ROUNDING, Array, Bay, Desk, Fleet, Record
from twin.optimise.jit import lean_kernel

_BLINK = 0.01
_NEIGHBOURS = 16
_MANY_TRIPS = 30
_MOST_COMPARED = 4
_MOST_TRIED = 12


@lean_kernel
def sort_pending(nodes: Array, pending: Array, state: Record, rule: int) -> None:
    """At random, or the largest, farthest, nearest, most urgent or dearest first."""
    for at in range(state.pending):
        stop = pending[at]
        node = nodes[stop]
        if rule < 4:
            node.rank = uniform(state)
        elif rule < 7:
            node.rank = -(node.m3 if rule < 6 else node.kg) * (1 + 0.3 * uniform(state))
        elif rule < 10:
            node.rank = node.remoteness if rule == 9 else -node.remoteness
        else:
            node.rank = (node.urgency if rule == 10 else -node.worth) * (1 + 0.1 * uniform(state))
        while at and nodes[pending[at - 1]].rank > node.rank:
            pending[at], at = pending[at - 1], at - 1
        pending[at] = stop
    state.work += 25 * state.pending


@lean_kernel
def insert(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record, stop: int, eager: bool) -> float:
    """What serving the stop adds to the cost; 0 if it stays out. Only an `eager` insertion asks the packer."""
    nodes, offers = fleet.nodes, desk.offers
    limit = nodes[stop].prize + state.boldness
    _gather(fleet, desk, state, stop, state.used_trips <= _MANY_TRIPS)
    if not state.offers and state.used_trips > _MANY_TRIPS:
        _gather(fleet, desk, state, stop, True)
    best, compared, tried = NONE, 0, 0
    while True:
        cheapest = 0
        for at in range(1, state.offers):
            cheapest = at if offers[at].cost < offers[cheapest].cost else cheapest
        state.work += 10 + state.offers
        last = not state.offers or offers[cheapest].cost >= limit - ROUNDING or compared == _MOST_COMPARED
        last |= tried >= _MOST_TRIED and (best != NONE or not eager)
        if last and best == NONE:
            return 0.0
        after, estimate = (best, math.inf) if last else (offers[cheapest].after, offers[cheapest].cost)
        at = nodes[after].trip
        trip, offers[cheapest].cost, tried = fleet.trips[at], math.inf, tried + 1
        before, load = fleet.units[trip.unit].cost, trip.load
        touch(fleet, desk.touched, state, at)
        link(nodes, stop, after)
        added = retime(fleet, desk.slots, state, trip.unit) - before
        if (added < limit and is_asked_about(state, fleet.holds[trip.hold], trip)) or last:
            if eager and is_asked_about(state, fleet.holds[trip.hold], trip):
                fits = loads(fleet, desk, bay, state, packer, at)
                added = retime(fleet, desk.slots, state, trip.unit) - before if fits else math.inf
                if not fits and tried > 2:
                    for other in range(state.offers):
                        if nodes[offers[other].after].trip == at:
                            offers[other].cost = math.inf
            elif not last:
                state.work += 60
                slot = desk.slots[slot_of(desk.slots, key_of(nodes, trip.hold, state.stops + at))]
                added = math.inf if is_written_off(state, slot) else added
        if added < math.inf and (last or (added < limit and added <= estimate + 0.02 * state.heat + ROUNDING)):
            return float(added)
        if added < limit:
            best, limit = after, added
        compared += added < math.inf
        unlink(nodes, stop)
        _take_back(fleet, desk, state, at, load)
        if last:
            return 0.0


@lean_kernel
def _take_back(fleet: Fleet, desk: Desk, state: Record, at: int, load: int) -> None:
    if load >= 0:
        give_load(fleet, desk, state, at, load)
    fleet.trips[at].load = load
    retime(fleet, desk.slots, state, fleet.trips[at].unit)


@lean_kernel
def _gather(fleet: Fleet, desk: Desk, state: Record, stop: int, everywhere: bool) -> None:
    """List the places that pass the quick tests: in all trips, or only in empty ones and those that pass nearby."""
    nodes, node = fleet.nodes, fleet.nodes[stop]
    state.offers, long_ones = 0, False
    neighbours = min(desk.near.shape[1], 2 * _NEIGHBOURS)
    for rank in range(0 if everywhere else neighbours):
        at = nodes[desk.near[stop, rank]].trip
        if at != NONE:
            fleet.trips[at].near = stop
    for number in range(len(fleet.kinds)):
        kind, idle_seen = fleet.kinds[number], False
        if not desk.allowed[number, stop]:
            continue
        hold = fleet.holds[kind.hold]
        for each in range(kind.first_unit, min(kind.last_unit, kind.spare_unit + 2)):
            unit = fleet.units[each]
            state.work += 3
            if unit.away or (idle_seen and not unit.trips):
                continue
            idle_seen |= not unit.trips
            slots = unit.last_trip - unit.first_trip
            for at in range(unit.first_trip, unit.last_trip):
                trip = fleet.trips[at]
                if trip.stops:
                    wanted = (everywhere or trip.near == stop) and _has_room(
                        state, kind, hold, trip, node, fleet.room[kind.hold, stop]
                    )
                elif unit.trips:
                    wanted = unit.trips < kind.trips and (at == unit.first_trip or fleet.trips[at - 1].stops > 0)
                else:
                    wanted = at == unit.first_trip + (slots - 1) // 2
                trip.open = wanted and trip.stops > LONG_TRIP
                long_ones |= trip.open
                if trip.open:
                    _offer(fleet, desk.offers, state, stop, nodes[state.stops + at].prev, 2)
                elif wanted:
                    _offer(fleet, desk.offers, state, stop, state.stops + at, trip.stops + 1)
    found = 0
    for rank in range(desk.near.shape[1] if long_ones else 0):
        other = nodes[desk.near[stop, rank]]
        if other.trip != NONE:
            trip, found = fleet.trips[other.trip], found + 1
            if trip.open and desk.allowed[trip.kind, stop]:
                _offer(fleet, desk.offers, state, stop, other.prev, 2)
            if found >= _NEIGHBOURS and state.offers >= _NEIGHBOURS:
                break
    for at in range(len(fleet.trips) if long_ones else 0):
        trip = fleet.trips[at]
        if trip.open and found < 4:
            _offer(fleet, desk.offers, state, stop, state.stops + at, trip.stops + 1)
        trip.open = 0


@lean_kernel
def _has_room(state: Record, kind: Record, hold: Record, trip: Record, node: Record, room: float) -> bool:
    if trip.kg + node.kg > hold.kg or trip.m3 + node.m3 > hold.m3 or trip.stops >= kind.max_stops:
        return False
    if max(trip.topless_m2 + node.topless_m2, trip.grounded_m2 + node.grounded_m2) > hold.usable_m2:
        return False
    pieces = trip.pieces + node.pieces
    return not node.pieces or may_load(state, hold, trip, pieces, trip.m3 + node.m3, trip.room + room)


@lean_kernel
def may_load(state: Record, hold: Record, trip: Record, pieces: int, m3: float, room: float) -> bool:
    """By what has been learnt from the packers, whether that much is worth asking about, or can be trusted."""
    if pieces > state.most_checked:
        return bool(m3 <= hold.fill * hold.m3)
    return bool(room <= max(hold.edge + state.stretch, trip.kept_room * state.keeps + 1e-9))


@lean_kernel
def _offer(fleet: Fleet, offers: Array, state: Record, stop: int, after: int, places: int) -> None:
    """Estimate the cost of the stop in each of several places in a row."""
    nodes, node, trip = fleet.nodes, fleet.nodes[stop], fleet.trips[fleet.nodes[after].trip]
    kind, unit = fleet.kinds[trip.kind], fleet.units[trip.unit]
    per_s, opening = kind.per_s + 2 * kind.per_s2 * unit.paid_s, 0.0 if trip.stops else kind.fixed_cost
    spare_km, spare_s = kind.range_km - unit.km + ROUNDING, kind.max_driving_s - unit.driving_s + ROUNDING
    spare_s = min(spare_s, kind.max_trip_s - trip.busy_s - node.service_s + ROUNDING)
    blink = int(uniform(state) / _BLINK)
    state.work += 25 + 13 * places
    for place in range(places):
        here, at = nodes[after], after
        there, after = nodes[here.next], here.next
        to_s, from_s = fleet.seconds[kind.roads, here.row, node.row], fleet.seconds[kind.roads, node.row, there.row]
        more_s, cost = to_s + from_s - here.leg_s, opening
        if more_s > spare_s or place == blink or state.offers == len(offers):
            continue
        if state.timed:
            begin_s, close_s = service_start(fleet.windows, node, here.leave_s + to_s)
            if begin_s == math.inf or begin_s + node.service_s + from_s > there.latest_s + ROUNDING:
                continue
            cost += caution(node, begin_s, close_s)
        to_km, from_km = fleet.km[kind.roads, here.row, node.row], fleet.km[kind.roads, node.row, there.row]
        more_km = to_km + from_km - here.leg_km
        if more_km <= spare_km and max(to_km, from_km, to_s, from_s) < NO_WAY:
            more_s += node.service_s
            offers[state.offers].after = at
            offers[state.offers].cost = cost + kind.per_km * more_km + (per_s + kind.per_s2 * more_s) * more_s
            state.offers += 1
