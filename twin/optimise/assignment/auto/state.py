"""The arrays that the compiled search works on."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from twin.optimise.assignment.auto.market import Market
from twin.optimise.assignment.auto.prices import Prices
from twin.optimise.assignment.instance import IDLE, Ints, Loads, Mask
from twin.optimise.assignment.kernels import record

BY_WORTH = 8  # orders that put the most valuable for its size first; the others are for a tight fit
ORDERS = 24
MOST_TOUCHED = 8


KIND = record(floats="profit shortage_cost", ints="least most got hard")
LOT = record(ints="kg m3 kind base left shelved first_offer")
"""Of the items `left` at the base, those not `shelved` are loose: just unloaded, or still to be dealt out."""
PICK = record(ints="lot kg m3 loose items best")
BASE = record(ints="lot lot_end offer offer_end pair pair_end trips")
TRUCK = record(ints="kg m3 free_kg free_m3 items base old_base best_base slot touched changed")
TOTALS = record(
    floats="value best_value room_worth",
    ints="missing best_missing touched changed logged work deal_nodes free_kg free_m3 random",
)


class State(NamedTuple):
    """A truck is a vehicle that the search may use.

    An offer is 2 * lot for a lot's items up to the min of their type, or 2 * lot + 1 for them up to the max.
    """

    totals: Any
    """One record. `value` prices hard minimums like soft ones, and `missing` counts their items.

    `deal_nodes` is above 0 while a flow is dealt out. `free_kg` and `free_m3` belong to the snug fill in hand.
    """
    kinds: Any
    lots: Any
    bases: Any
    """Where each base's lots, offers and pairs lie, and how many trips it has."""
    trucks: Any
    cost: Any
    load: Any
    """By truck, and by lot counted from the first of its base."""
    best_load: Any
    orders: Any
    """Each row lists the offers, base by base."""
    pairs: Any
    """Rows of base and truck."""
    trips: Any
    """By base, the trucks that go there."""
    touched: Any
    """The trucks of the move in hand."""
    changed: Any
    """The trucks that differ from the best plan."""
    log: Any
    """Rows of truck, lot and items, to undo the move in hand."""
    picks: Any
    """Room to work out a snug fill."""


def empty_state(market: Market, prices: Prices, pairs: Mask, rng: np.random.Generator) -> State:
    vehicles = pairs.any(axis=1)
    pair_rows = np.argwhere(pairs[vehicles].T)
    orders, offer_base = _orders(market, prices, rng)
    bases = np.zeros(market.base_count, BASE)
    for name, base_of in (("lot", market.lot_base), ("offer", offer_base), ("pair", pair_rows[:, 0])):
        starts = np.searchsorted(base_of, np.arange(len(bases) + 1))
        bases[name], bases[f"{name}_end"] = starts[:-1], starts[1:]
    count, width = int(vehicles.sum()), int((bases["lot_end"] - bases["lot"]).max())
    return State(
        totals=_totals(market, rng),
        kinds=_kinds(market),
        lots=_lots(market, orders[0]),
        bases=bases,
        trucks=_trucks(market.instance.room[vehicles]),
        cost=market.cost[vehicles],
        load=np.zeros((count, width), np.int32),
        best_load=np.zeros((count, width), np.int32),
        orders=orders,
        pairs=np.ascontiguousarray(pair_rows),
        trips=np.zeros((len(bases), count), np.int32),
        touched=np.zeros(MOST_TOUCHED, np.int64),
        changed=np.zeros(count, np.int64),
        log=np.zeros((MOST_TOUCHED * 5 * width, 3), np.int64),
        picks=np.zeros(width, PICK),
    )


def best_loads(state: State, vehicles: Ints) -> Loads:
    trucks, places = np.nonzero(state.best_load)
    bases = state.trucks["best_base"][trucks]
    kinds = state.lots["kind"][state.bases["lot"][bases] + places]
    return Loads(vehicles[trucks], bases, kinds, state.best_load[trucks, places].astype(np.int64))


def _totals(market: Market, rng: np.random.Generator) -> Any:
    totals = np.zeros(1, TOTALS)
    totals["value"] = totals["best_value"] = -market.shortage_cost @ market.least
    totals["missing"] = totals["best_missing"] = market.least[market.instance.hard].sum()
    totals["random"] = rng.integers(1, 2**63)
    return totals


def _kinds(market: Market) -> Any:
    kinds = np.zeros(len(market.least), KIND)
    kinds["profit"], kinds["shortage_cost"], kinds["hard"] = market.profit, market.shortage_cost, market.instance.hard
    kinds["least"], kinds["most"] = market.least, market.most
    return kinds


def _lots(market: Market, offers: Ints) -> Any:
    lots = np.zeros(len(market.stock), LOT)
    lots["kg"], lots["m3"] = market.instance.size[market.lot_kind].T
    lots["kind"], lots["base"], lots["left"] = market.lot_kind, market.lot_base, market.stock
    lots["shelved"], lots["first_offer"] = market.stock, 2 * np.arange(len(lots)) + 1
    np.minimum.at(lots["first_offer"], offers // 2, offers)
    return lots


def _trucks(room: Ints) -> Any:
    trucks = np.zeros(len(room), TRUCK)
    trucks["kg"], trucks["m3"] = trucks["free_kg"], trucks["free_m3"] = room.T
    trucks["base"] = trucks["old_base"] = trucks["best_base"] = IDLE
    return trucks


def _orders(market: Market, prices: Prices, rng: np.random.Generator) -> tuple[Any, Ints]:
    """Sorting once, in many ways, leaves the search only a pass over the offers for each truck that it fills."""
    kinds = market.lot_kind
    worth = np.column_stack([market.profit + market.shortage_cost, market.profit])[kinds].ravel()
    exists = np.column_stack([market.least > 0, market.most > market.least])[kinds].ravel()
    offers = np.flatnonzero(exists & (worth > 0))
    worth, size, base = worth[offers], market.size[kinds[offers // 2]], market.lot_base[offers // 2]
    price = prices.room[base] + 1e-6 * prices.room.max() + 1e-12
    pays = worth > 1.001 * (size * price).sum(axis=1)
    orders = np.empty((ORDERS, len(offers)), np.int32)
    for number in range(ORDERS):
        mix = rng.random()
        bulk = (size * (price if number % 2 == 0 else [mix, 1 - mix])).sum(axis=1) + 1e-30
        noise = rng.standard_normal(len(offers))
        if number < BY_WORTH:
            key = worth / bulk * np.exp(0.02 * number * noise)
            orders[number] = offers[np.lexsort((-key, base))]
        else:
            key = np.where(pays, bulk * np.exp(0.15 * (number - BY_WORTH) * noise), worth / bulk)
            orders[number] = offers[np.lexsort((-key, ~pays, base))]
    return orders, base
