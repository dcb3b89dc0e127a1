"""The pooled model: the vehicles sent to a base act as one. Only a few pairs of a vehicle and a base are in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.instance import Floats, Ints, Mask
from twin.optimise.highs import Program

SMALL_LOT = 0.5  # of a large vehicle
MOST_LINKS = 400


@dataclass(frozen=True)
class Flow:
    """A solution of the pooled model: the share of each pair that drives, and the items taken from each lot."""

    vehicles: Ints
    bases: Ints
    driven: Floats
    taken: Floats


class Pooled:
    """Columns: items taken by lot, items short by type, whether each base is visited, and the pairs. Rows:

    room      for weight and for volume, what is taken from a base <= the room sent there
    visit     a base is visited <= the vehicles sent there
    link      items taken from a small lot <= its stock * its base is visited
    demand    min <= items taken + items short <= max, for a type that its stock does not keep in bounds
    vehicle   its pairs <= 1, for a vehicle with several

    A type with no more stock than its min needs no row: each item taken earns its shortage cost as a `premium`.
    """

    def __init__(self, market: Market, pairs: Mask, effort: float) -> None:
        self.market = market
        self.vehicles, self.bases = np.nonzero(pairs)
        held = np.bincount(market.lot_kind, market.stock, len(market.least))
        scarce = held <= market.least
        self.bounded = np.flatnonzero(~scarce & ((market.least > 0) | (held > market.most)))
        self.premium = np.where(scarce, market.shortage_cost, 0.0)
        lots, kinds, bases = len(market.stock), len(self.bounded), market.base_count
        self.linked = _small_lots(market, int(min(MOST_LINKS, effort)))
        self.shared = np.flatnonzero(pairs.sum(axis=1) > 1)
        self.taken, self.short, self.visited, self.pairs = _ranges(lots, kinds, bases, len(self.bases))
        self.room, self.visit, self.link, self.demand, self.vehicle = _ranges(
            2 * bases, bases, len(self.linked), kinds, len(self.shared)
        )
        self.room = self.room.reshape(bases, 2)

    def program(self, whole_vehicles: bool = False) -> Program:
        market, pair_cost = self.market, self.market.cost[self.vehicles, self.bases]
        blocks = (np.broadcast_arrays(*block) for block in (*self._stock_entries(), *self._pair_entries()))
        rows, columns, values = (np.concatenate([a.ravel() for a in part]) for part in zip(*blocks, strict=True))
        least, most = market.least[self.bounded], market.most[self.bounded]
        before = self.room.size + len(self.visit) + len(self.link)
        earned = (market.profit + self.premium)[market.lot_kind]
        cost = np.r_[earned, -market.shortage_cost[self.bounded], np.zeros(market.base_count), -pair_cost]
        return Program(
            cost=cost,
            low=np.zeros(len(cost)),
            high=np.r_[market.stock, least, np.ones(market.base_count + len(pair_cost))],
            row_low=np.r_[np.full(before, -np.inf), least, np.full(len(self.shared), -np.inf)],
            row_high=np.r_[np.zeros(before), most, np.ones(len(self.shared))],
            rows=rows[values != 0],
            columns=columns[values != 0],
            coefficients=values[values != 0],
            integer=np.arange(len(cost)) >= self.visited[0] if whole_vehicles else None,
            maximise=True,
            offset=-float(self.premium @ market.least),
        )

    def item_prices(self, duals: Floats) -> Floats:
        """By type, the dual of its demand row, or what that would be."""
        prices = -self.premium
        prices[self.bounded] = duals[self.demand]
        return prices

    def flow(self, values: Floats) -> Flow:
        return Flow(self.vehicles, self.bases, values[self.pairs], values[self.taken])

    def _stock_entries(self) -> list[tuple[Any, Any, Any]]:
        market, counted = self.market, np.isin(self.market.lot_kind, self.bounded)
        return [
            (self.room[market.lot_base], self.taken[:, None], market.size[market.lot_kind]),
            (self.visit, self.visited, 1.0),
            (self.link, self.taken[self.linked], 1.0),
            (self.link, self.visited[market.lot_base[self.linked]], -1.0 * market.stock[self.linked]),
            (self.demand[np.searchsorted(self.bounded, market.lot_kind[counted])], self.taken[counted], 1.0),
            (self.demand, self.short, 1.0),
        ]

    def _pair_entries(self) -> list[tuple[Any, Any, Any]]:
        several = np.isin(self.vehicles, self.shared)
        return [
            (self.room[self.bases], self.pairs[:, None], -self.market.pair_room(self.vehicles, self.bases)),
            (self.visit[self.bases], self.pairs, -1.0),
            (self.vehicle[np.searchsorted(self.shared, self.vehicles[several])], self.pairs[several], 1.0),
        ]


def _small_lots(market: Market, most: int) -> Ints:
    """Without a link, a sliver of a vehicle could fetch these. Those with the highest worth for their size count."""
    share = market.size[market.lot_kind].max(axis=1)
    small = np.flatnonzero((share * market.stock < SMALL_LOT) & (market.base_load[market.lot_base].max(axis=1) < 3))
    worth = (market.profit + market.shortage_cost)[market.lot_kind] / (share + 1e-9)
    return np.sort(small[np.argsort(-worth[small], kind="stable")[:most]])


def _ranges(*lengths: int) -> list[Ints]:
    return np.split(np.arange(sum(lengths)), np.cumsum(lengths)[:-1])
