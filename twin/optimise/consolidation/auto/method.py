"""The steps of `auto`, and how they share the budget."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from twin.optimise.budget import Budget, Meter
from twin.optimise.consolidation.auto import subsets
from twin.optimise.consolidation.auto.fleet import cheapest_fleet
from twin.optimise.consolidation.auto.prices import pooled_prices
from twin.optimise.consolidation.auto.search import Search
from twin.optimise.consolidation.causes import no_packing
from twin.optimise.consolidation.instance import Answer, Instance
from twin.optimise.consolidation.problem import Problem, Shipment, Uld
from twin.optimise.consolidation.settings import Settings

CLOSE_ENOUGH = 1e-5
# As shares of the budget:
EXACT_SHARE = 0.5
FLEET_SHARE = 0.15
PROOF_SHARE = 0.2
MOST_OVERHEAD = 0.5
# What is spent outside the search, in units of effort:
SET_UP, SET_UP_PER_SHIPMENT, CHECK_PER_SHIPMENT = 2.0, 0.01, 0.006


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    if instance.shipment_count <= subsets.most_shipments(instance.uld_count, EXACT_SHARE * meter.effort):
        return _enumerate(instance)
    return _search(instance, meter, seed)


def _enumerate(instance: Instance) -> Answer:
    uld_of = subsets.optimum(instance, np.arange(instance.shipment_count))
    return Answer(uld_of, math.inf if uld_of is None else instance.cost(uld_of))


def _search(instance: Instance, meter: Meter, seed: int) -> Answer:
    meter.spend(min(SET_UP + SET_UP_PER_SHIPMENT * instance.shipment_count, MOST_OVERHEAD * meter.effort))
    table = pooled_prices(instance)
    fleet = cheapest_fleet(table, instance.uld_type, meter, FLEET_SHARE)
    search = Search(instance, table, fleet, seed)
    goal = fleet.bound * (1 + CLOSE_ENOUGH)
    search.anneal(meter, goal, until_left=0.5)
    if search.best_cost == math.inf and (cause := _why_no_plan(instance, meter)):
        return Answer(bound=math.inf, reason=cause)
    search.anneal(meter, goal, until_left=min(0.1, CHECK_PER_SHIPMENT * instance.shipment_count / meter.effort))
    return Answer(search.best, fleet.bound)


def _why_no_plan(instance: Instance, meter: Meter) -> str | None:
    """If the largest shipments that must fly have no plan among themselves, there is none."""
    most = subsets.most_shipments(instance.uld_count, PROOF_SHARE * meter.effort)
    largest = instance.largest_first[instance.must_fly[instance.largest_first]][:most]
    meter.spend(subsets.effort_for(instance.uld_count, len(largest)))
    return no_packing(instance, largest) if subsets.optimum(instance, largest) is None else None


@cache
def compile_kernels() -> None:
    uld = Uld(id="U", pivot_kg=1, max_kg=1, fixed_cost=1, rate=1, over_pivot_rate=1)
    instance = Instance(Problem(ulds=(uld,), shipments=(Shipment(id="S", weight_kg=1),)))
    _enumerate(instance)
    _search(instance, Meter(Budget(effort=1)), 0)
