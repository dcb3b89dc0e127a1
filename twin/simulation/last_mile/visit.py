"""How a visit ends: the pieces are handed over or stay aboard, and the load is put in order."""

from __future__ import annotations

import math

from twin.domain.calendar import DAY, MINUTE
from twin.domain.cargo import Piece, Placement
from twin.domain.demand import Items, added, box_id, pieces_in
from twin.domain.diagram import Mass
from twin.planning.ledger import AT_HUB, DELIVERED, RETURNED, Holder
from twin.planning.wave.stowing import plan_again
from twin.planning.world import OpenOrder, Stop, Trip
from twin.results.loads import Step, restow
from twin.results.records import LAST_MILE
from twin.simulation import fleet
from twin.simulation.decisions import decider
from twin.simulation.lateness import charge_lateness, mark_late, wait
from twin.simulation.operation import Operation
from twin.simulation.records import record_order

LONG_RESTOW_S = 15 * MINUTE


def hand_over(sim: Operation, trip: Trip) -> None:
    """An order counts as arrived from the start of the visit."""
    stop, arrived = trip.stops[0], trip.since
    for order, items in sorted(stop.drops.items()):
        state = sim.world.orders[order]
        sim.move(items, Holder("trip", trip.id), DELIVERED)
        fleet.report(sim, trip, "delivered", order=order, pieces=pieces_in(items), kg=sim.kg(items))
        if arrived > state.order.due:
            charge_lateness(sim, state, arrived)
        state.delivered, state.visits = state.delivered + pieces_in(items), state.visits + 1
        if not state.waiting and not state.aboard:
            state.late = state.late if arrived > state.order.due else None
            record_order(sim, sim.world.orders.pop(order), arrived)
        else:
            _close_if_given_up(sim, state)
    trip.stops.pop(0)
    boxes = {box_id(order, product) for order, items in stop.drops.items() for product in items}
    removed = tuple(Piece(box=box, piece=piece) for box, piece in trip.stowage if box in boxes)
    for piece in removed:
        del trip.stowage[piece.box, piece.piece]
    _restow(
        sim, trip, Step(stop=stop.number, place=stop.place.name, removed=removed, lifted=stop.moves, legal=stop.legal)
    )


def keep_aboard(sim: Operation, trip: Trip, cause: str, attempted: bool) -> None:
    """The stop's pieces go back to the hub, so the rest of the trip's moves are planned again."""
    stop = trip.stops.pop(0)
    for order, items in sorted(stop.drops.items()):
        fleet.report(
            sim, trip, "delivery_failed" if attempted else "window_missed", order=order, pieces=pieces_in(items)
        )
    _send_back(sim, trip, stop, cause)
    for order in sorted(stop.drops) if attempted else ():
        _count_attempt(sim, sim.world.orders[order])
    moves, legal = plan_again(sim, trip, decider(sim, LAST_MILE)) if trip.stops else ((), _is_legal(sim, trip))
    _restow(sim, trip, Step(stop=stop.number, place=stop.place.name, lifted=moves, legal=legal, refused=True))


def turn_back(sim: Operation, trip: Trip) -> None:
    """The load stays as it is, so the way back is as legal as the next leg would have been."""
    fleet.report(sim, trip, "turned_back", pieces=sum(pieces_in(added(stop.drops.values())) for stop in trip.stops))
    for stop in trip.stops:
        _send_back(sim, trip, stop, "out_of_hours")
    trip.stops = []


def take_back(sim: Operation, state: OpenOrder, items: Items) -> None:
    state.waiting = added([state.waiting, items])
    _close_if_given_up(sim, state)


def _send_back(sim: Operation, trip: Trip, stop: Stop, cause: str) -> None:
    for order, items in sorted(stop.drops.items()):
        trip.returning[order] = added([trip.returning.get(order, {}), items])
        wait(sim, sim.world.orders[order], cause)


def _count_attempt(sim: Operation, state: OpenOrder) -> None:
    if state.retry_from > sim.now or state.given_up:  # another vehicle has already failed there today
        return
    state.failed_attempts, state.retry_from = state.failed_attempts + 1, sim.calendar.at(sim.today, DAY)
    if state.failed_attempts >= sim.last_mile.service.attempts:
        state.given_up = True
        mark_late(sim, state)
        sim.emit(LAST_MILE, "order_given_up", order=state.order.id, cause="failed_delivery")
        sim.charge(LAST_MILE, "lost_orders", sim.config.costs.lost_order * state.order.priority, order=state.order.id)


def _close_if_given_up(sim: Operation, state: OpenOrder) -> None:
    """Stocked products go back on the shelf; the order's own go back to their sender."""
    if state.given_up and not state.aboard:
        at_hub, products = sim.world.ledger.at(AT_HUB), sim.world.products
        own = (name for name in state.waiting if name in at_hub and not products[name].stocked)
        sim.move({name: min(state.waiting[name], at_hub[name]) for name in own}, AT_HUB, RETURNED)
        record_order(sim, sim.world.orders.pop(state.order.id))


def _restow(sim: Operation, trip: Trip, step: Step) -> None:
    service, kg = sim.last_mile.service, _kg(sim, trip, step.lifted) if step.lifted else 0.0
    restow(trip.stowage, step.lifted)
    sim.log.add_step(trip.id, step)
    fleet.enter(sim, trip, "restowing")
    trip.restow_s = round(service.lift_time * len(step.lifted) + service.lift_time_per_100_kg * kg / 100)
    trip.handled += len(step.lifted)
    if step.lifted:
        fleet.report(sim, trip, "lifted", pieces=len(step.lifted), kg=kg)
    if trip.restow_s > LONG_RESTOW_S:
        trip.setback = trip.setback or "restowing"
    if not step.legal:
        trip.illegal_legs += 1
        fleet.report(sim, trip, "illegal_leg")


def _weights(sim: Operation, trip: Trip) -> dict[str, float]:
    """One piece's weight, by box."""
    drops = [*(stop.drops for stop in trip.stops), trip.returning]
    products = sim.world.products
    return {box_id(order, name): products[name].weight_kg for each in drops for order in each for name in each[order]}


def _kg(sim: Operation, trip: Trip, pieces: tuple[Placement, ...]) -> float:
    weights = _weights(sim, trip)
    return math.fsum(weights[placed.box] for placed in pieces)


def _is_legal(sim: Operation, trip: Trip) -> bool:
    diagram = sim.inputs.vehicles[trip.vehicle].type.hold.diagram()
    return not diagram or diagram.is_legal(Mass.of(trip.stowage.values(), _weights(sim, trip)))
