"""The one way in: choose a method, run it within the budget, and check its plan."""

from __future__ import annotations

from functools import cache

from twin.domain.errors import InputError
from twin.optimise.balance.check import plan_faults
from twin.optimise.balance.plan import Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.budget import Budget, Meter
from twin.optimise.methods import import_method, pick_method, require_chosen_solver, require_valid

_HOMES = {
    "auto": ("auto.search", "plan_trip"),
    "mdlbra": ("mdlbra", "plan_trip"),
    "recovery": ("recovery", "plan_trip"),
}
METHODS = tuple(_HOMES)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """A legal stowage for every leg, with as few pieces left and then as few handled as the method finds."""
    pick_method(method, _HOMES)
    require_chosen_solver(settings or Settings())
    if method == "recovery":
        from twin.optimise.balance.recovery import require_a_depot

        require_a_depot(problem.on_route)
    if method == "mdlbra" and problem.vehicle.doors != ("rear",):
        raise InputError(
            f'The method "mdlbra" works through the rear door alone, and doors is {", ".join(problem.vehicle.doors)}. '
            "Use auto or recovery."
        )
    _compile_kernels(method)
    return _solve(problem, method, Meter(budget or Budget()), seed, settings or Settings())


def _solve(problem: Problem, method: str, meter: Meter, seed: int, settings: Settings) -> Plan:
    from twin.optimise.balance.assemble import plan_of
    from twin.optimise.balance.manifest import Manifest

    manifest, search = Manifest(problem), import_method(__package__, _HOMES[method])
    stowages = search(manifest, meter, seed, settings) if manifest.bound else manifest.untouched()
    plan = plan_of(manifest, stowages)
    require_valid(method, plan_faults(manifest, plan))
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


@cache
def _compile_kernels(method: str) -> None:
    """Rehearse the method, so that no clock runs while its kernels compile or load."""
    crate = {"length_cm": 1, "width_cm": 1, "height_cm": 1, "weight_kg": 1}
    place = {"piece": 1, "x": 0, "y": 0, "dx": 1, "dy": 1, "dz": 1}
    rehearsal = {
        "vehicle": {"length_cm": 2, "width_cm": 1, "height_cm": 2},
        "boxes": [crate | {"id": "under", "stop": 1}, crate | {"id": "over", "stop": 2}],
        "placements": [place | {"box": "under", "z": 0}, place | {"box": "over", "z": 1}],
    }
    _solve(Problem.from_dict(rehearsal), method, Meter(Budget(effort=1)), 0, Settings())
