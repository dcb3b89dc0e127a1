"""The one way in: choose a method, run it within the budget, and price and check its plan."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Vehicle
from twin.optimise import loading
from twin.optimise.budget import Budget, Meter
from twin.optimise.dispatch.causes import why_infeasible
from twin.optimise.dispatch.plan import Plan
from twin.optimise.dispatch.problem import Problem
from twin.optimise.dispatch.settings import Settings
from twin.optimise.dispatch.verdict import finished
from twin.optimise.methods import compiled_method, pick_method

Method = Callable[[Problem, Meter, int, Settings], Plan]

_BASELINE = ("baseline.method", "within_budget")
_HOMES = {"auto": ("auto.method", "auto"), "route-then-load": _BASELINE}
_KERNELS = {"auto": "auto.method"}
"""By method, the module whose `compile_kernels` runs before the clock starts."""
METHODS = tuple(_HOMES)

_CUBE = Box(id="cube", length_cm=1, width_cm=1, height_cm=1, weight_kg=1)
_TWO_CUBES = loading.Problem(
    vehicle=Vehicle(length_cm=2, width_cm=1, height_cm=1), boxes=(_CUBE, _CUBE.replace(id="later", stop=2))
)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """The cheapest plan found. There always is one if every stop has a prize; otherwise `reason` says why not."""
    settings = settings or Settings()
    pick_method(settings.loading_method, dict.fromkeys(loading.METHODS))
    search: Method = compiled_method(__package__, method, _HOMES, _KERNELS)
    _compile_loading(settings.loading_method if _HOMES[method] == _BASELINE else "auto")
    if method == "auto":
        from twin.optimise.dispatch.auto.method import compile_for

        compile_for(problem, budget or Budget())
    meter = Meter(budget or Budget())
    if cause := why_infeasible(problem):
        plan = Plan(status="infeasible", reason=cause, method=method)
    elif problem.stops and any(vehicle.count for vehicle in problem.vehicles):
        plan = finished(problem, method, search(problem, meter, seed, settings))
    else:
        plan = finished(problem, method, Plan(status="feasible"))
    return plan.model_copy(update={"seconds": meter.elapsed})


@cache
def _compile_loading(method: str) -> None:
    """The kernels of the loading checker and of one loading method, so that no clock runs while they compile."""
    row = (Placement(box=box.id, piece=1, x=x, y=0, z=0, dx=1, dy=1, dz=1) for x, box in enumerate(_TWO_CUBES.boxes))
    loading.check(_TWO_CUBES, loading.Plan(status="unknown", placements=tuple(row)))
    loading.solve(_TWO_CUBES, method, Budget(effort=1))
