"""The real roads of one stage, from a map, a server, or what a folder carries."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any
from weakref import WeakValueDictionary

from twin.domain.errors import InputError
from twin.roads.cache import Extract
from twin.roads.carried import Carried
from twin.roads.graph import Graph
from twin.roads.index import Index
from twin.roads.lines import Area
from twin.roads.router import Floats, Point, Router, Size
from twin.roads.server import Server
from twin.roads.store import Leg, Store
from twin.roads.streets import streets_in
from twin.roads.ways import NotCarriedError, Ways

_graph, _server = lru_cache(maxsize=8)(Graph), lru_cache(maxsize=8)(Server)
_found: WeakValueDictionary[str, Carried] = WeakValueDictionary()
"""So that a scenario's variants share what has been found."""


@dataclass(eq=False)
class Atlas:
    """`key` is the scenario's, such as `last_mile.roads`. A server comes before the map for ways."""

    key: str
    hub: Point
    found: Carried
    extract: Extract | None = None
    server: tuple[str, float] | None = None
    """Its address, and how long to wait for it."""
    checked: dict[Size, set[Leg]] = field(default_factory=dict)
    """The legs that reading the scenario asks for, which a copy of it must therefore carry."""
    is_travelling: bool = False
    """Whether copies are for other machines, which get what has been found and nothing to find more with."""

    @classmethod
    def of(
        cls, key: str, hub: Point, extract: Extract | None, server: tuple[str, float] | None, carried: Carried | None
    ) -> Atlas:
        """What is carried counts unless the scenario names a server, or another map than it came from."""
        if carried and not server and (not extract or extract.digest == carried.source):
            return cls(key, hub, carried, extract)
        name, source = (server[0], "server") if server else (extract.digest,) * 2 if extract else ("", "")
        return cls(key, hub, _found.setdefault(name, Carried(source)), extract, server)

    @property
    def identity(self) -> str:
        return repr((self.extract and self.extract.digest, self.server and self.server[0]))

    def ways(self, size: Size) -> Ways:
        return Ways(self.found.stores.setdefault(size, Store()), partial(self._router, size), self.hub)

    def streets(self, points: Iterable[Point]) -> dict[str, list[Floats]]:
        """Those around the points."""
        if self.found.streets or not self.extract:
            return self.found.streets
        return streets_in(Index.of(self.extract), Area.around(points))

    def _router(self, size: Size, origin: Point, destination: Point) -> Router:
        if self.server:
            return _server(*self.server)
        remedy = f"Name the map to find it on, as in --set {self.key}.map=FILE, or a server."
        if self.extract:
            try:
                return _graph(self.extract, size)
            except InputError as error:
                if not self.found.sizes:
                    raise InputError(f"{self.key}.map: {error}") from None
                remedy = f"It is on the map, but {error}"
        way = f"the way from {origin[0]}, {origin[1]} to {destination[0]}, {destination[1]}"
        raise NotCarriedError(f"{self.key}: {way} for a vehicle of {size} is needed, and was not carried. {remedy}")

    def __getstate__(self) -> dict[str, Any]:
        return vars(replace(self, extract=None, server=None, checked={}) if self.is_travelling else self)
