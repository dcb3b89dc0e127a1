"""A wave as a dispatch problem, and its plan as tours. The search's times are rough: the clock has the last word."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from twin.domain.calendar import DAY, HOUR
from twin.domain.cargo import Box, Placement
from twin.domain.demand import box_id
from twin.domain.hours import NEVER, common
from twin.optimise import dispatch
from twin.optimise.dispatch.problem import NO_WAY
from twin.planning.clock import TripClock
from twin.planning.deciding import STOPS_PER_EFFORT, USUAL_FILL, Decide
from twin.planning.duties import Duty, cost_per_km
from twin.planning.kerb import rules_for
from twin.planning.known import Known
from twin.planning.times import Round
from twin.planning.wave.stowing import Start, numbered
from twin.planning.wave.tours import Tour, Visit, tidied
from twin.planning.world import Standing
from twin.roads.network import Cells, Network

MOST_TIERS = 4
"""Like vehicles are told apart by when they will be loaded, in at most this many groups."""
Routed = dict[str, list[tuple[Tour, Start]]]
"""By vehicle, its tours with their loads."""


def kinds_of(known: Known, duties: Sequence[Duty]) -> list[list[Duty]]:
    """Those that can take each other's place."""
    groups: dict[tuple[object, ...], list[Duty]] = defaultdict(list)
    own = {*known.pins.values(), *known.last_mile.pace.drivers}
    for duty in duties:
        vehicle, driver = duty.vehicle, _on_leaving(known, duty)
        hours = (driver.driven_s, driver.driven_since_break_s, driver.duty_start) * vehicle.type.truck
        state = (
            duty.start,
            duty.end,
            hours,
            driver.km * bool(vehicle.type.range_km),
            vehicle.name * (vehicle.name in own),
        )
        groups[vehicle.type, vehicle.home, vehicle.trips, vehicle.offers, *state].append(duty)
    return list(groups.values())


class Sketch:
    """`crowding` is how many vehicles of the wave queue at the docks for each of these."""

    def __init__(self, known: Known, duties: Sequence[Duty], visits: Sequence[Visit], crowding: float = 1) -> None:
        self.crowding = crowding
        self.known, self.visits, self.kinds = known, visits, kinds_of(known, duties)
        self.start, self.end = min(duty.start for duty in duties), max(duty.end for duty in duties)
        self.depots = [name for name in known.config.depot_names[1:] if any(d.vehicle.home == name for d in duties)]
        networks = dict.fromkeys(known.roads_for(kind[0].vehicle) for kind in self.kinds)
        self.networks = {network: str(number) for number, network in enumerate(networks)}
        self.stops_per_trip = max(1, len(visits) // len(duties))
        self.clock = TripClock(known, Round("", duties[0].vehicle, self.stops_per_trip))
        self.matrices = {name: self._matrices(network) for network, name in self.networks.items()}
        self.trips = self._trips_needed(duties)
        self.groups = {str(number): group for number, group in enumerate(self._tiers(), 1)}

    def routed(self, decide: Decide, name: str = "") -> Routed:
        subject = f"wave {self.known.calendar.local(self.known.now):%y%m%d-%H%M}{name}"
        plan, routed = decide(subject, self.problem(), len(self.visits) / STOPS_PER_EFFORT), Routed()
        units: dict[tuple[str, int], Duty] = {}
        free = {name: list(group) for name, (group, _) in self.groups.items()}
        for at, trip in enumerate(plan.trips if plan.found else (), 1):
            if (unit := (trip.vehicle, trip.unit or -at)) not in units:
                units[unit] = free[trip.vehicle].pop(0)
            tour = Tour(tidied([self.visits[int(stop) - 1] for stop in trip.stops]))
            routed.setdefault(units[unit].name, []).append((tour, _in_own_names(trip.placements)))
        return routed

    def problem(self) -> dispatch.Problem:
        (km, seconds), *_ = self.matrices.values()
        others = {
            name: dispatch.Roads(distance_km=a, duration_s=b) for name, (a, b) in self.matrices.items() if name != "0"
        }
        kinds = [group[0].vehicle.type for group in self.kinds]
        drops = [drop for visit in self.visits for drop in visit.drops]
        mean_kg = sum(drop.kg for drop in drops) / sum(visit.pieces for visit in self.visits)
        apart = seconds[1 : len(self.visits) + 1, : len(self.visits) + 1]
        hop_s = float(np.median(np.where(apart > 0, apart, HOUR).min(axis=1)))
        return dispatch.Problem(
            distance_km=km,
            duration_s=seconds,
            stops=tuple(self._stop(number, visit, hop_s) for number, visit in enumerate(self.visits, 1)),
            vehicles=tuple(self._vehicle_type(name, *group) for name, group in self.groups.items()),
            rules=rules_for(self.known, min(kinds, key=lambda kind: kind.cost_per_hour)),
            depots=tuple(self.depots),
            roads=others,
            lift_s=self.clock.lift_s(1, mean_kg),
        )

    def _matrices(self, network: Network) -> tuple[Cells, Cells]:
        km, seconds = network.between([*(each.place for each in self.visits), *map(self.known.place, self.depots)])
        seconds *= network.slowness(self.start, self.end) * self.clock.times.pace(self.clock.trip, self.start)
        return np.minimum(km, NO_WAY, out=km), np.minimum(np.ceil(seconds, out=seconds), NO_WAY, out=seconds)

    def _trips_needed(self, duties: Sequence[Duty]) -> int:
        """By room or by time, whichever asks for more."""
        drops = [drop for visit in self.visits for drop in visit.drops]
        m3 = sum(drop.m3 for drop in drops) / fmean(duty.vehicle.type.hold.volume_m3 for duty in duties) / USUAL_FILL
        kg = sum(drop.kg for drop in drops) / fmean(duty.vehicle.type.payload_kg for duty in duties)
        busy_s = 2 * sum(map(self._service_s, self.visits)) / fmean(duty.end - duty.start for duty in duties)
        return max(1, math.ceil(max(m3, kg, busy_s)))

    def _loading_s(self, depot: str) -> float:
        site = self.known.sites[depot]
        return site.dock_time + site.piece_time * sum(visit.pieces for visit in self.visits) / self.trips

    def _tiers(self) -> Iterator[tuple[list[Duty], float]]:
        """Vehicles with the time from which they can leave. The kinds at a depot take turns in its queue."""
        homes = [kind[0].vehicle.home for kind in self.kinds]
        for kind, home in zip(self.kinds, homes, strict=True):
            site, rivals = (
                self.known.sites[home],
                [each for each, at in zip(self.kinds, homes, strict=True) if at == home],
            )
            lanes, tiers = min(site.docks, site.crews), defaultdict[float, list[Duty]](list)
            size = math.ceil(len(kind) / MOST_TIERS)
            for place, duty in enumerate(kind):
                last = min(len(kind), (place // size + 1) * size)
                queue = sum(min(len(each), last - (turn > rivals.index(kind))) for turn, each in enumerate(rivals))
                loaded_s = math.ceil(queue * self.crowding / lanes) * self._loading_s(home)
                tiers[math.ceil(max(loaded_s, duty.start - self.known.now))].append(duty)
            yield from ((group, start_s) for start_s, group in tiers.items())

    def _vehicle_type(self, name: str, group: list[Duty], start_s: float) -> dispatch.VehicleType:
        known, duty, rules, last_mile = self.known, group[0], self.known.config.driving, self.known.last_mile
        vehicle, kind, driver = duty.vehicle, duty.vehicle.type, _on_leaving(known, duty)
        end, limits = float(duty.end), dict[str, object]()
        if kind.truck:
            first_left = driver.duty_start if driver.duty_start < duty.start else known.now + start_s
            end = min(end, first_left + DAY - rules.daily_rest)
            limits["max_driving_s"] = max(0, rules.daily_limit - driver.driven_s)
            driven_s = driver.driven_since_break_s
            limits["breaks"] = dispatch.Breaks(after_s=rules.break_after, length_s=rules.break_time, driven_s=driven_s)
        roads, site = self.networks[known.roads_for(vehicle)], known.sites[vehicle.home]
        return dispatch.VehicleType(
            id=name,
            hold=kind.hold,
            count=len(group),
            fixed_cost=self.clock.crew_cost(site.dock_time),
            cost_per_km=cost_per_km(known, kind),
            cost_per_hour=kind.cost_per_hour,
            start_s=start_s,
            end_s=max(start_s, end - known.now - self.clock.times.extra_s(self.clock.trip, duty.start)),
            depot=vehicle.home if vehicle.home in self.depots else None,
            roads=None if roads == "0" else roads,
            trips=vehicle.trips,
            reload_s=math.ceil(self._loading_s(vehicle.home)),
            range_km=max(0.0, kind.range_km - driver.km) if kind.range_km else None,
            max_stops=last_mile.max_stops,
            max_trip_s=last_mile.max_trip_time,
            cost_per_hour_squared=last_mile.even_workloads,
        ).model_copy(update=limits)

    def _stop(self, number: int, visit: Visit, hop_s: float) -> dispatch.Stop:
        """A due time counts as the end of the windows here. What then finds no place is offered again without it."""
        known, service_s = self.known, self._service_s(visit)
        due = min((drop.order.due for drop in visit.drops if drop.order.due > self.start), default=NEVER)
        open_spans = common(visit.windows, ((self.start, self.end),))
        spans = common(open_spans, ((0, due),)) or open_spans
        able = [name for name, (group, _) in self.groups.items() if self._takes(group[0], visit)]
        is_bound = spans != ((self.start, self.end),)
        busy_s = (spans[0][1] - self.start) / 2 if is_bound and spans and spans[0][1] < self.end else 0
        stops = busy_s / max(1.0, hop_s + service_s)
        caution_s = 2 * self.clock.times.spread_s(
            self.clock.trip, stops * (2 * hop_s) ** 2, stops * service_s**2, busy_s
        )
        stake = known.config.costs.late_order_per_day * sum(drop.order.priority for drop in visit.drops)
        return dispatch.Stop(
            id=str(number),
            boxes=tuple(self._boxes(number, visit, pickup=False)),
            pickups=tuple(self._boxes(number, visit, pickup=True)),
            service_s=service_s,
            windows=tuple((opens - known.now, closes - known.now) for opens, closes in spans) if is_bound else None,
            caution_s=caution_s,
            caution_cost=stake / 2 * bool(caution_s),
            prize=visit.worth + stake,
            only_vehicles=None if len(able) == len(self.groups) else tuple(able),
        )

    def _takes(self, duty: Duty, visit: Visit) -> bool:
        return all(drop.goes_with(self.known, duty.vehicle) for drop in visit.drops)

    def _boxes(self, number: int, visit: Visit, pickup: bool) -> Iterator[Box]:
        for order, items in visit.by_order(pickup).items():
            for name, count in sorted(items.items()):
                yield self.known.world.products[name].box(f"{number}|{box_id(order, name)}", count=count)

    def _service_s(self, visit: Visit) -> float:
        return self.clock.service_s(visit.place, (self.start + self.end) // 2, visit.pieces)


def _on_leaving(known: Known, duty: Duty) -> Standing:
    driver = replace(duty.driver)
    TripClock(known, Round("", duty.vehicle, 0)).count_departure(driver, duty.start)
    return driver


def _in_own_names(placements: Sequence[Placement]) -> tuple[Placement, ...]:
    """Parts of one order on one trip become one box, so pieces are counted anew."""
    return numbered(placed.model_copy(update={"box": placed.box.partition("|")[2]}) for placed in placements)
