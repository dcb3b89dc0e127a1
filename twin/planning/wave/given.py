"""Tours that the user chose: the routes that orders name, and a plan that is read back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from twin.domain.demand import Items, pieces_in, without
from twin.planning.deciding import USUAL_FILL, Decider
from twin.planning.duties import Duty, duty_of, out_of_service
from twin.planning.known import Known
from twin.planning.wave.dispatching import Routed, Sketch
from twin.planning.wave.drops import Drop
from twin.planning.wave.tours import Left, Tour, Visit, tidied
from twin.planning.wave.visits import holds
from twin.scenario.inputs.fleet import names_of
from twin.scenario.inputs.given_plan import GivenDrop


def named_routes(
    known: Known, duties: Sequence[Duty], drops: Sequence[Drop], decide: Decider
) -> tuple[Routed, list[Left]]:
    """Each takes the vehicle of its name, or else the smallest that may serve it and holds it all."""
    routes, names = defaultdict[str, list[Drop]](list), names_of(known.inputs.vehicles)
    for drop in sorted(drops, key=lambda drop: (drop.order.sequence, drop.order.id)):
        routes[names.get(drop.order.route, drop.order.route)].append(drop)
    free, routed, left = {duty.name: duty for duty in duties}, Routed(), list[Left]()
    for name, its in sorted(routes.items(), key=lambda e: (e[0] not in free, -sum(d.m3 for d in e[1]), e[0])):
        choices = [free[name]] if name in free else list(free.values())
        if not choices:
            left += [Left(drop, "no_vehicle") for drop in its]
            continue
        duty = max(choices, key=lambda duty: _aptness(known, duty, its))
        left += [Left(drop, "wrong_vehicle") for drop in its if not _may_take(duty, drop)]
        if visits := [Visit.of(known, [drop]) for drop in its if _may_take(duty, drop)]:
            if known.last_mile.route_order == "planned":
                visits = _sequenced(known, duty, visits, replace(decide, part=len(its) / len(drops)))
            routed[free.pop(duty.name).name] = [(Tour(tidied(visits), given=True), None)]
    return routed, left


def _sequenced(known: Known, duty: Duty, visits: list[Visit], decide: Decider) -> list[Visit]:
    """As one trip. The route is the user's, so what the search leaves out still goes, by the shortest detour."""
    doors = tidied(sorted(visits, key=lambda visit: visit.place.name))
    alone = replace(duty, vehicle=replace(duty.vehicle, trips=1))
    tours = Sketch(known, [alone], doors).routed(decide, f" {duty.name}").get(duty.name, [])
    found = [visit for tour, _ in tours for visit in tour.visits]
    going, roads = {drop for visit in found for drop in visit.drops}, known.roads_for(duty.vehicle)
    home = known.place(duty.vehicle.home)
    for visit in (visit for visit in doors if visit.drops[0] not in going):
        legs = pairwise([home, *(each.place for each in found), home])
        detours = [roads.leg(a, visit.place)[0] + roads.leg(visit.place, b)[0] - roads.leg(a, b)[0] for a, b in legs]
        found.insert(detours.index(min(detours)), visit)
    return found


def has_given_plan(known: Known) -> bool:
    return any(known.calendar.day_of(trip.wave) == known.today for trip in known.inputs.given_trips)


def given_duties(known: Known) -> list[Duty]:
    """A vehicle that is still on an earlier trip takes these when it is back."""
    names = {trip.vehicle for trip in known.inputs.given_trips if trip.wave == known.now} - out_of_service(known)
    return [duty_of(known, vehicle) for name, vehicle in known.inputs.vehicles.items() if name in names]


def given_plan(known: Known, duties: Sequence[Duty], drops: Sequence[Drop]) -> tuple[Routed, list[Left]]:
    """What a vehicle may not take, or its depot does not have, stays behind."""
    rest, by_name = {drop.order.id: drop for drop in drops}, {duty.name: duty for duty in duties}
    routed, causes = Routed(), dict[str, str]()

    def taken(duty: Duty | None, given: Sequence[GivenDrop]) -> Iterator[Drop]:
        for each in given:
            if drop := rest.get(each.order):
                if not (duty and _may_take(duty, drop)):
                    causes[each.order] = "wrong_vehicle" if duty else "no_vehicle"
                elif items := _items(drop.items, each):
                    yield drop.part(known, items)
                    rest[each.order] = drop.part(known, without(drop.items, items))

    for trip in (trip for trip in known.inputs.given_trips if trip.wave == known.now):
        stops = [list(taken(by_name.get(trip.vehicle), stop)) for stop in trip.stops]
        if visits := [visit for drops in stops for visit in _visits(known, drops)]:
            tour = Tour(tidied(visits, joining=False), given=True, not_before=trip.not_before)
            routed.setdefault(trip.vehicle, []).append((tour, trip.placements or None))
    return routed, [Left(drop, causes.get(name, "not_in_plan")) for name, drop in rest.items() if drop.items]


def _visits(known: Known, drops: Sequence[Drop]) -> list[Visit]:
    """One, unless the orders share no window."""
    whole = Visit.of(known, drops)
    return [whole] if drops and whole.windows else [Visit.of(known, [drop]) for drop in drops]


def _items(ready: Items, given: GivenDrop) -> Items:
    if given.items:
        return without(given.items, without(given.items, ready))
    items, wanted = Items(), given.pieces or pieces_in(ready)
    for product, count in sorted(ready.items()):
        if taken := min(count, wanted - pieces_in(items)):
            items[product] = taken
    return items


def _may_take(duty: Duty, drop: Drop) -> bool:
    return drop.pin in ("", duty.name) and duty.vehicle.home in drop.depots and duty.vehicle.may_serve(drop.order)


def _aptness(known: Known, duty: Duty, drops: Sequence[Drop]) -> tuple[int, bool, float]:
    hold = duty.vehicle.type.hold
    roomy = holds(known, hold, drops, known.last_mile.planning_fill or USUAL_FILL)
    return sum(_may_take(duty, drop) for drop in drops), roomy, -hold.volume_m3 if roomy else hold.volume_m3
