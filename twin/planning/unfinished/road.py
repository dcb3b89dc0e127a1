"""What is still to be driven: the rest of the trips under way, and a share of a trip for all that waits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from twin.domain.calendar import DAY, HOUR
from twin.domain.catalogue import VEHICLES
from twin.domain.demand import Items, added, pieces_in, without
from twin.domain.equipment import VehicleType
from twin.domain.places import EARTH_RADIUS_KM, HUB, Place
from twin.planning.deciding import USUAL_FILL
from twin.planning.duties import cost_per_km
from twin.planning.known import Known
from twin.planning.ledger import DELIVERED, store
from twin.planning.stock import destinations, set_aside
from twin.planning.unfinished.work import Work, lacking_for_delivery
from twin.planning.world import AT_DOCKS, Haul, OpenOrder, Trip
from twin.results.records import LAST_MILE, LINEHAUL
from twin.scenario.schema.road import Site
from twin.scenario.schema.types import weekday_numbers

WORKING_DAY_S = 8 * HOUR
TOUR_PER_NEAREST = 1.4
"""A good tour of scattered points is about this many times as long as the ways to their nearest neighbours."""
STAND_INS = {LINEHAUL: "truck-18t", LAST_MILE: "van-3.5t"}
"""Who would do the work of a stage that has no vehicle."""


class Rates(NamedTuple):
    """Those of a vehicle, with its cost for a day spread over the working hours."""

    kg: float
    m3: float
    per_km: float
    per_s: float

    def share(self, known: Known, items: Items) -> float:
        """Of a load."""
        return max(known.kg(items) / self.kg, known.m3(items) / self.m3) / USUAL_FILL


def _mean_rates(known: Known, stage: str) -> Rates:
    kinds = [each.type for each in known.inputs.vehicles.values() if each.stage == stage]
    rates = [_rates(known, kind) for kind in kinds or [VEHICLES[STAND_INS[stage]]]]
    return Rates(*map(fmean, zip(*rates, strict=True)))


def _rates(known: Known, kind: VehicleType) -> Rates:
    per_s = kind.cost_per_hour / HOUR + kind.cost_per_day / WORKING_DAY_S
    return Rates(kind.payload_kg, kind.hold.volume_m3, cost_per_km(known, kind), per_s)


def _dock_s(site: Site, pieces: int, visits: float = 1) -> float:
    return visits * site.dock_time + pieces * site.piece_time


def stock_to_fetch(known: Known) -> Iterator[Work]:
    """Each product pays its share of a round trip, averaged over the bases."""
    rates, hub, labour = _mean_rates(known, LINEHAUL), known.place(HUB), known.config.costs.labour_per_hour / HOUR
    ways = {base: known.roads[LINEHAUL].leg(known.place(base), hub) for base in known.config.base_names}

    def cost(items: Items, base: str) -> float:
        (km, seconds), trips = ways[base], rates.share(known, items)
        docked_s = sum(_dock_s(known.sites[site], pieces_in(items), trips) for site in (base, HUB))
        return 2 * trips * (km * rates.per_km + seconds * rates.per_s) + docked_s * (rates.per_s + labour)

    for product, count in sorted(_to_fetch(known).items()):
        items = {product: count}
        yield Work(LINEHAUL, fmean(cost(items, base) for base in ways), product, kg=known.kg(items))


def _to_fetch(known: Known) -> Items:
    """With no last mile, the hub takes all that the bases hold or await."""
    if known.config.last_mile:
        return lacking_for_delivery(known)
    world = known.world
    held = (without(world.ledger.at(store(base)), set_aside(known, base)) for base in known.config.base_names)
    parts = (part for state in world.shipments.values() for part in destinations(known, state.shipment).items())
    return added([*held, *(items for holder, items in parts if holder != DELIVERED and holder.kind == "base")])


def journeys_under_way(known: Known, now: int) -> Iterator[Work]:
    """A trip is paid for when it ends, so this is all of it: what is driven, and the rest at mean times."""
    journeys: dict[str, Haul | Trip] = {**known.world.hauls, **known.world.trips}
    costs = known.config.costs
    for name, journey in sorted(journeys.items()):
        vehicle = known.inputs.vehicles[journey.vehicle]
        rest = _rest_of_haul(known, journey) if isinstance(journey, Haul) else _rest_of_trip(known, journey)
        legs = [known.roads_for(vehicle).leg(*ends) for ends in pairwise([journey.at, *rest.places])]
        km, to_come_s = sum(km for km, _ in legs), sum(seconds for _, seconds in legs) + rest.standing_s
        to_come_s -= min(now - journey.since, legs[0][1]) if journey.phase == "driving" else 0
        hours, kind = (now - (journey.left or now) + to_come_s) / HOUR, vehicle.type
        so_far = kind.cost_per_km * journey.km + costs.fuel_per_l * journey.fuel_l
        so_far += costs.electricity_per_kwh * journey.energy_kwh
        labour = costs.labour_per_hour * rest.crew_s / HOUR
        cost = so_far + cost_per_km(known, kind) * km + kind.cost_per_hour * hours + labour
        yield Work(vehicle.stage, cost, name, vehicle.name)


class Rest(NamedTuple):
    places: list[Place]
    standing_s: float
    """The driver's time, other than driving."""
    crew_s: float


def _rest_of_haul(known: Known, haul: Haul) -> Rest:
    docks = {"fetch": [haul.base, haul.to], "bring": [haul.to], "home": []}[haul.task]
    docked_s = sum(_dock_s(known.sites[site], pieces_in(haul.items)) for site in docks)
    return Rest([known.place(site) for site in (*docks, known.inputs.vehicles[haul.vehicle].home)], docked_s, docked_s)


def _rest_of_trip(known: Known, trip: Trip) -> Rest:
    home, service = known.inputs.vehicles[trip.vehicle].home, known.last_mile.service
    pieces = sum(pieces_in(items) for stop in trip.stops for items in stop.orders.values())
    crew_s = _dock_s(known.sites[home], pieces_in(trip.aboard)) if trip.phase in (*AT_DOCKS, "planned") else 0
    places = [*(stop.place for stop in trip.stops), known.place(home)]
    return Rest(places, len(trip.stops) * service.stop_time + pieces * service.piece_time, crew_s)


def orders_to_deliver(known: Known, now: int) -> Iterator[Work]:
    """Each pays for its stop, its share of the way out and back, and its lateness until the next wave."""
    orders = [state for _, state in sorted(known.world.orders.items()) if state.waiting and not state.given_up]
    rates, last_mile = _mean_rates(known, LAST_MILE), known.last_mile
    labour = known.config.costs.labour_per_hour / HOUR
    wave = next(known.calendar.occurrences(last_mile.waves, now, weekday_numbers(last_mile.weekdays)))
    customers = [state.order.customer for state in orders]
    ways = {customer: _way_out(known, customer) for customer in set(customers)}
    for state, straight_km in zip(orders, _to_nearest_km(customers), strict=True):
        (km, seconds), pieces = ways[state.order.customer], pieces_in(state.waiting)
        hop = min(1.0, TOUR_PER_NEAREST * last_mile.roads.detour * straight_km / km) if km and len(orders) > 1 else 0
        stop_s = last_mile.service.stop_time + pieces * last_mile.service.piece_time
        of_a_day = min(1.0, (stop_s + hop * seconds) / max(HOUR, WORKING_DAY_S - 2 * seconds))
        trips = max(rates.share(known, state.waiting), of_a_day, 1 / len(orders))
        driving = (2 * trips + hop * max(0, 1 - trips)) * (km * rates.per_km + seconds * rates.per_s)
        cost = driving + stop_s * rates.per_s + labour * _dock_s(last_mile.hub, pieces, trips)
        yield Work(LAST_MILE, cost + _lateness(known, state, wave), order=state.order.id, kg=known.kg(state.waiting))


def _way_out(known: Known, customer: Place) -> tuple[float, float]:
    """From the nearest site that delivers."""
    sites = (known.place(site) for site in known.sites if site not in known.config.base_names)
    return min(known.roads[LAST_MILE].leg(site, customer) for site in sites)


def _to_nearest_km(places: list[Place]) -> list[float]:
    """The straight line to the nearest other. Of a place with no coordinates nothing is known."""
    from scipy.spatial import KDTree

    known = [index for index, place in enumerate(places) if place.lat is not None]
    found = np.full(len(places), math.inf)
    if known:
        lat, lon = np.radians(np.array([places[index][1:3] for index in known], float)).T
        points = EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        found[known] = np.asarray(KDTree(points).query(points, 2)[0])[:, 1]
    return [float(km) for km in found]


def _lateness(known: Known, state: OpenOrder, until: int) -> float:
    days = max(0, (until - state.order.due) // DAY + 1 - state.late_days)
    return days * known.config.costs.late_order_per_day * state.order.priority
