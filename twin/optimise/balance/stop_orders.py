"""Section 7 of Silva, Ramos and Oliveira 2018: what the order of the stops does to volume carried and boxes moved."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING

from twin.domain.errors import InputError
from twin.domain.value import Value
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.balance.solve import solve
from twin.optimise.budget import Budget

if TYPE_CHECKING:
    from twin.optimise import loading

EFFORT_PER_SOLVE = 100


class StopOrder(Value):
    """What comes of loading for one order of the stops, and then balancing."""

    stops: tuple[int, ...]
    legal: bool
    fill_percent: float
    not_carried: int
    """Pieces that were not loaded, or were left at the depot for the sake of balance."""
    handled: int
    efficient: bool = False
    """Whether it is legal, and no other order carries as much with as few lifts and beats it in one of the two."""


def compare_stop_orders(
    problem: loading.Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
    most_orders: int = 24,
) -> list[StopOrder]:
    """Load and balance for each order of the stops, or for the given one and a sample. The fullest comes first.

    The budget is shared out evenly; without one, each load and each balance gets an effort of 100.
    """
    if most_orders < 1:
        raise InputError(f"The number of stop orders is {most_orders}. It must be 1 or more.")
    orders = _orders(sorted({box.stop for box in problem.boxes}), most_orders, seed)
    each = _share(budget or Budget(), 2 * len(orders))
    tried = [_try_order(problem, order, method, each, seed, settings) for order in orders]
    marked = [one.replace(efficient=one.legal and not any(_beats(other, one) for other in tried)) for one in tried]
    return sorted(marked, key=lambda one: (not one.legal, -one.fill_percent, one.handled))


def _orders(stops: list[int], most: int, seed: int) -> list[tuple[int, ...]]:
    if math.factorial(len(stops)) <= most:
        return list(permutations(stops))
    rng, orders = random.Random(seed), {tuple(stops): None}
    while len(orders) < most:
        orders[tuple(rng.sample(stops, len(stops)))] = None
    return list(orders)


def _share(budget: Budget, solves: int) -> Budget:
    if budget.seconds is not None:
        return Budget(seconds=budget.seconds / solves, cores=budget.cores)
    return Budget(effort=max(1, budget.effort // solves) if budget.effort else EFFORT_PER_SOLVE, cores=budget.cores)


def _try_order(
    problem: loading.Problem, order: Sequence[int], method: str, budget: Budget, seed: int, settings: Settings | None
) -> StopOrder:
    from twin.optimise import loading

    boxes = tuple(box.model_copy(update={"stop": order.index(box.stop) + 1}) for box in problem.boxes)
    load = loading.solve(problem.replace(boxes=boxes), budget=budget, seed=seed)
    trip = Problem(vehicle=problem.vehicle, boxes=boxes, rules=problem.rules, placements=load.placements)
    plan = solve(trip, method, budget, seed, settings)
    carried = plan.legs[0].placements if plan.legs else ()
    m3 = sum(placed.dx * placed.dy * placed.dz for placed in carried) / 1e6
    return StopOrder(
        stops=tuple(order),
        legal=load.found and plan.found,
        fill_percent=round(100 * m3 / problem.vehicle.volume_m3, 6),
        not_carried=sum(box.count for box in boxes) - len(carried),
        handled=sum(len(leg.handled) for leg in plan.legs),
    )


def _beats(one: StopOrder, other: StopOrder) -> bool:
    as_good = one.legal and one.fill_percent >= other.fill_percent and one.handled <= other.handled
    return as_good and (one.fill_percent, one.handled) != (other.fill_percent, other.handled)
