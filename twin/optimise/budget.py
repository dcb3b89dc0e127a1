"""How much search a call may spend."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

from twin.domain.errors import InputError

DEFAULT_EFFORT = 1000


@dataclass(frozen=True)
class Budget:
    """Either counted work, which is repeatable, or wall time.

    For the `auto` methods one unit of `effort` is about a millisecond of one core. `cores` never changes the plan
    that a given effort yields.
    """

    effort: int | None = None
    seconds: float | None = None
    cores: int = 1

    def __post_init__(self) -> None:
        if self.effort is not None and self.seconds is not None:
            raise InputError("Both an effort and a time limit are given. Give one of them.")
        for name, value in (("effort", self.effort), ("time limit", self.seconds), ("number of cores", self.cores)):
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"The {name} is {value}. It must be a finite number above 0.")


@dataclass
class Meter:
    """A budget being spent. Its clock starts when it is made, so make it once the kernels are compiled."""

    budget: Budget
    spent: float = 0.0
    started: float = field(default_factory=time.perf_counter)
    deadline: float = math.inf
    """For counted work inside a time limit: the `perf_counter` reading at which it is cut short."""

    @property
    def timed(self) -> bool:
        return self.budget.seconds is not None

    @property
    def effort(self) -> float:
        """The whole budget in units of effort; for a time limit, its nominal equivalent."""
        if self.budget.seconds is not None:
            return 1000 * self.budget.seconds
        return self.budget.effort or DEFAULT_EFFORT

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def seconds_left(self) -> float:
        """Infinite under an effort, where the clock must not steer the search."""
        end = self.deadline if self.budget.seconds is None else self.started + self.budget.seconds
        return max(0.0, end - time.perf_counter())

    @property
    def share_left(self) -> float:
        used = 1000 * self.elapsed if self.timed else self.spent
        return max(0.0, 1 - used / self.effort) if self.seconds_left else 0.0

    @property
    def exhausted(self) -> bool:
        return self.share_left <= 0

    def spend(self, effort: float) -> None:
        self.spent += effort
