"""The parameters of the published methods, with the values of the paper's section 6."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from twin.domain.value import Count, Positive, PositiveCount, Share
from twin.optimise.outcome import SolverSettings

Steps = Annotated[PositiveCount, Field(le=10**6)]


class Settings(SolverSettings):
    """`auto` has no parameters."""

    iterations: Count | None = None
    """I, of the iterated local search. By default it follows from the method and the budget, as in the paper."""
    reload_moves: Steps = 100
    """R: the most improving moves in one Reload."""
    penalty_period: Steps = 100
    """F: the iterations between adjustments of the penalties."""
    stock_penalty: Positive = 10.0
    capacity_penalty: Positive = 10.0
    min_penalty: Positive = 1e5
    max_penalty: Positive = 10.0
    forbid_share: Share = 0.6
    """P: the chance that `m-exp` forbids an unused pair of a vehicle and a base."""
    forbid_step: Share = 0.1
    """What P falls by after a round without improvement."""
    round_share: Annotated[Positive, Field(le=1)] = 0.1
    """tau1: the share of the budget for one round of `m-exp`."""
    round_step: Share = 0.1
    """What tau1 grows by after a round without improvement."""
    reload_share: Share = 0.05
    """tau2: the share of the budget for loading again with every vehicle's base fixed."""
