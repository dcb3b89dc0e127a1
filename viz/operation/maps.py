"""Routes on a map. They follow the streets that the run carries, and are straight lines if it has none."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

from twin.domain.places import HUB
from twin.results.records import LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import INK, ORANGE, SERIES, WASH, shade
from viz.loads.journey import Floats
from viz.operation.days import chosen_day, days_of
from viz.operation.movements import Movements
from viz.operation.timeline import trip_tips
from viz.streets import draw_ways

MOST_BASES_NAMED, MOST_ROUTES_NAMED = 14, 14
BACKING = {"facecolor": WASH, "edgecolor": "none", "alpha": 0.85, "pad": 1}


def routes(run: Run, day: date | str | int | None = None) -> Chart:
    """The delivery routes of one day: a date, or a number from 1. The busiest day if absent."""
    movements = Movements(run)
    return route_layers(movements, movements.busiest_days(1) if day is None else [chosen_day(run, day)])


def route_layers(movements: Movements, days: Sequence[int]) -> Chart:
    """A layer for each day."""
    points = movements.waypoints[movements.waypoints["stage"] == LAST_MILE]
    points = points.assign(day=points.groupby("subject")["start"].transform("min").astype(int))
    points = points[points["day"].isin(days)]
    if not (points["kind"] == "customer").any():
        return Chart.saying("No delivery trip reached a customer with coordinates.")
    with chart(HALF, 440) as figure:
        axes, dates, tips = figure.subplots(), days_of(movements.run), trip_tips(movements.run)
        vehicles = sorted(set(points["vehicle"]), key=words.natural_order)
        colours = dict(zip(vehicles, cycle(SERIES[:-1])))  # a thin yellow line could not be seen
        for day in days:
            _draw_routes(figure, movements, points[points["day"] == day], f"layer-{dates[day]}", colours, tips)
        depots = movements.places[movements.places["kind"] == "depot"]
        frame_map(axes, pd.concat([points, depots]))
        if streets := movements.streets.get(LAST_MILE):
            streets.draw(axes)
        mark_hub(axes)
        mark_depots(axes, depots)
    return figure


def network(run: Run) -> Chart:
    """The bases, and what was fetched from each to the hub."""
    movements = Movements(run)
    places, hauls = movements.places, run.trips[run.trips["stage"] == LINEHAUL]
    bases = places[places["kind"] == "base"]
    if bases.empty:
        return Chart.saying("This scenario has no bases.")
    fetched = hauls.groupby("base")["pieces"].agg(["size", "sum"]).reindex(bases.index, fill_value=0)
    with chart(HALF, 440) as figure:
        axes = figure.subplots()
        spokes = ways_to_the_hub(movements, bases)
        widths = 0.6 + 7 * fetched["sum"] / max(1, fetched["sum"].max())
        axes.add_collection(LineCollection(spokes, colors=ORANGE, linewidths=widths, alpha=0.75))
        axes.plot(bases["east"], bases["north"], "s", color=INK, markersize=6, markerfacecolor="white", mew=1.4)
        for base, (trips, pieces) in fetched.nlargest(MOST_BASES_NAMED, "sum").iterrows():
            facts = f"{words.count(trips, 'trip')}, {words.count(pieces, 'piece')}"
            name_place(axes, bases, str(base), f"{words.label(str(base), 20)}\n{facts}")
        frame_map(axes, bases, margin=0.27)
        if streets := movements.streets.get(LINEHAUL):
            streets.draw(axes)
        mark_hub(axes)
    return figure


def ways_to_the_hub(movements: Movements, sites: pd.DataFrame) -> list[Floats]:
    """On real roads, as the first vehicle that drove it."""
    spokes = {name: np.array([(east, north), (0, 0)]) for name, east, north in sites[["east", "north"]].itertuples()}
    if LINEHAUL in movements.streets:
        moves = movements.waypoints[movements.waypoints["stage"] == LINEHAUL]
        for _, haul in reversed(list(moves.groupby("subject"))):
            for (start, end), way in zip(pairwise(haul["place"]), movements.ways(LINEHAUL, haul), strict=True):
                if start in spokes and end == HUB:
                    spokes[start] = way.line
    return list(spokes.values())


def frame_map(axes: Axes, places: pd.DataFrame, margin: float = 0.08) -> None:
    """Room for these places and the hub, at one scale in both directions."""
    points = np.vstack([places[["east", "north"]].to_numpy(float), (0, 0)])
    room_km = margin * max(np.ptp(points, axis=0).max(), 1)
    axes.update_datalim([points.min(axis=0) - room_km, points.max(axis=0) + room_km])
    axes.margins(0)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()
    axes.set_facecolor(WASH)
    axes.grid(True, axis="both", color="white", linewidth=1)
    axes.spines["bottom"].set_visible(False)
    axes.tick_params(length=0)
    amounts(axes, "x", "East of the hub (km)")
    amounts(axes, "y", "North of the hub (km)")


def mark_depots(axes: Axes, depots: pd.DataFrame) -> None:
    for name, east, north in depots[["east", "north"]].itertuples():
        mark_hub(axes, words.label(str(name), 20), (east, north))


def mark_hub(axes: Axes, name: str = "Hub", at: tuple[float, float] = (0, 0)) -> None:
    axes.plot(*at, "s", color=INK, markersize=8, markeredgecolor="white", zorder=5)
    axes.annotate(
        name,
        at,
        (0, 7),
        textcoords="offset points",
        ha="center",
        va="bottom",
        weight="bold",
        zorder=5,
        bbox=BACKING,
    )


def name_place(axes: Axes, places: pd.DataFrame, name: str, text: str = "", gap: float = 8) -> Text:
    """Above or below, away from the hub; beside a place near it, where the spokes are dense."""
    east, north = places.loc[[name], ["east", "north"]].to_numpy(float)[0]
    style: dict[str, Any] = {"textcoords": "offset points", "size": 8.5, "bbox": BACKING, "annotation_clip": False}
    if 0 < np.hypot(east, north) < 0.3 * np.hypot(places["east"], places["north"]).max():
        offset, style["ha"], style["va"] = (np.copysign(gap, east), 0), "left" if east >= 0 else "right", "center"
    else:
        offset, style["ha"], style["va"] = (0, np.copysign(gap, north)), "center", "bottom" if north >= 0 else "top"
    return axes.annotate(text, (east, north), offset, **style)


def _draw_routes(
    figure: Chart, movements: Movements, points: pd.DataFrame, gid: str, colours: dict[str, str], tips: dict[str, str]
) -> None:
    """The ways from and to the hub are faint, so that the rounds stand out."""
    axes = figure.axes[0]
    stops = points[(points["kind"] == "customer") & (points["event"] == "arrived")]
    if stops.empty:
        axes.text(0.5, 0.9, "No deliveries on this day.", transform=axes.transAxes, ha="center", gid=gid)
        return
    where = stops[["east", "north"]].to_numpy()
    trips = stops.groupby("subject").indices
    inks = [colours[stops["vehicle"].iloc[rows[0]]] for rows in trips.values()]
    links = [figure.tip(tips.get(str(trip), str(trip)), str(trip)) for trip in trips]
    if LAST_MILE in movements.streets:
        waypoints = {str(trip): its for trip, its in points.groupby("subject")}
        draw_ways(axes, [movements.ways(LAST_MILE, waypoints[str(trip)]) for trip in trips], inks, links, gid)
    else:
        homes = points[points["kind"] != "customer"].groupby("subject")[["east", "north"]].first()
        home_of = dict(zip(homes.index, homes.to_numpy(), strict=True))
        stems = [np.array([where[rows[0]], home_of.get(trip, (0, 0)), where[rows[-1]]]) for trip, rows in trips.items()]
        axes.add_collection(LineCollection(stems, colors=inks, linewidths=0.7, alpha=0.4, gid=gid))
        rounds = [where[rows] for rows in trips.values()]
        axes.add_collection(LineCollection(rounds, colors=inks, linewidths=1.3, urls=links, gid=gid))
    for ink in dict.fromkeys(inks):
        inked = np.concatenate([rows for rows, own in zip(trips.values(), inks, strict=True) if own == ink])
        axes.plot(*where[inked].T, "o", color=ink, markersize=3.6, markeredgewidth=0, gid=gid)
    for rows, ink in zip(trips.values(), inks, strict=True) if len(trips) <= MOST_ROUTES_NAMED else ():
        name_route(axes, where[rows], stops["vehicle"].iloc[rows[0]], ink, gid)


def name_route(axes: Axes, stops: Floats, vehicle: str, ink: str, gid: str | None, home: Any = 0) -> None:
    """Just beyond its farthest stop."""
    east, north = stops[np.hypot(*(stops - home).T).argmax()]
    style: dict[str, Any] = {"ha": "center", "va": "bottom" if north >= 0 else "top", "size": 8, "bbox": BACKING}
    beyond = axes.transData + ScaledTranslation(0, np.copysign(3, north) / 72, axes.figure.dpi_scale_trans)
    axes.text(
        east, north, words.label(vehicle, 14), transform=beyond, color=shade(ink), gid=gid, in_layout=False, **style
    )
