"""Which cuboids overlap, and which rest on which. Sorted sweeps keep memory linear in the number of pieces."""

from __future__ import annotations

import numpy as np

from twin.optimise.jit import inner_kernel, kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Flags, Floats, Ints


def first_overlaps(bounds: Ints) -> Ints:
    """For each cuboid, one that it overlaps and that starts no farther from the front wall, or -1."""
    found = np.full(len(bounds), -1)
    _sweep_for_overlaps(bounds, np.argsort(bounds[:, X0], kind="stable"), found)
    return found


def support_and_loads(bounds: Ints, weight_kg: Floats) -> tuple[Floats, Floats]:
    """For each cuboid, the area of its base that rests on others, and the weight that it bears."""
    by_top = np.argsort(bounds[:, Z1], kind="stable")
    tops = bounds[by_top, Z1]
    first = tops.searchsorted(bounds[:, Z0] - TOLERANCE, "left")
    last = tops.searchsorted(bounds[:, Z0] + TOLERANCE, "right")
    resting, borne_kg = np.zeros(len(bounds)), np.zeros(len(bounds))
    _pass_loads_down(bounds, weight_kg, by_top, first, last, resting, borne_kg)
    return resting, borne_kg


def crushed(bounds: Ints, fragile: Flags) -> Flags:
    """The fragile cuboids on which one that is not fragile rests."""
    if fragile.all() or not fragile.any():
        return np.zeros(len(bounds), bool)
    # Stretched downwards, the fragile ones rest on nothing; stretched upwards, the others bear nothing.
    stretched = bounds.copy()
    stretched[fragile, Z0] = bounds[:, Z0].min() - 2 * TOLERANCE
    stretched[~fragile, Z1] = bounds[:, Z1].max() + 2 * TOLERANCE
    return support_and_loads(stretched, np.ones(len(bounds)))[1] > 0


@inner_kernel
def _shared(low: int, high: int, other_low: int, other_high: int) -> int:
    length = min(high, other_high) - max(low, other_low)
    return length if length > TOLERANCE else 0


@inner_kernel
def _shared_area(bounds: Ints, one: int, other: int) -> float:
    along = _shared(bounds[one, X0], bounds[one, X1], bounds[other, X0], bounds[other, X1])
    return 1.0 * along * _shared(bounds[one, Y0], bounds[one, Y1], bounds[other, Y0], bounds[other, Y1])


@kernel
def _sweep_for_overlaps(bounds: Ints, by_x: Ints, found: Ints) -> None:
    for rank in range(len(by_x)):
        one = by_x[rank]
        for later in range(rank + 1, len(by_x)):
            other = by_x[later]
            if bounds[other, X0] >= bounds[one, X1] - TOLERANCE:
                break
            level = _shared(bounds[one, Z0], bounds[one, Z1], bounds[other, Z0], bounds[other, Z1])
            if level and _shared_area(bounds, one, other):
                found[other] = one


@kernel
def _pass_loads_down(
    bounds: Ints, weight_kg: Floats, by_top: Ints, first: Ints, last: Ints, resting: Floats, borne_kg: Floats
) -> None:
    """by_top[first[i]:last[i]] are the cuboids whose tops are level with the base of i."""
    for rank in range(len(by_top) - 1, -1, -1):
        upper = by_top[rank]
        for level in range(first[upper], last[upper]):
            resting[upper] += _shared_area(bounds, upper, by_top[level])
        if resting[upper]:
            pressure = (weight_kg[upper] + borne_kg[upper]) / resting[upper]
            for level in range(first[upper], last[upper]):
                borne_kg[by_top[level]] += pressure * _shared_area(bounds, upper, by_top[level])
