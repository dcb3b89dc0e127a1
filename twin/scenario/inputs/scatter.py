"""Where the customers of random orders are."""

from __future__ import annotations

import math
import warnings
from random import Random

from twin.domain.errors import InputError, InputWarning
from twin.domain.places import EARTH_RADIUS_KM
from twin.roads.reach import NOTABLE_WALK_M, Reach
from twin.roads.router import Point
from twin.scenario.schema.last_mile import Demand
from twin.scenario.schema.road import Site

MOST_DRAWS = 400


def customer_stream(number: int) -> Random:
    """No seed moves a customer: they are part of the operation, not of its luck."""
    return Random(f"customer {number}")


def scattered(stream: Random, hub: Site, radius_km: float) -> Point:
    degrees = math.degrees(radius_km * stream.random() ** 0.75 / EARTH_RADIUS_KM)
    bearing = math.tau * stream.random()
    lat = hub.lat + degrees * math.cos(bearing)
    lon = hub.lon + degrees * math.sin(bearing) / max(0.01, math.cos(math.radians(hub.lat)))
    return round(lat, 5), round(lon, 5)


def beside_roads(demand: Demand, hub: Site, reach: Reach, place: str) -> dict[int, Point]:
    """By number. Each is drawn again until it is near a road that the smallest vehicle gets to."""
    streams = {number: customer_stream(number) for number in range(1, demand.customers + 1)}
    positions, draws = dict[int, Point](), 0
    for _ in range(MOST_DRAWS if reach.fleet else 0):
        points = {n: scattered(stream, hub, demand.radius_km) for n, stream in streams.items() if n not in positions}
        walks_m, linked = reach.measure(min(reach.fleet), list(points.values()))
        is_near = linked & (walks_m <= min(NOTABLE_WALK_M, reach.max_walk_m))
        positions |= {number: point for (number, point), ok in zip(points.items(), is_near, strict=True) if ok}
        draws += len(points)
        if len(positions) == len(streams):
            break
    little = f"{place}: little of the area within {demand.radius_km:g} km of the hub is near the map's roads"
    if draws and len(positions) < len(streams):
        raise InputError(f"{little}. Lower the radius, or use a larger extract.")
    if draws > 5 * len(streams):
        warnings.warn(f"{little}, and all customers are put there. Check the radius.", InputWarning, stacklevel=2)
    return positions
