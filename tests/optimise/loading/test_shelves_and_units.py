import random

import pytest

from twin.domain.catalogue import VEHICLES
from twin.domain.units import LOAD_UNITS
from twin.optimise import Budget, balance, loading
from twin.optimise.loading.steadying import steadiest
from twin.optimise.loading.units import built
from twin.optimise.stowage.securing import loose_pieces

CUBE = {"length_cm": 50, "width_cm": 50, "height_cm": 50, "weight_kg": 30, "max_top_kg": 0}
SHELVED = {
    "length_cm": 200,
    "width_cm": 50,
    "height_cm": 110,
    "shelves": [{"x": 0, "y": 0, "z": 50, "dx": 200, "dy": 50, "max_kg": 70}],
}


def spot(box, piece, x, z=0, y=0):
    return loading.Placement(box=box, piece=piece, x=x, y=y, z=z, dx=50, dy=50, dz=50)


@pytest.mark.parametrize("method", ["auto", "extreme-point"])
def test_a_shelf_takes_two_of_the_four_that_it_has_room_for(method):
    problem = loading.Problem(vehicle=SHELVED, boxes=[CUBE | {"id": "cube", "count": 8}])
    assert (
        sorted(placed.z for placed in loading.solve(problem, method, Budget(effort=20)).placements)
        == [0] * 4 + [52] * 2
    )


def test_the_checker_names_a_shelf_that_bears_too_much():
    placements = [spot("cube", n + 1, 50 * n, 52) for n in range(3)]
    with pytest.raises(Exception, match=r"shelves\[0\] bears 90 kg, over its max_kg of 70"):
        balance.solve(
            balance.Problem(vehicle=SHELVED, boxes=[CUBE | {"id": "cube", "count": 3}], placements=placements)
        )


@pytest.mark.parametrize("seed", range(4))
def test_moves_on_the_way_keep_to_the_shelves(seed):
    stream, hold = random.Random(seed), VEHICLES["shelf-van-3.5t"].hold
    boxes = [
        CUBE | {"id": f"p{n}", "stop": stream.randint(1, 9), "weight_kg": stream.randint(10, 40)} for n in range(30)
    ]
    load = loading.solve(
        loading.Problem(vehicle=hold, boxes=boxes, rules={"unloading": "sequential"}), "auto", Budget(effort=10)
    )
    plan = balance.solve(
        balance.Problem(vehicle=hold, boxes=boxes, placements=load.placements), budget=Budget(effort=20)
    )
    kg = {box["id"]: box["weight_kg"] for box in boxes}
    on_shelves = [
        sum(kg[p.box] for p in leg.placements if p.z == s.z + s.dz and s.y - 25 < p.y < s.y + s.dy - 25)
        for leg in plan.legs
        for s in hold.shelves
    ]
    assert sum(len(leg.handled) for leg in plan.legs) and 0 < max(on_shelves) <= 120


@pytest.mark.parametrize(
    ("vehicle", "eur", "uk"), [("van-3.5t", 4, 3), ("truck-7.5t", 15, 12), ("truck-18t", 18, 14), ("semi-40t", 33, 26)]
)
def test_vehicles_take_the_usual_pallet_counts(vehicle, eur, uk):
    for unit, usual in ((LOAD_UNITS["eur-pallet"], eur), (LOAD_UNITS["uk-pallet"], uk)):
        sizes = {"length_cm": unit.length_cm + unit.clearance_cm, "width_cm": unit.width_cm + unit.clearance_cm}
        pallet = sizes | {"id": "pallet", "height_cm": 170, "weight_kg": 120, "count": 40, "max_top_kg": 0}
        problem = loading.Problem(vehicle=VEHICLES[vehicle].hold, boxes=[pallet])
        assert len(loading.solve(problem, budget=Budget(effort=30)).placements) >= usual


@pytest.mark.parametrize(("kg", "counts"), [(10, [20, 20, 5]), (60, [16, 16, 13])])
def test_a_pallet_is_full_by_height_or_by_weight_and_the_last_is_flat(kg, counts):
    """Four to a layer, and five layers under 160.6 cm."""
    carton = loading.Box(id="carton", length_cm=60, width_cm=40, height_cm=32, weight_kg=kg, count=45)
    units = list(built(LOAD_UNITS["eur-pallet"], [carton], 0.75))
    assert [len(unit.placements) for unit in units] == counts
    assert max(placed.z for placed in units[-1].placements) == 32 * ((counts[-1] - 1) // 4)


def test_of_equally_good_stowages_the_steadier_is_taken():
    hold, rules = loading.Vehicle(length_cm=200, width_cm=50, height_cm=60), loading.Rules()
    boxes = [loading.Box(id="cube", count=2, **CUBE)]
    apart = (spot("cube", 1, 40), spot("cube", 2, 120))
    closed = steadiest(hold, boxes, rules, apart)
    assert [placed.x for placed in closed] == [0, 50]
    assert len(loose_pieces(hold, closed, [30, 30])) < len(loose_pieces(hold, apart, [30, 30]))


def test_a_load_that_stands_back_for_balance_stays_there():
    hold, box = VEHICLES["truck-18t"].hold, loading.Box(id="cube", **CUBE | {"weight_kg": 6000})
    stowage = (spot("cube", 1, 300, y=99),)
    assert steadiest(hold, [box], loading.Rules(), stowage) == stowage
