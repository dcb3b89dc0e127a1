"""The three unloading violations, counted and priced pair by pair."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import Box
from twin.domain.vehicle import Vehicle
from twin.optimise.grid import STEPS_PER_CM, length_steps
from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE, X0, X1, Y0, Y1, Z0, Z1, Flags, Floats, Ints
from twin.optimise.stowage.doors import door_set, each_door, facing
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
    doors: int

    @classmethod
    def of(cls, rules: Rules, doors: int) -> Tariff:
        rows = [own or rules.penalty for own in (rules.penalty_above, rules.penalty_visibility, rules.penalty_reach)]
        prices = np.array([(row.per_kg, row.per_m3, row.per_box) for row in rows], float)
        height, length = (length_steps(min(cm, _FARTHEST_CM)) for cm in (rules.reach.height_cm, rules.reach.length_cm))
        per_cm = np.array([row.per_cm for row in rows], float)
        return cls(prices, per_cm, height, length, rules.reach.lane_only, doors)

    def efforts(self, kg: Floats, m3: Floats) -> Floats:
        """[piece, violation]: the price of the piece being in the way, before distance."""
        return np.outer(kg, self.prices[:, 0]) + np.outer(m3, self.prices[:, 1]) + self.prices[:, 2]


def price_pieces(vehicle: Vehicle, rules: Rules, aboard: Sequence[Box], bounds: Ints) -> tuple[Ints, Floats]:
    """`tally_violations` for pieces that are given by their boxes."""
    tariff = Tariff.of(rules, door_set(vehicle.doors))
    stops, kg, m3 = np.array([(box.stop, box.weight_kg, box.volume_m3) for box in aboard], float).reshape(-1, 3).T
    return tally_violations(tariff, bounds, stops, tariff.efforts(kg, m3))


def tally_violations(tariff: Tariff, bounds: Ints, stops: Ints | Floats, efforts: Floats) -> tuple[Ints, Floats]:
    """[piece, violation]: how many pieces for earlier stops each piece is in the way of, and at what price."""
    counts, prices = np.zeros((len(bounds), 3), np.int64), np.zeros((len(bounds), 3))
    if len(bounds) and stops.min() < stops.max():
        by_stop, ways = np.argsort(stops, kind="stable"), exits(tariff, bounds, stops, efforts)
        for door in each_door(tariff.doors):
            _tally_at(tariff, facing(bounds, door), stops, efforts, by_stop[ways[by_stop] == door], counts, prices)
    return counts, prices


def exits(tariff: Tariff, bounds: Ints, stops: Ints | Floats, efforts: Floats) -> Ints:
    """Each piece's door: where its penalty, and then its number of violations, is least."""
    doors = each_door(tariff.doors)
    if len(doors) == 1:
        return np.full(len(bounds), tariff.doors)
    by_stop, unused = np.argsort(stops, kind="stable"), (np.zeros((len(bounds), 3), np.int64), np.zeros_like(efforts))
    suffered = np.array([_tally_at(tariff, facing(bounds, door), stops, efforts, by_stop, *unused) for door in doors])
    cheapest = suffered[..., 0] <= suffered[..., 0].min(axis=0) * (1 + 1e-12)
    chosen = np.empty(len(bounds), np.int64)
    chosen[by_stop] = np.take(doors, np.where(cheapest, suffered[..., 1], np.inf).argmin(axis=0))
    return chosen


def _tally_at(
    tariff: Tariff, bounds: Ints, stops: Ints | Floats, efforts: Floats, leaving: Ints, counts: Ints, prices: Floats
) -> Floats:
    """Add what hinders the `leaving` pieces, which are sorted by stop. Returns the penalty and violations of each."""
    suffered, earlier = np.zeros((len(leaving), 2)), np.searchsorted(stops[leaving], stops)
    _tally(tariff, np.ascontiguousarray(bounds), bounds[leaving], earlier, efforts, counts, prices, suffered)
    return suffered


@kernel
def _tally(
    tariff: Tariff,
    bounds: Ints,
    leaving: Ints,
    earlier: Ints,
    efforts: Floats,
    counts: Ints,
    prices: Floats,
    suffered: Floats,
) -> None:
    for late in range(len(bounds)):
        for early in range(earlier[late]):
            if bounds[late, X1] > leaving[early, X0]:
                above, hides, past = _between(tariff, leaving, early, bounds, late)
                for violation in range(3 if above or hides or past else 0):
                    if above if violation == ABOVE else hides if violation == VISIBILITY else past > 0:
                        cm = (past if violation == REACH else bounds[late, Z0]) / STEPS_PER_CM
                        price = (1 + tariff.per_cm[violation] * cm) * efforts[late, violation]
                        counts[late, violation] += 1
                        prices[late, violation] += price
                        suffered[early, 0] += price
                        suffered[early, 1] += 1


def blocked_by(tariff: Tariff, bounds: Ints, late: int) -> Flags:
    """The pieces that one piece would be in the way of at some door, if they were for earlier stops."""
    blocked = np.zeros(len(bounds), bool)
    for door in each_door(tariff.doors):
        _mark_blocked(tariff, facing(bounds, door), late, blocked)
    return blocked


@kernel
def _mark_blocked(tariff: Tariff, bounds: Ints, late: int, blocked: Flags) -> None:
    for early in range(len(bounds)):
        above, hides, distance = _between(tariff, bounds, early, bounds, late)
        blocked[early] |= above or hides or distance > 0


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
