"""`twin plan`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, scenarios, solving, states
from twin.cli.options import key_values, switch
from twin.domain.commands import quoted

if TYPE_CHECKING:
    from twin.results.plan import Plan
    from twin.scenario.scenario import Scenario

MOST_ROWS = 25
Pins = Annotated[
    list[str] | None, typer.Option("--pin", metavar="ORDER=VEHICLE", help="Give an order to that vehicle. Repeatable.")
]


def plan(
    source: scenarios.Source,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder; a new one under runs/ if absent.")
    ] = None,
    day: Annotated[str | None, typer.Option(metavar="DATE", help="The day; the next with orders if absent.")] = None,
    pins: Pins = None,
    seed: scenarios.Seed = None,
    sets: scenarios.Sets = None,
    variant: scenarios.Variant = None,
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    no_report: Annotated[bool, switch("--no-report", "Write only the tables, with no page and no sheets.")] = False,
    start: states.Source = None,
    events: states.Events = None,
    now: states.Now = None,
    read: reading.Read = None,
) -> None:
    """Plan a delivery day: routes, loads, run sheets and GPX files. On a plan's folder, check its edited stops.csv.

    The result goes to a new folder. To replace an edited plan and its sheets, name its folder as --out too.

    Example: twin plan wholesaler --out tomorrow
    """
    from twin.experiments.workers import compile_missing_kernels
    from twin.live.day_plan.plan import plan as plan_a_day
    from twin.results.plan import STOPS_FILE
    from twin.results.staging import require_replaceable

    states.refuse_unused(start, events, now, read)
    scenario = scenarios.scenario_of(source, variant, sets)
    if pins and scenario._config.last_mile:
        pinned = scenario._config.last_mile.pins | key_values(pins, "--pin")
        scenario = scenario._overridden({"last_mile.pins": pinned}, "--pin", Path())
    budget = solving.budget_of(effort, time_limit) if (effort, time_limit) != (None, None) else None
    folder = out or scenarios.unused_folder(source, variant, "plan")
    require_replaceable(folder, STOPS_FILE)
    state = states.state_to_branch(scenario, source if variant or sets else None, start, events, now, read)
    compile_missing_kernels([scenario])
    with solving.quiet_stdout():
        result = plan_a_day(scenario, state=state, day=day, seed=seed, budget=budget)
    if no_report:
        result.save(folder)
    else:
        import viz

        viz.write_plan(result, folder)
    _print(result)
    print(f"Plan folder: {folder}" + ("" if no_report else f"\nPage: {(folder / 'plan.html').resolve()}"))
    if (edited := _plan_folder(source, scenario)) and edited.resolve() != folder.resolve():
        print(
            f"\nThe new plan is in {folder}, NOT in {edited}. The sheets and other tables in {edited} are those from "
            f"before any edit: do not hand them out.\nTo replace them, run this again with --out {quoted(edited)}"
        )


def _plan_folder(source: str, scenario: Scenario) -> Path | None:
    """The folder that the scenario is in, if `twin plan` wrote it."""
    folder, last_mile = Path(source) if Path(source).is_dir() else Path(source).parent, scenario._config.last_mile
    return folder if last_mile and last_mile.plan and (folder / "trips.csv").is_file() else None


def _print(result: Plan) -> None:
    from viz.plans.wording import summary

    rows = [
        (trip, f"{leaves:%H:%M}", f"{back:%H:%M}", str(stops), f"{km:,.1f}", f"{cost:,.0f}", f"{m3:.0f}%", f"{kg:,.0f}")
        for trip, leaves, back, stops, km, cost, m3, kg in result.trips[
            ["trip", "departure", "return", "stops", "km", "cost", "fill", "weight_kg"]
        ].itertuples(index=False)
    ]
    print(f"{result.name}, {result.day:%A %d %B %Y}\n")
    if rows:
        printing.print_table(("Trip", "Leaves", "Back", "Stops", "km", result.currency, "Full", "kg"), rows[:MOST_ROWS])
    print(f"... and {len(rows) - MOST_ROWS:,} more.\n\n" * (len(rows) > MOST_ROWS) + summary(result))
    for title, table in (("Left out", result.left_out), ("Does not hold", result.faults)):
        for (reason, remedy), its in table.groupby(["reason", "remedy"]):
            names = [order or trip for order, trip in zip(its["order"], its.get("trip", its["order"]), strict=True)]
            print(f"{title}, {reason}: {printing.first_few(names)}. {remedy}")
    if len(result.left_out) and (result.left_out["due"].dt.date > result.day).all():
        print("None of those left out is due on this day.")
