"""Kernels that put items on trucks and take them off, and that undo or keep a move."""

from __future__ import annotations

from typing import Any

from twin.optimise.assignment.auto.state import State
from twin.optimise.assignment.instance import IDLE
from twin.optimise.assignment.kernels import chance
from twin.optimise.jit import lean_kernel


@lean_kernel
def shift(state: State, truck: int, lot: int, items: int) -> None:
    """Move items from a lot onto a truck that is at its base; a negative number goes back."""
    totals, hold, stock = state.totals[0], state.trucks[truck], state.lots[lot]
    kind = state.kinds[stock.kind]
    relieved = min(kind.got + items, kind.least) - min(kind.got, kind.least)
    totals.value += items * kind.profit + relieved * kind.shortage_cost
    totals.missing -= relieved * kind.hard
    kind.got += items
    stock.left -= items
    hold.items += items
    hold.free_kg -= items * stock.kg
    hold.free_m3 -= items * stock.m3
    state.load[truck, lot - state.bases[hold.base].lot] += items


@lean_kernel
def logged_shift(state: State, truck: int, lot: int, items: int) -> None:
    row = state.totals[0].logged
    state.log[row, 0], state.log[row, 1], state.log[row, 2] = truck, lot, items
    state.totals[0].logged = row + 1
    shift(state, truck, lot, items)


@lean_kernel
def unload(state: State, truck: int, share: float) -> None:
    """Take off about that share of the truck's items."""
    base = state.bases[state.trucks[truck].base]
    state.totals[0].work += (base.lot_end - base.lot) // 4
    for place in range(base.lot_end - base.lot):
        if state.load[truck, place]:
            items = min(state.load[truck, place], int(state.load[truck, place] * share + chance(state.totals[0])))
            if items:
                logged_shift(state, truck, base.lot + place, -items)


@lean_kernel
def fitting(item: Any, most: int, free_kg: int, free_m3: int) -> int:
    """How many items of that weight and volume fit, up to `most`."""
    if most <= 0 or item.kg > free_kg or item.m3 > free_m3:
        return 0
    if most > 1 and item.kg:
        most = min(most, free_kg // item.kg)
    if most > 1 and item.m3:
        most = min(most, free_m3 // item.m3)
    return most


@lean_kernel
def fill(state: State, truck: int, order: int) -> None:
    """Take what fits of each offer in turn."""
    hold = state.trucks[truck]
    base = state.bases[hold.base]
    state.totals[0].work += base.offer_end - base.offer
    for position in range(base.offer, base.offer_end):
        offer = state.orders[order, position]
        stock = state.lots[offer >> 1]
        if stock.left <= 0 or stock.kg > hold.free_kg or stock.m3 > hold.free_m3:
            continue
        kind = state.kinds[stock.kind]
        wanted = (kind.most if offer & 1 else kind.least) - kind.got
        items = fitting(stock, min(stock.left, wanted), hold.free_kg, hold.free_m3)
        if items > 0:
            logged_shift(state, truck, offer >> 1, items)


@lean_kernel
def burden(state: State, truck: int) -> float:
    """The cost of the truck's trip, less a credit for its free room.

    The credit draws free room together, on the dearest trips, until one of them can shrink or go.
    """
    hold = state.trucks[truck]
    if not hold.items:
        return 0.0
    free = min((hold.free_kg + 1) / (hold.kg + 1), (hold.free_m3 + 1) / (hold.m3 + 1))
    return float(state.cost[truck, hold.base] * (1 - state.totals[0].room_worth * free * (1 + free) / 2))


@lean_kernel
def undo(state: State) -> None:
    totals = state.totals[0]
    for row in range(totals.logged - 1, -1, -1):
        truck, lot, items = state.log[row, 0], state.log[row, 1], state.log[row, 2]
        state.trucks[truck].base = state.lots[lot].base
        shift(state, truck, lot, -items)
    for index in range(totals.touched):
        hold = state.trucks[state.touched[index]]
        hold.base, hold.touched = hold.old_base, False


@lean_kernel
def keep(state: State) -> None:
    totals = state.totals[0]
    for row in range(totals.logged):
        stock = state.lots[state.log[row, 1]]
        stock.shelved = min(stock.left, stock.shelved) if totals.deal_nodes else stock.left
    for index in range(totals.touched):
        truck = state.touched[index]
        hold = state.trucks[truck]
        if not hold.items:
            hold.base = IDLE
        if hold.base != hold.old_base:
            _rebook(state, truck, hold)
        if not hold.changed:
            state.changed[totals.changed] = truck
            totals.changed += 1
        hold.old_base, hold.touched, hold.changed = hold.base, False, True
    if totals.missing < totals.best_missing or (
        totals.missing == totals.best_missing and totals.value > totals.best_value
    ):
        _remember(state)


@lean_kernel
def _rebook(state: State, truck: int, hold: Any) -> None:
    if hold.old_base != IDLE:
        state.totals[0].value += state.cost[truck, hold.old_base]
        state.bases[hold.old_base].trips -= 1
        last = state.trips[hold.old_base, state.bases[hold.old_base].trips]
        state.trips[hold.old_base, hold.slot] = last
        state.trucks[last].slot = hold.slot
    if hold.base != IDLE:
        state.totals[0].value -= state.cost[truck, hold.base]
        hold.slot = state.bases[hold.base].trips
        state.trips[hold.base, hold.slot] = truck
        state.bases[hold.base].trips += 1


@lean_kernel
def _remember(state: State) -> None:
    totals = state.totals[0]
    for index in range(totals.changed):
        truck = state.changed[index]
        state.trucks[truck].best_base, state.trucks[truck].changed = state.trucks[truck].base, False
        for place in range(state.load.shape[1]):
            state.best_load[truck, place] = state.load[truck, place]
    totals.best_value, totals.best_missing, totals.changed = totals.value, totals.missing, 0
