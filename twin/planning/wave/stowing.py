"""Loading a route in 3D and planning its moves, at the hub and again at the kerb."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from twin.domain.calendar import HOUR
from twin.domain.cargo import Box, Placement
from twin.domain.demand import Items, added, box_id, pieces_in, without
from twin.domain.equipment import VehicleType
from twin.optimise import balance, loading
from twin.optimise.stowage.rules import Penalty, Reach, Rules
from twin.planning.deciding import Decide
from twin.planning.duties import trip_id
from twin.planning.known import Known
from twin.planning.wave.drops import Drop, Visit
from twin.planning.wave.routes import Route
from twin.planning.world import Stop, Trip
from twin.results.loads import Load, Step, lifted_on
from twin.scenario.inputs.fleet import FleetVehicle

REACH_SHARE = 0.25
"""A piece that only makes another hard to reach costs this share of lifting it."""


@dataclass
class Stowed:
    """A route as it would leave the hub."""

    route: Route
    """With only the drops, or the parts of them, that are aboard."""
    left: list[tuple[Drop, str]]
    """What stays behind, and why."""
    stops: list[Stop] = field(default_factory=list)
    load: Load | None = None
    departure: tuple[Placement, ...] = ()


def stow(known: Known, route: Route, decide: Decide) -> Stowed:
    vehicle, subject = route.duty.vehicle, trip_id(known, route.duty.name)
    numbers = {visit: number for number, visit in enumerate(dict.fromkeys(drop.visit for drop in route.drops), 1)}
    boxes, rules = tuple(_offered_boxes(known, route.drops, numbers)), rules_for(known, vehicle.type)
    packing = decide(subject, loading.Problem(vehicle=vehicle.type.hold, boxes=boxes, rules=rules))
    if not (packing.found and packing.placements):
        return Stowed(Route(route.duty, (), route.given), [(drop, "no_room_in_vehicle") for drop in route.drops])
    packed = Counter(placed.box for placed in packing.placements)
    boxes = tuple(box.model_copy(update={"count": packed[box.id]}) for box in boxes if box.id in packed)
    problem = balance.Problem(vehicle=vehicle.type.hold, boxes=boxes, rules=rules, placements=packing.placements)
    plan = decide(subject, problem)
    departure = plan.legs[0].placements if plan.found and plan.legs else ()
    aboard, left = _shared_out(known, route.drops, packed, Counter(placed.box for placed in departure))
    stowed = Stowed(Route(route.duty, tuple(aboard), route.given), left, _stops(aboard, numbers), None, departure)
    if departure:
        _note_moves(stowed.stops, plan)
        at_hub = Step(stop=0, place="hub", removed=plan.left_at_depot, lifted=lifted_on(plan.legs[0]))
        stowed.load = load_of(subject, vehicle, boxes, problem.placements).model_copy(update={"steps": (at_hub,)})
    return stowed


def plan_again(known: Known, trip: Trip, decide: Decide) -> tuple[tuple[Placement, ...], bool]:
    """With refused pieces staying aboard: set the later stops' moves, and give those here and if the leg is legal."""
    kind = known.inputs.vehicles[trip.vehicle].type
    rules = rules_for(known, kind).model_copy(update={"whole_orders": False})
    # Unchecked, because an illegal leg may have left the stowage unsound.
    problem = balance.Problem.model_construct(
        vehicle=kind.hold,
        boxes=boxes_aboard(known, trip),
        placements=tuple(trip.stowage.values()),
        rules=rules,
        on_route=True,
    )
    plan = decide(f"{trip.id}, {trip.at.name}", problem, method="auto")
    _note_moves(trip.stops, plan)
    return (lifted_on(plan.legs[0]), plan.legs[0].legal) if plan.legs else ((), False)


def load_of(trip_id: str, vehicle: FleetVehicle, boxes: tuple[Box, ...], placements: Iterable[Placement]) -> Load:
    return Load(
        id=trip_id, vehicle_type=vehicle.type_name, vehicle=vehicle.type.hold, boxes=boxes, placements=tuple(placements)
    )


def boxes_aboard(known: Known, trip: Trip) -> tuple[Box, ...]:
    """What goes back to the hub has a last stop of its own. A box's count reaches to its highest piece number."""
    counts: dict[str, int] = defaultdict(int)
    for box, piece in trip.stowage:
        counts[box] = max(counts[box], piece)
    last = max((stop.number for stop in trip.stops), default=0) + 1
    return tuple(
        known.world.products[product].box(
            box_id(order, product), count=counts[box_id(order, product)], stop=number, order=order
        )
        for number, drops in [*((stop.number, stop.drops) for stop in trip.stops), (last, trip.returning)]
        for order, items in sorted(drops.items())
        for product in sorted(items)
        if counts[box_id(order, product)]  # a state may hold pieces for which the loader found no place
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


def _offered_boxes(known: Known, drops: Sequence[Drop], numbers: dict[Visit, int]) -> Iterator[Box]:
    """Half of a drop's worth is shared out by piece and half by volume, since any piece left means another visit."""
    by_order: dict[str, list[Drop]] = defaultdict(list)
    for drop in drops:
        by_order[drop.order.id].append(drop)
    for order, parts in by_order.items():
        items, worth = added(drop.items for drop in parts), sum(drop.worth for drop in parts)
        for name, count in sorted(items.items()):
            product = known.world.products[name]
            value = worth * (1 / pieces_in(items) + product.volume_m3 / sum(drop.m3 for drop in parts)) / 2
            yield product.box(box_id(order, name), count=count, stop=numbers[parts[0].visit], value=value, order=order)


def _shared_out(
    known: Known, drops: Sequence[Drop], packed: Counter[str], departing: Counter[str]
) -> tuple[list[Drop], list[tuple[Drop, str]]]:
    aboard, left = [], []
    for drop in drops:
        taken: Items = {}
        for product, count in drop.items.items():
            if count := min(count, departing[box := box_id(drop.order.id, product)]):
                taken[product] = count
                departing[box] -= count
                packed[box] -= count
        aboard += [drop.part(known, taken)] if taken else []
        if rest := without(drop.items, taken):
            taken_off = any(packed[box_id(drop.order.id, product)] for product in rest)
            left.append((drop.part(known, rest), "balance" if taken_off else "no_room_in_vehicle"))
    return aboard, left


def _stops(drops: Sequence[Drop], numbers: dict[Visit, int]) -> list[Stop]:
    stops: dict[int, Stop] = {}
    for drop in drops:
        number = numbers[drop.visit]
        stop = stops.setdefault(number, Stop(number, drop.order.customer, {}, drop.opens, drop.closes))
        stop.drops[drop.order.id] = added([stop.drops.get(drop.order.id, {}), drop.items])
    return [stops[number] for number in sorted(stops)]


def _note_moves(stops: list[Stop], plan: balance.Plan) -> None:
    legs = {leg.after_stop: leg for leg in plan.legs}
    for stop in stops:
        leg = legs.get(stop.number)
        stop.moves, stop.legal = (lifted_on(leg), leg.legal) if leg else ((), bool(legs))
