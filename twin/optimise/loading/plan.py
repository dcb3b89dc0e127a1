"""A loading plan."""

from __future__ import annotations

from pydantic import Field

from twin.domain.cargo import Placement
from twin.domain.value import Value
from twin.optimise.outcome import Outcome


class Left(Value):
    """Pieces of a box that stay behind, and why."""

    box: str
    count: int
    reason: str


class Plan(Outcome):
    """Placements in loading order. The objective is loaded value less penalties."""

    placements: tuple[Placement, ...] = ()
    left: tuple[Left, ...] = ()
    penalty: float = 0.0
    violations: dict[str, int] = Field(default_factory=dict)
    """The number of pairs of pieces in each violation: above, visibility and reach."""
