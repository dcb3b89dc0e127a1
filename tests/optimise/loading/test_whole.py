import random

import pytest

from twin.domain.catalogue import VEHICLES
from twin.domain.vehicle import Region
from twin.optimise import Budget, balance
from twin.optimise.loading import Box, Plan, Problem, Rules, Vehicle, solve
from twin.optimise.loading.start import plan_from_start
from twin.optimise.loading.whole.packer import Fit, Packer

HARD = Rules(unloading="hard", reach={"height_cm": 5000, "length_cm": 5000})


def box(name, length, width, height, kg=1, **more):
    return Box(id=name, length_cm=length, width_cm=width, height_cm=height, weight_kg=kg, **more)


def hold(length, width, height, **more):
    return Vehicle(length_cm=length, width_cm=width, height_cm=height, **more)


def assert_valid(vehicle, rules, stops, placements):
    boxes = [each.model_copy(update={"stop": turn}) for turn, boxes in enumerate(stops, 1) for each in boxes]
    plan = plan_from_start(Problem(vehicle=vehicle, rules=rules, boxes=boxes, start=placements))
    assert isinstance(plan, Plan), plan
    assert plan.placements == placements


def random_stops(rng, vehicle):
    sides = (min(vehicle.length_cm, 2 * vehicle.width_cm), vehicle.width_cm, vehicle.height_cm)
    stops, room, scale = [], rng.uniform(0.2, 0.6) * vehicle.volume_m3, rng.choice([0.35, 0.6])
    while room > 0 and len(stops) < 15:
        stops.append([])
        for number in range(rng.randint(1, 3)):
            each = box(
                f"{len(stops)}-{number}",
                *(side * round(rng.uniform(0.15, scale), 1) + rng.choice([0, 0, 0.004]) for side in sides),
                kg=rng.choice([0, 5, 30]),
                count=rng.choice([1, 1, 3]),
                fragile=rng.random() < 0.2,
                floor_only=rng.random() < 0.05,
                max_top_kg=rng.choice([None, None, 0, 35]),
                vertical=rng.choice([("height",), ("length", "width", "height")]),
            )
            stops[-1].append(each)
            room -= each.count * each.volume_m3
    return stops


ARCH = Region(x=100, y=0, z=0, dx=80, dy=30, dz=40)
HOLDS = [
    hold(600, 250, 300),
    hold(300, 200, 200, keep_clear=[ARCH], contour=[(30, 5), (200, 5), (200, 150), (150, 200), (0, 200), (0, 60)]),
    *(each.hold for each in VEHICLES.values() if not each.hold.shelves),
]


@pytest.mark.parametrize("number", range(len(HOLDS)))
def test_every_load_found_passes_the_checker(number):
    rng, found = random.Random(number), 0
    for _ in range(25):
        vehicle = HOLDS[number].replace(doors=rng.choice([("rear",), ("left",), ("right",), ("left", "rear")]))
        reach = rng.choice([HARD.reach, {}, {"lane_only": True}])
        rules = Rules(unloading="hard", min_support=rng.choice([0, 0.75, 1]), reach=reach)
        stops = random_stops(rng, vehicle)
        packer = Packer(vehicle, rules, stops)
        if (fit := packer.fit(range(len(stops)), effort=3)).found:
            assert_valid(vehicle, rules, stops, packer.placements(fit))
            found += 1
    assert found >= 5


def test_every_jostled_load_passes_the_checker():
    rng, found = random.Random(1), 0
    for _ in range(60):
        vehicle = hold(600, 250, 300, doors=rng.choice([("rear",), ("left",), ("right",)]))
        reach = rng.choice([HARD.reach, {}, {"lane_only": True}])
        rules = Rules(unloading="hard", min_support=rng.choice([0, 0.75, 1]), reach=reach)
        stops = [[each.replace(max_top_kg=None) for each in boxes] for boxes in random_stops(rng, vehicle)[:5]]
        packer = Packer(vehicle, rules, stops)
        if (crowd := packer.crowd(1)) and crowd.jostle(5):
            assert_valid(vehicle, rules, stops, packer.placements(Fit(True, False, 1, 0, crowd.rows())))
            found += 1
    assert found >= 30


def test_jostling_fills_a_floor_exactly_and_keeps_the_order_of_the_stops():
    """The slab is as large as the floor, so it must rest on both piers, and leave before them."""
    piers = [box(name, 40, 100, 50, floor_only=True, stop=3) for name in "ab"]
    boxes = [*piers, box("glass", 20, 100, 40, fragile=True, floor_only=True, stop=3), box("slab", 100, 100, 50)]
    rules = HARD.model_copy(update={"min_support": 0.8})
    packer = Packer(hold(100, 100, 100), rules, stops := [boxes[3:], boxes[:3]])
    crowd = packer.crowd(0)
    assert crowd.jostle(20)
    assert_valid(hold(100, 100, 100), rules, stops, packer.placements(Fit(True, False, 1, 0, crowd.rows())))
    assert not Packer(hold(100, 100, 100), rules, stops[::-1]).crowd(0).jostle(20)


def test_the_order_of_the_stops_decides():
    packer = Packer(
        hold(100, 100, 200), HARD, [[box("glass", 100, 100, 100, fragile=True)], [box("iron", 100, 100, 100)]]
    )
    assert packer.fit([0, 1]).found
    assert not packer.fit([1, 0]).found
    assert not packer.fit([1, 0]).hopeless
    assert packer.fit([1, 0], ordered=False).found


@pytest.mark.parametrize(
    "boxes",
    [
        [box("heavy", 1, 1, 1, kg=101)],
        [box("long", 101, 1, 1)],
        [box("many", 50, 50, 50, count=9)],
        [box("over half each way", 51, 51, 51, count=2)],
        [box("floor", 50, 50, 1, count=5, floor_only=True)],
    ],
)
def test_bounds_say_no_at_once(boxes):
    assert Packer(hold(100, 100, 100, payload_kg=100), HARD, [boxes]).fit([0]).hopeless


def test_a_hold_can_be_filled_to_the_brim():
    assert Packer(hold(100, 100, 100), HARD, [[box("third", 100 / 3, 50, 50, count=12)]]).fit([0]).found


def test_a_question_has_one_answer_and_keeps_to_its_effort():
    stops = [[box(str(n), 130 + 17 * n, 150 - 7 * n, 70 + 9 * n)] for n in range(13)]
    packer = Packer(hold(600, 250, 300), HARD, stops)
    one, other = (packer.fit(range(13), effort=3) for _ in range(2))
    assert one.rows.tolist() == other.rows.tolist()
    assert one.effort == other.effort < 4


def test_a_load_problem_with_its_placements_is_a_balance_problem():
    problem = Problem(vehicle=hold(100, 100, 100), boxes=[box("crate", 50, 50, 50)])
    placements = solve(problem, budget=Budget(effort=5)).placements
    assert balance.Problem(**dict(problem), placements=placements).placements == placements
