"""Short ways to write a problem, and a brute force that shares no code with the product."""

import math
import random
from itertools import product

from twin.optimise.consolidation import Problem, Shipment, Uld


def uld(name, pivot=100, most=None, fixed=0, rate=1, over=2, m3=None):
    return Uld(
        id=name, pivot_kg=pivot, max_kg=most or pivot, fixed_cost=fixed, rate=rate, over_pivot_rate=over, volume_m3=m3
    )


def cargo(*weights, **terms):
    """Shipments named a, b, c and so on."""
    return [Shipment(id=chr(ord("a") + index), weight_kg=kg, **terms) for index, kg in enumerate(weights)]


def loads(plan):
    return {load.id: "".join(load.shipments) for load in plan.ulds}


def tiny(seed):
    """Each feature of the format appears in some of the seeds."""
    rng = random.Random(seed)
    volume, rolling, goods, shapes = (rng.random() < 0.45 for _ in range(4))
    ulds = []
    for name in "ABC"[: rng.choice([1, 2, 3, 3, 3])]:
        pivot = rng.choice([0, 40, 60.5, 90, 120])
        terms = (rng.choice([0, 30, 200]), rng.choice([0, 1, 2.5]), rng.choice([0, 0.5, 3, 6]))
        fresh = uld(name, pivot, pivot + rng.choice([0, 20, 70]) or 80, *terms, rng.choice([4, 7]) if volume else None)
        ulds.append(ulds[-1].replace(id=name) if ulds and rng.random() < 0.3 else fresh)
    shipments = [
        Shipment(
            id=name,
            weight_kg=rng.choice([0, 10, 20, 20.5, 30, round(rng.uniform(1, 70), 3)]),
            volume_m3=rng.choice([0, 1, 1.5, 3]) if volume else None,
            roll_cost=rng.choice([None, 0, 25, 90, 400]) if rolling else None,
            goods=rng.sample("xyz", rng.choice([0, 1, 1])) if goods else (),
            only_ulds=[rng.choice(ulds).id] if shapes and rng.random() < 0.3 else None,
        )
        for name in "abcdef"[: rng.randint(2, 6)]
    ]
    return Problem(ulds=ulds, shipments=shipments, separate=[("x", "y"), ("z", "y")] if goods else ())


def brute_force(problem):
    """The least cost, or infinity."""
    places = [[*problem.ulds, *([None] if s.roll_cost is not None else [])] for s in problem.shipments]
    return min(_cost(problem, list(zip(problem.shipments, chosen, strict=True))) for chosen in product(*places))


def _cost(problem, placed):
    cost = sum(shipment.roll_cost for shipment, place in placed if place is None)
    for unit in problem.ulds:
        if not (aboard := [shipment for shipment, place in placed if place is unit]):
            continue
        kg, codes = sum(s.weight_kg for s in aboard), {code for s in aboard for code in s.goods}
        if (
            kg > unit.max_kg + 1e-9
            or (unit.volume_m3 is not None and sum(s.volume_m3 or 0 for s in aboard) > unit.volume_m3)
            or any(codes.issuperset(pair) for pair in problem.separate)
            or any(s.only_ulds is not None and unit.id not in s.only_ulds for s in aboard)
        ):
            return math.inf
        cost += unit.fixed_cost + unit.rate * min(kg, unit.pivot_kg) + unit.over_pivot_rate * max(0, kg - unit.pivot_kg)
    return cost
