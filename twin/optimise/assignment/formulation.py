"""The paper's models in PuLP: the ILP (1)-(7), and its surrogate relaxation (14)."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from twin.optimise.assignment.instance import NO_LIMIT, Instance, Ints, Loads
from twin.optimise.milp import Model, Solution, Variable, weighted

Terms = list[tuple[Variable, float]]


class _Frame:
    """What both models share: y, the rows (2) and (5), and the objective."""

    def __init__(self, instance: Instance, solver: str) -> None:
        self.instance, self.model = instance, Model(maximise=True, solver=solver)
        self.goes = {(vehicle, base): self.model.binary() for vehicle, base in np.argwhere(instance.useful).tolist()}
        self.short: dict[int, Variable] = {}
        self.size: list[list[float]] = instance.kg_m3.tolist()
        self.room = np.where(instance.room < NO_LIMIT, instance.room_kg_m3, math.inf)
        self.base_load = instance.fetchable @ instance.kg_m3
        self._one_base_each()

    def _one_base_each(self) -> None:
        """(2) sum over k of y[i,k] <= 1"""
        for choices in _grouped((vehicle, goes) for (vehicle, _), goes in self.goes.items()).values():
            self.model.add(weighted(choices) <= 1)

    def _keep_within_room(self, base: int, carried: dict[int, Variable], vehicles: list[int]) -> None:
        """(4) and (14): sum of w[j] x[j] <= sum of c[i] y[i,k], and the same for volume.

        A capacity counts only up to the base's whole stock, so that a y within tolerance of 0 carries nothing.
        """
        room = np.minimum(self.room[vehicles], self.base_load[base])
        goes = [self.goes[vehicle, base] for vehicle in vehicles]
        for limit in (0, 1):
            load = [(items, self.size[kind][limit]) for kind, items in carried.items() if self.size[kind][limit]]
            if load and (limit == 0 or np.isfinite(self.room[vehicles, 1]).any()):
                self.model.add(weighted([*load, *zip(goes, (-room[:, limit]).tolist(), strict=True)]) <= 0)
        for kind, items in carried.items():
            if self.size[kind][0] <= 1e-4 * self.base_load[base, 0]:  # too light for the weight row to tie it to y
                self.model.add(weighted([(items, 1), *((y, -self.instance.fetchable[base, kind]) for y in goes)]) <= 0)

    def _meet_demand(self, by_kind: dict[int, Terms]) -> None:
        """(5) l[j] - short[j] <= sum of x[j] <= u[j], and (1) less the cost of what is short."""
        instance, model = self.instance, self.model
        objective = [(goes, -instance.cost[pair]) for pair, goes in self.goes.items()]
        for kind, (least, most) in enumerate(zip(instance.least.tolist(), instance.most.tolist(), strict=True)):
            fetched = by_kind[kind]
            objective += [(items, instance.profit[kind]) for items, _ in fetched]
            if fetched:
                model.add(weighted(fetched) <= most)
            if least and not instance.hard[kind]:
                self.short[kind] = model.variable(0, least)
                objective.append((self.short[kind], -instance.shortage_cost[kind]))
                fetched = [*fetched, (self.short[kind], 1)]
            if least:
                model.add(weighted(fetched) >= least)
        model.set_objective(weighted(objective))


class Formulation(_Frame):
    """The ILP. An x exists only where the base holds the type and one item fits the vehicle."""

    def __init__(self, instance: Instance, solver: str) -> None:
        super().__init__(instance, solver)
        self.carries = {pair: self._cargo(*pair) for pair in self.goes}
        for (vehicle, base), carried in self.carries.items():
            self._keep_within_room(base, carried, [vehicle])
        lines = [(base, kind, items) for (_, base), carried in self.carries.items() for kind, items in carried.items()]
        self._keep_within_stock(lines)
        self._meet_demand(_grouped((kind, items) for _, kind, items in lines))

    def _cargo(self, vehicle: int, base: int) -> dict[int, Variable]:
        kinds = np.flatnonzero(self.instance.fetchable[base])
        size, room = self.instance.size[kinds], self.instance.room[vehicle]
        fitting = np.where(size > 0, room // np.maximum(1, size), NO_LIMIT).min(axis=1)
        most = np.minimum(fitting, self.instance.fetchable[base, kinds]).tolist()
        return {
            kind: self.model.variable(0, n, integer=True) for kind, n in zip(kinds.tolist(), most, strict=True) if n
        }

    def _keep_within_stock(self, lines: list[tuple[int, int, Variable]]) -> None:
        """(3) sum over i of x[i,k,j] <= a[k,j]"""
        kinds = len(self.size)
        for lot, taken in _grouped((base * kinds + kind, items) for base, kind, items in lines).items():
            self.model.add(weighted(taken) <= self.instance.stock.item(lot))

    def values(self, loads: Loads) -> Iterator[tuple[Variable, float]]:
        """Every variable's value in a plan, for a warm start."""
        base_of = self.instance.base_of(loads)
        aboard = {(vehicle, kind): items for vehicle, _, kind, items in zip(*(c.tolist() for c in loads), strict=True)}
        for (vehicle, base), goes in self.goes.items():
            here = bool(base_of[vehicle] == base)
            yield goes, here
            yield from ((x, here * aboard.get((vehicle, kind), 0)) for kind, x in self.carries[vehicle, base].items())
        lacking = np.maximum(0, self.instance.least - self.instance.delivered(loads))
        yield from ((short, lacking[kind]) for kind, short in self.short.items())

    def read(self, solution: Solution) -> Loads:
        lines = []
        for (vehicle, base), goes in self.goes.items():
            if solution.count(goes):
                cargo = {kind: solution.count(items) for kind, items in self.carries[vehicle, base].items()}
                lines += [(vehicle, base, *line) for line in self._trimmed(vehicle, cargo).items()]
        return Loads.of(lines)

    def _trimmed(self, vehicle: int, cargo: dict[int, int]) -> dict[int, int]:
        """A solver may overload a vehicle by its tolerance. Then the least valuable item stays behind."""
        instance, kinds = self.instance, list(cargo)
        items: Ints = np.array(list(cargo.values()), np.int64)
        worth = np.where(instance.hard, 1e300, instance.profit + instance.shortage_cost)[kinds]
        while (over := items @ instance.size[kinds] > instance.room[vehicle]).any():
            items[np.where((items > 0) & instance.size[kinds][:, over].any(axis=1), worth, math.inf).argmin()] -= 1
        return dict(zip(kinds, items.tolist(), strict=True))


class Surrogate(_Frame):
    """With equal multipliers, which are the best, the vehicles at a base act as one, and x is by base and type."""

    def __init__(self, instance: Instance, solver: str) -> None:
        super().__init__(instance, solver)
        taken: list[tuple[int, Variable]] = []
        for base, (held, reach) in enumerate(zip(instance.fetchable, instance.useful.T, strict=True)):
            carried = {j: self.model.variable(0, held.item(j), integer=True) for j in np.flatnonzero(held).tolist()}
            self._keep_within_room(base, carried, np.flatnonzero(reach).tolist())
            taken += carried.items()
        self._meet_demand(_grouped(taken))


def _grouped(keyed: Iterable[tuple[int, Variable]]) -> dict[int, Terms]:
    groups: dict[int, Terms] = defaultdict(list)
    for key, variable in keyed:
        groups[key].append((variable, 1))
    return groups
