"""Our own readers, each as a function of bytes, with well-formed inputs to start from.

A target returns, or raises InputError. Anything else is a finding.
"""

import io
import json
import math
import warnings
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

import twin
from tests.live import exports
from tests.roads import town
from twin.domain.errors import InputError
from twin.roads.addresses.finder import finder_of
from twin.roads.cache import Extract
from twin.roads.index import Index
from twin.scenario import problem_files
from twin.scenario.br_files import read_br
from twin.scenario.problem_files.deliveries import TableOptions, dispatch_with_positions
from twin.tables import Column, TableSource, TableSpec, read_table, table_from_rows

SCENARIO = """start: 2026-03-02
timezone: Europe/Berlin
products: products.csv
last_mile:
  hub: {lat: 52.5, lon: 13.4}
  orders: orders.csv
  fleet: [{vehicle: van-3.5t, count: 2}]
  roads: {durations: minutes.csv}
"""
FILES = {
    "scenario.yaml": SCENARIO,
    "products.csv": "ID,SKU,Name,Dims (mm),Weight (g),Stackable\n1,cup,Cup,200x150x100,500,no\n2,gift,Gift,,0,\n",
    "orders.csv": "order,customer,lat,lon,sku\n1,Town,52.52,13.42,cup\n2,Isle,52.58,13.25,cup\n",
    "minutes.csv": "minutes,hub,Town,Isle\nhub,0,9,99999\nTown,9,0,20\nIsle,0,null,0\n",
    "ulds.csv": "id,pivot_kg,max_kg,fixed_cost,rate,over_pivot_rate,count\nAKE,700,1500,100,1,2,2\n",
}
ORDERS = (
    FILES["orders.csv"],
    "Orders\nOrder No.;Coordinates (lon/lat);Dims (cm);Gross weight;Weight unit;Pcs;Chargeable weight;Time window\n"
    "7;13,4 52,5;60x40x30;27,5;lb;2;30;08:00-12:00\n;;10x20x30;;;3;;\nTotal;;;27,5;;5;;\n",
    "Name,Status,Created at,Lineitem quantity,Lineitem sku,Latitude,Longitude,Temperature,Delivery date\n"
    '#1,paid,2026-03-02 05:00 +0100,3,"[cup] Cup",52.5,13.4,chilled,13/03/2026\n#2,cancelled,,1,gift,52,13,,\n',
)
BOX = {"id": "A", "length_cm": 60, "width_cm": 40, "height_cm": 30, "weight_kg": 5, "count": 1}
HOLD = {"length_cm": 300, "width_cm": 170, "height_cm": 180, "payload_kg": 900}
PLACED = {"box": "A", "piece": 1, "x": 0, "y": 0, "z": 0, "dx": 60, "dy": 40, "dz": 30}
ULD = {"id": "U", "pivot_kg": 700, "max_kg": 1500, "fixed_cost": 100, "rate": 1, "over_pivot_rate": 2}
PROBLEMS = (
    {"vehicle": HOLD, "boxes": [BOX], "rules": {"unloading": "hard"}},
    {"vehicle": HOLD, "boxes": [BOX], "placements": [PLACED]},
    {"ulds": [ULD], "shipments": [{"id": "S", "weight_kg": 300, "roll_cost": 9}]},
    {
        "item_types": [{"id": "a", "profit": 5, "weight_kg": 20, "min": 1, "max": 9}],
        "bases": [{"id": "b", "stock": {"a": 4}}],
        "vehicles": [{"id": "v", "capacity_kg": 100, "cost": {"b": 3}}],
    },
    {
        "distance_km": [[0, 1], [1, 0]],
        "duration_s": [[0, 60], [60, 0]],
        "stops": [{"id": "s", "boxes": [BOX], "windows": [[0, 900]]}],
        "vehicles": [{"id": "v", "hold": HOLD}],
    },
)
EVENTS = (
    "time,event,vehicle,order,place,count\n2026-03-02 09:10,arrived,van-1,,A,\n2026-03-02 09:20,delivered,van-1,A,,2\n"
    "2026-03-02 09:40,failed,van-1,B,,\n",
    "time,event,order,lat,lon,product,count,flight,expected,delay_s\n2026-03-02 09:10,order_placed,N,50.1,8,box,2,,,\n"
    "2026-03-02 09:30,flight_delayed,,,,,,F,2026-03-02 15:00,1 h\n",
)
NUMBER_KINDS = ("count", "number", "money", "length", "weight", "volume", "distance", "duration", "latitude")


class Target(NamedTuple):
    read: Callable[[bytes, Path], object]
    seeds: tuple[str, ...]


def prepare(folder):
    for name, text in FILES.items():
        (folder / name).write_text(text, encoding="utf-8")


def attempt(name, data, folder):
    """Whether the input was read. `folder` has been prepared."""
    with warnings.catch_warnings(action="ignore"):
        try:
            TARGETS[name].read(data, folder)
        except InputError as refusal:
            assert str(refusal).strip(), "a refusal must say why"
            return False
    return True


def _as_file(name):
    def read(data, folder):
        (folder / name).write_bytes(data)
        inputs = twin.load_scenario(folder / "scenario.yaml")._inputs
        assert all(0 < product.weight_kg < math.inf for product in inputs.products.values())

    return read


def _cells_of(*kinds):
    def read(data, _):
        rows = [{"cell": cell} for cell in data.decode(errors="replace").split("\n")[:4]]
        for kind in kinds:
            with suppress(InputError):
                spec = TableSpec("cells", (Column("cell", kind),))
                values = table_from_rows(rows, spec, "cells", "Europe/Berlin").columns["cell"]
                assert all(math.isfinite(value) for value in values if isinstance(value, float))

    return read


@cache
def _workbook_parts():
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["order", "due", "window_end"])
        sheet.write(1, 0, 1, book.add_format({"num_format": "hh:mm"}))
    with zipfile.ZipFile(content) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _sheet(data, folder):
    """The bytes are a sheet's rows, since a change to a whole archive only breaks its checksum."""
    parts = dict(_workbook_parts())
    before, _, rest = parts["xl/worksheets/sheet1.xml"].partition(b'<row r="2"')
    parts["xl/worksheets/sheet1.xml"] = before + data + rest[rest.index(b"</sheetData>") :]
    with zipfile.ZipFile(folder / "book.xlsx", "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    columns = (Column("order", "text"), Column("due", "deadline"), Column("window_end", "time"))
    read_table(TableSource(file="book.xlsx"), TableSpec("orders", columns), folder)


def _problem(data, folder):
    (file := folder / "problem").write_bytes(data)
    readers = (
        lambda: problem_files.loading_problem(file, None if data.startswith(b"{") else "van-3.5t"),
        lambda: problem_files.balance_problem(file),
        lambda: problem_files.consolidation_problem(file, None if data.startswith(b"{") else folder / "ulds.csv"),
        lambda: problem_files.assignment_problem(file),
        lambda: data.startswith(b"{") and dispatch_with_positions(file, TableOptions()),
        lambda: read_br(file),
    )
    for read in readers:
        with suppress(InputError):
            read()


@cache
def _on_the_road():
    return exports.state_of(exports.operation(), **exports.ON_THE_ROAD)


def _events(data, folder):
    (folder / "events.csv").write_bytes(data)
    _on_the_road().updated(folder / "events.csv")


@cache
def _finder():
    return finder_of(Index.of(Extract.at(town.FOLDER / "town.osm.gz")))


def _address(data, _):
    match = _finder().find(data.decode(errors="replace"))
    assert match.found or match.note


TARGETS = {
    "addresses": Target(_address, ("12a King St, 10001 Twinford", "Muehlenstr. 5-7, 2. OG", "Church Lane 4")),
    "orders": Target(_as_file("orders.csv"), ORDERS),
    "products": Target(_as_file("products.csv"), (FILES["products.csv"],)),
    "matrices": Target(_as_file("minutes.csv"), (FILES["minutes.csv"], "from;to;time (s)\nhub;Town;1,5\nTown;hub;0\n")),
    "scenarios": Target(_as_file("scenario.yaml"), (SCENARIO,)),
    "sheets": Target(
        _sheet,
        (
            '<row r="2"><c r="A2" t="inlineStr"><is><t>A</t></is></c><c r="B2" s="1"><v>46083.5</v></c>'
            '<c r="C2" s="1"><v>1</v></c></row>',
            '<row><c><v>1</v></c><c t="e"><f>NA()</f><v>#N/A</v></c></row>',
        ),
    ),
    "numbers": Target(
        _cells_of(*NUMBER_KINDS),
        ("1.250,5 kg\n12 1/2", "5 ft 3 in\n1.25E3", "22°53'46\"S", "1 h 30 min\n01:30:00", "€ 2,10\n75 %"),
    ),
    "dates": Target(
        _cells_of("moment", "deadline", "time"),
        ("2026-03-29T02:30:00+01:00", "13/03/26 2:30 PM\n1.2.2026", "Mon, 13 Mar 2026 8h30 CET", "46083.5\n24:00"),
    ),
    "problems": Target(
        _problem,
        (
            *map(json.dumps, PROBLEMS),
            "ID,Lat,Lon,Dims (cm),Weight (kg),Qty,CBM,Stop,Time window\nA,52.1,13,60x40x30,5,2,0.1,1,08:00-12:00\n",
            "1\n1 2502505\n587 233 220\n1\n1 108 0 76 0 30 1 40\n",
        ),
    ),
    "events": Target(_events, EVENTS),
}
