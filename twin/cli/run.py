"""`twin run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, replications, scenarios, states, studies
from twin.cli.options import switch

if TYPE_CHECKING:
    from twin.results.run import Run

HEADLINES = (
    *("total_cost", "air_cost", "linehaul_cost", "last_mile_cost", "orders", "orders_late", "orders_open"),
    *("on_time", "in_full", "fill", "pieces_handled", "illegal_legs", "co2", "ulds_flown", "uld_use", "pieces_rolled"),
)


def run(
    source: scenarios.Source = "full-chain",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The run folder; a new one under runs/ if absent.")
    ] = None,
    seed: scenarios.Seed = None,
    sets: scenarios.Sets = None,
    variant: scenarios.Variant = None,
    keep_decisions: Annotated[bool, switch("--keep-decisions", "Keep each optimiser call's problem and plan.")] = False,
    no_report: studies.NoReport = False,
    xlsx: studies.Xlsx = False,
    count: replications.Count = None,
    precision: replications.Precision = None,
    workers: studies.WorkerCount = None,
    cluster: studies.ClusterAddress = None,
    number: replications.Number = None,
    start: states.Source = None,
    events: states.Events = None,
    now: states.Now = None,
    read: reading.Read = None,
    until: states.Until = None,
) -> None:
    """Simulate a scenario, and write its run folder and report.

    Example: twin run last-mile --set last_mile.fleet.0.count=6 --out six-vans
    """
    is_study = count is not None or bool(precision)
    of_one_run = {"--keep-decisions": keep_decisions, "--only-replication": number, "--from": start, "--until": until}
    replications.refuse_misplaced(is_study, of_one_run, {"--workers": workers, "--cluster": cluster})
    states.refuse_unused(start, events, now, read)
    scenario = scenarios.scenario_of(source, variant, sets)
    if is_study:
        folder = out or studies.usual_folder(source, "replications", scenario, seed)
        study = replications.replicate(scenario, count, precision, seed, workers, cluster, folder)
        replications.print_means(study, HEADLINES)
        studies.finish(study, folder, no_report, xlsx)
        return
    from twin.experiments.workers import compile_missing_kernels
    from twin.live.running import run as simulate
    from twin.results.staging import require_replaceable
    from twin.results.writing import SUMMARY

    folder = out or scenarios.unused_folder(source, variant)
    require_replaceable(folder, SUMMARY)
    state = states.state_to_branch(scenario, source if variant or sets else None, start, events, now, read)
    compile_missing_kernels([scenario])
    with printing.progress_bar(scenario.name) as progress:
        result = simulate(
            scenario,
            seed=seed,
            replication=number,
            state=state,
            until=until,
            keep_decisions=keep_decisions,
            progress=progress,
        )
    _save(result, folder, not no_report, xlsx)
    _print_figures(result)
    print(f"Run folder: {folder}" + ("" if no_report else f"\nReport: {(folder / 'report.html').resolve()}"))


def _save(result: Run, folder: Path, report: bool, xlsx: bool) -> None:
    from twin.tables import write_xlsx

    def add_files(scratch: Path) -> None:
        if xlsx:
            write_xlsx({"summary": result.summary.reset_index(names="name"), **result.tables}, scratch / "tables.xlsx")
        if report:
            import viz

            viz.report(result).save(scratch / "report.html")

    result._save(folder, add_files)


def _print_figures(result: Run) -> None:
    about = result.about
    print(f"{about.name}, seed {about.seed}, simulated in {about.seconds:.1f} s\n")
    rows = (
        (label, f"{value:,.{1 if unit == '%' else 0}f}", unit)
        for name, label, _, unit in result.summary.itertuples()
        if name in HEADLINES and (value := result.figures[name]) is not None
    )
    printing.print_table(("Figure", "Value", "Unit"), rows, text_columns=(0, 2))
