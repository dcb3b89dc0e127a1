"""The constructive heuristics H1 and H2 (Homsi et al., section 4.1)."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from twin.optimise.assignment.instance import Answer, Instance, Ints, Loads
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter

MISSES_MIN = "Method {} ends short of a min, though a plan may exist. Use the method auto, or give a shortage_cost."
Cargo = dict[int, int]


def h1(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return Answer(load_for_profit(instance, meter), reason=MISSES_MIN.format("h1"))


def h2(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return Answer(load_minimums(instance, meter), reason=MISSES_MIN.format("h2"))


def load_for_profit(instance: Instance, meter: Meter) -> Loads:
    """H1: cheapest pairs first, each vehicle filled up to the maximums and used if that pays."""
    yard = Yard(instance, _ceilings(instance))
    for vehicle, base, cost in yard.cheapest_pairs(meter):
        if cost < yard.worth_left[base]:  # saves time only: otherwise no load can pay
            cargo = yard.fitting(vehicle, base)
            if cargo and yard.worth(cargo) > cost:
                yard.send(vehicle, base, cargo)
    return yard.loads()


def load_minimums(instance: Instance, meter: Meter) -> Loads:
    """H2: the same up to the minimums, whatever it costs; then each vehicle in use is topped up."""
    yard = Yard(instance, instance.least)
    for vehicle, base, _ in yard.cheapest_pairs(meter):
        if cargo := yard.fitting(vehicle, base):
            yard.send(vehicle, base, cargo)
    yard.aim_at(_ceilings(instance))
    for vehicle, (base, _) in yard.trips.items():
        yard.send(vehicle, base, yard.fitting(vehicle, base))
    return yard.loads()


def _ceilings(instance: Instance) -> Ints:
    """The paper's profits are positive. An item that loses money is fetched only up to its min."""
    return np.where(instance.profit >= 0, instance.most, instance.least)


class Yard:
    """A plan being built, towards a target count of each type."""

    def __init__(self, instance: Instance, target: Ints) -> None:
        self.instance = instance
        self.size, self.free, self.stock = instance.size.tolist(), instance.room.tolist(), instance.stock.tolist()
        self.profit, self.least = instance.profit.tolist(), instance.least.tolist()
        self.shortage_cost = instance.shortage_cost.tolist()
        self.got = [0] * len(self.profit)
        self.trips: dict[int, tuple[int, Cargo]] = {}
        self.aim_at(target)

    def aim_at(self, target: Ints) -> None:
        instance = self.instance
        self.target = target.tolist()
        order = np.argsort(-instance.profit / np.maximum(instance.size[:, 0], 1e-9), kind="stable")
        self.on_offer = [order[held[order] > 0].tolist() for held in instance.stock]
        self.worth_left = [0.0] * len(self.stock)
        for base in range(len(self.stock)):
            self._take_stock(base)

    def cheapest_pairs(self, meter: Meter) -> Iterator[tuple[int, int, float]]:
        """Idle vehicles, with bases that may still have something to give, until a time limit ends."""
        cost = self.instance.cost
        order = np.argsort(cost, axis=None, kind="stable")[: np.isfinite(cost).sum()]
        for tried, pair in enumerate(order.tolist()):
            vehicle, base = divmod(pair, cost.shape[1])
            if tried % 64 == 63 and not meter.seconds_left:
                return
            if self.on_offer[base] and vehicle not in self.trips:
                yield vehicle, base, cost.item(pair)

    def fitting(self, vehicle: int, base: int) -> Cargo:
        """As many as possible of each type in turn, the most profit per kg first. Nothing changes yet."""
        (free_kg, free_m3), cargo = self.free[vehicle], {}
        for kind in self.on_offer[base]:
            kg, m3 = self.size[kind]
            if kg <= free_kg and m3 <= free_m3 and (items := self._wanted(base, kind)) > 0:
                cargo[kind] = items = min(items, free_kg // kg if kg else items, free_m3 // m3 if m3 else items)
                free_kg, free_m3 = free_kg - items * kg, free_m3 - items * m3
        return cargo

    def worth(self, cargo: Cargo) -> float:
        """Its profit, and the shortage costs that it saves."""
        return float(
            sum(
                self.profit[kind] * items
                + self.shortage_cost[kind] * min(items, max(0, self.least[kind] - self.got[kind]))
                for kind, items in cargo.items()
            )
        )

    def send(self, vehicle: int, base: int, cargo: Cargo) -> None:
        aboard = self.trips.setdefault(vehicle, (base, {}))[1]
        for kind, items in cargo.items():
            aboard[kind] = aboard.get(kind, 0) + items
            self.got[kind] += items
            self.stock[base][kind] -= items
            self.free[vehicle] = [
                free - items * size for free, size in zip(self.free[vehicle], self.size[kind], strict=True)
            ]
        self._take_stock(base)

    def loads(self) -> Loads:
        return Loads.of(
            [(vehicle, base, *line) for vehicle, (base, cargo) in self.trips.items() for line in cargo.items()]
        )

    def _wanted(self, base: int, kind: int) -> int:
        return int(min(self.stock[base][kind], self.target[kind] - self.got[kind]))

    def _take_stock(self, base: int) -> None:
        wanted = {kind: items for kind in self.on_offer[base] if (items := self._wanted(base, kind)) > 0}
        self.on_offer[base] = list(wanted)
        self.worth_left[base] = sum(n * max(0.0, self.profit[j] + self.shortage_cost[j]) for j, n in wanted.items())
