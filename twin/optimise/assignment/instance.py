"""A problem as arrays, and what a method hands back."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.optimise.assignment.problem import Base, ItemType, Problem, Vehicle
from twin.optimise.grid import STEPS_PER_KG, STEPS_PER_M3, capacity_steps, demand_steps

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
IDLE = -1
NO_LIMIT = 2**62
STEPS: Floats = np.array([STEPS_PER_KG, STEPS_PER_M3], float)


class Loads(NamedTuple):
    """One entry for each item type on each vehicle."""

    vehicle: Ints
    base: Ints
    kind: Ints
    items: Ints

    @classmethod
    def of(cls, lines: list[tuple[int, int, int, int]]) -> Loads:
        table = np.array(lines, np.int64).reshape(-1, 4)
        return cls(*table[table[:, 3] > 0].T)


@dataclass(frozen=True)
class Answer:
    """A bound of minus infinity proves that there is no plan."""

    loads: Loads | None = None
    bound: float | None = None
    reason: str | None = field(default=None, kw_only=True)


class Instance:
    """`stock` is by base and type, `cost` by vehicle and base, with infinity where the vehicle cannot go.

    `size` (by type) and `room` (by vehicle) have two columns, weight and volume, in steps of the integer grid.
    """

    def __init__(self, problem: Problem) -> None:
        types, bases, fleet = problem.item_types, problem.bases, problem.vehicles
        self.problem = problem
        self.profit = np.array([item.profit for item in types], float)
        self.least = np.array([item.min for item in types], np.int64)
        self.most = np.array([item.max for item in types], np.int64)
        self.hard = np.array([item.shortage_cost is None and item.min > 0 for item in types], bool)
        self.shortage_cost = np.array([item.shortage_cost or 0.0 for item in types], float)
        sizes = [(demand_steps(i.weight_kg, STEPS_PER_KG), demand_steps(i.volume_m3 or 0, STEPS_PER_M3)) for i in types]
        self.size = np.array(sizes, np.int64).reshape(-1, 2)
        rooms = [(capacity_steps(v.capacity_kg, STEPS_PER_KG), _volume_steps(v.volume_m3)) for v in fleet]
        self.room = np.array(rooms, np.int64).reshape(-1, 2)
        self.stock = np.zeros((len(bases), len(types)), np.int64)
        kind_of = {item.id: kind for kind, item in enumerate(types)}
        for held, base in zip(self.stock, bases, strict=True):
            held[[kind_of[name] for name in base.stock]] = list(base.stock.values())
        names = [base.id for base in bases]
        costs = [vehicle.cost.get(name, math.inf) for vehicle in fleet for name in names]
        self.cost = np.array(costs, float).reshape(len(fleet), len(bases))

    @cached_property
    def kg_m3(self) -> Floats:
        return self.size / STEPS

    @property
    def room_kg_m3(self) -> Floats:
        return self.room / STEPS

    @cached_property
    def fetchable(self) -> Ints:
        """The stock that is wanted, and that fits some vehicle which reaches its base."""
        stock = np.minimum(self.stock, self.most)
        by_weight = np.argsort(self.room[:, 0], kind="stable")
        for held, costs in zip(stock, self.cost.T, strict=True):
            kg, m3 = self.room[by_weight[np.isfinite(costs[by_weight])]].T
            roomiest_from = np.append(np.maximum.accumulate(m3[::-1])[::-1], -1)
            held[roomiest_from[np.searchsorted(kg, self.size[:, 0])] < self.size[:, 1]] = 0
        return stock

    @property
    def useful(self) -> Mask:
        """By vehicle and base: it can go there, and there is something to fetch."""
        useful: Mask = np.isfinite(self.cost) & self.fetchable.any(axis=1)
        return useful

    @property
    def model_size(self) -> int:
        """How many variables the ILP has, at most, for its pairs and what they carry."""
        return int(self.useful.sum(axis=0) @ (1 + np.count_nonzero(self.fetchable, axis=1)))

    def delivered(self, loads: Loads) -> Ints:
        return np.bincount(loads.kind, loads.items, len(self.profit)).astype(np.int64)

    def base_of(self, loads: Loads) -> Ints:
        """Each vehicle's base, or IDLE."""
        bases = np.full(len(self.room), IDLE)
        bases[loads.vehicle] = loads.base
        return bases

    def objective(self, loads: Loads | None) -> float:
        """Minus infinity if there are no loads, or if they miss a hard minimum."""
        if loads is None:
            return -math.inf
        delivered, (vehicles, first) = self.delivered(loads), np.unique(loads.vehicle, return_index=True)
        short = np.maximum(0, self.least - delivered)
        if short[self.hard].any():
            return -math.inf
        return float(
            self.profit @ delivered - self.shortage_cost @ short - self.cost[vehicles, loads.base[first]].sum()
        )

    def best(self, *candidates: Loads | None) -> Loads | None:
        """The first of the most profitable among those that meet the hard minimums."""
        return max([None, *candidates], key=self.objective)


def one_item_instance() -> Instance:
    """The smallest instance that has an array of every kind, to compile the kernels with."""
    item = ItemType(id="item", profit=1, weight_kg=1, min=0, max=1)
    vehicle = Vehicle(id="vehicle", capacity_kg=1, cost={"base": 0})
    return Instance(Problem(item_types=(item,), bases=(Base(id="base", stock={"item": 1}),), vehicles=(vehicle,)))


def _volume_steps(m3: float | None) -> int:
    return NO_LIMIT if m3 is None else capacity_steps(m3, STEPS_PER_M3)
