"""Prices for cargo, and what the cargo and each ULD are worth at them.

Take any price for each shipment. No plan costs less than the cargo's value (each shipment's price, or its roll cost if
that is lower) plus, for each ULD used, the least that its charge can exceed the price of its load. Here prices are so
much per kg plus so much per m3, as if the cargo were one divisible pool, and a table holds a few hundred such pairs.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.optimise.consolidation.instance import Floats, Instance

NEVER = 1e200
PROHIBITIVE = 1e4  # times the usual price: it exposes a fleet that is too small
LINE_POINTS = 200
GRID_POINTS = 14


@dataclass(frozen=True)
class PriceTable:
    """The last axis of each array runs over the sets of prices."""

    cargo_value: Floats
    uld_value: Floats
    """By ULD and tariff piece. Only a tariff that gets cheaper at its pivot has two pieces, for each must be convex."""
    best_prices: Floats
    """By shipment, the prices that give the highest bound."""

    @property
    def bounds(self) -> Floats:
        return np.asarray(self.cargo_value + np.minimum(0, self.uld_value.min(axis=1)).sum(axis=0))

    @cached_property
    def regret(self) -> Floats:
        """By ULD and piece, the value at the best prices: the lower, the more worth using."""
        return self.uld_value[:, :, int(self.bounds.argmax())]


def pooled_prices(instance: Instance) -> PriceTable:
    pool = _Pool(instance)
    per_kg = pool.weight_prices()
    pairs = [np.array([[PROHIBITIVE * pool.usual_per_kg, 0.0]]), _grid(per_kg, np.zeros(1))]
    if instance.volume_binds:
        pairs += pool.volume_pairs()
    prices = np.concatenate(pairs)
    # A scan that stops at the first high bound ends sooner when neighbours differ.
    return pool.table(prices[np.argsort(np.arange(len(prices)) % 16, kind="stable")])


class _Pool:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.max_kg = np.minimum(instance.max_kg, np.einsum("i,ij->j", instance.kg, instance.fits))
        self.max_m3 = np.minimum(instance.max_m3, np.einsum("i,ij->j", instance.m3, instance.fits))
        self.pivot_kg = np.minimum(instance.pivot_kg, self.max_kg)
        self.amounts = np.column_stack([instance.kg, instance.m3])
        grounded = ~instance.fits.any(axis=1)
        self.grounded_cost = instance.roll_cost[grounded].sum()
        self.bound_to_fly = self.amounts[instance.must_fly].sum(axis=0)
        self.free = self.amounts[~instance.must_fly & ~grounded]
        self.roll_cost = instance.roll_cost[~instance.must_fly & ~grounded]
        self.full_cost = instance.charges(self.max_kg)
        usual_cost = self.full_cost.sum() or self.roll_cost.sum() or 1.0
        self.usual_per_kg = usual_cost / (self.max_kg.sum() or 1.0)
        self.usual_per_m3 = usual_cost / (self.max_m3.sum() or 1.0)

    def table(self, pairs: Floats) -> PriceTable:
        instance, (per_kg, per_m3) = self.instance, pairs.T
        cargo = np.minimum(self.roll_cost[:, None], self.free @ pairs.T).sum(axis=0) + pairs @ self.bound_to_fly
        empty = instance.fixed_cost[:, None] - self.max_m3[:, None] * per_m3
        at_pivot = empty + self.pivot_kg[:, None] * (instance.rate[:, None] - per_kg)
        full = at_pivot + (self.max_kg - self.pivot_kg)[:, None] * (instance.over_rate[:, None] - per_kg)
        under, over = np.minimum(empty, at_pivot), np.minimum(at_pivot, full)
        convex = (instance.over_rate >= instance.rate)[:, None]
        pieces = np.stack([np.where(convex, np.minimum(under, over), under), np.where(convex, NEVER, over)], axis=1)
        cargo += self.grounded_cost
        best = (cargo + np.minimum(0, np.minimum(under, over)).sum(axis=0)).argmax()
        return PriceTable(cargo, pieces, self.amounts @ pairs[best])

    def weight_prices(self) -> Floats:
        """Without volume, a bound peaks at a rate, at a ULD's cost per kg or at a roll cost per kg."""
        at_pivot = _ratios(self.instance.charges(self.pivot_kg), self.pivot_kg)
        others = [at_pivot, _ratios(self.full_cost, self.max_kg), _ratios(self.roll_cost, self.free[:, 0])]
        kinks = np.unique(np.concatenate([[0.0], self.instance.rate, self.instance.over_rate, *others]))
        if len(kinks) <= 2 * LINE_POINTS:
            return kinks
        spread = _thinned(kinks, LINE_POINTS)
        peak = int(np.searchsorted(kinks, spread[self.table(_grid(spread, np.zeros(1))).bounds.argmax()]))
        rates = _thinned(np.unique([self.instance.rate, self.instance.over_rate]), LINE_POINTS)
        return np.unique(np.concatenate([spread, rates, kinks[max(0, peak - 50) : peak + 50]]))

    def volume_pairs(self) -> list[Floats]:
        """A coarse grid, and ever finer ones around its peak."""
        rates = _thinned(np.unique([self.instance.rate, self.instance.over_rate]), GRID_POINTS // 2)
        per_kg = np.unique([0.0, *rates, *self.usual_per_kg * np.geomspace(0.2, 3, GRID_POINTS - len(rates))])
        grids = [_grid(per_kg, self.usual_per_m3 * np.geomspace(0.02, 5, GRID_POINTS))]
        steps = np.linspace(-1, 1, 7)
        for reach in (0.4, 0.12, 0.03):
            peak_kg, peak_m3 = grids[-1][self.table(grids[-1]).bounds.argmax()]
            near_kg = np.maximum(0, peak_kg + reach * max(peak_kg, self.usual_per_kg) * steps / 2)
            grids.append(_grid(near_kg, np.maximum(0, peak_m3 + reach * max(peak_m3, self.usual_per_m3) * steps / 2)))
        return [np.array([[0.0, PROHIBITIVE * self.usual_per_m3]]), *grids]


def _grid(per_kg: Floats, per_m3: Floats) -> Floats:
    return np.column_stack([np.repeat(per_kg, len(per_m3)), np.tile(per_m3, len(per_kg))])


def _ratios(costs: Floats, kg: Floats) -> Floats:
    return np.asarray(costs[kg > 0] / kg[kg > 0])


def _thinned(values: Floats, most: int) -> Floats:
    return values if len(values) <= most else values[np.linspace(0, len(values) - 1, most).astype(int)]
