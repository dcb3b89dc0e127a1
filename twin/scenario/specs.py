"""The columns of each table that a scenario can name."""

from __future__ import annotations

from twin.tables import Column, TableSpec

_PIECE = (
    Column("length_cm", "length", positive=True, doc="One piece's length."),
    Column("width_cm", "length", positive=True, doc="Its width."),
    Column("height_cm", "length", positive=True, doc="Its height."),
    Column("weight_kg", "weight", positive=True, doc="Its weight."),
    Column("vertical", "sides", default=("height",), doc="The sides that may stand upright, or `any`."),
    Column("max_top_kg", "weight", doc="The most that may rest on it; 0 means nothing."),
    Column("floor_only", "flag", default=False, doc="Whether it must stand on the floor."),
)
_LINE = (
    Column("product", "text", doc="A row of `products`; needed where the line gives no sizes of its own."),
    *_PIECE,
    Column("count", "count", default=1, positive=True, doc="The number of pieces."),
)
_DESTINATION = ("destination", "dest", "destination airport", "dest airport", "airport of destination", "lane", "ziel")


def _address_part(name: str, others: str, doc: str) -> Column:
    """A header that says it is for the delivery comes before one that does not."""
    names = others.split(", ")
    own = (f"{whose} {each}" for whose in ("delivery", "ship to", "shipping", "consignee", "liefer") for each in names)
    return Column(name, "text", synonyms=(*own, *names, *(f"customer {each}" for each in names)), doc=doc, aside=True)


ADDRESS = (
    _address_part(
        "address",
        "address, full address, address 1, address line 1, adresse, anschrift, adres, dirección, indirizzo, endereço",
        "In place of lat and lon, where the roads have a `map`: in one cell, or with the columns below.",
    ),
    _address_part("address_2", "address 2, address line 2", "Its second line."),
    _address_part(
        "street",
        "street, street name, street address, straße, str, straße und hausnummer, straße nr, straat, rue, calle, rua",
        "With the house number or without.",
    ),
    _address_part(
        "house_number",
        "house number, house no, house nr, street number, street no, hausnummer, hausnr, hnr, huisnummer, número, "
        "number, nr, no",
        "Such as `12a`.",
    ),
    _address_part(
        "postcode",
        "postcode, postal code, zip, zip code, plz, postleitzahl, code postal, código postal, cep",
        "Or ZIP.",
    ),
    _address_part("town", "town, city, ort, stadt, wohnort, plz ort, ville, plaats, ciudad, cidade, città", "Or city."),
)

ADDRESSES = TableSpec(
    "addresses",
    (
        Column("address", "text", required=True, doc="As the orders or the scenario have it."),
        Column("lat", "latitude", doc="Where it is. A row without a position is looked up again."),
        Column("lon", "longitude", doc="Likewise."),
        Column("quality", "text", doc="`house`, `between`, `street`, `postcode`, `ambiguous`, `missing` or `checked`."),
        Column("matched", "text", doc="What the map calls it."),
        Column("note", "text", doc="What had to be put right, or why it was not found."),
        Column("candidates", "text", doc="What it may be."),
        Column("correction", "text", doc="Yours: a candidate, another spelling, or `LAT, LON`."),
    ),
)

PRODUCTS = TableSpec(
    "products",
    (
        Column("product", "text", required=True, doc="Its id."),
        *_PIECE,
        Column("share", "number", default=1.0, doc="How often random orders ask for it, against the other products."),
    ),
    unique=("product",),
)

ORDERS = TableSpec(
    "orders",
    (
        Column("order", "text", required=True, doc="The order's id, repeated on each of its lines."),
        Column("customer", "text", doc="The customer's name; the order's id if absent."),
        Column("lat", "latitude", doc="Needed unless a matrix knows the customer."),
        Column("lon", "longitude", doc="Likewise."),
        *ADDRESS,
        *_LINE,
        Column("placed", "moment", doc="When it becomes known; the start if absent."),
        Column("due", "deadline", doc="A date means the end of that day; if absent, the day of the next wave."),
        Column("earliest", "moment", doc="It is not delivered before this."),
        Column("window_start", "time", doc="The customer takes deliveries from this time of day..."),
        Column("window_end", "time", doc="...until this one."),
        Column("open_days", "text", doc="The customer's opening days, such as `mon tue` or `mon-fri`."),
        Column("priority", "count", positive=True, doc="1 is normal; lateness costs this many times as much."),
        Column("route", "text", doc="Orders with one route share a vehicle: the one of that name, if there is one."),
        Column("sequence", "count", doc="The place on that route; the order of the rows if absent."),
        Column(
            "origin",
            "text",
            doc="Where pieces that are not in stock enter: `hub`, a base or `air`. If absent, the hub for an order "
            "with no `placed`, and otherwise the first stage.",
        ),
    ),
)

SHIPMENTS = TableSpec(
    "shipments",
    (
        Column("shipment", "text", required=True, doc="The shipment's id, repeated on each of its lines."),
        *_LINE,
        Column("volume_m3", "volume", doc="The whole line's volume, which stands in for sizes that it lacks."),
        Column("ready", "moment", doc="When it reaches the forwarder, the latest of its lines; the start if absent."),
        Column("known", "moment", doc="When it is booked; `air.notice` before it is ready if absent."),
        Column("forwarder", "text", doc="The first forwarder if absent."),
        Column("to", "text", synonyms=_DESTINATION, doc="Its destination, as flights name it; any flight if absent."),
        Column("base", "text", doc="Where it goes after customs."),
        Column("goods", "text", doc="Handling codes, with spaces between them, for `air.separate`."),
    ),
)

STOCK = TableSpec(
    "stock levels",
    (
        Column("place", "text", default="hub", doc="A base, or `hub`."),
        Column("product", "text", required=True, doc="A row of `products`."),
        Column("stock", "count", doc="The opening stock; the level if absent."),
        Column("level", "count", default=0, doc="The order-up-to level."),
    ),
    unique=("place", "product"),
)

FLEET = TableSpec(
    "fleet",
    (
        Column("vehicle", "text", required=True, doc="A vehicle type."),
        Column("count", "count", doc="How many; 1 if absent."),
        Column("name", "text", doc="What to call them."),
        Column("shift_start", "time", doc="They set out no earlier than this."),
        Column("shift_end", "time", doc="Trips are planned to end by this time."),
        Column("home", "text", doc="Linehaul only: the base where they stand overnight."),
    ),
)

TARIFFS = TableSpec(
    "tariffs",
    (
        Column("uld", "text", required=True, doc="A ULD type."),
        Column("pivot_kg", "weight", required=True, doc="The pivot weight."),
        Column("over_pivot_rate", "money", required=True, doc="The whole rate per kg above the pivot."),
        Column("pivot_rate", "money", doc="The rate at which the whole pivot weight is billed."),
        Column("fixed_cost", "money", doc="The charge for using the ULD."),
        Column("rate", "money", doc="The rate per net kg up to the pivot."),
        Column("flight", "text", doc="The one flight that the row is for."),
        Column("to", "text", synonyms=_DESTINATION, doc="The one destination that the row is for."),
    ),
)
