"""Pallets, roll cages and totes: order lines are built into them, and each is then handled as one piece."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from twin.domain.cargo import Box, Placement
from twin.domain.value import NonNegative, Positive, Value
from twin.domain.vehicle import Vehicle


class LoadUnit(Value):
    """A kind of pallet, cage or tote."""

    length_cm: Positive
    """Its outer length. Nothing overhangs."""
    width_cm: Positive
    """Its outer width."""
    height_cm: Positive
    """The most that it measures with its load."""
    base_cm: NonNegative = 0.0
    """The height of the deck on which the load stands."""
    wall_cm: NonNegative = 0.0
    """The thickness of its sides. With walls it always has its full height, and without them that of its load."""
    clearance_cm: NonNegative = 1.0
    """Added to its length and width in a vehicle, half on each side."""
    tare_kg: NonNegative = 0.0
    """Its weight when empty."""
    max_load_kg: Positive
    """The most that it carries."""
    max_top_kg: NonNegative = 0.0
    """The most that may rest on it."""
    floor_only: bool = True
    """Whether it must stand on the vehicle's floor."""

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.base_cm >= self.height_cm or 2 * self.wall_cm >= min(self.length_cm, self.width_cm):
            raise ValueError("base_cm and wall_cm leave no room inside. height_cm is the whole height, with the load.")
        return self

    @property
    def _inside(self) -> Vehicle:
        length_cm, width_cm = (cm - 2 * self.wall_cm for cm in (self.length_cm, self.width_cm))
        height_cm = self.height_cm - self.base_cm
        return Vehicle(length_cm=length_cm, width_cm=width_cm, height_cm=height_cm, payload_kg=self.max_load_kg)


class Contents(Value):
    """What one built unit holds, in loading order."""

    inside: Vehicle
    boxes: tuple[Box, ...]
    placements: tuple[Placement, ...]


LOAD_UNITS = {
    "eur-pallet": LoadUnit(length_cm=120, width_cm=80, height_cm=175, base_cm=14.4, tare_kg=25, max_load_kg=1000),
    "uk-pallet": LoadUnit(length_cm=120, width_cm=100, height_cm=175, base_cm=16.2, tare_kg=28, max_load_kg=1000),
    "roll-cage": LoadUnit(length_cm=80, width_cm=72, height_cm=170, base_cm=20, wall_cm=2, tare_kg=30, max_load_kg=500),
    "tote": LoadUnit(
        length_cm=60,
        width_cm=40,
        height_cm=32,
        base_cm=1,
        wall_cm=2,
        clearance_cm=0,
        tare_kg=2.5,
        max_load_kg=25,
        max_top_kg=150,
        floor_only=False,
    ),
}
