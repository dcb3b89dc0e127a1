"""How a planning function reaches an optimiser."""

from __future__ import annotations

from typing import Any, Protocol


class Decide(Protocol):
    """Gives the plan for any optimiser's problem, at `share` of its policy's effort. Look at the plan's `found`."""

    def __call__(self, subject: str, problem: Any, share: float = 1, method: str | None = None) -> Any: ...
