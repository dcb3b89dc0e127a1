import random

import pytest

from benchmarks.consolidation import instances
from tests.optimise.consolidation.problems import cargo, loads, uld
from twin.optimise import Budget
from twin.optimise.consolidation import Problem, Shipment, solve
from twin.optimise.consolidation.auto import method as auto


def test_the_same_effort_and_seed_give_the_same_plan():
    problem = instances.booking(12, 80, seed=1)
    first, again, other = (solve(problem, budget=Budget(effort=20), seed=seed) for seed in (1, 1, 2))
    assert first.replace(seconds=0) == again.replace(seconds=0)
    assert first.ulds != other.ulds


@pytest.mark.parametrize("size", [(8, 40), (40, 200), (100, 600)])
def test_the_thesis_recipe_is_solved_to_proven_optimality(size):
    assert solve(instances.thesis(*size, seed=5)).status == "optimal"


@pytest.mark.parametrize("kind", instances.HARD_KINDS)
def test_the_search_and_its_bound_enclose_the_enumerated_optimum(kind, monkeypatch):
    problem = instances.HARD_KINDS[kind](6, 24 if kind == "heavy" else 12, seed=2)
    exact = solve(problem)
    monkeypatch.setattr(auto, "EXACT_SHARE", 0)
    searched = solve(problem, budget=Budget(effort=40))
    assert exact.status == "optimal"
    assert searched.bound - 1e-6 <= exact.objective == pytest.approx(searched.objective, rel=1e-3)


def test_a_planted_packing_with_little_slack_is_found():
    rng, weights = random.Random(4), []
    for _ in range(12):
        first, second = rng.randint(250, 400), rng.randint(250, 350)
        weights += [first, second, 1000 - first - second]
    shipments = [Shipment(id=str(index), weight_kg=kg) for index, kg in enumerate(sorted(weights))]
    plan = solve(Problem(ulds=[uld(f"U{n}", 1002, fixed=100, rate=0) for n in range(20)], shipments=shipments))
    assert (plan.status, plan.objective) == ("optimal", 1200)


@pytest.mark.parametrize("kind", instances.HARD_KINDS)
def test_the_least_effort_gives_a_plan_and_a_bound(kind):
    plan = solve(instances.HARD_KINDS[kind](40, 80, seed=3), budget=Budget(effort=1))
    assert plan.found and 0 <= plan.bound <= plan.objective


def test_a_cheaper_over_pivot_rate_gathers_the_cargo():
    plan = solve(Problem(ulds=[uld(name, 50, 200, rate=4, over=1) for name in "AB"], shipments=cargo(50, 50, 50)))
    assert (list(loads(plan).values()), plan.objective) == (["abc"], 300)


def test_a_prepaid_uld_is_filled_and_the_rest_rolls_if_that_is_cheaper():
    ulds = [uld("paid", 100, rate=0), uld("spot", 100, fixed=500)]
    plan = solve(Problem(ulds=ulds, shipments=cargo(80, 50, 50, roll_cost=200)))
    assert (loads(plan), plan.rolled, plan.objective) == ({"paid": "bc"}, ("a",), 200)


def test_decimals_that_add_up_to_the_limit_fit():
    plan = solve(Problem(ulds=[uld("A", 0.3, m3=0.2)], shipments=cargo(0.1, 0.2, volume_m3=0.1)))
    assert loads(plan) == {"A": "ab"}


def test_every_real_day_gets_a_plan_near_its_bound(shared):
    days = instances.real_days(shared / "data/frankfurt/shipments.csv")
    gaps = [solve(problem, budget=Budget(effort=60)).gap for problem in days.values()]
    assert len(gaps) == 7 and max(gaps) < 0.1
