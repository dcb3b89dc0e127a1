"""What each vehicle did through a day."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.patches import Patch
from matplotlib.path import Path

from twin.results.records import LAST_MILE
from twin.results.run import Run
from viz import words
from viz.chart import FULL, Chart, chart
from viz.colours import BLUE, FAINT, ORANGE, PINK, RED, RULE, SKY, tint
from viz.loads.journey import Floats
from viz.operation.days import chosen_day, days_of
from viz.operation.movements import BREAK, BREAKDOWN, DOCK, DRIVING, STOP, WAITING, Movements

NO_TRIPS = "No vehicle set out."
MOST_VEHICLES = 80
COLOURS = {DOCK: ORANGE, DRIVING: tint(SKY, 0.25), STOP: BLUE, WAITING: RULE, BREAK: PINK, BREAKDOWN: RED}


def timeline(run: Run, day: date | str | int | None = None) -> Chart:
    """What each vehicle did on one day: a date, or a number from 1. The busiest day if absent."""
    movements = Movements(run)
    days = movements.busiest_days(1) if day is None else [chosen_day(run, day)]
    return timeline_layers(movements, days)


def timeline_layers(movements: Movements, days: Sequence[int]) -> Chart:
    """A layer for each day."""
    by_day = {day: spells for day in days if len(spells := _on_day(movements.spells, day))}
    dates = days_of(movements.run)
    return spells_chart({dates[day]: spells for day, spells in by_day.items()}, trip_tips(movements.run))


def spells_chart(by_day: dict[date, pd.DataFrame], tips: dict[str, str]) -> Chart:
    """Each day's spells have `start` and `end` in hours from its midnight."""
    if not by_day:
        return Chart.saying(NO_TRIPS)
    shown = pd.concat(by_day.values())
    vehicles = _vehicles(shown)
    rows = {vehicle: row for row, vehicle in enumerate(vehicles)}
    with chart(FULL, 80 + len(rows) * (20 if len(rows) <= 30 else 14)) as figure:
        axes = figure.subplots()
        for day, spells in by_day.items():
            spells = spells.assign(row=spells["vehicle"].map(rows)).dropna(subset="row")
            _draw_day(figure, axes, spells, f"layer-{day}", tips)
        _frame(axes, shown, vehicles)
        axes.set_xlabel("Local time" + (f", {words.day(min(by_day))}" if len(by_day) == 1 else ""))
        figure.key({name: Patch(color=COLOURS[name]) for name in COLOURS if name in set(shown["activity"])})
    return figure


def trip_tips(run: Run) -> dict[str, str]:
    """A line or two on each trip, by its id."""
    trips = run.trips
    ways = [
        words.count(stops, "stop") if stops else f"to {base}"
        for stops, base in zip(trips["stops"], trips["base"], strict=True)
    ]
    facts = zip(trips["trip"], ways, trips["pieces"], trips["km"], trips["volume_percent"], strict=True)
    return {
        trip: f"{trip}\n{way}, {words.count(pieces, 'piece')}, {km:,.0f} km, {fill:.0f}% of the space"
        for trip, way, pieces, km, fill in facts
    }


def _on_day(spells: pd.DataFrame, day: int) -> pd.DataFrame:
    """With `start` and `end` as hours of that day."""
    spells = spells[(spells["end"] > day) & (spells["start"] < day + 1)]
    return spells.assign(**{edge: 24 * (spells[edge] - day).clip(0, 1) for edge in ("start", "end")})


def _vehicles(spells: pd.DataFrame) -> list[str]:
    """The busiest, those of the linehaul first."""
    hours = (spells["end"] - spells["start"]).groupby([spells["stage"] == LAST_MILE, spells["vehicle"]]).sum()
    kept = hours.nlargest(MOST_VEHICLES).index
    return [name for _, name in sorted(kept, key=lambda key: (key[0], words.natural_order(key[1])))]


def _draw_day(figure: Chart, axes: Axes, spells: pd.DataFrame, gid: str, tips: dict[str, str]) -> None:
    activities = {str(name): _bars(group) for name, group in spells.groupby("activity")}
    activities = {name: activities[name] for name in COLOURS if name in activities}
    paths = [Path.make_compound_path_from_polys(bars) for bars in activities.values()]
    colours = [COLOURS[name] for name in activities]
    axes.add_collection(PathCollection(paths, facecolors=colours, linewidths=0, snap=False, gid=gid), autolim=False)
    trips = spells.groupby("subject").agg(start=("start", "min"), end=("end", "max"), row=("row", "first"))
    links = [figure.tip(tips.get(trip, trip), trip) for trip in trips.index]
    covers = PolyCollection(list(_bars(trips)), facecolors=[(1, 1, 1, 0.01)], linewidths=0, urls=links, gid=gid)
    axes.add_collection(covers, autolim=False)


def _bars(spells: pd.DataFrame) -> Floats:
    hours, rows = spells[["start", "end", "end", "start"]].to_numpy(float), spells[["row"]].to_numpy(float)
    return np.stack([hours, rows + np.array([-0.34, -0.34, 0.34, 0.34])], axis=2)


def _frame(axes: Axes, spells: pd.DataFrame, vehicles: list[str]) -> None:
    first, last = int(spells["start"].min()), int(np.ceil(spells["end"].max()))
    hours = range(first, last + 1, 1 if last - first <= 16 else 2)
    axes.set_xticks(hours, [f"{hour if hour == 24 else hour % 24:02}:00" for hour in hours])
    axes.set_yticks(range(len(vehicles)), [words.label(vehicle, 24) for vehicle in vehicles], size=9)
    axes.set(xlim=(first, last), ylim=(len(vehicles) - 0.4, -0.6))
    axes.yaxis.grid(False)
    axes.xaxis.grid(True)
    hauliers = spells.loc[(spells["stage"] != LAST_MILE) & spells["vehicle"].isin(vehicles), "vehicle"].nunique()
    if 0 < hauliers < len(vehicles):
        axes.axhline(hauliers - 0.5, color=FAINT, linewidth=0.6)
