"""`twin assign`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import reading, solving

if TYPE_CHECKING:
    from twin.optimise.assignment import ItemType, Plan, Problem, Trip, Vehicle

MOST_ROWS = 20
MOST_NAMED = 3
Method = Annotated[str, typer.Option(help="auto (ours), or the published milp, h1, h2, h-poly or m-exp.")]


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
    settings = optimiser.Settings.from_dict(solving.key_values(option), "--option")
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    solving.finish(plan, as_json, lambda: _show(problem, plan))


def _show(problem: Problem, plan: Plan) -> None:
    if not plan.found:
        return
    types = {item.id: item for item in problem.item_types}
    fleet = {vehicle.id: vehicle for vehicle in problem.vehicles}
    if plan.trips:
        _print_table([_row(trip, fleet[trip.vehicle], types) for trip in plan.trips[:MOST_ROWS]])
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
    print(f"Net profit {plan.objective:,.2f}: {_quality(plan)} ({plan.method}, {plan.seconds:.2f} s).")


def _row(trip: Trip, vehicle: Vehicle, types: dict[str, ItemType]) -> list[str]:
    kg = sum(types[name].weight_kg * items for name, items in trip.items.items())
    m3 = sum((types[name].volume_m3 or 0.0) * items for name, items in trip.items.items())
    volume = f"{m3:,.1f} of {vehicle.volume_m3:,.1f}" if vehicle.volume_m3 is not None else f"{m3:,.1f}" if m3 else "-"
    weight, cost = f"{kg:,.0f} of {vehicle.capacity_kg:,.0f}", f"{vehicle.cost[trip.base]:,.2f}"
    return [trip.vehicle, trip.base, weight, volume, cost, _named(Counter(trip.items))]


def _print_table(rows: list[list[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    figures = [Column(title, justify="right", no_wrap=True) for title in ("kg", "m3", "Cost")]
    *names, items = (Column(title, overflow="fold") for title in ("Vehicle", "Base", "Items"))
    table = Table(*names, *figures, items, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False).print(table)


def _named(items: Counter[str]) -> str:
    named = ", ".join(f"{count:,} {name}" for name, count in items.most_common(MOST_NAMED))
    return named + (f" and {len(items) - MOST_NAMED:,} more" if len(items) > MOST_NAMED else "")


def _quality(plan: Plan) -> str:
    if plan.status == "optimal":
        return "optimal"
    if plan.bound is None or plan.objective is None:
        return "feasible, with no bound"
    return f"no plan earns over {plan.bound - plan.objective:,.2f} more"
