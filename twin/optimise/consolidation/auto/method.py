"""The steps of `auto`, and how they share the budget."""

from __future__ import annotations

from functools import cache

from twin.optimise.budget import Budget, Meter
from twin.optimise.consolidation.auto.fleet import cheapest_fleet
from twin.optimise.consolidation.auto.prices import pooled_prices
from twin.optimise.consolidation.auto.search import Search
from twin.optimise.consolidation.instance import Answer, Instance
from twin.optimise.consolidation.problem import Problem, Shipment, Uld
from twin.optimise.consolidation.settings import Settings

CLOSE_ENOUGH = 1e-5


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    table = pooled_prices(instance)
    fleet = cheapest_fleet(table, instance.uld_type, meter, share=0.2)
    search = Search(instance, table, fleet, seed)
    search.anneal(meter, 0.0, fleet.bound * (1 + CLOSE_ENOUGH))
    return Answer(search.best, fleet.bound)


@cache
def compile_kernels() -> None:
    uld = Uld(id="U", pivot_kg=1, max_kg=1, fixed_cost=1, rate=1, over_pivot_rate=1)
    instance = Instance(Problem(ulds=(uld,), shipments=(Shipment(id="S", weight_kg=1),)))
    auto(instance, Meter(Budget(effort=1)), 0, Settings())
