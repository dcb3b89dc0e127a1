"""From a method's trips to a plan that is priced and checked."""

from __future__ import annotations

from twin.optimise.dispatch.check import audit, claim_faults
from twin.optimise.dispatch.plan import Plan
from twin.optimise.dispatch.problem import Problem
from twin.optimise.methods import require_valid
from twin.optimise.outcome import status_of


def finished(problem: Problem, method: str, draft: Plan) -> Plan:
    """`draft` needs only its trips. If they lack a stop that must be served, there is no plan."""
    served = {name for trip in draft.trips for name in trip.stops}
    unserved = [stop for stop in problem.stops if stop.id not in served]
    if missed := [stop.id for stop in unserved if stop.prize is None]:
        which = f'{len(missed)} of the stops that must be served, such as "{missed[0]}"'
        reason = f"No trip was found for {which}. Allow more effort, add a vehicle, or give the stops a prize."
        return Plan(
            status="infeasible" if draft.status == "infeasible" else "unknown",
            reason=draft.reason or reason,
            method=method,
        )
    plan = draft.model_copy(update={"unserved": tuple(stop.id for stop in unserved), "method": method, "reason": None})
    faults, account = audit(problem, plan)
    require_valid(method, faults)
    assert account is not None
    cost, bound = account.total, draft.bound if problem.stops else 0.0
    plan = plan.model_copy(update={"status": status_of(cost, bound), "objective": cost, "bound": bound})
    require_valid(method, claim_faults(plan, cost))
    return plan
