"""Judge any plan. This knows nothing of the searches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from twin.optimise.assignment.plan import Plan, Trip
from twin.optimise.assignment.problem import ItemType, Problem, Vehicle
from twin.optimise.grid import STEPS_PER_KG, STEPS_PER_M3, capacity_steps, demand_steps

MONEY_TOLERANCE = 1e-6


def check(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks, and every claim of it that is false."""
    if not plan.found:
        return []
    types = {item.id: item for item in problem.item_types}
    vehicles = {vehicle.id: vehicle for vehicle in problem.vehicles}
    if faults := list(_name_faults(plan, types, vehicles)):
        return faults
    delivered: Counter[str] = Counter()
    for trip in plan.trips:
        delivered.update(trip.items)
        faults += _load_faults(trip, vehicles[trip.vehicle], types)
    earned = sum(_earnings(item, delivered[item.id]) for item in problem.item_types)
    spent = sum(vehicles[trip.vehicle].cost[trip.base] for trip in plan.trips)
    claims = _claim_faults(plan, earned - spent, MONEY_TOLERANCE * max(1.0, abs(earned), spent))
    return [*faults, *_stock_faults(problem, plan), *_demand_faults(problem, delivered), *claims]


def _earnings(item: ItemType, count: int) -> float:
    return item.profit * count - (item.shortage_cost or 0.0) * max(0, item.min - count)


def _name_faults(plan: Plan, types: dict[str, ItemType], vehicles: dict[str, Vehicle]) -> Iterator[str]:
    for name, trips in Counter(trip.vehicle for trip in plan.trips).items():
        if trips > 1:
            yield f'vehicle "{name}" makes {trips} trips'
    for trip in plan.trips:
        if trip.vehicle not in vehicles:
            yield f'there is no vehicle "{trip.vehicle}"'
        elif trip.base not in vehicles[trip.vehicle].cost:
            yield f'vehicle "{trip.vehicle}" cannot reach base "{trip.base}"'
        yield from (f'there is no item type "{name}"' for name in trip.items if name not in types)


def _load_faults(trip: Trip, vehicle: Vehicle, types: dict[str, ItemType]) -> Iterator[str]:
    kg = sum(count * demand_steps(types[name].weight_kg, STEPS_PER_KG) for name, count in trip.items.items())
    if kg > capacity_steps(vehicle.capacity_kg, STEPS_PER_KG):
        yield f'vehicle "{vehicle.id}" carries {kg / STEPS_PER_KG:g} kg, over its {vehicle.capacity_kg:g}'
    m3 = sum(count * demand_steps(types[name].volume_m3 or 0, STEPS_PER_M3) for name, count in trip.items.items())
    if vehicle.volume_m3 is not None and m3 > capacity_steps(vehicle.volume_m3, STEPS_PER_M3):
        yield f'vehicle "{vehicle.id}" carries {m3 / STEPS_PER_M3:g} m3, over its {vehicle.volume_m3:g}'


def _stock_faults(problem: Problem, plan: Plan) -> Iterator[str]:
    taken: dict[str, Counter[str]] = {base.id: Counter() for base in problem.bases}
    for trip in plan.trips:
        taken[trip.base].update(trip.items)
    for base in problem.bases:
        for name, count in taken[base.id].items():
            if count > base.stock.get(name, 0):
                yield f'{count} of "{name}" are taken from base "{base.id}", which holds {base.stock.get(name, 0)}'


def _demand_faults(problem: Problem, delivered: Counter[str]) -> Iterator[str]:
    for item in problem.item_types:
        if delivered[item.id] > item.max:
            yield f'{delivered[item.id]} of "{item.id}" are delivered, over the max of {item.max}'
        if delivered[item.id] < item.min and item.shortage_cost is None:
            yield f'{delivered[item.id]} of "{item.id}" are delivered, under the min of {item.min}'


def _claim_faults(plan: Plan, objective: float, tolerance: float) -> Iterator[str]:
    if plan.objective is not None and abs(plan.objective - objective) > tolerance:
        yield f"the objective is given as {plan.objective:g}, but the plan earns {objective:g}"
    if plan.bound is not None and plan.bound < objective - tolerance:
        yield f"the plan earns {objective:g}, more than its bound of {plan.bound:g}"
