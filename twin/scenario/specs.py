"""The columns of each table that a scenario can name."""

from __future__ import annotations

from twin.tables import Column, TableSpec
from twin.tables.synonyms import ACCOUNT_FALLBACKS, COUNT_FALLBACKS, of_a_case

_PIECE = (
    Column("length_cm", "length", positive=True, fallbacks=of_a_case("length"), doc="One piece's length."),
    Column("width_cm", "length", positive=True, fallbacks=of_a_case("width"), doc="Its width."),
    Column("height_cm", "length", positive=True, fallbacks=of_a_case("height"), doc="Its height."),
    Column(
        "weight_kg", "weight", positive=True, fallbacks=of_a_case("weight", "wt", "gross weight"), doc="Its weight."
    ),
    Column("vertical", "sides", default=("height",), doc="The sides that may stand upright, or `any`."),
    Column("max_top_kg", "weight", doc="The most that may rest on it; 0 means nothing."),
    Column("floor_only", "flag", default=False, doc="Whether it must stand on the floor."),
)
_LINE = (
    Column("product", "text", doc="A row of `products`; needed where the line gives no sizes of its own."),
    *_PIECE,
    Column("count", "count", default=1, positive=True, fallbacks=COUNT_FALLBACKS, doc="The number of pieces."),
)
PARCEL_NUMBERS = ("sendungsnr", "sendungsnummer", "sendungs id", "paketnr", "lieferscheinnr", "lieferscheinnummer")
_TYPE_NAMES = ("typ", "fahrzeugtyp", "fahrzeugart", "vehicle class", "vehicle model", "van type", "modell", "tipo")
_DESTINATION = ("destination", "dest", "destination airport", "dest airport", "airport of destination", "lane", "ziel")


def _address_part(name: str, others: str, doc: str) -> Column:
    """A header that says it is for the delivery comes before one that does not. `Ship to no` is no house's."""
    names = others.split(", ")
    owners = ("delivery", "ship to", "shipping", "consignee", "liefer", "zustell", "empfänger", "versand")
    own = (f"{whose} {each}" for whose in owners for each in names if each not in ("number", "nr", "no"))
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

_NUMBERS = (1, 2, 3, 4)
_WINDOW_NAMES = ("window", "time window", "delivery window", "slot", "time slot", "zeitfenster", "opening hours")
WINDOW_TEXTS = ("window", *(f"window_{number}" for number in _NUMBERS))
WINDOW_PAIRS = (("window_start", "window_end"), *((f"window_start_{n}", f"window_end_{n}") for n in _NUMBERS))
WEEKDAY_COLUMNS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _numbered_windows(number: int) -> tuple[Column, ...]:
    """Only the first of each kind has a description, which stands for all."""

    def ends(*words: str) -> tuple[str, ...]:
        forms = ("{0} {1} {2}", "{0} {2} {1}")
        names = (form.format(name, number, word) for name in (*_WINDOW_NAMES, "tw") for word in words for form in forms)
        return (*names, *(f"{word} {number}" for word in words))

    docs = ("More windows, one to a column, up to `window_4`.", "Or in pairs, up to 4...", "...likewise.")
    text, start, end = docs if number == 1 else ("", "", "")
    return (
        Column(f"window_{number}", "text", synonyms=tuple(f"{name} {number}" for name in _WINDOW_NAMES), doc=text),
        Column(f"window_start_{number}", "time", synonyms=ends("start", "from", "open", "opens"), doc=start),
        Column(f"window_end_{number}", "time", synonyms=ends("end", "to", "close", "closes"), doc=end),
    )


_NEEDS = Column(
    "needs",
    "text",
    synonyms=("need", "requires", "vehicle needs", "vehicle requirements", "skills", "required skills"),
    doc="What the vehicle must offer, in any letter case, such as `chilled, tail lift`.",
)
_TERMS = (
    Column(
        "window",
        "text",
        synonyms=(*_WINDOW_NAMES[1:], "windows", "time windows", "delivery windows", "delivery hours"),
        doc="When a visit may start: `08:00-12:00, 14:00-17:30`, `23:00-01:00`, or `mon-fri 8-17; sat 8-12`.",
    ),
    Column("window_start", "time", doc="Or one window, from this time of day..."),
    Column("window_end", "time", doc="...until this one."),
    *(column for number in _NUMBERS for column in _numbered_windows(number)),
    Column("open_days", "text", doc="The customer's opening days, such as `mon tue` or `mon-fri`."),
    _NEEDS,
    Column(
        "max_vehicle_kg",
        "weight",
        positive=True,
        synonyms=("max vehicle weight", "vehicle weight limit", "max truck weight", "max gross weight"),
        doc="The most `gross_kg` that the customer takes.",
    ),
    Column(
        "depot",
        "text",
        synonyms=("from depot", "depot name"),
        fallbacks=tuple(f"{which} depot" for which in ("serving", "supplying", "delivering", "delivery", "home")),
        doc="Where it leaves from, or a pickup is brought to; if empty, any depot that has the goods.",
    ),
)

PRODUCTS = TableSpec(
    "products",
    (
        Column("product", "text", required=True, doc="Its id."),
        *_PIECE,
        _NEEDS,
        Column("share", "number", default=1.0, doc="How often random orders ask for it, against the other products."),
        Column("packed_as", "text", doc="Written by plans and states: where each piece stands in a built load unit."),
    ),
    unique=("product",),
)

ORDERS = TableSpec(
    "orders",
    (
        Column(
            "order",
            "text",
            required=True,
            fallbacks=PARCEL_NUMBERS,
            doc="The order's id, repeated on each of its lines.",
        ),
        Column("customer", "text", fallbacks=ACCOUNT_FALLBACKS, doc="The customer's name; the order's id if absent."),
        Column("lat", "latitude", doc="Needed unless a matrix knows the customer."),
        Column("lon", "longitude", doc="Likewise."),
        *ADDRESS,
        *_LINE,
        Column(
            "load_unit",
            "text",
            synonyms=("load carrier", "ladungstraeger"),
            doc="What the line is built into, such as `eur-pallet`, or `loose`; `last_mile.load_unit` if empty.",
        ),
        Column("placed", "moment", doc="When it becomes known; the start if absent."),
        Column("due", "deadline", doc="A date means the end of that day; if absent, the first day that a wave meets."),
        Column("earliest", "moment", doc="It is not delivered before this."),
        *_TERMS,
        Column(
            "kind",
            "text",
            synonyms=("order kind", "stop type", "job type", "order type", "type"),
            doc="`delivery`, or `pickup`. An order with lines of both kinds gets a pickup called `ID pickup`.",
        ),
        Column("priority", "count", positive=True, doc="1 is normal; lateness costs this many times as much."),
        Column("route", "text", doc="Orders with one route share a vehicle: the one of that name, if there is one."),
        Column("sequence", "count", doc="The place on that route; the order of the rows if absent. See `route_order`."),
        Column(
            "origin",
            "text",
            doc="Where pieces that are not in stock enter: `hub`, a base or `air`. If absent, the hub for an order "
            "with no `placed`, and otherwise the first stage.",
        ),
    ),
)

CUSTOMERS = TableSpec(
    "customers",
    (
        Column(
            "customer",
            "text",
            required=True,
            synonyms=("name",),
            fallbacks=ACCOUNT_FALLBACKS,
            doc="As the orders call it.",
        ),
        Column("lat", "latitude", doc="For orders that give no position."),
        Column("lon", "longitude", doc="Likewise."),
        *ADDRESS,
        *_TERMS,
        *(
            Column(day, "text", synonyms=(day[:3],), doc="" if number else "That day's windows; and so on to `sunday`.")
            for number, day in enumerate(WEEKDAY_COLUMNS)
        ),
    ),
    unique=("customer",),
)

PLAN_STOPS = TableSpec(
    "stops",
    (
        Column("vehicle", "text", required=True, doc="Its name."),
        Column("trip", "text", doc="A trip's id, or 1, 2 and so on for the vehicle's trips in the first wave."),
        Column(
            "stop", "number", doc="Its place on the trip; 2.5 comes between 2 and 3. If empty, after the row above."
        ),
        Column("order", "text", required=True, doc="The order."),
        Column("pieces", "count", positive=True, doc="How many of its pieces; all that are left if empty."),
        Column("arrival", "moment", doc="As planned. It only tells whether rows were moved or numbers changed."),
        Column("not_before", "moment", doc="The trip does not leave before this."),
        *(Column(name, "text", doc="For the reader: the orders' table decides.") for name in ("kind", "window")),
    ),
)

PLAN_STOWAGE = TableSpec(
    "stowage",
    (
        *(Column(name, "text", required=True, doc="As in the plan.") for name in ("trip", "order", "product")),
        *(Column(name, "count", required=True, positive=True, doc="Counted from 1.") for name in ("stop", "piece")),
        *(Column(f"{axis}_cm", "length", required=True, doc="Its lowest corner.") for axis in "xyz"),
        *(Column(f"d{axis}_cm", "length", required=True, positive=True, doc="Its extent.") for axis in "xyz"),
    ),
)

SHIPMENTS = TableSpec(
    "shipments",
    (
        Column(
            "shipment",
            "text",
            required=True,
            fallbacks=PARCEL_NUMBERS,
            doc="The shipment's id, repeated on each of its lines.",
        ),
        *_LINE,
        Column("volume_m3", "volume", doc="The whole line's volume, which stands in for sizes that it lacks."),
        Column("ready", "moment", doc="When it reaches the forwarder, the latest of its lines; the start if absent."),
        Column("known", "moment", doc="When it is booked; `air.notice` before it is ready if absent."),
        Column("forwarder", "text", doc="The first forwarder if absent."),
        Column("to", "text", synonyms=_DESTINATION, doc="Its destination, as flights name it; any flight if absent."),
        Column("base", "text", doc="Where it goes after customs."),
        Column("goods", "text", doc="Handling codes, with spaces between them, for `air.separate`."),
    ),
    is_history=True,
)

STOCK = TableSpec(
    "stock levels",
    (
        Column("place", "text", default="hub", doc="A base, a depot, or `hub`."),
        Column("product", "text", required=True, doc="A row of `products`."),
        Column("stock", "count", fallbacks=COUNT_FALLBACKS, doc="The opening stock; the level if absent."),
        Column("level", "count", default=0, doc="The order-up-to level."),
    ),
    unique=("place", "product"),
)

FLEET = TableSpec(
    "fleet",
    (
        Column(
            "vehicle",
            "text",
            synonyms=("model",),
            fallbacks=_TYPE_NAMES,
            doc="A vehicle type; needed unless the row gives a hold.",
        ),
        Column("count", "count", doc="How many; 1 if absent."),
        Column("name", "text", doc="What to call them."),
        Column("shift_start", "time", fallbacks=("start", "start time"), doc="They set out no earlier than this."),
        Column(
            "shift_end",
            "time",
            fallbacks=("finish", "finish time", "end", "end time"),
            doc="Trips are planned to end by this time.",
        ),
        Column("home", "text", doc="Linehaul only: the base where they stand overnight."),
        Column(
            "registration",
            "text",
            synonyms=("reg", "reg no", "registration number", "plate", "number plate", "licence plate", "kennzeichen"),
            doc="One vehicle's exact name in every output.",
        ),
        Column("depot", "text", synonyms=("home depot", "based at"), doc="Where it is based; the hub if absent."),
        Column("trips", "count", positive=True, synonyms=("max trips", "trips per day"), doc="The most in a wave."),
        Column("offers", "text", synonyms=("features", "equipment", "skills"), doc="Such as `chilled, tail lift`."),
        *(
            Column(
                f"{side}_cm",
                "length",
                positive=True,
                synonyms=tuple(f"{word} {side}" for word in ("hold", "load", "inner", "internal", "body", "cargo")),
                doc=f"The hold's {side}, in place of the type's.",
            )
            for side in ("length", "width", "height")
        ),
        Column("payload_kg", "weight", positive=True, synonyms=("max payload", "nutzlast"), doc="Likewise."),
        Column("gross_kg", "weight", positive=True, synonyms=("gross weight", "gvw", "gvm"), doc="Likewise."),
        Column("outer_height_cm", "length", positive=True, synonyms=("overall height",), doc="Likewise."),
        Column("range_km", "distance", positive=True, doc="Likewise."),
        Column(
            "fuel",
            "text",
            synonyms=("fuel type", "fuel", "kraftstoff", "antrieb"),
            aside=True,
            doc="`diesel` or `electric`; the type's if absent.",
        ),
        Column("cost_per_day", "money", synonyms=("daily cost", "day rate"), doc="Likewise."),
        Column("cost_per_km", "money", synonyms=("km cost", "km rate"), doc="Likewise."),
        Column("cost_per_hour", "money", synonyms=("hourly cost", "hourly rate", "driver per hour"), doc="Likewise."),
    ),
)

PIVOT_NAMES = ("pivot wt", "pivot wgt", "pvt wt", "pivot gewicht", "min chargeable weight", "min chargeable wt")
TARIFFS = TableSpec(
    "tariffs",
    (
        Column("uld", "text", required=True, doc="A ULD type."),
        Column("pivot_kg", "weight", required=True, fallbacks=PIVOT_NAMES, doc="The pivot weight."),
        Column("over_pivot_rate", "money", required=True, doc="The whole rate per kg above the pivot."),
        Column("pivot_rate", "money", doc="The rate at which the whole pivot weight is billed."),
        Column("fixed_cost", "money", doc="The charge for using the ULD."),
        Column("rate", "money", doc="The rate per net kg up to the pivot."),
        Column("flight", "text", doc="The one flight that the row is for."),
        Column("to", "text", synonyms=_DESTINATION, doc="The one destination that the row is for."),
    ),
)
