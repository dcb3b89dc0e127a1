"""Cases worked by hand from the thesis's steps."""

import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.consolidation.instances import thesis
from tests.optimise.consolidation.problems import cargo, loads, uld
from twin.domain.errors import InputError
from twin.optimise.budget import Budget, Meter
from twin.optimise.consolidation import Problem, Settings, Shipment, bestfit, greedy, lagheur, solve, two_knapsack
from twin.optimise.consolidation.instance import Instance
from twin.optimise.consolidation.lagrangian import relax
from twin.optimise.consolidation.subproblems import CargoSubproblem, FleetSubproblem
from twin.optimise.milp import Limit, require_solver

# Cost per kg at the pivot: A 2.0, B 2.5, C 3.0. When full: A 2.33, B 2.23, C 3.0.
ULDS = [uld("A", 100, 150, 100, 1, 3), uld("B", 100, 150, 150, 1, 1.7), uld("C", 100, 100, 200, 1, 1)]


def filled(module, shipments, used, ulds=ULDS, separate=()):
    """The ULD of each shipment as a letter, with - for none."""
    instance = Instance(Problem(ulds=ulds, shipments=shipments, separate=separate))
    fleet = np.array([unit.id in used for unit in ulds])
    return "".join("ABC-"[index] for index in greedy.fill(module.rule(instance), instance, fleet, Meter(Budget())))


def test_2knap_fills_every_pivot_before_it_exceeds_one():
    # 70 and 30 fill A's pivot, 60 and 40 fill B's, and only then does 20 go above A's.
    assert filled(two_knapsack, cargo(20, 30, 40, 60, 70), "AB") == "AABBA"


def test_bestfit_fills_the_uld_that_is_cheapest_when_full():
    instance, fleet = Instance(Problem(ulds=ULDS, shipments=cargo(20, 30, 40, 60, 70))), np.array([1, 1, 0], bool)

    def letters(to_maximum):
        found = greedy.fill(
            bestfit.rule(instance, to_maximum), instance, fleet, Meter(Budget()), np.array([100, 130, 0])
        )
        return "".join("ABC"[index] for index in found)

    assert letters(to_maximum=True) == "BAABB"  # B takes 70, 60 and 20
    assert letters(to_maximum=False) == "AAABB"  # with room for 130, only 70 and 60


def test_bestfit_goes_above_the_pivots_only_for_what_they_cannot_take():
    assert filled(bestfit, cargo(90, 80, 70, 40), "ABC") == "BACB"


@pytest.mark.parametrize(("module", "expected"), [(two_knapsack, "CA"), (bestfit, "CB")])
def test_what_is_left_opens_the_next_uld_by_density(module, expected):
    assert filled(module, cargo(90, 80), "C") == expected


@pytest.mark.parametrize("module", [two_knapsack, bestfit])
def test_volume_goods_and_roll_costs_are_tests_of_fit(module):
    pair = [uld("A", fixed=10, m3=2), uld("B", fixed=20, m3=2)]
    assert filled(module, cargo(30, 20, 10, volume_m3=1), "AB", pair) == "AAB"
    apart = [Shipment(id=code, weight_kg=10, goods=[code]) for code in "xy"]
    assert filled(module, apart, "AB", pair, [("x", "y")]) == "AB"
    assert filled(module, cargo(30, 20, roll_cost=25), "A", pair) == "-A"


def test_hp_keeps_to_its_fleet_and_grows_it_only_if_it_must():
    def hp(shipments, grow):
        instance = Instance(Problem(ulds=ULDS, shipments=shipments))
        return lagheur.fill(instance, np.array([1, 0, 1], bool), Meter(Budget()), 1, 100, 0, "highs", grow).uld_of

    assert hp(cargo(60, 50, 100), grow=False).tolist() == [0, 0, 2]
    assert hp(cargo(80, 80, 80), grow=False) is None
    assert sorted(hp(cargo(80, 80, 80), grow=True)) == [0, 1, 2]


@pytest.mark.parametrize("method", ["lagheur", "lagheur0", "2knap"])
def test_a_whole_run(method):
    # 200 kg fill the pivots of A and B for 250 + 200, and no other fleet is as cheap.
    plan = solve(Problem(ulds=ULDS, shipments=cargo(70, 60, 40, 30)), method)
    assert (plan.status, plan.objective, plan.method) == ("optimal", 450, method)
    assert sorted(loads(plan).values()) == ["ad", "bc"]


def test_subproblems_at_given_multipliers():
    instance = Instance(Problem(ulds=ULDS, shipments=cargo(120, 40)))
    multipliers = np.array([[0.5, 1.0, 0.0], [0, 0, 0]])
    # A adds 50, B 50, C 200; B's over-pivot adds -15, and A's 75. The cover row needs a second ULD.
    offer = FleetSubproblem(instance, "highs").solve(multipliers, Limit(), 0)
    assert (offer.used.tolist(), offer.value(multipliers)) == ([True, True, False], pytest.approx(85))
    choices, costs = CargoSubproblem(instance).solve(multipliers)
    assert (choices.tolist(), costs.tolist()) == ([0, 2], [180, 40])  # 120 kg do not fit C


def test_the_cutting_planes_reach_the_lagrangian_dual():
    """The dual equals the LP over the convex hull of [SP1], whose corners are listed here."""
    problem = thesis(4, 30, seed=3)
    instance, kg = Instance(problem), sum(shipment.weight_kg for shipment in problem.shipments)
    headroom, corners = instance.max_kg - instance.pivot_kg, []
    for state in np.ndindex(3, 3, 3, 3):  # unused, to the pivot, or full
        used, over = np.array(state) > 0, (np.array(state) == 2) * headroom
        short = max(0, kg - instance.pivot_kg @ used - over.sum())
        tops = [over + short * np.eye(4)[j] for j in range(4) if short == 0 or (state[j] == 1 and short <= headroom[j])]
        for top in tops:
            cost = instance.fixed_cost @ used + (instance.over_rate - instance.rate) @ top
            corners.append([cost, *(instance.pivot_kg * used + top)])
    cost, room = np.array(corners)[:, 0], np.array(corners)[:, 1:]
    sums = [[1] * len(cost) + [0] * 4, [0] * len(cost) + [1] * 4]
    dual = linprog([*cost, *instance.rate], np.hstack([-room.T, np.eye(4)]), np.zeros(4), sums, [1, kg]).fun
    assert relax("2knap", instance, Meter(Budget()), 0, Settings(), 1).bound == pytest.approx(dual, rel=1e-5)


def test_heuristic_gap_decides_which_fleets_are_tried():
    def fleets(gap):
        instance = Instance(thesis(8, 20))
        return len(list(relax("2knap", instance, Meter(Budget()), 0, Settings(heuristic_gap=gap), 1).fleets()))

    assert fleets(0) == 1 < fleets(100)


def test_a_load_within_the_solvers_tolerance_is_not_accepted():
    ulds = [uld("A", 1e6, rate=0), uld("B", 1e6, fixed=5, rate=0)]
    assert solve(Problem(ulds=ulds, shipments=cargo(5e5, 5e5 + 1e-5)), "milp").objective == 5


@pytest.mark.parametrize(
    ("method", "size", "budget", "words"),
    [
        ("milp", (200, 1000), Budget(), "at most 100,000"),
        ("milp", (100, 300), Budget(seconds=1), "at most 10,000 within 1 s. Allow 3 s"),
        ("lagheur", (100, 1000), Budget(seconds=1), "at most 10,000 within 1 s"),
    ],
)
def test_a_model_that_is_too_large_is_refused_with_the_size_that_works(method, size, budget, words):
    with pytest.raises(InputError, match=words):
        solve(thesis(*size), method, budget)


@pytest.mark.parametrize("method", ["milp", "lagheur"])
def test_another_solver_by_name(method):
    problem = Problem(ulds=ULDS, shipments=cargo(70, 60, 40, 30))
    with pytest.raises(InputError, match='Did you mean "gurobi"'):
        solve(problem, method, settings=Settings(solver="gurobbi"))
    try:
        require_solver("cbc")
    except InputError:
        pytest.skip("cbc is not installed")
    assert solve(problem, method, settings=Settings(solver="cbc")).objective == 450
