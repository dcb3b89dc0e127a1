"""Plan a trip with one of the methods, and check the plan."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from twin.optimise.balance.check import plan_faults
from twin.optimise.balance.plan import Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.budget import Budget, Meter
from twin.optimise.outcome import pick_method, require_valid

if TYPE_CHECKING:
    from types import ModuleType

_MODULES = {"auto": "auto.search", "mdlbra": "mdlbra", "recovery": "recovery"}
METHODS = tuple(_MODULES)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """A legal stowage for every leg, with as few pieces left and then as few handled as the method finds."""
    module = _ready(pick_method(method, _MODULES))
    if method == "recovery":
        module.require_a_depot(problem.on_route)
    meter = Meter(budget or Budget())
    plan = _checked_plan(problem, module, meter, seed, settings or Settings())
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


def _checked_plan(problem: Problem, module: ModuleType, meter: Meter, seed: int, settings: Settings) -> Plan:
    from twin.optimise.balance.assemble import plan_of
    from twin.optimise.balance.manifest import Manifest

    manifest = Manifest(problem)
    stowages = module.plan_trip(manifest, meter, seed, settings) if manifest.bound else manifest.untouched()
    plan = plan_of(manifest, stowages)
    require_valid(module.__name__, plan_faults(manifest, plan))
    return plan


@cache
def _ready(module_name: str) -> ModuleType:
    """A method's module, with its kernels compiled by a rehearsal, so that no budget pays for that."""
    module = import_module(f"twin.optimise.balance.{module_name}")
    crate = {"length_cm": 1, "width_cm": 1, "height_cm": 1, "weight_kg": 1}
    place = {"piece": 1, "x": 0, "y": 0, "dx": 1, "dy": 1, "dz": 1}
    rehearsal = {
        "vehicle": {"length_cm": 2, "width_cm": 1, "height_cm": 2},
        "boxes": [crate | {"id": "under", "stop": 1}, crate | {"id": "over", "stop": 2}],
        "placements": [place | {"box": "under", "z": 0}, place | {"box": "over", "z": 1}],
    }
    _checked_plan(Problem.from_dict(rehearsal), module, Meter(Budget(effort=1)), 0, Settings())
    return module
