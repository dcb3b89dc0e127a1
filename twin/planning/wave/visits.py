"""From drops to visits: orders at one door go together, and one that no vehicle takes whole is shared out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from twin.domain.demand import Items, added, in_parts, without
from twin.domain.places import Place
from twin.domain.vehicle import Vehicle
from twin.planning.deciding import Decide
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.wave.drops import Drop, awaited_by
from twin.planning.wave.stowing import stow
from twin.planning.wave.tours import Tour, Visit

SURE_FILL = 0.7
"""Orders at one door are made one visit while they fill no more of a hold than this. Beyond it, routes decide."""
FLOOR_PER_FILL = 1.2
"""A floor can be filled more fully than a hold."""
_SLACK = 1e-6


def holds(known: Known, hold: Vehicle, drops: Iterable[Drop], fill: float = 1.0) -> bool:
    """By weight, volume and floor. Deliveries and pickups need not be aboard together."""
    drops, floor_m2 = list(drops), min(1, FLOOR_PER_FILL * fill) * hold.length_cm * hold.width_cm / 1e4
    for pickup in (False, True):
        its = [drop for drop in drops if drop.order.pickup == pickup]
        if (
            sum(drop.kg for drop in its) > (hold.payload_kg or float("inf")) + _SLACK
            or sum(drop.m3 for drop in its) > fill * hold.volume_m3 + _SLACK
            or known.floor_m2(added(drop.items for drop in its)) > floor_m2 + _SLACK
        ):
            return False
    return True


def visits_of(known: Known, kinds: Sequence[Duty], drops: Iterable[Drop], by_urgency: bool = False) -> list[Visit]:
    """`kinds` has a duty for each kind of vehicle. `by_urgency` keeps what is pressing apart from what could wait."""
    doors: dict[Place, list[Visit]] = defaultdict(list)
    for drop in sorted(drops, key=lambda drop: drop.order.pickup):
        visit, there = Visit.of(known, [drop]), doors[drop.order.customer]
        awaited = awaited_by(known, drop.order)
        for at, earlier in enumerate(there):
            is_with = not awaited or any(each.order.id == awaited for each in earlier.drops)
            if by_urgency and not awaited:
                is_with = earlier.drops[0].pressing == drop.pressing
            if is_with and (both := earlier.joined(visit)) and _is_carried(known, kinds, both, visit):
                there[at] = both
                break
        else:
            there += [] if awaited else [visit]
    return [visit for there in doors.values() for visit in there]


def shared_out(
    known: Known, duties: Sequence[Duty], kinds: Sequence[Duty], drop: Drop, decide: Decide
) -> Iterator[Drop]:
    """The drop itself or, if it is too large for any vehicle, a full load for each in turn from the largest."""
    if any(drop.goes_with(known, duty.vehicle) and holds(known, duty.vehicle.type.hold, [drop]) for duty in kinds):
        yield drop
        return
    able = [duty for duty in duties if drop.goes_with(known, duty.vehicle)]
    rest, loads = replace(drop, divisible=True), dict[int, Items]()
    for duty in sorted((each for each in able for _ in range(each.vehicle.trips)), key=_size, reverse=True):
        if holds(known, hold := duty.vehicle.type.hold, [rest], SURE_FILL):
            break
        if id(hold) not in loads or without(loads[id(hold)], rest.items):
            loads[id(hold)] = _full_load(known, duty, rest, decide)
        if not (items := without(rest.items, loads[id(hold)])):
            break
        if loads[id(hold)]:
            yield rest.part(known, loads[id(hold)])
            rest = replace(rest.part(known, items), worth=rest.worth)
    yield rest


def _full_load(known: Known, duty: Duty, drop: Drop, decide: Decide) -> Items:
    kind, products = duty.vehicle.type, known.world.products
    fill = known.last_mile.planning_fill or (SURE_FILL if drop.order.pickup else 1.0)
    part = drop.part(known, next(in_parts(drop.items, products, kind.payload_kg, fill * kind.hold.volume_m3)))
    if drop.order.pickup:
        return part.items
    return stow(known, duty, 1, Tour((Visit.of(known, [part]),)), decide)[0].loaded


def _is_carried(known: Known, kinds: Sequence[Duty], both: Visit, last: Visit) -> bool:
    is_return = any(drop.order.with_order for drop in last.drops)
    fill = 1.0 if is_return else min(SURE_FILL, known.last_mile.planning_fill or 1.0)
    return any(
        all(drop.goes_with(known, duty.vehicle) for drop in both.drops)
        and holds(known, duty.vehicle.type.hold, both.drops, fill)
        for duty in kinds
    )


def _size(duty: Duty) -> tuple[float, float]:
    return duty.vehicle.type.hold.volume_m3, duty.vehicle.type.payload_kg
