"""The three unloading violations, counted and priced pair by pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import Box
from twin.optimise.grid import STEPS_PER_CM, length_steps
from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Flags, Floats, Ints
from twin.optimise.stowage.rules import Rules

VIOLATIONS = ("above", "visibility", "reach")
ABOVE, VISIBILITY, REACH = range(3)
_FARTHEST_CM = 1e9


class Tariff(NamedTuple):
    """The rules on unloading, with one row per violation."""

    prices: Floats
    """Per kg, per m3 and per box."""
    per_cm: Floats
    reach_height: int
    reach_length: int
    lane_only: bool

    @classmethod
    def of(cls, rules: Rules) -> Tariff:
        rows = [own or rules.penalty for own in (rules.penalty_above, rules.penalty_visibility, rules.penalty_reach)]
        prices = np.array([(row.per_kg, row.per_m3, row.per_box) for row in rows], float)
        height, length = (length_steps(min(cm, _FARTHEST_CM)) for cm in (rules.reach.height_cm, rules.reach.length_cm))
        return cls(prices, np.array([row.per_cm for row in rows], float), height, length, rules.reach.lane_only)

    def efforts(self, kg: Floats, m3: Floats) -> Floats:
        """[piece, violation]: the price of the piece being in the way, before distance."""
        return np.outer(kg, self.prices[:, 0]) + np.outer(m3, self.prices[:, 1]) + self.prices[:, 2]


def price_pieces(rules: Rules, aboard: Sequence[Box], bounds: Ints) -> tuple[Ints, Floats]:
    """`tally_violations` for pieces that are given by their boxes."""
    tariff = Tariff.of(rules)
    stops, kg, m3 = np.array([(box.stop, box.weight_kg, box.volume_m3) for box in aboard], float).reshape(-1, 3).T
    return tally_violations(tariff, bounds, stops, tariff.efforts(kg, m3))


def tally_violations(tariff: Tariff, bounds: Ints, stops: Ints | Floats, efforts: Floats) -> tuple[Ints, Floats]:
    """[piece, violation]: how many pieces for earlier stops each piece is in the way of, and at what price."""
    counts, distances = np.zeros((len(bounds), 3), np.int64), np.zeros((len(bounds), 3))
    if len(bounds) and stops.min() < stops.max():
        by_stop = np.argsort(stops, kind="stable")
        earlier = np.searchsorted(stops[by_stop], stops)
        _tally(tariff, np.ascontiguousarray(bounds), bounds[by_stop], earlier, counts, distances)
    return counts, (counts + tariff.per_cm * distances / STEPS_PER_CM) * efforts


@kernel
def _tally(tariff: Tariff, bounds: Ints, by_stop: Ints, earlier: Ints, counts: Ints, distances: Floats) -> None:
    for late in range(len(bounds)):
        for early in range(earlier[late]):
            if bounds[late, X1] > by_stop[early, X0]:
                above, hides, distance = _between(tariff, by_stop, early, bounds, late)
                counts[late, ABOVE] += above
                counts[late, VISIBILITY] += hides
                counts[late, REACH] += distance > 0
                distances[late, REACH] += distance
        distances[late, ABOVE] = counts[late, ABOVE] * bounds[late, Z0]
        distances[late, VISIBILITY] = counts[late, VISIBILITY] * bounds[late, Z0]


def blocked_by(tariff: Tariff, bounds: Ints, late: int) -> Flags:
    """The pieces that one piece would be in the way of, if they were for earlier stops."""
    blocked = np.zeros(len(bounds), bool)
    _mark_blocked(tariff, bounds, late, blocked)
    return blocked


@kernel
def _mark_blocked(tariff: Tariff, bounds: Ints, late: int, blocked: Flags) -> None:
    for early in range(len(bounds)):
        above, hides, distance = _between(tariff, bounds, early, bounds, late)
        blocked[early] = above or hides or distance > 0


@lean_kernel
def _between(tariff: Tariff, earlies: Ints, i: int, lates: Ints, j: int) -> tuple[bool, bool, int]:
    """Whether late piece j is above early piece i, whether it hides it, and by how far it puts it out of reach."""
    in_x = min(earlies[i, X1], lates[j, X1]) - max(earlies[i, X0], lates[j, X0]) > TOLERANCE
    in_y = min(earlies[i, Y1], lates[j, Y1]) - max(earlies[i, Y0], lates[j, Y0]) > TOLERANCE
    in_z = min(earlies[i, Z1], lates[j, Z1]) - max(earlies[i, Z0], lates[j, Z0]) > TOLERANCE
    above = in_x & in_y & (lates[j, Z0] >= earlies[i, Z1] - TOLERANCE)
    hides = in_y & in_z & (lates[j, X0] >= earlies[i, X1] - TOLERANCE)
    past = lates[j, X1] - earlies[i, X1]
    arm = min(tariff.reach_height - earlies[i, Z0], tariff.reach_length)
    beyond = (past > TOLERANCE) & (past >= arm - TOLERANCE) & (in_y | (not tariff.lane_only))
    return above, hides, past * beyond
