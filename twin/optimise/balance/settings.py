"""What can be set about the balance methods."""

from __future__ import annotations

from twin.optimise.outcome import SolverSettings


class Settings(SolverSettings):
    """Settings of the balance methods."""
