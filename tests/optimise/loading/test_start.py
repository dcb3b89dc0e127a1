import pytest

from twin.optimise.budget import Budget
from twin.optimise.loading import METHODS, Box, Penalty, Placement, Problem, Rules, Vehicle, solve

CUBE = {"length_cm": 100, "width_cm": 100, "height_cm": 100, "weight_kg": 10}
HOLD = Vehicle(length_cm=250, width_cm=100, height_cm=200)
BOXES = (Box(id="early", stop=1, **CUBE), Box(id="late", stop=2, **CUBE))


def at(box, x, z=0):
    return Placement(box=box, piece=1, x=x, y=0, z=z, dx=100, dy=100, dz=100)


@pytest.mark.parametrize("method", METHODS)
def test_a_valid_start_is_the_plan_with_its_price(method):
    start = (at("early", 7), at("late", 107))
    rules = Rules(penalty_visibility=Penalty(per_box=0.25))
    plan = solve(Problem(vehicle=HOLD, boxes=BOXES, rules=rules, start=start), method)
    assert (plan.placements, plan.objective, plan.method, plan.reason) == (start, 1.75, "start", None)


def test_a_start_is_put_in_an_order_that_can_be_loaded():
    plan = solve(Problem(vehicle=HOLD, boxes=BOXES, start=(at("early", 7, z=100), at("late", 7))))
    assert plan.placements == (at("late", 7), at("early", 7, z=100))


@pytest.mark.parametrize(
    ("start", "fault"),
    [
        ((at("late", 0),), "it places 1 pieces, and there are 2"),
        ((at("late", 0), at("erly", 100)), 'Did you mean "early"'),
        ((at("late", 0), at("early", 50)), "overlap"),
        ((at("early", 0), at("late", 100)), "unloading is hard"),
    ],
)
def test_any_other_start_is_named_and_the_search_runs(start, fault):
    problem = Problem(vehicle=HOLD, boxes=BOXES, rules=Rules(unloading="hard"), start=start)
    plan = solve(problem, budget=Budget(effort=5))
    assert (plan.objective, plan.method) == (2, "auto")
    assert fault in plan.reason
