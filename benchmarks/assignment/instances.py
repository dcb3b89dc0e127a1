"""Seeded assignment problems: the paper's recipe, and kinds that a hub meets."""

import numpy as np

from twin.optimise.assignment import Base, ItemType, Problem, Vehicle


def paper(seed, vehicles=8496, bases=12, types=11, cost_scale=1.0, stock_scale=1):
    """Homsi et al., section 6.3: uniform within the ranges of Table 1, drawn again until the stock covers each min."""
    rng = np.random.default_rng([seed, 2021])
    while True:
        least, most = (rng.integers(low, high + 1, types) * bases // 12 for low, high in ((50, 200), (140, 250)))
        stock = rng.integers(0, 41, (bases, types))
        if (least <= np.minimum(most, stock.sum(axis=0))).all():
            break
    items = {"profit": rng.integers(103, 974, types), "weight_kg": rng.integers(2330, 23_670, types)}
    items |= {"min": least * stock_scale, "max": most * stock_scale}
    costs = (rng.integers(0, 1_363_946, (vehicles, bases)) * cost_scale).round()
    return _problem(items, stock * stock_scale, {"capacity_kg": rng.integers(44_000, 240_001, vehicles)}, costs)


def stocked(seed, vehicles=20, bases=6, types=10, fill=0.5):
    """Cartons and pallets of a few products. The hub would fill `fill` of the fleet, and half of that is backlog."""
    rng = np.random.default_rng([seed, 1])
    fleet, costs = _trucks(rng, vehicles, bases)
    m3 = rng.lognormal(-1.8, 1.0, types).clip(0.01, 1.8).round(3)
    most = np.ceil(fill * fleet["volume_m3"].sum() * rng.dirichlet(np.full(types, 3)) / m3).astype(int)
    stock = (most * rng.uniform(0, 5 / bases, (bases, types)) * (rng.random((bases, types)) < 0.7)).astype(int)
    profit = (m3 * rng.uniform(8, 40, types)).round(2)
    items = {"profit": profit, "min": (most * rng.random(types)).astype(int), "max": most}
    return _problem(items | _goods(rng, m3, 10 * profit), stock, fleet, costs)


def one_off(seed, vehicles=20, bases=6, types=400, fill=0.5):
    """Order lines, each a type of its own that lies at one base and is wanted whole."""
    rng = np.random.default_rng([seed, 2])
    fleet, costs = _trucks(rng, vehicles, bases)
    count, m3 = rng.integers(1, 4, types), rng.lognormal(0, 0.8, types)
    m3 = (m3 * fill * fleet["volume_m3"].sum() / (m3 @ count)).clip(0.001, 25).round(3)
    stock = count * (rng.integers(0, bases, types) == np.arange(bases)[:, None])
    items = {"profit": (m3 * rng.uniform(2, 10, types)).round(2), "min": count, "max": count}
    return _problem(items | _goods(rng, m3, (m3 * rng.uniform(20, 200, types)).round(2)), stock, fleet, costs)


def _goods(rng, m3, shortage_cost):
    return {"volume_m3": m3, "weight_kg": (m3 * rng.uniform(60, 500, len(m3))).round(2), "shortage_cost": shortage_cost}


def _trucks(rng, vehicles, bases):
    """Three sizes, standing at the hub or at a base. A tenth of the pairs are out of reach."""
    size = rng.integers(0, 3, vehicles)
    places = np.vstack([rng.uniform(-120, 120, (bases, 2)), [0, 0]])
    km = np.linalg.norm(places[:, None] - places, axis=2)
    stands = np.where(rng.random(vehicles) < 0.6, bases, rng.integers(0, bases, vehicles))
    costs = np.array([40, 70, 110])[size, None] + np.array([0.6, 0.9, 1.3])[size, None] * (km[stands] + km[-1])[:, :-1]
    fleet = {"capacity_kg": np.array([2800, 9500, 24_000])[size], "volume_m3": np.array([16, 38, 72])[size]}
    return fleet, np.where(rng.random(costs.shape) < 0.1, np.inf, costs.round(2))


def _problem(items, stock, fleet, costs):
    return Problem(
        item_types=[ItemType(id=f"T{j}", **fields) for j, fields in enumerate(_rows(items))],
        bases=[
            Base(id=f"B{k}", stock={f"T{j}": n for j, n in enumerate(held) if n})
            for k, held in enumerate(stock.tolist())
        ],
        vehicles=[
            Vehicle(id=f"V{i}", cost={f"B{k}": q for k, q in enumerate(row) if q < np.inf}, **fields)
            for i, (fields, row) in enumerate(zip(_rows(fleet), costs.tolist(), strict=True))
        ],
    )


def _rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]
