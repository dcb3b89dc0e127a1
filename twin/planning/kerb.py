"""What is lifted and taken aboard at each stop, planned at the depot and again when a visit fails."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from twin.domain.calendar import HOUR
from twin.domain.cargo import Box, Placement
from twin.domain.demand import Items, added, box_id
from twin.domain.equipment import VehicleType
from twin.domain.units import Contents
from twin.optimise import balance, loading
from twin.optimise.stowage.rules import Penalty, Reach, Rules
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.stops import boxes_of
from twin.planning.world import Stop, Trip
from twin.results.loads import Load, lifted_on
from twin.scenario.inputs.fleet import FleetVehicle

REACH_SHARE = 0.25
"""A piece that only makes another hard to reach costs this share of lifting it."""
PIECE_VALUE = 1e6
"""For pieces that must all be aboard, so that none is left out to save lifting."""
Stowage = tuple[Placement, ...]


class Kerbs:
    """Walks along a trip's stops. Each pickup changes the cargo, so the rest of the trip is balanced again there."""

    def __init__(self, known: Known, subject: str, kind: VehicleType, decide: Decide) -> None:
        self.known, self.subject, self.hold, self.decide = known, subject, kind.hold, decide
        self.rules = rules_for(known, kind).model_copy(update={"whole_orders": False})

    def balanced(self, at: str, stowage: Stowage, stops: Sequence[Stop], returning: dict[str, Items]) -> balance.Plan:
        # Unchecked, because an illegal leg may have left the stowage unsound.
        problem = balance.Problem.model_construct(
            vehicle=self.hold,
            boxes=boxes_for(self.known, stops, returning, stowage),
            placements=stowage,
            rules=self.rules,
            on_route=True,
        )
        plan: balance.Plan = self.decide(f"{self.subject}, {at}", problem, method="auto")
        return plan

    def follow(
        self, stowage: Stowage, stops: Sequence[Stop], returning: dict[str, Items], plan: balance.Plan | None
    ) -> set[str]:
        """Set each stop's moves. The pickups that find no place are taken off their stops, and returned."""
        no_place, legal = set[str](), not (plan and plan.legs) or plan.legs[0].legal
        legs = {leg.after_stop: leg for leg in plan.legs} if plan else {}
        for at, stop in enumerate(stops):
            arriving, leg, gone = stowage, legs.get(stop.number) if stop.drops else None, boxes_of(stop.drops)
            stowage = leg.placements if leg else tuple(placed for placed in stowage if placed.box not in gone)
            stop.moves, legal = (lifted_on(leg), leg.legal) if leg else ((), not stowage or (legal and not gone))
            if stop.pickups:
                later = [replace(each, number=each.number - stop.number) for each in stops[at + 1 :]]
                stowage, returning = self._board(stowage, stop, later, returning, no_place)
            if stop.pickups:
                plan = self.balanced(stop.place.name, stowage, later, returning)
                legs = {leg.after_stop + stop.number: leg for leg in plan.legs}
                stowage, legal = (plan.legs[0].placements, plan.legs[0].legal) if plan.legs else (stowage, False)
                stop.moves = self._moves(arriving, stowage)
            stop.legal = legal
        return no_place

    def _board(
        self, stowage: Stowage, stop: Stop, later: Sequence[Stop], returning: dict[str, Items], no_place: set[str]
    ) -> tuple[Stowage, dict[str, Items]]:
        """Each order goes whole into the room that there is or, failing that, with everything loaded anew."""
        from twin.optimise.loading.topping_up import topped_up

        for order, items in sorted(stop.pickups.items()):
            more = returning | {order: added([returning.get(order, {}), items])}
            new = boxes_for(self.known, (), {order: items}, last=len(later) + stop.number + 1)
            boxes = (*boxes_for(self.known, later, returning, stowage, new[0].stop), *new)
            found = topped_up(self.hold, boxes, stowage, new, self.rules.min_support) or self._anew(boxes, stowage, new)
            if found:
                stowage, returning = found, more
            else:
                no_place.add(order)
                del stop.pickups[order]
        return stowage, returning

    def _anew(self, boxes: Sequence[Box], stowage: Stowage, new: Sequence[Box]) -> Stowage | None:
        numbers = defaultdict(list, {box.id: list(range(1, box.count + 1)) for box in new})
        for placed in stowage:
            numbers[placed.box].append(placed.piece)
        offered = tuple(box.model_copy(update={"count": len(numbers[box.id]), "value": PIECE_VALUE}) for box in boxes)
        rules = self.rules.model_copy(update={"unloading": "soft"})
        plan = self.decide(self.subject, loading.Problem(vehicle=self.hold, boxes=offered, rules=rules))
        if not plan.found or len(plan.placements) < sum(box.count for box in offered):
            return None
        return tuple(placed.model_copy(update={"piece": numbers[placed.box].pop()}) for placed in plan.placements)

    def _moves(self, arriving: Stowage, leaving: Stowage) -> Stowage:
        from twin.optimise.balance.lifting import handled_pieces

        return handled_pieces(self.hold, arriving, leaving)


def plan_again(known: Known, trip: Trip, decide: Decide) -> tuple[Stowage, bool, set[str]]:
    """Set the moves of the stops ahead. Gives those here, whether the next leg is legal, and the pickups dropped."""
    kerbs, stowage = (
        Kerbs(known, trip.id, known.inputs.vehicles[trip.vehicle].type, decide),
        tuple(trip.stowage.values()),
    )
    plan = kerbs.balanced(trip.at.name, stowage, trip.stops, trip.returning) if stowage else None
    here = plan.legs[0] if plan and plan.legs else None
    at_first_stop = bool(trip.stops) and trip.stops[0].number == 0
    no_place = kerbs.follow(
        here.placements if here and not at_first_stop else stowage, trip.stops, trip.returning, plan
    )
    return (lifted_on(here), here.legal, no_place) if here else ((), not stowage, no_place)


def boxes_for(
    known: Known,
    stops: Sequence[Stop],
    returning: dict[str, Items],
    stowage: Iterable[Placement] | None = None,
    last: int | None = None,
) -> tuple[Box, ...]:
    """What goes back to the depot has a last stop of its own.

    With a stowage, only its boxes are given, each with a count that reaches to its highest piece number.
    """
    counts: dict[str, int] = defaultdict(int)
    for placed in stowage or ():
        counts[placed.box] = max(counts[placed.box], placed.piece)
    last = last or max((stop.number for stop in stops), default=0) + 1
    return tuple(
        known.world.products[product].box(name, count=count, stop=number, order=order)
        for number, drops in [*((stop.number, stop.drops) for stop in stops), (last, returning)]
        for order, items in sorted(drops.items())
        for product in sorted(items)
        if (name := box_id(order, product)) and (count := items[product] if stowage is None else counts[name])
    )


def load_of(
    known: Known, name: str, vehicle: FleetVehicle, stops: Sequence[Stop], returning: dict[str, Items], stowage: Stowage
) -> Load:
    """Its boxes include those that will come aboard."""
    last = max((stop.number for stop in stops), default=0) + 1
    pickups = {order: items for stop in stops for order, items in stop.pickups.items()}
    boxes = (*boxes_for(known, stops, returning, stowage), *boxes_for(known, (), pickups, last=last))
    units = {
        box_id(order, product): Contents.model_validate_json(text)
        for stop in stops
        for order, items in stop.drops.items()
        for product in items
        if (text := known.world.products[product].contents)
    }
    hold = vehicle.type.hold
    return Load(
        id=name, vehicle_type=vehicle.type_name, vehicle=hold, boxes=boxes, placements=stowage, units=units or None
    )


def rules_for(known: Known, kind: VehicleType) -> Rules:
    """A blocked piece costs the driver's time to lift what blocks it."""
    last_mile, per_s = known.last_mile, kind.cost_per_hour / HOUR
    per_box, per_kg = per_s * last_mile.service.lift_time, per_s * last_mile.service.lift_time_per_100_kg / 100
    return Rules(
        unloading=known.config.policies.loading.unloading,
        min_support=last_mile.min_support,
        penalty=Penalty(per_box=per_box, per_kg=per_kg),
        penalty_reach=Penalty(per_box=REACH_SHARE * per_box, per_kg=REACH_SHARE * per_kg),
        reach=Reach(**last_mile.reach.model_dump()),
        whole_orders=last_mile.whole_orders,
    )
