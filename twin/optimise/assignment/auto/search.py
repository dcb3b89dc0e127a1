"""Load the vehicles that a flow drives, then anneal."""

from __future__ import annotations

from functools import cache

import numpy as np

from twin.optimise.assignment.auto.fleet import promising_pairs
from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.moves import advance
from twin.optimise.assignment.auto.pooled import Flow
from twin.optimise.assignment.auto.prices import Prices
from twin.optimise.assignment.auto.state import BY_WORTH, best_loads, empty_state
from twin.optimise.assignment.instance import Ints, Loads, one_item_instance
from twin.optimise.budget import Meter

WORK_PER_EFFORT = 150_000
SLICES = 100
MOST_SLICE_EFFORT = 20
SPARE_PAIRS, SPARE_PER_BASE = 100, 8
START_HEAT, END_HEAT = 0.02, 0.001
ROOM_WORTH = 0.7
FLEET_SHARE = 0.3
SETTLING = 0.1
NO_OPENINGS = np.zeros((0, 3), np.int64)


class Search:
    def __init__(self, market: Market, prices: Prices, flow: Flow | None, meter: Meter, seed: int) -> None:
        self.market, self.prices, self.meter = market, prices, meter
        needed = int(2 * market.base_load.max(axis=1).max()) if flow is None else 0
        self.pairs = promising_pairs(prices, SPARE_PAIRS, SPARE_PER_BASE + needed)
        if flow is not None:
            self.pairs[flow.vehicles, flow.bases] |= flow.driven > 1e-6
        self.vehicles = np.flatnonzero(self.pairs.any(axis=1))
        self.state = empty_state(market, prices, self.pairs, np.random.default_rng(seed))
        self.totals = self.state.totals[0]
        if flow is not None:
            self._follow(flow)
        self._open_what_pays()

    @property
    def loads(self) -> Loads:
        return best_loads(self.state, self.vehicles)

    def anneal(self, until_share_left: float, good_enough: float) -> None:
        meter, unit = self.meter, self._unit_of_heat()
        span = meter.share_left - until_share_left
        effort = min(MOST_SLICE_EFFORT, span * meter.effort / SLICES)
        while (left := meter.share_left - until_share_left) > 1e-9:
            if not self.totals["best_missing"] and self.totals["best_value"] >= good_enough:
                return
            left /= span
            self.totals["room_worth"] = ROOM_WORTH * min(1.0, 4 * left)
            heat = unit * END_HEAT * (START_HEAT / END_HEAT) ** left
            self._advance(NO_OPENINGS, effort, heat, FLEET_SHARE * (left < 1 - SETTLING))

    def _advance(self, openings: Ints, effort: float = 0.0, heat: float = 0.0, fleet_share: float = 0.0) -> None:
        self.totals["work"] = 0
        advance(self.state, openings, int(effort * WORK_PER_EFFORT), float(heat), float(fleet_share))
        self.meter.spend(max(effort, self.totals["work"] / WORK_PER_EFFORT))

    def _open(self, vehicles: Ints, bases: Ints, order: int) -> None:
        self._advance(np.column_stack([np.searchsorted(self.vehicles, vehicles), bases, np.full(len(bases), order)]))

    def _follow(self, flow: Flow) -> None:
        """Load what the flow takes, large items first, and only then whatever else fits."""
        order = np.lexsort((self.market.room[flow.vehicles].sum(axis=1), -flow.driven.round(6)))
        order = order[flow.driven[order] > 1e-6]
        held_back = self.market.stock - np.ceil(flow.taken - 1e-6).astype(np.int64)
        self.state.lots["left"] -= held_back
        self._open(flow.vehicles[order], flow.bases[order], BY_WORTH)
        self.state.lots["left"] += held_back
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
        trip = np.median(costs if len(costs) else market.cost[self.pairs])
        return float(trip + np.median(rents)) or float(np.abs(market.profit).mean())


@cache
def compile_kernels() -> None:
    """So that no budget pays for it."""
    prices = Prices(1.0, np.zeros((1, 2)), np.zeros((1, 1)))
    state = empty_state(Market(one_item_instance()), prices, np.ones((1, 1), bool), np.random.default_rng(0))
    advance(state, NO_OPENINGS, 0, 0.0, 0.0)
