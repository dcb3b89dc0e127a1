"""A wave's routes: those that the user gave, those that PyVRP finds, and room on them for one more drop."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from twin.domain.calendar import HOUR, MINUTE
from twin.domain.demand import pieces_in
from twin.optimise import routing
from twin.planning.deciding import Decide
from twin.planning.duties import Duty, cost_per_km
from twin.planning.known import Known
from twin.planning.urgency import price_of_waiting
from twin.planning.wave.drops import Drop
from twin.results.records import LAST_MILE

MARGIN_S = 20 * MINUTE
"""Plans arrive this long before a window closes, where they can."""
PRESSING_FACTOR = 3
"""A pressing drop outweighs this many of the dearest drops that could wait."""
FULLEST = 0.88
"""No vehicle is offered more of its volume than this."""
FLOOR_PER_FILL = 1.2
"""A floor can be filled more fully than a hold."""
LIFTS_PER_PIECE = 0.5
"""Routes are planned before loads, so they allow for this much lifting."""
STOPS_PER_EFFORT = 100


@dataclass(frozen=True)
class Route:
    duty: Duty
    drops: tuple[Drop, ...]
    given: bool = False


class Planner:
    """It numbers and prices the drops of one wave, and holds the roads between them."""

    def __init__(self, known: Known, duties: Sequence[Duty], drops: Sequence[Drop], decide: Decide) -> None:
        self.known, self.decide, roads = known, decide, known.roads[LAST_MILE]
        self.km, self.seconds = roads.between([drop.order.customer for drop in drops])
        self.seconds *= roads.slowness(min(duty.start for duty in duties), max(duty.end for duty in duties))
        self.loaded_by = known.now + _loading_s(known, duties, drops)
        self.drops = list(self._priced(duties, drops))

    def given_routes(self, duties: list[Duty], drops: Sequence[Drop]) -> Iterator[Route]:
        """Each takes a vehicle out of `duties`: the one of its name, or else the smallest that holds it all."""
        by_name = defaultdict(list)
        for drop in sorted(drops, key=lambda drop: (drop.order.sequence, drop.order.id)):
            by_name[drop.order.route].append(drop)
        names = {duty.name for duty in duties}
        for name, its in sorted(by_name.items(), key=lambda each: (each[0] not in names, -_m3(each[1]), each[0])):
            if choices := [duty for duty in duties if duty.name == name] or duties:
                roomy = [duty for duty in choices if self._holds(duty, its, self.known.last_mile.planning_fill)]
                duties.remove(duty := min(roomy, key=_size) if roomy else max(choices, key=_size))
                yield Route(duty, tuple(its), given=True)

    def best_routes(self, duties: list[Duty], drops: Sequence[Drop]) -> tuple[list[Route], list[Drop]]:
        """The routes, which take their vehicles out of `duties`, and the drops that are on none."""
        if not (duties and drops):
            return [], list(drops)
        alike: dict[str, list[Duty]] = defaultdict(list)
        for duty in duties:
            alike[f"{duty.vehicle.type_name} {duty.start} {duty.end}"].append(duty)
        rows = np.ix_(*[[0, *(drop.index for drop in drops)]] * 2)
        left = {str(number): drop for number, drop in enumerate(drops, 1)}
        stops = tuple(self._stop(name, drop, alike) for name, drop in left.items())
        vehicles = tuple(self._vehicle_type(name, group) for name, group in alike.items())
        problem = routing.Problem(
            distance_km=self.km[rows], duration_s=self.seconds[rows], stops=stops, vehicles=vehicles
        )
        subject = f"wave {self.known.calendar.local(self.known.now):%y%m%d-%H%M}"
        plan, routes = self.decide(subject, problem, len(drops) / STOPS_PER_EFFORT), []
        for route in plan.routes if plan.found else ():
            duties.remove(duty := alike[route.vehicle].pop(0))
            routes.append(Route(duty, tuple(left.pop(name) for name in route.stops)))
        return routes, list(left.values())

    def with_drop(self, route: Route, drop: Drop) -> tuple[float, Route] | None:
        """The detour in km and the longer route, if the vehicle has the room and the time."""
        if (
            route.given
            or not self._holds(route.duty, [*route.drops, drop], FULLEST)
            or not self._fits(route.duty, drop)
        ):
            return None
        path = np.array([0, *(each.index for each in route.drops), 0])
        detours = self.km[path[:-1], drop.index] + self.km[drop.index, path[1:]] - self.km[path[:-1], path[1:]]
        for at in np.argsort(detours, kind="stable")[:4]:
            longer = replace(route, drops=(*route.drops[:at], drop, *route.drops[at:]))
            if self._in_time(longer):
                return float(detours[at]), longer
        return None

    def departure(self, route: Route) -> int:
        """No sooner than the first customer's window asks."""
        first = route.drops[0]
        return max(route.duty.start, first.opens - math.ceil(self.seconds[0, first.index]))

    def _priced(self, duties: Sequence[Duty], drops: Sequence[Drop]) -> Iterator[Drop]:
        """Any drop is worth a trip of its own, so that whatever can be delivered is."""
        known = self.known
        per_km = max(cost_per_km(known, duty.vehicle.type) for duty in duties)
        per_s = max(duty.vehicle.type.cost_per_hour for duty in duties) / HOUR
        busy_s = 1.2 * (self.seconds[0] + self.seconds[:, 0]) + [0, *(self._service_s(drop) for drop in drops)]
        waiting_s = [0, *(max(0, drop.opens - self.loaded_by) for drop in drops)]
        own_trips = per_km * (self.km[0] + self.km[:, 0]) + per_s * (busy_s + waiting_s) + self._dock_cost() + 1
        for index, drop in enumerate(drops, 1):
            worth = own_trips[index] * drop.order.priority
            if drop.pressing:
                worth += PRESSING_FACTOR * own_trips.max() + price_of_waiting(known, drop.order, drop.order.due)
            yield replace(drop, index=index, worth=float(worth))

    def _stop(self, name: str, drop: Drop, alike: dict[str, list[Duty]]) -> routing.Stop:
        fitting = {kind: group[0] for kind, group in alike.items() if self._fits(group[0], drop)}
        # One piece that stands in a hold may be larger than the share of it that plans fill.
        room_m3 = max((self.known.last_mile.planning_fill * _size(duty) for duty in fitting.values()), default=drop.m3)
        room_m2 = max((_floor_m2(duty, self.known.last_mile.planning_fill) for duty in fitting.values()), default=0)
        earliest, latest = max(0, drop.opens - self.known.now), self._latest(drop)
        return routing.Stop(
            id=name,
            weight_kg=drop.kg,
            volume_m3=min(drop.m3, room_m3 * (1 - 1e-3)) if pieces_in(drop.items) == 1 else drop.m3,
            floor_m2=min(self.known.floor_m2(drop.items), room_m2 * (1 - 1e-3)),  # a larger one overflows when loaded
            service_s=self._service_s(drop),
            earliest_s=earliest,
            latest_s=None if latest is None else max(earliest, latest - self.known.now),
            prize=drop.worth,
            only_vehicles=None if len(fitting) == len(alike) else tuple(fitting),
        )

    def _vehicle_type(self, name: str, group: list[Duty]) -> routing.VehicleType:
        known, duty, kind = self.known, group[0], group[0].vehicle.type
        start_s = max(duty.start, self.loaded_by) - known.now
        return routing.VehicleType(
            id=name,
            count=len(group),
            capacity_kg=kind.hold.payload_kg,
            volume_m3=known.last_mile.planning_fill * kind.hold.volume_m3,
            floor_m2=_floor_m2(duty, known.last_mile.planning_fill),
            fixed_cost=self._dock_cost(),
            cost_per_km=cost_per_km(known, kind),
            cost_per_hour=kind.cost_per_hour,
            start_s=start_s,
            end_s=max(start_s, duty.end - known.now),
            max_driving_s=None,
        )

    def _latest(self, drop: Drop) -> float | None:
        """A due time that can no longer be met does not keep a drop off the routes."""
        soonest = max(drop.opens, self.loaded_by + 1.2 * self.seconds[0, drop.index])
        limits = [limit for limit in (drop.closes, drop.order.due if drop.order.due > soonest else None) if limit]
        return min(min(limits), max(soonest, min(limits) - MARGIN_S)) if limits else None

    def _in_time(self, route: Route) -> bool:
        duty, here, driving_s = route.duty, 0, 0.0
        clock = float(max(duty.start, self.loaded_by))
        for drop in route.drops:
            driving_s += (leg_s := self.seconds[here, drop.index])
            clock, here = max(drop.opens, clock + leg_s), drop.index
            if clock > (self._latest(drop) or math.inf) + MARGIN_S / 2:
                return False
            clock += self._service_s(drop)
        home_s = self.seconds[here, 0]
        return bool(clock + home_s <= duty.end)

    def _fits(self, duty: Duty, drop: Drop) -> bool:
        return all(self.known.world.products[product].fits(duty.vehicle.type.hold) for product in drop.items)

    def _holds(self, duty: Duty, drops: Sequence[Drop], fill: float) -> bool:
        return (
            _m3(drops) <= fill * _size(duty)
            and sum(drop.kg for drop in drops) <= duty.vehicle.type.payload_kg
            and sum(self.known.floor_m2(drop.items) for drop in drops) <= _floor_m2(duty, fill)
        )

    def _service_s(self, drop: Drop) -> float:
        service = self.known.last_mile.service
        return service.stop_time + (service.piece_time + LIFTS_PER_PIECE * service.lift_time) * pieces_in(drop.items)

    def _dock_cost(self) -> float:
        return self.known.config.costs.labour_per_hour * self.known.last_mile.hub.dock_time / HOUR


def _loading_s(known: Known, duties: Sequence[Duty], drops: Sequence[Drop]) -> int:
    """About how long until the last vehicle that is needed has been loaded."""
    hub, room_m3 = known.last_mile.hub, known.last_mile.planning_fill * sum(map(_size, duties))
    needed = min(len(duties), math.ceil(len(duties) * _m3(drops) / room_m3))
    pieces = sum(pieces_in(drop.items) for drop in drops) * min(1, room_m3 / _m3(drops))
    return round(math.ceil(needed / min(hub.docks, hub.crews)) * (hub.dock_time + hub.piece_time * pieces / needed))


def _size(duty: Duty) -> float:
    return duty.vehicle.type.hold.volume_m3


def _floor_m2(duty: Duty, fill: float) -> float:
    hold = duty.vehicle.type.hold
    return min(1, FLOOR_PER_FILL * fill) * hold.length_cm * hold.width_cm / 1e4


def _m3(drops: Sequence[Drop]) -> float:
    return sum(drop.m3 for drop in drops)
