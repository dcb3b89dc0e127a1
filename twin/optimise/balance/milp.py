"""The load balance recovery model of Silva, Ramos and Oliveira 2018 (section 4), in cm and kg.

Only the `movable` pieces get variables; the rest are constants. With all pieces movable it is the paper's model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from twin.optimise.balance.arrangement import Arrangement, closure
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.milp import Expression, Model, Solution, Variable, total
from twin.optimise.stowage.arrays import TOLERANCE, Flags, steps

X, Y, Z = AXES = range(3)
SAFETY_KG = 0.05
"""Kept clear of each limit, since a solver's answer is only nearly integral."""
_TOLERANCE_CM = TOLERANCE / STEPS_PER_CM


class RecoveryModel:
    """`blockers` were lifted for the delivery, so they count as moved wherever they end up.

    `moved` is the paper's alpha, `removed` phi, and `before[i, j, axis]` Theta. Solids are numbered as the manifest's
    pieces, followed by the hold's keep_clear regions.
    """

    def __init__(self, arrangement: Arrangement, blockers: Flags, movable: Flags, solver: str) -> None:
        self.arrangement, self.manifest = arrangement, arrangement.manifest
        self.model, self.movable = Model(solver=solver), movable.nonzero()[0].tolist()
        solids = np.concatenate([arrangement.bounds, self.manifest.hold.keep_clear]) / STEPS_PER_CM
        self.start, self.size = solids[:, :3].tolist(), (solids[:, 3:] - solids[:, :3]).tolist()
        self.hold, self.floor = (
            (self.manifest.hold.size / STEPS_PER_CM).tolist(),
            self.manifest.hold.floor / STEPS_PER_CM,
        )
        self.fixed = [*(arrangement.aboard & ~movable).nonzero()[0].tolist(), *range(self.manifest.size, len(solids))]
        may_leave = ~self.manifest.must_go & (not self.manifest.problem.on_route)
        self.moved = {i: self.model.variable(int(blockers[i]), 1, integer=True) for i in self.movable}
        self.removed = {i: self.model.variable(0, int(may_leave[i]), integer=True) for i in self.movable}
        self.at = {i: [self._coordinate(i, axis) for axis in AXES] for i in self.movable}
        self.before: dict[tuple[int, int, int], Variable] = {}
        self.in_place: dict[int, Variable] = {}
        self.objective = total((self.manifest.size + 1) * self.removed[i] + self.moved[i] for i in self.movable)
        self.model.set_objective(self.objective)
        for family in (self._no_overlap, self._access, self._staying, self._inside, self._balance, self._whole_orders):
            self._add(family())
        if self.manifest.problem.rules.min_support > 0:
            self._add(self._support())

    def read(self, solution: Solution) -> Arrangement:
        bounds, aboard = self.arrangement.bounds.copy(), self.arrangement.aboard.copy()
        for i in self.movable:
            corner = steps([solution.value(coordinate) for coordinate in self.at[i]])
            aboard[i] = not solution.count(self.removed[i])
            if aboard[i] and np.abs(corner - bounds[i, :3]).max() > TOLERANCE // 2:
                bounds[i] += np.tile(corner - bounds[i, :3], 2)
        return Arrangement(self.manifest, bounds, aboard)

    def relieve(self, crushing: Arrangement) -> None:
        """Cut off an answer in which pieces bear too much: the moved pieces over them must stand somewhere else."""
        stack = closure(crushing.rests_on, crushing.stacking_faults[1])
        for lower, upper in np.argwhere(crushing.rests_on & stack[:, None]).tolist():
            if lower in self.moved or upper in self.moved:
                keys = [key for axis in (X, Y) for key in ((lower, upper, axis), (upper, lower, axis))]
                apart = [self.before[key] for key in [*keys, (upper, lower, Z)] if key in self.before]
                gone = [self.removed[i] for i in (lower, upper) if i in self.removed]
                as_before = [1 - self.moved[upper]] if upper in self.moved else []
                self.model.add(total([*apart, *gone, *as_before]) >= 1)

    def _add(self, rows: Iterator[Expression]) -> None:
        for row in rows:
            self.model.add(row)

    def _coordinate(self, i: int, axis: int) -> Variable:
        """(26), (27), (40). Removed pieces are parked above the roof."""
        start, last = self.start[i][axis], self.hold[axis] - self.size[i][axis]
        return self.model.variable(min(0, start), max(last, start) + (axis == Z) * self.hold[Z])

    def _position(self, solid: int, axis: int) -> Expression:
        return self.at[solid][axis] if solid in self.at else self.start[solid][axis]

    def _no_overlap(self) -> Iterator[Expression]:
        """(19)-(25): p_i + d_i <= p_j + M (1 - Theta_ij) on each axis, and some Theta of each pair is 1."""
        for i, j in [*combinations(self.movable, 2), *((i, j) for i in self.movable for j in self.fixed)]:
            ways = []
            for axis in AXES:
                both = [key for key in ((i, j, axis), (j, i, axis)) if self._has_room(*key)]
                yield from (self._comes_before(*key) for key in both)
                ways += [self.before[key] for key in both]
                if len(both) == 2:
                    yield self.before[both[0]] + self.before[both[1]] <= 1
            yield total(ways) >= 1

    def _has_room(self, first: int, second: int, axis: int) -> bool:
        end = self.size[first][axis] + (0 if first in self.at else self.start[first][axis])
        latest = self.hold[axis] - self.size[second][axis] if second in self.at else self.start[second][axis]
        return bool(end <= latest + 2 * _TOLERANCE_CM or (axis == Z and second in self.at))

    def _comes_before(self, first: int, second: int, axis: int) -> Expression:
        theta = self.before[first, second, axis] = self.model.binary()
        given = self.start[first][axis] + self.size[first][axis] - self.start[second][axis]
        tolerated = given if 0 < given <= 1.001 * _TOLERANCE_CM else 0
        big_m = self.hold[axis] * (2 if axis == Z else 1) + 1
        end = self._position(first, axis) + self.size[first][axis] - tolerated
        return end + big_m * theta <= self._position(second, axis) + big_m

    def _access(self) -> Iterator[Expression]:
        """(2)-(6): unmoved neighbours keep their order, and a piece moves only with all above and in front of it."""
        for axis in AXES:
            beyond = self.arrangement.beyond(axis)
            for i, j in np.argwhere(beyond).tolist():
                if (i, j, axis) in self.before:
                    yield self.before[i, j, axis] + self.moved.get(i, 0) + self.moved.get(j, 0) >= 1
            for i in self.movable if axis != Y else ():
                if blockers := beyond[i].nonzero()[0].tolist():
                    yield total(self.moved.get(j, 0) for j in blockers) >= len(blockers) * self.moved[i]

    def _staying(self) -> Iterator[Expression]:
        """(7)-(18): an unmoved piece keeps its place; a removed one keeps x and y, and counts as moved."""
        for i in self.movable:
            yield from self._at_start_unless(i, self.moved[i], AXES)
            yield from self._at_start_unless(i, 1 - self.removed[i], range(Z))
            yield self.at[i][Z] >= self.hold[Z] * self.removed[i] + min(0, self.start[i][Z])
            yield self.removed[i] <= self.moved[i]

    def _at_start_unless(self, i: int, freed: Expression, axes: range) -> Iterator[Expression]:
        for axis in axes:
            room = self.hold[axis] * (2 if axis == Z else 1) * freed
            yield self.at[i][axis] <= self.start[i][axis] + room
            yield self.at[i][axis] >= self.start[i][axis] - room

    def _inside(self) -> Iterator[Expression]:
        """(28), and the contour and floor_only, which the paper does not have."""
        for i in self.movable:
            (_, y, z), (_, dy, dz), parked = self.at[i], self.size[i], self.hold[Z] * self.removed[i]
            highest = self.floor if self.manifest.table.floor_only[self.manifest.kinds[i]] else self.hold[Z] - dz
            yield z <= max(highest, self.start[i][Z]) + parked
            for per_y, per_z, limit in self.manifest.problem.vehicle._contour_planes():
                yield per_y * (y + dy * (per_y > 0)) + per_z * (z + dz * (per_z > 0)) <= limit + 2 * parked + 1e-4

    def _balance(self) -> Iterator[Expression]:
        """(29)-(38): every limit of the diagram is linear in the cargo's weight and its two moments."""
        weight_kg, given = self.manifest.weight_kg.tolist(), self.arrangement.mass
        kg = given.kg - total(weight_kg[i] * self.removed[i] for i in self.movable)
        moment_x, moment_y = (
            moment + total(weight_kg[i] * self._shift(i, axis) for i in self.movable)
            for axis, moment in ((X, given.moment_x), (Y, given.moment_y))
        )
        for constant, per_kg, per_x, per_y in self.manifest.limits.tolist():
            yield per_kg * kg + per_x * moment_x + per_y * moment_y >= SAFETY_KG - constant
        if math.isfinite(self.manifest.payload_kg):
            yield kg <= self.manifest.payload_kg

    def _shift(self, i: int, axis: int) -> Expression:
        start = self.start[i][axis]
        return self.at[i][axis] - start - (start + self.size[i][axis] / 2) * self.removed[i]

    def _whole_orders(self) -> Iterator[Expression]:
        order, aboard = self.manifest.order, self.arrangement.aboard
        for i in self.movable:
            for j in (aboard & (order == order[i])).nonzero()[0].tolist():
                if j != i:
                    yield self.removed[i] <= self.removed.get(j, 0)

    def _support(self) -> Iterator[Expression]:
        """Not in the paper: a piece is removed, on the floor, on one top, or in its old place on its old carriers."""
        self.in_place = {i: self.model.binary() for i in self.movable}
        unsupported = self.arrangement.stacking_faults[0]
        for i in self.movable:
            yield from self._at_start_unless(i, 1 - self.in_place[i], AXES)
            yield self.in_place[i] <= int(not unsupported[i])
            carriers = self.arrangement.rests_on[:, i].nonzero()[0].tolist()
            yield from (self.in_place[i] <= self.in_place[j] for j in carriers if j in self.in_place)
            on_floor = self.model.binary()
            yield self.at[i][Z] <= self.floor + 2 * self.hold[Z] * (1 - on_floor)
            tops = {j: self.model.binary() for j in [*self.movable, *self.fixed] if j != i and self._could_carry(j, i)}
            for j, chosen in tops.items():
                yield from self._rests_on(i, j, chosen)
            yield total([self.removed[i], self.in_place[i], on_floor, *tops.values()]) >= 1

    def _could_carry(self, j: int, i: int) -> bool:
        top = self.size[j][Z] + (0 if j in self.at else self.start[j][Z])
        wide = all(self.size[j][axis] >= self._resting_cm(i, axis) for axis in (X, Y))
        return bool(wide and top + self.size[i][Z] <= self.hold[Z])

    def _resting_cm(self, i: int, axis: int) -> float:
        """Resting this much along each side is enough for min_support of the base."""
        return float(math.sqrt(self.manifest.problem.rules.min_support) * self.size[i][axis])

    def _rests_on(self, i: int, j: int, chosen: Variable) -> Iterator[Expression]:
        yield chosen <= self.before[j, i, Z]
        yield self.at[i][Z] <= self._position(j, Z) + self.size[j][Z] + 2 * self.hold[Z] * (1 - chosen)
        if j in self.removed:
            yield chosen + self.removed[j] <= 1
        for axis in (X, Y):
            resting, otherwise = self._resting_cm(i, axis), self.hold[axis] * (1 - chosen)
            yield self.at[i][axis] + self.size[i][axis] + otherwise >= self._position(j, axis) + resting
            yield self.at[i][axis] + resting <= self._position(j, axis) + self.size[j][axis] + otherwise
