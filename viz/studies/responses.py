"""How a figure answers to each key of a sweep, and what the best setting gives up."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from twin.experiments.study import mean_of
from twin.experiments.sweeping.design import Factor, Span, short_keys, shown
from twin.experiments.sweeping.sweep import Sweep
from viz import words
from viz.chart import FULL, HALF, Chart, amounts, chart
from viz.colours import BLUE, ORANGE, RED, SERIES, tint
from viz.studies.figures import axis_title, chosen_figure, no_values

MOST_LINES, MOST_TICKS, PANELS_ACROSS = 5, 7, 3


def responses(study: Sweep, figure: str | None = None) -> Chart:
    """A figure against each key, with intervals.

    A grid of two keys has a line for each value of one of them. A larger grid shows the mean over the other keys, and
    a Latin hypercube shows every point.
    """
    name, factors, keys = chosen_figure(study, figure), list(study._factors), short_keys(study._factors)
    if study.replications[name].isna().all():
        return Chart.saying(no_values(name))
    series = min(reversed(factors), key=lambda factor: len(factor.grid()))
    by_lines = study._is_grid and len(factors) == 2 and len(series.grid()) <= MOST_LINES
    panels = [factor for factor in factors if not (by_lines and factor is series)]
    rows = math.ceil(len(panels) / PANELS_ACROSS)
    across = math.ceil(len(panels) / rows)
    with chart(HALF if len(panels) == 1 else FULL, 30 + 250 * rows) as picture:
        grid = picture.subplots(rows, across, sharey=True, squeeze=False, gridspec_kw={"wspace": 0.06, "hspace": 0.06})
        entries: dict[str, Artist] = {}
        for axes, factor in zip(grid.flat, panels, strict=False):
            entries |= _draw_lines(axes, study, name, factor, series if by_lines else None)
            entries |= _draw_limits(axes, study, name, "y")
            _name_axis(axes, factor, keys[factor.key])
        for axes in grid.flat[len(panels) :]:
            axes.set_axis_off()
        for axes in grid[:, 0]:
            amounts(axes, "y", axis_title(study, name))
        if entries:
            picture.key(entries, columns=min(3, len(entries)))
            picture.legends[0].set_title(words.label(keys[series.key], 50) if by_lines else "")
            picture.legends[0].set_alignment("left")
    return picture


def trade_off(study: Sweep) -> Chart:
    """Every setting by the study's first two figures, with the requirement and the confirmed winner."""
    if len(study.figures) < 2:
        return Chart.saying("A trade-off needs two figures.")
    up, along = study.figures[:2]
    means = study.means.pivot(index="setting", columns="figure", values="mean")[[along, up]].dropna()
    if means.empty:
        return Chart.saying(no_values(along))
    with chart(HALF, 280) as picture:
        axes, entries = picture.subplots(), dict[str, Artist]()
        for setting, x, y in means.itertuples():
            style = {"marker": "*", "markersize": 13, "color": ORANGE} if setting == study._winner else {"marker": "o"}
            (dot,) = axes.plot(x, y, linestyle="", url=picture.tip(setting), **({"color": BLUE} | style))
            entries["Confirmed best" if setting == study._winner else "A setting's mean"] = dot
        entries |= _draw_limits(axes, study, along, "x") | _draw_limits(axes, study, up, "y")
        amounts(axes, "x", axis_title(study, along))
        amounts(axes, "y", axis_title(study, up))
        picture.key(entries)
    return picture


def _draw_lines(axes: Axes, study: Sweep, name: str, factor: Factor, series: Factor | None) -> dict[str, Artist]:
    runs = study.replications
    if not study._is_grid:
        means = study.means[study.means["figure"] == name]
        _draw_intervals(axes, _places(factor, means[factor.key]), means[["mean", "low", "high"]].to_numpy(), BLUE, "")
        return {}
    if series is None:
        _draw_line(axes, study, runs, name, factor, BLUE)
        return {}
    return {
        words.label(shown(series, level), 16): _draw_line(
            axes, study, runs[runs[series.key] == level], name, factor, hue
        )
        for level, hue in zip(series.grid(), SERIES, strict=False)
    }


def _draw_line(axes: Axes, study: Sweep, runs: pd.DataFrame, name: str, factor: Factor, colour: str) -> Artist:
    levels: list[Any] = factor.grid() if _is_text(factor) else sorted(factor.grid())
    daily = (runs[runs[factor.key] == level].groupby("replication")[name].mean() for level in levels)
    found = np.array([mean_of(name, values, study.confidence)[:3] for values in daily])
    return _draw_intervals(axes, _places(factor, levels), found, colour, ":" if _is_text(factor) else "-")


def _draw_intervals(axes: Axes, places: list[Any], found: np.ndarray, colour: str, linestyle: str) -> Artist:
    means, lows, highs = found.T
    bars = axes.vlines(places, lows, highs, color=tint(colour, 0.5), linewidth=1.4, zorder=1)
    bars.set_transform(
        offset_copy(axes.transData, axes.get_figure(root=True), 1.6 * SERIES.index(colour), units="points")
    )
    return axes.plot(places, means, marker="o", markersize=4.5, color=colour, linestyle=linestyle)[0]


def _draw_limits(axes: Axes, study: Sweep, name: str, which: str) -> dict[str, Artist]:
    draw = axes.axvline if which == "x" else axes.axhline
    limits = [each.limit for each in (study._goal.requirements if study._goal else ()) if each.figure == name]
    lines = [draw(limit, color=RED, linestyle="--", linewidth=1) for limit in limits]
    return {"Required": lines[0]} if lines else {}


def _name_axis(axes: Axes, factor: Factor, key: str) -> None:
    levels, title = factor.grid(), words.label(key, 40)
    if _is_text(factor):
        axes.set_xticks(range(len(levels)), [words.label(str(level), max(6, 48 // len(levels))) for level in levels])
        axes.set(xlabel=title, xlim=(-0.4, len(levels) - 0.6))
    else:
        unit = f" ({factor.unit})" if isinstance(factor, Span) and factor.unit else ""
        amounts(axes, "x", title + unit, whole=all(isinstance(level, int) for level in levels))
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:z,.6g}")
        if not isinstance(factor, Span) and len(levels) <= MOST_TICKS:
            axes.set_xticks(levels)


def _places(factor: Factor, levels: Any) -> list[Any]:
    return [factor.grid().index(level) for level in levels] if _is_text(factor) else list(levels)


def _is_text(factor: Factor) -> bool:
    return isinstance(factor.grid()[0], str)
