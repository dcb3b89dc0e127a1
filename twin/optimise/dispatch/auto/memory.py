"""What is known about loading: trips that load and how, trips that did not, and how much room each stop takes."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.clock import key_of
from twin.optimise.dispatch.auto.dice import uniform
from twin.optimise.dispatch.auto.packing import line_up, pack
from twin.optimise.dispatch.auto.tables import NONE, Array, Bay, Desk, Fleet, Record
from twin.optimise.dispatch.auto.weighing import price_unloading
from twin.optimise.jit import lean_kernel

STOPS, PIECES, SHIFT_X, SHIFT_Y, HEAD = range(5)
PIECE, TURN, X, Y, Z, ROW = range(6)
"""A stored load is a head, the lifts at each stop that gets boxes, and a row for each piece in loading order."""
SPREAD = 0.04
"""The room over which the odds that a trip loads fall by a factor of e."""
MOST_TRIES = 1 << 15
_RETRY_CHANCE, _PATIENCE, _LEARNING_RATE = 0.002, 0.03, 0.03


@lean_kernel
def slot_of(slots: Array, key: int) -> int:
    """The key's slot, or the empty one that it would take."""
    at = (key >> 1) & (len(slots) - 1)
    while slots[at].key and slots[at].key != key:
        at = (at + 1) & (len(slots) - 1)
    return at


@lean_kernel
def is_asked_about(state: Record, hold: Record, trip: Record) -> bool:
    return bool(0 < trip.pieces <= state.most_checked and trip.m3 > hold.trusted * hold.m3)


@lean_kernel
def is_written_off(state: Record, slot: Record) -> bool:
    """A trip that failed gets another chance now and then: less often the more was tried, and the more stuck out."""
    if not slot.key or slot.at >= 0:
        return False
    return bool(slot.tries >= MOST_TRIES or uniform(state) * slot.tries * slot.figure > _RETRY_CHANCE * state.tries)


@lean_kernel
def loads(fleet: Fleet, desk: Desk, bay: Bay, state: Record, packer: Record, at: int) -> bool:
    """Whether a trip is found to load. If so, it is given its load and its lifts."""
    trip, depot = fleet.trips[at], state.stops + at
    hold = fleet.holds[trip.hold]
    trip.key = key_of(fleet.nodes, trip.hold, depot)
    number = slot_of(desk.slots, trip.key)
    slot = desk.slots[number]
    state.work += 80
    if not slot.key or slot.at < 0:
        if state.slots_used > 0.7 * len(desk.slots) or state.stored + HEAD + (ROW + 1) * trip.pieces > len(desk.store):
            state.full = 1
            return False
        tries = min(max(state.tries, 2 * slot.tries), MOST_TRIES) if trip.pieces <= state.most_checked else 1
        line_up(bay, packer, hold, fleet.nodes, depot, 1)
        if not slot.key and trip.kept_load >= 0:
            _pin(bay, packer, desk.store, desk.slots[trip.kept_load].at)
        amiss = pack(bay, packer, hold, fleet.nodes, depot, tries, max(0.4, _PATIENCE * tries))
        state.work, packer.work = state.work + packer.work, 0.0
        state.packs, state.fits = state.packs + 1, state.fits + (amiss == 0)
        if not slot.key:
            state.slots_used, slot.figure = state.slots_used + 1, amiss
            _learn(fleet, state, at, amiss == 0)
        slot.key, slot.at, slot.tries, slot.figure = trip.key, NONE, tries, min(slot.figure, amiss)
        if amiss:
            return False
        _keep(bay, packer, desk.store, state, slot, fleet.nodes, depot)
    give_load(fleet, desk, state, at, number)
    return True


@lean_kernel
def give_load(fleet: Fleet, desk: Desk, state: Record, at: int, number: int) -> None:
    fleet.trips[at].load, depot = number, state.stops + at
    cell, node = desk.slots[number].at + HEAD, fleet.nodes[depot].next
    while node != depot:
        stop = fleet.nodes[node]
        stop.lifts = desk.store[cell] if stop.pieces else 0
        cell, node = cell + (stop.pieces > 0), stop.next


@lean_kernel
def _keep(bay: Bay, packer: Record, store: Array, state: Record, slot: Record, nodes: Array, depot: int) -> None:
    head, stops = state.stored, 0
    for at in range(packer.fixed, packer.count):
        stops = max(stops, bay.items[at].stop + 1)
    store[head + STOPS], store[head + PIECES] = stops, packer.count - packer.fixed
    store[head + SHIFT_X], store[head + SHIFT_Y] = packer.shift_x, packer.shift_y
    for turn in range(stops):
        store[head + HEAD + turn] = 0
    slot.at, slot.figure = head, price_unloading(bay, packer, store, head + HEAD) if packer.loose else 0.0
    row = head + HEAD + stops
    for at in range(packer.fixed, packer.count):
        it = bay.items[at]
        store[row + PIECE], store[row + TURN] = it.piece, it.turn
        store[row + X], store[row + Y], store[row + Z] = it.x0, it.y0, it.z0
        row += ROW
    state.stored = row


@lean_kernel
def _pin(bay: Bay, packer: Record, store: Array, head: int) -> None:
    """Pieces that were in the trip's last load first try their old places, in their old order."""
    items, start = bay.items, packer.fixed
    for number in range(store[head + PIECES]):
        row = head + HEAD + store[head + STOPS] + ROW * number
        for at in range(start, packer.count):
            if items[at].piece == store[row + PIECE]:
                first = at
                while items[first - 1].stop == items[at].stop and not items[first - 1].pinned:
                    first -= 1
                bay.held[0] = items[first]
                items[first] = items[at]
                items[at] = bay.held[0]
                it = items[first]
                it.pinned, it.turn, it.x0, it.y0, it.z0 = (
                    1,
                    store[row + TURN],
                    store[row + X],
                    store[row + Y],
                    store[row + Z],
                )
                break
        while start < packer.count and items[start].pinned:
            start += 1
    packer.work += packer.count**2


@lean_kernel
def _learn(fleet: Fleet, state: Record, at: int, fitted: bool) -> None:
    """One step of a logistic regression of the packer's answers on the stops aboard."""
    trip, depot = fleet.trips[at], state.stops + at
    hold = fleet.holds[trip.hold]
    surprise = fitted - 1 / (1 + math.exp(min(30.0, (trip.room - hold.edge) / SPREAD)))
    hold.edge = min(max(hold.edge + 0.002 * surprise, 0.2), 1.2)
    node = fleet.nodes[depot].next
    while node != depot:
        share = fleet.nodes[node].m3 / hold.m3
        room = fleet.room[trip.hold, node] - _LEARNING_RATE * surprise * share
        fleet.room[trip.hold, node], node = min(max(room, 0.5 * share), 3 * share), fleet.nodes[node].next
