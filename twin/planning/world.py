"""The state of the operation at one moment, as plain data.

It holds only what could be observed: which phase a thing is in and since when, never when that phase will end. The
processes derive the ends from keyed draws, so a run that starts from a World goes on exactly as the run that saved it.
Nothing may depend on the order of these dictionaries. What is finished leaves the World and becomes a record.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from twin.domain.cargo import Placement
from twin.domain.demand import Items, Order, Shipment, added, pieces_in
from twin.domain.hours import ALWAYS, Span
from twin.domain.places import HUB, Place
from twin.domain.product import Product
from twin.planning.ledger import Ledger
from twin.results.loads import Key
from twin.scenario.inputs.fleet import FleetVehicle

ShipmentPhase = Literal["booked", "waiting", "built", "airborne", "customs"]
UldKind = Literal["hard", "soft", "spot", "loose"]
JourneyPhase = Literal["planned", "queued", "docked", "working", "ready", "driving", "waiting", "serving", "restowing"]
AT_DOCKS: tuple[JourneyPhase, ...] = ("working", "docked", "queued")


class Setback(NamedTuple):
    stage: str
    cause: str


class LastVisit(NamedTuple):
    vehicle: str
    trip: str
    stop: int
    arrived: int


@dataclass(slots=True)
class OpenOrder:
    order: Order
    waiting: Items
    """Its pieces that are neither on a trip nor delivered."""
    delivered: int = 0
    visits: int = 0
    failed_attempts: int = 0
    retry_from: int = 0
    given_up: bool = False
    setback: Setback | None = None
    """What last held it up."""
    late: Setback | None = None
    """What had last held it up when it fell due."""
    late_days: int = 0
    """The days of lateness paid for so far."""
    last_visit: LastVisit | None = None
    collected: int = 0
    """Of a pickup, the pieces that are on their way in."""

    @property
    def is_served(self) -> bool:
        """Whether nothing is left to do at the customer's."""
        return self.delivered + self.collected == pieces_in(self.order.items)

    @property
    def aboard(self) -> int:
        return pieces_in(self.order.items) - self.delivered - pieces_in(self.waiting)


@dataclass(slots=True)
class OpenShipment:
    shipment: Shipment
    phase: ShipmentPhase
    since: int
    flight: str = ""
    uld: str = ""
    rolls: int = 0
    parts: int = 0
    """How many parts have been split off it."""
    setback: str = ""


class BookingSeen(NamedTuple):
    """A past booking, from which forecasts are sampled."""

    forwarder: str
    known: int
    ready: int
    kg: float
    m3: float
    to: str = ""


@dataclass(slots=True)
class Uld:
    id: str
    uld_type: str
    forwarder: str
    kind: UldKind
    price: float = 1.0
    """A multiple of the tariff."""


@dataclass(slots=True)
class Flight:
    id: str
    service: str
    scheduled: int
    ulds: dict[str, Uld]
    phase: Literal["open", "closed", "airborne"] = "open"
    departed: int | None = None
    announced: int | None = None
    """A departure time that is known, in place of a drawn delay."""
    cancelled: bool = False
    """Whether it is already known that it will not fly."""


@dataclass(slots=True)
class Standing:
    """Where a vehicle stands, or last stood, and how long its driver has driven."""

    at: str
    free_since: int = 0
    shift_start: int = 0
    driven_s: int = 0
    """Since the last daily rest."""
    driven_since_break_s: int = 0
    duty_start: int = 0
    """The first departure after that rest."""
    km: float = 0.0
    """In this shift, for the range."""


@dataclass(slots=True, kw_only=True)
class Journey:
    id: str
    vehicle: str
    planned: int
    shift_end: int
    phase: JourneyPhase
    since: int
    at: Place
    """Where it is or, while driving, where it set off."""
    not_before: int = 0
    left: int | None = None
    km: float = 0.0
    fuel_l: float = 0.0
    energy_kwh: float = 0.0
    turn: int = 0
    """Its place among those that join a dock's queue in the same second, or among its vehicle's planned trips."""
    delay_s: int = 0
    """A known hold-up on the present or the next drive."""
    setback: str = ""


@dataclass(slots=True, kw_only=True)
class Haul(Journey):
    """A linehaul trip. While the task is `fetch`, its items are still at the base, set aside for it."""

    task: Literal["fetch", "bring", "home"]
    base: str = ""
    to: str = HUB
    """The depot that it brings them to."""
    items: Items = field(default_factory=dict)


@dataclass(slots=True)
class Stop:
    number: int
    place: Place
    drops: dict[str, Items]
    """By order."""
    windows: tuple[Span, ...] = ALWAYS
    pickups: dict[str, Items] = field(default_factory=dict)
    moves: tuple[Placement, ...] = ()
    """The pieces to lift or to take aboard here, at their new places."""
    legal: bool = True
    """Whether the leg that follows will be legal."""
    passed: int = 0
    """How many later stops in a row the vehicle has been seen at."""

    @property
    def orders(self) -> dict[str, Items]:
        return self.drops | self.pickups


@dataclass(slots=True, kw_only=True)
class Trip(Journey):
    """A delivery trip. At the docks it is being loaded until it has `left`, and unloaded after that.

    While its phase is `planned`, its vehicle is on an earlier trip, and its pieces are set aside for it.
    """

    stops: list[Stop]
    """Those still to serve."""
    stowage: dict[Key, Placement]
    loaded: Items
    stop_count: int
    returning: dict[str, Items] = field(default_factory=dict)
    """By order, what is aboard and goes to the depot: what was refused, and what was picked up."""
    restow_s: int = 0
    handled: int = 0
    illegal_legs: int = 0
    seen_gaps: int = 0
    """The gaps between real scans so far, with what they took, and what they take at the trip's mean pace."""
    seen_s: int = 0
    usual_s: int = 0
    last_scan: int = 0

    @property
    def aboard(self) -> Items:
        return added([*(items for stop in self.stops for items in stop.drops.values()), *self.returning.values()])


@dataclass
class World:
    """Everything before `now` has happened, and nothing at or after it."""

    now: int
    products: dict[str, Product]
    bookings_since: int
    """From when `bookings` is complete."""
    ledger: Ledger = field(default_factory=Ledger)
    orders: dict[str, OpenOrder] = field(default_factory=dict)
    shipments: dict[str, OpenShipment] = field(default_factory=dict)
    flights: dict[str, Flight] = field(default_factory=dict)
    vehicles: dict[str, Standing] = field(default_factory=dict)
    hauls: dict[str, Haul] = field(default_factory=dict)
    trips: dict[str, Trip] = field(default_factory=dict)
    bookings: list[BookingSeen] = field(default_factory=list)
    shortfalls: dict[str, tuple[int, Setback]] = field(default_factory=dict)
    """By product, when and why its supply to the hub was last held up."""
    guests: dict[str, FleetVehicle] = field(default_factory=dict)
    """Vehicles that the scenario's fleet lacks. They finish the trip that they are on, and get no other."""
