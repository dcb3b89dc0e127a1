"""A problem as arrays on the integer grid, in an order that does not depend on how it was typed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import SIDES, Box
from twin.domain.errors import refuse
from twin.optimise.grid import STEPS_PER_CM, length_steps
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.violations import Tariff, tally_violations
from twin.optimise.stowage.arrays import Flags, Floats, Hold, Ints
from twin.optimise.stowage.doors import FRONT, LEFT, REAR, RIGHT, each_door, facing

LONGEST_HOLD_CM = 100_000
SHORTEST_SIDE_CM = 0.1
MOST_PIECES = 200_000
MOST_STOPS = 10_000
_SIDE_ORDERS = np.array([(0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 0, 1), (1, 2, 0), (2, 1, 0)])


class Layout(NamedTuple):
    """Placed pieces: for each, its row of `Instance.turns` and its lowest corner."""

    turns: Ints
    corners: Ints

    def only(self, rows: Flags | Ints) -> Layout:
        return Layout(self.turns[rows], self.corners[rows])


EMPTY = Layout(np.zeros(0, np.int64), np.zeros((0, 3), np.int64))


@dataclass(frozen=True)
class Answer:
    """What a method returns: a valid stowage of whole orders, which a shift makes legal."""

    layout: Layout
    bound: float | None = None
    """Minus infinity where no plan is possible."""
    lift_cost: float = 0.0
    """What the method charged for each lift on the way."""


class Instance:
    """Boxes whose pieces are interchangeable form one kind. Kinds run from the last stop to the first.

    Where the order of the stops is free of charge, they count as one stop, unless `by_stop` is set.
    """

    def __init__(self, problem: Problem, by_stop: bool = False) -> None:
        self.problem, self.rules = problem, problem.rules
        refuse(_size_faults(problem))
        self.hold = Hold.of(problem.vehicle)
        self.tariff = Tariff.of(problem.rules, self.hold.doors)
        self.payload_kg = (problem.vehicle.payload_kg or math.inf) + 1e-6
        self.faces = REAR
        """The side of the vehicle that lies towards greater x."""
        self.volume_m3 = problem.vehicle.volume_m3
        diagram = problem.vehicle.diagram()
        self.limits = np.array([limit.terms for limit in diagram.limits.values()] if diagram else []).reshape(-1, 4)
        self.hard = self.rules.unloading == "hard"
        self._sort_into_kinds(
            by_stop or self.hard or (self.rules.unloading == "soft" and bool(self.tariff.prices.any()))
        )
        self._list_turns()
        self.count = np.where(self._may_travel(), np.minimum(self.offered, self._most_that_fit()), 0)
        """How many pieces of each kind could be loaded at best."""
        if (pieces := int(self.count.sum())) > MOST_PIECES:
            refuse([f"boxes: {pieces:,} pieces could go in, and the limit is {MOST_PIECES:,}. Bundle small pieces."])

    def facing(self, door: int) -> Instance:
        """The same kinds and rows of `turns`, in the hold turned so that the door lies towards greater x."""
        if door == REAR:
            return self
        other, hold, limits = copy(self), self.hold, self.limits.copy()
        keep_clear = facing(hold.keep_clear, door)
        if door == LEFT:
            keep_clear[:, ::3] += hold.size[1]
            limits[:, 1] += limits[:, 3] * hold.size[1] / STEPS_PER_CM
            limits[:, 3] *= -1
        doors = sum(REAR if each == door else RIGHT if each == REAR else FRONT for each in each_door(hold.doors))
        other.hold = replace(hold, size=hold.size[[1, 0, 2]], keep_clear=keep_clear, doors=doors)
        other.faces, other.tariff = door, self.tariff._replace(doors=doors)
        other.turns, other.limits = self.turns[:, [1, 0, 2]].copy(), limits[:, [0, 1, 3, 2]].copy()
        return other

    def _sort_into_kinds(self, by_stop: bool) -> None:
        self.boxes = sorted(self.problem.boxes, key=lambda box: box.id)
        table = _box_table(self.boxes, by_stop, self.rules.whole_orders)
        self.box_rows = np.lexsort(table.T[::-1])
        """The rows of `boxes`, kind by kind."""
        table = table[self.box_rows]
        starts = np.ones(len(table), bool)
        starts[1:] = (table[1:] != table[:-1]).any(axis=1)
        self.box_kinds = starts.cumsum() - 1
        self.box_counts = np.array([min(self.boxes[row].count, 2**40) for row in self.box_rows.tolist()], np.int64)
        self.offered = np.bincount(self.box_kinds, self.box_counts).astype(np.int64)
        columns = np.ascontiguousarray(table[starts].T)
        self.section = np.unique(columns[0], return_inverse=True)[1]
        """The kind's stop, counted from 0 for the last."""
        self.sides, self._may_stand = columns[1:4].T.astype(np.int64), columns[4:7].T > 0
        self.kg, self.value, self.rated_top_kg = columns[7:10]
        self.is_fragile = columns[13] > 0
        self.max_top_kg = np.where(self.is_fragile, 0.0, self.rated_top_kg)
        """For the searches that know only weights, a fragile piece bears nothing."""
        self.floor_only, self.must_go, self.order = columns[10] > 0, columns[11] > 0, columns[12].astype(np.int64)
        self.m3 = (self.sides / (100 * STEPS_PER_CM)).prod(axis=1)
        if self.must_go.any():
            self.must_go |= self.same_order(self.must_go)

    def _list_turns(self) -> None:
        """`turns` holds the distinct permitted extents that fit the empty hold, kind by kind."""
        extents = self.sides[:, _SIDE_ORDERS]
        repeats = np.tril((extents[:, :, None] == extents[:, None, :]).all(axis=3), -1).any(axis=2)
        room = self.hold.size - (0, 0, self.hold.floor)
        allowed = self._may_stand[:, _SIDE_ORDERS[:, 2]] & ~repeats & (extents <= room).all(axis=2)
        if len(self.hold.planes):
            allowed &= _fits_contour(self.hold, extents[..., 1], extents[..., 2])
        self.turn_kind, self.turns = allowed.nonzero()[0], extents[allowed]
        self.too_large = ~allowed.any(axis=1)

    def _most_that_fit(self) -> Ints:
        by_volume = self.volume_m3 / self.m3 + 1e-6
        return np.asarray(np.minimum(by_volume, self.payload_kg / np.maximum(self.kg, 1e-12)).astype(np.int64))

    def _may_travel(self) -> Flags:
        hopeless = self.too_large | (self.kg > self.payload_kg)
        return np.asarray(~hopeless & ~self.same_order(hopeless | (self.offered > self._most_that_fit())))

    def same_order(self, kinds: Flags) -> Flags:
        """The kinds that belong to an order, which must travel whole, with one of the given kinds."""
        marked = np.zeros(self.order.max(initial=0) + 2, bool)
        marked[self.order[kinds]] = True
        return np.asarray(marked[self.order] & (self.order >= 0))

    @property
    def sections(self) -> int:
        return int(self.section.max(initial=0)) + 1

    @property
    def priced(self) -> bool:
        """Whether a search has to mind the violations."""
        return self.sections > 1 and self.rules.unloading != "sequential"

    @cached_property
    def fragile(self) -> bool:
        """Whether some top could be overloaded."""
        limits_kg = np.r_[self.max_top_kg[self.count > 0], self.hold.bears_kg]
        return bool((limits_kg < self.kg @ self.count).any() or self.is_fragile.any())

    @cached_property
    def efforts(self) -> Floats:
        """[kind, violation]: the price of one piece being in the way, before distance."""
        return self.tariff.efforts(self.kg, self.m3)

    @cached_property
    def merit(self) -> Floats:
        """A piece's value, with a bonus for must-go pieces that outweighs all other values and penalties."""
        if not self.must_go.any():
            return np.asarray(self.value)
        farthest = 1 + self.tariff.per_cm.max() * self.hold.size.max() / STEPS_PER_CM
        bonus = 1 + self.value @ self.count + farthest * self.count.sum() * self.efforts.sum(axis=1).max()
        return np.asarray(self.value + bonus * self.must_go)

    def bound(self, values: Floats) -> float:
        """The most that pieces of these values could bring if they were poured in, by volume or by weight."""
        by_volume = _poured(values, self.m3, self.count, self.volume_m3)
        return min(by_volume, _poured(values, self.kg, self.count, self.payload_kg))

    def kinds_of(self, layout: Layout) -> Ints:
        return np.asarray(self.turn_kind[layout.turns])

    def bounds_of(self, layout: Layout) -> Ints:
        return np.hstack([layout.corners, layout.corners + self.turns[layout.turns]])

    def loaded(self, layout: Layout) -> Ints:
        """The number of pieces aboard, by kind."""
        return np.bincount(self.kinds_of(layout), minlength=len(self.kg))

    def penalties(self, layout: Layout) -> Floats:
        """What each piece costs by being in the way of others."""
        kinds = self.kinds_of(layout)
        prices = tally_violations(self.tariff, self.bounds_of(layout), -self.section[kinds], self.efforts[kinds])[1]
        return np.asarray(prices.sum(axis=1))

    def score(self, layout: Layout) -> float:
        """The merit aboard, less the penalties that a search has to mind."""
        penalty = self.penalties(layout).sum() if self.priced and not self.hard else 0.0
        return float(self.merit[self.kinds_of(layout)].sum() - penalty)

    def broken_orders(self, layout: Layout) -> Flags:
        """The kinds of the orders of which some pieces, but not all, are aboard."""
        loaded = self.loaded(layout)
        return self.same_order(loaded > 0) & self.same_order(loaded < self.offered)


def _size_faults(problem: Problem) -> list[str]:
    faults = [
        f"vehicle.{side}_cm: {cm:g} is longer than the limit of {LONGEST_HOLD_CM:,} cm. Check the unit."
        for side in SIDES
        if (cm := getattr(problem.vehicle, f"{side}_cm")) > LONGEST_HOLD_CM
    ]
    if (stops := len({box.stop for box in problem.boxes})) > MOST_STOPS:
        faults.append(f"boxes: there are {stops:,} stops, and the limit is {MOST_STOPS:,}. Check the stop numbers.")
    return faults + [
        f'box "{box.id}": a side of {cm:g} cm is shorter than the limit of {SHORTEST_SIDE_CM} cm. Check the unit.'
        for box in problem.boxes
        if (cm := min(box.length_cm, box.width_cm, box.height_cm)) < SHORTEST_SIDE_CM
    ]


def _box_table(boxes: Sequence[Box], by_stop: bool, whole_orders: bool) -> Floats:
    """All that tells pieces apart, with the sides sorted so that the order in which they were typed is lost."""
    names = sorted({box.order for box in boxes if box.order is not None}) if whole_orders else []
    orders: dict[str | None, int] = {name: number for number, name in enumerate(names)}
    stops = {stop: -rank * by_stop for rank, stop in enumerate(sorted({box.stop for box in boxes}))}
    upright = {vertical: [side in vertical for side in SIDES] for vertical in {box.vertical for box in boxes}}
    rows = [
        (
            *(stops[box.stop], box.length_cm, box.width_cm, box.height_cm, *upright[box.vertical], box.weight_kg),
            *(math.nan if box.value is None else box.value, math.inf if box.max_top_kg is None else box.max_top_kg),
            *(box.floor_only, box.must_go, orders.get(box.order, -1), box.fragile),
        )
        for box in boxes
    ]
    table = np.array(rows, float).reshape(-1, 14)
    typed_cm = np.minimum(table[:, 1:4], 2 * LONGEST_HOLD_CM)
    sorted_cm = np.sort(typed_cm, axis=1)
    table[:, 4:7] = ((sorted_cm[:, :, None] == typed_cm[:, None, :]) & (table[:, None, 4:7] > 0)).any(axis=2)
    table[:, 1:4] = np.floor(sorted_cm * STEPS_PER_CM + 1e-3)  # down, so that three thirds of a hold fit into it
    table[:, 8] = np.where(np.isnan(table[:, 8]), sorted_cm.prod(axis=1) / 1e6, table[:, 8])
    return table


def _fits_contour(hold: Hold, dy: Ints, dz: Ints) -> Flags:
    """Whether a rectangle fits the contour at one of a ladder of heights, the floor first."""
    fits = np.zeros(dy.shape, bool)
    for base in np.linspace(hold.floor, np.maximum(hold.floor, hold.size[2] - dz), 41):
        left, right = np.zeros(dy.shape), np.full(dy.shape, float(hold.size[1]))
        for across, up, limit in hold.planes:
            room = limit + length_steps(0.005) - np.maximum(up * base, up * (base + dz))
            if across > 1e-9:
                right = np.minimum(right, room / across)
            elif across < -1e-9:
                left = np.maximum(left, room / across)
            else:
                right = np.where(room < 0, 0, right)
        fits |= right - left >= dy
        if fits.all():
            break
    return fits


def _poured(values: Floats, sizes: Floats, counts: Ints, capacity: float) -> float:
    best_first = np.argsort(-values / np.maximum(sizes, 1e-30), kind="stable")
    taken = (sizes * counts)[best_first]
    shares = np.clip((capacity - (taken.cumsum() - taken)) / np.maximum(taken, 1e-30), 0, 1)
    return float((values * counts)[best_first] @ np.where(taken > 0, shares, 1))
