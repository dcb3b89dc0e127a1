"""The parts of the live page, from the reports' own blocks and charts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from twin.domain.calendar import HOUR
from twin.domain.places import HUB
from twin.live.forecast import AT_RISK_BELOW, Forecast
from twin.planning.duties import clock_of
from twin.planning.kerb import load_of
from twin.planning.known import Known
from twin.planning.stops import rest_of
from twin.planning.world import AT_DOCKS, Trip
from twin.results.loads import Load
from twin.results.records import LAST_MILE
from viz import words
from viz.chart import FULL, Chart, chart
from viz.colours import BLUE, FAINT, INK, ORANGE, RED
from viz.forecasts import wording
from viz.forecasts.report import tiles
from viz.loads.diagrams import diagrams
from viz.loads.packing import packing
from viz.operation.maps import BACKING, frame_map, mark_depots, mark_hub
from viz.operation.movements import DOCK, DRIVING, STOP, WAITING
from viz.operation.timeline import spells_chart
from viz.pages.page import Finding, Page, rendered
from viz.streets import flattened

MOST_ROWS, MOST_NAMED = 100, 40
RISKS = {"In time 9 times in 10": (BLUE, 2.0), "At risk": (ORANGE, AT_RISK_BELOW), "Likely late": (RED, 0.5)}
"""Each colour is for the chances of being on time that are below its figure."""


def shell() -> str:
    return rendered("live.html")


def load_html(load: Load | None) -> str:
    """A vehicle's load as it stands, and its place in the load diagram."""
    page = Page("")
    if load and load.placements:
        page.chart(packing(load), "Its load as it stands")
        page.chart(diagrams(load), "Its place in the load diagram", "Now, and after each stop if nothing is moved.")
    else:
        page.text("It has nothing aboard.")
    return rendered("sections.html", page=page)


class Board:
    """The charts are drawn once for a forecast, and kept for when its remedies come."""

    def __init__(self, forecast: Forecast) -> None:
        self.known = Known(forecast.state._scenario, forecast.state._world)
        self.trips = sorted(self.known.world.trips.values(), key=lambda trip: (trip.phase == "planned", trip.turn))
        charts = Page("")
        charts.chart(self._map(forecast), "Vehicles and the stops ahead", "Each vehicle is where it was last seen.")
        charts.chart(self._timeline(), "The rest of each vehicle's day", "At mean times.")
        self._charts = charts.sections[0].blocks

    def html(self, forecast: Forecast, unmatched_count: int, unmatched: Sequence[tuple[dict[str, Any], str]]) -> str:
        page, at_risk = Page("", lead=wording.headline(forecast)), forecast.at_risk
        page.tiles(tiles(forecast))
        page.sections[0].blocks.append(self._charts[0])
        note = f"The {MOST_ROWS} most at risk." if len(at_risk) > MOST_ROWS else ""
        page.table(wording.order_table(forecast, at_risk.head(MOST_ROWS)), "Orders at risk", note)
        if remedies := [Finding(*each) for each in wording.remedy_sentences(forecast, forecast.remedies)]:
            page.findings("What could be done", remedies)
        page.sections[0].blocks.append(self._charts[1])
        rows = [(cells["time"][:16].replace("T", " "), cells["event"], reason) for cells, reason in unmatched]
        note = f"The latest {len(rows)} of {unmatched_count:,}." if unmatched_count > len(rows) else ""
        page.table(pd.DataFrame(rows, columns=["Time", "Event", "Why"]), "Events that matched nothing", note)
        return rendered("sections.html", page=page)

    def loads(self) -> dict[str, str]:
        known = self.known
        return {
            trip.vehicle: load_of(
                known,
                trip.id,
                known.inputs.vehicles[trip.vehicle],
                trip.stops,
                trip.returning,
                tuple(trip.stowage.values()),
            ).model_dump_json(exclude_defaults=True)
            for trip in self.trips
            if trip.phase != "planned"
        }

    def _flat(self, places: Sequence[Any]) -> Any:
        hub = self.known.sites[HUB]
        return flattened(np.array([place[1:] for place in places], float).reshape(-1, 2), (hub.lat, hub.lon))

    def _map(self, forecast: Forecast) -> Chart:
        known, chances = self.known, forecast.orders.dropna(subset="visit_in_time")
        stops = self._flat([known.world.orders[name].order.customer for name in chances["order"]])
        depots = pd.DataFrame(
            self._flat(list(map(known.place, known.config.depot_names))), known.config.depot_names, ["east", "north"]
        )
        out = [trip for trip in self.trips if trip.left and trip.at.lat is not None]
        with chart(FULL, 520) as figure:
            axes, key = figure.subplots(), dict[str, Artist]()
            for trip in self.trips:
                axes.plot(*self._flat([trip.at, *(stop.place for stop in trip.stops)]).T, color=FAINT, linewidth=0.8)
            for label, (colour, below) in RISKS.items():
                size = 6.5 if below < 1 else 4 if len(stops) < 500 else 2
                axes.plot(
                    *stops[chances["visit_in_time"].to_numpy() < below].T,
                    "o",
                    color=colour,
                    markersize=size,
                    markeredgewidth=0,
                )
                key[label] = Line2D([], [], linestyle="", marker="o", color=colour)
            vehicles = self._flat([trip.at for trip in out])
            key["Vehicle"], *_ = axes.plot(*vehicles.T, "^", color=INK, markersize=8, markeredgecolor="white", zorder=6)
            for trip, at in zip(out, vehicles, strict=True) if len(out) <= MOST_NAMED else ():
                axes.annotate(
                    words.label(trip.vehicle, 14),
                    at,
                    (7, -3),
                    textcoords="offset points",
                    size=8,
                    bbox=BACKING,
                    zorder=6,
                )
            frame_map(
                axes, pd.DataFrame(np.vstack([stops, vehicles, depots]), columns=["east", "north"]).dropna(), 0.04
            )
            mark_hub(axes)
            mark_depots(axes, depots.drop(HUB))
            figure.key(key)
        return figure

    def _timeline(self) -> Chart:
        midnight, free = self.known.calendar.at(self.known.today), dict[str, int]()
        rows = [
            (
                trip.vehicle,
                trip.id,
                LAST_MILE,
                activity,
                (max(start, self.known.now) - midnight) / HOUR,
                (end - midnight) / HOUR,
            )
            for trip in self.trips
            for activity, start, end in self._spells(trip, free)
            if end > max(start, self.known.now)
        ]
        spells = pd.DataFrame(rows, columns=["vehicle", "subject", "stage", "activity", "start", "end"])
        return spells_chart({self.known.today: spells}, {}) if rows else Chart.saying("No vehicle has a stop ahead.")

    def _spells(self, trip: Trip, free: dict[str, int]) -> Iterator[tuple[str, int, int]]:
        table = rest_of(self.known, trip, since := free.get(trip.vehicle, self.known.now))
        if trip.phase in (*AT_DOCKS, "planned"):
            work_s = clock_of(self.known, trip).dock_s(trip.at.name, len(trip.stowage), True)
            yield DOCK, since, (since := since + work_s)
        yield WAITING, since, (since := table.leaves)
        for each in table.arrivals:
            yield from ((DRIVING, since, each.arrives), (WAITING, each.arrives, each.starts))
            yield STOP, each.starts, (since := each.leaves)
        yield DRIVING, since, table.back
        free[trip.vehicle] = max(self.known.now, table.back)
