"""`twin run` with --replications or --precision."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, studies
from twin.cli.options import key_values
from twin.domain.errors import refuse

if TYPE_CHECKING:
    from twin.experiments.replications import Replications
    from twin.scenario.scenario import Scenario

Count = Annotated[
    int | None, typer.Option("--replications", metavar="N", help="Run N times, and give means with intervals.")
]
Precision = Annotated[
    list[str] | None,
    typer.Option(
        metavar="FIGURE=WIDTH",
        help="Replicate until this half-width is reached, such as on_time=0.5 or total_cost=1%. Repeatable.",
    ),
]
Number = Annotated[
    int | None,
    typer.Option("--only-replication", min=0, metavar="K", help="Run only replication K of a study, in full."),
]


def refuse_misplaced(is_study: bool, of_one_run: Mapping[str, object], of_many: Mapping[str, object]) -> None:
    """Each mapping has the options' values by their flags."""
    rule = "is for one run. Leave it out, or leave out" if is_study else "is for many runs. Add"
    given = (
        flag
        for flag, value in (of_one_run if is_study else of_many).items()
        if value is not None and value is not False
    )
    refuse(f"{flag} {rule} --replications {'and' if is_study else 'or'} --precision." for flag in given)


def replicate(
    scenario: Scenario,
    count: int | None,
    precision: list[str] | None,
    seed: int | None,
    workers: int | None,
    cluster: str | None,
    folder: Path,
) -> Replications:
    from twin.experiments import replications

    widths = key_values(precision, "--precision")
    with studies.resumable(scenario.name, folder) as progress:
        return replications.replicate(
            scenario,
            count,
            precision=widths,
            seed=seed,
            workers=workers,
            cluster=cluster,
            folder=folder,
            progress=progress,
        )


def print_means(study: Replications, headlines: Collection[str]) -> None:
    from twin.experiments.intervals import written
    from twin.experiments.study import interval_in
    from twin.results.figures import meaning

    shown = study.means[study.means["figure"].isin([*headlines, *study.figures])]
    rows = ((meaning(str(r.figure)).label, str(r.unit), *written(interval_in(r))) for r in shown.itertuples())
    print(f"{study.scenario.name}, seed {study.seed}")
    printing.print_table(("Figure", "Unit", "Mean", "From", "To"), rows, text_columns=(0, 1))
