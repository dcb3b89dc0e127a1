"""The slides' mixed-integer model, in cm, with the rows that the rest of the problem format needs."""

from __future__ import annotations

import itertools
import math

import numpy as np

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.violations import ABOVE, VISIBILITY
from twin.optimise.milp import Expression, Model, Solution, Variable, total

X, Y, Z = AXES = range(3)
_CLEARANCE_CM = 0.02
"""Keeps a piece within reach by more than the tolerance to which plans are judged."""


class Formulation:
    """Every row added on construction holds for all valid plans, so the model's bound holds for the problem.

    In the slides' symbols `loaded` is t, `turned` is o, and `before` holds b, f and u. A piece that stays behind has no
    turn, and so no size.
    """

    def __init__(self, instance: Instance, solver: str) -> None:
        self.instance, self.model = instance, Model(maximise=True, solver=solver)
        self.kinds: list[int] = np.repeat(np.arange(len(instance.count)), instance.count).tolist()
        self.pieces, self.hold = range(len(self.kinds)), (instance.hold.size / STEPS_PER_CM).tolist()
        self.floor = instance.hold.floor / STEPS_PER_CM
        self.binaries: list[Variable] = []
        self.loaded = [self._binary() for _ in self.pieces]
        self.turned = [
            {turn: self._binary() for turn in np.flatnonzero(instance.turn_kind == kind).tolist()}
            for kind in self.kinds
        ]
        self.low = [[self.model.variable(0, side) for side in self.hold] for _ in self.pieces]
        self.size = [[self._size(piece, axis) for axis in AXES] for piece in self.pieces]
        self.high = [[self.low[piece][axis] + self.size[piece][axis] for axis in AXES] for piece in self.pieces]
        self.before = {pair: [self._binary() for _ in AXES] for pair in itertools.permutations(self.pieces, 2)}
        for add_rows in (self._boundaries, self._no_overlap, self._capacity, self._choices, self._obstacles):
            add_rows()
        self._diagram()
        self.objective = self._sum(instance.value) - total(self._unloading())
        self.model.set_objective(self.objective)

    def _binary(self) -> Variable:
        self.binaries.append(self.model.binary())
        return self.binaries[-1]

    def _size(self, piece: int, axis: int) -> Expression:
        sides = self.instance.turns[:, axis] / STEPS_PER_CM
        return total(float(sides[turn]) * chosen for turn, chosen in self.turned[piece].items())

    def _sum(self, by_kind: np.ndarray) -> Expression:
        return total(float(by_kind[kind]) * loaded for kind, loaded in zip(self.kinds, self.loaded, strict=True))

    def _boundaries(self) -> None:
        """sum(o) = t; x + l <= L t, and likewise y and z; a y + b z <= c t at the corner nearest each contour edge."""
        for piece in self.pieces:
            low, high, loaded = self.low[piece], self.high[piece], self.loaded[piece]
            self.model.add(total(self.turned[piece].values()) == loaded)
            for axis in AXES:
                self.model.add(high[axis] <= self.hold[axis] * loaded)
            for across, up, limit in self.instance.hold.planes.tolist():
                corner = across * (high if across > 0 else low)[Y] + up * (high if up > 0 else low)[Z]
                self.model.add(corner <= limit / STEPS_PER_CM * loaded)

    def _no_overlap(self) -> None:
        """Two loaded pieces are apart along some axis, and b_ij = 1 means x_i + l_i <= x_j."""
        for (i, j), before in self.before.items():
            for axis in AXES:
                self.model.add(self.high[i][axis] <= self.low[j][axis] + self.hold[axis] * (1 - before[axis]))
            if i < j:
                self.model.add(self._apart(i, j, *AXES) >= self.loaded[i] + self.loaded[j] - 1)

    def _apart(self, i: int, j: int, *axes: int) -> Expression:
        return total(self.before[pair][axis] for pair in ((i, j), (j, i)) for axis in axes)

    def _capacity(self) -> None:
        """The loaded volume fits the hold, and the loaded weight the payload."""
        self.model.add(self._sum(self.instance.m3) <= self.instance.volume_m3 * (1 + 1e-9))
        if math.isfinite(self.instance.payload_kg):
            self.model.add(self._sum(self.instance.kg) <= self.instance.payload_kg)

    def _choices(self) -> None:
        """Must-go, floor-only and whole orders; and equal pieces are loaded in turn, from the front wall."""
        instance, firsts = self.instance, dict[int, int]()
        for piece, kind in enumerate(self.kinds):
            if instance.must_go[kind]:
                self.model.add(self.loaded[piece] >= 1)
            if instance.floor_only[kind]:
                self.model.add(self.low[piece][Z] <= self.floor)
            if instance.order[kind] >= 0 and (first := firsts.setdefault(instance.order[kind], piece)) != piece:
                self.model.add(self.loaded[piece] - self.loaded[first] == 0)  # PuLP 4 compares two variables
            if piece and self.kinds[piece - 1] == kind:
                self.model.add(self.loaded[piece] <= self.loaded[piece - 1])
                self.model.add(self.before[piece, piece - 1][X] <= 0)

    def _obstacles(self) -> None:
        """A loaded piece lies wholly to one side of each region to keep clear."""
        for region, piece in itertools.product((self.instance.hold.keep_clear / STEPS_PER_CM).tolist(), self.pieces):
            sides = [self._binary() for _ in range(6)]
            self.model.add(total(sides) >= self.loaded[piece])
            for axis in AXES:
                self.model.add(self.high[piece][axis] <= region[axis] + self.hold[axis] * (1 - sides[axis]))
                self.model.add(self.low[piece][axis] >= region[3 + axis] * sides[3 + axis])

    def _diagram(self) -> None:
        """Each limit, linear in the weight and its two moments, has a margin of at least 0."""
        kg = self.instance.kg[self.kinds].tolist()
        moment_x, moment_y = (
            total(kg[piece] * (self.low[piece][axis] + 0.5 * self.size[piece][axis]) for piece in self.pieces)
            for axis in (X, Y)
        )
        for constant, per_kg, per_x, per_y in self.instance.limits.tolist() if any(kg) else ():
            self.model.add(constant + per_kg * self._sum(self.instance.kg) + per_x * moment_x + per_y * moment_y >= 0)

    def _unloading(self) -> list[Expression]:
        """The penalties, for each piece i and each j for a later stop. Under hard unloading they are forbidden."""
        penalties, section = [], self.instance.section[self.kinds]
        for i, j in ((i, j) for i, j in self.before if section[i] > section[j] and self.instance.priced):
            self._track_overlap(i, j)
            for violation, axis, others in ((ABOVE, Z, (X, Y)), (VISIBILITY, X, (Y, Z))):
                violated = self._violation(i, j, axis, others)
                penalties.append(float(self.instance.efforts[self.kinds[j], violation]) * violated)
            if self.instance.hard:
                self._within_reach(i, j)
        return [] if self.instance.hard else penalties

    def _track_overlap(self, i: int, j: int) -> None:
        """x_j <= x_i + l_i + L b_ij, both ways and along each axis."""
        for (one, other), axis in itertools.product(((i, j), (j, i)), AXES):
            gap = self.low[other][axis] - self.high[one][axis]
            self.model.add(gap <= self.hold[axis] * self.before[one, other][axis])

    def _violation(self, i: int, j: int, axis: int, others: tuple[int, int]) -> Variable:
        """a = 1 just where the pieces are apart along neither other axis; p + 1 >= a + u_ij if both are loaded."""
        in_line, violated = self._binary(), self.model.variable(0, 0 if self.instance.hard else 1)
        self.model.add(self._apart(i, j, *others) >= 1 - in_line)
        self.model.add(self._apart(i, j, *others) <= 2 * (1 - in_line))
        self.model.add(violated + 3 >= in_line + self.before[i, j][axis] + self.loaded[i] + self.loaded[j])
        return violated

    def _within_reach(self, i: int, j: int) -> None:
        """d <= 0; or d < length and d < height - z_i; or, with lane_only, the pieces are in different lanes."""
        reach, past = self.instance.rules.reach, self.high[j][X] - self.high[i][X]
        behind, near = self._binary(), self._binary()
        other_lane = self._apart(i, j, Y) if reach.lane_only else 0
        slack = (self.hold[X] + self.hold[Z] + 1) * (1 - near)
        self.model.add(behind + near + other_lane >= self.loaded[i] + self.loaded[j] - 1)
        self.model.add(past <= self.hold[X] * (1 - behind))
        self.model.add(past <= min(reach.length_cm, 2 * self.hold[X]) - _CLEARANCE_CM + slack)
        self.model.add(past + self.low[i][Z] <= min(reach.height_cm, 2 * sum(self.hold)) - _CLEARANCE_CM + slack)

    def require_support(self) -> None:
        """Each piece stands on the floor or on one other, and tops are not overloaded. This cuts off valid plans."""
        kg, all_kg = self.instance.kg[self.kinds].tolist(), float(self.instance.kg @ self.instance.count)
        passed = {pair: self.model.variable(0, all_kg) for pair in self.before}
        for upper in self.pieces:
            lowers = [lower for lower in self.pieces if lower != upper]
            on_floor, stands_on = self._binary(), [self._stands_on(lower, upper) for lower in lowers]
            self.model.add(on_floor + total(stands_on) == self.loaded[upper])
            self.model.add(self.low[upper][Z] <= self.floor + self.hold[Z] * (1 - on_floor))
            borne = total(passed[upper, other] for other in lowers)
            for lower, stands in zip(lowers, stands_on, strict=True):
                self.model.add(passed[lower, upper] >= kg[upper] + borne - 2 * all_kg * (1 - stands))
            if lowers and (most_kg := float(self.instance.max_top_kg[self.kinds[upper]])) < all_kg:
                self.model.add(borne <= most_kg)

    def _stands_on(self, lower: int, upper: int) -> Variable:
        """The top is level with the base, and covers the square root of `min_support` of it along x and along y."""
        stands, spare = self._binary(), 1 - math.sqrt(max(self.instance.rules.min_support, 0.25))
        self.model.add(stands <= self.loaded[lower])
        self.model.add(stands <= self.before[lower, upper][Z])
        self.model.add(self.low[upper][Z] <= self.high[lower][Z] + self.hold[Z] * (1 - stands))
        for axis in (X, Y):
            allowed = spare * self.size[upper][axis] + self.hold[axis] * (1 - stands)
            self.model.add(self.low[lower][axis] - self.low[upper][axis] <= allowed)
            self.model.add(self.high[upper][axis] - self.high[lower][axis] <= allowed)
            self.model.add(self.size[upper][axis] - self.size[lower][axis] <= allowed)
        return stands

    def layout(self, solution: Solution) -> Layout:
        aboard = [piece for piece in self.pieces if solution.count(self.loaded[piece])]
        turns = [turn for piece in aboard for turn, chosen in self.turned[piece].items() if solution.count(chosen)]
        corners = np.array([[solution.value(low) for low in self.low[piece]] for piece in aboard]).reshape(-1, 3)
        return Layout(np.array(turns, np.int64), np.rint(corners * STEPS_PER_CM).astype(np.int64).clip(0))
