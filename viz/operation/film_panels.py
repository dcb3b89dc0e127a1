"""The parts of the operation's animation, one for each stage. Times are day numbers."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, Protocol

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path

from twin.domain.places import HUB
from twin.results.records import LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.colours import BLUE, FAINT, INK, MUTED, ORANGE, RED, RULE, WASH, tint
from viz.loads.journey import Floats
from viz.operation.days import day_number, day_numbers
from viz.operation.maps import MOST_BASES_NAMED, frame_map, name_place, ways_to_the_hub
from viz.operation.movements import Movements
from viz.operation.service import stock_levels

TRAIL_FRAMES, LEAST_TRAIL_DAYS = 3, 1 / 24
MOST_PLANES, MOST_CUSTOMERS = 4, 20_000
_HALF_PLANE = [
    (1, 0),
    (0.8, 0.11),
    (0.25, 0.11),
    (-0.25, 0.95),
    (-0.48, 0.95),
    (-0.2, 0.11),
    (-0.68, 0.09),
    (-0.87, 0.38),
    (-1, 0.38),
    (-0.92, 0),
]
PLANE = Path([*_HALF_PLANE, *((x, -y) for x, y in _HALF_PLANE[::-1])], closed=True)


class Panel(Protocol):
    moving: list[Artist]

    def show(self, now: float) -> None: ...


class Running:
    """The sum of the amounts up to a time."""

    def __init__(self, times: Floats, amounts: pd.Series[Any]) -> None:
        order = np.argsort(times, kind="stable")
        self.times, self.sums = times[order], np.concatenate([[0], amounts.to_numpy(float)[order].cumsum()])

    def __call__(self, now: float) -> float:
        return float(self.sums[self.times.searchsorted(now, "right")])


class AirLane:
    """Flights cross from left to right. The lane is not to scale, since it would dwarf the maps."""

    def __init__(self, axes: Axes, run: Run) -> None:
        self.flights = _flights(run)
        airports = list(run.tables["places"].query("kind == 'airport'")["place"])
        origin, destination = airports if len(airports) == 2 else ("Origin", "Destination")
        axes.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], facecolor=WASH)
        axes.spines["bottom"].set_visible(False)
        axes.plot(
            [0.2, 0.8], [0.38, 0.38], "o", color=FAINT, linestyle=(0, (2, 3)), linewidth=1, markerfacecolor=INK, mew=0
        )
        self.notes = []
        for name, end, side in ((origin, 0.2, -1), (destination, 0.8, 1)):
            style: dict[str, Any] = {"textcoords": "offset points", "ha": "left" if side > 0 else "right"}
            axes.annotate(words.label(name, 22), (end, 0.38), (16 * side, 7), weight="bold", size=10.5, **style)
            self.notes.append(axes.annotate("", (end, 0.38), (16 * side, -7), color=MUTED, **style))
        self.planes = axes.plot([], [], linestyle="", marker=PLANE, markersize=22, color=BLUE, mew=0)[0]
        above: dict[str, Any] = {"xytext": (0, 15), "textcoords": "offset points", "ha": "center", "size": 9}
        self.names = [axes.annotate("", (0, 0.38), **above) for _ in range(MOST_PLANES)]
        self.waiting_kg, self.customs_kg = _cargo_on_the_ground(run, self.flights)
        self.moving: list[Artist] = [*self.notes, self.planes, *self.names]

    def show(self, now: float) -> None:
        self.notes[0].set_text(f"{words.number(self.waiting_kg(now), 0)} kg waiting")
        self.notes[1].set_text(f"{words.number(self.customs_kg(now), 0)} kg in customs")
        aloft = self.flights[(self.flights["start"] <= now) & (now < self.flights["end"])].head(MOST_PLANES)
        along = (0.2 + 0.6 * (now - aloft["start"]) / (aloft["end"] - aloft["start"])).to_numpy()
        self.planes.set_data(along, np.full(len(along), 0.38))
        for number, name in enumerate(self.names):
            has_room = number < len(along) and (abs(along[:number] - along[number]) > 0.16).all()
            name.set_visible(bool(has_room))
            if has_room:
                name.set_text(aloft["label"].iloc[number])
                name.xy = (np.clip(along[number], 0.26, 0.74), 0.38)  # clear of the airports' names


def _flights(run: Run) -> pd.DataFrame:
    flights = run.tables["flights"].dropna(subset="departed").set_index("flight")
    kg = run.ulds[run.ulds["status"] == "flown"].groupby("flight")["kg"].sum().reindex(flights.index, fill_value=0)
    start, end = day_numbers(run, flights["departed"]), day_numbers(run, flights["landed"])
    usual = np.nanmedian(end - start) if np.isfinite(end).any() else 0.4
    end = np.where(np.isnan(end), np.maximum(start + usual, day_number(run, run.about.end)), end)
    labels = [f"{words.label(name, 12)}, {weight:,.0f} kg" for name, weight in zip(flights["service"], kg, strict=True)]
    return flights.assign(start=start, end=end, label=labels)


def _cargo_on_the_ground(run: Run, flights: pd.DataFrame) -> tuple[Running, Running]:
    """From being ready until take-off, and from landing until release."""
    cargo = run.tables["shipments"]
    flight = cargo["uld"].map(run.ulds[run.ulds["status"] == "flown"].set_index("uld")["flight"])
    left, landed = (flights[edge].reindex(flight).to_numpy(float) for edge in ("start", "end"))
    ready, released = day_numbers(run, cargo["ready"]), day_numbers(run, cargo["released"])
    changes = pd.concat([cargo["kg"], -cargo["kg"]])
    waiting = np.concatenate([np.fmin(ready, left), left])
    return Running(waiting, changes), Running(np.concatenate([landed, np.maximum(released, landed)]), changes)


class _Map:
    """A stage's vehicles as dots with trails, and its stock as discs whose area is the pieces held."""

    def __init__(self, axes: Axes, movements: Movements, stage: str, frame_days: float, sites: pd.DataFrame) -> None:
        colour = BLUE if stage == LAST_MILE else ORANGE
        points = movements.waypoints[movements.waypoints["stage"] == stage]
        self.tracks = [_track(movements, stage, own) for _, own in points.groupby("subject")]
        self.spans = np.array([(track[0, 0], track[-1, 0]) for track in self.tracks]).reshape(-1, 2)
        self.trail_days = max(LEAST_TRAIL_DAYS, TRAIL_FRAMES * frame_days)
        levels = stock_levels(movements.run).reindex(columns=sites.index, fill_value=0)
        self.stock_times, self.stock = levels.index.to_numpy(float), levels.to_numpy(float)
        self.trails = LineCollection([], colors=tint(colour, 0.3), linewidths=1.8, capstyle="round")
        self.dots = axes.plot([], [], "o", color=colour, markersize=8, markeredgecolor="white", mew=1)[0]
        self.discs = axes.scatter(sites["east"], sites["north"], color=tint(INK, 0.25), edgecolors="white", zorder=3)
        self.names = {
            row: (words.label(name, 18) if name != HUB else "Hub", name_place(axes, sites, name, gap=14))
            for row, name in enumerate(sites.index[: MOST_BASES_NAMED + 1])
        }
        axes.add_collection(self.trails, autolim=False)
        self.moving: list[Artist] = [self.trails, self.discs, self.dots, *(text for _, text in self.names.values())]

    def show(self, now: float) -> None:
        under_way = np.where((self.spans[:, 0] <= now) & (now <= self.spans[:, 1]))[0]
        trails = [_between(self.tracks[row], now - self.trail_days, now) for row in under_way]
        self.trails.set_segments(trails)
        self.dots.set_data(np.array([trail[-1] for trail in trails]).reshape(-1, 2).T)
        held = self.stock[max(0, int(self.stock_times.searchsorted(now, "right")) - 1)]
        self.discs.set_sizes(25 + 480 * held / max(1, self.stock.max()))
        for row, (name, text) in self.names.items():
            text.set_text(f"{name}: {words.number(held[row], 0)}")


def _track(movements: Movements, stage: str, waypoints: pd.DataFrame) -> Floats:
    """Times and positions. Along a real road, the speed is even from one waypoint to the next."""
    corners = waypoints[["start", "east", "north"]].to_numpy(float)
    if stage not in movements.streets:
        return corners
    pieces = [corners[:1]]
    for (left, arrived), way in zip(pairwise(corners[:, 0]), movements.ways(stage, waypoints), strict=True):
        km = np.hypot(*np.diff(way.line, axis=0).T).cumsum()
        shares = km / km[-1] if km[-1] else np.ones(len(km))
        pieces.append(np.column_stack([left + shares * (arrived - left), way.line[1:]]))
    return np.vstack(pieces)


def _between(track: Floats, start: float, end: float) -> Floats:
    times = track[:, 0]
    moments = np.concatenate([[start], times[(start < times) & (times < end)], [end]])
    return np.column_stack([np.interp(moments, times, track[:, column]) for column in (1, 2)])


class LinehaulMap(_Map):
    def __init__(self, axes: Axes, movements: Movements, frame_days: float) -> None:
        sites = movements.places[movements.places["kind"].isin(["hub", "depot", "base"])]
        axes.add_collection(LineCollection(ways_to_the_hub(movements, sites), colors=RULE, linewidths=2))
        super().__init__(axes, movements, LINEHAUL, frame_days, sites)
        _frame(axes, sites, 0.2, "Linehaul", {"vehicle": (ORANGE, 7), "stock, in pieces": (tint(INK, 0.25), 10)})
        if streets := movements.streets.get(LINEHAUL):
            streets.draw(axes, credit_at_top=True)


class DeliveryMap(_Map):
    """A customer shows while an order of theirs is open."""

    def __init__(self, axes: Axes, movements: Movements, frame_days: float) -> None:
        run, places = movements.run, movements.places
        orders = run.orders.join(places[["east", "north"]], on="customer").dropna(subset="east")
        self.where = orders[["east", "north"]].to_numpy(float)
        self.placed, self.due = day_numbers(run, orders["placed"]), day_numbers(run, orders["due"])
        given_up = run.events[run.events["event"] == "order_given_up"].set_index("order")["time"]
        ends = day_numbers(run, orders["arrived"]), day_numbers(run, given_up.reindex(orders["order"]))
        self.closed = np.nan_to_num(np.fmin(*ends), nan=np.inf)
        customers = places[places["kind"] == "customer"]
        axes.plot(*customers[["east", "north"]].head(MOST_CUSTOMERS).to_numpy().T, "o", color=RULE, markersize=3, mew=0)
        self.open = axes.plot([], [], "o", color=MUTED, markersize=3.6, mew=0)[0]
        self.overdue = axes.plot([], [], "X", color=RED, markersize=7, mew=0)[0]
        super().__init__(axes, movements, LAST_MILE, frame_days, places[places["kind"].isin(["hub", "depot"])])
        self.moving[:0] = [self.open, self.overdue]
        _frame(axes, customers, 0.1, "Last mile", {"vehicle": (BLUE, 7), "open order": (MUTED, 4), "overdue": (RED, 7)})
        if streets := movements.streets.get(LAST_MILE):
            streets.draw(axes, credit_at_top=True)

    def show(self, now: float) -> None:
        super().show(now)
        is_open = (self.placed <= now) & (now < self.closed)
        self.open.set_data(self.where[is_open & (now <= self.due)].T)
        self.overdue.set_data(self.where[is_open & (now > self.due)].T)


def _frame(axes: Axes, places: pd.DataFrame, margin: float, title: str, key: dict[str, tuple[str, float]]) -> None:
    """A map with a scale bar in place of axes."""
    frame_map(axes, places, margin)
    axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
    axes.apply_aspect()
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    rough_km = (east - west) / 5
    decade = 10.0 ** math.floor(math.log10(rough_km))
    bar_km = decade * max(step for step in (1, 2, 5) if step <= rough_km / decade or step == 1)
    right, height = east - 0.03 * (east - west), south + 0.035 * (north - south)
    axes.plot([right - bar_km, right], [height] * 2, color=MUTED, linewidth=1.2, scalex=False, scaley=False)
    axes.annotate(
        f"{bar_km:g} km", (right, height), (0, 4), textcoords="offset points", ha="right", size=8.5, color=MUTED
    )
    axes.annotate(title, (0, 1), (9, -17), "axes fraction", "offset points", weight="bold", size=10.5)
    marks = [
        Line2D([], [], linestyle="", marker="X" if c == RED else "o", color=c, ms=size, mew=0)
        for c, size in key.values()
    ]
    axes.legend(marks, list(key), loc="lower left", ncols=len(key), fontsize=8.5, handletextpad=0.4, labelcolor=MUTED)
