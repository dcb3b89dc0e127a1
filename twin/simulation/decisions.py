"""The one way in which the simulation calls an optimiser: seeded, recorded, and never fatal."""

from __future__ import annotations

import json
import time
import warnings
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

from twin.domain.errors import InputError, InputWarning
from twin.optimise import Budget, assignment, balance, consolidation, loading, routing
from twin.optimise.outcome import Outcome
from twin.planning.deciding import Decide
from twin.results.records import DecisionRecord, Moment
from twin.simulation.operation import Operation


class Optimiser(NamedTuple):
    command: str
    policy: str
    package: ModuleType
    size: Callable[[Any], int]


OPTIMISERS: dict[type, Optimiser] = {
    consolidation.Problem: Optimiser("consolidate", "consolidation", consolidation, lambda p: len(p.shipments)),
    assignment.Problem: Optimiser("assign", "assignment", assignment, lambda p: len(p.vehicles)),
    routing.Problem: Optimiser("route", "routing", routing, lambda p: len(p.stops)),
    loading.Problem: Optimiser("load", "loading", loading, lambda p: sum(box.count for box in p.boxes)),
    balance.Problem: Optimiser("balance", "balance", balance, lambda p: len(p.placements)),
}


def decider(sim: Operation, stage: str) -> Decide:
    return partial(decide, sim, stage)


def decide(sim: Operation, stage: str, subject: str, problem: Any, share: float = 1, method: str | None = None) -> Any:
    """The plan for any optimiser's problem, at `share` of its policy's effort. Look at its `found` before using it."""
    optimiser = OPTIMISERS[type(problem)]
    choice, own = getattr(sim.config.policies, optimiser.policy), getattr(sim.policies, optimiser.policy)
    method = "own" if own else method or getattr(choice, "method", "auto")
    effort = max(1, round(share * choice.effort))
    seed = int(sim.draws.stream("search", optimiser.command, subject).random() * 2**31)
    started = time.perf_counter()
    plan = _own_plan(optimiser, own, problem, subject) if own else _solved(optimiser, problem, method, effort, seed)
    seconds, gap = time.perf_counter() - started, None if plan.gap is None else 100 * plan.gap
    number = len(sim.log.records["decisions"]) + 1
    call = (optimiser.command, subject, method, effort, seed, optimiser.size(problem))
    sim.log.add(DecisionRecord(number, Moment(sim.now), *call, plan.status, plan.objective, plan.bound, gap, seconds))
    if sim.keep_decisions and optimiser.package is not routing:
        for name, value in (("problem", problem), ("plan", plan)):
            sim.log.files[f"decisions/{number:04}-{optimiser.command}.{name}.json"] = json.dumps(
                value.to_dict()
            ).encode()
    if not plan.found:
        sim.emit(stage, "no_plan", subject=subject, cause=f"{optimiser.command}: {plan.reason or plan.status}")
    return plan


def _solved(optimiser: Optimiser, problem: Any, method: str, effort: int, seed: int) -> Outcome:
    try:
        plan: Outcome = optimiser.package.solve(problem, method, Budget(effort=effort), seed)
    except InputError as refusal:  # a published method may refuse a problem as too large
        remedy = "The cargo waits; the no_plan events say why."
        warnings.warn(f"policies.{optimiser.policy}: {method} refused a problem. {remedy}", InputWarning, stacklevel=1)
        plan = optimiser.package.Plan(status="unknown", method=method, reason=refusal.faults[0])
    return plan


def _own_plan(optimiser: Optimiser, policy: Callable[[Any], Any], problem: Any, subject: str) -> Any:
    plan = policy(problem)
    place = f"Policies.{optimiser.policy}, for {subject}"
    if not isinstance(plan, optimiser.package.Plan):
        raise InputError(f"{place}: it returned {type(plan).__name__}. Return a {optimiser.package.__name__}.Plan.")
    if faults := optimiser.package.check(problem, plan):
        raise InputError(*(f"{place}: {fault}" for fault in faults))
    return plan
