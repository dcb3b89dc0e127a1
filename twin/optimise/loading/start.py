"""A problem's `start`: taken as the plan where it is a valid load of all the boxes."""

from __future__ import annotations

from twin.domain.cargo import Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.loading.check import check
from twin.optimise.loading.plan import Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.sequence import listed_too_early, loading_order
from twin.optimise.loading.violations import VIOLATIONS, price_pieces
from twin.optimise.outcome import status_of
from twin.optimise.stowage.arrays import bounds_cm, steps
from twin.optimise.stowage.check import stowage_faults
from twin.optimise.stowage.doors import door_set


def plan_from_start(problem: Problem) -> Plan | str:
    """The start with its price, or the reason why it is no plan. Its order is kept if one can load in that order."""
    placements, by_id = problem.start or (), {box.id: box for box in problem.boxes}
    if any(placed.box not in by_id for placed in placements):
        return _unused(stowage_faults(problem.vehicle, problem.boxes, placements, problem.rules.min_support)[0])
    if len(placements) != (pieces := sum(box.count for box in problem.boxes)):
        return _unused(f"it places {len(placements):,} pieces, and there are {pieces:,}.")
    placements = in_loading_order(problem.vehicle, placements)
    bounds = steps(bounds_cm(placements))
    aboard = [by_id[placed.box] for placed in placements]
    counts, penalties = price_pieces(problem.vehicle, problem.rules, aboard, bounds)
    value, penalty = sum(box.piece_value for box in aboard), float(penalties.sum())
    plan = Plan(
        status=status_of(value - penalty, value),
        objective=value - penalty,
        bound=value,
        method="start",
        placements=placements,
        penalty=penalty,
        violations=dict(zip(VIOLATIONS, counts.sum(axis=0).tolist(), strict=True)),
    )
    faults = check(problem, plan)
    return _unused(faults[0]) if faults else plan


def in_loading_order(vehicle: Vehicle, placements: tuple[Placement, ...]) -> tuple[Placement, ...]:
    """As they are, unless a piece comes before one that it rests on, as when that was slid under its overhang."""
    if not (placements and listed_too_early(bounds := steps(bounds_cm(placements)))):
        return placements
    return tuple(placements[row] for row in loading_order(bounds, door_set(vehicle.doors)))


def _unused(fault: str) -> str:
    return f"The start was not used, since it is no valid load of all the boxes: {fault}"
