"""The fleet (the set of ULDs in use) with the lowest bound over a price table, by branch and bound.

That lowest bound holds for every plan, and its fleet is where the search starts.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.auto.prices import PriceTable
from twin.optimise.consolidation.instance import Floats, Ints
from twin.optimise.jit import kernel

UNUSED = 2  # the option that follows the two tariff pieces
OPTIONS = 3
TOLERANCE = 1e-7
PRICES_PER_EFFORT = 600_000


@dataclass(frozen=True)
class Fleet:
    option: Ints
    """By ULD: the tariff piece at which it is used, or UNUSED."""
    bound: float


def cheapest_fleet(table: PriceTable, uld_type: Ints, meter: Meter, share: float) -> Fleet:
    """The surest ULDs are decided first, each one's likeliest option first, so backtracking varies the doubtful."""
    ulds, _, prices = table.uld_value.shape
    regret = np.column_stack([table.regret, np.zeros(ulds)])
    order = np.lexsort((uld_type, -np.abs(table.regret.min(axis=1))))
    ranked = np.argsort(regret[order], axis=1, kind="stable")
    value = np.concatenate([table.uld_value, np.zeros((ulds, 1, prices))], axis=1)[order[:, None], ranked]
    type_ends = _run_ends(uld_type[order])
    reached = np.tile(table.cargo_value, (ulds + 1, 1))
    trying, best = np.zeros(ulds + 1, dtype=np.int64), np.zeros(ulds, dtype=np.int64)
    most_nodes = int(share * meter.effort * PRICES_PER_EFFORT / (prices + 20)) + OPTIONS * ulds
    bound, nodes = _branch(value, _least_ahead(value, type_ends), type_ends, reached, trying, best, most_nodes)
    meter.spend(nodes * (prices + 20) / PRICES_PER_EFFORT)
    option = np.empty(ulds, dtype=np.int64)
    option[order] = ranked[np.arange(ulds), best]
    return Fleet(option, bound)


def _run_ends(types: Ints) -> Ints:
    """For each position, where its run of equal types ends."""
    ends = np.append(np.flatnonzero(np.diff(types)) + 1, len(types))
    return np.repeat(ends, np.diff(ends, prepend=0)).astype(np.int64)


def _least_ahead(value: Floats, type_ends: Ints) -> Floats:
    """The least that the later ULDs can add. Those of the same type take no earlier option, which breaks symmetry."""
    from_here_on = np.minimum.accumulate(value[:, ::-1], axis=1)[:, ::-1]
    tails = np.zeros((len(value) + 1, value.shape[2]))
    tails[:-1] = np.cumsum(from_here_on[::-1, 0], axis=0)[::-1]
    alike = type_ends - np.arange(len(value)) - 1
    return np.ascontiguousarray(alike[:, None, None] * from_here_on + tails[type_ends, None])


@kernel
def _branch(
    value: Floats, ahead: Floats, type_ends: Ints, reached: Floats, trying: Ints, best: Ints, most_nodes: int
) -> tuple[float, int]:
    """Depth first. Once out of nodes, the branches still open only lend their bounds."""
    best_cost, bound, depth, nodes = math.inf, math.inf, 0, 0
    while depth >= 0:
        option = trying[depth]
        if option == OPTIONS:
            depth -= 1
            continue
        trying[depth] += 1
        nodes += 1
        cutoff, highest = best_cost * (1 - TOLERANCE), 0.0
        for price in range(value.shape[2]):
            reached[depth + 1, price] = reached[depth, price] + value[depth, option, price]
            at_price = reached[depth + 1, price] + ahead[depth, option, price]
            highest = at_price if at_price > highest else highest
            if highest >= cutoff:
                break
        if highest < cutoff and depth == len(value) - 1:
            best_cost = highest
            for level in range(len(value)):
                best[level] = trying[level] - 1
        elif highest < cutoff and nodes < most_nodes:
            depth += 1
            trying[depth] = option if type_ends[depth] == type_ends[depth - 1] else 0
            continue
        bound = highest if highest < bound else bound
    return bound, nodes
