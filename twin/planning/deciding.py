"""The one way in which a decision calls an optimiser: by the scenario's policies, seeded, and never fatal."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple, Protocol

from twin.domain.errors import InputError, InputWarning
from twin.optimise import Budget, assignment, balance, consolidation, dispatch, loading, routing
from twin.optimise.budget import DEFAULT_EFFORT
from twin.optimise.outcome import Outcome
from twin.planning.policies import Policies
from twin.planning.remembering import MEMORY
from twin.scenario.schema.config import Config

STOPS_PER_EFFORT = 100
USUAL_FILL = 0.75
"""The share of a hold's volume that is counted on where no load has been planned."""


class Decide(Protocol):
    """Gives the plan for any optimiser's problem, at `share` of its policy's effort. Look at the plan's `found`."""

    def __call__(self, subject: str, problem: Any, share: float = 1, method: str | None = None) -> Any: ...


class Optimiser(NamedTuple):
    command: str
    policy: str
    package: ModuleType
    size: Callable[[Any], int]


OPTIMISERS: dict[type, Optimiser] = {
    consolidation.Problem: Optimiser("consolidate", "consolidation", consolidation, lambda p: len(p.shipments)),
    assignment.Problem: Optimiser("assign", "assignment", assignment, lambda p: len(p.vehicles)),
    routing.Problem: Optimiser("route", "routing", routing, lambda p: len(p.stops)),
    dispatch.Problem: Optimiser("dispatch", "routing", dispatch, lambda p: len(p.stops)),
    loading.Problem: Optimiser("load", "loading", loading, lambda p: sum(box.count for box in p.boxes)),
    balance.Problem: Optimiser("balance", "balance", balance, lambda p: len(p.placements)),
}


class Decision(NamedTuple):
    optimiser: Optimiser
    subject: str
    method: str
    effort: int
    seed: int
    problem: Any
    plan: Any
    seconds: float


@dataclass
class Decider:
    config: Config
    own: Policies
    seed_for: Callable[[str, str], int]
    """By command and subject."""
    note: Callable[[Decision], None] = lambda _: None
    budget: Budget | Callable[[int], Budget] | None = None
    """For a wave's routes, in place of the policy's effort or as a function of it."""
    part: float = 1.0
    """The share of the wave that is being routed."""
    lanes: int = 1
    """How many such shares are routed at once."""
    remembers: bool = False
    """Whether the same calls are likely to come again."""

    def __call__(self, subject: str, problem: Any, share: float = 1, method: str | None = None) -> Any:
        if isinstance(problem, dispatch.Problem) and self.routes_then_loads:
            return self._route_then_load(subject, problem)
        return self.searched(subject, problem, share, method)

    def searched(self, subject: str, problem: Any, share: float = 1, method: str | None = None) -> Any:
        """By one call of the problem's own optimiser."""
        optimiser = OPTIMISERS[type(problem)]
        choice, own = getattr(self.config.policies, optimiser.policy), getattr(self.own, optimiser.policy)
        own = None if optimiser.package is dispatch or _has_valid_start(problem, own) else own
        method = "own" if own else method or getattr(choice, "method", "auto")
        effort, seed = max(1, round(share * choice.effort)), self.seed_for(optimiser.command, subject)
        budget = self._routing_budget(effort) if optimiser.policy == "routing" else Budget(effort=effort)
        started = time.perf_counter()
        solve = partial(_solved, optimiser, problem, method, budget, seed)
        if own:
            plan = _own_plan(optimiser, own, problem, subject)
        elif self.remembers and not budget.seconds:
            pieces = sum(b.count for stop in problem.stops for b in stop.boxes) if optimiser.package is dispatch else 0
            plan = MEMORY.plan((problem, method, budget.effort, seed), 1 + optimiser.size(problem) + pieces, solve)
        else:
            plan = solve()
        self.note(Decision(optimiser, subject, method, effort, seed, problem, plan, time.perf_counter() - started))
        return plan

    def _routing_budget(self, effort: int) -> Budget:
        if not self.budget:
            return Budget(effort=effort)
        whole = self.budget if isinstance(self.budget, Budget) else self.budget(round(effort / self.part))
        if whole.seconds:
            return replace(whole, seconds=min(1.0, self.part * self.lanes) * whole.seconds)
        return replace(whole, effort=max(1, round(self.part * (whole.effort or DEFAULT_EFFORT))))

    @property
    def routes_then_loads(self) -> bool:
        """These settings act on one of the two steps, so they choose the method that has two."""
        has_fill = bool(self.config.last_mile and self.config.last_mile.planning_fill)
        return bool(has_fill or self.config.policies.loading.method != "auto" or self.own.routing or self.own.loading)

    def _route_then_load(self, subject: str, problem: dispatch.Problem) -> dispatch.Plan:
        assert self.config.last_mile
        return dispatch.route_then_load(
            problem,
            self.config.last_mile.planning_fill or USUAL_FILL,
            lambda routes: self(subject, routes, len(routes.stops) / STOPS_PER_EFFORT),
            lambda cargo: self(subject, cargo),
        )


def _has_valid_start(problem: Any, own: object) -> bool:
    if not (own and isinstance(problem, loading.Problem) and problem.start):
        return False
    from twin.optimise.loading.start import plan_from_start

    return not isinstance(plan_from_start(problem), str)


def _solved(optimiser: Optimiser, problem: Any, method: str, budget: Budget, seed: int) -> Outcome:
    try:
        plan: Outcome = optimiser.package.solve(problem, method, budget, seed)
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
