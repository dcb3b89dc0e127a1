"""`twin consolidate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, solving

if TYPE_CHECKING:
    from twin.optimise.consolidation import Plan, Problem, Shipment, Uld

MOST_ROWS = 30
HEADER = ("ULD", "kg", "Pivot", "m3", "Cost", "Shipments")
Method = Annotated[
    str, typer.Option(metavar="NAME", help="auto (ours), or the published milp, lagheur, lagheur0, 2knap or bestfit.")
]


def consolidate(
    file: solving.File,
    method: Method = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: solving.Options = None,
    as_json: solving.AsJson = False,
    ulds: reading.Ulds = None,
    read: reading.Read = None,
) -> None:
    """Put air-freight shipments into ULDs at the least cost.

    Example: twin consolidate shipments.csv --ulds ulds.csv --time-limit 1
    """
    from twin.optimise import consolidation as optimiser
    from twin.scenario import problem_files

    problem = problem_files.consolidation_problem(file, ulds, read)
    settings = solving.settings_of(optimiser.Settings, option)
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    solving.finish(plan, as_json, lambda: _show(problem, plan))


def _show(problem: Problem, plan: Plan) -> None:
    if not plan.found:
        return
    shipments = {shipment.id: shipment for shipment in problem.shipments}
    if plan.ulds:
        ulds = {uld.id: uld for uld in problem.ulds}
        rows = (_row(ulds[load.id], [shipments[name] for name in load.shipments]) for load in plan.ulds[:MOST_ROWS])
        printing.print_table(HEADER, rows, text_columns=(0, 5))
    if len(plan.ulds) > MOST_ROWS:
        print(f"... and {len(plan.ulds) - MOST_ROWS:,} more ULDs; --json lists them all.")
    if rolled := [shipments[name] for name in plan.rolled]:
        kg, cost = sum(one.weight_kg for one in rolled), sum(one.roll_cost or 0.0 for one in rolled)
        print(f"Rolled: {_names(rolled)} ({kg:,.0f} kg, cost {cost:,.2f}).")
    flown = f"{len(shipments) - len(rolled):,} of {len(shipments):,} shipments"
    print(f"{flown} fly in {len(plan.ulds):,} of {len(problem.ulds):,} ULDs.")
    solving.print_verdict("Total cost", plan, None if plan.gap is None else f"within {plan.gap:.2%} of the optimum")


def _row(uld: Uld, cargo: list[Shipment]) -> list[str]:
    kg, m3 = sum(one.weight_kg for one in cargo), sum(one.volume_m3 or 0.0 for one in cargo)
    return [
        uld.id,
        f"{kg:,.0f} of {uld.max_kg:,.0f}",
        f"{uld.pivot_kg:,.0f}",
        printing.volume_used(m3, uld.volume_m3),
        f"{uld.cost(kg):,.2f}",
        _names(cargo),
    ]


def _names(shipments: list[Shipment]) -> str:
    return printing.first_few([shipment.id for shipment in shipments])
