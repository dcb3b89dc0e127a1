"""Whether a stowage, from any planner, is valid. Lengths are judged to 0.01 cm and weights to 1 g.

A piece is held up by the floor, by other pieces, and by the tops of regions and shelves, which take their share of
its weight. The floor is the lowest level of the contour; a sloping wall holds nothing up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import Box, Piece, Placement
from twin.domain.errors import suggest
from twin.domain.vehicle import Vehicle
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import (
    SIDE_ORDERS,
    TOLERANCE,
    TOLERANCE_KG,
    Y0,
    Y1,
    Z0,
    Z1,
    BoxTable,
    Flags,
    Floats,
    Hold,
    Ints,
    bounds_cm,
    steps,
)
from twin.optimise.stowage.contacts import crushed, first_overlaps, support_and_loads

_MOST_SUGGESTIONS = 40


def stowage_faults(
    vehicle: Vehicle, boxes: Sequence[Box], placements: Sequence[Placement], min_support: float
) -> list[str]:
    """Each broken rule, naming the pieces; empty if the stowage is valid. Balance is not a matter of this check."""
    inspector = Inspector(vehicle, boxes, min_support)
    if faults := [*inspector.naming_faults(placements), *_repeats(placements)]:
        return faults
    kinds = np.array([inspector.table.rows[placed.box] for placed in placements], np.int64)
    bounds = steps(bounds_cm(placements))

    def name(row: int) -> str:
        return name_of(placements[row])

    return [*inspector.piece_faults(kinds, bounds, name), *inspector.stack_faults(kinds, bounds, name)]


def name_of(piece: Piece | Placement) -> str:
    return f'piece {piece.piece} of "{piece.box}"'


def _repeats(placements: Sequence[Placement]) -> Iterator[str]:
    seen = set()
    for placed in placements:
        if (placed.box, placed.piece) in seen:
            yield f"{name_of(placed)} is placed twice. Number the pieces of a box 1, 2, 3 and so on."
        seen.add((placed.box, placed.piece))


class Stacking(NamedTuple):
    """How each piece of a stowage stands."""

    resting_share: Floats
    borne_kg: Floats
    unsupported: Flags
    overloaded: Flags
    """Over its max_top_kg, fragile and under a piece that is not, or on a shelf that bears too much."""
    shelves_kg: Floats


class Inspector:
    """Checks many stowages of the same boxes. `kinds` are rows of `table`, and `name` names a row of `bounds`."""

    def __init__(self, vehicle: Vehicle, boxes: Sequence[Box], min_support: float) -> None:
        self.vehicle, self.boxes, self.min_support = vehicle, boxes, min_support
        self.hold, self.table = Hold.of(vehicle), BoxTable.of(boxes)

    def naming_faults(self, placements: Sequence[Placement]) -> Iterator[str]:
        unknown = dict.fromkeys(placed.box for placed in placements if placed.box not in self.table.rows)
        for number, name in enumerate(unknown):
            remedy = suggest(name, self.table.rows) if number < _MOST_SUGGESTIONS else "Add it to the boxes."
            yield f'"{name}" is placed, but there is no such box. {remedy}'
        for placed in placements:
            if placed.box not in unknown and placed.piece > (count := self.boxes[self.table.rows[placed.box]].count):
                yield f"{name_of(placed)} is placed, but that box has a count of {count}. Number its pieces from 1."

    def piece_faults(self, kinds: Ints, bounds: Ints, name: Callable[[int], str]) -> Iterator[str]:
        """The rules that a piece keeps or breaks on its own."""
        for row in _where(~self._turn_allowed(kinds, bounds)):
            turns = ", ".join(map(_by, self.boxes[kinds[row]].turns()))
            extents = _by((bounds[row, 3:] - bounds[row, :3]) / STEPS_PER_CM)
            yield f"{name(row)} measures {extents} cm, which is no permitted turn of that box. Use one of {turns}."
        beyond = (bounds[:, :3] < -TOLERANCE) | (bounds[:, 3:] > self.hold.size + TOLERANCE)
        outside = np.asarray(beyond.any(axis=1))
        for row in _where(outside):
            yield f"{name(row)} sticks out of the hold of {_by(self.hold.size / STEPS_PER_CM)} cm. Move it inside."
        for row in _where(self._crosses_contour(bounds) & ~outside):
            yield f"{name(row)} crosses the contour. Move it inside."
        for row in _where(self.table.floor_only[kinds] & self._off_floor(bounds)):
            yield f"{name(row)} is floor_only, but stands at z = {bounds[row, Z0] / STEPS_PER_CM:g} cm. Lower it."

    def stack_faults(self, kinds: Ints, bounds: Ints, name: Callable[[int], str]) -> Iterator[str]:
        """The rules on how pieces stand together."""
        weight_kg = self.table.weight_kg[kinds]
        if (payload_kg := self.vehicle.payload_kg) and weight_kg.sum() > payload_kg + TOLERANCE_KG:
            yield f"the pieces weigh {weight_kg.sum():.10g} kg, over the payload of {payload_kg:.10g} kg. Load less."
        yield from self._overlaps(bounds, name)
        stacking = self.stacking(kinds, bounds)
        for row in _where(stacking.unsupported):
            share = stacking.resting_share[row]
            yield (
                f"{name(row)} {f'rests on {share:.1%} of its base' if share else 'floats'} at "
                f"z = {bounds[row, Z0] / STEPS_PER_CM:g} cm, and min_support asks for {self.min_support:.1%}. "
                "Set it on the floor, or on tops at exactly its height."
            )
        for number, (shelf, kg) in enumerate(zip(self.vehicle.shelves, stacking.shelves_kg, strict=True)):
            if kg > shelf.max_kg + TOLERANCE_KG:
                yield f"shelves[{number}] bears {kg:g} kg, over its max_kg of {shelf.max_kg:g}. Take pieces off it."
        for row in _where(stacking.overloaded):
            borne_kg, max_top_kg = stacking.borne_kg[row], self.table.max_top_kg[kinds[row]]
            if borne_kg > max_top_kg + TOLERANCE_KG:
                yield f"{name(row)} bears {borne_kg:g} kg, over its max_top_kg of {max_top_kg:g}. Unstack it."
            elif crushed(bounds, self.table.fragile[kinds])[row]:
                yield f"{name(row)} is fragile, and a piece that is not fragile rests on it. Unstack it."

    def stacking(self, kinds: Ints, bounds: Ints) -> Stacking:
        solids, solid_kg = bounds, self.table.weight_kg[kinds]
        if len(self.hold.keep_clear):
            solids = np.concatenate([bounds, self.hold.keep_clear])
            solid_kg = np.concatenate([solid_kg, np.zeros(len(self.hold.keep_clear))])
        resting, all_kg = support_and_loads(solids, solid_kg)
        resting, borne_kg, fixtures_kg = resting[: len(bounds)], all_kg[: len(bounds)], all_kg[len(bounds) :]
        along, across = (bounds[:, 3:5] - bounds[:, :2]).T.astype(float)
        needed = self.min_support * along * across - TOLERANCE * (along + across)
        unsupported = self._off_floor(bounds) & (resting < needed)
        overloaded = borne_kg > self.table.max_top_kg[kinds] + TOLERANCE_KG
        overloaded |= crushed(bounds, self.table.fragile[kinds]) | self.hold.on_overloaded_shelves(bounds, fixtures_kg)
        shelves_kg = fixtures_kg[len(self.vehicle.keep_clear) :]
        return Stacking(resting / np.maximum(along * across, 1), borne_kg, unsupported, overloaded, shelves_kg)

    def _overlaps(self, bounds: Ints, name: Callable[[int], str]) -> Iterator[str]:
        others = first_overlaps(bounds)
        for row in _where(others >= 0):
            yield f"{name(others[row])} and {name(row)} overlap. Move one of them."
        for number, region in enumerate(self.hold.keep_clear):
            shared = np.minimum(bounds[:, 3:], region[3:]) - np.maximum(bounds[:, :3], region[:3])
            shelf = number - len(self.vehicle.keep_clear)
            for row in _where((shared > TOLERANCE).all(axis=1)):
                fixture = f"keep_clear[{number}]" if shelf < 0 else f"shelves[{shelf}]"
                yield f"{name(row)} reaches into {fixture}. Move it out."

    def _off_floor(self, bounds: Ints) -> Flags:
        return bounds[:, Z0] > self.hold.floor + TOLERANCE

    def _turn_allowed(self, kinds: Ints, bounds: Ints) -> Flags:
        extents = bounds[:, None, 3:] - bounds[:, None, :3]
        matches = np.abs(self.table.sides[kinds][:, SIDE_ORDERS] - extents) <= TOLERANCE
        upright = self.table.may_stand[kinds][:, SIDE_ORDERS[:, 2]]
        return np.asarray((matches[..., 0] & matches[..., 1] & matches[..., 2] & upright).any(axis=1))

    def _crosses_contour(self, bounds: Ints) -> Flags:
        crosses = np.zeros(len(bounds), bool)
        for a, b, c in self.hold.planes:
            crosses |= a * bounds[:, Y1 if a > 0 else Y0] + b * bounds[:, Z1 if b > 0 else Z0] > c + TOLERANCE
        return crosses


def _where(flags: Flags) -> list[int]:
    return list(flags.nonzero()[0])


def _by(extents_cm: Sequence[float] | np.ndarray) -> str:
    return " x ".join(f"{cm:g}" for cm in extents_cm)
