"""A warning for routes that are driven in the order of their rows, where nobody seems to have sorted those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from twin.domain.calendar import Calendar
from twin.domain.demand import Order
from twin.domain.places import great_circle_km
from twin.scenario.schema.last_mile import LastMile
from twin.tables import Table

FAR_LONGER, LEAST_KM = 1.5, 3
Point = tuple[float, float]
Floats = NDArray[np.float64]


def doubt_row_order(table: Table, unnumbered: Iterable[Order], last_mile: LastMile, calendar: Calendar) -> None:
    """The `sequence` of an order with no stop number is its row. Each day's route is judged by itself."""
    if last_mile.route_order == "planned":
        return
    routes, doubts = defaultdict[object, list[Order]](list), dict[int, str]()
    for order in unnumbered:
        if order.route and order.customer.lat is not None and order.customer.lon is not None:
            routes[order.route, calendar.day_of(order.due)].append(order)
    for orders in routes.values():
        points = np.array([order.customer[1:] for order in orders], float)
        home = min(
            ((site.lat, site.lon) for site in (last_mile.hub, *last_mile.depots)),
            key=lambda at: great_circle_km(*at, *points[0]),
        )
        given_km, short_km = _round_km(home, points), _round_km(home, _nearest_first(home, points))
        if given_km > max(FAR_LONGER * short_km, short_km + LEAST_KM):
            doubts[orders[0].sequence] = (
                f'route "{orders[0].route}" has no stop numbers, so it is driven in the order of its rows: '
                f"{given_km:,.0f} km in straight lines, where {short_km:,.0f} km would do. To keep the routes and "
                "have their stops sequenced, set last_mile.route_order=planned. To keep this order, number the stops."
            )
    table.doubt(sorted(doubts), doubts.__getitem__)


def _round_km(home: Point, points: Floats) -> float:
    way = np.vstack([home, points, home])
    return float(great_circle_km(*way[:-1].T, *way[1:].T).sum())


def _nearest_first(home: Point, points: Floats) -> Floats:
    """A planner does at least as well, windows apart."""
    way, rest = [np.array(home)], np.unique(points, axis=0)
    while len(rest):
        nearest = great_circle_km(*way[-1], *rest.T).argmin()
        way.append(rest[nearest])
        rest = np.delete(rest, nearest, axis=0)
    return np.array(way[1:])
