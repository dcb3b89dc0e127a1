"""From a state's tables: where vehicles stand, and those under way with their stops or their cargo."""

from __future__ import annotations

from typing import Any

from twin.domain.calendar import DAY
from twin.domain.catalogue import VEHICLES
from twin.domain.demand import Items, Order, added, pieces_in, without
from twin.domain.errors import suggest
from twin.domain.hours import ALWAYS
from twin.domain.places import HUB, Place
from twin.live.state.cargo import product_in
from twin.live.state.rows import Draft, Row
from twin.planning.call import heading
from twin.planning.duties import Duty, duty_of, standing
from twin.planning.ledger import CUSTOMER, Holder, store
from twin.planning.stock import set_aside
from twin.planning.stops import windows_of, within_shift
from twin.planning.world import AT_DOCKS, Haul, Standing, Stop, Trip
from twin.results.records import LAST_MILE, LINEHAUL
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.inputs.matrices import linked_to_hub
from twin.scenario.schema.road import Fleet
from twin.simulation.operation import Operation

AT_A_STOP = ("waiting", "serving")


def read_vehicle(sim: Operation, row: Row) -> None:
    """A row with a `type` may be of a vehicle that this fleet lacks."""
    if row["type"] and row["vehicle"] not in sim.inputs.vehicles:
        return
    vehicle = _vehicle(sim, row)
    place = row.one_of(
        "place", sim.sites if vehicle.stage == LINEHAUL else [vehicle.home], "place for it called", vehicle.home
    )
    driven_s, unbroken_s = row["driven_s"], row["driven_since_break_s"]
    row.require((unbroken_s or 0) <= driven_s, "driven_since_break_s", "this is more than driven_s. Check both.")
    shift_start = row["shift_start"] or (duty_of(sim, vehicle).shift_start if driven_s or row["km"] else 0)
    free_since = row.past("free_since", sim.now) or (0 if row["shift_start"] or not driven_s else sim.now)
    unbroken_s = driven_s if unbroken_s is None else unbroken_s
    duty_start = row.past("duty_start", sim.now) or (min(shift_start, sim.now) if driven_s else 0)
    sim.world.vehicles[vehicle.name] = Standing(
        place, free_since, shift_start, driven_s, unbroken_s, duty_start, row["km"]
    )


def admit_guest(sim: Operation, row: Row) -> None:
    """A vehicle under way that the fleet lacks finishes its trip, and is not used again."""
    if row["type"] and row["vehicle"] not in sim.inputs.vehicles:
        types, stage = VEHICLES | sim.config.vehicles, LINEHAUL if row["task"] else LAST_MILE
        row.require(stage in sim.config.stages, "vehicle", f"the scenario has no {stage}. Add it, or remove the row.")
        name, usual = row.one_of("type", types, "vehicle type"), Fleet(vehicle=row["type"])
        guest = FleetVehicle(row["vehicle"], stage, "", name, types[name], usual.shift_start, usual.shift_end, HUB)
        sim.world.guests[guest.name] = guest


def read_trip(draft: Draft, sim: Operation, row: Row) -> None:
    vehicle, phase = _vehicle(sim, row), row["status"]
    since, left = row.past("since", sim.now), row.past("left", sim.now)
    since = since or (left if phase == "driving" and not (row["place"] or row["lat"]) else None) or sim.now
    left = left or (since if phase not in (*AT_DOCKS, "ready", "planned") else None)
    row.require((left or 0) <= since, "left", "this is after since. Check both times.")
    duty, planned = duty_of(sim, vehicle), row["planned"] or left or since
    trip_id = row["trip"] or f"{sim.calendar.local(planned):%y%m%d-%H%M}-{vehicle.name}"
    is_free = phase == "planned" or (vehicle.name, "") not in draft.journeys
    row.require(is_free, "vehicle", f"{vehicle.name} is in an earlier row. Give its later trips the status planned.")
    row.require(phase != "planned" or row["trip"], "trip", "this is empty. A planned trip needs an id.")
    is_new = trip_id not in sim.world.trips and trip_id not in sim.world.hauls
    row.require(is_new, "trip", f'"{trip_id}" is in an earlier row. Give each trip its own id.')
    fields: dict[str, Any] = {name: row[name] for name in ("km", "fuel_l", "energy_kwh", "turn", "delay_s", "setback")}
    fields |= {"id": trip_id, "vehicle": vehicle.name, "phase": phase, "since": since, "planned": planned, "left": left}
    fields |= {"not_before": row["not_before"] or 0, "shift_end": row["shift_end"] or _shift_end(sim, duty, planned)}
    driver = standing(sim, vehicle.name)
    driver.shift_start, driver.duty_start = driver.shift_start or duty.shift_start, driver.duty_start or left or 0
    driver.km = max(driver.km, row["km"])
    if vehicle.stage == LINEHAUL:
        journey: Haul | Trip = sim.world.hauls.setdefault(trip_id, _haul(sim, row, fields))
    else:
        fields |= {name: row[name] for name in ("stop_count", "restow_s", "handled", "illegal_legs")}
        fields |= {name: row[name] or 0 for name in ("seen_gaps", "seen_s", "usual_s", "last_scan")}
        fields["turn"] = fields["turn"] or (row.index + 1) * (phase == "planned")
        at = _place(sim, row, vehicle.home)
        journey = sim.world.trips[trip_id] = Trip(**fields, at=at, stops=[], stowage={}, loaded={})
    draft.journeys |= {(vehicle.name, name): journey for name in (trip_id, trip_id * (phase == "planned"))}


def journey_in(draft: Draft, row: Row, what: str = "vehicle") -> Haul | Trip:
    """The one that a row names by its vehicle and, if that has several, by its trip."""
    if journey := draft.journeys.get((row["vehicle"], row["trip"] or "")):
        return journey
    vehicle = row.one_of("vehicle", {vehicle for vehicle, _ in draft.journeys}, f"{what} in trips called")
    raise row.fault("trip", f'{vehicle} has no trip "{row["trip"] or ""}" in trips. Name one that it has.')


def trip_in(draft: Draft, row: Row) -> Trip:
    if not isinstance(trip := journey_in(draft, row, "delivery vehicle"), Trip):
        raise row.fault("vehicle", f'there is no delivery vehicle in trips called "{trip.vehicle}". Check the name.')
    return trip


def read_stop(draft: Draft, sim: Operation, row: Row) -> None:
    trip = trip_in(draft, row)
    state = sim.world.orders[row.one_of("order", sim.world.orders, "open order")]
    order = state.order
    row.require(row["product"] or not row["count"] or len(order.items) == 1, "count", "of which product? Name it.")
    items: Items = dict(state.waiting)
    if row["product"] or row["count"]:
        product = product_in(draft, row, order.id, order.items) if row["product"] else next(iter(order.items))
        items = {product: row["count"] or state.waiting.get(product, 1)}
    elsewhere = f'order "{order.id}" has not that much that is neither delivered nor in an earlier row. Check both.'
    row.require(items and not without(items, state.waiting), "order", elsewhere)
    stop = None if row["returning"] else _stop_for(sim, trip, order, row)
    drops = trip.returning if not stop else stop.pickups if order.pickup else stop.drops
    drops[order.id], state.waiting = added([drops.get(order.id, {}), items]), without(state.waiting, items)
    sim.world.ledger.move(items, None, CUSTOMER if stop and order.pickup else Holder("trip", trip.id))
    state.collected += pieces_in(items) * (order.pickup and not stop)


def read_cargo(draft: Draft, sim: Operation, row: Row) -> None:
    """For a delivery vehicle, it is what the trip set out with."""
    journey = journey_in(draft, row)
    product, count = row.one_of("product", sim.world.products, "product"), row["count"]
    if isinstance(journey, Trip):
        journey.loaded[product] = count
        return
    if journey.task == "fetch":
        free = without(sim.world.ledger.at(store(journey.base)), set_aside(sim, journey.base)).get(product, 0)
        row.require(count <= free, "count", f"{journey.base} has only {free} to fetch. Check the stock, or the task.")
    elif journey.task == "bring":
        sim.world.ledger.move({product: count}, None, Holder("haul", journey.id))
    journey.items[product] = count


def complete(draft: Draft, sim: Operation, journey: Haul | Trip, row: Row) -> None:
    follows = journey.phase != "planned" or (journey.vehicle, "") in draft.journeys
    row.require(follows, "status", "a planned trip follows one that is under way. Write queued for the first.")
    if isinstance(journey, Trip):
        _complete_trip(sim, journey, row)
    _check_weight(sim, journey, row)


def _complete_trip(sim: Operation, trip: Trip, row: Row) -> None:
    """Check a delivery trip against its stops, and fill in what follows from them."""
    trip.stops.sort(key=lambda stop: stop.number)
    trip.loaded, trip.stop_count = (
        trip.loaded if row["stowed"] else trip.loaded or trip.aboard,
        trip.stop_count or len(trip.stops),
    )
    for stop in trip.stops:
        set_windows(sim, trip, stop, row["stowed"])
    if trip.phase in AT_A_STOP:
        row.require(trip.stops, "status", f"it is {trip.phase}, but has no stop. Add its stops, or mend the status.")
        there = trip.stops[0].place
        agrees = not row["place"] or trip.at.name == there.name
        row.require(agrees, "place", f'its next stop is "{there.name}". Mend the place, or the order of the stops.')
        trip.at = there
    if trip.phase in (*AT_DOCKS, "ready"):
        home = sim.inputs.vehicles[trip.vehicle].home
        where = "the hub" if home == HUB else home
        row.require(
            trip.at.name == home, "place", f"a vehicle that is {trip.phase} is at {where}. Mend one of the two."
        )
        back = trip.left is not None and trip.phase != "ready"
        row.require(not (back and trip.stops), "left", "it is back at the docks, but has stops. Mark them returning.")


def _check_weight(sim: Operation, journey: Haul | Trip, row: Row) -> None:
    kind = sim.inputs.vehicles[journey.vehicle].type
    items = journey.aboard if isinstance(journey, Trip) else journey.items
    kg, m3, hold = sim.kg(items), sim.m3(items), kind.hold
    row.require(
        kg <= kind.payload_kg + 0.5 and m3 <= hold.volume_m3 + 1e-3,
        None,
        f"its {pieces_in(items)} pieces come to {kg:,.0f} kg and {m3:.1f} m3, and it takes {kind.payload_kg:,.0f} kg "
        f"and {hold.volume_m3:.1f} m3. Check its rows in stops or cargo.",
    )


def set_windows(sim: Operation, trip: Trip, stop: Stop, is_saved: bool = False) -> None:
    """A real vehicle on its way to a customer who has no window that day knows better than the table."""
    orders = [sim.world.orders[order].order for order in stop.orders]
    stop.windows = within_shift(windows_of(sim, orders, trip.planned), trip.shift_end) or (() if is_saved else ALWAYS)


def _vehicle(sim: Operation, row: Row) -> FleetVehicle:
    if (name := row["vehicle"]) not in sim.inputs.vehicles:
        remedy = f"{suggest(name, sim.inputs.vehicles)} For a vehicle from outside the fleet, give its type."
        raise row.fault("vehicle", f'there is no vehicle "{name}". {remedy}')
    return sim.inputs.vehicles[name]


def _shift_end(sim: Operation, duty: Duty, planned: int) -> int:
    """A trip in overtime belongs to the shift that has ended, not to the next."""
    earlier = sim.calendar.at(sim.calendar.day_of(duty.end), duty.vehicle.shift_end - DAY)
    return earlier if planned < earlier else duty.end


def _place(sim: Operation, row: Row, default: str = HUB) -> Place:
    name, lat, lon = row["place"], row["lat"], row["lon"]
    row.require((lat is None) == (lon is None), "lon" if lon is None else "lat", "this is empty. Give lat and lon.")
    name = HUB if name and name.lower() == HUB else name
    if name in sim.sites or not (name or lat is not None):
        return sim.place(name or default)
    if lat is not None:
        return Place(name or f"{row['vehicle']} on the road", lat, lon)
    known = {each: Place(each, None, None) for each in linked_to_hub(sim.inputs.matrices)}
    known |= {order.customer.name: order.customer for order in sim.inputs.orders}
    known |= {state.order.customer.name: state.order.customer for state in sim.world.orders.values()}
    row.require(name in known, "place", f'"{name}" has no position. Give lat and lon.')
    return known[name]


def _haul(sim: Operation, row: Row, fields: dict[str, Any]) -> Haul:
    phase, task = fields["phase"], row["task"]
    row.require(task, "task", "a linehaul trip needs a task. Write fetch, bring or home.")
    row.require(
        phase not in (*AT_A_STOP, "restowing", "planned"), "status", f"only delivery vehicles are {phase}. Mend it."
    )
    base = row.one_of("base", sim.config.base_names, "base", None if task == "fetch" else "")
    start = base if task == "bring" and base else standing(sim, row["vehicle"]).at
    haul = Haul(
        **fields,
        at=_place(sim, row, start),
        task=task,
        base=base,
        to=row.one_of("to", sim.config.depot_names, "depot", HUB),
    )
    if phase in AT_DOCKS:
        there = heading(sim, haul)
        row.require(task != "home", "status", "a vehicle on its way home is not at the docks. Mend the task.")
        agrees = not row["place"] or haul.at.name == there
        row.require(agrees, "place", f"with the task {task}, it is {phase} at {there}. Mend the task or the place.")
        haul.at = sim.place(there)
    return haul


def _stop_for(sim: Operation, trip: Trip, order: Order, row: Row) -> Stop:
    """Rows that follow each other without a number are one stop, if they are for one customer."""
    number, last = row["stop"], trip.stops[-1] if trip.stops else None
    if number is None:
        number = last.number + (last.place != order.customer) if last else 1
    stop = next((stop for stop in trip.stops if stop.number == number), None)
    if stop is None:
        trip.stops.append(stop := Stop(number, order.customer, {}, legal=row["legal"], passed=row["passed"] or 0))
    same = stop.place == order.customer
    row.require(same, "stop", f'stop {number} is at "{stop.place.name}" in an earlier row. Give this another number.')
    return stop
