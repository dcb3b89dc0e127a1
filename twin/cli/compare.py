"""`twin compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import printing, scenarios, studies

if TYPE_CHECKING:
    from twin.experiments.comparison import Comparison
    from twin.scenario.scenario import Scenario

Variants = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="VARIANT",
        help="A variant's name, one change as KEY=VALUE, or another scenario's file. All its variants if absent.",
    ),
]


def compare(
    source: scenarios.Source,
    variants: Variants = None,
    replications: Annotated[int, typer.Option(metavar="N", help="Runs of each variant.")] = 10,
    figures: studies.Figures = None,
    confidence: studies.Confidence = 0.95,
    seed: scenarios.Seed = None,
    sets: scenarios.Sets = None,
    out: studies.Folder = None,
    workers: studies.WorkerCount = None,
    cluster: studies.ClusterAddress = None,
    no_report: studies.NoReport = False,
    xlsx: studies.Xlsx = False,
) -> None:
    """Run variants on the same random days, and say which differences are real.

    Example: twin compare last-mile one-van-fewer last_mile.fleet.van.count=6 --replications 20
    """
    from twin.experiments import comparison

    scenario = scenarios.scenario_of(source, None, sets)
    named = {word: _variant(word, scenario, sets) for word in variants} if variants else None
    folder = out or studies.usual_folder(source, "compare", scenario, seed, variants or scenario.variants)
    with studies.resumable(scenario.name, folder) as progress:
        study = comparison.compare(
            scenario,
            named,
            replications,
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


def _variant(word: str, scenario: Scenario, sets: list[str] | None) -> Any:
    from twin.scenario.yaml_files import parse_yaml_value

    if word in scenario.variants:
        return word
    if "=" in word:
        key, value = word.split("=", 1)
        return {key.strip(): parse_yaml_value(value)}
    is_file = Path(word).suffix in (".yaml", ".yml") or Path(word, "scenario.yaml").is_file()
    return scenarios.scenario_of(word, None, sets) if is_file else word


def _print_means(study: Comparison) -> None:
    from twin.experiments.study import mean_columns

    columns = mean_columns(study, "variant")
    printing.print_table(["Variant", *columns.columns], columns.itertuples())
