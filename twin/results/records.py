"""The flat records that a run leaves: one class for each table of the run folder."""

from __future__ import annotations

from typing import NamedTuple, NewType

Moment = NewType("Moment", int)
"""Seconds since 1970; tables hold it as a local date and time."""

AIR, LINEHAUL, LAST_MILE = "air", "linehaul", "last_mile"
UNFINISHED = "unfinished"
"""The cause of a charge for work left undone, and of the credit for that which a warm-up leaves."""


class EventRecord(NamedTuple):
    """Something that happened. `subject` is the flight, ULD, shipment or trip that it happened to."""

    time: Moment
    stage: str
    event: str
    subject: str = ""
    vehicle: str = ""
    """The road vehicle or, in the air stage, the flight."""
    place: str = ""
    order: str = ""
    pieces: int | None = None
    kg: float | None = None
    km: float | None = None
    cost: float | None = None
    cause: str = ""
    forwarder: str = ""
    """In the air stage, whose shipment or cost it is."""
    to: str = ""
    """Its lane, by the destination."""


class OrderRecord(NamedTuple):
    order: str
    customer: str
    pieces: int
    delivered: int
    status: str
    """delivered, open, or given_up."""
    placed: Moment
    due: Moment
    arrived: Moment | None
    """When the visit began at which its last piece was handed over."""
    on_time: bool | None
    """Absent while an open order is not yet due."""
    in_full: bool | None
    """Whether it came whole in one visit; absent while that is still possible and it is not yet due."""
    visits: int
    failed_attempts: int
    late_stage: str
    late_cause: str
    priority: int
    kg: float
    m3: float
    kind: str = "delivery"
    """Or pickup, for which `delivered` counts the pieces brought in."""
    vehicle: str = ""
    """This, `trip` and `stop` are those of its last visit."""
    trip: str = ""
    stop: int | None = None


class TripRecord(NamedTuple):
    """A linehaul or delivery trip."""

    trip: str
    stage: str
    vehicle: str
    vehicle_type: str
    planned: Moment
    left: Moment | None
    ended: Moment | None
    base: str
    stops: int
    pieces: int
    kg: float
    m3: float
    volume_percent: float
    weight_percent: float | None
    km: float
    fuel_l: float
    co2_kg: float
    handled: int
    """Pieces that stayed aboard at a stop but had to be lifted."""
    illegal_legs: int
    balance: str
    """legal, illegal, or not checked."""
    depot: str = ""
    energy_kwh: float = 0.0


class FlightRecord(NamedTuple):
    flight: str
    service: str
    scheduled: Moment
    departed: Moment | None
    landed: Moment | None
    status: str
    """landed, cancelled, or where it stood when the run ended: open, closed or airborne."""


class UldRecord(NamedTuple):
    """A booked ULD. Weights are net of tare."""

    uld: str
    flight: str
    forwarder: str
    uld_type: str
    kind: str
    """hard, soft, spot, or loose for cargo outside any ULD."""
    status: str
    """flown, unused, returned, offloaded, cancelled, or where it stood when the run ended: booked or built."""
    time: Moment
    pieces: int
    kg: float
    m3: float
    pivot_kg: float | None
    max_kg: float | None
    volume_m3: float | None
    cost: float
    to: str = ""


class ShipmentRecord(NamedTuple):
    """An air shipment, or a part that was split off one."""

    shipment: str
    part_of: str
    forwarder: str
    base: str
    pieces: int
    kg: float
    m3: float
    ready: Moment
    released: Moment | None
    """When it cleared customs."""
    status: str
    """arrived, or where it stood when the run ended: booked, waiting, built, airborne or customs."""
    uld: str
    rolls: int
    setback: str
    to: str = ""


class StockRecord(NamedTuple):
    """What a base or the hub holds from this time on."""

    time: Moment
    place: str
    pieces: int


class DayRecord(NamedTuple):
    """The state of things at the end of a day."""

    time: Moment
    open_orders: int
    overdue_orders: int
    backlog_pieces: int


class LedgerRecord(NamedTuple):
    """Where the pieces are when the run ends. The row `created` is the sum of the others."""

    place: str
    pieces: int


class PlaceRecord(NamedTuple):
    place: str
    kind: str
    """hub, base, depot, airport or customer."""
    lat: float | None
    lon: float | None


class DecisionRecord(NamedTuple):
    """One optimiser call, named after its command. Only `seconds` differs between runs."""

    number: int
    time: Moment
    kind: str
    subject: str
    method: str
    effort: int
    seed: int
    size: int
    status: str
    objective: float | None
    bound: float | None
    gap_percent: float | None
    seconds: float


TABLES: dict[str, type[tuple[object, ...]]] = {
    "events": EventRecord,
    "orders": OrderRecord,
    "trips": TripRecord,
    "flights": FlightRecord,
    "ulds": UldRecord,
    "shipments": ShipmentRecord,
    "stock": StockRecord,
    "days": DayRecord,
    "ledger": LedgerRecord,
    "places": PlaceRecord,
    "decisions": DecisionRecord,
}
