"""First scenarios: a copy of a shipped one, or one made to fit a table of orders."""

from __future__ import annotations

import math
import statistics
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from twin.domain.calendar import Calendar
from twin.domain.catalogue import VEHICLES
from twin.domain.demand import Items, added, words_in
from twin.domain.equipment import VehicleType
from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.limits import MAX_DAYS
from twin.domain.product import Product
from twin.scenario import specs
from twin.scenario.inputs import Inputs, read_inputs
from twin.scenario.inputs.customers import how_to_link, positions_asked
from twin.scenario.inputs.fleet import STAND_INS
from twin.scenario.inputs.positions import has_addresses, how_to_give_addresses
from twin.scenario.inputs.sources import Reading, Sources
from twin.scenario.layers import Layer, Layers
from twin.scenario.problem_files.sources import READ_OPTION, all_read
from twin.scenario.scenario import Scenario, checked
from twin.scenario.schema.config import FORMAT_VERSION, Config
from twin.scenario.shipped import SCENARIO_FILE, shipped_scenarios
from twin.scenario.starter_map import NOWHERE, StarterMap
from twin.scenario.yaml_files import dump_yaml
from twin.tables import Table, TableSource, read_table

Pieces = list[tuple[Product, int]]

# What one vehicle is expected to manage in a day, for a first guess at the fleet.
STOPS_A_DAY, VOLUME_SHARE, PAYLOAD_SHARE = 30, 0.6, 0.85
MOST_VEHICLES = 10_000
TABLES = {
    "orders": ("last_mile.orders", specs.ORDERS),
    "products": ("products", specs.PRODUCTS),
    "customers": ("last_mile.customers", specs.CUSTOMERS),
    "fleet": ("last_mile.fleet", specs.FLEET),
}
COMMENTS = {
    "timezone:": "the zone of the table's times, such as Europe/Berlin",
    "fleet:": "enough for the busiest day: put in your own",
}
GOES_EARLY = "Orders go out as soon as they can, even days before they are due."
EVERY_DAY = "Every day is a delivery day, weekends too."
WORKING_DAYS = "weekdays: [mon, tue, wed, thu, fri]"


def shipped_files(name: str) -> dict[str, bytes]:
    """The files of a shipped scenario, by their path in its folder."""
    shipped = shipped_scenarios()
    if name not in shipped:
        raise InputError(f'There is no shipped scenario "{name}". {suggest(name, shipped)}')
    folder = shipped[name].parent
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@dataclass
class Starter:
    """A scenario around a user's orders. What is not given is worked out from them."""

    orders: TableSource
    products: TableSource | None = None
    vehicle: str | None = None
    hub: dict[str, str] | None = None
    timezone: str = "UTC"
    map: StarterMap | None = None
    fleet: TableSource | None = None
    customers: TableSource | None = None
    depots: tuple[dict[str, str], ...] = ()
    sized: Callable[[Scenario], list[int]] | None = None
    """Gives the count that each entry of a scenario's fleet needs."""

    def __post_init__(self) -> None:
        TableSource.from_dict({"file": self.orders.file, "timezone": self.timezone}, "--timezone")
        if self.vehicle and self.vehicle not in VEHICLES:
            raise InputError(f'--vehicle: there is no vehicle "{self.vehicle}". {suggest(self.vehicle, VEHICLES)}')
        given = [name for name in TABLES if getattr(self, name)]
        self.tables = dict(zip(given, all_read(*(partial(self._read, name) for name in given)), strict=True))
        self.table = self.tables["orders"]
        self.needs = [cell for table in self.tables.values() for cell in table.columns.get("needs", ())]
        if not len(self.table):
            raise InputError(f"{self.table.name}: there are no orders under the headers. Name a table that has some.")

    def _read(self, name: str) -> Table:
        option = READ_OPTION if name == "orders" else f"{READ_OPTION}{name}."
        return read_table(getattr(self, name), TABLES[name][1], Path(), self.timezone, option)

    def scenario(self) -> dict[str, Any]:
        """The scenario's keys, checked as `twin check` would."""
        start, days = _horizon(self.table)
        data: dict[str, Any] = {"version": FORMAT_VERSION, "name": Path(self.orders.file).stem}
        data |= {"start": start.isoformat(), "days": days, "timezone": self.timezone}
        data |= {"products": self.products.to_dict()} if self.products else {}
        candidates = [{"vehicle": name} for name in ([self.vehicle] if self.vehicle else STAND_INS)]
        table = self._at_customers(self.tables["customers"]) if self.customers else self.table
        given_hub = self.hub or self._at_first_depot()
        if self.map:
            self._require_places()
        table, hub = self.map.located(table, given_hub) if self.map else (table, given_hub)
        data["last_mile"] = {
            "hub": hub or _middle(table),
            **({"depots": list(self.depots)} if self.depots else {}),
            "orders": self.orders.to_dict(),
            **({"customers": self.customers.to_dict()} if self.customers else {}),
            "fleet": self.fleet.to_dict() if self.fleet else [entry | self._offers() for entry in candidates],
        }
        layers = Layers(data, (Layer(data, "twin init", Path()),))
        self.config = config = Config.from_dict(data, layers.locate)
        already_read = {
            TABLES[name][0]: Reading(getattr(self, name), Path(), self.timezone, b"", parsed)
            for name, parsed in (self.tables | {"orders": table}).items()
        }
        self.inputs = inputs = read_inputs(Sources(config, layers, already_read))
        data["last_mile"] |= {"hub": config.last_mile and config.last_mile.hub.model_dump(include={"lat", "lon"})}
        if not self.fleet:
            data["last_mile"] |= {"fleet": [each | self._offers() for each in _fleet(inputs, Calendar(self.timezone))]}
            self._size_fleet(data, already_read)
        if self.map:
            data["last_mile"] |= {"roads": {"map": self.map.name}}
            data["last_mile"] |= {"hub": given_hub} if given_hub and "address" in given_hub else {}
        return data

    def _at_first_depot(self) -> dict[str, str] | None:
        """A scenario always has a hub. One amid the customers would be a site that the user does not have."""
        return {key: value for key, value in self.depots[0].items() if key != "name"} if self.depots else None

    def _require_places(self) -> None:
        """Otherwise it would seem that the map lacks them."""
        listed = self.tables.get("customers")
        if "lat" in self.table.present or has_addresses(self.table):
            return
        if listed is None or not ("lat" in listed.present or has_addresses(listed)):
            raise InputError(f"--map: there is nothing to look up. {how_to_give_addresses(listed or self.table)}")
        if link := how_to_link(self.table, listed):
            raise InputError(f"{self.table.name}: no order's customer is in {listed.name}. {link}")

    def _at_customers(self, listed: Table) -> Table:
        """The orders with their customers' positions, to find the middle and size a fleet by."""
        names, asked = [name.casefold() for name in listed.columns["customer"]], positions_asked(self.table)
        if self.map:
            wanted = set(asked).intersection(n for n, lat in zip(names, listed.columns["lat"], strict=True) if not lat)
            listed = self.map.found(listed, [row for row, name in enumerate(names) if name in wanted])
        columns, unknown = dict(self.table.columns), NOWHERE[0] if self.map else None
        for axis in ("lat", "lon"):
            known = {n: unknown if at is None else at for n, at in zip(names, listed.columns[axis], strict=True)}
            columns[axis] = [known.get(name, own) for name, own in zip(asked, columns[axis], strict=True)]
        return replace(self.table, columns=columns)

    def _offers(self) -> dict[str, Any]:
        """With no fleet to go by, every vehicle is taken to offer all that the orders need."""
        words = words_in(",".join(filter(None, self.needs)))
        return {"offers": list(words)} if words else {}

    def _size_fleet(self, data: dict[str, Any], already_read: dict[str, Reading]) -> None:
        if self.sized:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)  # the first reading has given them
                counts = self.sized(checked(Layers(data, (Layer(data, "twin init", Path()),)), already_read))
            entries = zip(data["last_mile"]["fleet"], counts, strict=True)
            data["last_mile"]["fleet"] = [entry | {"count": count} for entry, count in entries]

    def files(self, data: dict[str, Any], folder: Path) -> dict[str, bytes]:
        """The scenario file, and a copy of each table that lies outside its folder."""
        files: dict[str, bytes] = {}
        data = data | {"last_mile": dict(data["last_mile"])}
        own = [(data["last_mile"], key, getattr(self, key)) for key in ("orders", "customers", "fleet")]
        for section, key, source in (*own, (data, "products", self.products)):
            section |= {key: beside_scenario(source, key, folder, files)} if source else {}
        guess = (
            f"at the depot {self.depots[0]['name']}"
            if self.depots
            else "the middle of the customers: put in your depot"
        )
        comments = COMMENTS | ({} if self.hub else {"hub:": guess})
        comments = {key: text for key, text in comments.items() if not (key == "fleet:" and self.fleet)}
        text = _commented(dump_yaml(data), comments)
        advice = "".join(f"  # {line}\n" for part in self._advice(data) for line in part.splitlines())
        return files | {SCENARIO_FILE: f"{text}{advice}".encode()}

    def holding_back(self) -> dict[str, str]:
        """The `columns` that keep each order until its day; none if no order could go before that."""
        start, columns = _horizon(self.table)[0], self.table.columns
        dates = [(placed, due) for placed, due in zip(columns["placed"], columns["due"], strict=True) if due]
        is_early = any(due.date() > (placed.date() if placed else start) for placed, due in dates)
        if not is_early or "earliest" in self.table.present:
            return {}
        if any(due.time() < time(23, 59) for _, due in dates):  # held until the very time, they would all be late
            return {"earliest": "YOUR HEADER"}
        return dict.fromkeys(("earliest", "due"), self.table.headers["due"])

    def meets_a_weekend(self) -> bool:
        start, days = _horizon(self.table)
        return any((start + timedelta(days=day)).weekday() > 4 for day in range(min(days, 7)))

    def _advice(self, data: dict[str, Any]) -> Iterator[str]:
        """Comments for the end of `last_mile`, which is the end of the file."""
        if columns := self.holding_back():
            source = TableSource.from_dict(data["last_mile"]["orders"])
            held = source.replace(columns=source.columns | columns).to_dict()
            yield f"{GOES_EARLY} To hold them back, replace `orders` above with:"
            yield f"orders: {dump_yaml(held, in_one_line=True)}"
        yield f"{EVERY_DAY} For working days only, add:"
        yield WORKING_DAYS


def beside_scenario(source: TableSource, key: str, folder: Path, files: dict[str, bytes]) -> Any:
    """The table as a scenario in that folder names it. One that lies outside is copied into `files`."""
    path = source.path(Path()).absolute()
    if path.parent.resolve().is_relative_to(folder.resolve()):
        name = (path.parent.resolve() / path.name).relative_to(folder.resolve()).as_posix()
    else:
        content = path.read_bytes()
        name = path.name if files.get(path.name, content) == content else f"{key}-{path.name}"
        files[name] = content
    return source.replace(file=name).to_dict()


def _commented(text: str, comments: dict[str, str]) -> str:
    def comment(line: str) -> str:
        key = line.split()[0] if not line.startswith(" " * 3) else ""
        return f"{line}  # {comments[key]}" if key in comments else line

    return "".join(f"{comment(line)}\n" for line in text.splitlines())


def _horizon(table: Table) -> tuple[date, int]:
    """From the first date in the table to the last, and one more day for orders that have no due date."""
    days = {name: [when.date() for when in table.columns[name] if when] for name in ("placed", "earliest", "due")}
    every = [day for column in days.values() for day in column] or [date.today()]
    spare = bool(days["placed"] or days["earliest"]) and len(days["due"]) < len(table)
    if (count := (max(every) - min(every)).days + 1 + spare) > MAX_DAYS:
        span = f"its dates run from {min(every)} to {max(every)}, past the limit of {MAX_DAYS:,} days"
        raise InputError(f"{table.name}: {span}. Check the first and the last.")
    return min(every), count


def _middle(table: Table) -> dict[str, float]:
    points = {(lat, lon) for lat, lon in zip(table.columns["lat"], table.columns["lon"], strict=True) if lat and lon}
    lats, lons = zip(*points or [(0.0, 0.0)], strict=True)
    return {"lat": round(statistics.median(lats), 4), "lon": round(statistics.median(lons), 4)}


def _fleet(inputs: Inputs, calendar: Calendar) -> list[dict[str, Any]]:
    """Enough vehicles for the busiest day. An order takes its share of one, and a given route a whole one."""
    loads: dict[tuple[date, str, str], Items] = {}
    for order in inputs.orders:
        key = calendar.day_of(order.due), order.route, "" if order.route else order.id
        loads[key] = added([loads.get(key, {}), order.items])
    kinds = inputs.vehicle_types
    used: dict[str, dict[tuple[date, int], float]] = {name: defaultdict(float) for name in kinds}
    limits = {order.id: order.max_vehicle_kg or math.inf for order in inputs.orders}
    for (day, route, order_id), items in loads.items():
        pieces = [(inputs.products[product], count) for product, count in items.items()]
        light = {name: kind for name, kind in kinds.items() if kind._heaviest_kg <= limits.get(order_id, math.inf)}
        name = _smallest(pieces, light or kinds, at_once=bool(route))
        for limit, share in enumerate((1 / STOPS_A_DAY, *_shares(pieces, kinds[name]))):
            used[name][day, limit] += 1 if route else share
    counts = {name: math.ceil(round(max(shares.values()), 6)) for name, shares in used.items() if shares}
    return [{"vehicle": name, "count": min(count, MOST_VEHICLES)} for name, count in counts.items()]


def _smallest(pieces: Pieces, kinds: dict[str, VehicleType], at_once: bool) -> str:
    for name, kind in kinds.items():
        if all(piece.fits(kind.hold) for piece, _ in pieces) and not (at_once and max(_shares(pieces, kind)) > 1):
            return name
    return list(kinds)[-1]


def _shares(pieces: Pieces, kind: VehicleType) -> tuple[float, float]:
    """Of the volume and of the payload that one vehicle can be expected to fill."""
    m3, kg = sum(piece.volume_m3 * n for piece, n in pieces), sum(piece.weight_kg * n for piece, n in pieces)
    return m3 / (VOLUME_SHARE * kind.hold.volume_m3), kg / (PAYLOAD_SHARE * kind.payload_kg)
