"""Seeded trips. Their stowages come from our loader at a fixed effort, so they are the same on every machine."""

from __future__ import annotations

from collections import Counter

import numpy as np

from twin.domain.cargo import SIDES, Box
from twin.domain.catalogue import VEHICLES
from twin.optimise import Budget, balance, loading
from twin.optimise.stowage.rules import Penalty, Rules

VOLVO = VEHICLES["truck-26t"].hold
LOADER = Budget(effort=60)
BOX_TYPES = (3, 5, 8, 10, 12, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100)


def cartons(types: int, rng: np.random.Generator) -> list[Box]:
    """A truckful in Bischoff and Ratcliff's size ranges, each type with a density of 250 to 1,050 kg/m3."""
    sizes = -np.sort(-rng.integers((30, 25, 20), (121, 101, 81), (types, 3)))
    m3, counts = sizes.prod(axis=1) / 1e6, np.ones(types, int)
    while counts @ m3 + m3[chosen := rng.integers(types)] < VOLVO.volume_m3:
        counts[chosen] += 1
    return [
        Box(
            id=f"T{number}",
            **{f"{side}_cm": cm for side, cm in zip(SIDES, size, strict=True)},
            vertical=tuple(side for side, cm in zip(SIDES, size, strict=True) if cm < 2 * size[2]),
            weight_kg=round(m3[number] * rng.uniform(250, 1050), 1),
            count=int(counts[number]),
        )
        for number, size in enumerate(sizes.tolist())
    ]


def crammed_truck(seed: int) -> balance.Problem:
    """Silva et al.'s section 6: packed for volume alone, then cut into three stops at 50% and 75% of the length."""
    offered = {box.id: box for box in cartons(BOX_TYPES[seed % len(BOX_TYPES)], np.random.default_rng([seed, 6]))}
    hold = VOLVO.model_copy(update={"axles": None, "payload_kg": None})
    load = loading.solve(loading.Problem(vehicle=hold, boxes=tuple(offered.values())), budget=LOADER)
    counts: Counter[tuple[str, int]] = Counter()
    placements = []
    for placed in load.placements:
        stop = 3 - (placed.x >= 0.5 * hold.length_cm) - (placed.x >= 0.75 * hold.length_cm)
        counts[placed.box, stop] += 1
        placements.append(placed.replace(box=f"{placed.box}-{stop}", piece=counts[placed.box, stop]))
    boxes = [offered[name].replace(id=f"{name}-{stop}", stop=stop, count=n) for (name, stop), n in counts.items()]
    return balance.Problem(vehicle=VOLVO, boxes=tuple(boxes), placements=tuple(placements))


def four_customers(seed: int) -> loading.Problem:
    """Silva et al.'s section 7: five box types, shared 40/30/20/10 between four stops."""
    rng = np.random.default_rng([seed, 7])
    boxes = [
        box.replace(id=f"{box.id}-{stop}", stop=stop, count=int(count))
        for box in cartons(5, rng)
        for stop, count in enumerate(rng.multinomial(box.count, (0.4, 0.3, 0.2, 0.1)), start=1)
        if count
    ]
    return loading.Problem(vehicle=VOLVO, boxes=tuple(boxes), rules=Rules(penalty=Penalty(per_box=0.05)))


def delivery_round(vehicle: str, pieces: int, stops: int, seed: int) -> balance.Problem:
    """A half-full vehicle of mixed cartons, loaded with no eye on its axles. Then a tenth of its lines change stop."""
    rng, hold = np.random.default_rng([seed, pieces, stops]), VEHICLES[vehicle].hold
    lines = pieces // 2
    shapes = rng.uniform(0.6, 1.4, (lines, 3))
    sizes = np.round(shapes * (0.5 * hold.volume_m3 * 1e6 / pieces) ** (1 / 3))
    kg = sizes.prod(axis=1) * rng.uniform(0.3, 1.7, lines)
    kg *= 0.7 * (hold.payload_kg or 0) / (2 * kg.sum())
    boxes = tuple(
        Box(
            id=f"L{line}",
            **{f"{side}_cm": cm for side, cm in zip(SIDES, sizes[line].tolist(), strict=True)},
            weight_kg=round(kg[line], 1),
            count=2,
            stop=1 + line % stops,
        )
        for line in range(lines)
    )
    rules = Rules(penalty=Penalty(per_box=0.3 * boxes[0].volume_m3))
    unweighed = hold.model_copy(update={"axles": None, "semi_trailer": None})
    load = loading.solve(loading.Problem(vehicle=unweighed, boxes=boxes, rules=rules), budget=LOADER)
    boxes = tuple(box.replace(stop=int(rng.integers(stops)) + 1) if rng.random() < 0.1 else box for box in boxes)
    return balance.Problem(vehicle=hold, boxes=boxes, rules=rules, placements=load.placements)
