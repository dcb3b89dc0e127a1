"""A hold that takes boxes: a truck's, or a ULD's."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from twin.domain.axles import Axles, SemiTrailer
from twin.domain.diagram import Diagram
from twin.domain.value import NonNegative, Positive, Value

Door = Literal["rear", "left", "right"]
DOORS: tuple[Door, ...] = ("rear", "left", "right")


class Region(Value):
    """A cuboid inside a hold, in cm."""

    x: NonNegative
    """Its distance from the front wall."""
    y: NonNegative
    """From the left wall."""
    z: NonNegative
    """From the floor."""
    dx: Positive
    """Its length."""
    dy: Positive
    """Its width."""
    dz: Positive
    """Its height."""


class Shelf(Region):
    """A board that is fixed in the hold, in cm."""

    z: Positive
    """From the floor to its underside."""
    dz: Positive = 2.0
    """Its thickness."""
    max_kg: Positive
    """The most that may stand on it."""


class Vehicle(Value):
    """A hold with its payload and, where balance matters, one axle layout."""

    length_cm: Positive
    """From the front wall to the rear door."""
    width_cm: Positive
    """The inner width."""
    height_cm: Positive
    """The inner height."""
    payload_kg: Positive | None = None
    """The most cargo; no limit if absent."""
    axles: Axles | None = None
    """A rigid vehicle's axle data. With no axle data, balance is not checked."""
    semi_trailer: SemiTrailer | None = None
    """A tractor and semi-trailer's, instead."""
    contour: Annotated[tuple[tuple[NonNegative, NonNegative], ...], Field(min_length=3)] | None = None
    """The corners (y, z) of a convex cross-section that all cargo stays inside, in order around it."""
    keep_clear: tuple[Region, ...] = ()
    """Space that no box may take, such as a wheel arch or a pallet's rim."""
    shelves: tuple[Shelf, ...] = ()
    """Boards on which pieces may stand, each up to its own limit."""
    doors: tuple[Door, ...] = ("rear",)
    """The sides that open whole, of `rear`, `left` (y = 0) and `right`. A van's sliding door is no whole side."""

    @field_validator("doors", mode="before")
    @classmethod
    def _read_doors(cls, doors: Any) -> Any:
        """A list or a line of words, in any letter case."""
        words = doors.replace(",", " ").split() if isinstance(doors, str) else doors
        if not isinstance(words, list | tuple):
            return doors
        if not words:
            raise ValueError("no door is named, so nothing could be unloaded. Name some of rear, left and right.")
        return list(dict.fromkeys(str(word).strip().lower() for word in words))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.axles and self.semi_trailer:
            raise ValueError("both axles and semi_trailer are given. A vehicle has one layout: remove the other.")
        if any(y > self.width_cm or z > self.height_cm for y, z in self.contour or ()):
            raise ValueError("a corner of contour lies outside width_cm and height_cm. Corners are (y, z) in the hold.")
        if any(a * y + b * z > c + 1e-6 for a, b, c in self._contour_planes() for y, z in self.contour or ()):
            raise ValueError("contour is not convex. List its corners in order, and put dents under keep_clear.")
        size = (self.length_cm, self.width_cm, self.height_cm)
        if any(max(s.x + s.dx - size[0], s.y + s.dy - size[1], s.z + s.dz - size[2]) > 1e-6 for s in self.shelves):
            raise ValueError("a shelf sticks out of the hold. Its x, y and z are its corner, and dx and dy its size.")
        return self

    @property
    def _fixtures(self) -> tuple[Region, ...]:
        return (*self.keep_clear, *self.shelves)

    @property
    def volume_m3(self) -> float:
        """The space inside the contour."""
        section = abs(self._signed_section_cm2()) if self.contour else self.width_cm * self.height_cm
        return self.length_cm * section / 1e6

    def diagram(self) -> Diagram | None:
        """None where there is no axle data, so that balance is not checked."""
        layout = self.axles or self.semi_trailer
        return layout.diagram(self.width_cm) if layout else None

    def _contour_planes(self) -> list[tuple[float, float, float]]:
        """The contour as rows (a, b, c) with a y + b z <= c inside, (a, b) being of unit length."""
        turn = 1 if self._signed_section_cm2() > 0 else -1
        planes = []
        for (y0, z0), (y1, z1) in self._edges():
            if length := ((y1 - y0) ** 2 + (z1 - z0) ** 2) ** 0.5:
                a, b = turn * (z1 - z0) / length, turn * (y0 - y1) / length
                planes.append((a, b, a * y0 + b * z0))
        return planes

    def _clear_width_cm(self, height_cm: float) -> float:
        """The widest box of this height that can stand on the floor inside the contour."""
        if height_cm > self.height_cm:
            return 0.0
        left, right = 0.0, self.width_cm
        for a, b, c in self._contour_planes():
            room = c - max(0.0, b * height_cm)
            if a > 0:
                right = min(right, room / a)
            elif a < 0:
                left = max(left, room / a)
            elif room < 0:
                return 0.0
        return max(0.0, round(right - left, 6))

    def _edges(self) -> list[tuple[tuple[float, float], tuple[float, float]]]:
        corners = self.contour or ()
        return list(zip(corners, corners[1:] + corners[:1], strict=True))

    def _signed_section_cm2(self) -> float:
        return sum(y0 * z1 - y1 * z0 for (y0, z0), (y1, z1) in self._edges()) / 2
