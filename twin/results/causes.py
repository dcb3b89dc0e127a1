"""Why an order waits or is late, in a planner's words, and what to do about it."""

from __future__ import annotations

from typing import NamedTuple


class Cause(NamedTuple):
    name: str
    remedy: str = ""


CAUSES = {
    "no_wave_in_time": Cause("no wave before it was due", "Add a wave, or agree a later date."),
    "slow_trip": Cause("the trip ran late"),
    "not_fetched": Cause("stock still at a base", "Fetch it sooner, or raise the depot's level."),
    "in_transit": Cause("cargo still on its way", "Plan again once it has arrived."),
    "stock_ran_out": Cause("stock ran out", "Count the depot's stock, or raise its level."),
    "rolled": Cause("no room on the flight"),
    "offloaded": Cause("ULD offloaded"),
    "late_cargo": Cause("cargo reached the forwarder late"),
    "customs": Cause("held in customs"),
    "restowing": Cause("re-stowing at stops"),
    "out_of_hours": Cause("driver out of hours"),
    "unfinished": Cause("work left undone"),
    "dock_queue": Cause("a queue at the docks"),
    "customer_closed": Cause("customer closed", "Check its windows and opening days, or move a shift."),
    "not_yet": Cause("not due to go yet", "It is placed, or wanted, after the last wave or shift of this day."),
    "no_vehicle": Cause("no vehicle free", "Add a vehicle that may serve it, or a wave in its shift."),
    "need_not_offered": Cause("no vehicle offers what it needs", "Add the need to a vehicle's offers."),
    "vehicles_too_heavy": Cause("every vehicle is too heavy for it", "Add a lighter one, or check max_vehicle_kg."),
    "fits_no_vehicle": Cause("no vehicle fits it", "Check its sizes and weight, or add a larger vehicle."),
    "no_vehicle_at_depot": Cause("no vehicle for it at its depot", "Base one there, or move the goods."),
    "wrong_vehicle": Cause("its vehicle may not take it", "Give it to one at its depot that offers what it needs."),
    "after_due": Cause("served after it is due", "Add a vehicle, start earlier, or tell the customer."),
    "illegal_leg": Cause("outside the axle limits after this stop", "Move an order to another vehicle."),
    "not_in_plan": Cause("not in the given plan", "Add a row for it to the plan's stops."),
    "no_way": Cause("no way there and back", "Check its position, and the roads open to the vehicles."),
    "too_far": Cause("too long for the shift", "Lengthen a shift, start it earlier, or use a nearer depot."),
    "drivers_hours": Cause("beyond the drivers' hours", "Use a nearer depot, or a driver who has rested."),
    "out_of_range": Cause("beyond the vehicle's range", "Use a nearer depot, or a vehicle with more range."),
    "no_window": Cause("no window that can be met", "Start the wave and the shift earlier, or agree a later window."),
    "trip_too_long": Cause("longer than max_trip_time", "Raise last_mile.max_trip_time, or move a stop."),
    "too_many_stops": Cause("more than max_stops", "Raise last_mile.max_stops, or move a stop."),
    "no_room_on_routes": Cause("no room on any route", "Add a vehicle, allow more trips, or lengthen the shifts."),
    "no_room_in_vehicle": Cause("did not fit in the vehicle", "Add a vehicle or a trip, or check what may be stacked."),
    "over_payload": Cause("too heavy for the vehicle's payload", "Move an order to another vehicle, or add a trip."),
    "balance": Cause("taken off for balance", "Add a vehicle or a trip: the axles could not carry it legally."),
}


def cause_name(cause: str) -> str:
    return CAUSES[cause].name if cause in CAUSES else cause.replace("_", " ")


def remedy_for(cause: str) -> str:
    return CAUSES[cause].remedy if cause in CAUSES else ""
