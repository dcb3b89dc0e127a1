"""Orders and air cargo drawn from a scenario's distributions. A higher rate adds to a day's draws and changes none."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate, islice
from random import Random

from twin.domain.calendar import DAY
from twin.domain.demand import Items, Order, Shipment
from twin.domain.hours import Hours, due_by
from twin.domain.places import Place
from twin.domain.product import Product
from twin.scenario.inputs.hours import window_from
from twin.scenario.inputs.scatter import customer_stream, scattered
from twin.scenario.schema.air import CargoDemand
from twin.scenario.schema.last_mile import Demand
from twin.scenario.schema.types import weekday_numbers
from twin.simulation.draws import gamma, poisson
from twin.simulation.operation import Operation

DENSITY_SPREAD = 0.3
LARGEST_PIECE_M3 = 0.8


class RandomOrders:
    def __init__(self, sim: Operation) -> None:
        self.sim = sim
        self.products = sorted(sim.inputs.shares)
        self.shares = list(accumulate(sim.inputs.shares[product] for product in self.products))

    def on(self, day: date) -> Iterator[Order]:
        sim, demand = self.sim, self.sim.last_mile.demand
        if demand and day.weekday() in weekday_numbers(demand.weekdays):
            due_day = self._due_day(day, demand.due_days)
            for number in range(1, 1 + sim.draws.count(demand.orders_per_day * sim.demand_factor(day), "orders", day)):
                yield self._order(demand, f"{day:%y%m%d}-{number:03}", day, due_day)

    def _order(self, demand: Demand, order_id: str, day: date, due_day: date) -> Order:
        calendar, stream = self.sim.calendar, self.sim.draws.stream("order", order_id)
        time_of_day = demand.first_order + int(stream.random() * (demand.last_order - demand.first_order))
        customer, window = self._customer(demand, int(stream.random() * demand.customers) + 1)
        priority = 2 if stream.random() < demand.priority_share else 1
        placed = min(calendar.at(day, time_of_day), calendar.end_of(day))
        hours = Hours((window_from(*window),) if window else ())
        due = due_by(calendar, hours, calendar.end_of(due_day))
        items, product_needs = self._items(demand, stream), self.sim.inputs.product_needs
        needs = tuple(sorted({word for product in items for word in product_needs.get(product, ())}))
        return Order(order_id, customer, items, placed, due, hours=hours, priority=priority, needs=needs)

    def _items(self, demand: Demand, stream: Random) -> Items:
        items: Items = {}
        for _ in range(1 + poisson(stream, demand.lines_per_order - 1)):
            product = stream.choices(self.products, cum_weights=self.shares)[0]
            items[product] = items.get(product, 0) + 1 + poisson(stream, demand.pieces_per_line - 1)
        return items

    def _customer(self, demand: Demand, number: int) -> tuple[Place, tuple[int, int] | None]:
        stream = customer_stream(number)
        drawn = scattered(stream, self.sim.last_mile.hub, demand.radius_km)
        position = self.sim.inputs.random_customers.get(number, drawn)
        has_window, window = stream.random() < demand.window_share, demand.windows[number % len(demand.windows)]
        return Place(f"Customer {number}", *position), window if has_window else None

    def _due_day(self, day: date, due_days: int) -> date:
        delivery_days = weekday_numbers(self.sim.last_mile.weekdays)
        later = self.sim.calendar.days_from(self.sim.calendar.at(day + timedelta(days=due_days > 0)))
        return next(islice((each for each in later if each.weekday() in delivery_days), max(0, due_days - 1), None))


def random_shipments(sim: Operation, day: date) -> Iterator[Shipment]:
    """Those booked on that day. Each has one product of its own, which is added to the world."""
    for forwarder in sim.air.forwarders:
        if demand := forwarder.demand:
            count = sim.draws.count(demand.shipments_per_day * sim.demand_factor(day), "cargo", forwarder.name, day)
            for number in range(1, count + 1):
                name = f"{forwarder.name}-{day:%y%m%d}-{number:03}"
                stream = sim.draws.stream("shipment", name)
                known = min(sim.calendar.at(day, int(stream.random() * DAY)), sim.calendar.end_of(day))
                ready = known + int(2 * demand.notice * stream.random())
                product, pieces = _cargo(f"{name}#1", demand, stream)
                to = stream.choices(list(demand.to), list(demand.to.values()))[0] if demand.to else ""
                if known >= sim.now:  # an earlier one may be in the world already, as it really was
                    sim.world.products.setdefault(product.id, product)
                    yield Shipment(name, forwarder.name, {product.id: pieces}, known, ready, to=to)


def _cargo(product_id: str, demand: CargoDemand, stream: Random) -> tuple[Product, int]:
    kg = max(1.0, gamma(stream, demand.weight_kg, demand.weight_spread))
    m3 = kg / gamma(stream, demand.density_kg_m3, DENSITY_SPREAD)
    pieces = max(round(kg / demand.piece_kg * stream.uniform(0.6, 1.4)), math.ceil(m3 / LARGEST_PIECE_M3))
    side_cm, long, flat = 100 * (m3 / pieces) ** (1 / 3), stream.uniform(1, 1.35), stream.uniform(0.75, 1.1)
    length, width, height = (max(1, round(side_cm * factor)) for factor in (long, 1 / (long * flat), flat))
    return Product(product_id, length, width, height, max(0.1, round(kg / pieces, 1))), pieces
