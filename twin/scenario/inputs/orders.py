"""The orders table, as orders."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from twin.domain.calendar import DAY, Calendar
from twin.domain.demand import BY_AIR, Items, Order
from twin.domain.hours import Hours, due_by
from twin.domain.places import HUB, Place
from twin.domain.product import Product
from twin.scenario.inputs.customers import Customer, doubt_customers, how_to_link
from twin.scenario.inputs.due import DueTimes
from twin.scenario.inputs.fleet import FleetVehicle, holds_of
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.load_units import UnitBuilder
from twin.scenario.inputs.pickups import pickup_rows, with_pickups
from twin.scenario.inputs.positions import has_addresses, how_to_give_addresses
from twin.scenario.inputs.products import Lines, fit_faults, items_of
from twin.scenario.inputs.row_order import doubt_row_order
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.terms import Terms, doubt_vehicles, read_terms
from twin.scenario.plausibility import doubt_coordinates
from twin.tables import Table


class Head(NamedTuple):
    """The columns that describe an order as a whole; None where no line fills one in."""

    customer: Any
    lat: Any
    lon: Any
    placed: Any
    due: Any
    earliest: Any
    priority: Any
    route: Any
    sequence: Any
    origin: Any


class OrderReader:
    def __init__(
        self,
        sources: Sources,
        table: Table,
        lines: Lines,
        vehicles: Iterable[FleetVehicle],
        customers: Mapping[str, Customer],
    ) -> None:
        assert sources.config.last_mile
        self.config, self.faults, self.last_mile = sources.config, sources.faults, sources.config.last_mile
        self.lines, self.customers = lines, customers
        self.vehicles = [vehicle for vehicle in vehicles if vehicle.stage == "last_mile"]
        self.table = sources.located(table, "order")
        self.groups = Groups(self.table, "order")
        listed = sources.readings.get("last_mile.customers")
        self.link = how_to_link(table, listed.parsed) if listed and customers else None
        self.calendar = Calendar(self.config.timezone)
        self.start, self.due_times = (
            self.calendar.at(self.config.start),
            DueTimes(self.calendar, self.last_mile, self.vehicles),
        )
        self.places: dict[Place, Place] = {}
        self.doors: dict[tuple[float, float], str] = {}
        self.addresses = Counter([*self.config.base_names, *self.config.depot_names[1:]])

    def orders(self, in_matrix: set[str]) -> list[Order]:
        """`in_matrix` are the customers that need no coordinates."""
        groups, hub = self.groups, self.last_mile.hub
        heads = list(map(Head, *(groups.shared(column, self.faults) for column in Head._fields)))
        terms = read_terms(groups, self.config.depot_names, any(each.offers for each in self.vehicles), self.faults)
        terms = [
            own.over(Terms(needs=more)) if more else own
            for own, more in zip(terms, self.lines.needs_of(groups), strict=True)
        ]
        places = [self._place(name, head, in_matrix) for name, head in zip(groups.names, heads, strict=True)]
        products = self.lines.products_of(groups, "/")
        orders = list(map(self._order, groups.names, groups.firsts, heads, places, terms, self._items(products)))
        own_products = [None if each and each.stocked else each for each in products]
        self.faults += fit_faults(self.table, own_products, holds_of(self.vehicles))
        self.faults += [*self._place_faults(orders, in_matrix), *self._time_faults(heads)]
        doubt_coordinates(self.table, hub.lat, hub.lon)
        doubt_vehicles(groups, orders, self.vehicles)
        doubt_customers(groups, [head.customer for head in heads], self.customers, self.link)
        unnumbered = (order for order, head in zip(orders, heads, strict=True) if head.sequence is None)
        doubt_row_order(self.table, unnumbered, self.last_mile, self.calendar)
        if not self.last_mile.resample:
            self._doubt_dates(orders)
        return sorted(with_pickups(groups, orders, products, self.faults), key=lambda order: (order.placed, order.id))

    def _items(self, products: list[Product | None]) -> list[Items]:
        items, builder = items_of(self.groups, products), UnitBuilder(self.config, self.groups, self.lines)
        units = builder.wanted(self._delivered(products))
        return builder.built(items, units, products, holds_of(self.vehicles)) if any(units) else items

    def _delivered(self, products: list[Product | None]) -> list[Product | None]:
        if "kind" not in self.table.present:
            return products
        with warnings.catch_warnings(action="ignore"):  # `with_pickups` gives them
            return [
                None if is_pickup else each for each, is_pickup in zip(products, pickup_rows(self.table), strict=True)
            ]

    def _order(self, name: str, first_row: int, head: Head, place: Place, terms: Terms, items: Items) -> Order:
        placed, earliest = _moment(head.placed, self.start), _moment(head.earliest, 0)
        if self.customers and (usual := self.customers.get((head.customer or name).casefold())):
            terms = terms.over(usual.terms)
        return Order(
            id=name,
            customer=place,
            items=items,
            placed=placed,
            due=self._due(head, max(placed, earliest), terms.hours),
            earliest=earliest,
            hours=terms.hours,
            priority=head.priority or 1,
            route=head.route or ("" if head.sequence is None else "1"),
            sequence=first_row if head.sequence is None else head.sequence,
            origin=head.origin or ("" if head.placed else HUB),
            needs=terms.needs,
            max_vehicle_kg=terms.max_vehicle_kg,
            depot=terms.depot,
        )

    def _place(self, order: str, head: Head, in_matrix: set[str]) -> Place:
        """Orders that name no customer and share a position are for one door, which is called after the first."""
        name, lat, lon = head.customer or order, head.lat, head.lon
        if lat is lon is None and (usual := self.customers.get(name.casefold())):
            name, lat, lon = usual.place
        elif not head.customer and lat is not None and name not in in_matrix:
            name = self.doors.setdefault((lat, lon), name)
        return self._named_apart(Place(name, lat, lon))

    def _named_apart(self, customer: Place) -> Place:
        """A run's tables know a place by its name, so a customer's second address is called NAME (2)."""
        if (named := self.places.get(customer)) is None:
            number = self.addresses[customer.name] = self.addresses.get(customer.name, 0) + 1
            named = customer._replace(name=f"{customer.name} ({number})") if number > 1 else customer
            self.places[customer] = named
        return named

    def _due(self, head: Head, available: int, hours: Hours) -> int:
        if head.due:
            return due_by(self.calendar, hours, _moment(head.due, 0))
        return self.due_times.usual(hours, available, None if head.placed or head.earliest else self.config.start)

    def _place_faults(self, orders: list[Order], in_matrix: set[str]) -> Iterator[str]:
        customers = [order.customer for order in orders]
        remedy = "Give both lat and lon, or a matrix under last_mile.roads that links it to the hub both ways."
        if has_addresses(self.table) and not self.last_mile.roads.map:
            remedy += " To use its address, name an OpenStreetMap extract as last_mile.roads.map, or with --map."
        elif self.last_mile.roads.map and not (self.customers or has_addresses(self.table)):
            remedy += f" {how_to_give_addresses(self.table)}"
        remedy = self.link or remedy

        def nowhere(group: int) -> str:
            return f'customer "{customers[group].name}" has no position. {remedy}'

        no_lat = (lat is None and (lon is not None or name not in in_matrix) for name, lat, lon in customers)
        yield from self.groups.faults(no_lat, "lat", nowhere)
        yield from self.groups.faults((lat is not None and lon is None for _, lat, lon in customers), "lon", nowhere)
        taken = '"hub" is the name of the hub itself. Call the customer something else.'
        yield from self.groups.faults((name == HUB for name, _, _ in customers), "customer", taken)
        origins = [HUB, *self.config.base_names, *([BY_AIR] if self.config.air else [])]
        yield from self.table.unknown("origin", origins, "place for cargo to enter called")

    def _time_faults(self, heads: list[Head]) -> Iterator[str]:
        yield from self.groups.faults(
            (head.due and head.placed and head.due.timestamp() < head.placed.timestamp() for head in heads),
            "due",
            "the order is due before it is placed. Check both dates.",
        )

    def _doubt_dates(self, orders: list[Order]) -> None:
        end = self.calendar.at(self.config.start, self.config.days * DAY)
        unseen = "the order is placed after the last day, so the run never sees it. Check start, or add days."
        self.groups.doubt((order.placed >= end for order in orders), unseen)
        overdue = "the order is due before the first day, so it is late whatever is done. Check start and the dates."
        self.groups.doubt((order.due < self.start for order in orders), overdue)


class OpenOrderReader(OrderReader):
    """Reads the orders of an operation that is under way."""

    def _order(self, name: str, first_row: int, head: Head, place: Place, terms: Terms, items: Items) -> Order:
        return replace(super()._order(name, first_row, head, place, terms, items), route=head.route or "")

    def _items(self, products: list[Product | None]) -> list[Items]:
        """Stops and stowages name the lines, so these stay as they are. A saved state lists units as products."""
        units = UnitBuilder(self.config, self.groups, self.lines).wanted(self._delivered(products))
        doubt = "open orders are not built into load units, so the line travels loose. List its units instead."
        self.table.doubt([row for row, unit in enumerate(units) if unit], doubt)
        return items_of(self.groups, products)

    def _time_faults(self, heads: list[Head]) -> Iterator[str]:
        """An order for the same day may come in after the customer's window has closed."""
        by_day = [
            head._replace(placed=head.placed and head.placed.replace(hour=0, minute=0, second=0)) for head in heads
        ]
        return super()._time_faults(by_day)

    def _doubt_dates(self, orders: list[Order]) -> None:
        """Open orders are often overdue."""


def _moment(when: datetime | None, default: int) -> int:
    return int(when.timestamp()) if when else default
