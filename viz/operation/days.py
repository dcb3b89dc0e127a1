"""A run's days, as an axis and as a choice."""

from __future__ import annotations

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from twin.domain.errors import InputError
from twin.results.run import Run
from viz import words
from viz.chart import Chart, amounts
from viz.colours import MUTED, WASH
from viz.loads.journey import Floats

MOST_TICKS, MOST_BARS = 7, 70


def days_of(run: Run) -> list[date]:
    first, last = run.about.start.date(), (run.about.end - timedelta(seconds=1)).date()
    return [first + timedelta(days=number) for number in range(max(0, (last - first).days) + 1)]


def day_numbers(run: Run, times: pd.Series[Any]) -> Floats:
    """Days since the first midnight, by the local clock: 1.5 is noon on the second day."""
    since = times.dt.tz_localize(None) - pd.Timestamp(run.about.start.date())
    return np.asarray(since / pd.Timedelta(days=1), float)


def day_number(run: Run, when: datetime) -> float:
    return (when.replace(tzinfo=None) - datetime.combine(run.about.start.date(), datetime.min.time())) / timedelta(
        days=1
    )


def chosen_day(run: Run, day: date | str | int) -> int:
    """The number, from 0, of a day that the user gave as a date or counted from 1."""
    days, text = days_of(run), str(day.date() if isinstance(day, datetime) else day)
    for number, known in enumerate(days):
        if text in (str(number + 1), known.isoformat()):
            return number
    choices = f"a date from {days[0]} to {days[-1]}, or a number from 1 to {len(days)}"
    raise InputError(f'"{day}" is not a day of this run. Give {choices}.')


def time_axis(axes: Axes, run: Run) -> None:
    """Day n lies between n and n + 1; a run of one day shows its hours. The warm-up is shaded."""
    days = days_of(run)
    axes.set_xlim(0, len(days))
    if len(days) == 1:
        axes.set_xticks(np.arange(0, 25, 4) / 24, [f"{hour:02}:00" for hour in range(0, 25, 4)])
        return
    stride = math.ceil(len(days) / MOST_TICKS)
    ticks = range(0, len(days), stride if stride < 4 else 7 * math.ceil(stride / 7))
    labels = [f"{days[tick]:%a}\n{days[tick].day} {days[tick]:%b}" for tick in ticks]
    axes.set_xticks([tick + 0.5 for tick in ticks], labels)
    if run.about.counted_from > run.about.start:
        axes.axvspan(0, day_number(run, run.about.counted_from), color=WASH, zorder=0, linewidth=0)
        axes.text(0.008, 0.99, "warm-up", transform=axes.transAxes, va="top", size=8, color=MUTED)


def stacked_bars(figure: Chart, run: Run, rows: pd.DataFrame, colours: Mapping[str, str], unit: str) -> None:
    """Sum the rows' `amount` by `kind` and by the day of their `time`, or by the hour in a run of one day."""
    axes, names = figure.subplots(), [words.day(day) for day in days_of(run)]
    names, width = (names, 1.0) if len(names) > 1 else ([f"From {hour:02}:00" for hour in range(24)], 1 / 24)
    slots = (day_numbers(run, rows["time"]) / width).clip(0, len(names) - 1).astype(int)
    bottom, key = np.zeros(len(names)), {}
    for kind, colour in colours.items():
        heights = np.bincount(slots, rows["amount"].where(rows["kind"] == kind, 0), len(names))
        if not len(some := heights.nonzero()[0]):
            continue
        if len(names) > MOST_BARS:
            axes.stairs(bottom + heights, np.arange(len(names) + 1), baseline=bottom, fill=True, color=colour)
        else:
            bars = axes.bar((some + 0.5) * width, heights[some], 0.76 * width, bottom[some], color=colour)
            for slot, bar in zip(some, bars, strict=True):
                bar.set_url(figure.tip(f"{names[slot]}. {kind}: {words.number(heights[slot])}"))
        bottom, key[kind] = bottom + heights, Patch(color=colour)
    axes.set_ylim(0, 1.1 * max(bottom.max(), 1))
    amounts(axes, "y", unit, whole=True)
    time_axis(axes, run)
    figure.key(key)
