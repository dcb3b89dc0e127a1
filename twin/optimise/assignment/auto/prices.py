"""The linear relaxation, solved on a few pairs at a time. Its prices bound the whole problem and rank every pair."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from twin.optimise import highs
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.pooled import Flow, Pooled
from twin.optimise.assignment.instance import Floats, Mask
from twin.optimise.budget import Meter

ALL_PAIRS = 600  # up to here, one LP over every pair is quicker than several
FIRST_COVER = 1.5
LP_SHARE = 0.5  # of the budget, at most
LP_EFFORT = 1.5
EFFORT_PER_ENTRY = 1e-3
EFFORT_PER_PIVOT = 0.01
EFFORT_PER_PAIR = 5e-5


@dataclass(frozen=True)
class Prices:
    bound: float
    room: Floats
    """By base, the worth of a unit of weight and of volume."""
    gain: Floats
    """By vehicle and base: what the room sent there is worth, less the cost of the trip."""
    flow: Flow | None = None

    @property
    def regret(self) -> Floats:
        """No plan that uses a pair comes nearer to the bound than this."""
        regret: Floats = np.maximum(0, self.gain.max(axis=1, keepdims=True)) - self.gain
        return regret


def find_prices(market: Market, meter: Meter) -> Prices:
    """Column generation. Prices are valid at every round, so it may stop early."""
    pairs = first_pairs(market)
    model = Pooled(market, pairs, meter.effort)
    best = _priced(model, np.zeros(3 * market.base_count + len(model.link) + len(model.demand)), None)
    while True:
        program = model.program()
        limit = highs.Limit(seconds=meter.seconds_left - (1 - LP_SHARE) * meter.effort / 1000 if meter.timed else None)
        result = highs.solve(program, limit, presolve="off" if len(program.cost) < 2000 else "on")
        meter.spend(LP_EFFORT + EFFORT_PER_ENTRY * len(program.rows) + EFFORT_PER_PIVOT * result.iterations)
        meter.spend(EFFORT_PER_PAIR * pairs.size)
        if result.duals is None or result.values is None:
            return best
        prices = _priced(model, result.duals, model.flow(result.values))
        if prices.bound <= best.bound or best.flow is None:
            best = prices
        if meter.share_left < 1 - LP_SHARE or not _add_pairs(market, pairs, prices):
            return best
        model = Pooled(market, pairs, meter.effort)


def first_pairs(market: Market) -> Mask:
    """For each base, the vehicles with the cheapest room, enough for its stock; and for each vehicle, few bases."""
    reachable = np.isfinite(market.cost)
    if reachable.sum() <= ALL_PAIRS:
        return reachable
    fetched = np.bincount(market.lot_kind, market.stock, len(market.most))
    wanted = np.minimum(market.most, fetched) @ market.size / np.maximum(market.base_load.sum(axis=0), 1e-12)
    shares = np.where(market.base_load > 0, market.room[:, None] / (market.base_load * wanted + 1e-12), 1).min(axis=2)
    unit_cost = market.cost / (np.minimum(shares, 1) + 1e-12)
    pairs = np.zeros_like(reachable)
    trips = np.zeros(len(pairs), int)
    for base in range(market.base_count):
        order = np.lexsort((unit_cost[:, base], trips >= 3))
        order = order[reachable[order, base]]
        order = order[: np.searchsorted(shares[order, base].cumsum(), FIRST_COVER) + 3]
        pairs[order, base] = True
        trips[order] += 1
    return pairs


def _priced(model: Pooled, duals: Floats, flow: Flow | None) -> Prices:
    """The Lagrangian bound with every row but the vehicles' priced. It is valid whatever the duals' accuracy."""
    market = model.market
    room, visit, link = (np.maximum(0, duals[rows]) for rows in (model.room, model.visit, model.link))
    item = model.item_prices(duals)
    gain = market.all_pair_room(0) * room[:, 0] + market.all_pair_room(1) * room[:, 1] + visit - market.cost
    margin = (market.profit - item)[market.lot_kind] - (room[market.lot_base] * market.size[market.lot_kind]).sum(
        axis=1
    )
    margin[model.linked] -= link
    visited = np.bincount(market.lot_base[model.linked], link * market.stock[model.linked], market.base_count) - visit
    bound = (
        item @ np.where(item > 0, market.most, market.least)
        + np.maximum(0, margin) @ market.stock
        + np.maximum(0, -market.shortage_cost - item) @ market.least
        + np.maximum(0, visited).sum()
        + np.maximum(0, gain.max(axis=1)).sum()
    )
    return Prices(float(bound), room, gain, flow)


def _add_pairs(market: Market, pairs: Mask, prices: Prices) -> bool:
    """Add, for each vehicle, the pair that most beats those it has. No base gets more than it could use."""
    present = np.where(pairs, prices.gain, 0).max(axis=1, initial=0)
    edge = prices.gain - present[:, None]
    edge[edge <= 1e-9 * (1 + market.cost)] = 0
    taken, widest = np.zeros(len(pairs), bool), edge.max(axis=1)
    for base in np.argsort(-edge.max(axis=0), kind="stable"):
        better = np.flatnonzero((edge[:, base] > 0) & (~taken | (edge[:, base] == widest)))
        better = better[np.argsort(-edge[better, base], kind="stable")[: 5 + pairs[:, base].sum() // 2]]
        pairs[better, base] = taken[better] = True
    return bool(taken.any())
