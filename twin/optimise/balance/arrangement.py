"""The cargo at one stop, as the published methods see it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.domain.diagram import Mass
from twin.optimise.balance.manifest import Manifest
from twin.optimise.stowage.arrays import TOLERANCE, Z0, Z1, Flags, Ints


@dataclass(frozen=True)
class Arrangement:
    """Flags have one entry per piece of the manifest. In a pair matrix, [i, j] says what j is to i."""

    manifest: Manifest
    bounds: Ints
    aboard: Flags

    def without(self, pieces: Flags) -> Arrangement:
        return replace(self, aboard=self.aboard & ~pieces)

    @cached_property
    def mass(self) -> Mass:
        return self.manifest.mass(self.bounds, self.aboard)

    @property
    def balanced(self) -> bool:
        return not self.aboard.any() or self.manifest.is_legal(self.mass)

    @cached_property
    def stacking_faults(self) -> tuple[Flags, Flags]:
        """The pieces that lack support, and those that bear too much."""
        stacking = self.manifest.inspector.stacking(self.manifest.kinds[self.aboard], self.bounds[self.aboard])
        unsupported, overloaded = np.zeros((2, self.manifest.size), bool)
        unsupported[self.aboard], overloaded[self.aboard] = stacking.unsupported, stacking.overloaded
        return unsupported, overloaded

    @property
    def sound(self) -> bool:
        return not np.any(self.stacking_faults)

    def beyond(self, axis: int) -> Flags:
        """j lies past i along the axis, and in its shadow: in front of it (0), to its right (1) or above it (2)."""
        first, second = (self._overlap(other) for other in range(3) if other != axis)
        past = self.bounds[None, :, axis] >= self.bounds[:, None, axis + 3] - TOLERANCE
        return np.asarray(first & second & past & np.outer(self.aboard, self.aboard))

    @cached_property
    def rests_on(self) -> Flags:
        """j rests on i."""
        return np.asarray(self.beyond(2) & (self.bounds[None, :, Z0] <= self.bounds[:, None, Z1] + TOLERANCE))

    def _overlap(self, axis: int) -> Flags:
        low, high = self.bounds[:, axis], self.bounds[:, axis + 3]
        return np.asarray(np.minimum.outer(high, high) - np.maximum.outer(low, low) > TOLERANCE)


def closure(pairs: Flags, chosen: Flags) -> Flags:
    """The chosen pieces, and all that the pair matrix leads to from them."""
    reached, frontier = chosen.copy(), chosen
    while (frontier := pairs[frontier].any(axis=0) & ~reached).any():
        reached |= frontier
    return reached
