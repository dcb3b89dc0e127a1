"""The orders table, as orders."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from twin.domain.calendar import DAY, Calendar
from twin.domain.demand import BY_AIR, Items, Order
from twin.domain.places import HUB, Place
from twin.domain.vehicle import Vehicle
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.positions import has_addresses
from twin.scenario.inputs.products import Lines, fit_faults, items_of
from twin.scenario.inputs.sources import Sources
from twin.scenario.plausibility import doubt_coordinates
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.types import WEEK, short_weekday, weekday_numbers
from twin.tables import Table


class Head(NamedTuple):
    """The columns that describe an order as a whole; None where no line fills one in."""

    customer: Any
    lat: Any
    lon: Any
    placed: Any
    due: Any
    earliest: Any
    window_start: Any
    window_end: Any
    open_days: Any
    priority: Any
    route: Any
    sequence: Any
    origin: Any


class OrderReader:
    def __init__(
        self, sources: Sources, table: Table, last_mile: LastMile, lines: Lines, holds: Sequence[Vehicle]
    ) -> None:
        self.config, self.faults = sources.config, sources.faults
        self.last_mile, self.lines, self.holds = last_mile, lines, holds
        self.table = sources.located(table, "order")
        self.groups = Groups(self.table, "order")
        self.calendar = Calendar(self.config.timezone)
        self.start, self.first_evening = self.calendar.at(self.config.start), self.calendar.end_of(self.config.start)
        self.places: dict[Place, Place] = {}
        self.addresses = Counter(self.config.base_names)
        self.waves_by_day: dict[int, tuple[list[int], list[int]]] = {}

    def orders(self, in_matrix: set[str]) -> list[Order]:
        """`in_matrix` are the customers that need no coordinates."""
        groups, hub = self.groups, self.last_mile.hub
        heads = list(map(Head, *(groups.shared(column, self.faults) for column in Head._fields)))
        products = self.lines.products_of(groups, "/")
        orders = list(map(self._order, groups.names, groups.firsts, heads, items_of(groups, products)))
        self.faults += fit_faults(
            self.table, [None if each and each.stocked else each for each in products], self.holds
        )
        self.faults += [*self._place_faults(orders, in_matrix), *self._time_faults(orders, heads)]
        doubt_coordinates(self.table, hub.lat, hub.lon)
        if not self.last_mile.resample:
            self._doubt_dates(orders)
        return sorted(orders, key=lambda order: (order.placed, order.id))

    def _order(self, name: str, first_row: int, head: Head, items: Items) -> Order:
        placed, earliest = _moment(head.placed, self.start), _moment(head.earliest, 0)
        opens, closes = head.window_start, head.window_end
        window = None if opens is closes is None else (int(opens or 0), int(closes or DAY))
        return Order(
            id=name,
            customer=self._named_apart(Place(head.customer or name, head.lat, head.lon)),
            items=items,
            placed=placed,
            due=self._due(head, max(placed, earliest), window),
            earliest=earliest,
            window=window,
            weekdays=opening_days(head.open_days or "") or (),
            priority=head.priority or 1,
            route=head.route or ("" if head.sequence is None else "1"),
            sequence=first_row if head.sequence is None else head.sequence,
            origin=head.origin or ("" if head.placed else HUB),
        )

    def _named_apart(self, customer: Place) -> Place:
        """A run's tables know a place by its name, so a customer's second address is called NAME (2)."""
        if (named := self.places.get(customer)) is None:
            number = self.addresses[customer.name] = self.addresses.get(customer.name, 0) + 1
            named = customer._replace(name=f"{customer.name} ({number})") if number > 1 else customer
            self.places[customer] = named
        return named

    def _due(self, head: Head, available: int, window: tuple[int, int] | None) -> int:
        if head.due:
            due = _moment(head.due, 0)
        elif head.placed or head.earliest:
            waves, evenings = self.waves_by_day.get(available // DAY) or self._waves_from(available // DAY)
            due = evenings[bisect_left(waves, available)]
        else:
            due = self.first_evening
        return min(due, self.calendar.at(self.calendar.day_of(due), window[1])) if window else due

    def _waves_from(self, utc_day: int) -> tuple[list[int], list[int]]:
        """The waves that an order of that day can be next in, and the end of each one's day."""
        calendar, waves = self.calendar, list[int]()
        upcoming = calendar.occurrences(self.last_mile.waves, utc_day * DAY, weekday_numbers(self.last_mile.weekdays))
        while not waves or waves[-1] < (utc_day + 1) * DAY:
            waves.append(next(upcoming))
        self.waves_by_day[utc_day] = waves, [calendar.end_of(calendar.day_of(wave)) for wave in waves]
        return self.waves_by_day[utc_day]

    def _place_faults(self, orders: list[Order], in_matrix: set[str]) -> Iterator[str]:
        customers = [order.customer for order in orders]
        remedy = "Give both lat and lon, or a matrix under last_mile.roads that links it to the hub both ways."
        if has_addresses(self.table) and not self.last_mile.roads.map:
            remedy += " To use its address, name an OpenStreetMap extract as last_mile.roads.map, or with --map."

        def nowhere(group: int) -> str:
            return f'customer "{customers[group].name}" has no position. {remedy}'

        no_lat = (lat is None and (lon is not None or name not in in_matrix) for name, lat, lon in customers)
        yield from self.groups.faults(no_lat, "lat", nowhere)
        yield from self.groups.faults((lat is not None and lon is None for _, lat, lon in customers), "lon", nowhere)
        taken = '"hub" is the name of the hub itself. Call the customer something else.'
        yield from self.groups.faults((name == HUB for name, _, _ in customers), "customer", taken)
        origins = [HUB, *self.config.base_names, *([BY_AIR] if self.config.air else [])]
        yield from self.table.unknown("origin", origins, "place for cargo to enter called")

    def _time_faults(self, orders: list[Order], heads: list[Head]) -> Iterator[str]:
        yield from self.groups.faults(
            (order.window and order.window[0] >= order.window[1] for order in orders),
            "window_end",
            "the window does not end after it starts. Give two times of the same day.",
        )
        yield from self.groups.faults(
            (head.open_days and opening_days(head.open_days) is None for head in heads),
            "open_days",
            lambda group: f'"{heads[group].open_days}" are not weekdays. Write "mon tue" or "mon-fri".',
        )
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

    def _order(self, name: str, first_row: int, head: Head, items: Items) -> Order:
        return replace(super()._order(name, first_row, head, items), route=head.route or "")

    def _time_faults(self, orders: list[Order], heads: list[Head]) -> Iterator[str]:
        """An order for the same day may come in after the customer's window has closed."""
        by_day = [
            head._replace(placed=head.placed and head.placed.replace(hour=0, minute=0, second=0)) for head in heads
        ]
        return super()._time_faults(orders, by_day)

    def _doubt_dates(self, orders: list[Order]) -> None:
        """Open orders are often overdue."""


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
