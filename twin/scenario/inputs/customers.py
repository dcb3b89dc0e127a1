"""The customers table: what holds for all of a customer's orders."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.domain.errors import suggest
from twin.domain.hours import Hours, Window
from twin.domain.places import Place
from twin.scenario import specs
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.hours import windows_in
from twin.scenario.inputs.matrices import Matrices
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.terms import WINDOW_REMEDY, Terms, read_terms
from twin.scenario.plausibility import doubt_coordinates
from twin.tables import Table
from twin.tables.words import text

SHUT = ("", "-", "–", "closed", "shut", "no", "geschlossen", "zu")


class Customer(NamedTuple):
    place: Place
    terms: Terms


def read_customers(sources: Sources, vehicles: Iterable[FleetVehicle], orders: Table) -> dict[str, Customer]:
    """By name, in lower case."""
    table, config = sources.table("last_mile.customers", specs.CUSTOMERS), sources.config
    assert config.hub
    asked = set(positions_asked(orders))
    unused = {row for row, name in enumerate(table.columns["customer"]) if name.casefold() not in asked}
    table = sources.located(table, "customer", unused)
    doubt_coordinates(table, config.hub.lat, config.hub.lon)
    terms = read_terms(
        Groups(table, "customer"), config.depot_names, any(each.offers for each in vehicles), sources.faults
    )
    places = map(Place, *(table.columns[name] for name in ("customer", "lat", "lon")))
    return {
        place.name.casefold(): Customer(place, own._replace(hours=Hours(by_day, own.hours.weekdays)) if by_day else own)
        for place, own, by_day in zip(places, terms, _by_weekday(table, sources.faults), strict=True)
    }


def with_usable_customers(orders: Table, matrices: Matrices, depots: Sequence[str]) -> Table:
    """An account's number names the customer only where that loses no order its place."""
    if "customer" not in orders.fallbacks:
        return orders
    labels = {label for (stage, _), matrix in matrices.items() if stage == "last_mile" for label in matrix[0]}
    pairs = zip(orders.columns["order"], orders.columns["customer"], strict=True)
    lost = [
        row for row, (order, name) in enumerate(pairs) if name in depots or (order in labels and name not in labels)
    ]
    if not lost:
        return orders
    headers = dict(orders.headers)
    header = headers.pop("customer")
    doubt = f'"{header}" is not read as the customer, since it is a depot\'s name or a matrix knows only the order.'
    orders.doubt(lost, f"{doubt} To use it, {orders.how_to_map('customer', header)}")
    return replace(orders, columns={**orders.columns, "customer": [None] * len(orders)}, headers=headers)


def how_to_link(orders: Table, customers: Table) -> str | None:
    """Where no order's customer is listed, the setting that makes both tables call them alike."""
    asked, listed = ({name.casefold() for name in table.columns["customer"] if name} for table in (orders, customers))
    if not listed or not listed.isdisjoint(asked or map(str.casefold, orders.columns["order"])):
        return None
    for table, names, whose in ((orders, listed, "orders"), (customers, asked, "customers")):
        for header, cells in table.samples.items():
            if any(text(cell).casefold() in names for cell in cells):
                found = f'Only the {whose}\' column "{header}" has the names that the other table has'
                return f"{found}: for the {whose}, {table.how_to_map('customer', header)}"
    return None if asked else f"To find it in the customers table: for the orders, {orders.how_to_map('customer')}"


def positions_asked(orders: Table) -> list[str | None]:
    """For each row of an order with no coordinates, the customer whose position it takes, in lower case."""
    rows = list(zip(*(orders.columns[name] for name in ("order", "customer", "lat")), strict=True))
    located = {order for order, _, lat in rows if lat is not None}
    return [None if order in located else (customer or order or "").casefold() for order, customer, _ in rows]


def doubt_customers(
    groups: Groups, names: Sequence[str | None], customers: Mapping[str, Customer], link: str | None
) -> None:
    """A misspelt name would lose the customer's hours and limits, and so would the wrong column of names."""
    if link:
        groups.doubt([True] * len(names), f"the customer is not in last_mile.customers, so its terms are lost. {link}")
        return
    unlisted = [bool(name and name.casefold() not in customers) for name in names] if customers else []
    if any(unlisted):
        first, listed = str(names[unlisted.index(True)]), [each.place.name for each in customers.values()]
        doubt = f'last_mile.customers has no row for "{first}", so only the order\'s own terms hold.'
        groups.doubt(unlisted, f"{doubt} {suggest(first, listed)}")


def _by_weekday(table: Table, faults: list[str]) -> list[tuple[Window, ...]]:
    windows: list[tuple[Window, ...]] = [()] * len(table)
    for day, column in enumerate(specs.WEEKDAY_COLUMNS):
        found = [() if (cell or "").strip().lower() in SHUT else windows_in(cell) for cell in table.columns[column]]
        unread = [row for row, each in enumerate(found) if each is None]
        faults += table.faults(unread, column, f'this is neither a window nor "closed". {WINDOW_REMEDY}')
        for row, each in enumerate(found):
            windows[row] += tuple(window._replace(weekdays=(day,)) for window in each or ())
    return windows
