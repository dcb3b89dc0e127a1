"""The orders table, as orders."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache

import numpy as np

from twin.domain.calendar import DAY, Calendar
from twin.domain.demand import BY_AIR, Items, Order
from twin.domain.errors import InputWarning, suggest
from twin.domain.places import HUB, Place, great_circle_km
from twin.domain.vehicle import Vehicle
from twin.scenario import specs
from twin.scenario.inputs.grouping import Group, groups_of
from twin.scenario.inputs.products import Lines
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.types import WEEK, short_weekday, weekday_numbers

SHARED = (
    *("customer", "lat", "lon", "placed", "due", "earliest", "window_start", "window_end", "open_days"),
    *("priority", "route", "sequence", "origin"),
)
FAR_KM = 500


class OrderReader:
    def __init__(self, sources: Sources, last_mile: LastMile, lines: Lines, holds: Sequence[Vehicle]) -> None:
        self.config, self.faults = sources.config, sources.faults
        self.last_mile, self.lines, self.holds = last_mile, lines, holds
        self.table = sources.table("last_mile.orders", specs.ORDERS)
        self.calendar = Calendar(self.config.timezone)
        self.start = self.calendar.at(self.config.start)
        self.origins = [HUB, *self.config.base_names, *([BY_AIR] if self.config.air else [])]
        self.places: dict[Place, Place] = {}
        self.addresses = Counter(self.config.base_names)

    def orders(self, in_matrix: set[str]) -> list[Order]:
        """`in_matrix` are the customers that need no coordinates."""
        groups = list(groups_of(self.table, "order", SHARED, self.faults))
        orders = [self._order(group) for group in groups]
        for group, order in zip(groups, orders, strict=True):
            self.faults += self._faults(group, order, in_matrix)
        self._doubt_coordinates(groups, orders)
        self._doubt_dates(groups, orders)
        return sorted(orders, key=lambda order: (order.placed, order.id))

    def _order(self, group: Group) -> Order:
        given = group.shared
        placed, earliest = _moment(given["placed"], self.start), _moment(given["earliest"], 0)
        opens, closes = given["window_start"], given["window_end"]
        window = None if opens is closes is None else (int(opens or 0), int(closes or DAY))
        return Order(
            id=group.name,
            customer=self._named_apart(Place(given["customer"] or group.name, given["lat"], given["lon"])),
            items=self._items(group),
            placed=placed,
            due=self._due(group, max(placed, earliest), window),
            earliest=earliest,
            window=window,
            weekdays=opening_days(given["open_days"] or "") or (),
            priority=given["priority"] or 1,
            route=given["route"] or ("" if given["sequence"] is None else "1"),
            sequence=group.first if given["sequence"] is None else given["sequence"],
            origin=given["origin"] or ("" if given["placed"] else HUB),
        )

    def _named_apart(self, customer: Place) -> Place:
        """A run's tables know a place by its name, so a customer's second address is called NAME (2)."""
        if customer not in self.places:
            self.addresses[customer.name] += 1
            number = self.addresses[customer.name]
            self.places[customer] = customer._replace(name=f"{customer.name} ({number})") if number > 1 else customer
        return self.places[customer]

    def _items(self, group: Group) -> Items:
        items: Items = {}
        for number, (index, row) in enumerate(group.lines, 1):
            if product := self.lines.product_of(f"{group.name}/{number}", self.table, index, row):
                items[product.id] = items.get(product.id, 0) + row["count"]
                if not product.stocked:
                    self.lines.require_fit(product, self.holds, self.table, index)
        return items

    def _due(self, group: Group, available: int, window: tuple[int, int] | None) -> int:
        given, calendar = group.shared, self.calendar
        if given["due"]:
            due = _moment(given["due"], 0)
        elif given["placed"] or given["earliest"]:
            days = weekday_numbers(self.last_mile.weekdays)
            due = calendar.end_of(calendar.day_of(next(calendar.occurrences(self.last_mile.waves, available, days))))
        else:
            due = calendar.end_of(self.config.start)
        return min(due, calendar.at(calendar.day_of(due), window[1])) if window else due

    def _faults(self, group: Group, order: Order, in_matrix: set[str]) -> Iterator[str]:
        def cell(column: str) -> str:
            return self.table.place(group.first, column)

        given, (name, lat, lon) = group.shared, order.customer
        if (lat is None) != (lon is None) or (lat is None and name not in in_matrix):
            remedy = "Give both lat and lon, or a matrix under last_mile.roads that links it to the hub both ways."
            yield f'{cell("lat" if lat is None else "lon")}: customer "{name}" has no position. {remedy}'
        if name == HUB:
            yield f'{cell("customer")}: "hub" is the name of the hub itself. Call the customer something else.'
        if order.window and order.window[0] >= order.window[1]:
            yield f"{cell('window_end')}: the window does not end after it starts. Give two times of the same day."
        if given["open_days"] and opening_days(given["open_days"]) is None:
            yield f'{cell("open_days")}: "{given["open_days"]}" are not weekdays. Write "mon tue" or "mon-fri".'
        if order.origin and order.origin not in self.origins:
            yield f'{cell("origin")}: cargo cannot enter at "{order.origin}". {suggest(order.origin, self.origins)}'
        if given["due"] and given["placed"] and given["due"] < given["placed"]:
            yield f"{cell('due')}: the order is due before it is placed. Check both dates."

    def _doubt_coordinates(self, groups: list[Group], orders: list[Order]) -> None:
        hub = self.last_mile.hub
        lat, lon = np.array([order.customer[1:] for order in orders], float).reshape(-1, 2).T
        km, exchanged_km = great_circle_km(hub.lat, hub.lon, lat, lon), great_circle_km(hub.lat, hub.lon, lon, lat)
        if len(far := np.flatnonzero((km > FAR_KM) | ((km > 100) & (exchanged_km < km / 5)))):
            first = far[0]
            remedy = "Are lat and lon exchanged?" if exchanged_km[first] < km[first] / 5 else "Check lat and lon."
            self._doubt(groups[first], len(far), f"the customer is {km[first]:,.0f} km from the hub. {remedy}")

    def _doubt_dates(self, groups: list[Group], orders: list[Order]) -> None:
        end = self.calendar.at(self.config.start, self.config.days * DAY)
        if unseen := [group for group, order in zip(groups, orders, strict=True) if order.placed >= end]:
            self._doubt(unseen[0], len(unseen), "it is placed after the last day, so the run never sees it. Add days.")

    def _doubt(self, group: Group, count: int, doubt: str) -> None:
        others = f" The same holds for {count - 1:,} more orders." if count > 1 else ""
        warnings.warn(f"{self.table.place(group.first)}: {doubt}{others}", InputWarning, stacklevel=1)


@cache
def opening_days(text: str) -> tuple[int, ...] | None:
    """Days such as `mon wed` or `mon-fri` as numbers, or None if the text is something else."""
    days: set[int] = set()
    for span in re.findall(r"[^\s,;/]+", re.sub(r"\s*[-–]\s*", "-", text)):
        ends = [short_weekday(name) for name in span.split("-")]
        if len(ends) > 2 or any(name not in WEEK for name in ends):
            return None
        first, last = WEEK.index(ends[0]), WEEK.index(ends[-1])
        days |= {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}
    return tuple(sorted(days))


def _moment(when: datetime | None, default: int) -> int:
    return int(when.timestamp()) if when else default
