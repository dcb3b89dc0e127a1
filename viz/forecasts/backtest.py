"""The report of a backtest."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twin.live.backtesting import BASELINE, TWIN, Backtest
from twin.live.scores import TRUSTED_PERCENT
from viz import words
from viz.chart import FULL, HALF, Chart, amounts, chart
from viz.colours import BLUE, INK, MUTED, ORANGE, RED, RULE
from viz.pages.page import Finding, Page, Tile

MOST_VEHICLES, MOST_POINTS, SAMPLE_TRIPS, ROW_PX = 25, 3000, 4, 22
METHODS = {TWIN: ("The twin", BLUE), BASELINE: ("Baseline", MUTED)}
TITLES = {"horizon": "P50 ahead", "vehicle": "Vehicle"}
ABOUT_BASELINE = "The baseline knows only a stop's number: it takes the quantiles of the time to it on the other days."


def backtest_report(backtest: Backtest) -> Page:
    """Coverage, loss and error by horizon and by driver, beside the baseline. `save` writes it as one file."""
    forecasts, own = backtest.forecasts, _figures(backtest, "all", TWIN).iloc[0]
    days = f"{words.day(forecasts['departed'].min())} to {words.day(forecasts['departed'].max())}"
    subtitle = f"{words.count(int(own['trips']), 'trip')} from {days}, each forecast from its departure"
    page = Page(f"Backtest: {backtest.scenario.name}", subtitle, verdict(backtest))
    page.tiles(_tiles(backtest))
    if backtest.remarks:
        page.findings("What to know", [Finding(remark[0].upper() + remark[1:]) for remark in backtest.remarks])
    page.section("Forecast and fact", "An arrival should be before P10 one time in ten, and after P90 one time in ten.")
    page.chart(_against_fact(forecasts), "Each arrival", "Hours after the departure.")
    page.chart(_sides(own), "Where arrivals fell", "Marks show what right windows would give.")
    page.chart(_some_trips(forecasts), "Some trips", "Evenly picked from the history, not for their fit.")
    for by, title in (("horizon", "By horizon"), ("vehicle", "By driver")):
        page.section(title, ABOUT_BASELINE if by == "horizon" else "One driver's share varies widely over a few trips.")
        page.chart(_bars(backtest, by, "coverage_percent", "Between P10 and P90, %"), "Coverage", "80% is right.")
        page.chart(_bars(backtest, by, "pinball_min", "Minutes"), "Pinball loss", "Less is better.")
        page.table(figure_table(backtest, by), "The figures", "Times are minutes; the baseline's are in brackets.")
    return page


def verdict(backtest: Backtest) -> str:
    own = _figures(backtest, "all", TWIN).iloc[0]
    remedy = "Fit the scenario to recent days with `twin calibrate`, and check the history for missing rows."
    caveats = f" Beyond chance, {'; and '.join(backtest.caveats)}." * bool(backtest.caveats)
    if backtest.doubts:
        return f"The windows are not to be trusted: {'; and '.join(backtest.doubts)}.{caveats} {remedy}"
    holding = "The windows hold only in part" if caveats else "The windows hold"
    start = holding if own["trips"] >= 30 else "These are too few trips to judge by"
    inside = f"{own['coverage_percent']:.0f}% of {words.count(int(own['sample']), 'arrival')} fell between P10 and P90"
    summary = f"{start}: {inside}, and half were within {own['median_error_min']:.0f} min of P50."
    return f"{summary}{caveats} {remedy}" if caveats else summary


def figure_table(backtest: Backtest, by: str) -> pd.DataFrame:
    """As text, with the baseline's figures in brackets. Horizons end with a row for all."""
    parts = [by, "all"] if by == "horizon" else [by]
    own, plain = (pd.concat([_figures(backtest, part, method) for part in parts]) for method in METHODS)

    def both(column: str, form: str) -> list[str]:
        others = (plain[column].get(group) for group in own.index)
        return [
            form.format(value) + ("" if other is None else f" ({form.format(other)})")
            for value, other in zip(own[column], others, strict=True)
        ]

    columns = {TITLES[by]: list(own.index), "Trips": [f"{count:,}" for count in own["trips"]]}
    columns |= {
        "Arrivals": [f"{count:,}" for count in own["sample"]],
        "In P10-P90": both("coverage_percent", "{:.0f}%"),
    }
    columns |= {"Pinball": both("pinball_min", "{:.1f}"), "Median error": both("median_error_min", "{:.0f}")}
    return pd.DataFrame(columns | {"Window": both("width_min", "{:.0f}")})


def _figures(backtest: Backtest, by: str, method: str) -> pd.DataFrame:
    table = backtest.scores[(backtest.scores["by"] == by) & (backtest.scores["method"] == method)].set_index("group")
    return table.sort_values("sample", ascending=False, kind="stable") if by == "vehicle" else table


def _tiles(backtest: Backtest) -> list[Tile]:
    own, plain = (_figures(backtest, "all", method) for method in METHODS)
    figures = (
        ("Between P10 and P90", "coverage_percent", "%", 0),
        ("Pinball loss", "pinball_min", "min", 1),
        ("Median error", "median_error_min", "min", 0),
        ("Median window", "width_min", "min", 0),
    )
    return [
        Tile(
            label,
            words.number(own[column].iloc[0], decimals),
            unit,
            f"baseline: {words.number(plain[column].iloc[0], decimals)}" if len(plain) else "",
        )
        for label, column, unit, decimals in figures
    ]


def _hours(forecasts: pd.DataFrame, column: str) -> Any:
    return ((forecasts[column] - forecasts["departed"]).dt.total_seconds() / 3600).to_numpy(float)


def _against_fact(forecasts: pd.DataFrame) -> Chart:
    shown = forecasts.iloc[:: -(-len(forecasts) // MOST_POINTS)]
    low, middle, high, actual = (_hours(shown, column) for column in ("p10", "p50", "p90", "actual"))
    colours = np.select([actual < low, actual > high], [ORANGE, RED], BLUE)
    with chart(HALF, 340) as figure:
        axes = figure.subplots()
        axes.scatter(middle, actual, 6, list(colours), alpha=0.5, linewidths=0, rasterized=True)
        axes.axline((0, 0), slope=1, color=INK, linewidth=0.8)
        amounts(axes, "x", "P50")
        amounts(axes, "y", "Actual")
        figure.key({name: Patch(color=each) for name, each in (("Early", ORANGE), ("Inside", BLUE), ("Late", RED))})
    return figure


def _sides(own: pd.Series[Any]) -> Chart:
    names, shares = ["Before P10", "Inside", "After P90"], own[["early_percent", "coverage_percent", "late_percent"]]
    with chart(HALF, 340) as figure:
        axes = figure.subplots()
        axes.bar(
            [f"{name}\n{share:.0f}%" for name, share in zip(names, shares, strict=True)],
            shares.to_numpy(float),
            0.6,
            color=[ORANGE, BLUE, RED],
        )
        axes.hlines([10, 80, 10], np.arange(3) - 0.4, np.arange(3) + 0.4, INK)
        amounts(axes, "y", "Share of arrivals, %")
    return figure


def _some_trips(forecasts: pd.DataFrame) -> Chart:
    trips = forecasts["trip"].unique()
    picked = trips[np.unique(((np.arange(SAMPLE_TRIPS) + 0.5) * len(trips) / SAMPLE_TRIPS).astype(int))]
    with chart(FULL, 270) as figure:
        for axes, trip in zip(figure.subplots(1, len(picked), squeeze=False, sharey=True)[0], picked, strict=True):
            _one_trip(axes, forecasts[forecasts["trip"] == trip])
        amounts(figure.axes[0], "y", "Hours after the departure")
        actual = Line2D([], [], linestyle="", marker="o", markersize=4, color=INK)
        figure.key({"P10 to P90": Patch(color=BLUE, alpha=0.25), "P50": Line2D([], [], color=BLUE), "Actual": actual})
    return figure


def _one_trip(axes: Axes, trip: pd.DataFrame) -> None:
    axes.fill_between(trip["stop"], _hours(trip, "p10"), _hours(trip, "p90"), color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(trip["stop"], _hours(trip, "p50"), color=BLUE)
    axes.scatter(trip["stop"], _hours(trip, "actual"), 10, INK, zorder=3)
    axes.set_title(f"{words.label(trip['vehicle'].iloc[0], 14)}, {words.day(trip['departed'].iloc[0])}")
    amounts(axes, "x", "Stop", whole=True)


def _bars(backtest: Backtest, by: str, column: str, title: str) -> Chart:
    groups = _figures(backtest, by, TWIN).index[:MOST_VEHICLES]
    rows = np.arange(len(groups))
    with chart(HALF, 90 + ROW_PX * max(6, len(groups))) as figure:
        axes = figure.subplots()
        if column == "coverage_percent":
            axes.axvspan(*TRUSTED_PERCENT, color=RULE, alpha=0.6, linewidth=0)
            axes.axvline(80, color=INK, linewidth=0.8)
        for offset, (method, (_, colour)) in zip((-0.19, 0.19), METHODS.items(), strict=True):
            axes.barh(rows + offset, _figures(backtest, by, method)[column].reindex(groups), 0.36, color=colour)
        axes.set_yticks(rows, [words.label(str(group), 18) for group in groups])
        axes.set_ylim(len(groups) - 0.4, -0.6)
        axes.grid(False, axis="y")
        axes.grid(True, axis="x")
        amounts(axes, "x", title)
        figure.key({name: Patch(color=colour) for name, colour in METHODS.values()})
    return figure
