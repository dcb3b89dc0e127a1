"""The baseline, with the caller's own functions for its two steps."""

from __future__ import annotations

import time

from twin.optimise.dispatch.baseline.method import NAME, Baseline, Route
from twin.optimise.dispatch.baseline.stowing import Load
from twin.optimise.dispatch.causes import why_infeasible
from twin.optimise.dispatch.plan import Plan
from twin.optimise.dispatch.problem import Problem
from twin.optimise.dispatch.verdict import finished


def route_then_load(problem: Problem, fill: float, route: Route, load: Load) -> Plan:
    """Route to `fill` of each hold, load each route, and mend. The plan is priced and checked.

    Either function may be called several times. Whatever they return that the rules do not allow is mended by taking
    stops off. A stop with a prize that `route` could have served, and chose not to, stays unserved.
    """
    started = time.perf_counter()
    if cause := why_infeasible(problem):
        plan = Plan(status="infeasible", reason=cause, method=NAME)
    else:
        plan = finished(problem, NAME, Baseline(problem, fill, route, load, obedient=True).run())
    return plan.model_copy(update={"seconds": time.perf_counter() - started})
