"""Loading a tour in 3D at its depot, and balancing it for every leg."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from twin.domain.cargo import Box, Placement
from twin.domain.demand import Items, box_id, pieces_in, without
from twin.optimise import balance, loading
from twin.planning.clock import TripClock
from twin.planning.deciding import Decide
from twin.planning.duties import Duty, trip_id
from twin.planning.kerb import Kerbs, boxes_for, load_of, rules_for
from twin.planning.known import Known
from twin.planning.stops import lifted_at, lifting_s, piece_weights, within_shift
from twin.planning.times import Round
from twin.planning.wave.causes import want_of_room
from twin.planning.wave.drops import Drop
from twin.planning.wave.tours import Left, Stowed, Tour, Visit
from twin.planning.world import Stop
from twin.results.loads import Step, lifted_on

Start = tuple[Placement, ...] | None


def stow(
    known: Known, duty: Duty, number: int, tour: Tour, decide: Decide, start: Start = None
) -> tuple[Tour, list[Left]]:
    """As much of the tour as can be loaded and driven, and the rest. `start` is a load to keep if it is valid.

    The last balance problem holds just what goes, so loading the result again from its placements gives the same.
    """
    subject, kind, left = trip_id(known, duty.name, number), duty.vehicle.type, list[Left]()
    visits, rules = tour.visits, rules_for(known, kind)
    while visits:
        placements: tuple[Placement, ...] = ()
        if offered := tuple(_offered_boxes(known, visits)):
            packing = decide(subject, loading.Problem(vehicle=kind.hold, boxes=offered, rules=rules, start=start))
            placements = numbered(packing.placements if packing.found else ())
            visits = _trimmed(known, visits, placements, left, want_of_room(kind.hold, visits))
        stops, plan = _stops(visits, duty), None
        if placements:
            boxes = _whole_unless_divisible(boxes_for(known, stops, {}), visits)
            plan = decide(subject, balance.Problem(vehicle=kind.hold, boxes=boxes, rules=rules, placements=placements))
            if not (plan.found and plan.legs) or plan.left_at_depot:
                start = numbered(plan.legs[0].placements if plan.found and plan.legs else ())
                visits = _trimmed(known, visits, start, left, "balance")
                continue
        departure = plan.legs[0].placements if plan else ()
        if no_place := Kerbs(known, subject, kind, decide).follow(departure, stops, {}, plan):
            cause = want_of_room(kind.hold, visits, with_pickups=True)
            left += [Left(drop, cause) for each in visits for drop in each.drops if drop.order.id in no_place]
            visits, start = _without(known, visits, no_place), placements
            continue
        first = Step(stop=0, place=duty.vehicle.home, lifted=lifted_on(plan.legs[0]) if plan else ())
        load = load_of(known, subject, duty.vehicle, stops, {}, placements).model_copy(update={"steps": (first,)})
        visits = tuple(_with_lifts(known, duty, visits, stops))
        return replace(tour.changed(visits), stowed=Stowed(stops, load, departure)), left
    return tour.changed(()), left


def start_from(tour: Tour, before: Tour) -> Start:
    """The places that the tour's pieces had while it had more visits. They are of use if none rests on air."""
    if not before.stowed:
        return None
    names = {box_id(drop.order.id, product) for drop in tour.drops for product in drop.items}
    return tuple(placed for placed in before.stowed.load.placements if placed.box in names)


def numbered(placements: Iterable[Placement]) -> tuple[Placement, ...]:
    """With each box's pieces counted from 1, in loading order."""
    counts = Counter[str]()

    def counted(placed: Placement) -> Placement:
        counts[placed.box] += 1
        return placed if placed.piece == counts[placed.box] else placed.model_copy(update={"piece": counts[placed.box]})

    return tuple(map(counted, placements))


def _offered_boxes(known: Known, visits: Sequence[Visit]) -> Iterator[Box]:
    """Half of an order's worth is shared out by piece and half by volume, since any piece left means another visit."""
    for number, visit in enumerate(visits, 1):
        for order, items in visit.by_order(pickup=False).items():
            parts = [drop for drop in visit.drops if drop.order.id == order]
            worth, m3 = max(1.0, sum(drop.worth for drop in parts)), sum(drop.m3 for drop in parts)
            whole = None if parts[0].divisible else order
            for name, count in sorted(items.items()):
                product = known.world.products[name]
                value = worth * (1 / pieces_in(items) + product.volume_m3 / m3) / 2
                yield product.box(box_id(order, name), count=count, stop=number, value=value, order=whole)


def _whole_unless_divisible(boxes: tuple[Box, ...], visits: Sequence[Visit]) -> tuple[Box, ...]:
    divisible = {drop.order.id for visit in visits for drop in visit.drops if drop.divisible}
    return tuple(box.model_copy(update={"order": None}) if box.order in divisible else box for box in boxes)


def _trimmed(
    known: Known, visits: Sequence[Visit], placements: Sequence[Placement], left: list[Left], cause: str
) -> tuple[Visit, ...]:
    """The visits with only the pieces that are placed. The others are added to `left`."""
    aboard, kept = Counter(placed.box for placed in placements), []
    for visit in visits:
        drops = []
        for drop in visit.drops:
            taken = drop.items if drop.order.pickup else _taken(drop, aboard)
            if taken == drop.items:
                drops.append(drop)
                continue
            drops += [drop.part(known, taken)] if taken else []
            left.append(Left(drop.part(known, without(drop.items, taken)) if taken else drop, cause))
        gone = {drop.order.id for drop in visit.drops} - {drop.order.id for drop in drops}
        left += [Left(drop, cause) for drop in drops if drop.order.with_order in gone]
        drops = [drop for drop in drops if drop.order.with_order not in gone]
        kept += [visit if tuple(drops) == visit.drops else Visit.of(known, drops)] if drops else []
    return tuple(kept)


def _without(known: Known, visits: Sequence[Visit], gone: set[str]) -> tuple[Visit, ...]:
    kept = ([drop for drop in visit.drops if drop.order.id not in gone] for visit in visits)
    return tuple(Visit.of(known, drops) for drops in kept if drops)


def _taken(drop: Drop, aboard: Counter[str]) -> Items:
    taken: Items = {}
    for product, count in drop.items.items():
        if count := min(count, aboard[box := box_id(drop.order.id, product)]):
            taken[product] = count
            aboard[box] -= count
    return taken


def _stops(visits: Sequence[Visit], duty: Duty) -> list[Stop]:
    return [
        Stop(number, each.place, each.by_order(False), within_shift(each.windows, duty.end), each.by_order(True))
        for number, each in enumerate(visits, 1)
    ]


def _with_lifts(known: Known, duty: Duty, visits: Sequence[Visit], stops: Sequence[Stop]) -> Iterator[Visit]:
    clock, weights = TripClock(known, Round("", duty.vehicle, len(stops))), piece_weights(known, stops, {})
    for visit, stop in zip(visits, stops, strict=True):
        yield replace(visit, lift_s=lifting_s(clock, lifted_at(stop), weights))
