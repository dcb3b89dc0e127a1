"""`twin size`."""

from __future__ import annotations

from typing import Annotated

import typer

from twin.cli import printing, scenarios, studies

MOST_ROWS = 10
Required = Annotated[
    list[str] | None,
    typer.Option("--require", metavar="LIMIT", help='The service to give; "on_time>=95" if absent. Repeatable.'),
]
Vehicles = Annotated[
    list[str] | None, typer.Option("--vehicle", metavar="NAME", help="A further type to consider. Repeatable.")
]


def size(
    source: scenarios.Source,
    require: Required = None,
    vehicles: Vehicles = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Runs of a fleet that stays in the race.")] = 8,
    confirmations: Annotated[
        int | None, typer.Option(metavar="N", help="Fresh runs that test the winner; --replications if absent.")
    ] = None,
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
    """Find how many delivery vehicles, and of which kinds, give a required service at the least cost.

    Example: twin size last-mile --require "on_time>=97" --vehicle truck-7.5t
    """
    from twin.experiments.sizing import size as sizing
    from viz.studies.sizing import fleets_table

    scenario, require = scenarios.scenario_of(source, variant, sets), require or [sizing.USUAL_REQUIREMENT]
    folder = out or studies.usual_folder(source, "size", scenario, seed, require, vehicles)
    with studies.resumable(scenario.name, folder) as progress:
        study = sizing.size(
            scenario,
            require,
            replications,
            vehicles=vehicles or (),
            confirmations=confirmations,
            confidence=confidence,
            seed=seed,
            workers=workers,
            cluster=cluster,
            folder=folder,
            progress=progress,
        )
    table = fleets_table(study)
    printing.print_table(list(table.columns), table.head(MOST_ROWS).to_numpy().tolist(), (0,))
    print(f"... and {len(table) - MOST_ROWS} more that left the race.\n\n" * (len(table) > MOST_ROWS), end="")
    studies.finish(study, folder, no_report, xlsx)
