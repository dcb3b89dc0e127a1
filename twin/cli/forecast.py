"""`twin forecast`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, scenarios, states, studies
from twin.cli.options import switch
from twin.domain.errors import InputError

if TYPE_CHECKING:
    from twin.live.forecast import Forecast

MOST_ROWS = 15


def forecast(
    source: scenarios.Source,
    start: states.Source = None,
    events: states.Events = None,
    now: states.Now = None,
    read: reading.Read = None,
    variants: Annotated[
        list[str] | None,
        typer.Option("--variant", metavar="NAME", help="Also forecast one of the scenario's variants. Repeatable."),
    ] = None,
    sets: scenarios.Sets = None,
    replications: Annotated[int, typer.Option(metavar="N", help="How often to go on from the state.")] = 50,
    days: Annotated[
        int | None, typer.Option(metavar="N", help="How far to look; two days past the last due date if absent.")
    ] = None,
    seed: scenarios.Seed = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder; a new one under runs/ if absent.")
    ] = None,
    no_report: studies.NoReport = False,
    workers: studies.WorkerCount = None,
    cluster: studies.ClusterAddress = None,
    no_remedies: Annotated[bool, switch("--no-remedies", "Try nothing for the orders at risk.")] = False,
) -> None:
    """Say when each open order will arrive, which are at risk, and what a variant would change.

    Example: twin forecast late-flight --from late-flight --variant evening-van
    """
    from twin.live import forecast as live
    from twin.results.staging import require_replaceable

    if not start:
        raise InputError("A forecast starts from a state. Add --from STATE.")
    states.refuse_unused(start, events, now, read)
    scenario, folder = scenarios.scenario_of(source, None, sets), out or scenarios.unused_folder(source, "forecast")
    require_replaceable(folder, live.FILES["orders"])
    state = states.state_of(scenario, start, events, now, read)
    with printing.progress_bar(scenario.name) as progress:
        result = live.forecast(
            state,
            variants or (),
            replications,
            days=days,
            seed=seed,
            workers=workers,
            cluster=cluster,
            progress=progress,
            remedies=not no_remedies,
        )
    result._save(folder, lambda scratch: None if no_report else _write_report(result, scratch / "report.html"))
    _print(result)
    print(f"Forecast: {folder / live.FILES['orders']}")
    if not no_report:
        print(f"Report: {(folder / 'report.html').resolve()}")


def _write_report(result: Forecast, path: Path) -> None:
    from viz.forecasts.report import forecast_report

    forecast_report(result).save(path)


def _print(result: Forecast) -> None:
    from viz.forecasts import wording

    print(f"{wording.headline(result)}\n")
    if len(shown := wording.order_table(result, result.orders.head(MOST_ROWS))):
        shown = shown[["Order", "Due", "P10", "P50", "P90", "Visit in time", "If late, because"]]
        printing.print_table(list(shown.columns), shown.to_numpy().tolist(), text_columns=range(len(shown.columns)))
    if len(result.orders) > MOST_ROWS:
        print(f"... and {len(result.orders) - MOST_ROWS:,} more.\n")
    for name, sentence in (*wording.remedy_sentences(result, result.remedies), *wording.variant_sentences(result)):
        print(f"{name}: {sentence}\n")
