"""Choose whole vehicles: the pooled model as a MILP over the pairs with the least regret."""

from __future__ import annotations

import numpy as np

from twin.optimise import highs
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.pooled import Flow, Pooled
from twin.optimise.assignment.auto.prices import Prices
from twin.optimise.assignment.instance import Mask
from twin.optimise.budget import Meter

SPARE_PAIRS = 150
SPARE_PER_BASE = 3
MOST_COLUMNS = 3000
LEAST_EFFORT = 300
MILP_SHARE = 0.4
NODES_PER_EFFORT = 0.3


def promising_pairs(prices: Prices, spare: int, spare_per_base: int) -> Mask:
    """The pairs that the relaxation drives, and some more."""
    pairs, regret = np.zeros(prices.gain.shape, bool), prices.regret
    if (flow := prices.flow) is not None:
        pairs[flow.vehicles, flow.bases] = flow.driven > 1e-6
    regret[pairs] = np.inf
    for ranked, chosen in ((regret.ravel(), pairs.ravel()), *zip(regret.T, pairs.T, strict=True)):
        most = min(spare if ranked.size == pairs.size else spare_per_base, ranked.size)
        near = np.flatnonzero(ranked <= np.partition(ranked, most - 1)[most - 1])
        chosen[near[np.argsort(ranked[near], kind="stable")[:most]]] = True
    return pairs & np.isfinite(prices.gain)


def choose_fleet(market: Market, prices: Prices, meter: Meter, seed: int) -> tuple[Flow | None, float]:
    """The flow, if the budget allows one, and a bound for the whole problem."""
    if meter.effort * meter.share_left < LEAST_EFFORT:
        return None, prices.bound
    pairs = promising_pairs(prices, SPARE_PAIRS, SPARE_PER_BASE)
    model = Pooled(market, pairs)
    if model.pairs[-1] > min(MOST_COLUMNS, meter.effort):
        return None, prices.bound
    limit = highs.Limit.of(meter, MILP_SHARE, NODES_PER_EFFORT)
    result = highs.solve(model.program(whole_vehicles=True), limit, seed, gap=1e-5)
    meter.spend(MILP_SHARE * meter.effort)
    flow = None if result.values is None else model.flow(result.values)
    if result.bound is None:
        return flow, prices.bound
    return flow, min(prices.bound, max(result.bound, prices.bound - prices.regret[~pairs].min(initial=np.inf)))
