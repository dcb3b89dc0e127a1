"""A map's postcodes and towns, and what lies in each."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from twin.roads.addresses.houses import Spot
from twin.roads.addresses.words import Spellings, tokens
from twin.roads.index import Index
from twin.roads.lines import Area
from twin.roads.router import Point

BEYOND_KNOWN_HOUSES_M = 500
SHORTEST_MISSPELT = 5


@lru_cache(maxsize=65536)
def plain(name: str) -> str:
    return "".join(tokens(name)).replace("-", "").replace(" ", "")


class Regions:
    def __init__(self, index: Index) -> None:
        self.postcodes: dict[str, list[Area]] = defaultdict(list)
        self.centres: dict[str, tuple[str, Point]] = {}
        for postcode, *corners, lat, lon in index.rows("select * from postcodes"):
            self.postcodes[plain(postcode)].append(Area(*corners).widened(BEYOND_KNOWN_HOUSES_M))
            self.centres[plain(postcode)] = postcode, (lat, lon)
        self.towns: dict[str, list[Area]] = defaultdict(list)
        self.postal: set[str] = set()
        """The towns that houses name, as against districts."""
        for town, *corners in index.rows("select * from towns"):
            self.postal.add(plain(town))
            for name in {plain(town), plain(" ".join(town.split()[:1]))}:  # Frankfurt for Frankfurt am Main
                self.towns[name].append(Area(*corners).widened(BEYOND_KNOWN_HOUSES_M))
        for name, reach_m, lat, lon in index.rows("select * from places"):
            self.towns[plain(name)].append(Area(lat, lon, lat, lon).widened(reach_m))
        self._spellings = Spellings(list(self.towns))
        self.town_of = lru_cache(maxsize=65536)(self._town_of)

    def is_postcode(self, text: str) -> bool:
        return len(text) > 2 and self._code(text) in self.postcodes

    def centre(self, postcode: str) -> tuple[str, Point] | None:
        return self.centres.get(self._code(postcode))

    def in_postcode(self, spot: Spot, postcode: str) -> bool:
        code = self._code(postcode)
        if spot.postcode:
            return plain(spot.postcode).startswith(code)
        return not self.postcodes or any(area.holds(*spot.point) for area in self.postcodes.get(code, ()))

    def in_town(self, spot: Spot, town: str) -> bool:
        if spot.town and town in self.postal:
            return plain(spot.town) == town
        return any(area.holds(*spot.point) for area in self.towns[town])

    def _code(self, text: str) -> str:
        """A spreadsheet drops a leading zero."""
        code = text.replace("-", "")
        return f"0{code}" if code not in self.postcodes and f"0{code}" in self.postcodes else code

    def _town_of(self, text: str) -> str | None:
        if text in self.towns:
            return text
        near = self._spellings.near(text, 1) if len(text) >= SHORTEST_MISSPELT else []
        return near[0][1] if len(near) == 1 else None
