"""`twin assign`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, solving

if TYPE_CHECKING:
    from twin.optimise.assignment import ItemType, Plan, Problem, Trip, Vehicle

MOST_ROWS = 20
HEADER = ("Vehicle", "Base", "kg", "m3", "Cost", "Items")
Method = Annotated[
    str, typer.Option(metavar="NAME", help="auto (ours), or the published milp, h1, h2, h-poly or m-exp.")
]


def assign(
    file: solving.File,
    method: Method = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: solving.Options = None,
    as_json: solving.AsJson = False,
    stock: reading.Stock = None,
    vehicles: reading.Vehicles = None,
    read: reading.Read = None,
) -> None:
    """Choose which vehicle fetches what from which base, for the most profit.

    Example: twin assign wanted.csv --stock stock.csv --vehicles trucks.csv
    """
    from twin.optimise import assignment as optimiser
    from twin.scenario import problem_files

    problem = problem_files.assignment_problem(file, stock, vehicles, read)
    settings = solving.settings_of(optimiser.Settings, option)
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    solving.finish(plan, as_json, lambda: _show(problem, plan))


def _show(problem: Problem, plan: Plan) -> None:
    if not plan.found:
        return
    types = {item.id: item for item in problem.item_types}
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    if plan.trips:
        rows = (_row(trip, fleet[trip.vehicle], types) for trip in plan.trips[:MOST_ROWS])
        printing.print_table(HEADER, rows, text_columns=(0, 1, 5))
    if len(plan.trips) > MOST_ROWS:
        print(f"... and {len(plan.trips) - MOST_ROWS:,} more trips; --json lists them all.")
    fetched: Counter[str] = Counter()
    for trip in plan.trips:
        fetched.update(trip.items)
    short = Counter({item.id: item.min for item in problem.item_types}) - fetched
    if short:
        cost = sum(items * (types[name].shortage_cost or 0.0) for name, items in short.items())
        print(f"Short of the minimum: {_named(short)} (cost {cost:,.2f}).")
    spent = sum(fleet[trip.vehicle].cost[trip.base] for trip in plan.trips)
    print(f"{len(plan.trips):,} of {len(fleet):,} vehicles fetch {fetched.total():,} items at a cost of {spent:,.2f}.")
    room = None if plan.bound is None or plan.objective is None else plan.bound - plan.objective
    solving.print_verdict("Net profit", plan, None if room is None else f"no plan earns over {room:,.2f} more")


def _row(trip: Trip, vehicle: Vehicle, types: dict[str, ItemType]) -> list[str]:
    kg = sum(types[name].weight_kg * items for name, items in trip.items.items())
    m3 = sum((types[name].volume_m3 or 0.0) * items for name, items in trip.items.items())
    weight, cost = f"{kg:,.0f} of {vehicle.capacity_kg:,.0f}", f"{vehicle.cost[trip.base]:,.2f}"
    return [
        trip.vehicle,
        trip.base,
        weight,
        printing.volume_used(m3, vehicle.volume_m3),
        cost,
        _named(Counter(trip.items)),
    ]


def _named(items: Counter[str]) -> str:
    return printing.first_few([f"{count:,} {name}" for name, count in items.most_common()])
