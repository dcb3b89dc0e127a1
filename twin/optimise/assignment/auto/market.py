"""The problem as `auto` sees it: lots of stock, and pairs of a vehicle and a base that could take some."""

from __future__ import annotations

import numpy as np

from twin.optimise.assignment.instance import Floats, Instance

HARD_PREMIUM = 5  # an item short of a hard minimum costs at least this many of the dearest trips


class Market:
    """A lot is the stock of one type at one base; lots are sorted by base.

    Sizes and rooms are in units of a large vehicle. A hard minimum is a soft one with a high price, which relaxes the
    problem, so bounds stay valid. With `feasibility`, a missed hard minimum costs 1 and all else is free.
    """

    def __init__(self, instance: Instance, feasibility: bool = False) -> None:
        self.instance = instance
        wanted = np.where(instance.profit > 0, instance.most, instance.least)
        self.most = instance.least * instance.hard if feasibility else wanted
        self.least = np.minimum(instance.least, self.most)
        stock = np.minimum(instance.fetchable, self.most)
        self.lot_base, self.lot_kind = np.nonzero(stock)
        self.stock = stock[self.lot_base, self.lot_kind]
        self.base_count = len(stock)
        self.size, self.room, self.base_load = self._scaled(stock)
        reachable = np.isfinite(instance.cost) & stock.any(axis=1)
        self.cost = np.where(reachable, 0.0 if feasibility else instance.cost, np.inf)
        self.profit = instance.profit * (not feasibility)
        self.shortage_cost = 1.0 * instance.hard if feasibility else self._shortage_costs()

    def pair_room(self, vehicles: np.ndarray, bases: np.ndarray) -> Floats:
        """No vehicle can use more room than its base's whole stock takes."""
        room: Floats = np.minimum(self.room[vehicles], self.base_load[bases])
        return room

    def all_pair_room(self, limit: int) -> Floats:
        """`pair_room` by vehicle and base, for weight (0) or volume (1)."""
        return np.minimum(self.room[:, limit, None], self.base_load[:, limit])

    def _scaled(self, stock: np.ndarray) -> tuple[Floats, Floats, Floats]:
        size, room = self.instance.size.astype(float), self.instance.room.astype(float)
        kg, m3 = size[stock.any(axis=0)].T
        if len(kg) and kg.all():  # a limit on weight is also one on volume
            room[:, 1] = np.minimum(room[:, 1], room[:, 0] * (m3 / kg).max() * (1 + 1e-12))
        base_load = stock @ size
        room = np.minimum(room, base_load.max(axis=0))
        unit = np.maximum(1.0, room.max(axis=0))
        return size / unit, room / unit, base_load / unit

    def _shortage_costs(self) -> Floats:
        instance = self.instance
        worth = (np.abs(instance.profit) + instance.shortage_cost)[self.lot_kind]
        share = np.maximum(self.size[self.lot_kind].max(axis=1, initial=0), 1e-9)
        # One item that must come may push out a few others, or call for a trip of its own.
        largest = self.size[instance.hard].max(initial=0)
        displaced = (worth * np.minimum(self.stock, np.ceil(largest / share))).max(initial=0)
        dearest = self.cost[np.isfinite(self.cost)].max(initial=0)
        bulk = 1 + 4 * self.size.max(axis=1) / (largest or 1)  # a small item left over finds a place more easily
        return np.where(instance.hard, HARD_PREMIUM * (dearest + displaced + 1) * bulk, instance.shortage_cost)
