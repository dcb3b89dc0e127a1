"""Small problems for the loading tests, and the price of a plan worked out in plain Python."""

import random
from itertools import permutations

from twin.domain.axles import Axles
from twin.domain.cargo import SIDES
from twin.domain.vehicle import Region
from twin.optimise import Budget
from twin.optimise.loading import Box, Penalty, Placement, Problem, Reach, Rules, Vehicle, solve

LIGHT_VAN = Axles(
    kerb_kg=300,
    kerb_rear_kg=130,
    wheelbase_cm=150,
    front_axle_to_hold_cm=20,
    track_cm=100,
    max_front_kg=400,
    max_rear_kg=600,
    min_front_share=0.2,
    min_rear_share=0.25,
    max_load_transfer=0.1,
)


def box(name, length, width, height, kg=1, **fields):
    return Box(id=name, length_cm=length, width_cm=width, height_cm=height, weight_kg=kg, **fields)


def hold(length, width, height, **fields):
    return Vehicle(length_cm=length, width_cm=width, height_cm=height, **fields)


def at(one, x, y, z, piece=1):
    return Placement(box=one.id, piece=piece, x=x, y=y, z=z, dx=one.length_cm, dy=one.width_cm, dz=one.height_cm)


def load(vehicle, boxes, method="auto", effort=20, settings=None, **rules):
    return solve(
        Problem(vehicle=vehicle, boxes=boxes, rules=Rules(**rules)), method, Budget(effort=effort), 0, settings
    )


def reasons(plan):
    return {left.box: left.reason for left in plan.left}


def anything(seed, most_boxes=14, most_count=6):
    """A problem in which each feature is switched on at random."""
    rng = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def any_box(name):
        sides = (round(rng.uniform(15, 70), rng.choice((-1, 0, 2))) for _ in SIDES)
        fields = sometimes(fragile, max_top_kg=rng.choice((0, 20, 60))) | sometimes(0.08, floor_only=True)
        fields |= sometimes(0.03, must_go=True) | sometimes(0.6, order=rng.choice("abcd"))
        fields |= sometimes(priced, value=rng.uniform(0, 0.3))
        stop, vertical = rng.randint(1, stops), rng.sample(SIDES, rng.randint(1, 3))
        count = rng.randint(1, most_count)
        return box(str(name), *sides, rng.randint(0, 40), count=count, stop=stop, vertical=vertical, **fields)

    fragile, priced, stops = rng.choice((0, 0.5)), rng.choice((0, 1)), rng.randint(1, 5)
    shape = sometimes(0.25, contour=((20, 0), (100, 0), (100, 70), (60, 110), (0, 110), (0, 30)))
    shape |= sometimes(0.25, keep_clear=(Region(x=60, y=0, z=0, dx=50, dy=25, dz=30),))
    vehicle = hold(160, 100, 110, **shape, **sometimes(0.4, payload_kg=500), **sometimes(0.4, axles=LIGHT_VAN))
    rules = Rules(
        unloading=rng.choice(("soft", "soft", "hard", "sequential")),
        min_support=rng.choice((0, 0.5, 0.75, 1)),
        penalty=Penalty(per_box=rng.choice((0, 0.002, 0.05)), per_kg=rng.choice((0, 1e-4)), per_cm=0.01),
        reach=Reach(height_cm=rng.choice((100, 200)), length_cm=rng.choice((30, 60)), lane_only=rng.random() < 0.5),
        whole_orders=rng.random() < 0.3,
    )
    return Problem(vehicle=vehicle, boxes=[any_box(name) for name in range(rng.randint(1, most_boxes))], rules=rules)


def objective_by_hand(problem, placements):
    boxes, rules = {one.id: one for one in problem.boxes}, problem.rules
    total = sum(boxes[placed.box].piece_value for placed in placements)
    for i, j in permutations(placements, 2):
        late, price = boxes[j.box], rules.penalty
        if late.stop > boxes[i.box].stop:
            effort = price.per_kg * late.weight_kg + price.per_m3 * late.volume_m3 + price.per_box
            total -= sum((1 + price.per_cm * cm) * effort for cm in _violation_distances(rules.reach, i, j))
    return total


def _violation_distances(reach, i, j):
    spans = ((i.x, i.dx, j.x, j.dx), (i.y, i.dy, j.y, j.dy), (i.z, i.dz, j.z, j.dz))
    in_x, in_y, in_z = (min(a + da, b + db) - max(a, b) > 0.010001 for a, da, b, db in spans)
    if in_y and ((in_x and j.z > i.z) or (in_z and j.x > i.x)):
        yield j.z
    past = j.x + j.dx - i.x - i.dx
    if (
        past > 0.010001
        and past >= min(reach.height_cm - i.z, reach.length_cm) - 0.010001
        and (in_y or not reach.lane_only)
    ):
        yield past
