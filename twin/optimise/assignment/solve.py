"""The one way in: choose a method, run it within the budget, and check its plan."""

from __future__ import annotations

import math
from collections.abc import Callable

from twin.optimise.assignment.causes import NO_LOADING, why_infeasible
from twin.optimise.assignment.check import MONEY_TOLERANCE, check
from twin.optimise.assignment.instance import Answer, Instance, Loads
from twin.optimise.assignment.plan import Plan, Trip
from twin.optimise.assignment.problem import Problem
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Budget, Meter
from twin.optimise.methods import compiled_method, require_chosen_solver, require_valid
from twin.optimise.outcome import status_of

Method = Callable[[Instance, Meter, int, Settings], Answer]
NOTHING_FOUND = (
    "No plan that meets every min was found within the budget, though one may exist. "
    "Allow more effort or time, or give a shortage_cost."
)

_HOMES = {
    "auto": ("auto.method", "auto"),
    "milp": ("milp", "milp"),
    "h1": ("greedy", "h1"),
    "h2": ("greedy", "h2"),
    "h-poly": ("h_poly", "h_poly"),
    "m-exp": ("m_exp", "m_exp"),
}
_KERNELS = {"auto": "auto.search", "h-poly": "ils", "m-exp": "ils"}
METHODS = tuple(_HOMES)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """The best plan that the method finds. Where there is none, the plan's `status` and `reason` say why."""
    search: Method = compiled_method(__package__, method, _HOMES, _KERNELS)
    settings = settings or Settings()
    require_chosen_solver(settings)
    meter = Meter(budget or Budget())
    instance = Instance(problem)
    plan = _plan(instance, _evident_answer(instance) or search(instance, meter, seed, settings))
    require_valid(method, check(problem, plan))
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


def _evident_answer(instance: Instance) -> Answer | None:
    if cause := why_infeasible(instance):
        return Answer(bound=-math.inf, reason=cause)
    if not instance.fetchable.any():
        nothing = Loads.of([])
        return Answer(nothing, instance.objective(nothing))
    return None


def _plan(instance: Instance, answer: Answer) -> Plan:
    if answer.loads is None and answer.bound == -math.inf:
        return Plan(status="infeasible", reason=answer.reason or NO_LOADING)
    objective, bound = instance.objective(answer.loads), answer.bound
    if answer.loads is None or objective == -math.inf:
        return Plan(status="unknown", bound=bound, reason=answer.reason or NOTHING_FOUND)
    if bound is not None and bound >= objective - MONEY_TOLERANCE * max(1.0, abs(objective)):
        bound = max(bound, objective)  # only rounding is forgiven: the checker catches a false bound
    trips = _trips(instance.problem, answer.loads)
    return Plan(status=status_of(objective, bound), objective=objective, bound=bound, trips=trips)


def _trips(problem: Problem, loads: Loads) -> tuple[Trip, ...]:
    cargo: dict[tuple[int, int], dict[str, int]] = {}
    for vehicle, base, kind, items in sorted(zip(*(column.tolist() for column in loads), strict=True)):
        cargo.setdefault((vehicle, base), {})[problem.item_types[kind].id] = items
    return tuple(
        Trip(vehicle=problem.vehicles[vehicle].id, base=problem.bases[base].id, items=items)
        for (vehicle, base), items in cargo.items()
    )
