"""When each order will arrive, against when it is due."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twin.domain.errors import InputError, suggest
from twin.live.forecast import AT_RISK_BELOW, Forecast
from viz import words
from viz.chart import FULL, Chart, chart
from viz.colours import BLUE, INK, MUTED, ORANGE, RED
from viz.forecasts.wording import chance

MOST_ORDERS, ROW_PX, MOST_TICKS = 30, 20, 9
RISKS = {"Likely late": RED, "At risk": ORANGE, "In time 9 times in 10": BLUE}


def arrival_windows(forecast: Forecast, variant: str | None = None) -> Chart:
    """The windows from P10 to P90 of the orders most at risk, as things stand or under a variant."""
    if forecast.orders.empty:
        return Chart.saying("No order is open.")
    orders = _orders(forecast, variant).head(MOST_ORDERS)
    horizon, rows = _hours(forecast, pd.Series([forecast.end]))[0], np.arange(len(orders))
    early, middle, late, due = (_hours(forecast, orders[column]) for column in ("p10", "p50", "p90", "due"))
    start, end = np.nan_to_num(early, nan=horizon), np.nan_to_num(late, nan=horizon)
    colours = np.select([orders["visit_in_time"] < 0.5, orders["visit_in_time"] < AT_RISK_BELOW], [RED, ORANGE], BLUE)
    with chart(FULL, 100 + ROW_PX * len(orders)) as figure:
        axes = figure.subplots()
        axes.barh(rows, end - start, 0.55, start, color=list(colours))
        axes.scatter(middle, rows, 22, "white", edgecolors=INK, linewidths=0.8, zorder=3)
        axes.scatter(np.full(len(rows), horizon)[np.isnan(late)], rows[np.isnan(late)], 22, MUTED, marker=">")
        axes.scatter(np.maximum(due, 0), rows, 130, INK, marker="|", zorder=4, clip_on=False)
        _label_rows(axes, orders)
        _label_times(axes, forecast, 1.03 * max(1, end.max(), min(horizon, due.max())))
        figure.key(_key())
    return figure


def _key() -> dict[str, Artist]:
    middle = Line2D([], [], linestyle="", marker="o", markersize=5, color=INK, markerfacecolor="white")
    due = Line2D([], [], linestyle="", marker="|", markersize=11, color=INK)
    return {**{name: Patch(color=colour) for name, colour in RISKS.items()}, "P50": middle, "Due": due}


def _orders(forecast: Forecast, variant: str | None) -> pd.DataFrame:
    if variant is None:
        return forecast.orders
    if variant not in (names := list(forecast.changes["variant"].unique())):
        raise InputError(f'This forecast has no variant "{variant}". {suggest(variant, names)}')
    return forecast.changes[forecast.changes["variant"] == variant].merge(forecast.orders[["order", "due"]])


def _hours(forecast: Forecast, times: pd.Series[Any]) -> Any:
    return ((times - pd.Timestamp(forecast.state.time)).dt.total_seconds() / 3600).to_numpy(float)


def _label_rows(axes: Axes, orders: pd.DataFrame) -> None:
    axes.set_yticks(range(len(orders)), [words.label(order, 24) for order in orders["order"]])
    axes.set_ylim(len(orders) - 0.4, -0.6)
    chances = axes.secondary_yaxis("right")
    chances.set_ticks(range(len(orders)), [chance(share) for share in orders["visit_in_time"]])
    chances.set_ylabel("Visit in time")
    chances.spines["right"].set_visible(False)


def _label_times(axes: Axes, forecast: Forecast, hours: float) -> None:
    """At round hours of the local clock."""
    step = next((step for step in (1, 2, 3, 6, 12, 24, 48, 168) if hours / step <= MOST_TICKS), 720)
    now = pd.Timestamp(forecast.state.time)
    times = pd.date_range(now.tz_convert("UTC").ceil("15min"), periods=int(4 * hours), freq="15min").tz_convert(now.tz)
    times = times[(times.minute == 0) & (times.hour % min(step, 24) == 0)][:: max(1, step // 24)]
    axes.set_xticks(_hours(forecast, pd.Series(times)), [f"{when:%H:%M}\n{words.day(when)}" for when in times])
    axes.set_xlim(-0.01 * hours, hours)
    axes.grid(True, axis="x")
