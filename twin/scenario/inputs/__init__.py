"""A scenario's tables as domain values, checked against each other and against the scenario's keys."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from twin.domain.calendar import Calendar
from twin.domain.catalogue import ULDS
from twin.domain.demand import Order, Shipment, pieces_in
from twin.domain.equipment import UldType, VehicleType
from twin.domain.errors import InputWarning, refuse, suggest
from twin.domain.limits import MAX_PIECES, MAX_STOPS
from twin.domain.product import Product
from twin.domain.units import LOAD_UNITS
from twin.roads.reach import Reach
from twin.roads.router import Point
from twin.scenario import specs
from twin.scenario.idle import why_idle
from twin.scenario.inputs.customers import Customer, read_customers, with_usable_customers
from twin.scenario.inputs.equipment import read_tariffs
from twin.scenario.inputs.false_legs import without_false_legs
from twin.scenario.inputs.fleet import FleetVehicle, holds_of, read_vehicles
from twin.scenario.inputs.given_plan import GivenTrip, pin_faults, read_given_plan
from twin.scenario.inputs.history import history_faults
from twin.scenario.inputs.matrices import doubt_labels, linked_to_hub, read_matrices
from twin.scenario.inputs.orders import OrderReader
from twin.scenario.inputs.positions import Positions
from twin.scenario.inputs.products import Level, Lines, read_levels
from twin.scenario.inputs.real_roads import RealRoads
from twin.scenario.inputs.references import reference_faults
from twin.scenario.inputs.scatter import beside_roads
from twin.scenario.inputs.shipments import ShipmentReader
from twin.scenario.inputs.sources import Sources
from twin.scenario.inputs.terms import product_needs
from twin.scenario.schema.air import Tariff
from twin.tables.matrix import Matrix
from twin.tables.reader import collector_paused

_PAST_ORDERS = replace(specs.ORDERS, is_history=True)


@dataclass
class Inputs:
    products: dict[str, Product]
    shares: dict[str, float]
    """The catalogue's products, with how often random orders ask for each."""
    product_needs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    vehicles: dict[str, FleetVehicle] = field(default_factory=dict)
    tariffs: dict[tuple[str, str], Tariff] = field(default_factory=dict)
    """By flight and ULD type."""
    uld_types: dict[str, UldType] = field(default_factory=dict)
    levels: dict[tuple[str, str], Level] = field(default_factory=dict)
    """By place and product."""
    matrices: dict[tuple[str, str], Matrix] = field(default_factory=dict)
    """By stage, and `distance` or `duration`."""
    reaches: dict[str, Reach] = field(default_factory=dict)
    """By stage, where it drives on real roads."""
    positions: Positions | None = None
    random_customers: dict[int, Point] = field(default_factory=dict)
    """By number, where they have to be beside real roads."""
    orders: list[Order] = field(default_factory=list)
    shipments: list[Shipment] = field(default_factory=list)
    customers: dict[str, Customer] = field(default_factory=dict)
    """By name, in lower case."""
    given_trips: list[GivenTrip] = field(default_factory=list)

    @property
    def vehicle_types(self) -> dict[str, VehicleType]:
        return {each.type_name: each.listed_type for each in self.vehicles.values() if each.listed_type}


@collector_paused()
def read_inputs(sources: Sources) -> Inputs:
    """Raises InputError with the faults of all the tables at once."""
    roads, lines = RealRoads(sources), Lines(sources)
    inputs = Inputs(lines.products, lines.shares)
    _read_equipment(sources, inputs)
    inputs.matrices = read_matrices(sources)
    _read_roads(sources, inputs, roads)
    _read_cargo(sources, inputs, lines)
    roads.keep_addresses()
    refuse(sources.faults)
    refuse(_demand_faults(sources, inputs))
    if sources.config.last_mile:
        inputs.given_trips = read_given_plan(sources, inputs.vehicles, inputs.orders)
        refuse([*sources.faults, *pin_faults(sources, inputs.vehicles, inputs.orders)])
    if inputs.matrices:
        inputs.matrices = without_false_legs(sources, inputs.matrices, [order.customer for order in inputs.orders])
        doubt_labels(sources, inputs.matrices, dict.fromkeys(order.customer.name for order in inputs.orders))
    _doubt_disruptions(sources)
    return inputs


def _doubt_disruptions(sources: Sources) -> None:
    for number, disruption in enumerate(sources.config.disruptions):
        if reason := why_idle(sources.config, disruption):
            place = sources.layers.place("disruptions", number)
            warnings.warn(f"{place}: this {disruption.kind} does nothing: {reason}.", InputWarning, stacklevel=1)


def _read_equipment(sources: Sources, inputs: Inputs) -> None:
    with sources.collecting():
        inputs.vehicles = read_vehicles(sources)
    with sources.collecting():
        inputs.tariffs = read_tariffs(sources)
    inputs.uld_types = {uld: (ULDS | sources.config.ulds)[uld] for _, uld in inputs.tariffs}
    if not sources.faults:  # a row that was refused would make every name of it unknown
        sources.faults += reference_faults(sources, inputs.vehicles, inputs.tariffs)


def _read_roads(sources: Sources, inputs: Inputs, roads: RealRoads) -> None:
    roads.open(inputs.vehicles)
    inputs.reaches, inputs.positions, last_mile = roads.reaches, sources.positions, sources.config.last_mile
    if last_mile and last_mile.demand and (reach := roads.reaches.get("last_mile")):
        place = sources.layers.place("last_mile", "demand", "radius_km")
        inputs.random_customers = beside_roads(last_mile.demand, last_mile.hub, reach, place)


def _read_cargo(sources: Sources, inputs: Inputs, lines: Lines) -> None:
    config = sources.config
    holds = holds_of(inputs.vehicles.values())
    with sources.collecting():
        lines.read_catalogue(holds)
        if config.last_mile and lines.catalogue:
            needs = product_needs(lines.catalogue, inputs.vehicles.values(), bool(config.last_mile.demand))
            inputs.product_needs = lines.needs = needs
    with sources.collecting():
        inputs.levels = read_levels(sources, lines)
        lines.held = {product for _, product in inputs.levels}
    with sources.collecting():
        if config.last_mile:
            table = sources.table("last_mile.orders", _PAST_ORDERS if config.last_mile.resample else specs.ORDERS)
            table = with_usable_customers(table, inputs.matrices, config.depot_names)
            inputs.customers = read_customers(sources, inputs.vehicles.values(), table)
            reader = OrderReader(sources, table, lines, inputs.vehicles.values(), inputs.customers)
            inputs.orders = reader.orders(linked_to_hub(inputs.matrices))
    with sources.collecting():
        if config.air:
            inputs.shipments = ShipmentReader(sources, config.air, lines, list(inputs.uld_types.values())).shipments()


def _demand_faults(sources: Sources, inputs: Inputs) -> Iterator[str]:
    config, place = sources.config, sources.layers.place
    yield from history_faults(sources, "air", inputs.shipments)
    yield from history_faults(sources, "last_mile", inputs.orders)
    demand = config.last_mile and config.last_mile.demand
    if demand and not sum(inputs.shares.values()):
        yield f"{place('last_mile', 'demand')}: random orders need products to ask for. Add a products table."
    if config.last_mile and (unit := config.last_mile.load_unit):
        if unit not in (units := LOAD_UNITS | config.load_units):
            yield f'{place("last_mile", "load_unit")}: there is no load unit "{unit}". {suggest(unit, units)}'
        if demand:
            doubt = "random orders are not built into units, so they travel loose."
            warnings.warn(f"{place('last_mile', 'load_unit')}: {doubt}", InputWarning, stacklevel=1)
    for full, empty in config.last_mile.empties.items() if config.last_mile else ():
        for name in sorted({full, empty} - set(inputs.shares)):
            yield f'{place("last_mile", "empties", full)}: there is no product "{name}". {suggest(name, inputs.shares)}'
    calendar = Calendar(config.timezone)
    for day, orders in Counter(calendar.day_of(order.due) for order in inputs.orders).most_common(1):
        if orders > MAX_STOPS:
            limit = f"the limit is {MAX_STOPS:,} stops a day. Give their due dates, or plan each depot by itself."
            yield f"{place('last_mile', 'orders')}: {orders:,} orders are due on {day}, and {limit}"
    listed = [*(order.items for order in inputs.orders), *(shipment.items for shipment in inputs.shipments)]
    pieces: float = sum(map(pieces_in, listed)) + sum(max(level) for level in inputs.levels.values())
    if demand:
        pieces += config.days * demand.orders_per_day * demand.lines_per_order * demand.pieces_per_line
    for cargo in filter(None, (forwarder.demand for forwarder in (config.air.forwarders if config.air else ()))):
        pieces += config.days * cargo.shipments_per_day * max(1, cargo.weight_kg / cargo.piece_kg)
    if pieces > MAX_PIECES:
        yield (
            f"{sources.layers.locate(())}: its tables and random demand come to {pieces:,.0f} pieces, and the limit "
            f"is {MAX_PIECES:,}. Check the counts, or simulate fewer days."
        )
