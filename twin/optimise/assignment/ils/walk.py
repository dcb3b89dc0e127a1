"""The kernels of the iterated local search: Shake, Reload, and the adaptive penalties (Algorithm 5)."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from twin.optimise.assignment.instance import IDLE
from twin.optimise.assignment.kernels import chance
from twin.optimise.jit import kernel, lean_kernel

STOCK, CAPACITY, LEAST, MOST = range(4)
TOLERATED_SHARE = 0.1
PENALTY_FACTOR = 1.2
PENALTY_RANGE = (1e-12, 1e15)
STRIDES = (49_979_687, 67_867_967, 86_028_121, 104_395_301, 122_949_823, 141_650_939, 160_481_183, 179_424_673)
"""Primes above any number of pairs, so each steps through all the pairs in an order of its own."""


class Walk(NamedTuple):
    """A solution that may break rules, and the best one met that breaks none."""

    totals: Any
    rules: Any
    """For each of (22) to (25): its penalty, its violation now, and in how many recent solutions it was broken."""
    kinds: Any
    trucks: Any
    cost: Any
    left: Any
    """The stock by base and type; below 0 where too much is taken."""
    load: Any
    used: Any
    """The trucks that have a base."""
    best_trips: Any
    """Rows of truck and base."""
    best_load: Any
    """By row of `best_trips`."""
    log: Any
    """Rows of truck, type and items, to undo a Reload."""


@kernel
def iterate(walk: Walk, iterations: int, work: int, reload_moves: int, period: int) -> None:
    """Go on until `totals.iterations` or `totals.work` reaches its limit."""
    totals = walk.totals[0]
    while totals.iterations < iterations and totals.work < work:
        before, value, truck = _penalised(walk), totals.value, int(len(walk.trucks) * chance(totals))
        old_base, totals.logged = walk.trucks[truck].base, 0
        _shake(walk, truck)
        shaken = totals.logged
        _reload(walk, reload_moves)
        if _count_broken(walk) == 0 and totals.value > totals.best_value:
            _remember(walk)
        if _penalised(walk) <= before:
            _undo(walk, totals.logged - shaken)
            _send(walk, truck, old_base)
            _undo(walk, shaken)
            totals.value = value
        totals.iterations += 1
        if totals.iterations % period == 0:
            _adapt(walk, period)


@lean_kernel
def _penalised(walk: Walk) -> float:
    """(26)"""
    value: float = walk.totals[0].value
    for rule in range(len(walk.rules)):
        value -= walk.rules[rule].penalty * walk.rules[rule].violation
    return value


@lean_kernel
def _shake(walk: Walk, truck: int) -> None:
    """With even chances, empty the truck and leave it idle, or send it to any base with the load that it has."""
    totals = walk.totals[0]
    base = int(walk.cost.shape[1] * chance(totals)) if chance(totals) < 0.5 else IDLE
    if base == IDLE:
        for kind in range(len(walk.kinds)):
            if walk.load[truck, kind]:
                _shift(walk, truck, kind, -int(walk.load[truck, kind]))
    if base == IDLE or walk.cost[truck, base] < math.inf:
        _send(walk, truck, base)
    totals.work += 20 + 3 * len(walk.kinds)


@lean_kernel
def _reload(walk: Walk, most_moves: int) -> None:
    """Load or unload one item at a time: the first move that gains, with the pairs in random order."""
    totals, kinds = walk.totals[0], len(walk.kinds)
    pairs = totals.used * kinds
    for _ in range(most_moves if pairs else 0):
        pair, stride = int(pairs * chance(totals)), STRIDES[int(len(STRIDES) * chance(totals))] % pairs
        items = tried = 0
        while tried < pairs and not items:
            pair += stride - pairs * (pair + stride >= pairs)
            items, tried = _gainful_move(walk, walk.used[pair // kinds], pair % kinds), tried + 1
        totals.work += tried + 5
        if not items:
            return
        _shift(walk, walk.used[pair // kinds], pair % kinds, items)


@lean_kernel
def _gainful_move(walk: Walk, truck: int, kind: int) -> int:
    """1 to load an item, -1 to unload one, 0 if neither raises the penalised value."""
    hold, item, rules = walk.trucks[truck], walk.kinds[kind], walk.rules
    left, urgency = walk.left[hold.base, kind], rules[LEAST].penalty if item.hard else item.shortage_cost
    if left > 0 and item.m3 <= hold.free_m3:
        gain = item.profit + urgency * (item.got < item.least) - rules[MOST].penalty * (item.got >= item.most)
        if gain > rules[CAPACITY].penalty * min(item.kg, max(0, item.kg - hold.free_kg)):
            return 1
    if walk.load[truck, kind]:
        loss = item.profit + urgency * (item.got <= item.least) - rules[MOST].penalty * (item.got > item.most)
        if loss < rules[STOCK].penalty * (left < 0) + rules[CAPACITY].penalty * min(item.kg, max(0, -hold.free_kg)):
            return -1
    return 0


@lean_kernel
def _shift(walk: Walk, truck: int, kind: int, items: int) -> None:
    totals, hold, item, rules = walk.totals[0], walk.trucks[truck], walk.kinds[kind], walk.rules
    walk.log[totals.logged, 0], walk.log[totals.logged, 1], walk.log[totals.logged, 2] = truck, kind, items
    totals.logged += 1
    relieved = min(item.got + items, item.least) - min(item.got, item.least)
    totals.value += items * item.profit + relieved * item.shortage_cost
    rules[LEAST].violation -= relieved * item.hard
    rules[MOST].violation += max(item.got + items, item.most) - max(item.got, item.most)
    rules[CAPACITY].violation += min(hold.free_kg, 0) - min(hold.free_kg - items * item.kg, 0)
    _draw(walk, hold.base, kind, items)
    item.got += items
    hold.free_kg -= items * item.kg
    hold.free_m3 -= items * item.m3
    walk.load[truck, kind] += items


@lean_kernel
def _draw(walk: Walk, base: int, kind: int, items: int) -> None:
    left = walk.left[base, kind]
    walk.rules[STOCK].violation += min(left, 0) - min(left - items, 0)
    walk.left[base, kind] = left - items


@lean_kernel
def _send(walk: Walk, truck: int, base: int) -> None:
    """The load stays aboard, and is now drawn from the new base."""
    totals, hold = walk.totals[0], walk.trucks[truck]
    for kind in range(len(walk.kinds)):
        if walk.load[truck, kind]:
            _draw(walk, hold.base, kind, -int(walk.load[truck, kind]))
            _draw(walk, base, kind, int(walk.load[truck, kind]))
    if hold.base != IDLE:
        totals.value += walk.cost[truck, hold.base]
        totals.used -= 1
        walk.used[hold.slot] = walk.used[totals.used]
        walk.trucks[walk.used[hold.slot]].slot = hold.slot
    if base != IDLE:
        totals.value -= walk.cost[truck, base]
        walk.used[totals.used], hold.slot = truck, totals.used
        totals.used += 1
    hold.base = base


@lean_kernel
def _undo(walk: Walk, moves: int) -> None:
    totals = walk.totals[0]
    for _ in range(moves):
        totals.logged -= 1
        _shift(walk, walk.log[totals.logged, 0], walk.log[totals.logged, 1], -walk.log[totals.logged, 2])
        totals.logged -= 1  # the reverse move was logged too


@lean_kernel
def _count_broken(walk: Walk) -> int:
    broken = 0
    for rule in range(len(walk.rules)):
        walk.rules[rule].broken += walk.rules[rule].violation > 0
        broken += walk.rules[rule].violation > 0
    return broken


@lean_kernel
def _adapt(walk: Walk, period: int) -> None:
    for index in range(len(walk.rules)):
        rule = walk.rules[index]
        factor = PENALTY_FACTOR if rule.broken > TOLERATED_SHARE * period else 1 / PENALTY_FACTOR
        if PENALTY_RANGE[0] < rule.penalty * factor < PENALTY_RANGE[1]:
            rule.penalty *= factor
        rule.broken = 0


@lean_kernel
def _remember(walk: Walk) -> None:
    totals = walk.totals[0]
    totals.best_value, totals.best_used = totals.value, totals.used
    for slot in range(totals.used):
        truck = walk.used[slot]
        walk.best_trips[slot, 0], walk.best_trips[slot, 1] = truck, walk.trucks[truck].base
        for kind in range(len(walk.kinds)):
            walk.best_load[slot, kind] = walk.load[truck, kind]
