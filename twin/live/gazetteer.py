"""Where a history's events took place."""

from __future__ import annotations

import math
from collections import defaultdict

from twin.domain.demand import Order
from twin.domain.hours import ALL_HOURS, Hours
from twin.domain.places import Place
from twin.live.observed.table import Event
from twin.scenario.inputs.hours import window_from
from twin.scenario.inputs.matrices import linked_to_hub
from twin.simulation.operation import Operation
from twin.simulation.random_demand import RandomOrders

DOOR_DEGREES = 15 / 111_200
"""Positions within 15 m of each other are one door."""


class Gazetteer:
    """A position comes from the row itself, or else from another row, or the scenario, that knows the order or name."""

    def __init__(self, sim: Operation, events: list[Event]) -> None:
        self.sim = sim
        self.sites = {site.casefold(): sim.place(site) for site in sim.sites}
        self._listed: dict[str, Order] = {order.id: order for order in sim.inputs.orders}
        self._named = {name: Place(name, None, None) for name in linked_to_hub(sim.inputs.matrices)}
        self._named |= {order.customer.name: order.customer for order in sim.inputs.orders}
        self._hours: dict[str, Hours] = {}
        self._note_random_customers({event["place"] for event in events})
        positions = defaultdict(set)
        for event in events:
            if event["lat"] is not None and event["lon"] is not None:
                positions[event["place"] or event["order"]].add((event["lat"], event["lon"]))
        self._shared = {name for name, some in positions.items() if not name or len(some) > 1}
        """Names such as a town's, which say nothing of the door."""
        self._of_order = {order.id: order.customer for order in sim.inputs.orders}
        for event in events:
            if place := self._own(event):
                self._named[place.name] = self._of_order[event["order"] or ""] = place
        self._of_order.pop("", None)

    def site_of(self, event: Event) -> Place | None:
        return self.sites.get((event["place"] or "").casefold())

    def place_of(self, event: Event) -> Place | None:
        """None if it is unknown."""
        return self._own(event) or self._of_order.get(event["order"]) or self._named.get(event["place"])

    def hours_of(self, order: str, customer: str) -> Hours:
        return self._listed[order].hours if order in self._listed else self._hours.get(customer, ALL_HOURS)

    def _own(self, event: Event) -> Place | None:
        name, lat, lon = event["place"] or event["order"], event["lat"], event["lon"]
        if lat is None or lon is None or (lat, lon) == (0, 0) or (self.site_of(event) and event.name == "loaded"):
            return None
        return Place(f"{lat},{lon}" if name in self._shared or self.site_of(event) else name, lat, lon)

    def _note_random_customers(self, names: set[str | None]) -> None:
        """A run's own log only names them."""
        if not (self.sim.config.last_mile and (demand := self.sim.last_mile.demand)):
            return
        numbers = (name.removeprefix("Customer ") for name in names if name and name.startswith("Customer "))
        for number in filter(str.isdecimal, numbers):
            place, window = RandomOrders(self.sim)._customer(demand, int(number))
            self._named[place.name], self._hours[place.name] = place, Hours((window_from(*window),) if window else ())


def is_same_door(one: Place | None, other: Place | None) -> bool:
    if not (one and other):
        return False
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None or one.name == other.name:
        return one.name == other.name
    return math.hypot(one.lat - other.lat, (one.lon - other.lon) * math.cos(math.radians(one.lat))) <= DOOR_DEGREES
