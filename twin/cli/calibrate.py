"""`twin calibrate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, reading, scenarios, states

if TYPE_CHECKING:
    from twin.live.calibration import Calibration


def calibrate(
    source: scenarios.Source,
    history: Annotated[Path, typer.Argument(metavar="HISTORY", help="A table of past events, or a run folder.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The scenario file to write.")] = Path("calibrated.yaml"),
    hold_back: Annotated[
        float, typer.Option(metavar="SHARE", help="The last days, which are forecast and not fitted.")
    ] = 0.25,
    read: reading.Read = None,
    sets: scenarios.Sets = None,
) -> None:
    """Fit speeds, service times, drivers' pace, failures, flight delays and the order rate to what happened.

    Example: twin calibrate scenario.yaml history.csv --out calibrated.yaml
    """
    from twin.live import calibration

    table = states.table_of(history / "events.csv" if history.is_dir() else history, read)
    result = calibration.calibrate(scenarios.scenario_of(source, None, sets), table, hold_back=hold_back)
    result.save(out)
    _print_values(result)
    _print_accuracy(result)
    print(f"Calibrated scenario: {out}")


def _print_values(result: Calibration) -> None:
    from twin.live.calibration import in_words, span
    from twin.live.fitting.fit import Fit

    print(f"Fitted on {span(result.fitted_days)}, with 95% intervals:\n")
    rows = ((fit.key, in_words(fit)) for fit in map(Fit._make, result.values.itertuples(index=False)))
    printing.print_table(("Key", "Value"), rows, text_columns=(0, 1))
    if len(drivers := result.drivers):
        paces = f"{drivers['pace'].min():.2f} to {drivers['pace'].max():.2f}"
        print(
            f"The {len(drivers):,} vehicles' drivers have factors of their own; those on their times run from {paces}."
        )
    print("".join(f"{remark}\n" for remark in result.remarks))


def _print_accuracy(result: Calibration) -> None:
    from twin.live.calibration import span

    if result.accuracy.empty:
        why = "they hold no whole trip and no flight" if result.held_back_days else "there are none"
        print(f"The forecasts were not checked on held-back days: {why}.\n")
        return
    print(f"Forecasts for {span(result.held_back_days)}, which were not fitted (80% should be inside):\n")
    rows = []
    for row in result.accuracy.to_dict("records"):
        minutes = [f"{row[name]:.1f}" for name in ("median_error_min", "pinball_min", "baseline_pinball_min")]
        inside, bias = f"{row['coverage_percent']:.0f}%", f"{row['bias_min']:+.1f}"
        rows.append([row["forecast"], row["scenario"], f"{row['sample']:,}", inside, bias, *minutes])
    heads = ("Forecast", "Scenario", "Sample", "In P10-P90", "Bias, min", "Median error", "Pinball", "Baseline's")
    printing.print_table(heads, ([cell.replace("nan", "") for cell in row] for row in rows), text_columns=(0, 1))
