"""The customers table: what holds for all of a customer's orders."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from twin.domain.errors import suggest
from twin.domain.hours import Hours, Window
from twin.domain.places import Place
from twin.scenario import specs
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.hours import windows_in
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.terms import WINDOW_REMEDY, Terms, read_terms
from twin.scenario.plausibility import doubt_coordinates
from twin.tables import Table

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


def positions_asked(orders: Table) -> list[str | None]:
    """For each row of an order with no coordinates, the customer whose position it takes, in lower case."""
    rows = list(zip(*(orders.columns[name] for name in ("order", "customer", "lat")), strict=True))
    located = {order for order, _, lat in rows if lat is not None}
    return [None if order in located else (customer or order or "").casefold() for order, customer, _ in rows]


def doubt_customers(groups: Groups, names: Sequence[str | None], customers: Mapping[str, Customer]) -> None:
    """A misspelt name would lose the customer's hours and limits."""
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
