"""`twin commit`."""

from __future__ import annotations

from typing import Annotated

import typer

from twin.cli import printing, scenarios, studies

Confirmations = Annotated[
    int | None, typer.Option(metavar="N", help="Fresh runs that test the choice; twice --replications if absent.")
]


def commit(
    source: scenarios.Source,
    replications: Annotated[int, typer.Option(metavar="N", help="Runs of each commitment that the search tries.")] = 4,
    confirmations: Confirmations = None,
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
    """Find how many ULDs to commit to, on each lane and weekday.

    Example: twin commit forwarder --set air.resample.scale=1.2
    """
    from twin.experiments.committing import commit as committing
    from twin.experiments.committing.showing import lanes_table, ulds_table

    scenario = scenarios.scenario_of(source, variant, sets)
    folder = out or studies.usual_folder(source, "commit", scenario, seed)
    with studies.resumable(scenario.name, folder) as progress:
        study = committing.commit(
            scenario,
            replications,
            confirmations=confirmations,
            confidence=confidence,
            seed=seed,
            workers=workers,
            cluster=cluster,
            folder=folder,
            progress=progress,
        )
    currency = scenario._config.currency
    for title, table, texts in (
        (f"ULDs, and what fewer or more would add to the cost of a week ({currency}):", ulds_table(study), 3),
        (f"A mean week, in {currency} and kg:", lanes_table(study), 2),
    ):
        print(title)
        printing.print_table(list(table.columns), table.to_numpy().tolist(), range(texts))
    studies.finish(study, folder, no_report, xlsx)
