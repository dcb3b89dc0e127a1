"""Judges a plan from the problem alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from twin.optimise.consolidation.plan import Plan
from twin.optimise.consolidation.problem import Problem, Shipment, Uld
from twin.optimise.grid import STEPS_PER_KG, STEPS_PER_M3, capacity_steps, demand_steps
from twin.optimise.outcome import status_of

COST_TOLERANCE = 1e-6


def check(problem: Problem, plan: Plan) -> list[str]:
    """The rules that the plan breaks, and its false claims. Empty if it is valid."""
    if not plan.found:
        return [f"the plan is {plan.status}, yet it places shipments"] if plan.ulds or plan.rolled else []
    if faults := list(_naming_faults(problem, plan)):
        return faults
    ulds, shipments = {uld.id: uld for uld in problem.ulds}, {s.id: s for s in problem.shipments}
    cost = 0.0
    for load in plan.ulds:
        cargo = [shipments[name] for name in load.shipments]
        faults += [*_fit_faults(ulds[load.id], cargo), *_goods_faults(load.id, cargo, problem.separate)]
        cost += ulds[load.id].cost(sum(shipment.weight_kg for shipment in cargo))
    for name in plan.rolled:
        if (roll_cost := shipments[name].roll_cost) is None:
            faults.append(f'shipment "{name}" is rolled, but must fly')
        cost += roll_cost or 0.0
    return [*faults, *_false_claims(plan, cost)]


def _naming_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    ulds = {uld.id for uld in problem.ulds}
    for name, times in Counter(load.id for load in plan.ulds).items():
        if name not in ulds:
            yield f'there is no ULD "{name}"'
        elif times > 1:
            yield f'ULD "{name}" is listed {times} times'
    yield from (f'ULD "{load.id}" is listed, but empty' for load in plan.ulds if not load.shipments)
    placed = Counter([*(name for load in plan.ulds for name in load.shipments), *plan.rolled])
    for shipment in problem.shipments:
        if (times := placed.pop(shipment.id, 0)) != 1:
            yield f'shipment "{shipment.id}" is placed {times} times'
    yield from (f'there is no shipment "{name}"' for name in placed)


def _fit_faults(uld: Uld, cargo: list[Shipment]) -> Iterator[str]:
    kg_steps = sum(demand_steps(shipment.weight_kg, STEPS_PER_KG) for shipment in cargo)
    if kg_steps > capacity_steps(uld.max_kg, STEPS_PER_KG):
        yield f'ULD "{uld.id}" holds {kg_steps / STEPS_PER_KG:.12g} kg, above its {uld.max_kg:.12g}'
    if uld.volume_m3 is not None:
        m3_steps = sum(demand_steps(shipment.volume_m3 or 0.0, STEPS_PER_M3) for shipment in cargo)
        if m3_steps > capacity_steps(uld.volume_m3, STEPS_PER_M3):
            yield f'ULD "{uld.id}" holds {m3_steps / STEPS_PER_M3:.12g} m3, above its {uld.volume_m3:.12g}'
    for shipment in cargo:
        if shipment.only_ulds is not None and uld.id not in shipment.only_ulds:
            yield f'shipment "{shipment.id}" does not fit ULD "{uld.id}"'


def _goods_faults(uld: str, cargo: list[Shipment], separate: tuple[tuple[str, str], ...]) -> Iterator[str]:
    if aboard := {code for shipment in cargo for code in shipment.goods}:
        for code, other in separate:
            if code in aboard and other in aboard:
                yield f'ULD "{uld}" holds both {code} and {other}'


def _false_claims(plan: Plan, cost: float) -> Iterator[str]:
    slack = COST_TOLERANCE * max(1.0, cost)
    if plan.objective is None or abs(plan.objective - cost) > slack:
        yield f"the plan costs {cost:.12g}, but states {plan.objective}"
    elif plan.status == "optimal" and status_of(plan.objective, plan.bound) != "optimal":
        yield "the plan is called optimal, but its bound does not prove it"
    if plan.bound is not None and plan.bound > cost + slack:
        yield f"the plan costs {cost:.12g}, less than its bound of {plan.bound:.12g}"
