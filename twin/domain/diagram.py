"""Load distribution diagrams. For any axle layout, each limit is linear in the cargo's weight and moments."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from twin.domain.cargo import Placement

TOLERANCE_KG = 0.005


class Mass(NamedTuple):
    """The cargo's weight, and its moments in kg cm about the front wall (x) and the left wall (y)."""

    kg: float = 0.0
    moment_x: float = 0.0
    moment_y: float = 0.0

    @classmethod
    def of(cls, placements: Iterable[Placement], weight_kg: Mapping[str, float]) -> Mass:
        """`weight_kg` gives the weight of one piece by box id."""
        kg = moment_x = moment_y = 0.0
        for placed in placements:
            piece_kg = weight_kg[placed.box]
            kg += piece_kg
            moment_x += piece_kg * (placed.x + placed.dx / 2)
            moment_y += piece_kg * (placed.y + placed.dy / 2)
        return cls(kg, moment_x, moment_y)

    @property
    def centre_cm(self) -> tuple[float, float] | None:
        return (self.moment_x / self.kg, self.moment_y / self.kg) if self.kg else None


@dataclass(frozen=True)
class Linear:
    """A weight in kg that depends linearly on a Mass."""

    constant: float = 0.0
    per_kg: float = 0.0
    per_moment_x: float = 0.0
    per_moment_y: float = 0.0

    @property
    def terms(self) -> tuple[float, float, float, float]:
        return self.constant, self.per_kg, self.per_moment_x, self.per_moment_y

    def __call__(self, mass: Mass) -> float:
        moments = self.per_moment_x * mass.moment_x + self.per_moment_y * mass.moment_y
        return self.constant + self.per_kg * mass.kg + moments

    def __add__(self, other: Linear) -> Linear:
        return Linear(*(mine + theirs for mine, theirs in zip(self.terms, other.terms, strict=True)))

    def __sub__(self, other: Linear) -> Linear:
        return self + other * -1

    def __mul__(self, factor: float) -> Linear:
        return Linear(*(term * factor for term in self.terms))


CARGO = Linear(per_kg=1.0)


@dataclass(frozen=True)
class Diagram:
    """A vehicle's longitudinal and transverse diagrams: cargo is legal when no limit's margin is negative."""

    axles: Mapping[str, Linear]
    """By axle, its load as a function of the Mass."""
    limits: Mapping[str, Linear]
    """By limit, its margin as a function of the Mass."""

    def axle_loads_kg(self, mass: Mass) -> dict[str, float]:
        return {name: load(mass) for name, load in self.axles.items()}

    def margins_kg(self, mass: Mass) -> dict[str, float]:
        return {name: margin(mass) for name, margin in self.limits.items()}

    def is_legal(self, mass: Mass) -> bool:
        return all(margin(mass) >= -TOLERANCE_KG for margin in self.limits.values())

    def x_range_cm(self, kg: float) -> tuple[float, float]:
        """Where along the hold the centre of `kg` of cargo may lie; low exceeds high where nowhere is legal."""
        return _range(kg, [(limit, limit.per_moment_x) for limit in self.limits.values() if limit.per_moment_x])

    def y_range_cm(self, kg: float) -> tuple[float, float]:
        """Where across the hold the centre of `kg` of cargo may lie."""
        return _range(kg, [(limit, limit.per_moment_y) for limit in self.limits.values() if limit.per_moment_y])


def _range(kg: float, limits: list[tuple[Linear, float]]) -> tuple[float, float]:
    low, high = -math.inf, math.inf
    for limit, slope in limits if kg > 0 else []:
        edge = -(limit.constant + limit.per_kg * kg) / (slope * kg)
        low, high = (max(low, edge), high) if slope > 0 else (low, min(high, edge))
    return low, high
