"""An invented town in OpenStreetMap's format. To write scenarios/town afresh: python -m tests.roads.town

Its streets form a grid of 200 m blocks, with corners (0, 0) to (11, 8) counted east and north, so ways can be worked
out by hand. The river runs between columns 5 and 6. Market Street (row 3) and North Road (row 7) cross it, and Market
Street passes under a low railway bridge on the way.
"""

import csv
import gzip
import math
import random
import xml.etree.ElementTree as xml
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path

FOLDER = Path(__file__).parents[2] / "scenarios" / "town"
BLOCK_M, SOUTH, WEST = 200, 50.0, 10.0
ROWS = [
    "Depot Road",
    "Mühlenstraße",
    "Orchard Lane",
    "Market Street",
    "King Street",
    "Queen Street",
    "Hill Road",
    "North Road",
]
ROWS.append("Meadow Lane")
COLUMNS = [
    "Western Avenue",
    "Church Lane",
    "Baker Street",
    "Saint Anne Street",
    "Station Road",
    "West Quay",
    "East Quay",
]
COLUMNS += ["Königsplatz", "School Lane", "Park Avenue", "Church Lane", "Eastern Avenue"]
ONE_WAY = {"King Street": "yes", "Queen Street": "-1", "Baker Street": "yes", "School Lane": "-1"}
BRIDGES, RIVER = {3: {"maxheight": "3"}, 7: {}}, 5


def at(east, north):
    """The latitude and longitude of a point, given in blocks."""
    degrees = BLOCK_M / 111_230
    return round(SOUTH + north * degrees, 6), round(WEST + east * degrees * 0.9973 / math.cos(math.radians(SOUTH)), 6)


def streets():
    """Each piece, with its tags and corners."""
    for (north, name), east in product(enumerate(ROWS), range(len(COLUMNS) - 1)):
        if east != RIVER or north in BRIDGES:
            tags = {"highway": "secondary" if north in BRIDGES else "residential", "name": name}
            yield tags | (BRIDGES[north] if east == RIVER else {}), [(east, north), (east + 1, north)]
    for (east, name), north in product(enumerate(COLUMNS), range(len(ROWS) - 1)):
        highway = "tertiary" if name.endswith(("Quay", "ern Avenue")) else "residential"
        yield {"highway": highway, "name": name}, [(east, north), (east, north + 1)]
    yield {"highway": "residential", "name": "Brewery Yard", "maxweight": "3.5"}, [(11, 4), (13, 4)]
    yield {"highway": "residential", "name": "Island Way"}, [(4, -3), (7, -3)]
    yield {"waterway": "river"}, [(5.5 + 0.2 * math.sin(north), north - 2) for north in range(13)]


def houses():
    """Four to a block on each side, with the odd numbers north or west. Every seventh is not on the map."""
    for number in range(1, 89):
        along, aside = ((number - 1) // 2 + 0.5) / 4, 0.06 if number % 2 else -0.06
        for north, name in enumerate(ROWS):
            if number % 7 and not RIVER < along < RIVER + 1:
                yield name, number, (along, north + aside)
        for east, name in enumerate(COLUMNS):
            if number % 7 and along < len(ROWS) - 1:
                yield name, number, (east - aside, along)
    yield "Brewery Yard", 1, (12.9, 4.05)
    yield "Island Way", 1, (5, -3.05)


def postcode(east):
    return "10001" if east < RIVER + 0.5 else "10002"


def osm():
    root, ids = xml.Element("osm", version="0.6", generator="multidrop-twin"), {}

    def tagged(element, tags):
        element.extend(xml.Element("tag", k=key, v=str(value)) for key, value in tags.items())

    def node(point, tags=None):
        if tags or point not in ids:
            ids[point], (lat, lon) = str(len(root) + 1), at(*point)
            tagged(xml.SubElement(root, "node", id=ids[point], version="1", lat=str(lat), lon=str(lon)), tags or {})
        return ids[point]

    ways = [(tags, [node(corner) for corner in corners]) for tags, corners in streets()]
    for street, number, point in houses():
        address = {"street": street, "housenumber": number, "postcode": postcode(point[0]), "city": "Twinford"}
        node(point, {f"addr:{key}": value for key, value in address.items()})
    for number, (tags, nodes) in enumerate(ways, 1):
        way = xml.SubElement(root, "way", id=str(number), version="1")
        way.extend(xml.Element("nd", ref=each) for each in nodes)
        tagged(way, tags | ({"oneway": ONE_WAY[tags["name"]]} if tags.get("name") in ONE_WAY else {}))
    return xml.tostring(root, "utf-8", xml_declaration=True)


def orders():
    stream = random.Random(3)
    chosen = [
        *stream.sample([each for each in houses() if each[0] in ROWS + COLUMNS], 23),
        ("Market Street", 63, (7.9, 3)),
    ]
    for order, (street, number, (east, _)) in enumerate(chosen, 101):
        short = street.replace("Street", "St").replace("Road", "Rd").replace("Saint", "St").replace("straße", "str.")
        code = postcode(east)
        forms = f"{number} {street}, {code} Twinford", f"{short} {number}, {code}", f"{number} {street} {code}".upper()
        sizes = (120, 80, 110, 380, 2) if order % 8 == 0 else (60, 40, 40, stream.randint(8, 25), stream.randint(2, 7))
        yield [order, stream.choice(forms), *sizes]


def write_scans():
    """Four weeks as a carrier exports them. The drivers go to the nearest door next, and stay about six minutes."""
    with (FOLDER / "matched-addresses.csv").open(encoding="utf-8-sig") as file:
        (_, depot), *doors = [(row["address"], (float(row["lat"]), float(row["lon"]))) for row in csv.DictReader(file)]
    stream, rows = random.Random(2), []

    def km(a, b):
        return 111.2 * (abs(a[0] - b[0]) + 0.643 * abs(a[1] - b[1]))

    for day, van in product((day for day in range(2, 28) if day % 7 > 1), ("van-3.5t", "truck-7.5t")):
        now, here = datetime(2026, 2, day, 7, 20) + timedelta(minutes=stream.uniform(0, 15)), depot
        rows.append([now, "Out for delivery", van, "", ""])
        left = stream.sample(doors, 12)
        while left:
            left.remove(door := min(left, key=lambda door: km(here, door[1])))
            now += timedelta(
                minutes=km(here, door[1]) * 3 * stream.gammavariate(16, 1 / 16) + stream.gammavariate(4, 1.5)
            )
            here = door[1]
            rows.append([now, "Delivered", van, f"P{len(rows):04}", door[0]])
    with (FOLDER / "scans.csv").open("w", encoding="utf-8", newline="") as file:
        lines = [[f"{time:%Y-%m-%d %H:%M:%S}", *rest] for time, *rest in sorted(rows)]
        csv.writer(file, lineterminator="\n").writerows([["Scan time", "Status", "Van", "Order", "Address"], *lines])


def write_example():
    import twin
    from twin.roads.access import point_of
    from twin.roads.carried import Carried
    from twin.roads.store import Store
    from twin.scenario.inputs.address_book import csv_of

    (FOLDER / "town.osm.gz").write_bytes(gzip.compress(osm(), mtime=0))
    with (FOLDER / "orders.csv").open("w", encoding="utf-8", newline="") as file:
        header = ["order", "address", "length_cm", "width_cm", "height_cm", "weight_kg", "count"]
        csv.writer(file, lineterminator="\n").writerows([header, *orders()])
    (FOLDER / "matched-addresses.csv").unlink(missing_ok=True)
    (FOLDER / "roads.npz").write_bytes(Carried("none").to_bytes())
    inputs = twin.load_scenario(FOLDER)._inputs
    (FOLDER / "matched-addresses.csv").write_bytes(csv_of(inputs.positions.book.used.values()))
    reach = inputs.reaches["last_mile"]
    points = sorted({*reach.sites, *(point_of(order.customer) for order in inputs.orders)})
    carried = Carried(reach.atlas.found.source, sizes={name: size for size, name in reach.fleet.items()})
    for size in reach.fleet:
        ways, store = reach.atlas.ways(size), carried.stores.setdefault(size, Store())
        store.add(points, ways.between(points))
        store.walks_m = {point: ways.store.walks_m[point] for point in points}
        store.lines = {leg: ways.line(*leg) for leg in product(points, repeat=2) if leg[0] != leg[1]}
    carried.streets = reach.atlas.streets(points)
    (FOLDER / "roads.npz").write_bytes(carried.to_bytes())


if __name__ == "__main__":
    write_example()
    write_scans()
