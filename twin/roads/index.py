"""A map's houses, streets and towns, in an SQLite file of the cache."""

from __future__ import annotations

import hashlib
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from twin.domain.errors import InputError
from twin.roads.addresses import words
from twin.roads.cache import Extract, Say, require
from twin.roads.lines import Area
from twin.roads.router import Floats, Point

KINDS = ("main", "water", "through", "local", "service")
KIND_OF_HIGHWAY = {
    **dict.fromkeys(("motorway", "trunk", "primary"), "main"),
    **dict.fromkeys(("secondary", "tertiary", "motorway_link", "trunk_link", "primary_link"), "through"),
    **dict.fromkeys(("residential", "unclassified", "living_street", "pedestrian", "road"), "local"),
    **dict.fromkeys(("secondary_link", "tertiary_link"), "local"),
    "service": "service",
}
REACH_M = {"city": 15_000, "town": 7000, "municipality": 7000, "borough": 5000, "village": 3000, "suburb": 3000}
REACH_M |= dict.fromkeys(("hamlet", "quarter", "neighbourhood"), 1500)
OTHER_NAMES = ("name", "alt_name", "official_name", "name:en")
TABLES = """
    pragma journal_mode = off; pragma synchronous = off;
    create table spots (key text, street text, number text, postcode text, town text, lat real, lon real);
    create table lines (kind text, south real, west real, north real, east real, points blob);
    create table places (name text, reach_m real, lat real, lon real);
"""
"""A spot is a house or, with no number, a point of a street."""
SUMMARIES = """
    create index by_key on spots (key);
    create index by_kind on lines (kind, south);
    create table streets as select distinct key, street from spots;
    create table postcodes as select postcode, min(lat), min(lon), max(lat), max(lon), avg(lat), avg(lon)
        from spots where postcode != '' group by postcode;
    create table towns as select town, min(lat), min(lon), max(lat), max(lon) from spots where town != '' group by town;
    create table bounds as select min(south), min(west), max(north), max(east) from lines where kind != 'water';
"""


@dataclass(frozen=True)
class Index:
    path: Path

    @classmethod
    def of(cls, extract: Extract) -> Index:
        folder = extract.built(f"index-{_recipe()}", "Reading streets and addresses", partial(_build, extract))
        return cls(folder / "index.sqlite")

    def rows(self, query: str, *values: Any) -> list[Any]:
        try:
            with closing(sqlite3.connect(f"{self.path.absolute().as_uri()}?immutable=1", uri=True)) as database:
                return database.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise InputError(
                f"{self.path.parent}: this cached index is damaged ({error}). Delete the folder."
            ) from None

    def bounds(self) -> Area | None:
        corners = self.rows("select * from bounds")[0]
        return None if None in corners else Area(*corners)

    def lines(self, kind: str, area: Area) -> list[Floats]:
        query = "select points from lines where kind = ? and north >= ? and east >= ? and south <= ? and west <= ?"
        return [np.frombuffer(points, "<i4").reshape(-1, 2) / 1e6 for (points,) in self.rows(query, kind, *area)]


@cache
def _recipe() -> str:
    return hashlib.sha256(Path(__file__).read_bytes() + Path(words.__file__).read_bytes()).hexdigest()[:8]


def _build(extract: Extract, folder: Path, say: Say) -> None:
    require("osmium", f"reading the streets and addresses of {extract.path.name}")
    with closing(sqlite3.connect(folder / "index.sqlite")) as database:
        try:
            database.executescript(TABLES)
            for count, (table, row) in enumerate(_rows(extract), 1):
                database.execute(f"insert into {table} values ({', '.join('?' * len(row))})", row)
                if count % 5000 == 0:
                    say(f"{count:,} houses and pieces of street")
            database.executescript(SUMMARIES)
            database.commit()
        except RuntimeError as error:
            raise InputError(f"{extract.path.name} cannot be read ({error}). Check that the file is whole.") from None
        except sqlite3.Error as error:
            raise OSError(0, str(error)) from None


def _rows(extract: Extract) -> Iterator[tuple[str, tuple[Any, ...]]]:
    import osmium

    file, numbered = osmium.io.File(str(extract.path), extract.format), "addr:housenumber"
    outlines = {}  # a building with a courtyard has its address on a relation
    for relation in osmium.FileProcessor(file, osmium.osm.RELATION).with_filter(osmium.filter.KeyFilter(numbered)):
        if outer := next((each.ref for each in relation.members if each.type == "w" and each.role == "outer"), None):
            outlines[outer] = dict(relation.tags)
    wanted = osmium.filter.KeyFilter(numbered, "highway", "waterway", "place")
    things = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    for thing in things.with_filter(wanted):
        yield from _rows_of(thing.tags, _points(thing))
    if outlines:
        things = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        only_ways = osmium.filter.EntityFilter(osmium.osm.WAY)
        for thing in things.with_filter(only_ways).with_filter(osmium.filter.IdFilter(outlines)):
            yield from _rows_of(outlines[thing.id], _points(thing))


def _points(thing: Any) -> list[Point]:
    """An extract may lack the nodes of a way beyond its edge."""
    spots = (node.location for node in thing.nodes) if thing.is_way() else [thing.location]
    return [(spot.lat, spot.lon) for spot in spots if spot.valid()]


def _rows_of(tags: Any, points: list[Point]) -> Iterator[tuple[str, tuple[Any, ...]]]:
    if not points:
        return
    lats, lons = zip(*points, strict=True)
    middle = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
    if (numbers := tags.get("addr:housenumber")) and (street := tags.get("addr:street") or tags.get("addr:place")):
        where = tags.get("addr:postcode", ""), tags.get("addr:city", "")
        for number in filter(str.strip, re.split("[;,]", numbers)):
            yield "spots", (words.key(street), street, number.strip(), *where, *middle)
    highway, place = tags.get("highway"), tags.get("place")
    names = {name for tag in OTHER_NAMES if (name := tags.get(tag))} if highway or place else set()
    if place in REACH_M:
        yield from (("places", (name, REACH_M[place], *middle)) for name in sorted(names))
    if len(points) < 2:
        return
    kind = "water" if tags.get("waterway") in ("river", "canal") else KIND_OF_HIGHWAY.get(highway)
    if kind and tags.get("service") not in ("parking_aisle", "driveway"):
        cells = (np.array(points) * 1e6).round().astype("<i4").tobytes()
        yield "lines", (kind, min(lats), min(lons), max(lats), max(lons), cells)
    if highway in KIND_OF_HIGHWAY or place == "square":
        for name in sorted(names):
            for point in dict.fromkeys((points[0], points[len(points) // 2], points[-1])):
                yield "spots", (words.key(name), name, "", "", "", *point)
