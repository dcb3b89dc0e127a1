"""Of stowages that are equally good, the one with the fewest pieces that are free to slide or tip."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from twin.domain.cargo import Box, Placement
from twin.domain.diagram import Mass
from twin.domain.vehicle import Vehicle
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.violations import price_pieces
from twin.optimise.stowage.arrays import TOLERANCE, Z0, Z1, Hold, Ints, bounds_cm, steps
from twin.optimise.stowage.check import stowage_faults
from twin.optimise.stowage.rules import Rules
from twin.optimise.stowage.securing import loose_pieces

MOST_PIECES = 400
Stowage = tuple[Placement, ...]


def steadiest(hold: Vehicle, boxes: Sequence[Box], rules: Rules, stowage: Stowage) -> Stowage:
    """Whole stacks are pushed towards a wall, where that adds no violation and no leg outside the diagram."""
    if not 0 < len(stowage) <= MOST_PIECES:
        return stowage
    by_id = {box.id: box for box in boxes}
    aboard = [by_id[placed.box] for placed in stowage]
    weights_kg = [box.weight_kg for box in aboard]
    loose, merits = len(loose_pieces(hold, stowage, weights_kg)), None
    for axis, sense in ((0, -1), (1, -1), (1, 1)) if loose else ():
        shifts_cm = _shifts(Hold.of(hold), steps(bounds_cm(stowage)), axis, sense) / STEPS_PER_CM
        other = tuple(_moved(stowage, "xy"[axis], shifts_cm.tolist()))
        if shifts_cm.any() and (fewer := len(loose_pieces(hold, other, weights_kg))) < loose:
            merits = merits or _drawbacks(hold, aboard, rules, stowage)
            is_as_good = all(np.array(_drawbacks(hold, aboard, rules, other)) <= np.array(merits) + 1e-9)
            if is_as_good and not stowage_faults(hold, boxes, other, rules.min_support):
                stowage, loose = other, fewer
    return stowage


def _moved(stowage: Stowage, axis: str, shifts_cm: Sequence[float]) -> Iterator[Placement]:
    for placed, cm in zip(stowage, shifts_cm, strict=True):
        yield placed.model_copy(update={axis: round(getattr(placed, axis) + cm, 6)}) if cm else placed


def _drawbacks(hold: Vehicle, aboard: Sequence[Box], rules: Rules, stowage: Stowage) -> list[float]:
    """The penalty, the violations, and whether each leg is illegal."""
    counts, prices = price_pieces(hold, rules, aboard, steps(bounds_cm(stowage)))
    found = [float(prices.sum()), *counts.sum(axis=0).tolist()]
    if diagram := hold.diagram():
        kg, stops = np.array([(box.weight_kg, box.stop) for box in aboard]).T
        centres = np.array([(1, p.x + p.dx / 2, p.y + p.dy / 2) for p in stowage]) * kg[:, None]
        found += [not diagram.is_legal(Mass(*centres[stops >= stop].sum(axis=0))) for stop in np.unique(stops)]
    return found


def _shifts(hold: Hold, bounds: Ints, axis: int, sense: int) -> Ints:
    """How far each piece goes if every stack on the floor, the nearest to that wall first, slides until it touches."""
    from scipy.sparse.csgraph import connected_components

    solids = np.concatenate([bounds, hold.keep_clear])
    low, high = solids[:, :3], solids[:, 3:]
    overlaps = np.minimum(high[:, None], high) - np.maximum(low[:, None], low) > TOLERANCE
    rests = overlaps[..., 0] & overlaps[..., 1] & (np.abs(solids[:, None, Z0] - solids[:, Z1]) <= TOLERANCE)
    stacks, in_line = connected_components(rests, directed=False)[1], overlaps[..., 1 - axis] & overlaps[..., 2]
    near = low[:, axis].copy() if sense < 0 else hold.size[axis] - high[:, axis]
    before, sides = near.copy(), high[:, axis] - low[:, axis]
    for stack in dict.fromkeys(stacks[np.argsort(near, kind="stable")].tolist()):
        if not (own := stacks == stack)[len(bounds) :].any():
            gaps = (near[own, None] - (near + sides))[in_line[own] & ~own]
            near[own] -= max(0, gaps[gaps >= -TOLERANCE].min(initial=near[own].min()))
    return np.asarray(sense * (before - near)[: len(bounds)])
