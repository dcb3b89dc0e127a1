"""Choose whole vehicles: the pooled model as a MILP over the pairs with the least regret."""

from __future__ import annotations

from typing import Any

import numpy as np

from twin.optimise import highs
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.pooled import Flow, Pooled
from twin.optimise.assignment.auto.prices import Prices
from twin.optimise.assignment.instance import Floats, Ints, Mask
from twin.optimise.budget import Meter

SPARE_PAIRS = 100
SPARE_PER_BASE = 3
MOST_COLUMNS = 4000
MOST_PAIRS = 800  # beyond this, rounding the relaxation loses next to nothing
LEAST_EFFORT = 300
MILP_SHARE = 0.3
NODE_EFFORT_PER_COLUMN = 3e-3
# The search that follows does what HiGHS's heuristics would, and they take most of its time.
PLAIN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


def promising_pairs(prices: Prices, spare: int, spare_per_base: int) -> Mask:
    """The pairs that the relaxation drives, and some more."""
    pairs, regret = np.zeros(prices.gain.shape, bool), prices.regret
    if (flow := prices.flow) is not None:
        pairs[flow.vehicles, flow.bases] = flow.driven > 1e-6
    regret[pairs] = np.inf
    pairs.flat[_least(regret.ravel(), spare)] = True
    for base, regrets in enumerate(regret.T):
        pairs[_least(regrets, spare_per_base), base] = True
    return pairs & np.isfinite(prices.gain)


def _least(values: Floats, count: int) -> Ints:
    """Where the least values lie. Ties go by position, which `argpartition` does not promise."""
    count = min(count, len(values))
    near = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return near[np.argsort(values[near], kind="stable")[:count]]


def choose_fleet(market: Market, prices: Prices, meter: Meter, seed: int) -> tuple[Flow | None, float]:
    """The flow, if the budget allows one, and a bound for the whole problem."""
    if meter.effort * meter.share_left < LEAST_EFFORT:
        return None, prices.bound
    pairs = promising_pairs(prices, SPARE_PAIRS, SPARE_PER_BASE)
    model = Pooled(market, pairs, meter.effort)
    columns = int(model.pairs[-1])
    if columns > min(MOST_COLUMNS, meter.effort) or len(model.pairs) > MOST_PAIRS:
        return None, prices.bound
    limit = highs.Limit.of(meter, MILP_SHARE, 1 / (NODE_EFFORT_PER_COLUMN * columns))
    result = highs.solve(model.program(whole_vehicles=True), limit, seed, None, 1e-5, **PLAIN)
    meter.spend(min(MILP_SHARE * meter.effort, columns * (0.2 + NODE_EFFORT_PER_COLUMN * result.nodes)))
    flow = None if result.values is None else model.flow(result.values)
    if result.bound is None:
        return flow, prices.bound
    return flow, min(prices.bound, max(result.bound, prices.bound - prices.regret[~pairs].min(initial=np.inf)))
