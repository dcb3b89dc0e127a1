"""`h-poly`: the greedy heuristics, the Lagrangian bound and iterated local search (Homsi et al., Algorithm 6)."""

from __future__ import annotations

from twin.optimise.assignment.greedy import load_for_profit, load_minimums
from twin.optimise.assignment.ils import iterated_local_search
from twin.optimise.assignment.instance import Answer, Instance
from twin.optimise.assignment.lagrangian import lagrangian_bound
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter

SHORT_RUN_EFFORT = 50_000  # the paper's TL <= 50 s


def h_poly(
    instance: Instance,
    meter: Meter,
    seed: int,
    settings: Settings,
    iterations: tuple[int, int] = (1_000_000, 2_000_000),
    share: float = 1.0,
) -> Answer:
    """`iterations` holds I for a short run and for a long one. The search stops once `share` of the budget is spent."""
    loads = load_for_profit(instance, meter)
    start = instance.best(loads)
    if (instance.delivered(loads) < instance.least).any():
        start = instance.best(start, load_minimums(instance, meter))
    bound = lagrangian_bound(instance)
    if instance.objective(start) >= bound:
        return Answer(start, bound)
    most = iterations[meter.effort > SHORT_RUN_EFFORT] if settings.iterations is None else settings.iterations
    return Answer(
        instance.best(start, iterated_local_search(instance, start, most, meter, share, seed, settings)), bound
    )
