"""The walk along the route of Silva, Ramos and Oliveira 2018 (section 5), with any way of mending one leg."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from twin.optimise.balance.arrangement import Arrangement
from twin.optimise.balance.lifting import handled_between
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.stowage.arrays import Flags

Mend = Callable[[Arrangement, Flags, int], Arrangement]
"""Takes an arrangement that is illegal, the pieces that were lifted to get to it, and the number of legs to go."""


def walk_route(manifest: Manifest, mend: Mend) -> Stowages:
    """Whenever a piece has to come off at a customer, leave it at the depot and start again from there."""
    left = np.zeros(manifest.size, bool)
    while True:
        legs, removed = _walk(manifest, mend, left)
        if not removed.any():
            bounds, unsound = np.array([leg.bounds for leg in legs]), np.array([not leg.sound for leg in legs])
            return Stowages(bounds, ~legs[0].aboard & (manifest.stop > 0), unsound)
        left = left | manifest.with_their_orders(removed)


def _walk(manifest: Manifest, mend: Mend, left: Flags) -> tuple[list[Arrangement], Flags]:
    """The legs up to the first customer at which pieces had to come off, and those pieces."""
    legs: list[Arrangement] = []
    arriving = Arrangement(manifest, manifest.bounds, np.ones(manifest.size, bool))
    for stop in manifest.stops:
        leaving = arriving.without(left | (manifest.stop <= stop))
        stops_here = not legs or (arriving.aboard != leaving.aboard).any()
        if stops_here and not (leaving.balanced and leaving.sound):
            blockers = handled_between(
                arriving.bounds, arriving.aboard, leaving.bounds, leaving.aboard, manifest.hold.doors
            )
            mended = mend(leaving, blockers, len(manifest.stops) - len(legs))
            if legs and (removed := leaving.aboard & ~mended.aboard).any():
                return legs, removed
            leaving = mended
        legs.append(arriving := leaving)
    return legs, np.zeros(manifest.size, bool)
