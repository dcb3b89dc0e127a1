"""The `air` section."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from twin.domain.calendar import DAY, HOUR
from twin.domain.value import Count, Name, NonNegative, Positive, Share, Value
from twin.scenario.schema.history import Resample
from twin.scenario.schema.types import (
    WEEK,
    Duration,
    Latitude,
    Longitude,
    PlainRow,
    Rows,
    Spread,
    TimeOfDay,
    UldName,
    Weekdays,
)

BookingPolicy = Literal["allotment", "known", "forecast"]
MOST_ULDS = 500


class Tariff(Value):
    """What a ULD costs to fly. Give `pivot_rate`, or else `fixed_cost` and `rate`."""

    uld: UldName
    """A built-in ULD type, in upper or lower case, or one under `ulds`."""
    pivot_kg: NonNegative
    """With `pivot_rate`, the minimum billed weight, tare included; otherwise net of tare."""
    over_pivot_rate: NonNegative
    """The whole rate per kg above the pivot."""
    pivot_rate: NonNegative | None = None
    """The rate per kg at which the whole pivot weight is billed."""
    fixed_cost: NonNegative | None = None
    """The charge for using the ULD."""
    rate: NonNegative | None = None
    """The rate per net kg up to the pivot."""
    flight: Name | None = None
    """The one flight that this row is for; every other flight if absent."""
    to: Name | None = None
    """The one destination that this row is for. A row for a flight comes before it, and it before a row for all."""

    @model_validator(mode="after")
    def _one_convention(self) -> Self:
        if (self.pivot_rate is None) == (self.fixed_cost is None and self.rate is None):
            raise ValueError("a tariff needs pivot_rate, or else fixed_cost and rate, and not both. Choose one way.")
        if self.flight and self.to:
            raise ValueError("a tariff is for a flight or for a destination, and not both. Remove flight or to.")
        return self


class Allotment(Value):
    """ULDs that a forwarder holds on the departures of a flight."""

    uld: UldName
    """The ULD type."""
    count: Annotated[Count, Field(le=MOST_ULDS)] = 1
    """How many."""
    kind: Literal["hard", "soft"] = "soft"
    """A hard allotment is paid for, used or not; a soft one can be handed back for a fee."""
    forwarder: Name | None = None
    """Who holds them; the first forwarder if absent."""
    weekdays: Weekdays = WEEK
    """The days of departure on which they are held."""


class Spot(Value):
    """ULDs that the airline offers at each release. Once booked they are paid for, used or not."""

    uld: UldName
    """The ULD type."""
    mean_count: Annotated[NonNegative, Field(le=MOST_ULDS)] = 1
    """The mean of a Poisson number offered."""


class ReturnFee(Value):
    """What it costs to hand back a soft allotment."""

    notice: Duration
    """With at least this much time before departure..."""
    share: Share
    """...this share of the ULD's minimum charge."""


class Loose(Value):
    """Cargo that flies outside the forwarder's ULDs, at chargeable weight."""

    rate: NonNegative
    """The price per chargeable kg: the weight, or the volume in cm3 over `divisor`, whichever is more."""
    minimum: NonNegative = 0.0
    """The least that a shipment pays."""
    divisor: Positive = 6000
    """cm3 per chargeable kg."""
    capacity_kg: NonNegative = 2000
    """The chargeable weight that a departure takes, over all forwarders."""


class Flight(Value):
    """A scheduled service."""

    name: Name
    """The flight number."""
    to: Name | None = None
    """The destination, which names its lane. Cargo that has one takes only flights to it."""
    departs: TimeOfDay
    """The scheduled departure, in the scenario's time zone."""
    duration: Duration = 10 * HOUR
    """The time in the air."""
    weekdays: Weekdays = WEEK
    """The days on which it flies."""
    bases: tuple[Name, ...] = ()
    """The bases that its cargo can reach; all if empty."""
    cut_off: Duration = 3 * HOUR
    """How long before departure the ULDs are filled."""
    releases: tuple[Duration, ...] = (2 * DAY,)
    """How long before departure the airline releases space, and forwarders book or hand back."""
    allotments: tuple[Allotment, ...] = ()
    """Space held under contract."""
    spot: tuple[Spot, ...] = ()
    """Space offered at each release, beside what other forwarders have just handed back."""
    spot_price: Positive = 1.25
    """The mean spot price, as a multiple of the tariff."""
    spot_spread: Spread = 0.15
    """Its standard deviation, as a share of the mean."""
    loose: Loose | None = None
    """Loose cargo, if the airline takes it."""
    delay: Duration = 0
    """The mean delay of a departure."""
    delay_spread: Spread = 1.0
    """Its standard deviation, as a share of the mean."""
    long_delay_rate: Share = 0.0
    """The chance that a departure has a long delay in place of the usual one."""
    long_delay: Duration = 4 * HOUR
    """The mean of a long delay."""
    long_delay_spread: Spread = 1.0
    """Its standard deviation, as a share of the mean. Lognormal."""
    cancel_rate: Share = 0.0
    """The chance that a departure is cancelled. Nothing is charged, and its cargo rolls."""
    offload_rate: Share = 0.0
    """The chance that a built ULD is left on the apron. It is not charged, and its cargo rolls."""

    @model_validator(mode="after")
    def _releases_come_first(self) -> Self:
        if any(not self.cut_off < notice <= 60 * DAY for notice in self.releases):
            raise ValueError("each of releases must be longer than cut_off, and at most 60 d. Change one of them.")
        return self


class CargoDemand(Value):
    """Random general cargo."""

    shipments_per_day: Annotated[NonNegative, Field(le=10_000)]
    """The mean of a Poisson number of shipments."""
    weight_kg: Annotated[Positive, Field(le=100_000)] = 250
    """The mean weight of a shipment."""
    weight_spread: Spread = 1.0
    """Its standard deviation, as a share of the mean."""
    density_kg_m3: Annotated[float, Field(ge=10, le=5000)] = 190
    """The mean density."""
    piece_kg: Annotated[float, Field(ge=0.1, le=5000)] = 45
    """The mean weight of a piece."""
    notice: Duration = 2 * DAY
    """The mean time from booking until the cargo is ready; each is drawn between none and twice this."""
    to: dict[Name, Positive] = Field(default_factory=dict)
    """How the shipments divide among destinations, such as `{ORD: 2, PVG: 1}`; if empty, they take any flight."""


class Forwarder(Value):
    """A company that books ULDs and fills them."""

    name: Name
    """What tables and allotments call it."""
    demand: CargoDemand | None = None
    """Random shipments, beside or instead of `shipments`."""
    booking: BookingPolicy | None = None
    """Its own booking policy; `policies.booking` if absent."""


class Airport(Value):
    """A place on the map."""

    name: Name
    """Its name or code."""
    lat: Latitude
    """Latitude in degrees."""
    lon: Longitude
    """Longitude in degrees."""


class Onward(Value):
    """A haulier's leg from `air.destination` to the base, or else the hub, that takes a shipment in."""

    speed_kmh: Annotated[float, Field(ge=1, le=200)] = 60
    """The mean speed. The drive follows customs."""
    detour: Annotated[float, Field(ge=1, le=10)] = 1.25
    """Road distance as a multiple of the straight line."""
    cost_per_tonne_km: NonNegative = 0.25
    """The haulier's price."""


class Air(Value):
    """Forwarders and flights."""

    flights: Annotated[tuple[Flight, ...], Field(min_length=1)]
    """The services."""
    tariffs: Rows[Tariff]
    """The price of each ULD type."""
    forwarders: Annotated[tuple[Forwarder, ...], Field(min_length=1)] = (Forwarder(name="forwarder"),)
    """They compete for released space, in an order drawn anew at each release. `stock.forwarder`, or else the first, is
    ours; the others are rivals, whose costs `own_cost` leaves out."""
    shipments: Rows[PlainRow] = ()
    """A table with one row per line of a shipment."""
    resample: Resample | None = None
    """Draw each replication's shipments from that table, by the day of `ready`, instead of replaying it."""
    notice: Duration = 2 * DAY
    """How long before it is ready a shipment in the table is known, where the table does not say."""
    return_fees: tuple[ReturnFee, ...] = (
        ReturnFee.from_dict({"notice": "2 d", "share": 0.1}),
        ReturnFee.from_dict({"notice": "1 d", "share": 0.3}),
        ReturnFee.from_dict({"notice": 0, "share": 0.6}),
    )
    """The fee with the longest notice that is met applies; with none, the whole minimum charge."""
    late_rate: Share = 0.0
    """The chance that a shipment reaches the forwarder later than promised."""
    late_by: Duration = 6 * HOUR
    """The mean of that lateness."""
    customs: Duration = 4 * HOUR
    """The mean time from landing until a shipment is cleared and broken down and, without `onward`, at its base."""
    customs_spread: Spread = 0.5
    """Its standard deviation, as a share of the mean."""
    separate: tuple[tuple[Name, Name], ...] = ()
    """Pairs of goods codes that may not share a ULD."""
    build_3d: bool = False
    """Whether each ULD is packed in 3D inside its contour. What does not fit has its ULDs chosen anew."""
    min_support: Share = 0.7
    """In a ULD, the share of a piece's base that must rest on others."""
    origin: Airport | None = None
    """Where flights leave, for the map."""
    destination: Airport | None = None
    """Where they land, for the map and for `onward`."""
    onward: Onward | None = None
    """Time and cost by distance from the airport; `{}` takes the defaults. If absent, that leg takes neither."""

    @model_validator(mode="after")
    def _onward_has_a_start(self) -> Self:
        if self.onward and not self.destination:
            raise ValueError("onward starts at the airport, which has no position. Add destination, with lat and lon.")
        return self

    @property
    def lanes(self) -> list[str]:
        return list(dict.fromkeys(flight.to for flight in self.flights if flight.to))
