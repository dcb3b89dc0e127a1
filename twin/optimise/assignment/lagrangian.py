"""The Lagrangian relaxation of the weight limits (Homsi et al., section 3.1). Limits on volume are dropped."""

from __future__ import annotations

import numpy as np

from twin.optimise.assignment.instance import Floats, Instance


def lagrangian_bound(instance: Instance) -> float:
    """The best of the paper's three prices of a kg: 0, 1, and the trip's cost for each kg of capacity."""
    cost = np.where(np.isfinite(instance.cost), instance.cost, 0)
    per_kg = cost / np.maximum(instance.room_kg_m3[:, :1], 1e-6)
    return min(lagrangian(instance, prices) for prices in (np.zeros_like(cost), np.ones_like(cost), per_kg))


def lagrangian(instance: Instance, prices: Floats) -> float:
    """Algorithm 3. `prices` is lambda, by vehicle and base."""
    return items_value(instance, prices) + vehicles_value(instance, prices)


def items_value(instance: Instance, prices: Floats) -> float:
    """LX. Vehicles are limitless here, so a base's cheapest one takes all that leaves it, and bases go by price."""
    cheapest = np.where(np.isfinite(instance.cost), prices, np.inf).min(axis=0)
    got, value = np.zeros_like(instance.least), -float(instance.shortage_cost @ instance.least)
    for base in np.argsort(cheapest)[: np.isfinite(cheapest).sum()]:
        profit, lacking = instance.profit - cheapest[base] * instance.kg_m3[:, 0], np.maximum(0, instance.least - got)
        needed = np.where(instance.hard | (profit + instance.shortage_cost >= 0), lacking, 0)
        items = np.minimum(instance.stock[base], np.where(profit >= 0, instance.most - got, needed))
        value += float(profit @ items + instance.shortage_cost @ np.minimum(items, lacking))
        got += items
    return value


def vehicles_value(instance: Instance, prices: Floats) -> float:
    """LY. Each vehicle goes where its priced capacity most exceeds the cost, if anywhere."""
    return float((prices * instance.room_kg_m3[:, :1] - instance.cost).max(axis=1, initial=0).sum())
