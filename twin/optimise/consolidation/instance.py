"""A problem as arrays, which every method works on, and the answer that every method gives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from twin.optimise.consolidation.problem import Problem
from twin.optimise.grid import STEPS_PER_KG, STEPS_PER_M3, capacity_steps, demand_steps

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
ROLLED = -1


@dataclass(frozen=True)
class Answer:
    """What a method found. An infinite bound proves that there is no plan."""

    uld_of: Ints | None = None
    """For each shipment, the index of its ULD, or ROLLED."""
    bound: float | None = None
    reason: str | None = None


class Instance:
    """Amounts named `*_steps` are whole numbers on the grid, held as floats; they alone decide what fits."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        shipments, ulds = problem.shipments, problem.ulds
        self.shipment_count, self.uld_count = len(shipments), len(ulds)

        self.kg = _floats([s.weight_kg for s in shipments])
        self.m3 = _floats([s.volume_m3 or 0.0 for s in shipments])
        self.kg_steps = _floats([demand_steps(s.weight_kg, STEPS_PER_KG) for s in shipments])
        self.m3_steps = _floats([demand_steps(s.volume_m3 or 0.0, STEPS_PER_M3) for s in shipments])
        self.roll_cost = _floats([math.inf if s.roll_cost is None else s.roll_cost for s in shipments])
        self.must_fly: Flags = np.isinf(self.roll_cost)

        self.pivot_kg = _floats([u.pivot_kg for u in ulds])
        self.max_kg = _floats([u.max_kg for u in ulds])
        self.fixed_cost = _floats([u.fixed_cost for u in ulds])
        self.rate = _floats([u.rate for u in ulds])
        self.over_rate = _floats([u.over_pivot_rate for u in ulds])
        self.max_kg_steps = _floats([capacity_steps(u.max_kg, STEPS_PER_KG) for u in ulds])
        # A ULD with no volume limit is one that has room for everything.
        ample = float(self.m3_steps.sum())
        limits = [ample if u.volume_m3 is None else capacity_steps(u.volume_m3, STEPS_PER_M3) for u in ulds]
        self.max_m3_steps: Floats = np.minimum(_floats(limits), ample)
        self.max_m3: Floats = self.max_m3_steps / STEPS_PER_M3
        self.volume_binds = bool((self.max_m3_steps < ample).any())

        self.goods_class, self.clash = _goods_classes(problem)
        self.fits = self._fits()

    def _fits(self) -> Flags:
        """By shipment and ULD: could the shipment travel alone in it?"""
        fits = (self.kg_steps[:, None] <= self.max_kg_steps) & (self.m3_steps[:, None] <= self.max_m3_steps)
        fits[self.clash[self.goods_class, self.goods_class]] = False
        allowed: dict[tuple[str, ...], Flags] = {}
        for index, shipment in enumerate(self.problem.shipments):
            if (names := shipment.only_ulds) is not None:
                if names not in allowed:
                    named = set(names)
                    allowed[names] = np.array([uld.id in named for uld in self.problem.ulds], dtype=bool)
                fits[index] &= allowed[names]
        return fits

    @cached_property
    def largest_first(self) -> Ints:
        """The shipments, by the share of a typical ULD that they take."""
        sizes = self.kg / self.max_kg.mean() + self.volume_binds * self.m3 / (self.max_m3.mean() or 1.0)
        return np.argsort(-sizes, kind="stable")

    @cached_property
    def uld_type(self) -> Ints:
        """For each ULD, the index of the first that is interchangeable with it."""
        terms = (self.pivot_kg, self.max_kg_steps, self.max_m3_steps, self.fixed_cost, self.rate, self.over_rate)
        takes = np.packbits(self.fits, axis=0).T
        keys = [row.tobytes() + fit.tobytes() for row, fit in zip(np.column_stack(terms), takes, strict=True)]
        first: dict[bytes, int] = {}
        return np.array([first.setdefault(key, uld) for uld, key in enumerate(keys)], dtype=np.int64)

    def charges(self, load_kg: Floats, ulds: Ints | slice | int = slice(None)) -> Floats:
        """What each of the ULDs costs when it is used with that load."""
        under_kg = np.minimum(load_kg, self.pivot_kg[ulds])
        over_kg = load_kg - under_kg
        return np.asarray(self.fixed_cost[ulds] + self.rate[ulds] * under_kg + self.over_rate[ulds] * over_kg)

    def cost(self, uld_of: Ints) -> float:
        """Infinite if a shipment that must fly is rolled."""
        flown = uld_of != ROLLED
        load_kg = np.bincount(uld_of[flown], self.kg[flown], self.uld_count).astype(np.float64)
        used = np.bincount(uld_of[flown], minlength=self.uld_count) > 0
        return float(self.charges(load_kg)[used].sum() + self.roll_cost[~flown].sum())


def _floats(values: list[float]) -> Floats:
    return np.array(values, dtype=np.float64)


def _goods_classes(problem: Problem) -> tuple[Ints, Flags]:
    """Each shipment's class, by the codes that matter (0 for none), and which classes may not share a ULD."""
    present = {code for shipment in problem.shipments for code in shipment.goods}
    pairs = [pair for pair in problem.separate if present.issuperset(pair)]
    if not pairs:
        return np.zeros(len(problem.shipments), dtype=np.int64), np.zeros((1, 1), dtype=bool)
    holders: dict[str, list[int]] = {code: [] for pair in pairs for code in pair}
    classes: dict[frozenset[str], int] = {frozenset(): 0}
    class_of = [classes.setdefault(frozenset(holders.keys() & s.goods), len(classes)) for s in problem.shipments]
    for codes, index in classes.items():
        for code in codes:
            holders[code].append(index)
    clash = np.zeros((len(classes), len(classes)), dtype=bool)
    for code, other in pairs:
        clash[np.ix_(holders[code], holders[other])] = True
    return np.array(class_of, dtype=np.int64), clash | clash.T
