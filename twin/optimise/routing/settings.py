"""The parameters of the search."""

from __future__ import annotations

from twin.domain.value import PositiveCount, Value


class Settings(Value):
    """No MILP is solved here, so there is no solver to choose."""

    neighbours: PositiveCount = 20
    """Beside how many of its nearest stops a stop is tried."""
