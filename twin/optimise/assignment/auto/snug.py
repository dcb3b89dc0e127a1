"""Kernels that fill a truck as exactly as possible from what a move has unloaded: a short search for a subset sum."""

from __future__ import annotations

from typing import Any

from twin.optimise.assignment.auto.cargo import fitting, logged_shift
from twin.optimise.assignment.auto.state import State
from twin.optimise.jit import lean_kernel

WORK_PER_NODE = 2


@lean_kernel
def fill_snugly(state: State, truck: int, order: int, nodes: int) -> None:
    count = _gather(state, truck, order)
    _search(state, truck, count, nodes)
    for index in range(count):
        pick = state.picks[index]
        kind = state.kinds[state.lots[pick.lot].kind]
        items = min(pick.best, kind.most - kind.got)
        if items > 0:
            logged_shift(state, truck, pick.lot, items)


@lean_kernel
def _gather(state: State, truck: int, order: int) -> int:
    """List the lots with loose items in `picks`, and return how many there are."""
    base, count = state.bases[state.trucks[truck].base], 0
    state.totals[0].work += (base.offer_end - base.offer) // 2
    for position in range(base.offer, base.offer_end):
        offer = state.orders[order, position]
        stock = state.lots[offer >> 1]
        if stock.left > stock.shelved and offer == stock.first_offer:
            pick = state.picks[count]
            pick.lot, pick.kg, pick.m3, pick.loose = offer >> 1, stock.kg, stock.m3, stock.left - stock.shelved
            pick.items = pick.best = 0
            count += 1
    return count


@lean_kernel
def _search(state: State, truck: int, count: int, nodes: int) -> None:
    """Depth first, most items first, for the least free room. Each limit counts as much as the loose items press it."""
    hold, picks, trial = state.trucks[truck], state.picks, state.totals[0]
    per_kg = per_m3 = 0.0
    for index in range(count):
        per_kg += picks[index].loose * (picks[index].kg / (hold.kg + 1.0) ** 2)
        per_m3 += picks[index].loose * (picks[index].m3 / (hold.m3 + 1.0) ** 2)
    trial.free_kg, trial.free_m3 = hold.free_kg, hold.free_m3
    least_waste, first, last_work = 1e300, 0, trial.work + WORK_PER_NODE * nodes
    while first < count and trial.work < last_work and least_waste > 0:
        for index in range(first, count):
            _take(trial, picks[index], fitting(picks[index], picks[index].loose, trial.free_kg, trial.free_m3))
        trial.work += WORK_PER_NODE * (count - first + 1)
        waste = trial.free_kg * per_kg + trial.free_m3 * per_m3
        if waste < least_waste:
            least_waste = waste
            for index in range(count):
                picks[index].best = picks[index].items
        first = _back_up(trial, picks, count)


@lean_kernel
def _back_up(trial: Any, picks: Any, count: int) -> int:
    """Put back the last lot, and one item of the last other lot taken. Returns where to go on; `count` if nowhere."""
    _take(trial, picks[count - 1], -picks[count - 1].items)
    for index in range(count - 2, -1, -1):
        if picks[index].items:
            trial.free_kg += picks[index].kg
            trial.free_m3 += picks[index].m3
            picks[index].items -= 1
            return index + 1
    return count


@lean_kernel
def _take(trial: Any, pick: Any, items: int) -> None:
    pick.items += items
    trial.free_kg -= items * pick.kg
    trial.free_m3 -= items * pick.m3
