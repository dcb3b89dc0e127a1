import json
import random
import subprocess
import sys
from itertools import permutations

import pytest

from tests.optimise.balance.trips import VOLVO, assert_drivable, by_key, lifted_between, nose_heavy, random_trip, trip
from twin.domain.diagram import Mass
from twin.domain.vehicle import Vehicle
from twin.optimise import Budget
from twin.optimise.balance import Problem, Settings, check, solve

QUICK = Budget(effort=15)
NO_AXLES = Vehicle(length_cm=587, width_cm=233, height_cm=220)


def handled(plan):
    return [sorted(piece.box for piece in leg.handled) for leg in plan.legs]


def test_a_legal_and_unblocked_trip_is_left_as_it_is():
    problem = trip(("late", 500, 7, (100, 66, 0)), ("early", 500, 3, (300, 66, 0)))
    plan = solve(problem)
    assert (plan.status, plan.objective, [leg.after_stop for leg in plan.legs]) == ("optimal", 0, [0, 3])
    assert plan.legs[1].placements[0] is problem.placements[0]


def test_an_empty_truck_has_no_legs():
    assert solve(trip()).legs == ()


def test_one_move_restores_the_balance():
    plan = solve(nose_heavy(), budget=QUICK)
    assert (plan.status, plan.objective, plan.left_at_depot) == ("optimal", 1, ())
    assert_drivable(nose_heavy(), plan)


def test_a_blocker_is_put_where_it_blocks_no_later_stop():
    lane = [("s1", 10, 1, (0, 0, 0)), ("s2", 10, 2, (120, 100, 0)), ("s3", 10, 3, (120, 0, 0))]
    problem = trip(*lane, ("s4", 10, 4, (0, 0, 110)), vehicle=NO_AXLES)
    assert handled(solve(problem, budget=QUICK)) == [[], ["s3", "s4"], [], []]


def test_one_move_serves_several_legs():
    # Each of the three light deliveries leaves the 8 t at the front further outside the diagram.
    heavy = [(f"H{n}", 2000, 9, (x, y, 0)) for n, (x, y) in enumerate([(0, 0), (0, 133), (120, 0), (120, 133)])]
    slim = {"length_cm": 40, "width_cm": 33}
    light = [(f"L{n}", 800, n, (547 - 40 * n, 100, 0), slim) for n in (1, 2, 3)]
    problem = trip(*heavy, *light)
    plan = solve(problem, budget=QUICK)
    assert plan.objective == 1
    assert_drivable(problem, plan)


def test_a_piece_is_turned_where_nothing_else_fits():
    # The post carries too little of the plank when it lies, and stands in the way of its lying on the floor.
    hold = Vehicle(length_cm=100, width_cm=20, height_cm=120)
    plank = {"length_cm": 100, "height_cm": 20, "vertical": ("length", "height")}
    crates = [("post", 5, 2, (0, 0, 0)), ("gone", 5, 1, (50, 0, 0)), ("plank", 5, 2, (0, 0, 50), plank)]
    plan = solve(trip(*crates, vehicle=hold, size=(50, 20, 50)), budget=QUICK)
    assert handled(plan) == [[], ["plank"]]
    assert by_key(plan.legs[1].placements)["plank", 1].dz == 100


def test_an_overweight_load_sheds_the_fewest_pieces_that_may_stay():
    crates = [("urgent", 900, 1, (0, 0, 0), {"must_go": True}), ("big", 600, 1, (0, 100, 0))]
    crates += [("small", 300, 1, (200, 0, 0)), ("tiny", 100, 1, (400, 0, 0))]
    plan = solve(trip(*crates, vehicle=NO_AXLES.replace(payload_kg=1350)), budget=QUICK)
    assert (plan.status, [piece.box for piece in plan.left_at_depot]) == ("optimal", ["big"])


def test_an_order_is_left_whole():
    crates = [
        (f"{order}{n}", 500, 1, (200 * n, y, 0), {"order": order})
        for order, y in (("a", 0), ("b", 100))
        for n in (0, 1)
    ]
    problem = trip(*crates, vehicle=NO_AXLES.replace(payload_kg=1600), rules={"whole_orders": True})
    assert {piece.box for piece in solve(problem, budget=QUICK).left_at_depot} in ({"a0", "a1"}, {"b0", "b1"})


def test_a_plan_that_carries_nothing_says_why():
    plan = solve(trip(("block", 20000, 1, (230, 66, 0))), budget=QUICK)
    assert plan.legs == ()
    assert plan.reason.startswith("Every piece is left") and "payload by 840 kg" in plan.reason


def test_a_refused_delivery_is_moved_out_of_the_way_at_the_kerb():
    problem = trip(
        ("next", 10, 1, (0, 0, 0)), ("refused", 10, 2, (120, 0, 0)), ("taken", 10, 0, (240, 0, 0)), on_route=True
    )
    plan = solve(problem, budget=QUICK)
    assert (plan.status, plan.objective, len(plan.legs[0].placements)) == ("optimal", 1, 2)


def test_at_the_kerb_the_least_illegal_stowage_is_driven():
    # A beam that is nearly as long as the hold cannot get its centre back to the 266.8 cm that 15 t need.
    hold = VOLVO.replace(length_cm=500)
    plan = solve(trip(("beam", 15000, 1, (0, 66, 0), {"length_cm": 480}), vehicle=hold, on_route=True), budget=QUICK)
    assert (plan.status, plan.objective, plan.left_at_depot) == ("unknown", None, ())
    assert [(leg.legal, leg.placements[0].x) for leg in plan.legs] == [(False, 20)]


def test_cargo_that_must_go_and_is_too_heavy_is_infeasible():
    plan = solve(trip(("block", 20000, 1, (230, 66, 0), {"must_go": True})), budget=QUICK)
    assert (plan.status, [leg.legal for leg in plan.legs]) == ("infeasible", [False])
    assert "payload" in plan.reason


@pytest.mark.parametrize("seed", range(30))
def test_every_leg_is_legal(seed):
    problem = random_trip(seed)
    plan = solve(problem, budget=QUICK, seed=seed)
    assert plan.found
    assert_drivable(problem, plan)
    assert check(problem, type(plan).from_dict(plan.to_dict())) == []


@pytest.mark.parametrize("seed", range(100, 110))
def test_every_leg_from_a_kerb_is_legal_with_nothing_left(seed):
    problem = random_trip(seed, on_route=True)
    plan = solve(problem, budget=QUICK, seed=seed)
    assert plan.left_at_depot == ()
    assert_drivable(problem, plan)


def test_an_effort_gives_one_plan():
    first, second = (solve(random_trip(3), budget=Budget(effort=40), seed=5) for _ in range(2))
    assert first.legs == second.legs


CELLS = [(x, z) for x in (0, 147, 294) for z in (0, 110)]
CORRIDOR = VOLVO.replace(length_cm=441, width_cm=100)


def stowages_on_the_grid(problem, pieces):
    weight_kg = {box.id: box.weight_kg for box in problem.boxes}
    for cells in permutations(CELLS, len(pieces)):
        if all((x, 0) in cells for x, _ in cells):
            stowage = [p.model_copy(update={"x": x, "z": z}) for p, (x, z) in zip(pieces, cells, strict=True)]
            if CORRIDOR.diagram().is_legal(Mass.of(stowage, weight_kg)):
                yield by_key(stowage)


def fewest_lifts_on_the_grid(problem):
    """Over every sequence of stowages that leaves nothing; None if there is none."""
    stop_of = {box.id: box.stop for box in problem.boxes}
    reached = [(0, by_key(problem.placements))]
    for stop in sorted({0, *stop_of.values()})[:-1]:
        aboard = [placed for placed in problem.placements if stop_of[placed.box] > stop]
        reached = [
            (min(lifts + len(lifted_between(before, after)) for lifts, before in reached), after)
            for after in (stowages_on_the_grid(problem, aboard) if reached else ())
        ]
    return min((lifts for lifts, _ in reached), default=None)


def test_auto_is_as_good_as_brute_force_on_tiny_loads():
    # auto is not bound to the grid, so it may do better.
    rng, results = random.Random(1), []
    while len(results) < 15:
        cells = rng.sample(CELLS, 4)
        if all((x, 0) in cells for x, _ in cells):
            crates = [
                (f"c{n}", rng.randrange(500, 6000), rng.randint(1, 3), (x, 0, z)) for n, (x, z) in enumerate(cells)
            ]
            problem = trip(*crates, vehicle=CORRIDOR, size=(147, 100, 110), rules={"min_support": 1})
            if best := fewest_lifts_on_the_grid(problem):
                results.append((solve(problem, budget=Budget(effort=30)).objective, best))
    assert all(ours <= best for ours, best in results), results
    assert sum(ours == best for ours, best in results) > 7


def crammed_and_nose_heavy():
    """96 cubes fill the hold, and those in its front half are the heavier."""
    cells = [(x, y, z) for x in range(8) for y in range(4) for z in range(3)]
    crates = [(f"{x}{y}{z}", 230 if x < 4 else 130, 1, (73 * x, 58 * y, 73 * z)) for x, y, z in cells]
    return trip(*crates, size=(73, 58, 73))


def test_the_price_of_a_piece_left_trades_pieces_left_against_lifts():
    problem = crammed_and_nose_heavy()
    thrifty, thorough = (
        solve(problem, budget=Budget(effort=150), settings=Settings(lifts_per_piece_left=price))
        for price in (1.5, 1000)
    )
    assert_drivable(problem, thrifty)
    assert_drivable(problem, thorough)
    assert len(thorough.left_at_depot) == 0 < len(thrifty.left_at_depot)
    assert len(thrifty.legs[0].handled) < len(thorough.legs[0].handled)


def test_the_referee_accepts_a_plan_for_a_full_truck(shared, tmp_path):
    stowage = (shared / "score/stowages.jsonl").read_text().splitlines()[11]
    (tmp_path / "problem.json").write_text(stowage)
    plan = solve(Problem.from_dict(json.loads(stowage)), budget=Budget(effort=50))
    (tmp_path / "plan.json").write_text(json.dumps(plan.to_dict()))
    command = [sys.executable, shared / "score/referee.py", "balance", "problem.json", "plan.json"]
    verdict = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert json.loads(verdict.stdout)["objective"] == plan.objective
