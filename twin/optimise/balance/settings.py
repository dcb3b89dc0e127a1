"""What can be set about the balance methods."""

from __future__ import annotations

from twin.domain.value import PositiveCount
from twin.optimise.outcome import SolverSettings


class Settings(SolverSettings):
    """Settings of the balance methods."""

    movable_pieces: PositiveCount = 4
    """How many pieces, besides the blockers, the first of `mdlbra`'s models of a leg may move."""
