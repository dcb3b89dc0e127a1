"""A plan for a whole trip."""

from __future__ import annotations

from twin.domain.cargo import Piece, Placement
from twin.domain.value import Value
from twin.optimise.outcome import Outcome


class Leg(Value):
    """The stowage on leaving a stop (0 is the depot), and the pieces that stay aboard but are lifted there."""

    after_stop: int
    placements: tuple[Placement, ...]
    handled: tuple[Piece, ...] = ()
    legal: bool = True


class Plan(Outcome):
    """For n pieces, the objective is (n + 1) * left + handled."""

    left_at_depot: tuple[Piece, ...] = ()
    legs: tuple[Leg, ...] = ()
