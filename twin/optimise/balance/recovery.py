"""The Recovery Heuristic of Silva, Ramos and Oliveira 2018 (Algorithm 1), which only ever takes pieces off."""

from __future__ import annotations

import numpy as np

from twin.domain.errors import InputError
from twin.optimise.balance.arrangement import Arrangement, closure
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.balance.settings import Settings
from twin.optimise.balance.walk import walk_route
from twin.optimise.budget import Meter
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import Flags, Floats


def plan_trip(manifest: Manifest, meter: Meter, seed: int, settings: Settings) -> Stowages:
    """The heuristic on every leg. It needs no budget, seed or settings."""
    return walk_route(manifest, lambda arrangement, _blockers, _legs_to_go: recover(arrangement))


def require_a_depot(on_route: bool) -> None:
    if on_route:
        raise InputError(
            'The method "recovery" only takes pieces off, and with on_route nothing can be left. Use auto or mdlbra.'
        )


def recover(arrangement: Arrangement) -> Arrangement:
    """Take pieces off until the rest is balanced and sound, or until none may be taken off."""
    manifest, rests_on = arrangement.manifest, arrangement.rests_on
    given = Arrangement(manifest, manifest.bounds, np.ones(manifest.size, bool))
    removable = ~closure(given.rests_on.T, manifest.must_go) if manifest.must_go.any() else given.aboard
    while not (arrangement.balanced and arrangement.sound):
        on_top = arrangement.aboard & removable & ~(rests_on & arrangement.aboard).any(axis=1)
        unsupported, overloaded = arrangement.stacking_faults
        if unsupported.any():
            chosen = unsupported & ~manifest.must_go
        else:
            chosen = _most_telling(arrangement, on_top & closure(rests_on, overloaded) if overloaded.any() else on_top)
        if not chosen.any():
            break
        arrangement = arrangement.without(manifest.with_their_orders(chosen))
    return arrangement


def _most_telling(arrangement: Arrangement, candidates: Flags) -> Flags:
    """The candidate with the greatest or least f = centre * weight / volume, along the axis that is out of balance."""
    (off_x, side_x), (off_y, side_y) = _sides(arrangement)
    along, across = _impact(arrangement, 0) * side_x, _impact(arrangement, 1) * side_y
    # Ties go to the other axis: the piece that helps there too, or else the one that disturbs it least.
    first, second = (across, -along) if off_y and not off_x else (along, across if off_y else -across)
    rows = candidates.nonzero()[0]
    chosen = np.zeros_like(candidates)
    chosen[rows[np.lexsort((second[rows], first[rows]))[:1]]] = True
    return chosen


def _impact(arrangement: Arrangement, axis: int) -> Floats:
    bounds = arrangement.bounds / STEPS_PER_CM
    volume = (bounds[:, 3:] - bounds[:, :3]).prod(axis=1)
    return np.asarray((bounds[:, axis] + bounds[:, axis + 3]) / 2 * arrangement.manifest.weight_kg / volume)


def _sides(arrangement: Arrangement) -> list[tuple[bool, int]]:
    """Per axis, whether the cargo is outside the diagram, and the paper's q: 1 if its centre lies too low."""
    manifest, mass = arrangement.manifest, arrangement.mass
    if manifest.diagram is None or mass.centre_cm is None:
        return [(True, -1), (False, -1)]
    ranges = manifest.diagram.x_range_cm(mass.kg), manifest.diagram.y_range_cm(mass.kg)
    return [
        (mass.kg > manifest.payload_kg or not low <= centre <= high, 1 if centre < (low + high) / 2 else -1)
        for centre, (low, high) in zip(mass.centre_cm, ranges, strict=True)
    ]
