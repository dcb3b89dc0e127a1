"""Whether a plan keeps the rules and tells the truth about itself. Nothing here knows of the searches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from twin.domain.cargo import Box
from twin.domain.diagram import TOLERANCE_KG, Mass
from twin.optimise.loading.plan import Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.outcome import OPTIMALITY_GAP

if TYPE_CHECKING:
    from twin.optimise.stowage.arrays import Ints

VALUE_TOLERANCE = 1e-6


def check(problem: Problem, plan: Plan) -> list[str]:
    """Each fault of the plan; empty if there is none. A plan that is not `found` may lack must-go boxes."""
    from twin.optimise.loading.sequence import listed_too_early
    from twin.optimise.stowage.arrays import bounds_cm, steps
    from twin.optimise.stowage.check import name_of, stowage_faults

    if faults := stowage_faults(problem.vehicle, problem.boxes, plan.placements, problem.rules.min_support):
        return faults
    by_id = {box.id: box for box in problem.boxes}
    aboard, bounds = [by_id[placed.box] for placed in plan.placements], steps(bounds_cm(plan.placements))
    too_early = [name_of(plan.placements[row]) for row in listed_too_early(bounds)]
    return [
        *(f"{name} is listed before one that it rests on." for name in too_early),
        *_count_faults(problem, plan),
        *_balance_faults(problem, plan),
        *_price_faults(problem, plan, aboard, bounds),
    ]


def _count_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    placed, left = Counter(placement.box for placement in plan.placements), Counter[str]()
    for entry in plan.left:
        left[entry.box] += entry.count
        if entry.count < 1 or not entry.reason:
            yield f'"{entry.box}" is left without a count or a reason.'
    for name in left.keys() - {box.id for box in problem.boxes}:
        yield f'"{name}" is left, but there is no such box.'
    started = {box.order for box in problem.boxes if box.id in placed} - {None} if problem.rules.whole_orders else ()
    for box in problem.boxes:
        aboard, behind = placed.get(box.id, 0), left.get(box.id, 0)
        if aboard + behind != box.count:
            yield f'"{box.id}" has {box.count} pieces, but {aboard} are placed and {behind} left.'
        if aboard < box.count and box.must_go and plan.found:
            yield f'"{box.id}" must go, but is left.'
        if aboard < box.count and box.order in started:
            yield f'the order "{box.order}" must travel whole, but "{box.id}" is left.'


def _balance_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    if (diagram := problem.vehicle.diagram()) and (plan.found or plan.placements):
        mass = Mass.of(plan.placements, {box.id: box.weight_kg for box in problem.boxes})
        for limit, margin_kg in diagram.margins_kg(mass).items():
            if margin_kg < -TOLERANCE_KG:
                yield f"the load breaks the {limit} by {-margin_kg:.6g} kg at departure."


def _price_faults(problem: Problem, plan: Plan, aboard: Sequence[Box], bounds: Ints) -> Iterator[str]:
    from twin.optimise.loading.violations import price_pieces

    counts, penalties = price_pieces(problem.vehicle, problem.rules, aboard, bounds)
    if problem.rules.unloading == "hard" and counts.any():
        yield f"unloading is hard, but there are {counts.sum()} violations."
    value = sum(box.piece_value for box in aboard)
    objective, slack = value - penalties.sum(), VALUE_TOLERANCE * max(1.0, value, penalties.sum())
    if not plan.found:
        return
    if plan.objective is None or abs(plan.objective - objective) > slack:
        yield f"the objective is {objective:.10g}, not {plan.objective}."
    if plan.bound is not None and plan.bound < objective - slack:
        yield f"the objective of {objective:.10g} is above the bound of {plan.bound:.10g}."
    if plan.status == "optimal" and (plan.gap is None or plan.gap > OPTIMALITY_GAP):
        yield "the plan is called optimal without a bound that proves it."
