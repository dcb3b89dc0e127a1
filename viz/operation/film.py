"""The operation as an animation: flights, vehicles and stock on the map, with a clock and running figures."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from twin.domain.errors import InputError
from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.animation import Animation
from viz.chart import Chart, chart
from viz.colours import BLUE, INK, MUTED, RED, RULE
from viz.loads.journey import Floats
from viz.operation.days import chosen_day, day_number, day_numbers, days_of
from viz.operation.film_panels import AirLane, DeliveryMap, LinehaulMap, Panel, Running
from viz.operation.movements import Movements

LEAST_FRAMES, MOST_FRAMES, FRAMES_A_DAY = 160, 480, 34
MOST_DAYS = 28
SLOWER_FOR = {LINEHAUL: 2, LAST_MILE: 7}
"""The clock hurries through the nights: it takes this much longer while a vehicle of a stage is at work."""
WIDTH_PX, HEIGHT_PX = 1000, 660


class Counter(NamedTuple):
    label: str
    value: Callable[[float], float]
    colour: str = INK


def operation_animation(run: Run, day: date | str | int | None = None) -> Animation:
    """Flights, vehicles and stock on the map: on one day (a date, or a number from 1), or else over the first 28."""
    movements = Movements(run)
    if movements.spells.empty and run.tables["flights"].empty:
        raise InputError("Nothing flew or drove in this run, so there is nothing to animate. See its report for why.")
    first = 0 if day is None else chosen_day(run, day)
    end = min(first + (MOST_DAYS if day is None else 1), day_number(run, run.about.end))
    times = _frame_times(movements, max(first, day_number(run, run.about.start)), end)
    title = words.label(run.about.name, 40)
    if day is None and len(days_of(run)) > MOST_DAYS:
        title += f", the first {MOST_DAYS} of {len(days_of(run)):,} days"
    with chart(WIDTH_PX, HEIGHT_PX if run.about.stages != (AIR,) else 250, layout=None) as figure:
        panels: list[Panel] = [_Heading(figure, run, title, times), *_stage_panels(figure, movements, times)]

    def set_frame(number: int) -> None:
        for panel in panels:
            panel.show(times[number])

    return Animation(figure, [artist for panel in panels for artist in panel.moving], set_frame, [1] * len(times))


def _frame_times(movements: Movements, start: float, end: float) -> Floats:
    grid = np.linspace(start, end - 1e-6, 4000)
    pace = np.ones(len(grid))
    for stage, spells in movements.spells.groupby("stage"):
        starts, ends = (np.sort(spells[edge]).searchsorted(grid) for edge in ("start", "end"))
        pace += SLOWER_FOR[str(stage)] * (starts > ends)
    screen_time, frames_a_day = pace.cumsum(), FRAMES_A_DAY if len(movements.spells) else FRAMES_A_DAY / 3
    frames = int(np.clip(frames_a_day * (end - start), LEAST_FRAMES, MOST_FRAMES))
    return np.interp(np.linspace(screen_time[0], screen_time[-1], frames), screen_time, grid)


def _stage_panels(figure: Chart, movements: Movements, times: Floats) -> list[Panel]:
    stages = movements.run.about.stages
    maps = [kind for stage, kind in ((LINEHAUL, LinehaulMap), (LAST_MILE, DeliveryMap)) if stage in stages]
    panels: list[Panel] = []
    if AIR in stages:
        lane = (0.025, 0.7, 0.95, 0.1) if maps else (0.025, 0.09, 0.95, 0.36)
        panels.append(AirLane(figure.add_axes(lane), movements.run))
    width, height = 0.965 / max(1, len(maps)), 0.643 if AIR in stages else 0.765
    for number, kind in enumerate(maps):
        axes = figure.add_axes((0.025 + number * width, 0.035, width - 0.015, height))
        panels.append(kind(axes, movements, (times[-1] - times[0]) / len(times)))
    return panels


class _Heading:
    """The title, the clock, a bar that shows how far the film is, and the running figures."""

    def __init__(self, figure: Chart, run: Run, title: str, times: Floats) -> None:
        self.first_day, self.times, self.counters = pd.Timestamp(days_of(run)[0]), times, _counters(run)
        axes = _pixel_axes(figure)
        axes.text(25, 36, title, size=15, weight="bold")
        self.date = axes.text(902, 36, "", size=13, ha="right", color=MUTED)
        self.clock = axes.text(975, 36, "", size=17, ha="right", weight="bold")
        axes.add_patch(Rectangle((25, 50), 950, 3, color=RULE, linewidth=0))
        self.bar = Rectangle((25, 50), 0, 3, color=BLUE, linewidth=0)
        self.values = []
        for number, counter in enumerate(self.counters):
            left = 25 + 965 * number / max(4, len(self.counters))
            axes.text(left, 82, counter.label, color=MUTED, size=10)
            self.values.append(axes.text(left, 112, "", size=18, weight="bold", color=counter.colour))
        self.moving: list[Artist] = [self.date, self.clock, axes.add_patch(self.bar), *self.values]

    def show(self, now: float) -> None:
        when = self.first_day + timedelta(days=now)
        self.date.set_text(words.day(when))
        self.clock.set_text(f"{when:%H:%M}")
        self.bar.set_width(950 * (now - self.times[0]) / (self.times[-1] - self.times[0]))
        for text, counter in zip(self.values, self.counters, strict=True):
            text.set_text(words.number(counter.value(now), 0))


def _pixel_axes(figure: Chart) -> Axes:
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH_PX), ylim=(figure.bbox.height, 0))
    axes.set_axis_off()
    return axes


def _counters(run: Run) -> list[Counter]:
    def running(rows: pd.DataFrame, time: str, amount: Any = 1) -> Running:
        rows = rows.assign(amount=amount).dropna(subset=[time, "amount"])
        return Running(day_numbers(run, rows[time]), rows["amount"])

    events, stages = run.events, run.about.stages
    cost = f"Cost so far ({words.label(run.about.currency, 6)})"
    counters = [Counter(cost, running(events, "time", events["cost"]))]
    if AIR in stages:
        flown = run.ulds[run.ulds["status"] == "flown"]
        counters.append(Counter("Flown (kg)", running(flown, "time", flown["kg"])))
    if LAST_MILE in stages or LINEHAUL in stages:
        arrivals = events[events["event"] == "arrived"]
        counters.append(Counter("Driven (km)", running(arrivals, "time", arrivals["km"])))
    if LAST_MILE in stages:
        counters.append(Counter("Orders placed", running(run.orders, "placed")))
        counters.append(Counter("Orders delivered", running(run.orders, "arrived")))
        counters.append(
            Counter("Orders late", running(run.orders[run.orders["on_time"].eq(False).fillna(False)], "due"), RED)
        )
    elif AIR in stages:
        rolled = events[events["event"] == "shipment_rolled"]
        counters.append(Counter("Rolled (kg)", running(rolled, "time", rolled["kg"]), RED))
    return counters
