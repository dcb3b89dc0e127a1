"""The parameters of the published methods."""

from __future__ import annotations

from twin.domain.value import NonNegative
from twin.optimise.outcome import SolverSettings


class Settings(SolverSettings):
    """`auto` has no parameters."""

    heuristic_gap: NonNegative = 0.1
    """The heuristics run at each Lagrangian iteration whose bounds are within this share of each other."""
    fill_to_maximum: bool = False
    """Whether `bestfit` fills every ULD to its maximum, as the thesis prints it."""
