"""Seeded problems: the thesis's recipe, kinds that it does not cover, and days of real shipments."""

import csv
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np

from twin.optimise.consolidation.problem import Problem, Shipment, Uld

THESIS_SIZES = [
    *((ulds, shipments) for ulds in (8, 16) for shipments in (20, 40, 100, 150)),
    *((ulds, shipments) for ulds in (40, 80) for shipments in (100, 200, 300, 400)),
    *((100, shipments) for shipments in (150, 300, 600, 1000)),
]
THESIS_RATIOS = [(1.2, 0.1), (1.2, 0.3), (3, 0.1), (3, 0.3)]

# Invented but plausible tariffs, with the pivot as a minimum billed weight. Volumes are what a build-up can use.
ULD_TYPES = {
    "AKE": {"pivot_kg": 700, "max_kg": 1518, "fixed_cost": 1610, "over_pivot_rate": 2.0, "volume_m3": 3.6},
    "PMC-lower": {"pivot_kg": 1650, "max_kg": 4900, "fixed_cost": 3550, "over_pivot_rate": 1.9, "volume_m3": 9.5},
    "PMC-main": {"pivot_kg": 2600, "max_kg": 6673, "fixed_cost": 5330, "over_pivot_rate": 1.8, "volume_m3": 15.0},
    "PGE": {"pivot_kg": 5200, "max_kg": 10800, "fixed_cost": 10900, "over_pivot_rate": 1.8, "volume_m3": 28.0},
}


def thesis(ulds, shipments, surcharge=1.2, headroom=0.3, seed=0, weights=(100, 300), spare=1.02):
    """Table 4.1 of Alzaeem (2018), drawn again until the ULDs hold `spare` times the cargo."""
    rng = np.random.default_rng([2018, seed, ulds, shipments])
    while True:
        pivots = rng.integers(300, 7500, ulds, endpoint=True).tolist()
        kg = rng.integers(*weights, shipments, endpoint=True).tolist()
        if sum(pivots) * (1 + headroom) >= spare * sum(kg):
            break
    rates = [round(rng.uniform(7, 8) if pivot < 3000 else rng.uniform(6.5, 7.5), 2) for pivot in pivots]
    offer = [
        Uld(
            id=f"U{index}",
            pivot_kg=pivot,
            max_kg=int(pivot * (1 + headroom)),
            fixed_cost=4000 + (pivot - 1000) / 2,
            rate=rate,
            over_pivot_rate=round(rate * (1 + surcharge), 3),
        )
        for index, (pivot, rate) in enumerate(zip(pivots, rates, strict=True))
    ]
    return Problem(ulds=offer, shipments=[Shipment(id=f"S{i}", weight_kg=weight) for i, weight in enumerate(kg)])


def heavy(ulds, shipments, seed):
    """Two or three shipments fill a ULD."""
    return thesis(ulds, shipments // 2, headroom=0.1, seed=seed, weights=(900, 3600), spare=1.35)


def bulky(ulds, shipments, seed):
    """Volume binds before weight."""
    problem, rng = _mixed(ulds, shipments, seed, spare=2.2)
    return problem.replace(
        ulds=[u.replace(volume_m3=round(u.max_kg / rng.uniform(200, 320), 1)) for u in problem.ulds],
        shipments=[s.replace(volume_m3=round(s.weight_kg / rng.uniform(80, 300), 2)) for s in problem.shipments],
    )


def discount(ulds, shipments, seed):
    """The over-pivot rate is the lower one."""
    problem, rng = _mixed(ulds, shipments, seed)
    return problem.replace(
        ulds=[u.replace(over_pivot_rate=round(u.rate * rng.uniform(0.4, 0.9), 2)) for u in problem.ulds]
    )


def prepaid(ulds, shipments, seed):
    """A third of the ULDs are paid for up to their pivot."""
    problem, _ = _mixed(ulds, shipments, seed)
    return problem.replace(ulds=[u if j % 3 else u.replace(fixed_cost=0, rate=0) for j, u in enumerate(problem.ulds)])


def rolling(ulds, shipments, seed):
    """Most shipments may roll, at about what it costs to fly them."""
    problem, rng = _mixed(ulds, shipments, seed)
    prices = [round(s.weight_kg * rng.uniform(6, 14)) if rng.random() < 0.8 else None for s in problem.shipments]
    return problem.replace(shipments=[s.replace(roll_cost=p) for s, p in zip(problem.shipments, prices, strict=True)])


def identical(ulds, shipments, seed):
    """Many ULDs of three types, and cargo of very mixed size and density."""
    rng = np.random.default_rng([7, seed, ulds, shipments])
    offer = fleet({"AKE": ulds // 2, "PMC-lower": ulds // 2, "PMC-main": ulds // 2})
    return Problem(ulds=offer, shipments=_general_cargo(shipments, rng, median_kg=400))


def separated(ulds, shipments, seed):
    """Most shipments carry one of 16 goods codes, and 70% of the pairs of codes may not meet."""
    problem, rng = _mixed(ulds, shipments, seed)
    codes = [f"G{number}" for number in range(16)]
    return problem.replace(
        shipments=[s.replace(goods=[codes[rng.integers(16)]]) if rng.random() < 0.9 else s for s in problem.shipments],
        separate=[pair for pair in combinations(codes, 2) if rng.random() < 0.7],
    )


def booking(ulds, shipments, seed):
    """What a simulation asks: a few types of ULD, some prepaid, and every shipment may roll."""
    rng = np.random.default_rng([8, seed, ulds, shipments])
    offer = fleet({"AKE": ulds // 2, "PMC-lower": ulds // 4, "PMC-main": ulds - ulds // 2 - ulds // 4})
    cargo = _general_cargo(shipments, rng, median_kg=200)
    return Problem(
        ulds=[u if j % 3 else u.replace(fixed_cost=0) for j, u in enumerate(offer)],
        shipments=[s.replace(roll_cost=round(50 + s.weight_kg * rng.uniform(1.5, 6))) for s in cargo],
    )


HARD_KINDS = {kind.__name__: kind for kind in (heavy, bulky, discount, prepaid, rolling, identical, separated, booking)}


def fleet(counts):
    return [
        Uld(id=f"{name}-{number + 1}", rate=0, **ULD_TYPES[name])
        for name, count in counts.items()
        for number in range(count)
    ]


def real_days(table: Path):
    """A problem for each day of a table of pieces whose shipments are named DAY-...; see docs/benchmarks."""
    pieces = defaultdict(list)
    for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
        m3 = float(row["length_cm"]) * float(row["width_cm"]) * float(row["height_cm"]) / 1e6
        pieces[row["shipment"]] += [(float(row["weight_kg"]), m3)] * int(row["count"])
    days = defaultdict(list)
    for name, its_pieces in pieces.items():
        days[name.split("-")[0]] += _split(name, its_pieces)
    offer = fleet({"AKE": 8, "PMC-lower": 8, "PMC-main": 18, "PGE": 3})
    return {day: Problem(ulds=offer, shipments=cargo) for day, cargo in sorted(days.items())}


def _split(name, pieces):
    """Parts that each fit a main-deck pallet, unless one piece is already larger."""
    pallet, parts = ULD_TYPES["PMC-main"], []
    for kg, m3 in pieces:
        if parts and parts[-1][0] + kg <= pallet["max_kg"] and parts[-1][1] + m3 <= pallet["volume_m3"]:
            parts[-1] = (parts[-1][0] + kg, parts[-1][1] + m3)
        else:
            parts.append((kg, m3))
    return [Shipment(id=f"{name}/{n + 1}", weight_kg=kg, volume_m3=round(m3, 4)) for n, (kg, m3) in enumerate(parts)]


def _mixed(ulds, shipments, seed, spare=1.3):
    problem = thesis(ulds, shipments, seed=seed, weights=(100, 1400), spare=spare)
    return problem, np.random.default_rng([9, seed, ulds, shipments])


def _general_cargo(count, rng, median_kg):
    kg = np.clip(rng.lognormal(np.log(median_kg), 0.9, count), 5, 4000).round(1)
    m3 = np.clip(kg / rng.lognormal(np.log(190), 0.45, count), 0.01, 12).round(3)
    return [Shipment(id=f"S{i}", weight_kg=kg[i], volume_m3=m3[i]) for i in range(count)]
