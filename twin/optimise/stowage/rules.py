"""The rules by which boxes are stowed and unloaded."""

from __future__ import annotations

from typing import Literal

from twin.domain.value import NonNegative, Share, Value

Unloading = Literal["soft", "hard", "sequential"]


class Penalty(Value):
    """A later stop's piece in the way costs (1 + per_cm * distance) * (per_kg * kg + per_m3 * m3 + per_box)."""

    per_kg: NonNegative = 0.0
    per_m3: NonNegative = 0.0
    per_box: NonNegative = 0.0
    per_cm: NonNegative = 0.0


class Reach(Value):
    """How far up and in the crew can reach."""

    height_cm: NonNegative = 200.0
    length_cm: NonNegative = 60.0
    lane_only: bool = False


class Rules(Value):
    """Support, the unloading strategy, and the price of each violation."""

    unloading: Unloading = "soft"
    min_support: Share = 0.75
    penalty: Penalty = Penalty()
    penalty_above: Penalty | None = None
    penalty_visibility: Penalty | None = None
    penalty_reach: Penalty | None = None
    reach: Reach = Reach()
    whole_orders: bool = False
    """Whether boxes with the same `order` travel whole or not at all."""
