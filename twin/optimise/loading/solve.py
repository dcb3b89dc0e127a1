"""The one way in: choose a method, run it within the budget, and check its plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from twin.domain.cargo import Box
from twin.domain.vehicle import Vehicle
from twin.optimise.budget import Budget, Meter
from twin.optimise.loading.check import check
from twin.optimise.loading.plan import Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.settings import Settings
from twin.optimise.methods import import_method, pick_method, require_chosen_solver, require_valid

if TYPE_CHECKING:
    from twin.optimise.loading.instance import Answer, Instance

Method = Callable[["Instance", Meter, int, Settings], "Answer"]

_HOMES = {
    "auto": ("auto.method", "auto"),
    "milp": ("milp", "milp"),
    "extreme-point": ("extreme_point.method", "extreme_point"),
}
METHODS = tuple(_HOMES)
_LEAST_EFFORT_TO_STEADY = 200


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """The best load that the method finds. If it lacks a must-go box, the plan's `status` and `reason` say so."""
    pick_method(method, _HOMES)
    require_chosen_solver(settings or Settings())
    if problem.start is None:
        return _search(problem, method, budget or Budget(), seed, settings or Settings())
    from twin.optimise.loading.start import plan_from_start

    meter, given = Meter(Budget()), plan_from_start(problem)
    if isinstance(given, Plan):
        return given.model_copy(update={"seconds": meter.elapsed})
    plan = _search(problem, method, budget or Budget(), seed, settings or Settings())
    return plan.model_copy(update={"reason": f"{plan.reason} {given}" if plan.reason else given})


def _search(problem: Problem, method: str, budget: Budget, seed: int, settings: Settings) -> Plan:
    if method == "milp":
        from twin.optimise.loading.milp import require_rear_door, require_small

        require_small(problem)
        require_rear_door(problem)
    _compile_kernels(method)
    if method == "auto":
        from twin.optimise.loading.all_aboard import is_a_question

        if is_a_question(problem, budget):
            return _with_both_packers(problem, budget, seed, settings)
        from twin.optimise.loading.auto.lanes import compile_if_needed
        from twin.optimise.loading.shelving import suits_shelving

        compile_if_needed(problem, budget)
        if suits_shelving(problem):
            return _with_shelves_first(problem, budget, seed, settings)
    return _solve(problem, method, Meter(budget), seed, settings)


def _with_both_packers(problem: Problem, budget: Budget, seed: int, settings: Settings) -> Plan:
    """Only the usual search steers a load for its later legs, so with axle data it goes first, on half the budget."""
    from twin.optimise.loading.all_aboard import all_aboard
    from twin.optimise.loading.whole.packer import compile_kernels

    compile_kernels()
    meter = Meter(budget)
    first = _solve(problem, "auto", _share_of(meter, 0.5), seed, settings) if problem.vehicle.diagram() else None
    plan = first if first and first.status == "optimal" else all_aboard(problem, meter, seed)
    plan = plan or first or _solve(problem, "auto", _share_of(meter, meter.share_left), seed, settings)
    return plan.model_copy(update={"method": "auto", "seconds": meter.elapsed})


def _with_shelves_first(problem: Problem, budget: Budget, seed: int, settings: Settings) -> Plan:
    """Racks before the aisle, if that costs nothing. The usual search keeps its whole effort, so no load gets worse."""
    from twin.optimise.loading.shelving import is_as_good, shelves_first

    meter = Meter(budget)
    plan = shelves_first(
        problem, lambda part: _solve(part, "auto", _share_of(meter, meter.share_left / 4), seed, settings)
    )
    if not plan or any(plan.violations.values()):
        usual = _solve(problem, "auto", _share_of(meter, meter.share_left), seed, settings)
        plan = plan if plan and is_as_good(plan, usual) else usual
    return plan.model_copy(update={"method": "auto", "seconds": meter.elapsed})


def _share_of(meter: Meter, share: float) -> Meter:
    effort = max(1.0, share * meter.effort)
    return Meter(
        replace(meter.budget, seconds=effort / 1000) if meter.timed else replace(meter.budget, effort=round(effort))
    )


def _solve(problem: Problem, method: str, meter: Meter, seed: int, settings: Settings) -> Plan:
    from twin.optimise.loading.frames import in_each_frame
    from twin.optimise.loading.instance import EMPTY, Answer, Instance
    from twin.optimise.loading.planning import plan_of, search_meter

    steers = problem.rules.unloading == "soft" and settings.lift_cost != 0 and problem.vehicle.diagram() is not None
    instance = Instance(problem, by_stop=steers if method == "auto" else method == "extreme-point")
    answer = Answer(EMPTY)
    if instance.count.any():
        search: Method = import_method(__package__, _HOMES[method])
        answer = in_each_frame(
            instance, search_meter(instance, meter), lambda its, left: search(its, left, seed, settings)
        )
    plan = plan_of(instance, answer)
    if method == "auto" and plan.status == "optimal" and not plan.left and meter.effort >= _LEAST_EFFORT_TO_STEADY:
        plan = _steadied(problem, plan)
    require_valid(method, check(problem, plan))
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


def _steadied(problem: Problem, plan: Plan) -> Plan:
    from twin.optimise.loading.start import plan_from_start
    from twin.optimise.loading.steadying import steadiest

    start = steadiest(problem.vehicle, problem.boxes, problem.rules, plan.placements)
    other = start != plan.placements and plan_from_start(problem.model_copy(update={"start": start}))
    return other if isinstance(other, Plan) else plan


@cache
def _compile_kernels(method: str) -> None:
    """Call on every kernel, so that no clock runs while they compile or load. Of the three boxes, one is left."""
    import numpy as np

    from twin.optimise.loading.instance import EMPTY, Instance
    from twin.optimise.loading.pushing import pushed
    from twin.optimise.loading.trim import trim
    from twin.optimise.loading.violations import blocked_by

    boxes = [Box(id=str(n), length_cm=1, width_cm=1, height_cm=1, weight_kg=1, stop=n, value=n + 1) for n in range(3)]
    problem = Problem(vehicle=Vehicle(length_cm=2, width_cm=1, height_cm=1), boxes=tuple(boxes))
    _solve(problem, method, Meter(Budget(effort=5)), 0, Settings())
    trim(np.zeros((1, 4)), np.zeros((1, 3)), 0.0, 0.0, 0.0, 0.0)
    pushed(instance := Instance(problem), EMPTY, 0)
    if method == "auto":
        from twin.optimise.loading.auto.towers import tower_layout

        tower_layout(instance, 0.0, 0.01, np.random.default_rng(0))
    if method == "extreme-point":
        blocked_by(instance.tariff, np.zeros((1, 6), np.int64), 0)
