"""How a visit ends: the pieces are handed over, picked up or stay where they are, and the load is put in order."""

from __future__ import annotations

import math

from twin.domain.calendar import DAY, MINUTE
from twin.domain.cargo import Piece, Placement
from twin.domain.demand import Items, added, empties_id, pieces_in
from twin.domain.diagram import Mass
from twin.planning.duties import clock_of
from twin.planning.kerb import plan_again
from twin.planning.ledger import COLLECTED, CUSTOMER, DELIVERED, RETURNED, Holder, store
from twin.planning.stops import boxes_of, lifted_at, lifting_s, piece_weights
from twin.planning.world import LastVisit, OpenOrder, Stop, Trip
from twin.results.loads import Step, restow
from twin.results.records import LAST_MILE
from twin.simulation import fleet
from twin.simulation.decisions import decider
from twin.simulation.lateness import charge_lateness, mark_late, wait
from twin.simulation.operation import Operation
from twin.simulation.records import record_order

LONG_RESTOW_S = 15 * MINUTE


def hand_over(sim: Operation, trip: Trip) -> None:
    """An order counts as arrived from the start of the visit, or from the end of its approach."""
    stop, aboard = trip.stops[0], Holder("trip", trip.id)
    arrived = clock_of(sim, trip).counted_arrival(trip.since, sim.now)
    for order, items in sorted(stop.orders.items()):
        state = sim.world.orders[order]
        state.last_visit, state.visits = LastVisit(trip.vehicle, trip.id, stop.number, arrived), state.visits + 1
        event = "picked_up" if state.order.pickup else "delivered"
        fleet.report(sim, trip, event, order=order, pieces=pieces_in(items), kg=sim.kg(items))
        if arrived > state.order.due:
            charge_lateness(sim, state, arrived)
        if state.order.pickup:
            sim.move(items, CUSTOMER, aboard)
            state.collected += pieces_in(items)
            trip.returning[order] = added([trip.returning.get(order, {}), items])
        else:
            sim.move(items, aboard, DELIVERED)
            _count_delivered(sim, state, items)
    gone, lifted = boxes_of(trip.stops.pop(0).drops), lifted_at(stop)
    removed = tuple(Piece(box=box, piece=piece) for box, piece in trip.stowage if box in gone)
    for piece in removed:
        del trip.stowage[piece.box, piece.piece]
    boarded = tuple(placed for placed in stop.moves if placed not in lifted) if stop.pickups else ()
    step = Step(
        stop=stop.number, place=stop.place.name, removed=removed, lifted=lifted, added=boarded, legal=stop.legal
    )
    _restow(sim, trip, step)


def keep_aboard(sim: Operation, trip: Trip, cause: str, attempted: bool) -> None:
    """The stop's pieces go back to the depot, so the rest of the trip's moves are planned again."""
    stop, event = trip.stops.pop(0), "delivery_failed" if attempted else "window_missed"
    for order, items in sorted(stop.orders.items()):
        fleet.report(sim, trip, event, order=order, pieces=pieces_in(items))
        state = sim.world.orders[order]
        state.last_visit = LastVisit(
            trip.vehicle, trip.id, stop.number, state.last_visit.arrived if state.last_visit else 0
        )
    _send_back(sim, trip, stop, cause)
    for order in sorted(stop.orders) if attempted else ():
        _count_attempt(sim, sim.world.orders[order])
    for order in sorted(stop.pickups.keys() & sim.world.orders.keys()):
        _close_if_given_up(sim, sim.world.orders[order])
    moves, legal = replan(sim, trip) if trip.stops else ((), _is_legal(sim, trip))
    _restow(sim, trip, Step(stop=stop.number, place=stop.place.name, lifted=moves, legal=legal, refused=True))


def replan(sim: Operation, trip: Trip) -> tuple[tuple[Placement, ...], bool]:
    """The moves here, and whether the next leg is legal. A pickup that no longer has room waits for another trip."""
    pickups = [(order, items) for stop in trip.stops for order, items in sorted(stop.pickups.items())]
    moves, legal, no_place = plan_again(sim, trip, decider(sim, LAST_MILE))
    for order, items in pickups:
        if order in no_place:
            _leave_with_customer(sim, sim.world.orders[order], items, "no_room_in_vehicle")
    trip.stops = [stop for stop in trip.stops if stop.orders]
    return moves, legal


def turn_back(sim: Operation, trip: Trip, cause: str = "out_of_hours", event: str = "turned_back") -> None:
    """The load stays as it is, so the way back is as legal as the next leg would have been."""
    fleet.report(sim, trip, event, pieces=sum(pieces_in(added(stop.orders.values())) for stop in trip.stops))
    for stop in trip.stops:
        _send_back(sim, trip, stop, cause)
    trip.stops = []


def take_back(sim: Operation, state: OpenOrder, items: Items, depot: str) -> None:
    state.waiting = added([state.waiting, items])
    _close_if_given_up(sim, state, depot)


def bring_in(sim: Operation, trip: Trip, state: OpenOrder, items: Items) -> None:
    sim.move(items, Holder("trip", trip.id), COLLECTED)
    state.collected -= pieces_in(items)
    _count_delivered(sim, state, items)


def _count_delivered(sim: Operation, state: OpenOrder, items: Items) -> None:
    state.delivered += pieces_in(items)
    if state.waiting or state.aboard:
        _close_if_given_up(sim, state)
        return
    arrived = state.last_visit.arrived if state.last_visit else sim.now
    state.late = state.late if arrived > state.order.due else None
    record_order(sim, sim.world.orders.pop(state.order.id), arrived)


def _send_back(sim: Operation, trip: Trip, stop: Stop, cause: str) -> None:
    for order, items in sorted(stop.drops.items()):
        trip.returning[order] = added([trip.returning.get(order, {}), items])
        wait(sim, sim.world.orders[order], cause)
    for order, items in sorted(stop.pickups.items()):
        _leave_with_customer(sim, sim.world.orders[order], items, cause)


def _leave_with_customer(sim: Operation, state: OpenOrder, items: Items, cause: str) -> None:
    wait(sim, state, cause)
    state.waiting = added([state.waiting, items])


def _count_attempt(sim: Operation, state: OpenOrder) -> None:
    if state.retry_from > sim.now or state.given_up:  # another vehicle has already failed there today
        return
    state.failed_attempts, state.retry_from = state.failed_attempts + 1, sim.calendar.at(sim.today, DAY)
    if state.failed_attempts >= sim.last_mile.service.attempts and not state.order.is_empties:
        state.given_up = True
        mark_late(sim, state)
        sim.emit(LAST_MILE, "order_given_up", order=state.order.id, cause="failed_delivery")
        sim.charge(LAST_MILE, "lost_orders", sim.config.costs.lost_order * state.order.priority, order=state.order.id)


def _close_if_given_up(sim: Operation, state: OpenOrder, depot: str = "") -> None:
    """Stocked products go back on the shelf; the order's own go back to their sender. No empties come of it."""
    if not state.given_up or state.aboard:
        return
    holder = CUSTOMER if state.order.pickup else store(depot or sim.config.depot_names[0])
    there, products = sim.world.ledger.at(holder), sim.world.products
    own = (name for name in state.waiting if name in there and (state.order.pickup or not products[name].stocked))
    sim.move({name: min(state.waiting[name], there[name]) for name in own}, holder, RETURNED)
    record_order(sim, sim.world.orders.pop(state.order.id))
    if (empties := sim.world.orders.get(empties_id(state.order.id))) and not (empties.aboard or empties.visits):
        sim.move(empties.waiting, CUSTOMER, RETURNED)
        del sim.world.orders[empties.order.id]


def _restow(sim: Operation, trip: Trip, step: Step) -> None:
    weights = piece_weights(sim, trip.stops, trip.returning) if step.lifted else {}
    restow(trip.stowage, (*step.lifted, *step.added))
    sim.log.add_step(trip.id, step)
    fleet.enter(sim, trip, "restowing")
    trip.restow_s = lifting_s(clock_of(sim, trip), step.lifted, weights) if step.lifted else 0
    trip.handled += len(step.lifted)
    if step.lifted:
        fleet.report(sim, trip, "lifted", pieces=len(step.lifted), kg=math.fsum(weights[p.box] for p in step.lifted))
    if trip.restow_s > LONG_RESTOW_S:
        trip.setback = trip.setback or "restowing"
    if not step.legal:
        trip.illegal_legs += 1
        fleet.report(sim, trip, "illegal_leg")


def _is_legal(sim: Operation, trip: Trip) -> bool:
    diagram = sim.inputs.vehicles[trip.vehicle].type.hold.diagram()
    return not diagram or diagram.is_legal(Mass.of(trip.stowage.values(), piece_weights(sim, (), trip.returning)))
