"""Load the vehicles that a flow drives, then anneal."""

from __future__ import annotations

from functools import cache

import numpy as np

from twin.optimise.assignment.auto.fleet import promising_pairs
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.moves import advance
from twin.optimise.assignment.auto.pooled import Flow
from twin.optimise.assignment.auto.prices import Prices, first_pairs
from twin.optimise.assignment.auto.state import BY_WORTH, best_loads, empty_state
from twin.optimise.assignment.instance import Ints, Loads, one_item_instance
from twin.optimise.budget import Meter

WORK_PER_EFFORT = 160_000
SLICES = 30  # of a cycle
MOST_SLICE_EFFORT = 10
EFFORT_PER_OFFER = 4e-3
SPARE_PAIRS, SPARE_PER_BASE = 300, 8
DEAL_SHARE, DEAL_NODES = 0.02, (100, 20_000)
CYCLE_EFFORT_PER_TRIP = 1.0
START_HEAT, END_HEAT = 0.4, 0.0002  # in units of a trip's cost; the first is shared among the trips
ROOM_WORTH = 0.8
FLEET_SHARE = 0.55
NO_OPENINGS = np.zeros((0, 3), np.int64)


class Search:
    def __init__(self, market: Market, prices: Prices, flow: Flow | None, meter: Meter, seed: int) -> None:
        self.market, self.prices, self.meter = market, prices, meter
        self.pairs = promising_pairs(prices, SPARE_PAIRS, SPARE_PER_BASE)
        if flow is None:
            self.pairs |= first_pairs(market)
        else:
            self.pairs[flow.vehicles, flow.bases] |= flow.driven > 1e-6
        self.vehicles = np.flatnonzero(self.pairs.any(axis=1))
        self.state = empty_state(market, prices, self.pairs, np.random.default_rng(seed))
        self.totals = self.state.totals[0]
        meter.spend(EFFORT_PER_OFFER * self.state.orders.shape[1])
        if flow is not None:
            self._deal(flow)
        self._open_what_pays()

    @property
    def loads(self) -> Loads:
        return best_loads(self.state, self.vehicles)

    @property
    def feasible(self) -> bool:
        return not self.totals["best_missing"]

    @property
    def trips(self) -> int:
        return int(self.state.bases["trips"].sum())

    def anneal(self, until_share_left: float, good_enough: float) -> None:
        """Cool from hot to cold, as many times as the budget allows for so many trips."""
        meter, unit, trips = self.meter, self._unit_of_heat(), 4 + self.trips
        span = meter.share_left - until_share_left
        cycles = max(1, round((max(0.0, span) * meter.effort / (CYCLE_EFFORT_PER_TRIP * trips)) ** 0.5))
        effort = min(MOST_SLICE_EFFORT, span * meter.effort / (cycles * SLICES))
        while (left := meter.share_left - until_share_left) > 1e-9:
            if self.feasible and self.totals["best_value"] >= good_enough:
                return
            warmth = (left / span * cycles - 1e-9) % 1
            self.totals["room_worth"] = ROOM_WORTH * min(1.0, 4 * warmth)
            self._advance(NO_OPENINGS, effort, unit * END_HEAT * max(1.0, START_HEAT / trips / END_HEAT) ** warmth)

    def _advance(self, openings: Ints, effort: float = 0.0, heat: float = 0.0) -> None:
        self.totals["work"] = 0
        advance(self.state, openings, int(effort * WORK_PER_EFFORT), float(heat), FLEET_SHARE)
        self.meter.spend(max(effort, self.totals["work"] / WORK_PER_EFFORT))

    def _open(self, vehicles: Ints, bases: Ints, order: int) -> None:
        self._advance(np.column_stack([np.searchsorted(self.vehicles, vehicles), bases, np.full(len(bases), order)]))

    def _deal(self, flow: Flow) -> None:
        """Share out what the flow takes, small vehicles and large items first, and then add whatever else fits."""
        order = np.lexsort((self.market.room[flow.vehicles].sum(axis=1), -flow.driven.round(6)))
        order = order[flow.driven[order] > 1e-6]
        lots, nodes = self.state.lots, DEAL_SHARE * self.meter.effort * WORK_PER_EFFORT / (len(order) + 1)
        lots["shelved"] -= np.clip(flow.taken.round().astype(np.int64), 0, lots["left"])
        self.totals["deal_nodes"] = np.clip(nodes, *DEAL_NODES)
        self._open(flow.vehicles[order], flow.bases[order], BY_WORTH)
        lots["shelved"], self.totals["deal_nodes"] = lots["left"], 0
        self._open(flow.vehicles[order], flow.bases[order], 0)

    def _open_what_pays(self) -> None:
        vehicles, bases = np.nonzero(self.pairs)
        room = self.market.pair_room(vehicles, bases).max(axis=1) + 1e-12
        order = np.argsort(-self.prices.gain[vehicles, bases] / room, kind="stable")
        self._open(vehicles[order], bases[order], 0)

    def _unit_of_heat(self) -> float:
        """The cost of a trip in the plan so far, and the worth of the room that an item takes."""
        market, bases = self.market, self.state.trucks["base"]
        costs = self.state.cost[bases >= 0, bases[bases >= 0]]
        rents = (self.prices.room[market.lot_base] * market.size[market.lot_kind]).sum(axis=1)
        worth = np.abs(market.profit) + market.instance.shortage_cost
        trip = np.median(costs if len(costs) else market.cost[self.pairs])
        return float(trip + min(np.median(rents), worth.max())) or float(worth.mean())


@cache
def compile_kernels() -> None:
    """So that no budget pays for it."""
    prices = Prices(1.0, np.zeros((1, 2)), np.zeros((1, 1)))
    state = empty_state(Market(one_item_instance()), prices, np.ones((1, 1), bool), np.random.default_rng(0))
    advance(state, NO_OPENINGS, 0, 0.0, 0.0)
