"""The one way in: choose a method, run it within the budget, and check its plan."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from twin.optimise.budget import Budget, Meter
from twin.optimise.consolidation.causes import no_packing, why_infeasible
from twin.optimise.consolidation.check import COST_TOLERANCE, check
from twin.optimise.consolidation.instance import ROLLED, Answer, Instance
from twin.optimise.consolidation.plan import Plan, UldLoad
from twin.optimise.consolidation.problem import Problem
from twin.optimise.consolidation.settings import Settings
from twin.optimise.methods import compiled_method, require_chosen_solver, require_valid
from twin.optimise.outcome import status_of

Method = Callable[[Instance, Meter, int, Settings], Answer]
NOTHING_FOUND = "No plan was found within the budget, though one may exist. Allow more effort or time, or add a ULD."

_HOMES = {
    "auto": ("auto", "auto"),
    "milp": ("milp", "milp"),
    "lagheur": ("lagheur", "lagheur"),
    "lagheur0": ("lagheur", "lagheur0"),
    "2knap": ("two_knapsack", "two_knapsack"),
    "bestfit": ("bestfit", "bestfit"),
}
_KERNELS = {"auto": "auto"}
METHODS = tuple(_HOMES)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """The cheapest plan that the method finds. Where there is none, the plan's `status` and `reason` say why."""
    search: Method = compiled_method(__package__, method, _HOMES, _KERNELS)
    settings = settings or Settings()
    require_chosen_solver(settings)
    meter = Meter(budget or Budget())
    instance = Instance(problem)
    answer = _evident_answer(instance) or search(instance, meter, seed, settings)
    plan = _plan(instance, answer)
    require_valid(method, check(problem, plan))
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


def _evident_answer(instance: Instance) -> Answer | None:
    if cause := why_infeasible(instance):
        return Answer(bound=math.inf, reason=cause)
    if not instance.fits.any():
        everything_rolls = np.full(instance.shipment_count, ROLLED)
        return Answer(everything_rolls, instance.cost(everything_rolls))
    return None


def _plan(instance: Instance, answer: Answer) -> Plan:
    if answer.uld_of is None and answer.bound == math.inf:
        reason = answer.reason or no_packing(instance, np.flatnonzero(instance.must_fly))
        return Plan(status="infeasible", reason=reason)
    if answer.uld_of is None:
        return Plan(status="unknown", bound=answer.bound, reason=answer.reason or NOTHING_FOUND)
    problem, cost, bound = instance.problem, instance.cost(answer.uld_of), answer.bound
    if bound is not None and bound <= cost + COST_TOLERANCE * max(1.0, cost):
        bound = min(max(0.0, bound), cost)  # only rounding is forgiven: the checker catches a false bound
    loads: dict[int, list[str]] = {}
    for shipment, uld in zip(problem.shipments, answer.uld_of.tolist(), strict=True):
        loads.setdefault(uld, []).append(shipment.id)
    rolled = tuple(loads.pop(ROLLED, ()))
    ulds = tuple(UldLoad(id=problem.ulds[uld].id, shipments=tuple(loads[uld])) for uld in sorted(loads))
    return Plan(status=status_of(cost, bound), objective=cost, bound=bound, ulds=ulds, rolled=rolled)
