"""The one way in: search within the budget, and check the plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from twin.optimise.budget import Budget, Meter
from twin.optimise.methods import pick_method, require_valid
from twin.optimise.routing.causes import why_infeasible
from twin.optimise.routing.check import check, drive_day
from twin.optimise.routing.instance import Instance, Tour
from twin.optimise.routing.plan import Plan, Route
from twin.optimise.routing.problem import Problem
from twin.optimise.routing.settings import Settings

METHODS = ("auto",)


def solve(
    problem: Problem,
    method: str = "auto",
    budget: Budget | None = None,
    seed: int = 0,
    settings: Settings | None = None,
) -> Plan:
    """The cheapest plan found. There always is one if every stop has a prize; otherwise `reason` says why not."""
    pick_method(method, dict.fromkeys(METHODS))
    from twin.optimise.routing.auto import auto

    meter = Meter(budget or Budget())
    if cause := why_infeasible(problem):
        plan = Plan(status="infeasible", reason=cause)
    else:
        plan = _plan(problem, auto(Instance(problem), meter, seed, settings or Settings()))
    require_valid(method, check(problem, plan))
    return plan.model_copy(update={"method": method, "seconds": meter.elapsed})


def _plan(problem: Problem, tours: list[Tour]) -> Plan:
    served = {place for tour in tours for place in tour.places}
    unserved = [stop for place, stop in enumerate(problem.stops, start=1) if place not in served]
    if missed := [stop.id for stop in unserved if stop.prize is None]:
        return Plan(
            status="unknown",
            reason=f'No route was found for {len(missed)} of the stops that must be served, such as "{missed[0]}". '
            "Allow more effort, add a vehicle, or give the stops a prize.",
        )
    cost = sum(driven.cost for t in tours for driven in drive_day(problem, problem.vehicles[t.kind], t.trips))
    routes = tuple(_routes(problem, tours))
    lost = sum(stop.prize or 0.0 for stop in unserved)
    return Plan(status="feasible", objective=cost + lost, routes=routes, unserved=tuple(s.id for s in unserved))


def _routes(problem: Problem, tours: list[Tour]) -> Iterator[Route]:
    units = Counter[int]()
    for tour in sorted(tours):
        vehicle = problem.vehicles[tour.kind]
        units[tour.kind] += 1
        for places in tour.trips:
            stops = tuple(problem.stops[place - 1].id for place in places)
            yield Route(vehicle=vehicle.id, stops=stops, unit=units[tour.kind] if vehicle.trips > 1 else None)
