"""`twin sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import printing, scenarios, studies
from twin.cli.options import key_values

if TYPE_CHECKING:
    from twin.experiments.sweeping.sweep import Sweep

MOST_ROWS_PRINTED = 30
Vary = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUES", help="Values such as 3,4,6, or a range such as 0.6..0.9. Repeatable."),
]
Points = Annotated[int | None, typer.Option(metavar="N", help="A Latin hypercube of N points, instead of the grid.")]
Require = Annotated[
    list[str] | None, typer.Option(metavar="RULE", help='What the best must meet, such as "on_time>=95". Repeatable.')
]
Minimise = Annotated[
    str | None, typer.Option(metavar="FIGURE", help="Choose by its lowest; total_cost with --require.")
]
Maximise = Annotated[str | None, typer.Option(metavar="FIGURE", help="Choose by its highest.")]
Confirmations = Annotated[
    int | None, typer.Option(metavar="N", help="Fresh runs that confirm the best; twice --replications if absent.")
]


def sweep(
    source: scenarios.Source,
    vary: Vary = None,
    points: Points = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Runs of each setting.")] = 5,
    require: Require = None,
    minimise: Minimise = None,
    maximise: Maximise = None,
    confirmations: Confirmations = None,
    figures: studies.Figures = None,
    confidence: studies.Confidence = 0.95,
    seed: scenarios.Seed = None,
    sets: scenarios.Sets = None,
    variant: scenarios.Variant = None,
    out: studies.Folder = None,
    workers: studies.WorkerCount = None,
    cluster: studies.ClusterAddress = None,
    no_report: studies.NoReport = False,
    xlsx: studies.Xlsx = False,
) -> None:
    """Run many settings, show what each key does, and find the best.

    Example: twin sweep last-mile --vary last_mile.fleet.van.count=3..6 --require "on_time>=95"
    """
    from twin.experiments.sweeping import sweep as sweeping

    scenario = scenarios.scenario_of(source, variant, sets)
    folder = out or studies.usual_folder(source, "sweep", scenario, seed, vary, points)
    with studies.resumable(scenario.name, folder) as progress:
        study = sweeping.sweep(
            scenario,
            {key: _values(text) for key, text in key_values(vary, "--vary").items()},
            replications,
            points=points,
            minimise=minimise,
            maximise=maximise,
            require=require or (),
            confirmations=confirmations,
            figures=figures,
            confidence=confidence,
            seed=seed,
            workers=workers,
            cluster=cluster,
            folder=folder,
            progress=progress,
        )
    _print_means(study)
    studies.finish(study, folder, no_report, xlsx)


def _values(text: str) -> Any:
    from twin.experiments.sweeping.design import RANGE
    from twin.scenario.yaml_files import parse_yaml_value

    return text if RANGE.fullmatch(text) else parse_yaml_value(f"[{text}]")


def _print_means(study: Sweep) -> None:
    from twin.experiments.sweeping.sweep import settings_table

    table = settings_table(study)
    printing.print_table(
        list(table.columns), table.head(MOST_ROWS_PRINTED).to_numpy().tolist(), range(len(study._factors))
    )
    if len(table) > MOST_ROWS_PRINTED:
        print(f"means.csv has all {len(table):,} settings.\n")
