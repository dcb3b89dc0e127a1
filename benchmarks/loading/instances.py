"""Generated loading problems: Bischoff and Ratcliff's classes, their multi-drop variants, vans and large loads."""

import math

import numpy as np

from twin.domain.cargo import SIDES
from twin.domain.catalogue import VEHICLES
from twin.optimise.loading import Box, Penalty, Problem, Reach, Rules, Vehicle

CONTAINER = Vehicle(length_cm=587, width_cm=233, height_cm=220)
TYPES_BY_CLASS = (1, 3, 5, 8, 10, 12, 15, 20, 30, 40, 50, 60, 70, 80, 90, 100)
SIDE_RANGES_CM = ((30, 120), (25, 100), (20, 80))
PENALTY_SETS = {
    f"P-{level}": Penalty(per_kg=per_tonne / 1000, per_m3=2 * per_tonne, per_cm=0.0045)
    for level, per_tonne in {1: 0.0025, 2: 0.0075, 3: 0.0125, 4: 0.0175}.items()
}


def _uniform_stream(number):
    """The authors' Lehmer generator, with its first ten draws thrown away."""
    modulus = 2**31 - 1
    state = (2502405 + 100 * number) * pow(16807, 10, modulus)
    while True:
        state = state * 16807 % modulus
        yield state / modulus


def br_boxes(br_class, number):
    """Numbers 1 to 100 give the instances in OR-Library. A side may be upright if under twice the shortest."""
    draws = _uniform_stream(number)
    types = [
        sorted([low + int(next(draws) * (high + 1 - low)) for low, high in SIDE_RANGES_CM], reverse=True)
        for _ in range(TYPES_BY_CLASS[br_class])
    ]
    picks, cm3 = list(range(len(types))), sum(map(math.prod, types))
    for draw in draws:
        cm3 += math.prod(types[pick := int(draw * len(types))])
        if cm3 >= round(CONTAINER.volume_m3 * 1e6):
            break
        picks.append(pick)
    return [
        _box(row + 1, sides, 0, count=picks.count(row), vertical=_upright(sides)) for row, sides in enumerate(types)
    ]


def _upright(sides):
    return [side for side, cm in zip(SIDES, sides, strict=True) if cm < 2 * min(sides)]


def _box(name, sides, kg, **fields):
    length, width, height = map(float, sides)
    return Box(id=str(name), length_cm=length, width_cm=width, height_cm=height, weight_kg=kg, **fields)


def plain(br_class, number, min_support=0):
    return Problem(vehicle=CONTAINER, boxes=br_boxes(br_class, number), rules=Rules(min_support=min_support))


def _dealt_to_stops(br_class, number, shares):
    """Each type gets a density of 250 to 1,050 kg/m3, and each piece a stop."""
    rng, boxes = np.random.default_rng([number, br_class, len(shares)]), []
    for box in br_boxes(br_class, number):
        kg = round(box.volume_m3 * rng.uniform(250, 1050), 1)
        for stop, count in enumerate(rng.multinomial(box.count, shares).tolist(), start=1):
            boxes += [box.replace(id=f"{box.id}/{stop}", stop=stop, count=count, weight_kg=kg)] if count else []
    return boxes


def multidrop(br_class, number, unloading="soft", penalty="P-2", min_support=0):
    """The slides' setting, with 2 to 8 stops."""
    stops = 2 + (br_class + number) % 7
    rules = Rules(unloading=unloading, penalty=PENALTY_SETS[penalty], min_support=min_support)
    return Problem(vehicle=CONTAINER, boxes=_dealt_to_stops(br_class, number, [1 / stops] * stops), rules=rules)


def trip(number):
    """Silva, Ramos and Oliveira's section 7: BR2 on their truck, for four stops."""
    boxes = _dealt_to_stops(2, number, [0.4, 0.3, 0.2, 0.1])
    return Problem(vehicle=VEHICLES["truck-26t"].hold, boxes=boxes, rules=Rules(penalty=PENALTY_SETS["P-4"]))


def van(seed, fill=0.5, parcels=400, stops=70):
    """Upright parcels, all different. One left behind costs 50, and one in the way about 0.15."""
    rng, hold = np.random.default_rng(seed), VEHICLES["van-3.5t"].hold
    sides = rng.lognormal(np.log([36, 26, 17]), 0.35, (parcels, 3))
    sides = np.rint(sides * (fill * hold.volume_m3 * 1e6 / sides.prod(axis=1).sum()) ** (1 / 3))
    kg = (sides.prod(axis=1) * rng.uniform(60, 200, parcels) / 1e6).round(2).tolist()
    boxes = [_box(row, sides[row], kg[row], stop=int(rng.integers(stops)) + 1, value=50) for row in range(parcels)]
    rules = Rules(penalty=Penalty(per_box=0.13, per_kg=0.004), reach=Reach(lane_only=True))
    return Problem(vehicle=hold, boxes=boxes, rules=rules)


def large(pieces, types, stops):
    """Cartons that would fill a semi-trailer's hold to the brim."""
    rng, hold = np.random.default_rng(pieces), Vehicle(length_cm=1360, width_cm=248, height_cm=270)
    sides = rng.uniform(0.6, 1.4, (types, 3))
    sides = (sides * (hold.volume_m3 * 1e6 / pieces / sides.prod(axis=1).mean()) ** (1 / 3)).round(1)
    boxes = [
        _box(row, sides[row], 1, count=pieces // types, stop=1 + row % stops, vertical=SIDES) for row in range(types)
    ]
    return Problem(vehicle=hold, boxes=boxes, rules=Rules(penalty=PENALTY_SETS["P-2"], reach=Reach(lane_only=True)))


def slides_example(unloading):
    """Their eight pieces and prices. The slides give no container, so this one is ours."""
    rows = (((95, 50, 35), 220), ((90, 55, 45), 240), ((90, 60, 40), 260), ((105, 65, 40), 280))
    boxes = [
        _box(stop, sides, kg, count=2, stop=stop, value=kg / 1000, vertical=SIDES)
        for stop, (sides, kg) in enumerate(rows, start=1)
    ]
    penalty, reach = Penalty(per_kg=1e-4, per_m3=0.1), Reach(height_cm=1000, length_cm=1000)
    rules = Rules(unloading=unloading, min_support=0, penalty=penalty, reach=reach)
    return Problem(vehicle=Vehicle(length_cm=190, width_cm=100, height_cm=90), boxes=boxes, rules=rules)
