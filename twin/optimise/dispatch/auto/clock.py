"""The clock and the cost of one vehicle's day, by the same rules as the checker's."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.dice import mixed
from twin.optimise.dispatch.auto.tables import NO_WAY, ROUNDING, Array, Fleet, Record
from twin.optimise.jit import lean_kernel

_SLACK = 1e-7


@lean_kernel
def service_start(windows: Array, node: Record, arrival_s: float) -> tuple[float, float]:
    """The soonest start, infinite after the last window; and the end of its window."""
    if node.first_window == node.last_window:
        return arrival_s, math.inf
    begin_s = close_s = math.inf
    for row in range(node.first_window, node.last_window):
        if arrival_s <= windows[row, 1] + ROUNDING:
            its_s = max(arrival_s, windows[row, 0])
            if its_s < begin_s or (its_s == begin_s and windows[row, 1] > close_s):
                begin_s, close_s = its_s, windows[row, 1]
    return begin_s, close_s


@lean_kernel
def caution(node: Record, begin_s: float, close_s: float) -> float:
    return node.caution_cost * (1 - (close_s - begin_s) / node.caution_s) if close_s - begin_s < node.caution_s else 0.0


@lean_kernel
def retime(fleet: Fleet, slots: Array, state: Record, number: int) -> float:
    """Bring a vehicle's figures up to date. Its cost is infinite if it breaks a rule."""
    unit = fleet.units[number]
    kind = fleet.kinds[unit.kind]
    cost = km = driving_s = paid_s = 0.0
    trips, idle_from_s, ready_s, driven_s = 0, kind.start_s, kind.start_s, kind.driven_s
    for at in range(unit.first_trip, unit.last_trip):
        trip, depot = fleet.trips[at], state.stops + at
        fleet.nodes[depot].leave_s = ready_s
        if not _add_up(fleet, state, at):
            cost = math.inf
        if trip.stops:
            cost += _schedule(fleet, state, at, ready_s, idle_from_s, driven_s)
            cost += slots[trip.load].figure if trip.load >= 0 else 0.0
            km, driving_s, paid_s = km + trip.km, driving_s + trip.driving_s, paid_s + trip.back_s - trip.start_s
            trips, idle_from_s, ready_s, driven_s = (
                trips + 1,
                trip.back_s,
                trip.back_s + kind.reload_s,
                trip.since_break_s,
            )
    if trips > kind.trips or km > kind.range_km + ROUNDING or driving_s > kind.max_driving_s + ROUNDING:
        cost = math.inf
    kind.spare_unit = max(kind.spare_unit, number + 1 if trips else 0)
    state.used_trips += trips - unit.trips
    unit.trips, unit.km, unit.driving_s, unit.paid_s = trips, km, driving_s, paid_s
    unit.cost = cost + kind.per_s2 * paid_s**2 if cost < math.inf else cost
    state.work += 40
    _latest_arrivals(fleet, state, unit, kind)
    return float(unit.cost)


@lean_kernel
def _add_up(fleet: Fleet, state: Record, at: int) -> bool:
    """A trip's legs and cargo. False if it is over a limit on these."""
    nodes, trip, depot = fleet.nodes, fleet.trips[at], state.stops + at
    kind, hold = fleet.kinds[trip.kind], fleet.holds[trip.hold]
    km = driving_s = service_s = kg = m3 = topless_m2 = grounded_m2 = room = 0.0
    stops = pieces = pickups = 0
    here, passable = nodes[depot], True
    while True:
        there = nodes[here.next]
        leg_key = there.row * len(fleet.km) + kind.roads
        if leg_key != here.leg_key:
            here.leg_km, here.leg_key = fleet.km[kind.roads, here.row, there.row], leg_key
            here.leg_s = fleet.seconds[kind.roads, here.row, there.row]
        km, driving_s = km + here.leg_km, driving_s + here.leg_s
        passable &= max(here.leg_km, here.leg_s) < NO_WAY
        if here.next == depot:
            break
        kg, m3, room = kg + there.kg, m3 + there.m3, room + fleet.room[trip.hold, here.next]
        topless_m2, grounded_m2 = topless_m2 + there.topless_m2, grounded_m2 + there.grounded_m2
        stops, pieces, pickups = stops + 1, pieces + there.pieces, pickups + there.collects
        service_s, here = service_s + there.service_s, there
    trip.stops, trip.pieces, trip.pickups, trip.room = stops, pieces, pickups, room
    trip.kg, trip.m3, trip.topless_m2, trip.grounded_m2 = kg, m3, topless_m2, grounded_m2
    trip.km, trip.driving_s, trip.busy_s = km, driving_s, driving_s + service_s
    state.work += 15 + 9 * stops
    if not passable or stops > kind.max_stops or kg > hold.kg or m3 > hold.m3:
        return False
    return max(topless_m2, grounded_m2) <= hold.usable_m2 and (not pickups or _pickups_fit(nodes, trip, hold, depot))


@lean_kernel
def _pickups_fit(nodes: Array, trip: Record, hold: Record, depot: int) -> bool:
    kg, m3, topless_m2, grounded_m2 = trip.kg, trip.m3, trip.topless_m2, trip.grounded_m2
    at = nodes[depot].next
    while at != depot:
        node = nodes[at]
        kg, m3 = kg + node.pickup[0] - node.kg, m3 + node.pickup[1] - node.m3
        topless_m2 += node.pickup[2] - node.topless_m2
        grounded_m2 += node.pickup[3] - node.grounded_m2
        if kg > hold.kg or m3 > hold.m3 or max(topless_m2, grounded_m2) > hold.floor_m2 + _SLACK:
            return False
        at = node.next
    return True


@lean_kernel
def _schedule(fleet: Fleet, state: Record, at: int, ready_s: float, idle_from_s: float, driven_s: float) -> float:
    """The trip's cost with the best of a few departures, none of which brings it back later than the soonest."""
    trip = fleet.trips[at]
    kind = fleet.kinds[trip.kind]
    least = math.inf
    best_s = back_s = soonest_back_s = since_break_s = waited_s = safe_s = slack_s = last_s = 0.0
    for option in range(5):
        delay_s = min(waited_s, safe_s if option == 1 else slack_s if option == 2 else math.inf)
        if option == 4 and driven_s:
            delay_s = (
                max(0.0, idle_from_s + kind.break_s - ready_s) if kind.break_s < math.inf else 0.0
            )  # rest at the depot, unpaid
        if option and (delay_s == last_s or not delay_s):
            continue
        last_s, start_s = delay_s, ready_s + delay_s
        since_s = 0.0 if start_s - idle_from_s >= kind.break_s - ROUNDING else min(driven_s, kind.break_after_s)
        if option == 1 and kind.break_after_s == math.inf:
            trip.start_s = start_s  # a delay within the safe slack only takes the place of waiting
        else:
            _drive(fleet, state, at, start_s, since_s, option == 0)
        if option == 0:
            if trip.late:
                return math.inf
            soonest_back_s, waited_s, safe_s, slack_s = trip.back_s, trip.waited_s, trip.safe_s, trip.slack_s
        paid_s = trip.back_s - start_s
        cost = kind.per_s * paid_s + trip.caution_cost
        in_time = not trip.late and trip.back_s <= soonest_back_s + ROUNDING and paid_s <= kind.max_trip_s + ROUNDING
        if in_time and cost <= least:
            least, best_s, back_s, since_break_s = cost, start_s, trip.back_s, trip.since_break_s
        if not (kind.per_s or kind.per_s2 or state.timed > 1) and least < math.inf:
            break
    trip.start_s, trip.back_s, trip.since_break_s = best_s, back_s, since_break_s
    return float(least + kind.fixed_cost + kind.per_km * trip.km)


@lean_kernel
def _drive(fleet: Fleet, state: Record, at: int, start_s: float, since_s: float, soonest: bool) -> None:
    nodes, trip, depot = fleet.nodes, fleet.trips[at], state.stops + at
    kind = fleet.kinds[trip.kind]
    lift_s = state.lift_s if trip.load >= 0 else 0.0
    allowance_s = fleet.holds[trip.hold].lift_allowance_s if trip.load < 0 and trip.pieces > state.most_checked else 0.0
    clock_s, waited_s, safe_s, slack_s, caution_cost = start_s, 0.0, math.inf, math.inf, 0.0
    here = nodes[depot]
    while clock_s < math.inf:
        since_s, rest_s = since_s + here.leg_s, 0.0
        if since_s - ROUNDING > kind.break_after_s:
            due = math.ceil((since_s - ROUNDING) / kind.break_after_s) - 1
            since_s, rest_s = since_s - due * kind.break_after_s, due * kind.break_s
        clock_s += here.leg_s + rest_s
        if soonest:
            here.rest_s = rest_s
        if here.next == depot:
            break
        here = nodes[here.next]
        if here.first_window < here.last_window:
            begin_s, close_s = service_start(fleet.windows, here, clock_s)
            if begin_s - clock_s >= kind.break_s - ROUNDING:
                since_s = 0.0
            waited_s, clock_s = waited_s + begin_s - clock_s, begin_s
            slack_s = min(slack_s, waited_s + max(0.0, close_s - begin_s))
            safe_s = min(safe_s, waited_s + max(0.0, close_s - here.caution_s - begin_s))
            caution_cost += caution(here, begin_s, close_s)
        clock_s += here.service_s + lift_s * here.lifts + allowance_s
        if soonest:
            here.leave_s = clock_s
    trip.start_s, trip.back_s, trip.since_break_s, trip.caution_cost = start_s, clock_s, since_s, caution_cost
    trip.waited_s, trip.safe_s, trip.slack_s = waited_s, safe_s, slack_s
    trip.late = clock_s == math.inf or clock_s > kind.end_s + ROUNDING
    state.work += 15 + (9 if len(fleet.windows) else 4) * trip.stops


@lean_kernel
def _latest_arrivals(fleet: Fleet, state: Record, unit: Record, kind: Record) -> None:
    """For each node, the last arrival that keeps the rest of the day on time."""
    if not state.timed:
        return
    nodes, windows, latest_s = fleet.nodes, fleet.windows, kind.end_s
    for at in range(unit.last_trip - 1, unit.first_trip - 1, -1):
        depot = state.stops + at
        nodes[depot].latest_s, before = latest_s, nodes[depot].prev
        while before != depot:
            node = nodes[before]
            latest_s -= node.leg_s + node.rest_s + node.service_s
            if node.first_window < node.last_window:
                begin_s, latest_s = latest_s, -math.inf
                for row in range(node.first_window, node.last_window):
                    if windows[row, 0] <= begin_s + ROUNDING:
                        latest_s = max(latest_s, min(begin_s, windows[row, 1]))
            node.latest_s, before = latest_s, node.prev
        if fleet.trips[at].stops:
            latest_s -= nodes[depot].leg_s + nodes[depot].rest_s + kind.reload_s
        state.work += 4 * fleet.trips[at].stops


@lean_kernel
def key_of(nodes: Array, hold: int, depot: int) -> int:
    """A hash of the hold and of the order of the stops that get boxes. It is never 0."""
    key, at = hold + 1, nodes[depot].next
    while at != depot:
        if nodes[at].pieces:
            key = mixed(key, at)
        at = nodes[at].next
    return key | 1
