"""Which pieces are free to slide or tip when a vehicle brakes or corners. It is a plan, not a certificate.

The accelerations are those of EN 12195-1. A piece is held if the gaps between it and a wall, by way of the pieces that
it would push, add up to little. Friction alone holds nothing, since no usual floor gives half a g.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.domain.cargo import Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.stowage.arrays import bounds_cm

Floats = NDArray[np.float64]
MOST_GAP_CM = 15.0
_TOUCH_CM = 0.01
_PUSHES = {"front": (0, -1, 0.8), "rear": (0, 1, 0.5), "left": (1, -1, 0.5), "right": (1, 1, 0.5)}
"""By the side that a piece is thrown to: the axis, the sense, and the acceleration in g."""


class Loose(NamedTuple):
    piece: int
    """Its index in the stowage."""
    towards: str
    tips: bool
    """Whether it, with what it carries, would fall over. If not, it slides."""


def loose_pieces(hold: Vehicle, stowage: Sequence[Placement], weights_kg: Sequence[float]) -> list[Loose]:
    if not stowage:
        return []
    bounds, found = bounds_cm(stowage), []
    low, high = bounds[:, :3], bounds[:, 3:]
    shared = [np.minimum.outer(high[:, a], high[:, a]) - np.maximum.outer(low[:, a], low[:, a]) for a in range(3)]
    overlaps = [each > _TOUCH_CM for each in shared]
    lever_cm = _centre_heights(low, high, shared, np.maximum(weights_kg, 1e-6)) - low[:, 2]
    for towards, (axis, sense, g) in _PUSHES.items():
        span_cm = (hold.length_cm, hold.width_cm)[axis]
        near, far = (low[:, axis], high[:, axis]) if sense < 0 else (span_cm - high[:, axis], span_cm - low[:, axis])
        is_free = _gaps_cm(near, far, overlaps[1 - axis] & overlaps[2]) > MOST_GAP_CM + _TOUCH_CM
        tips = g * lever_cm > (far - near) / 2
        found += [Loose(int(piece), towards, bool(tips[piece])) for piece in np.flatnonzero(is_free)]
    return found


def _gaps_cm(near: Floats, far: Floats, in_line: NDArray[np.bool_]) -> Floats:
    """How far each piece can move towards the wall at 0, pushing those in its way."""
    pieces, ahead = np.nonzero(
        in_line & (far[None] <= near[:, None] + _TOUCH_CM) & (far[None] > near[:, None] - MOST_GAP_CM - 1)
    )
    gaps, between = near.copy(), near[pieces] - far[ahead]
    while (closer := gaps[ahead] + between < gaps[pieces] - _TOUCH_CM).any():
        np.minimum.at(gaps, pieces[closer], (gaps[ahead] + between)[closer])
    return gaps


def _centre_heights(low: Floats, high: Floats, shared: list[Floats], weights_kg: Floats) -> Floats:
    """Of each piece with its share of all that rests on it."""
    rests = (np.abs(low[:, 2, None] - high[None, :, 2]) <= _TOUCH_CM) * shared[0].clip(0) * shared[1].clip(0)
    upper, lower = np.nonzero(rests)
    shares = rests[upper, lower] / rests.sum(axis=1)[upper]
    kg, moment = weights_kg.tolist(), (weights_kg * (low[:, 2] + high[:, 2]) / 2).tolist()
    for pair in np.argsort(-low[upper, 2], kind="stable").tolist():
        kg[lower[pair]] += shares[pair] * kg[upper[pair]]
        moment[lower[pair]] += shares[pair] * moment[upper[pair]]
    return np.asarray(np.divide(moment, kg), float)
