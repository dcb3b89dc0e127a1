"""`twin backtest`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, scenarios, states, studies

if TYPE_CHECKING:
    from twin.live.backtesting import Backtest

MOST_VEHICLES = 12


def backtest(
    source: scenarios.Source,
    history: Annotated[Path, typer.Argument(metavar="HISTORY", help="A table of past events, or a run folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder; a new one under runs/ if absent.")
    ] = None,
    replications: Annotated[int, typer.Option(metavar="N", help="How often to drive each trip.")] = 199,
    read: reading.Read = None,
    sets: scenarios.Sets = None,
    seed: scenarios.Seed = None,
    no_report: studies.NoReport = False,
    workers: studies.WorkerCount = None,
) -> None:
    """Forecast past trips from their departures, and say whether the windows can be trusted.

    Example: twin backtest calibrated.yaml last-month.csv
    """
    from twin.live import backtesting
    from twin.results.staging import require_replaceable

    scenario, folder = scenarios.scenario_of(source, None, sets), out or scenarios.unused_folder(source, "backtest")
    require_replaceable(folder, backtesting.FILES["forecasts"])
    table = states.table_of(history / "events.csv" if history.is_dir() else history, read)
    with printing.progress_bar(scenario.name) as progress:
        result = backtesting.backtest(scenario, table, replications, seed=seed, workers=workers, progress=progress)
    result._save(folder, lambda scratch: None if no_report else _write_report(result, scratch / "report.html"))
    _print(result)
    print(f"Forecasts: {folder / backtesting.FILES['forecasts']}")
    if not no_report:
        print(f"Report: {(folder / 'report.html').resolve()}")


def _write_report(result: Backtest, path: Path) -> None:
    from viz.forecasts.backtest import backtest_report

    backtest_report(result).save(path)


def _print(result: Backtest) -> None:
    from viz.forecasts.backtest import figure_table, verdict

    print(f"{verdict(result)}\n\nTimes are minutes. The baseline's figures are in brackets.\n")
    for by, most in (("horizon", None), ("vehicle", MOST_VEHICLES)):
        table = figure_table(result, by)
        printing.print_table(list(table.columns), table[:most].to_numpy().tolist(), text_columns=(0,))
        if most and len(table) > most:
            print(f"... and {len(table) - most:,} more.\n")
