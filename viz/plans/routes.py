"""Where a plan's trips go, and their map."""

from __future__ import annotations

from itertools import cycle, pairwise

import numpy as np
import pandas as pd

from twin.domain.places import HUB, Place
from twin.results.plan import Plan
from twin.results.records import LAST_MILE
from viz import words
from viz.chart import FULL, Chart, chart
from viz.colours import SERIES
from viz.loads.journey import Floats
from viz.operation.maps import MOST_ROUTES_NAMED, frame_map, mark_depots, mark_hub, name_route
from viz.streets import Streets, Way, draw_ways, flattened

MOST_DOTS = 3000


class Routes:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.depots = plan, plan._depots
        self.hub = float(self.depots["lat"][HUB]), float(self.depots["lon"][HUB])
        self.streets = Streets.carried_in(plan._files, LAST_MILE, self.hub)
        self.stops = {str(trip): rows for trip, rows in plan.stops.groupby("trip", sort=False)}
        self._trips = dict(zip(plan.trips["trip"], plan.trips[["vehicle", "depot"]].to_numpy().tolist(), strict=True))

    def vehicle(self, trip: str) -> str:
        return str(self._trips[trip][0])

    def visits(self, trip: str) -> pd.DataFrame:
        """Those with coordinates."""
        return self.stops[trip].drop_duplicates("stop").dropna(subset=["lat", "lon"])

    def places(self, trip: str) -> list[Place]:
        """From the depot and back."""
        depot = self._trips[trip][1]
        home = Place(depot, float(self.depots["lat"][depot]), float(self.depots["lon"][depot]))
        return [home, *map(Place._make, self.visits(trip)[["customer", "lat", "lon"]].to_numpy().tolist()), home]

    def lines(self, trip: str) -> list[Floats]:
        """Each leg's latitudes and longitudes along the roads; none without a map."""
        if not self.streets:
            return []
        legs = ((self.streets.carried.line(self.vehicle(trip), *leg), leg) for leg in pairwise(self.places(trip)))
        return [np.array([end[1:] for end in leg], float) if line is None else line for line, leg in legs]

    def map(self) -> Chart:
        if self.plan.stops["lat"].isna().all():
            return Chart.saying("No stop has coordinates.")
        points = {
            trip: flattened(np.array([at[1:] for at in self.places(trip)], float), self.hub) for trip in self.stops
        }
        inks = dict(zip(dict.fromkeys(self.plan.trips["vehicle"]), cycle(SERIES[:-1])))
        with chart(FULL, 640) as figure:
            axes, is_crowded = figure.subplots(), sum(map(len, points.values())) > MOST_DOTS
            links = [figure.tip(f"{trip}\n{words.count(len(its) - 2, 'stop')}", trip) for trip, its in points.items()]
            draw_ways(
                axes,
                [self._ways(*each, is_crowded) for each in points.items()],
                [inks[self.vehicle(trip)] for trip in points],
                links,
            )
            for trip, its in () if is_crowded else points.items():
                axes.plot(*its[1:-1].T, "o", color=inks[self.vehicle(trip)], markersize=4, markeredgewidth=0)
                if len(points) <= 2 * MOST_ROUTES_NAMED and len(its) > 2:
                    name_route(axes, its[1:-1], self.vehicle(trip), inks[self.vehicle(trip)], None, its[0])
            depots = pd.DataFrame(
                flattened(self.depots.to_numpy(float), self.hub), self.depots.index, ["east", "north"]
            )
            frame_map(axes, pd.DataFrame(np.vstack([*points.values(), depots]), columns=["east", "north"]), 0.04)
            if self.streets:
                self.streets.draw(axes)
            mark_hub(axes)
            mark_depots(axes, depots.drop(HUB))
        return figure

    def _ways(self, trip: str, points: Floats, is_crowded: bool) -> list[Way]:
        """On a crowded map, the ways from and to the depot would hide the rounds."""
        if is_crowded or not self.streets:
            return [Way(points[1:-1] if is_crowded else points, True)]
        return self.streets.ways(self.vehicle(trip), self.places(trip))
