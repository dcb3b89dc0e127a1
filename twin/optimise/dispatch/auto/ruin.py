"""Changing the rings, and taking stops out: strings of neighbours, after Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

from twin.optimise.dispatch.auto.dice import below, uniform
from twin.optimise.dispatch.auto.tables import NONE, Array, Desk, Fleet, Record
from twin.optimise.jit import lean_kernel

_LONGEST_STRING = 10
_MOST_RETRIED = 6
LONG_TRIP = 30


@lean_kernel
def touch(fleet: Fleet, touched: Array, state: Record, at: int) -> None:
    """A trip is about to change."""
    trip = fleet.trips[at]
    trip.load = NONE
    if not fleet.units[trip.unit].touched:
        fleet.units[trip.unit].touched, touched[state.touched] = 1, trip.unit
        state.touched += 1


@lean_kernel
def link(nodes: Array, stop: int, after: int) -> None:
    node, before = nodes[stop], nodes[after]
    node.prev, node.next, node.trip = after, before.next, before.trip
    nodes[node.next].prev, before.next = stop, stop


@lean_kernel
def unlink(nodes: Array, stop: int) -> None:
    node = nodes[stop]
    nodes[node.prev].next, nodes[node.next].prev, node.trip = node.next, node.prev, NONE


@lean_kernel
def reverse(nodes: Array, before: int, last: int) -> None:
    """Turn round the stops after `before`, up to `last`."""
    while nodes[before].next != last:
        stop = nodes[before].next
        unlink(nodes, stop)
        link(nodes, stop, last)


@lean_kernel
def set_aside(nodes: Array, pending: Array, state: Record, stop: int) -> None:
    if nodes[stop].trip != NONE:
        unlink(nodes, stop)
    nodes[stop].pending, pending[state.pending] = 1, stop
    state.pending += 1


@lean_kernel
def ruin(fleet: Fleet, desk: Desk, state: Record) -> bool:
    """False if a stop was moved to a vehicle that may not serve it."""
    nodes, seed = fleet.nodes, below(state, state.stops)
    while not nodes[seed].servable:
        seed = below(state, state.stops)
    if state.unserved and uniform(state) < 0.3:
        for _ in range(min(state.stops, 300)):
            if nodes[seed].trip == NONE and nodes[seed].servable:
                break
            seed = (seed + 1) % state.stops
    choice, size = uniform(state), state.ruin_size
    if nodes[seed].trip != NONE and choice < 0.15:
        if choice < 0.01:
            _empty(fleet, desk, state, nodes[seed].trip)
        elif not _exchange(fleet, desk, state, seed, choice < 0.06):
            return False
        size = size if uniform(state) < 0.5 else 2.0
    longest = min(_LONGEST_STRING, size, max(1.0, (state.active - state.unserved) / max(1, state.used_trips)))
    strings, retried = 1 + int(uniform(state) * (4 * size / (1 + longest) - 1)), 0
    for rank in range(desk.near.shape[1]):
        stop = desk.near[seed, rank]
        at = nodes[stop].trip
        if at == NONE:
            if (
                nodes[stop].servable
                and not nodes[stop].pending
                and retried < _MOST_RETRIED + size * (state.boldness > 0)
            ):
                set_aside(nodes, desk.pending, state, stop)
                retried += 1
        elif strings and (not fleet.trips[at].ruined or (fleet.trips[at].stops > LONG_TRIP and uniform(state) < 0.3)):
            _cut_string(fleet, desk, state, stop, longest)
            strings -= 1
        state.work += 4
        if not strings and (not state.unserved or rank > 20):
            break
    return True


@lean_kernel
def _cut_string(fleet: Fleet, desk: Desk, state: Record, stop: int, longest: float) -> None:
    """Half the time, a few stops in the middle of the string stay."""
    nodes, at = fleet.nodes, fleet.nodes[stop].trip
    trip, depot = fleet.trips[at], state.stops + at
    touch(fleet, desk.touched, state, at)
    length, spared, trip.ruined = 1 + int(uniform(state) * min(trip.stops, longest)), 0, 1
    if 1 < length < trip.stops and uniform(state) < 0.5:
        spared = 1 + below(state, min(trip.stops - length, _LONGEST_STRING))
    first = last = stop
    backwards = below(state, length + spared)
    for step in range(length + spared - 1):
        if nodes[first].prev != depot and (step < backwards or nodes[last].next == depot):
            first = nodes[first].prev
        elif nodes[last].next != depot:
            last = nodes[last].next
    gap_from = 1 + below(state, length - 1)
    for step in range(length + spared):
        if first == depot:
            break
        stop, first = first, nodes[first].next
        if not gap_from <= step < gap_from + spared:
            set_aside(nodes, desk.pending, state, stop)
    state.work += 60 + 15 * length


@lean_kernel
def _empty(fleet: Fleet, desk: Desk, state: Record, at: int) -> None:
    """A long trip is emptied seldom, since that takes long to mend."""
    if uniform(state) * fleet.trips[at].stops ** 2 < LONG_TRIP**2 / 4:
        touch(fleet, desk.touched, state, at)
        while fleet.nodes[state.stops + at].next < state.stops:
            set_aside(fleet.nodes, desk.pending, state, fleet.nodes[state.stops + at].next)


@lean_kernel
def _exchange(fleet: Fleet, desk: Desk, state: Record, seed: int, whole: bool) -> bool:
    """Swap the seed's trip with any other, or its tail with a neighbour's; within one trip, turn a stretch round."""
    nodes, one = fleet.nodes, seed
    other = desk.near[seed, below(state, min(desk.near.shape[1], 12))]
    if whole:
        kind = fleet.kinds[below(state, len(fleet.kinds))]
        if kind.first_unit == kind.last_unit:
            return True
        unit = fleet.units[kind.first_unit + below(state, min(kind.last_unit, kind.spare_unit + 1) - kind.first_unit)]
        other = state.stops + unit.first_trip + below(state, unit.last_trip - unit.first_trip)
        one = state.stops + nodes[seed].trip if uniform(state) < 0.7 else seed
    mine, theirs = nodes[one].trip, nodes[other].trip
    if theirs == NONE or fleet.units[fleet.trips[theirs].unit].away:
        return True
    touch(fleet, desk.touched, state, mine)
    touch(fleet, desk.touched, state, theirs)
    state.work += 5 * (fleet.trips[mine].stops + fleet.trips[theirs].stops)
    if mine == theirs:
        at = one
        while at < state.stops and at != other:
            at = nodes[at].next
        if one == other or whole:
            one, other = state.stops + mine, nodes[state.stops + mine].prev
        elif at != other:
            one, other = other, one
        reverse(nodes, one, other)
        return True
    other = other if whole else nodes[other].prev
    tail, allowed = nodes[one].next, True
    for _ in range(2):
        kind_number = fleet.trips[nodes[one].trip].kind
        stop = nodes[other].next if nodes[one].trip == mine else tail
        while stop < state.stops:
            following = nodes[stop].next
            unlink(nodes, stop)
            link(nodes, stop, one)
            allowed &= desk.allowed[kind_number, stop]
            one, stop = stop, following
        one = other
    return allowed
