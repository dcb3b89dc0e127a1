"""A problem as arrays with one row per placed piece: what the methods and the checker read."""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.domain.diagram import TOLERANCE_KG as AXLE_TOLERANCE_KG
from twin.domain.diagram import Mass
from twin.optimise.balance.lifting import NO_DOOR, handled_between
from twin.optimise.balance.problem import Problem
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import TOLERANCE_KG, Flags, Ints, bounds_cm, steps
from twin.optimise.stowage.check import Inspector


class Stowages(NamedTuple):
    """What a method answers: for each of the manifest's `stops`, the place of every piece on leaving it."""

    bounds: Ints
    left: Flags
    unsound: Flags
    """Per leg, whether some piece found no proper place."""
    lifted: Flags | None = None
    """[leg, piece]: the method's own choice of what to lift, which several doors leave open."""


class Manifest:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.size = problem, len(problem.placements)
        self.inspector = Inspector(problem.vehicle, problem.boxes, problem.rules.min_support)
        self.hold, self.table = self.inspector.hold, self.inspector.table
        self.kinds = np.array([self.table.rows[placed.box] for placed in problem.placements], np.int64)
        self.bounds = steps(bounds_cm(problem.placements))
        self.weight_kg, self.stop = self.table.weight_kg[self.kinds], self.table.stop[self.kinds]
        self.stops: list[int] = sorted({0, *self.stop.tolist()})[:-1]
        """Where a leg starts if every piece goes."""
        self.payload_kg = problem.vehicle.payload_kg or math.inf
        self.diagram = problem.vehicle.diagram()
        limits = self.diagram.limits.values() if self.diagram else ()
        self.limits = np.array([limit.terms for limit in limits], float).reshape(-1, 4)

    @cached_property
    def order(self) -> Ints:
        """A number per piece, shared by those that travel together or not at all."""
        if not self.problem.rules.whole_orders:
            return np.arange(self.size)
        first: dict[str | int, int] = {}
        names = (self.problem.boxes[kind].order or row for row, kind in enumerate(self.kinds.tolist()))
        return np.array([first.setdefault(name, row) for row, name in enumerate(names)], np.int64)

    @cached_property
    def must_go(self) -> Flags:
        """The pieces that may not be left, for their own sake or their order's."""
        return self.with_their_orders(np.array([box.must_go for box in self.problem.boxes], bool)[self.kinds])

    def with_their_orders(self, pieces: Flags) -> Flags:
        return np.bincount(self.order, pieces, self.size)[self.order] > 0

    def mass(self, bounds: Ints, aboard: Flags) -> Mass:
        kg = self.weight_kg * aboard
        x0, y0, _, x1, y1, _ = (kg @ bounds / (2 * STEPS_PER_CM)).tolist()
        return Mass(float(kg.sum()), x0 + x1, y0 + y1)

    def is_legal(self, mass: Mass) -> bool:
        """Whether cargo is within the payload and, if there is axle data, inside both diagrams."""
        light = mass.kg <= self.payload_kg + TOLERANCE_KG
        return light and (self.diagram is None or self.diagram.is_legal(mass))

    def is_legal_throughout(self, stowages: Stowages) -> bool:
        aboard = ((self.stop > stop) & ~stowages.left for stop in self.stops)
        legs = zip(stowages.bounds, aboard, strict=True)
        return not stowages.unsound.any() and all(self.is_legal(self.mass(*leg)) for leg in legs if leg[1].any())

    def broken_limits(self, mass: Mass) -> str:
        """In words, the limits that make the cargo illegal; empty if it is legal."""
        margins = self.diagram.margins_kg(mass) if self.diagram else {}
        broken = {name: kg for name, kg in margins.items() if kg < -AXLE_TOLERANCE_KG}
        if mass.kg > self.payload_kg + TOLERANCE_KG:
            broken["payload"] = self.payload_kg - mass.kg
        return " and ".join(f"the {name} by {-kg:,.6g} kg" for name, kg in broken.items())

    def untouched(self) -> Stowages:
        """The trip on which every piece keeps its place."""
        bounds = np.repeat(self.bounds[None], len(self.stops), axis=0)
        return Stowages(bounds, np.zeros(self.size, bool), np.zeros(len(self.stops), bool))

    @cached_property
    def bound(self) -> int:
        """No legal plan has a lower objective.

        An overweight load must shed pieces. Otherwise, unless one is left, each blocker is lifted at least once.
        With several doors, only the pieces above a delivery are sure to be blockers.
        """
        excess_kg = self.weight_kg[self.stop > 0].sum() - self.payload_kg - TOLERANCE_KG
        if excess_kg > 0:
            return (self.size + 1) * (1 + int(np.sort(self.weight_kg)[::-1].cumsum().searchsorted(excess_kg)))
        blockers, quiet, doors = np.zeros(self.size, bool), True, self.hold.doors
        for stop in self.stops:
            aboard = self.stop > stop
            change = self.bounds, self.stop >= stop, self.bounds, aboard
            if (handled := handled_between(*change, doors)).any():
                blockers |= handled_between(*change, NO_DOOR) if doors & (doors - 1) else handled
                quiet = False
            quiet = quiet and self.is_legal(self.mass(self.bounds, aboard))
        return max(int(blockers.sum()), int(not quiet))

    @cached_property
    def impossibility(self) -> str | None:
        """Why no plan can be legal, where weights alone prove it."""
        bound_to_go = self.must_go | self.problem.on_route
        for stop in self.stops:
            aboard = self.stop > stop
            kg, when = float(self.weight_kg[aboard & bound_to_go].sum()), f"after stop {stop}"
            if kg > self.payload_kg + TOLERANCE_KG:
                return f"{kg:,.10g} kg must be aboard {when}, and the payload is {self.payload_kg:,.10g} kg."
            if self.diagram and kg and bound_to_go[aboard].all():
                low, high = self.diagram.x_range_cm(kg)
                if max(low, 0) > min(high, self.problem.vehicle.length_cm) + 2 * self._slack_cm(kg):
                    return f"{kg:,.10g} kg must be aboard {when}, which the axles allow nowhere in the hold."
        return None

    def _slack_cm(self, kg: float) -> float:
        """How far the centre of the cargo moves for the tolerance on an axle load."""
        slopes = np.abs(self.limits[:, 2])
        return float(AXLE_TOLERANCE_KG / (kg * slopes[slopes > 0].min()))
