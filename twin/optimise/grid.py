"""The integer units in which searches and checkers work, so that they cannot disagree by a rounding."""

from __future__ import annotations

import math

STEPS_PER_CM = 10_000  # eighths of an inch are whole numbers of steps
STEPS_PER_KG = 1_000_000
STEPS_PER_M3 = 1_000_000_000


def length_steps(cm: float) -> int:
    return round(cm * STEPS_PER_CM)


def demand_steps(amount: float, steps_per_unit: int) -> int:
    """A weight or volume that takes up capacity, rounded up so that a sum never understates it."""
    return math.ceil(amount * steps_per_unit * (1 - 1e-14))


def capacity_steps(amount: float, steps_per_unit: int) -> int:
    """A limit on weight or volume, rounded down."""
    return math.floor(amount * steps_per_unit * (1 + 1e-14))
