"""Why a drop stays behind: the first thing that would stop it even if it were the only one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from twin.domain.vehicle import Vehicle
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.wave.drops import Drop
from twin.planning.wave.timing import time_day
from twin.planning.wave.tours import Day, Left, Tour, Visit

_NEAREST_MISS_FIRST = ("no_window", "trip_too_long", "out_of_range", "drivers_hours", "too_far", "no_way")


def true_cause(known: Known, kinds: Sequence[Duty], left: Left) -> str:
    """`kinds` has a duty for each kind of idle vehicle."""
    drop = left.drop
    if cause := _unfit(known, drop):
        return cause
    able = [duty for duty in kinds if drop.goes_with(known, duty.vehicle)]
    if not able:
        return "no_vehicle"
    alone = Tour((Visit.of(known, [drop]),))
    faults = [[fault.cause for fault in time_day(known, Day(duty, (alone,)))[0].faults] for duty in able]
    if not all(faults):
        return left.cause
    return min((max(causes, key=_NEAREST_MISS_FIRST.index) for causes in faults), key=_NEAREST_MISS_FIRST.index)


def want_of_room(hold: Vehicle, visits: Sequence[Visit], with_pickups: bool = False) -> str:
    """Why not all of it could be stowed: the payload, if that is exceeded and by more than the space."""
    drops = [drop for visit in visits for drop in visit.drops if not drop.order.pickup]
    changes_kg = [-visit.unloaded_kg for visit in visits] if with_pickups else []
    heaviest_kg = max(accumulate(changes_kg, initial=sum(drop.kg for drop in drops)))
    fill = max(1.0, sum(drop.m3 for drop in drops) / hold.volume_m3)
    return "over_payload" if hold.payload_kg and heaviest_kg > fill * hold.payload_kg else "no_room_in_vehicle"


def _unfit(known: Known, drop: Drop) -> str:
    """What rules out the whole fleet, idle or not."""
    order, fleet = drop.order, known.delivery_vehicles
    tests = {
        "no_vehicle": lambda each: True,
        "need_not_offered": lambda each: set(order.needs) <= set(each.offers),
        "vehicles_too_heavy": lambda each: each.type._heaviest_kg <= (order.max_vehicle_kg or float("inf")),
        "fits_no_vehicle": lambda each: all(known.fits(product, each) for product in drop.items),
        "no_vehicle_at_depot": lambda each: each.home in drop.depots,
        "wrong_vehicle": lambda each: drop.pin in ("", each.name),
    }
    for cause, passes in tests.items():
        if not (fleet := list(filter(passes, fleet))):
            return cause
    return ""
