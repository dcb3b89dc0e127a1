"""`twin dispatch`."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, solving
from twin.domain.errors import refuse

if TYPE_CHECKING:
    from twin.optimise.dispatch import Plan, Problem
    from twin.results.rounds import Round
    from twin.scenario.problem_files.deliveries import Positions

MOST_ROWS = 20
HEADER = ("Trip", "Leaves", "Back", "km", "kg", "Full", "Stops")
Method = Annotated[str, typer.Option(metavar="NAME", help="auto (routes and loads together), or route-then-load.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A setting of the method, such as planning_fill=0.7."),
]
DrawFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--draw", metavar="FILE", help="Also write the routes and loads (.png, .svg), or with all load sheets (.pdf)."
    ),
]
Vehicle = Annotated[
    str | None,
    reading.option("--vehicle", "NAME", "As many as are needed of one type, such as van-3.5t or 420x210x220 (cm)."),
]
Vehicles = Annotated[
    Path | None, reading.option("--vehicles", "FILE", "The fleet's table, unless that is a sheet of the same workbook.")
]
Depots = Annotated[
    list[str] | None, reading.option("--depot", "LAT,LON", "Where the depot is. Give further ones as NAME=LAT,LON.")
]
Distances = Annotated[Path | None, reading.option("--distances", "FILE", "A matrix, labelled by customer and depot.")]
Durations = Annotated[Path | None, reading.option("--durations", "FILE", "A matrix of driving times, labelled alike.")]
Speed = Annotated[
    float | None, reading.option("--speed", "KMH", "The mean speed where no time is given; 30 if absent.")
]


def dispatch(
    file: solving.File,
    method: Method = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: Options = None,
    as_json: solving.AsJson = False,
    draw: DrawFiles = None,
    depot: Depots = None,
    vehicle: Vehicle = None,
    vehicles: Vehicles = None,
    distances: Distances = None,
    durations: Durations = None,
    speed: Speed = None,
    rule: reading.Rules = None,
    read: reading.Read = None,
) -> None:
    """Choose routes, stop order and the place of every box together, at the least cost.

    Example: twin dispatch orders.csv --depot 50.78,6.08 --vehicles fleet.csv --draw plan.pdf
    """
    from twin.optimise import dispatch as optimiser
    from twin.scenario.problem_files.deliveries import TableOptions, dispatch_with_positions

    tables = TableOptions(depot, vehicle, vehicles, distances, durations, speed, read)
    problem, positions = dispatch_with_positions(file, tables, rule)
    settings = solving.settings_of(optimiser.Settings, option)
    _check_files(draw)
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    if draw:
        _draw(problem, plan, positions, file.stem, draw)
    solving.finish(plan, as_json, lambda: _show(problem, plan))


def _check_files(files: list[Path] | None) -> None:
    if files:
        from viz.files import name_faults
        from viz.loads.rounds import SUFFIXES

        refuse(fault for path in files for fault in name_faults(path, SUFFIXES))


def _draw(problem: Problem, plan: Plan, positions: Positions | None, title: str, files: list[Path]) -> None:
    from viz.loads.rounds import write_rounds

    if not plan.found:
        print("Nothing was drawn, since there is no plan.", file=sys.stderr)
        return
    for path in files:
        write_rounds(problem, plan, path, title, positions)
        print(f"Wrote {path}", file=sys.stderr)


def _show(problem: Problem, plan: Plan) -> None:
    from twin.results.rounds import rounds_of, summary

    if not plan.found:
        return
    if rounds := rounds_of(problem, plan):
        printing.print_table(HEADER, map(_row, rounds[:MOST_ROWS]), text_columns=(0, 6))
    if len(rounds) > MOST_ROWS:
        print(f"... and {len(rounds) - MOST_ROWS:,} more trips; --json or --draw plan.pdf lists them all.")
    print(*_unserved_lines(problem, plan), summary(problem, rounds), *_load_lines(rounds), sep="\n")
    solving.print_verdict("Cost", plan, None if plan.bound is None else f"no plan costs less than {plan.bound:,.2f}")


def _row(trip: Round) -> list[str]:
    visits = ", ".join(f"{name} {_clock(at_s)}" for name, at_s in zip(trip.stops, trip.drive.starts_s, strict=True))
    payload = f" of {kg:,.0f}" if (kg := trip.load.vehicle.payload_kg) else ""
    times = _clock(trip.drive.start_s), _clock(trip.drive.back_s)
    return [trip.name, *times, f"{trip.drive.km:,.1f}", f"{trip.kg:,.0f}{payload}", f"{trip.fill:.0%}", visits]


def _clock(seconds: float) -> str:
    """Hours run on past 24."""
    return "{:02}:{:02}".format(*divmod(round(seconds) // 60, 60))


def _unserved_lines(problem: Problem, plan: Plan) -> Iterator[str]:
    from twin.optimise.dispatch.causes import Obstacles

    obstacles, unserved, by_cause = Obstacles(problem), set(plan.unserved), defaultdict(list)
    for place, stop in enumerate(problem.stops, start=1):
        if stop.id in unserved:
            by_cause[obstacles.to_all(place) or "no trip was found that takes it for less than its prize"].append(stop)
    for cause, stops in list(by_cause.items())[:MOST_ROWS]:
        names, lost = printing.first_few([stop.id for stop in stops]), sum(stop.prize or 0.0 for stop in stops)
        yield f"Not served, at a cost of {lost:,.2f}: {names}, since {cause}."


def _load_lines(rounds: list[Round]) -> Iterator[str]:
    if penalty := sum(trip.penalty for trip in rounds):
        yield f"Pieces of later stops in the way cost {penalty:,.2f}; --rule unloading=hard forbids them."
    if unchecked := [trip.name for trip in rounds if trip.load.vehicle.diagram() is None]:
        yield f"Balance not checked, for lack of axle data: {printing.first_few(unchecked)}."
