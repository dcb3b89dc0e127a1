"""A plan's stops and stowage read back, as written or as a dispatcher has edited them; and pinned orders."""

from __future__ import annotations

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.domain.calendar import Calendar
from twin.domain.cargo import AXES, Placement
from twin.domain.demand import Items, Order, box_id, pieces_in
from twin.domain.errors import InputWarning, suggest
from twin.scenario import specs
from twin.scenario.inputs.fleet import FleetVehicle, names_of
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.types import weekday_numbers
from twin.tables import Table

_TRIP_ID = re.compile(r"(\d{6}-\d{4})-(.+)")
_LATER_TRIP = re.compile(r".*\.(\d{1,2})")


class Slot(NamedTuple):
    wave: int
    vehicle: str
    turn: int


class GivenDrop(NamedTuple):
    order: str
    pieces: int | None
    items: Items
    """Which pieces they are, if the stowage says so."""


@dataclass(frozen=True)
class GivenTrip:
    wave: int
    vehicle: str
    stops: tuple[tuple[GivenDrop, ...], ...]
    not_before: int
    placements: tuple[Placement, ...]
    """Empty if the stops are no longer those that it was loaded for."""


class _Stowage(NamedTuple):
    items: dict[str, Items]
    stops: dict[str, int]
    placements: list[Placement]


def read_given_plan(sources: Sources, vehicles: Mapping[str, FleetVehicle], orders: Sequence[Order]) -> list[GivenTrip]:
    """Each vehicle's trips in the order in which it drives them."""
    if not (sources.config.last_mile and sources.config.last_mile.plan):
        return []
    table, by_id = sources.table("last_mile.plan.stops", specs.PLAN_STOPS), {order.id: order for order in orders}
    names = names_of({name: each for name, each in vehicles.items() if each.stage == "last_mile"})
    sources.faults += [*table.unknown("vehicle", names, "delivery vehicle"), *table.unknown("order", by_id, "order")]
    slots = [] if sources.faults else list(_slots(sources, table, names))
    if sources.faults:
        return []
    sources.faults += _too_many_pieces(table, by_id)
    rows: dict[Slot, list[int]] = defaultdict(list)
    for row, slot in enumerate(slots):
        rows[slot].append(row)
    stowages = _stowages(sources.table("last_mile.plan.stowage", specs.PLAN_STOWAGE))
    is_in_blocks = sum(a != b for a, b in pairwise(slots)) < 2 * len(rows)
    return [
        _trip(table, slot, _in_driving_order(table, rows[slot], is_in_blocks), by_id, stowages) for slot in sorted(rows)
    ]


def pin_faults(sources: Sources, vehicles: Mapping[str, FleetVehicle], orders: Sequence[Order]) -> Iterator[str]:
    last_mile = sources.config.last_mile
    assert last_mile
    names = names_of({name: each for name, each in vehicles.items() if each.stage == "last_mile"})
    ids = {order.id for order in orders} if last_mile.pins else set()
    for order, vehicle in last_mile.pins.items():
        place = sources.layers.place("last_mile", "pins", order)
        if last_mile.plan:
            remedy = "Change its vehicle in the plan's stops, or pin it in the scenario that the plan was made from."
            yield f"{place}: a given plan is driven as it stands, so nothing can be pinned. {remedy}"
        elif vehicle not in names:
            yield f'{place}: there is no delivery vehicle "{vehicle}". {suggest(vehicle, names)}'
        if order not in ids:
            doubt = f'the orders table has no order "{order}", so the pin holds only if a state has it.'
            warnings.warn(f"{place}: {doubt} {suggest(order, ids)}", InputWarning, stacklevel=2)


def _slots(sources: Sources, table: Table, names: Mapping[str, str]) -> Iterator[Slot]:
    """The vehicle's cell has the last word: of a trip's id, only the wave and the number count."""
    config, calendar = sources.config, Calendar(sources.config.timezone)
    assert config.last_mile
    times = config.last_mile.waves, weekday_numbers(config.last_mile.weekdays)
    first = next(calendar.occurrences(times[0], calendar.at(config.start), times[1]))
    labels: dict[str, dict[str, int]] = defaultdict(dict)
    for row, (vehicle, trip) in enumerate(zip(table.columns["vehicle"], table.columns["trip"], strict=True)):
        wave, turn, trip = first, 1, trip or "1"
        if match := _TRIP_ID.fullmatch(trip):
            wave = _wave_of(match[1], config.timezone)
            later = match[2] not in names and _LATER_TRIP.fullmatch(match[2])
            turn = int(later[1]) if later else 1
            if wave < first or next(calendar.occurrences(times[0], wave, times[1])) != wave:
                remedy = "Check start and last_mile.waves, or write 1 for the vehicle's first trip."
                sources.faults.append(f"{table.place(row, 'trip')}: no wave is at {match[1]}. {remedy}")
                return
        else:
            turn = int(trip) if trip.isdecimal() else labels[vehicle].setdefault(trip, len(labels[vehicle]) + 1)
        yield Slot(wave, names[vehicle], turn)


def _wave_of(stamp: str, timezone: str) -> int:
    try:
        return int(datetime.strptime(stamp, "%y%m%d-%H%M").replace(tzinfo=ZoneInfo(timezone)).timestamp())
    except ValueError:
        return 0


def _too_many_pieces(table: Table, orders: Mapping[str, Order]) -> Iterator[str]:
    taken, rows = Counter[str](), []
    for row, (order, pieces) in enumerate(zip(table.columns["order"], table.columns["pieces"], strict=True)):
        taken[order] += pieces or max(1, pieces_in(orders[order].items) - taken[order])
        rows += [row] * (taken[order] > pieces_in(orders[order].items))
    return table.faults(rows, "pieces", "with this row, more pieces are planned than the order has. Remove one row.")


def _in_driving_order(table: Table, rows: list[int], is_in_blocks: bool) -> list[tuple[float, int]]:
    """Each row with its stop's number. Where rows and numbers disagree, the one that was changed holds."""
    numbers: list[float] = []
    for row in rows:
        given = table.columns["stop"][row]
        numbers.append(given if given is not None else numbers[-1] + 1e-6 if numbers else 0)
    by_number = sorted(zip(numbers, rows, strict=True))
    if numbers == sorted(numbers):
        return by_number
    arrivals = [table.columns["arrival"][row] for _, row in by_number]
    are_numbers_as_planned = all(arrivals) and arrivals == sorted(arrivals)
    is_foreign = len({table.columns["trip"][row] for row in rows}) > 1
    rows_hold = is_in_blocks and are_numbers_as_planned and not is_foreign
    followed, other = ("rows", "numbers") if rows_hold else ("stop numbers", "rows")
    doubt = f"this trip's rows are not in the order of its stop numbers, and the {followed} are followed."
    table.doubt(rows[:1], f"{doubt} If the {other} should be, make both agree.")
    return list(zip(numbers, rows, strict=True)) if rows_hold else by_number


def _stowages(table: Table) -> dict[str, _Stowage]:
    stowages: dict[str, _Stowage] = defaultdict(lambda: _Stowage(defaultdict(dict), {}, []))
    for row in table.rows():
        stowage, order, product = stowages[row["trip"]], row["order"], row["product"]
        stowage.items[order][product], stowage.stops[order] = stowage.items[order].get(product, 0) + 1, row["stop"]
        place = {axis: row[f"{axis}_cm"] for axis in AXES}
        stowage.placements.append(Placement(box=box_id(order, product), piece=row["piece"], **place))
    return stowages


def _trip(
    table: Table,
    slot: Slot,
    numbered: list[tuple[float, int]],
    orders: Mapping[str, Order],
    stowages: Mapping[str, _Stowage],
) -> GivenTrip:
    cells, nothing = table.columns, _Stowage({}, {}, [])

    def drop(row: int) -> GivenDrop:
        items = stowages.get(cells["trip"][row], nothing).items.get(cells["order"][row], {})
        pieces = cells["pieces"][row]
        return GivenDrop(cells["order"][row], pieces, items if pieces_in(items) == pieces else {})

    visits = groupby(numbered, key=lambda each: (each[0], orders[cells["order"][each[1]]].customer))
    stops = tuple(tuple(drop(row) for _, row in rows) for _, rows in visits)
    stowage = stowages.get(cells["trip"][numbered[0][1]], nothing)
    stop_of = {each.order: at for at, stop in enumerate(stops, 1) for each in stop if not orders[each.order].pickup}
    held = max((int(moment.timestamp()) for _, row in numbered if (moment := cells["not_before"][row])), default=0)
    return GivenTrip(slot.wave, slot.vehicle, stops, held, tuple(stowage.placements * (stop_of == stowage.stops)))
