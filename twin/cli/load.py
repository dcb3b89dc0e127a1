"""`twin load`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, solving
from twin.cli.draw import DrawFiles, check_files, draw_plan
from twin.domain.errors import InputError

if TYPE_CHECKING:
    from twin.optimise.loading import Placement, Plan, Problem

MOST_ROWS = 20
HEADER = ("Step", "Box", "Stop", "x", "y", "z", "Size, cm")
IN_THE_WAY = {"above": "lies on top", "visibility": "stands in front", "reach": "must be reached past"}
File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="The problem as JSON, a table of boxes, or an OR-Library BR file.", show_default=False
    ),
]
Method = Annotated[str, typer.Option(metavar="NAME", help="auto (ours), or the published milp or extreme-point.")]
Instance = Annotated[int | None, typer.Option(metavar="N", help="Which instance of a BR file; the first by default.")]


def load(
    file: File,
    method: Method = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: solving.Options = None,
    as_json: solving.AsJson = False,
    draw: DrawFiles = None,
    instance: Instance = None,
    vehicle: reading.Vehicle = None,
    rule: reading.Rules = None,
    read: reading.Read = None,
) -> None:
    """Load one vehicle or ULD, for the most value less the cost of boxes in the way.

    Example: twin load boxes.csv --vehicle van-3.5t --rule unloading=hard --draw sheet.pdf
    """
    from twin.optimise import loading as optimiser

    problem, stop_names = _read_problem(file, instance, vehicle, rule, read)
    settings = solving.settings_of(optimiser.Settings, option)
    check_files(draw)
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    draw_plan(problem, plan, file, draw, vehicle, stop_names)
    solving.finish(plan, as_json, lambda: _show(problem, plan))


def _read_problem(
    file: Path, instance: int | None, vehicle: str | None, rule: list[str] | None, read: list[str] | None
) -> tuple[Problem, dict[int, str]]:
    from twin.optimise.loading import Problem
    from twin.scenario import br_files, problem_files
    from twin.scenario.problem_files.sources import nested
    from twin.scenario.problem_files.vehicles import hold_named

    if not br_files.is_br_file(file):
        named = problem_files.loading_with_names(file, vehicle, rule, read)
        if instance is not None:
            raise InputError(f"--instance chooses from an OR-Library BR file, and {file} is not one. Leave it out.")
        return named
    if read:
        raise InputError(f"--read is for tables, and {file} is an OR-Library BR file. Leave it out.")
    data = br_files.read_br(file, 1 if instance is None else instance)
    data["vehicle"] = hold_named(vehicle, file) if vehicle else data["vehicle"]
    data["rules"] = nested(rule, "--rule", data["rules"])
    return Problem.from_dict(data, lambda path: "--rule" if path[:1] == ("rules",) else str(file)), {}


def _show(problem: Problem, plan: Plan) -> None:
    if not plan.found:
        for line in _upright_lines(problem, plan):
            print(line)
        return
    if plan.placements:
        printing.print_table(HEADER, _rows(problem, plan.placements[:MOST_ROWS]), text_columns=(1,))
    if len(plan.placements) > MOST_ROWS:
        print(f"... and {len(plan.placements) - MOST_ROWS:,} more pieces; --json or --draw sheet.pdf lists them all.")
    left = [*_left_lines(plan), *_upright_lines(problem, plan)]
    print(*left, _cargo_line(problem, plan), _balance_line(problem, plan), *_unloading_lines(plan), sep="\n")
    if plan.reason:
        print(plan.reason)
    _print_verdict(problem, plan)


def _print_verdict(problem: Problem, plan: Plan) -> None:
    is_volume = all(box.value is None for box in problem.boxes)
    title, unit = ("Volume loaded", " m3") if is_volume else ("Value loaded", "")
    limit = None if plan.bound is None else f"the best possible is at most {plan.bound:,.2f}{unit}"
    solving.print_verdict(f"{title} less penalties" if plan.penalty else title, plan, limit, unit)


def _unloading_lines(plan: Plan) -> Iterator[str]:
    cases = [f"{count:,} where it {IN_THE_WAY[name]}" for name, count in plan.violations.items() if count]
    if cases:
        yield f"Cases of a later stop's piece in the way of a delivery: {', '.join(cases)}."
        cost = f"The penalty for that is {plan.penalty:,.2f}" if plan.penalty else "No penalty is set for that"
        yield f"{cost}; --rule unloading=hard forbids it."


def _upright_lines(problem: Problem, plan: Plan) -> Iterator[str]:
    """About the boxes that are too large only because they may not be tipped over."""
    from twin.domain.cargo import SIDES
    from twin.domain.product import Product
    from twin.optimise.loading.reasons import TOO_LARGE

    too_large = {left.box for left in plan.left if left.reason == TOO_LARGE}
    names = [
        box.id
        for box in problem.boxes
        if box.id in too_large
        and Product(box.id, box.length_cm, box.width_cm, box.height_cm, box.weight_kg, SIDES).fits(problem.vehicle)
    ]
    if names:
        yield (
            f"{printing.first_few(names)} would fit on another side, but pieces stay upright by default. "
            'To allow it, list the sides under "vertical", or write no in a column "This way up".'
        )


def _rows(problem: Problem, placements: tuple[Placement, ...]) -> Iterator[list[str]]:
    stops = {one.id: one.stop for one in problem.boxes}
    for step, placed in enumerate(placements, start=1):
        x, y, z, *size = (f"{round(cm, 1):g}" for cm in (placed.x, placed.y, placed.z, placed.dx, placed.dy, placed.dz))
        yield [str(step), placed.box, str(stops[placed.box]), x, y, z, " x ".join(size)]


def _left_lines(plan: Plan) -> list[str]:
    names: dict[str, list[str]] = {}
    for left in plan.left:
        names.setdefault(left.reason, []).append(f"{left.box} ({left.count:,})" if left.count > 1 else left.box)
    return [f"Left, {reason}: {printing.first_few(boxes)}." for reason, boxes in names.items()]


def _cargo_line(problem: Problem, plan: Plan) -> str:
    aboard, vehicle = Counter(placed.box for placed in plan.placements), problem.vehicle
    m3 = sum(aboard[box.id] * box.volume_m3 for box in problem.boxes)
    kg = sum(aboard[box.id] * box.weight_kg for box in problem.boxes)
    pieces = f"{len(plan.placements):,} of {sum(box.count for box in problem.boxes):,} pieces"
    payload = f" of {vehicle.payload_kg:,.0f}" if vehicle.payload_kg else ""
    return f"Loaded {pieces}: {m3:,.2f} m3 ({m3 / vehicle.volume_m3:.1%} of the hold), {kg:,.0f}{payload} kg."


def _balance_line(problem: Problem, plan: Plan) -> str:
    from twin.domain.diagram import Mass

    diagram = problem.vehicle.diagram()
    if diagram is None:
        return "Balance not checked: the vehicle has no axle data."
    loads = diagram.axle_loads_kg(Mass.of(plan.placements, {box.id: box.weight_kg for box in problem.boxes}))
    return f"Balanced at departure: {', '.join(f'{axle} {kg:,.0f} kg' for axle, kg in loads.items())}."
