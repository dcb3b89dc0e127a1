"""Where to shift a whole load so that it is legal at departure, and after as many drops as possible."""

from __future__ import annotations

import math

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.stowage.arrays import Floats

KG, MOMENT_X, MOMENT_Y = range(3)
MARGIN_KG = 0.002
"""Kept in hand on each limit, for the rounding of the shift to the grid."""


@kernel
def trim(limits: Floats, legs: Floats, x_low: float, x_high: float, y_low: float, y_high: float) -> tuple[float, ...]:
    """The shift in x and y, within the given ranges; then what is still amiss at departure, and on later legs.

    `limits` holds the terms of a diagram's limits, each of which depends on one moment at most. `legs` holds the Mass
    aboard on each leg, the departure last. What is amiss is a moment in kg cm: on later legs the largest, followed
    by the number of illegal legs.
    """
    x, y = _shift(limits, legs, MOMENT_X, x_low, x_high), _shift(limits, legs, MOMENT_Y, y_low, y_high)
    departure = later = illegal = 0.0
    for leg in range(len(legs)):
        amiss = 0.0
        for row in range(len(limits)):
            per_x, per_y = limits[row, 1 + MOMENT_X], limits[row, 1 + MOMENT_Y]
            margin = _margin(limits, row, legs, leg) + legs[leg, KG] * (per_x * x + per_y * y)
            if margin < -MARGIN_KG:
                amiss -= margin / max(abs(per_x) + abs(per_y), 1e-4)
        if leg == len(legs) - 1:
            departure = amiss
        elif amiss > 0 and legs[leg, KG] > 0:
            later, illegal = max(later, amiss), illegal + 1
    return x, y, departure, later, illegal


@lean_kernel
def _margin(limits: Floats, row: int, legs: Floats, leg: int) -> float:
    margin: float = limits[row, 0]
    for term in range(3):
        margin += limits[row, 1 + term] * legs[leg, term]
    return margin


@lean_kernel
def _shift(limits: Floats, legs: Floats, moment: int, low: float, high: float) -> float:
    """Each leg in turn narrows the range of shifts, or pins it to its nearer end. The smallest shift left is taken."""
    for leg in range(len(legs) - 1, -1, -1):
        least, most = -math.inf, math.inf
        for row in range(len(limits)):
            slope = limits[row, 1 + moment] * legs[leg, KG]
            if slope:
                edge = (MARGIN_KG - _margin(limits, row, legs, leg)) / slope
                least, most = (max(least, edge), most) if slope > 0 else (least, min(most, edge))
        if least > most:
            least = most = (least + most) / 2
        low, high = min(max(low, least), high), max(min(high, most), low)
    return min(max(0.0, low), high)
