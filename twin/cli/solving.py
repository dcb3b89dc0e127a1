"""What the optimiser commands share: their options, and how a plan is printed."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from twin.cli.options import key_values, switch

if TYPE_CHECKING:
    from twin.domain.value import Value
    from twin.optimise.budget import Budget
    from twin.optimise.outcome import Outcome

Settings = TypeVar("Settings", bound="Value")
File = Annotated[
    Path, typer.Argument(metavar="FILE", help="The problem as JSON, or a table (CSV, TSV or XLSX).", show_default=False)
]
Effort = Annotated[
    int | None, typer.Option(metavar="N", help="Work to spend, repeatably; 1000, the default, is about a second.")
]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="Wall time to spend, instead of --effort.")]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The seed of the search.")]
AsJson = Annotated[bool, switch("--json", "Print the plan as JSON, and nothing else.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A setting of the method, such as solver=gurobi."),
]


def budget_of(effort: int | None, time_limit: float | None) -> Budget:
    from twin.optimise.budget import Budget

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return Budget(effort=effort, seconds=time_limit, cores=cores)


def settings_of(kind: type[Settings], pairs: list[str] | None) -> Settings:
    return kind.from_dict(key_values(pairs, "--option"), "--option")


@contextmanager
def quiet_stdout() -> Iterator[None]:
    """Send whatever a solver prints, from C++ too, to standard error."""
    sys.stdout.flush()
    kept = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(kept, 1)
        os.close(kept)


def print_verdict(title: str, plan: Outcome, short_of_optimal: str | None, unit: str = "") -> None:
    """The last line of a plan. `short_of_optimal` says what the bound proves, where there is one."""
    quality = "optimal" if plan.status == "optimal" else short_of_optimal or "feasible, with no bound"
    print(f"{title} {plan.objective:,.2f}{unit}: {quality} ({plan.method}, {plan.seconds:.2f} s).")


def finish(plan: Outcome, as_json: bool, show: Callable[[], None]) -> None:
    """Print the plan, and exit with status 3 where there is none."""
    if as_json:
        print(json.dumps(plan.to_dict()))
    else:
        show()
    if not plan.found:
        print(f"No plan ({plan.status}): {plan.reason}", file=sys.stderr)
        raise typer.Exit(3)
