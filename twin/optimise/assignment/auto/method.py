"""The steps of `auto`."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.assignment.auto.fleet import choose_fleet
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.pooled import Flow
from twin.optimise.assignment.auto.prices import find_prices
from twin.optimise.assignment.auto.search import Search
from twin.optimise.assignment.causes import FLEET_REMEDY, name_types
from twin.optimise.assignment.instance import Answer, Instance, Loads, Mask
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter

EXACT_EFFORT = 300  # the least at which the whole ILP is tried
EXACT_VARIABLES = 150
RESCUE_VARIABLES_PER_EFFORT = 2
EXACT_SHARE = 0.7
RESERVE_EFFORT_PER_ROW = 0.004  # for writing out and checking the plan
LEAST_SEARCH_SHARE = 0.4  # of an effort, even if the relaxation has used it up
CLOSE_ENOUGH = 1e-7


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    market = Market(instance)
    if not len(market.stock):
        nothing = Loads.of([])
        return Answer(nothing, instance.objective(nothing))
    prices = find_prices(market, meter)
    if _hard_shortfall(market, prices.flow).any() and (cause := _why_room_is_short(instance, meter)):
        return Answer(bound=-math.inf, reason=cause)
    flow, bound = choose_fleet(market, prices, meter, seed)
    search = Search(market, prices, flow or prices.flow, meter, seed)
    meter.spent = min(meter.spent, (1 - LEAST_SEARCH_SHARE) * meter.effort)
    answer = _improved(instance, search, bound, meter, seed)
    if answer.bound is None or answer.bound < instance.objective(answer.loads) - _rounding(answer.bound):
        return Answer(answer.loads, prices.bound)  # a solver's tolerances failed it; our own bound needs none
    return answer


def _improved(instance: Instance, search: Search, bound: float, meter: Meter, seed: int) -> Answer:
    """Anneal. A tiny problem, or a small one that has no plan yet, then goes whole to the solver."""
    good_enough, tiny = bound - _rounding(bound), instance.model_size <= EXACT_VARIABLES
    solvable = meter.effort >= EXACT_EFFORT and instance.model_size <= RESCUE_VARIABLES_PER_EFFORT * meter.effort
    if solvable and (tiny or not search.feasible):
        search.anneal(meter.share_left * EXACT_SHARE, good_enough)
        loads = instance.best(search.loads)
        if loads is None or (tiny and instance.objective(loads) < good_enough):
            return _settled(instance, loads, bound, meter, seed)
    rows = len(instance.room) / 10 + len(instance.size) + 10 * search.trips
    search.anneal(min(0.5, RESERVE_EFFORT_PER_ROW * rows / meter.effort), good_enough)
    return Answer(instance.best(search.loads), bound)


def _rounding(bound: float) -> float:
    return CLOSE_ENOUGH * max(1.0, abs(bound)) if math.isfinite(bound) else 0.0


def _hard_shortfall(market: Market, flow: Flow | None) -> Mask:
    """By type, whether the flow misses a hard minimum."""
    taken = market.least if flow is None else np.bincount(market.lot_kind, flow.taken, len(market.least))
    return np.asarray(market.instance.hard & (taken < market.least - 1e-6))


def _why_room_is_short(instance: Instance, meter: Meter) -> str | None:
    """A proof that the hard minimums do not fit, even if items and vehicles could be cut up."""
    market = Market(instance, feasibility=True)
    prices = find_prices(market, Meter(meter.budget, started=meter.started))
    if prices.bound > -1e-4:
        return None
    names = name_types(instance, np.flatnonzero(_hard_shortfall(market, prices.flow)).tolist())
    return (
        f"The vehicles that can reach the stock have too little room: at least {math.ceil(-prices.bound - 1e-4):,} "
        f"of the items needed would stay behind, for example of {names}. {FLEET_REMEDY}"
    )


def _settled(instance: Instance, loads: Loads | None, bound: float, meter: Meter, seed: int) -> Answer:
    """The whole ILP proves a small problem's optimum, or that it has no plan."""
    from twin.optimise.assignment.formulation import Formulation
    from twin.optimise.assignment.milp import limit_of, run

    exact = run(Formulation(instance, "highs"), limit_of(instance, meter, meter.share_left), seed, loads)[0]
    return Answer(instance.best(loads, exact.loads), bound if exact.bound is None else min(bound, exact.bound))
