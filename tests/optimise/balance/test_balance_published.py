import numpy as np
import pytest

from tests.optimise.balance.trips import VOLVO, assert_drivable, by_key, nose_heavy, random_trip, trip
from twin.domain.errors import InputError
from twin.domain.vehicle import Vehicle
from twin.optimise import Budget, loading
from twin.optimise.balance import Settings, compare_stop_orders, solve
from twin.optimise.balance.arrangement import Arrangement
from twin.optimise.balance.manifest import Manifest
from twin.optimise.balance.milp import RecoveryModel

WHOLE_MODEL = Settings(movable_pieces=1000)


def left(plan):
    return sorted(piece.box for piece in plan.left_at_depot)


def model_optimum(problem):
    everyone = np.ones(len(problem.placements), bool)
    manifest = Manifest(problem)
    model = RecoveryModel(Arrangement(manifest, manifest.bounds, everyone), ~everyone, everyone, "highs")
    return round(model.model.solve().objective)


def test_the_model_moves_what_is_above_and_in_front_of_a_moved_box():
    heavy, top, front = ("heavy", 6000, 1, (0, 66, 0)), ("top", 1, 1, (0, 66, 110)), ("front", 1, 1, (120, 66, 0))
    assert [model_optimum(trip(*crates)) for crates in ([heavy], [heavy, top], [heavy, top, front])] == [1, 2, 3]


def test_the_model_prices_a_removed_box_at_n_plus_one_and_a_move():
    assert model_optimum(trip(("a", 10000, 1, (200, 66, 0)), ("b", 10000, 1, (330, 66, 0)))) == 3 + 1


@pytest.mark.parametrize("settings", [None, WHOLE_MODEL])
def test_mdlbra_finds_the_one_move(settings):
    plan = solve(nose_heavy(), "mdlbra", settings=settings)
    assert (plan.method, plan.status, plan.objective) == ("mdlbra", "optimal", 1)
    assert_drivable(nose_heavy(), plan)


def test_mdlbra_goes_back_to_the_depot_for_a_box_that_cannot_stay():
    # The ballast makes the first leg legal. Without it, 15 t of beam cannot get far enough back.
    beam = ("beam", 15000, 2, (0, 66, 0), {"length_cm": 480})
    ballast = ("ballast", 3500, 1, (480, 66, 0), {"length_cm": 20})
    problem = trip(beam, ballast, vehicle=VOLVO.replace(length_cm=500))
    plan = solve(problem, "mdlbra")
    assert left(plan) == ["beam"]
    assert_drivable(problem, plan)


def test_mdlbra_lowers_a_box_whose_carrier_is_delivered():
    problem = trip(("under", 100, 1, (200, 66, 0)), ("over", 100, 2, (200, 66, 110)))
    assert solve(problem, "mdlbra").legs[1].placements[0].z == 0
    assert left(solve(problem, "recovery")) == ["over"]


def test_mdlbra_crushes_nothing():
    # The only places for the top crate are on the two that stay, and one of those bears nothing.
    hold = Vehicle(length_cm=240, width_cm=130, height_cm=220)
    for fragile_x, sturdy_x in ((0, 120), (120, 0)):
        crates = [("glass", 9, 2, (fragile_x, 0, 0), {"max_top_kg": 0}), ("steel", 9, 2, (sturdy_x, 0, 0))]
        slab = ("slab", 9, 1, (sturdy_x, 0, 110), {"height_cm": 10})
        problem = trip(*crates, slab, ("top", 9, 2, (sturdy_x, 0, 120), {"height_cm": 100}), vehicle=hold)
        plan = solve(problem, "mdlbra")
        assert left(plan) == []
        assert_drivable(problem, plan)


def test_without_time_mdlbra_is_the_recovery_heuristic():
    assert solve(nose_heavy(), "mdlbra", Budget(effort=1)).legs == solve(nose_heavy(), "recovery").legs


def test_recovery_takes_the_greatest_distance_times_density_from_a_tail_heavy_load():
    # f is 510 * 2000 for "far" and 390 * 3000 for "dense". "base" has more, but something rests on it.
    crates = [("far", 2000, 1, (450, 16, 0)), ("dense", 3000, 1, (330, 66, 0)), ("base", 2500, 1, (450, 116, 0))]
    plan = solve(trip(*crates, ("lid", 10, 1, (450, 116, 110)), ("anchor", 3000, 1, (0, 66, 0))), "recovery")
    assert left(plan) == ["dense"]


def test_recovery_takes_the_least_from_a_nose_heavy_load():
    crates = [("light", 500, 1, (0, 16, 0)), ("heavy", 600, 1, (0, 116, 0))]
    problem = trip(*crates, ("rest", 4500, 1, (120, 66, 0), {"length_cm": 10}))
    assert left(solve(problem, "recovery")) == ["light"]


def test_recovery_is_refused_at_the_kerb():
    with pytest.raises(InputError, match=r"recovery.*on_route"):
        solve(nose_heavy(on_route=True), "recovery")


def test_mdlbra_leaves_nothing_at_the_kerb():
    assert solve(nose_heavy(on_route=True), "mdlbra").objective == 1
    plan = solve(nose_heavy(on_route=True), "mdlbra", Budget(effort=1))
    assert (plan.status, [leg.legal for leg in plan.legs]) == ("unknown", [True, False])
    assert by_key(plan.legs[1].placements).keys() == {(f"B{n}", 1) for n in range(4)}


@pytest.mark.parametrize(("method", "seeds", "pieces"), [("recovery", range(12), 24), ("mdlbra", range(8), 8)])
def test_every_leg_of_a_plan_that_is_found_is_legal(method, seeds, pieces):
    problems = [random_trip(seed, pieces) for seed in seeds]
    found = [(problem, plan) for problem in problems if (plan := solve(problem, method, Budget(effort=300))).found]
    assert len(found) > len(problems) / 2
    for problem, plan in found:
        assert_drivable(problem, plan)


def test_stop_orders_show_volume_against_lifts():
    # The slab covers the floor and must stand on it, so the crates block it unless they go first.
    slab = {"id": "slab", "length_cm": 100, "width_cm": 100, "height_cm": 50, "floor_only": True, "stop": 3}
    crates = {"id": "crate", "length_cm": 100, "width_cm": 50, "height_cm": 50, "count": 2, "stop": 8}
    hold = {"length_cm": 100, "width_cm": 100, "height_cm": 100}
    boxes = [slab | {"weight_kg": 1}, crates | {"weight_kg": 1}]
    problem = loading.Problem.from_dict({"vehicle": hold, "boxes": boxes, "rules": {"unloading": "sequential"}})
    orders = compare_stop_orders(problem, budget=Budget(effort=40))
    figures = [(one.stops, one.fill_percent, one.not_carried, one.handled, one.efficient) for one in orders]
    assert figures == [((8, 3), 100, 0, 0, True), ((3, 8), 100, 0, 2, False)]
    assert [one.stops for one in compare_stop_orders(problem, budget=Budget(effort=20), most_orders=1)] == [(3, 8)]
