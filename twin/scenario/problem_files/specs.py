"""The columns of the tables that the optimiser commands take. They are named as the fields of the JSON problems."""

from __future__ import annotations

from dataclasses import replace

from twin.domain.cargo import SIDES_CM
from twin.scenario import specs as in_scenarios
from twin.tables import Column, TableSpec
from twin.tables.synonyms import COUNT_FALLBACKS, SYNONYMS, of_a_case

_BOX_NAMES = ("box", "box id", "box no", "box type", "carton id", "package id", "parcel id", "pallet id")
_ITEM_NAMES = ("item type", "type", *SYNONYMS["product"])


def _position(required: bool) -> tuple[Column, ...]:
    corner = (Column(f"{axis}_cm", "length", required, synonyms=(f"pos {axis}", f"position {axis}")) for axis in "xyz")
    return (*corner, *(Column(f"d{axis}_cm", "length", positive=True) for axis in "xyz"))


_WEIGHT = Column("weight_kg", "weight", required=True, fallbacks=of_a_case("weight", "wt", "gross weight"))
_BOX = (
    Column("id", "text", synonyms=_BOX_NAMES),
    Column("product", "text", synonyms=("name", "description")),
    *(Column(size, "length", required=True, positive=True, fallbacks=of_a_case(size[:-3])) for size in SIDES_CM),
    _WEIGHT,
    Column("count", "count", default=1, positive=True, fallbacks=COUNT_FALLBACKS),
    Column("stop", "count", default=1),
    Column("value", "money"),
    Column("vertical", "sides"),
    Column("max_top_kg", "weight"),
    Column("floor_only", "flag"),
    Column("must_go", "flag"),
    Column("order", "text"),
    Column("customer", "text", synonyms=("customer name", "ship to name", "stop name")),
)
BOXES = TableSpec("boxes", _BOX, unique=("id",))
PLACED_BOXES = TableSpec("boxes", (*_BOX, *_position(required=False)), unique=("id",))
PLACEMENTS = TableSpec(
    "placements",
    (
        Column("box", "text", required=True, synonyms=("id", *_BOX_NAMES)),
        Column("piece", "count", positive=True),
        *_position(required=True),
    ),
)

SHIPMENTS = TableSpec(
    "shipments",
    (
        Column("id", "text", required=True, synonyms=SYNONYMS["shipment"]),
        _WEIGHT,
        Column("volume_m3", "volume"),
        Column("roll_cost", "money"),
        Column("goods", "text"),
        Column("only_ulds", "text"),
        *(Column(size, "length", positive=True) for size in SIDES_CM),
        Column("count", "count", default=1, positive=True, fallbacks=COUNT_FALLBACKS),
    ),
    rows_may_be_whole=True,
)
ULDS = TableSpec(
    "ulds",
    (
        Column("id", "text", required=True, synonyms=("uld", "uld id", "uld no", *SYNONYMS["uld"])),
        Column("pivot_kg", "weight", required=True, fallbacks=in_scenarios.PIVOT_NAMES),
        Column("max_kg", "weight", required=True, positive=True, synonyms=("max weight", "capacity", "payload")),
        Column("fixed_cost", "money", required=True),
        Column("rate", "money", required=True),
        Column("over_pivot_rate", "money", required=True),
        Column("volume_m3", "volume"),
        Column("count", "count", default=1),
    ),
    unique=("id",),
)

ITEM_TYPES = TableSpec(
    "item types",
    (
        Column("id", "text", required=True, synonyms=_ITEM_NAMES),
        Column("profit", "money", required=True, synonyms=("unit profit", "margin")),
        _WEIGHT,
        Column("min", "count", required=True, synonyms=("minimum", "min qty", "min quantity")),
        Column("max", "count", required=True, synonyms=("maximum", "max qty", "max quantity")),
        Column("volume_m3", "volume"),
        Column("shortage_cost", "money"),
    ),
    unique=("id",),
)
STOCK = TableSpec(
    "stock",
    (
        Column("base", "text", required=True, synonyms=("base id", "place", *SYNONYMS["place"])),
        Column("item_type", "text", required=True, synonyms=_ITEM_NAMES),
        Column("stock", "count", required=True),
    ),
    unique=("base", "item_type"),
)
VEHICLES = TableSpec(
    "vehicles",
    (
        Column("id", "text", required=True, synonyms=("vehicle", "vehicle id", "truck", "truck id")),
        Column("capacity_kg", "weight", required=True, positive=True, synonyms=("payload", "max weight")),
        Column("volume_m3", "volume"),
        Column("base", "text", synonyms=("base id",)),
        Column("cost", "money", required=True, synonyms=("trip cost",)),
    ),
    unique=("id", "base"),
)

_BEYOND_ONE_DAY = ("placed", "due", "earliest", "priority", "route", "sequence", "origin", "address")
ORDERS = replace(
    in_scenarios.ORDERS,
    columns=(
        *(
            replace(column, required=True) if column.name in (*SIDES_CM, "weight_kg") else column
            for column in in_scenarios.ORDERS.columns
            if column.name not in _BEYOND_ONE_DAY
        ),
        Column("prize", "money", synonyms=("cost if not served", "penalty")),
        Column("service_time", "duration", synonyms=("service", "stop time", "unloading time")),
    ),
)
FLEET = replace(
    in_scenarios.FLEET,
    name="vehicles",
    unique=(),
    columns=(
        *(each for each in in_scenarios.FLEET.columns if each.name not in ("home", "outer_height_cm", "cost_per_day")),
        Column("fixed_cost", "money", synonyms=("cost per trip", "trip cost")),
        Column("reload_time", "duration", synonyms=("reload",)),
        Column("max_stops", "count", positive=True),
        Column("max_trip_time", "duration", synonyms=("max trip", "max route time")),
    ),
)
