"""What can be set about the balance methods."""

from __future__ import annotations

from twin.domain.value import Positive, PositiveCount
from twin.optimise.outcome import SolverSettings


class Settings(SolverSettings):
    """Settings of the balance methods."""

    lifts_per_piece_left: Positive | None = None
    """The most lifts that `auto` spends to keep one more piece in a crammed hold that is illegal at the depot."""
    movable_pieces: PositiveCount = 4
    """How many pieces, besides the blockers, the first of `mdlbra`'s models of a leg may move."""
