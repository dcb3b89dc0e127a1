"""What is asked of OSRM, whether it runs in this process or as a server."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from twin.domain.equipment import VehicleType

Point = tuple[float, float]
"""Latitude and longitude."""
Floats = NDArray[np.float64]
HEAVY_KG = 3500
WALLS_CM, CAB_CM, LOW_FLOOR_CM, HIGH_FLOOR_CM = 5, 200, 70, 120


class Size(NamedTuple):
    """What roads limit in a vehicle."""

    kg: int
    height_cm: int
    width_cm: int
    length_cm: int

    @classmethod
    def of(cls, kind: VehicleType) -> Size:
        """What the type leaves out follows from its hold."""
        hold = kind.hold
        payload_kg = hold.payload_kg or 0
        kg = kind.gross_kg or max(HEAVY_KG, payload_kg + (hold.axles.kerb_kg if hold.axles else payload_kg))
        height_cm = kind.outer_height_cm or hold.height_cm + (HIGH_FLOOR_CM if kg > HEAVY_KG else LOW_FLOOR_CM)
        return cls(round(kg), round(height_cm), round(hold.width_cm + WALLS_CM), round(hold.length_cm + CAB_CM))

    def __str__(self) -> str:
        return f"{self.kg / 1000:g} t and {self.height_cm / 100:g} m high"


class Answer(NamedTuple):
    """Cells are NaN where there is no way."""

    metres: Floats
    seconds: Floats
    walks_m: dict[Point, float]
    """From each point to the road where the vehicle stops."""


Ask = Callable[[Sequence[Point], Sequence[Point]], Answer]


class Router(Protocol):
    def table(self, origins: Sequence[Point], destinations: Sequence[Point], anchor: Point) -> Answer:
        """OSRM moves a point off an isolated road unless all of a request's lie on it, so each includes `anchor`."""

    def line(self, origin: Point, destination: Point) -> Floats | None:
        """The points that the way passes, if there is one."""


def point_at(lat: float, lon: float) -> Point:
    """To about 10 cm, as OSRM has it, so that a point is the same after it went through a table."""
    return round(float(lat), 6), round(float(lon), 6)


def answer_of(reply: Any, origins: Sequence[Point], destinations: Sequence[Point]) -> Answer:
    metres, seconds = (
        np.array([np.array(list(row), float) for row in reply[key]]).reshape(len(origins), len(destinations))
        for key in ("distances", "durations")
    )
    walks_m = (float(end["distance"]) for key in ("sources", "destinations") for end in reply[key])
    return Answer(metres, seconds, dict(zip((*origins, *destinations), walks_m, strict=True)))


def in_tiles(ask: Ask, origins: Sequence[Point], destinations: Sequence[Point], side: int) -> Answer:
    """A table from requests of at most `side` by `side`."""
    metres, seconds = np.empty((2, len(origins), len(destinations)))
    walks_m: dict[Point, float] = {}
    for row, column in product(range(0, len(origins), side), range(0, len(destinations), side)):
        rows, columns = slice(row, row + side), slice(column, column + side)
        metres[rows, columns], seconds[rows, columns], walks = ask(origins[rows], destinations[columns])
        walks_m |= walks
    return Answer(metres, seconds, walks_m)


def line_of(reply: Any) -> Floats:
    return np.array([list(pair)[::-1] for pair in reply["routes"][0]["geometry"]["coordinates"]], float)
