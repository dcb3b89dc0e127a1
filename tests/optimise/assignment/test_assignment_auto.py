import numpy as np
import pytest
from scipy.optimize import linprog

from benchmarks.assignment.instances import one_off, paper, stocked
from twin.optimise import Budget
from twin.optimise.assignment import METHODS, solve
from twin.optimise.assignment.instance import Instance

QUICK = Budget(effort=20)


def linear_bound(problem):
    """The LP over every pair, which `auto` never builds."""
    instance = Instance(problem)
    (vehicles, bases), types = instance.cost.shape, len(instance.profit)
    one_base = np.hstack([np.kron(np.eye(vehicles), np.ones(bases)), np.zeros((vehicles, bases * types))])
    room = np.hstack([np.kron(-instance.room_kg_m3[:, 0], np.eye(bases)), np.kron(np.eye(bases), instance.kg_m3[:, 0])])
    demand = np.hstack([np.zeros((types, vehicles * bases)), np.kron(np.ones(bases), np.eye(types))])
    return -linprog(
        np.r_[instance.cost.ravel(), -np.tile(instance.profit, bases)],
        np.vstack([one_base, room, demand, -demand]),
        np.r_[np.ones(vehicles), np.zeros(bases), instance.most, -instance.least],
        bounds=[(0, high) for high in np.r_[np.ones(vehicles * bases), instance.stock.ravel()]],
    ).fun


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_recipe_comes_near_a_bound_as_tight_as_the_lp(seed):
    problem = paper(seed, vehicles=500, cost_scale=500 / 8496)
    plan, bound = solve(problem, budget=Budget(effort=250)), linear_bound(problem)
    assert 0.995 * bound <= plan.objective <= plan.bound <= bound * (1 + 1e-7)


@pytest.mark.parametrize("recipe", [stocked, one_off])
@pytest.mark.parametrize("fill", [0.4, 1.3])
def test_a_hubs_call_beats_the_published_heuristic(recipe, fill):
    problem = recipe(0, fill=fill)
    assert solve(problem, budget=QUICK).objective > solve(problem, "h-poly", QUICK).objective


@pytest.mark.parametrize("method", METHODS)
def test_an_effort_gives_the_same_plan_every_time(method):
    problem = stocked(1, vehicles=4, bases=2, types=3)
    first, second = (solve(problem, method, Budget(effort=10, cores=cores), seed=5) for cores in (1, 2))
    assert (first.trips, first.bound) == (second.trips, second.bound)
    assert first.trips


@pytest.mark.parametrize("budget", [Budget(effort=1), Budget(seconds=1e-6)])
def test_the_least_budget_still_fetches_something(budget):
    plan = solve(one_off(0, types=2000), budget=budget)
    assert plan.trips
    assert plan.bound >= plan.objective


def test_a_perfect_packing_of_hard_minimums_is_found(make):
    rng = np.random.default_rng(0)
    weights = [int(kg) for _ in range(8) for kg in 10 + rng.multinomial(950, rng.dirichlet([3] * 5))]
    types = {f"T{j}": (0, kg, 1, 1) for j, kg in enumerate(weights)}
    problem = make(types, {"b": dict.fromkeys(types, 1)}, {f"V{i}": (1000, {"b": 1}) for i in range(8)})
    plan = solve(problem, budget=Budget(effort=200))
    assert (plan.status, plan.objective) == ("optimal", -8)


def test_decimal_amounts_fill_a_vehicle_exactly(make):
    problem = make({"a": (1, 0.1, 3, 9, {"volume_m3": 0.7})}, {"b": {"a": 9}}, {"v": (0.3, {"b": 0}, 2.1)})
    assert {solve(problem, method, QUICK).objective for method in METHODS} == {3}


@pytest.mark.parametrize("method", METHODS)
def test_an_overload_of_a_milligram_is_not_carried(make, method):
    problem = make({"a": (1, 5000, 0, 1), "b": (1, 5000.000001, 0, 1)}, {"x": {"a": 1, "b": 1}}, {"v": (1e4, {"x": 0})})
    assert solve(problem, method, QUICK).objective == (method != "h2")


@pytest.mark.parametrize("method", METHODS)
def test_with_nothing_to_fetch_the_shortage_is_paid(make, method):
    wanted = {"a": (1, 1, 2, 2, {"shortage_cost": 7})}
    for problem, objective in (
        (make({}, {}, {}), 0),
        (make(wanted, {}, {"v": (5, {})}), -14),
        (make(wanted, {"b": {"a": 2}}, {}), -14),
    ):
        plan = solve(problem, method)
        assert (plan.status, plan.objective, plan.trips) == ("optimal", objective, ())


def test_a_billion_items(make):
    problem = make({"a": (1, 0.001, 0, 10**9)}, {"b": {"a": 10**9}}, {v: (4e5, {"b": 1}) for v in "uvw"})
    assert solve(problem, budget=QUICK).objective == 10**9 - 3
