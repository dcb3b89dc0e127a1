"""`twin consolidate`."""

from __future__ import annotations

from typing import Annotated

import typer

from twin.cli import solving


def consolidate(
    file: solving.File,
    method: Annotated[str, typer.Option()] = "auto",
    effort: solving.Effort = None,
    time_limit: solving.TimeLimit = None,
    seed: solving.Seed = 0,
    option: solving.Options = None,
    as_json: solving.AsJson = False,
) -> None:
    from twin.optimise import consolidation as optimiser

    problem = optimiser.Problem.from_dict(solving.read_json(file), str(file))
    settings = optimiser.Settings.from_dict(solving.key_values(option), "--option")
    with solving.quiet_stdout():
        plan = optimiser.solve(problem, method, solving.budget_of(effort, time_limit), seed, settings)
    solving.finish(plan, as_json, lambda: print(plan))
