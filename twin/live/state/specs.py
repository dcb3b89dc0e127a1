"""The columns of a state's tables. Those marked as saved are what a run needs to go on exactly; exports omit them."""

from __future__ import annotations

from typing import get_args

from twin.planning.world import JourneyPhase, ShipmentPhase, UldKind
from twin.scenario import specs
from twin.tables import Column, TableSpec

SAVED = "Saved by runs."


def columns_of(spec: TableSpec, *left_out: str) -> tuple[Column, ...]:
    return tuple(column for column in spec.columns if column.name not in left_out)


def _saved_counts(*names: str) -> tuple[Column, ...]:
    return tuple(Column(name, "count", default=0, doc=SAVED) for name in names)


_VEHICLE = Column("vehicle", "text", required=True, synonyms=("vehicle id", "van"), doc="Its name, such as van-2.")
_TRIP = Column("trip", "text", doc="A row of `trips`; needed only for a trip whose status is `planned`.")
_TYPE = Column("type", "text", doc="The vehicle type; needed only for a vehicle that is not in the scenario's fleet.")
_FLIGHT_DOC = "A row of `flights`, by its id or, if it is the only one, by its flight number."

PRODUCTS = TableSpec("products", columns_of(specs.PRODUCTS, "share", "needs"), unique=("product",))

STOCK = TableSpec(
    "stock",
    (
        Column("place", "text", default="hub", doc="A base, a depot, or `hub`."),
        Column("product", "text", required=True, doc="A product of the scenario or of `products`."),
        Column("stock", "count", required=True, doc="The pieces there, including those that wait for an order."),
    ),
    unique=("place", "product"),
)

ORDERS = TableSpec(
    "orders",
    (
        *specs.ORDERS.columns,
        Column("delivered", "count", doc="The pieces of this line that the customer already has."),
        Column("failed_attempts", "count", doc="How often a delivery has failed."),
        Column("retry_from", "moment", doc="It is not tried again before this."),
        Column("with_order", "text", doc="For empties: the delivery that they come back from."),
        Column("given_up", "flag", doc=SAVED),
        *(Column(name, "count", doc=SAVED) for name in ("visits", "late_days", "last_stop")),
        *(Column(name, "text", doc=SAVED) for name in ("last_vehicle", "last_trip")),
        Column("last_arrived", "moment", doc=SAVED),
        *(Column(name, "text", doc=SAVED) for name in ("setback_stage", "setback", "late_stage", "late_cause")),
    ),
)

SHIPMENTS = TableSpec(
    "shipments",
    (
        *(column for column in specs.SHIPMENTS.columns if column.name != "volume_m3"),
        Column("order", "text", doc="The order that waits for it. With no product or sizes, it holds that order."),
        Column("status", "text", choices=get_args(ShipmentPhase), doc="If absent, it follows `flight` and `ready`."),
        Column("since", "moment", doc="When that status began."),
        Column("flight", "text", doc=_FLIGHT_DOC),
        Column("uld", "text", synonyms=("uld id", "uld number"), doc="The row of `ulds` that it is built into."),
        Column("rolls", "count", doc="How many flights it has missed."),
        Column("parts", "count", doc=SAVED),
        *(Column(name, "text", doc=SAVED) for name in ("part_of", "setback")),
    ),
)

FLIGHTS = TableSpec(
    "flights",
    (
        Column("flight", "text", required=True, doc="A flight number, or a departure's id such as MT801-260304."),
        Column("scheduled", "moment", synonyms=("date", "std"), doc="Its day; needed with a flight number."),
        Column("status", "text", choices=("open", "closed", "airborne"), doc="If absent, it follows the times."),
        Column("expected", "moment", synonyms=("etd",), doc="A departure time that has been announced."),
        Column("departed", "moment", synonyms=("atd",), doc="When it left."),
        Column("cancelled", "flag", default=False, doc="Whether it is known that it will not fly."),
        Column("allotments", "flag", doc="Whether to add the scenario's allotments; yes if `ulds` lists none for it."),
    ),
)

ULDS = TableSpec(
    "ulds",
    (
        Column("uld", "text", required=True, synonyms=("uld id", "uld number"), doc="Its id."),
        Column("flight", "text", required=True, doc=_FLIGHT_DOC),
        Column("type", "text", synonyms=("uld type",), doc="A ULD type with a tariff; empty for loose cargo."),
        Column("kind", "text", default="hard", choices=get_args(UldKind), doc="How it was booked."),
        Column("forwarder", "text", doc="The first forwarder if absent."),
        Column("price", "number", default=1.0, positive=True, doc="As a multiple of the tariff."),
    ),
    unique=("uld", "flight"),
)

VEHICLES = TableSpec(
    "vehicles",
    (
        _VEHICLE,
        _TYPE,
        Column("place", "text", doc="The base or the hub where it stands, or last stood; its home if absent."),
        Column("driven_s", "duration", default=0, doc="The driving since the last daily rest."),
        Column("driven_since_break_s", "duration", doc="The driving since the last break; all of it if absent."),
        Column("km", "number", default=0.0, doc="The distance so far in this shift, for the range."),
        Column("duty_start", "moment", doc="The first departure after the driver's last daily rest."),
        Column("free_since", "moment", doc="When its last trip ended, which starts the daily rest."),
        Column("shift_start", "moment", doc=SAVED),
    ),
    unique=("vehicle",),
)

TRIPS = TableSpec(
    "trips",
    (
        _VEHICLE,
        _TYPE,
        Column("trip", "text", doc="Its id."),
        Column("status", "text", default="driving", choices=get_args(JourneyPhase), doc="What it is doing."),
        Column("place", "text", doc="Where it is or, while driving, where it was at `since`."),
        Column("lat", "latitude", doc="Needed unless the scenario or an open order knows the place."),
        Column("lon", "longitude", doc="Likewise."),
        Column("since", "moment", doc="When that status began; the state's time if absent."),
        Column("left", "moment", synonyms=("departed",), doc="When the trip set out."),
        Column("not_before", "moment", doc="A loaded vehicle waits until then."),
        Column("delay_s", "duration", default=0, doc="A known hold-up on its present or next drive."),
        Column("task", "text", choices=("fetch", "bring", "home"), doc="Linehaul: to a base, to the hub, or home."),
        Column("base", "text", doc="Linehaul: the base that it fetches from."),
        Column("to", "text", doc="Linehaul: the depot that it brings stock to; the hub if absent."),
        Column("km", "number", default=0.0, doc="The distance so far."),
        *(Column(name, "number", default=0.0, doc=SAVED) for name in ("fuel_l", "energy_kwh")),
        *(Column(name, "moment", doc=SAVED) for name in ("planned", "shift_end", "last_scan")),
        Column("setback", "text", default="", doc=SAVED),
        Column("stowed", "flag", default=False, doc=SAVED),
        Column("restow_s", "duration", default=0, doc=SAVED),
        *_saved_counts("turn", "stop_count", "handled", "illegal_legs", "seen_gaps", "seen_s", "usual_s"),
    ),
)

STOPS = TableSpec(
    "stops",
    (
        _VEHICLE,
        _TRIP,
        Column("stop", "count", doc="Its number on the route; the order of the rows if absent."),
        Column("order", "text", required=True, doc="An open order."),
        Column("product", "text", doc="One line of the order; all that is undelivered if absent."),
        Column("count", "count", positive=True, doc="How many of that product; all if absent."),
        Column("returning", "flag", default=False, doc="Whether it goes to the depot: refused, or picked up."),
        *(
            Column(name, "moment", doc="Saved by format version 1; the orders give the same.")
            for name in ("opens", "closes")
        ),
        Column("legal", "flag", default=True, doc=SAVED),
        Column("passed", "count", doc=SAVED),
    ),
)

CARGO = TableSpec(
    "cargo",
    (
        _VEHICLE,
        _TRIP,
        Column("product", "text", required=True, doc="What a linehaul vehicle fetches or carries."),
        Column("count", "count", required=True, positive=True, doc="The number of pieces."),
    ),
    unique=("vehicle", "trip", "product"),
)

STOWAGE = TableSpec(
    "stowage",
    (
        _VEHICLE,
        _TRIP,
        Column("order", "text", required=True, doc="The order that the piece belongs to."),
        Column("product", "text", doc="Needed if the order has several aboard."),
        Column("piece", "count", positive=True, doc="Its number within the line; the order of the rows if absent."),
        *(Column(f"{axis}_cm", "length", required=True, doc="Its lowest corner.") for axis in "xyz"),
        *(Column(f"d{axis}_cm", "length", required=True, positive=True, doc="Its extent.") for axis in "xyz"),
        Column("moved_at_stop", "count", doc=SAVED),
    ),
)

BOOKINGS = TableSpec(
    "bookings",
    (
        Column("forwarder", "text", required=True, doc="Who took a past booking; the `forecast` policy samples these."),
        Column("known", "moment", required=True, doc="When it was booked."),
        Column("ready", "moment", required=True, doc="When it was to be ready."),
        Column("weight_kg", "weight", required=True, positive=True, doc="Its whole weight."),
        Column("volume_m3", "volume", required=True, positive=True, doc="Its whole volume."),
        Column("to", "text", synonyms=("destination", "dest"), doc="Its destination."),
    ),
)

SHORTFALLS = TableSpec(
    "shortfalls",
    (
        *(Column(name, "text", required=True, doc=SAVED) for name in ("product", "stage", "cause")),
        Column("time", "moment", required=True, doc=SAVED),
    ),
    unique=("product",),
)

TABLES = {
    spec.name: spec
    for spec in (
        *(PRODUCTS, STOCK, ORDERS, SHIPMENTS, FLIGHTS, ULDS),
        *(VEHICLES, TRIPS, STOPS, CARGO, STOWAGE, BOOKINGS, SHORTFALLS),
    )
}
