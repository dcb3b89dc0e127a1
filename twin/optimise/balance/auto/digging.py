"""Where to dig into a load that is illegal before it has left the depot.

In a full hold the pieces that matter lie behind dozens of others, so no single move pays and the search would not find
them. This guesses, without any packing, which sets of pieces are worth lifting together.
"""

from __future__ import annotations

import numpy as np

from twin.optimise.balance.lifting import handled_between
from twin.optimise.balance.manifest import Manifest
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import Flags, Floats

MOST_TARGETS = 120


class Prospector:
    """Judges a set by its size, plus the price of the pieces that would still have to be left."""

    def __init__(self, manifest: Manifest, left_cost: float) -> None:
        self.left_cost, kg, bounds = left_cost, manifest.weight_kg * (manifest.stop > 0), manifest.bounds / STEPS_PER_CM
        centre, self.volume = (bounds[:, :2] + bounds[:, 3:5]) / 2, (bounds[:, 3:] - bounds[:, :3]).prod(axis=1)
        limits = np.vstack([manifest.limits, (manifest.payload_kg, -1, 0, 0)])
        shares = limits[:, 1:2] * kg + limits[:, 2:] @ centre.T * kg
        margins = limits[:, 0] + shares.sum(axis=1)
        self.deficit, self.relief = -margins[margins < 0], -shares[margins < 0]
        self.leverage, self.density = limits[margins < 0, 2:] @ centre.T, kg / self.volume
        targets = np.argsort(-kg, kind="stable")[:MOST_TARGETS]
        everyone = np.ones(manifest.size, bool)
        gone = np.arange(manifest.size) == targets[:, None]
        given, doors = manifest.bounds, manifest.hold.doors
        self.shafts = gone | [handled_between(given, everyone, given, ~one, doors) for one in gone]
        """Per target, itself and all that must be lifted to get at it."""

    def dig(self, optimism: float, start: int) -> Flags:
        """From the shaft of this rank, add shafts for as long as that pays."""
        costs = self._costs(self.shafts, optimism)
        first = np.argsort(costs, kind="stable")[start % len(costs)]
        pit, cost = self.shafts[first], costs[first]
        while (costs := self._costs(pit | self.shafts, optimism)).min() < cost:
            pit, cost = pit | self.shafts[costs.argmin()], costs.min()
        return np.asarray(pit)

    def _costs(self, pits: Flags, optimism: float) -> Floats:
        """`optimism` is the share of the gain from a perfect sorting by density that packing is taken to reach."""
        left = np.zeros(len(pits))
        for deficit, relief, leverage in zip(self.deficit, self.relief, self.leverage, strict=True):
            rest = deficit - optimism * self._gain_from_sorting(pits, leverage)
            left = np.maximum(left, _pieces_to_leave(pits, relief, rest))
        return np.asarray(pits.sum(axis=1) + (self.left_cost - 1) * left)

    def _gain_from_sorting(self, pits: Flags, leverage: Floats) -> Floats:
        """The covariance of density and leverage can rise at most to the product of their deviations."""
        density = self.density
        moments = np.array([np.ones_like(density), density, leverage, density**2, leverage**2, density * leverage])
        volume, *sums = (moments * self.volume) @ pits.T
        mean_d, mean_l, mean_dd, mean_ll, mean_dl = np.array(sums) / volume
        deviations = np.sqrt(np.abs((mean_dd - mean_d**2) * (mean_ll - mean_l**2)))
        return np.asarray(volume * (deviations - (mean_dl - mean_d * mean_l)))


def _pieces_to_leave(pits: Flags, relief: Floats, deficit: Floats) -> Floats:
    """With a fraction for the last piece, and a heavy surcharge where the whole pit is not enough."""
    best_first = np.argsort(-relief, kind="stable")[: max(1, (relief > 0).sum())]
    each = np.maximum(relief[best_first], 1e-9)
    offered = pits[:, best_first] * each
    still_needed = deficit[:, None] - (offered.cumsum(axis=1) - offered)
    shortfall = np.maximum(0, deficit - offered.sum(axis=1))
    return np.asarray((np.clip(still_needed, 0, offered) / each).sum(axis=1) + 20 * shortfall / each.mean())
