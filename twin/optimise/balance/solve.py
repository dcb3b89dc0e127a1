"""Plan a trip with one of the methods, and check the plan."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from twin.optimise.balance.check import plan_faults
from twin.optimise.balance.plan import Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.balance.settings import Settings
from twin.optimise.budget import Budget, Meter
from twin.optimise.outcome import pick_method, require_valid, status_of

if TYPE_CHECKING:
    from twin.optimise.balance.manifest import Manifest, Stowages

_MODULES = {"auto": "auto.search"}
METHODS = tuple(_MODULES)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """A legal stowage for every leg, with as few pieces left and then as few handled as the method finds."""
    from twin.optimise.balance.manifest import Manifest, Stowages

    module = import_module(f"twin.optimise.balance.{pick_method(method, _MODULES)}")
    meter, manifest = Meter(budget or Budget()), Manifest(problem)
    if manifest.bound == 0 or not manifest.stops:
        legs = len(manifest.stops)
        bounds = np.repeat(manifest.bounds[None], legs, axis=0)
        stowages = Stowages(bounds, np.zeros(manifest.size, bool), np.zeros(legs, bool))
    else:
        stowages = module.plan_trip(manifest, meter, seed, settings or Settings())
    plan = _plan(manifest, stowages, method)
    require_valid(method, plan_faults(manifest, plan))
    return plan.model_copy(update={"seconds": meter.elapsed})


def _plan(manifest: Manifest, stowages: Stowages, method: str) -> Plan:
    from twin.optimise.balance.assemble import legs_of, pieces_of

    legs, left = tuple(legs_of(manifest, stowages)), pieces_of(manifest, stowages.left)
    if illegal := [str(leg.after_stop) for leg in legs if not leg.legal]:
        reason = f"no legal stowage was found for the leg after stop {', '.join(illegal)}."
        return Plan.model_construct(status="unknown", method=method, reason=reason, left_at_depot=left, legs=legs)
    objective = float((manifest.size + 1) * len(left) + sum(len(leg.handled) for leg in legs))
    bound = float(manifest.bound)
    status = status_of(objective, bound)
    return Plan.model_construct(
        status=status, objective=objective, bound=bound, method=method, left_at_depot=left, legs=legs
    )
