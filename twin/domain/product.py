"""What a piece is, apart from where it goes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from twin.domain.cargo import Box, Side
from twin.domain.vehicle import Vehicle


@dataclass(frozen=True, slots=True)
class Product:
    """Stocked products are interchangeable by type; a line with its own dimensions is a type of its own."""

    id: str
    length_cm: float
    width_cm: float
    height_cm: float
    weight_kg: float
    vertical: tuple[Side, ...] = ("height",)
    max_top_kg: float | None = None
    floor_only: bool = False
    stocked: bool = False
    contents: str | None = None
    """Of a built pallet, cage or tote: its `Contents`, as JSON."""

    @property
    def volume_m3(self) -> float:
        return self.length_cm * self.width_cm * self.height_cm / 1e6

    @property
    def footprint_m2(self) -> float:
        """The least area that a piece stands on."""
        tallest_cm: float = max(getattr(self, f"{side}_cm") for side in self.vertical)
        return 100 * self.volume_m3 / tallest_cm

    def box(self, box_id: str, **fields: Any) -> Box:
        return Box(
            id=box_id,
            length_cm=self.length_cm,
            width_cm=self.width_cm,
            height_cm=self.height_cm,
            weight_kg=self.weight_kg,
            vertical=self.vertical,
            max_top_kg=self.max_top_kg,
            floor_only=self.floor_only,
            **fields,
        )

    def fits(self, hold: Vehicle, payload_kg: float | None = None) -> bool:
        """Whether one piece could stand on the floor of the empty hold."""
        if self.weight_kg > (payload_kg or hold.payload_kg or self.weight_kg):
            return False
        sides = {"length": self.length_cm, "width": self.width_cm, "height": self.height_cm}
        for upright in self.vertical:
            first, second = (cm for side, cm in sides.items() if side != upright)
            room_cm = hold._clear_width_cm(sides[upright])
            if (first <= hold.length_cm and second <= room_cm) or (second <= hold.length_cm and first <= room_cm):
                return True
        return False
