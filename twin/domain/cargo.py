"""Boxes, and where their pieces stand."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from twin.domain.value import Count, Name, NonNegative, Number, Positive, PositiveCount, Value

Side = Literal["length", "width", "height"]
SIDES: tuple[Side, ...] = ("length", "width", "height")
SIDES_CM = ("length_cm", "width_cm", "height_cm")
AXES = ("x", "y", "z", "dx", "dy", "dz")
"""The fields of a `Placement` that say where it stands."""


class Box(Value):
    """`count` identical pieces for one stop. Stop 1 is served first."""

    id: Name
    length_cm: Positive
    width_cm: Positive
    height_cm: Positive
    weight_kg: NonNegative
    count: PositiveCount = 1
    stop: Count = 1
    value: NonNegative | None = None
    """What loading one piece is worth; its volume in m3 if absent."""
    vertical: Annotated[tuple[Side, ...], Field(min_length=1)] = ("height",)
    """The sides that may stand upright."""
    max_top_kg: NonNegative | None = None
    fragile: bool = False
    """Only fragile pieces may rest directly on a fragile one."""
    floor_only: bool = False
    must_go: bool = False
    order: Name | None = None
    """Boxes of one order travel whole or not at all, where the rules ask for that."""

    @property
    def volume_m3(self) -> float:
        return self.length_cm * self.width_cm * self.height_cm / 1e6

    @property
    def piece_value(self) -> float:
        return self.volume_m3 if self.value is None else self.value

    def turns(self) -> list[tuple[float, float, float]]:
        """The distinct permitted extents (dx, dy, dz), whatever the order in which the sides were typed."""
        sides = dict(zip(SIDES, (self.length_cm, self.width_cm, self.height_cm), strict=True))
        found = set()
        for upright in self.vertical:
            first, second = (cm for side, cm in sides.items() if side != upright)
            found |= {(first, second, sides[upright]), (second, first, sides[upright])}
        return sorted(found)


class Piece(Value):
    """One piece of a box, counted from 1."""

    box: Name
    piece: PositiveCount


class Placement(Value):
    """A piece's lowest corner and extents in cm: x runs from the front wall to the door, y across, z up."""

    box: Name
    piece: PositiveCount
    x: Number
    y: Number
    z: Number
    dx: Positive
    dy: Positive
    dz: Positive
