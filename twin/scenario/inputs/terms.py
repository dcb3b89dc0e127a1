"""What an order asks of its visit: hours, needs, the heaviest vehicle and a depot."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from twin.domain.calendar import DAY
from twin.domain.demand import Order, words_in
from twin.domain.hours import Hours, Window
from twin.domain.places import HUB
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.inputs.grouping import Groups
from twin.scenario.inputs.hours import opening_days, window_from, windows_in
from twin.scenario.specs import WINDOW_PAIRS, WINDOW_TEXTS
from twin.tables import Table
from twin.tables.headers import key

WINDOW_REMEDY = 'Write "08:00-12:00, 14:00-17:30", or "mon-fri 08:00-17:00; sat 08:00-12:00".'


class Terms(NamedTuple):
    hours: Hours = Hours()
    needs: tuple[str, ...] = ()
    max_vehicle_kg: float | None = None
    depot: str = ""

    def over(self, usual: Terms) -> Terms:
        """An order's own terms, completed by its customer's."""
        hours = Hours(self.hours.windows or usual.hours.windows, self.hours.weekdays or usual.hours.weekdays)
        most_kg = min(filter(None, (self.max_vehicle_kg, usual.max_vehicle_kg)), default=None)
        return Terms(hours, tuple(sorted({*self.needs, *usual.needs})), most_kg, self.depot or usual.depot)


def read_terms(groups: Groups, depots: Sequence[str], has_offers: bool, faults: list[str]) -> list[Terms]:
    """For each order, or each customer."""
    table, count = groups.table, len(groups.names)
    days = groups.shared("open_days", faults)
    faults += groups.faults(
        (text and opening_days(text) is None for text in days),
        "open_days",
        lambda group: f'"{days[group]}" are not weekdays. Write "mon tue" or "mon-fri".',
    )
    windows = [tuple(sorted(set(each))) for each in _windows(groups, faults)]
    hours = (Hours(each, opening_days(text or "") or ()) for each, text in zip(windows, days, strict=True))
    needs = _needs(groups, has_offers) if "needs" in table.present else [()] * count
    own_depots = _depots(groups, depots, faults) if "depot" in table.present else [""] * count
    return list(map(Terms, hours, needs, groups.shared("max_vehicle_kg", faults), own_depots))


def product_needs(catalogue: Table, vehicles: Iterable[FleetVehicle], are_drawn: bool) -> dict[str, tuple[str, ...]]:
    """By product. Listed orders are checked against the fleet one by one; those that `are_drawn` cannot be."""
    if "needs" not in catalogue.present:
        return {}
    groups, offered = Groups(catalogue, "product"), {word for each in vehicles for word in each.offers}
    needs = _needs(groups, bool(offered))
    doubt = "no vehicle offers what it needs, so random orders for it will not be served. Check the fleet's offers."
    groups.doubt((are_drawn and not offered.issuperset(words) for words in needs), doubt)
    return dict(zip(groups.names, needs, strict=True))


def doubt_vehicles(groups: Groups, orders: Sequence[Order], vehicles: Iterable[FleetVehicle]) -> None:
    """Say before the run which orders no vehicle may serve."""
    fleet = list({(each.home, each.offers, each.type._heaviest_kg): each for each in vehicles}.values())
    offered = {word for vehicle in fleet for word in vehicle.offers}
    asking = [bool(order.needs or order.max_vehicle_kg or order.depot) for order in orders]
    if not (fleet and any(asking)):
        return
    for word in sorted({word for order in orders for word in order.needs} - offered):
        remedy = "Add it to a fleet entry's offers."
        doubt = f'no vehicle offers "{word}", so the order will not be served. {remedy}'
        groups.doubt((word in order.needs for order in orders), doubt)
    groups.doubt(
        (
            asks and offered.issuperset(order.needs) and not any(vehicle.may_serve(order) for vehicle in fleet)
            for asks, order in zip(asking, orders, strict=True)
        ),
        "no one vehicle meets its needs, max_vehicle_kg and depot together, so it will not be served. Check the fleet.",
    )
    if unweighed := sorted({each.type_name for each in fleet if not each.type.gross_kg}):
        doubt = f"the customer limits the vehicle's weight, but {', '.join(unweighed)} has no gross_kg."
        groups.doubt(
            (bool(order.max_vehicle_kg) for order in orders),
            f"{doubt} Its payload, with its kerb weight if known, is taken for it. Give gross_kg.",
        )


def dismissal(table: Table, column: str) -> str:
    return f"{table.how_to_map(column, '').removesuffix('.')} if it means something else."


def _windows(groups: Groups, faults: list[str]) -> list[list[Window]]:
    windows: list[list[Window]] = [[] for _ in groups.names]
    present = groups.table.present
    found = [_paired(groups, *pair, faults) for pair in WINDOW_PAIRS if present.intersection(pair)]
    for column in (*found, *(_written(groups, name, faults) for name in WINDOW_TEXTS if name in present)):
        for own, more in zip(windows, column, strict=True):
            own += more
    return windows


def _paired(groups: Groups, start: str, end: str, faults: list[str]) -> Iterator[tuple[Window, ...]]:
    pairs = list(zip(groups.shared(start, faults), groups.shared(end, faults), strict=True))
    faults += groups.faults(
        (opens is not None and opens == (closes or DAY) for opens, closes in pairs),
        end,
        "the window ends when it starts. Give two different times; one may be after midnight.",
    )
    return (() if opens is closes is None else (window_from(opens or 0, closes or DAY),) for opens, closes in pairs)


def _written(groups: Groups, column: str, faults: list[str]) -> Iterator[tuple[Window, ...]]:
    texts = groups.shared(column, faults)
    windows = [windows_in(text) if text else () for text in texts]
    if any(windows) or not groups.table.notes:
        unread = (each is None for each in windows)
        faults += groups.faults(unread, column, lambda group: f'"{texts[group]}" is not a window. {WINDOW_REMEDY}')
    else:
        doubt = f'no cell under "{groups.table.headers[column]}" is a window, so none is kept. {WINDOW_REMEDY}'
        groups.doubt((each is None for each in windows), f"{doubt} Or {dismissal(groups.table, column)}")
    return (each or () for each in windows)


def _needs(groups: Groups, is_anything_offered: bool) -> list[tuple[str, ...]]:
    """An order needs what any of its lines does. Under another name, the column counts once the fleet has offers."""
    table, cells = groups.table, groups.table.columns["needs"]
    needs = [words_in(",".join(cells[row] or "" for row in rows)) for rows in groups.rows]
    if is_anything_offered or key(table.headers["needs"]) == "needs":
        return needs
    doubt = f'"{table.headers["needs"]}" says what the vehicle must offer, but the fleet has no offers, so it is'
    groups.doubt(
        map(bool, needs), f"{doubt} not applied. Set offers in last_mile.fleet, or {dismissal(table, 'needs')}"
    )
    return [()] * len(needs)


def _depots(groups: Groups, depots: Sequence[str], faults: list[str]) -> list[str]:
    table, known = groups.table, {name.casefold(): name for name in depots}
    rows = [row for row, cell in enumerate(table.columns["depot"]) if cell and cell.casefold() not in known]
    if rows and list(depots) == [HUB]:
        doubt = f'there is no depot "{table.columns["depot"][rows[0]]}", so every order leaves from the hub.'
        table.doubt(rows, f"{doubt} Add it to last_mile.depots, or {dismissal(table, 'depot')}")
        return [""] * len(groups.names)
    faults += table.unknown("depot", depots, "depot", rows)
    return [known.get((name or "").casefold(), "") for name in groups.shared("depot", faults)]
