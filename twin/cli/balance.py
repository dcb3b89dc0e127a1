"""`twin balance`."""

from __future__ import annotations

import json
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import reading, solving
from twin.cli.draw import DrawFiles, check_files, draw_plan
from twin.domain.errors import InputError, InputWarning

if TYPE_CHECKING:
    from twin.optimise import loading

Method = Annotated[str, typer.Option(metavar="NAME", help="auto (ours), or the published mdlbra or recovery.")]
StopOrders = Annotated[
    int | None,
    typer.Option(
        min=1,
        metavar="N",
        help="Load and balance afresh for up to N orders of the stops, and show volume carried against boxes moved.",
    ),
]


def balance(
    file: solving.File,
    method: Method = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: solving.Options = None,
    as_json: solving.AsJson = False,
    stop_orders: StopOrders = None,
    draw: DrawFiles = None,
    placements: reading.Placements = None,
    vehicle: reading.Vehicle = None,
    rule: reading.Rules = None,
    read: reading.Read = None,
) -> None:
    """Keep a loaded truck inside its axle limits after every stop, lifting as few boxes as possible.

    Example: twin balance boxes.csv --vehicle truck-18t --placements plan.json
    """
    from twin.cli import balance_tables
    from twin.optimise import balance as optimiser
    from twin.scenario import problem_files

    settings = solving.settings_of(optimiser.Settings, option)
    budget = solving.budget_of(effort, time_limit)
    if stop_orders:
        if draw or placements:
            raise InputError("--stop-orders makes many loads of its own. Leave out --draw and --placements.")
        boxes = _loading_problem(file, vehicle, rule, read)
        with solving.quiet_stdout():
            orders = optimiser.compare_stop_orders(boxes, method, budget, seed, settings, stop_orders)
        if as_json:
            print(json.dumps({"stop_orders": [order.to_dict() for order in orders]}))
        else:
            balance_tables.show_stop_orders(orders)
        return
    check_files(draw)
    problem, stop_names = problem_files.balance_with_names(file, vehicle, placements, rule, read)
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, budget, seed, settings)
    if plan.found and plan.reason:
        warnings.warn(plan.reason, InputWarning, stacklevel=1)
    draw_plan(problem, plan, file, draw, vehicle, stop_names)
    solving.finish(plan, as_json, lambda: balance_tables.show_plan(problem, plan))


def _loading_problem(
    file: Path, vehicle: str | None, rule: list[str] | None, read: list[str] | None
) -> loading.Problem:
    """A load problem, or the boxes of a balance problem."""
    from twin.optimise import loading
    from twin.scenario import problem_files

    try:
        return problem_files.loading_problem(file, vehicle, rule, read)
    except InputError as as_a_load:
        try:
            stowed = problem_files.balance_problem(file, vehicle, None, rule, read)
        except InputError:
            raise as_a_load from None
    return loading.Problem(vehicle=stowed.vehicle, boxes=stowed.boxes, rules=stowed.rules)
