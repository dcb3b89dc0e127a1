"""The paper's procedures on cases worked by hand."""

import numpy as np
import pytest

from benchmarks.assignment.instances import paper
from twin.domain.errors import InputError
from twin.optimise import Budget
from twin.optimise.assignment import Settings, solve
from twin.optimise.assignment.ils.search import new_walk
from twin.optimise.assignment.ils.walk import CAPACITY, LEAST, MOST, STOCK, iterate
from twin.optimise.assignment.instance import Instance, Loads
from twin.optimise.assignment.lagrangian import items_value, lagrangian_bound, vehicles_value
from twin.optimise.assignment.m_exp import Neighbourhoods, surrogate_bound
from twin.optimise.budget import Meter


@pytest.fixture
def depot(make):
    """Radios earn 5 a kg and tents 1 a kg. Two tents must come."""
    return make(
        {"radio": (10, 2, 0, 6), "tent": (3, 3, 2, 4)},
        {"north": {"radio": 4, "tent": 1}, "south": {"radio": 4, "tent": 4}},
        {"van": (9, {"north": 1, "south": 2}), "truck": (10, {"north": 3, "south": 4})},
    )


def trips(plan):
    return {trip.vehicle: (trip.base, trip.items) for trip in plan.trips}


def test_h1_takes_the_cheapest_pairs_and_the_densest_profit_first(depot):
    # The van fills with radios in the north. The tent left there only just covers the truck's cost, so it goes south.
    plan = solve(depot, "h1")
    assert trips(plan) == {"van": ("north", {"radio": 4}), "truck": ("south", {"radio": 2, "tent": 2})}
    assert plan.objective == 61


def test_h1_puts_back_a_load_that_does_not_pay(make):
    problem = make({"a": (4, 1, 0, 3)}, {"b": {"a": 3}}, {"cart": (1, {"b": 5}), "truck": (3, {"b": 6})})
    assert trips(solve(problem, "h1")) == {"truck": ("b", {"a": 3})}


def test_h1_may_miss_a_minimum_and_h_poly_then_turns_to_h2(make):
    problem = make({"a": (1, 1, 2, 3)}, {"b": {"a": 3}}, {"truck": (5, {"b": 10})})
    plan = solve(problem, "h1")
    assert plan.status == "unknown"
    assert "h1 ends short of a min" in plan.reason
    assert solve(problem, "h-poly", settings=Settings(iterations=0)).objective == -7


def test_h2_loads_the_minimums_and_then_tops_up(depot):
    # One tent from each base. Then 6 kg are free on the van, and 7 kg on the truck.
    plan = solve(depot, "h2")
    assert trips(plan) == {"van": ("north", {"radio": 3, "tent": 1}), "truck": ("south", {"radio": 3, "tent": 1})}


def test_h2_sends_nothing_without_a_minimum(make):
    assert solve(make({"a": (9, 1, 0, 3)}, {"b": {"a": 3}}, {"v": (5, {"b": 1})}), "h2").trips == ()


def test_lx_and_ly(depot):
    instance, prices = Instance(depot), np.array([[2.0, 4.0], [3.0, 6.0]])
    # A kg costs 2 in the north and 4 in the south. Radios: 4 * 6 + 2 * 2. The two tents needed: -3 and -9.
    assert items_value(instance, prices) == 16
    assert vehicles_value(instance, prices) == (4 * 9 - 2) + (6 * 10 - 4)


def test_the_lagrangian_bound_is_the_best_of_three(depot):
    # 0 gives 72 and 1 gives 48 + 8 + 7. Cost per kg of capacity, 1/9 and 2/9, gives 72 - 11/9 - 26/9.
    assert lagrangian_bound(Instance(depot)) == pytest.approx(63)


def test_the_surrogate_pools_the_vehicles_of_a_base(make):
    problem = make({"a": (10, 4, 0, 9)}, {"b": {"a": 9}}, {"v": (7, {"b": 1}), "w": (7, {"b": 1})})
    assert surrogate_bound(Instance(problem), Meter(Budget()), 0, Settings()) == pytest.approx(28)
    assert solve(problem, "milp").objective == 18


def test_the_local_search_moves_a_vehicle_that_h1_sent_to_the_wrong_base(make):
    problem = make({"a": (10, 1, 0, 5)}, {"near": {"a": 1}, "far": {"a": 5}}, {"v": (5, {"near": 1, "far": 2})})
    assert solve(problem, "h1").objective == 9
    assert trips(solve(problem, "h-poly", Budget(effort=5))) == {"v": ("far", {"a": 5})}


def test_penalties_rise_for_broken_rules_and_fall_for_the_others(make):
    # The minimum cannot be met, and no item is worth breaking another rule for.
    problem = make({"a": (1, 1, 5, 5)}, {"b": {"a": 1}}, {"v": (5, {"b": 1})})
    walk = new_walk(Instance(problem), Loads.of([]), 0, Settings())
    before = walk.rules["penalty"].copy()
    iterate(walk, 200, 10**9, 100, 100)
    assert (walk.rules["penalty"] / before)[[LEAST, STOCK, CAPACITY, MOST]] == pytest.approx([1.44, *[1 / 1.44] * 3])


def test_the_running_violations_match_their_definitions():
    instance, broken = Instance(paper(0, 12, 3, 4, cost_scale=0.001)), np.zeros(4, bool)
    gentle = Settings(stock_penalty=0.1, capacity_penalty=0.001, min_penalty=1, max_penalty=0.1)
    walk = new_walk(instance, Loads.of([]), 0, gentle)
    for iterations in range(1, 300):
        iterate(walk, iterations, 10**9, 100, 20)
        taken = np.array([walk.load[walk.trucks["base"] == base].sum(axis=0) for base in range(3)])
        got, kg = taken.sum(axis=0), walk.load @ instance.size[:, 0]
        excess = taken - instance.stock, kg - instance.room[:, 0], instance.least - got, got - instance.most
        assert walk.rules["violation"].tolist() == [np.maximum(0, over).sum() for over in excess]
        broken |= walk.rules["violation"] > 0
    assert broken.all()


def test_m_exp_improves_on_its_start(make):
    # Greed takes the 6 kg item, and two of 5 kg earn more.
    problem = make({"six": (13, 6, 0, 1), "five": (10, 5, 0, 2)}, {"b": {"six": 1, "five": 2}}, {"v": (10, {"b": 1})})
    assert solve(problem, "h-poly", settings=Settings(iterations=0)).objective == 12
    plan = solve(problem, "m-exp", settings=Settings(iterations=0))
    assert (plan.status, plan.objective) == ("optimal", 19)


def test_m_exp_widens_after_a_failure_and_starts_again_after_a_success(make, monkeypatch):
    outcomes, calls = iter([(False, True), (False, True), (True, False), (False, True)]), []

    def explore(self, share, forbid, fix_trips=False):
        calls.append((round(share, 2), forbid, fix_trips))
        self.meter.spend(share * self.meter.effort)
        return next(outcomes, (False, True))

    monkeypatch.setattr(Neighbourhoods, "explore", explore)
    problem = make({"a": (10, 4, 0, 9)}, {"b": {"a": 9}}, {"v": (7, {"b": 1}), "w": (7, {"b": 1})})
    solve(problem, "m-exp", settings=Settings(iterations=0))
    assert calls[:5] == [(0.1, 0.6, False), (0.2, 0.5, False), (0.3, 0.4, False), (0.05, 1.0, True), (0.1, 0.6, False)]


@pytest.mark.parametrize("method", ["milp", "m-exp"])
def test_a_model_too_large_is_refused_with_the_size_that_works(method, monkeypatch):
    monkeypatch.setattr("twin.optimise.assignment.milp.MOST_VARIABLES", 150_000)
    with pytest.raises(InputError, match=r"at most 150,000\..* at most 1,0\d\d of the 1,200 vehicles"):
        solve(paper(0, 1200), method)


def test_at_the_papers_size_a_short_limit_gives_what_it_gave_the_paper():
    """No plan from the ILP, and the local search's from M-Exp."""
    problem, budget = paper(0), Budget(seconds=1)
    plan = solve(problem, "milp", budget)
    assert plan.status == "unknown" and "1,214,928 variables takes about 49 s" in plan.reason
    assert solve(problem, "m-exp", budget).found


def test_another_solver_is_chosen_by_name(depot):
    with pytest.raises(InputError, match='Did you mean "gurobi"'):
        solve(depot, "milp", settings=Settings(solver="gurobbi"))
    try:
        plan = solve(depot, "milp", settings=Settings(solver="cbc"))
    except InputError:
        pytest.skip("CBC is not installed")
    assert plan.objective == 61
