"""The daily review, at which the bases (or the hub, if there are none) order up to their levels."""

from __future__ import annotations

from twin.planning.stock import orders_up_to_levels
from twin.scenario.schema.linehaul import Stock
from twin.simulation.clock import Process, Rank
from twin.simulation.operation import Operation
from twin.simulation.shipments import book_shipment


def reviews(sim: Operation, stock: Stock) -> Process:
    for moment in sim.calendar.occurrences((stock.review,), sim.now):
        yield sim.clock.alarm(moment, Rank.REVIEW)
        for shipment in orders_up_to_levels(sim, stock):
            book_shipment(sim, shipment)
