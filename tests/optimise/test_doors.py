"""Side doors in the loader, balance, dispatch and their checkers, against cases and prices worked out by hand."""

from itertools import permutations

import pytest

from tests.optimise.balance.trips import by_key, trip
from tests.optimise.dispatch.fleets import HOLD, on_a_line
from tests.optimise.loading.problems import _violation_distances, anything, at, box, hold, load
from twin.domain.cargo import Piece
from twin.domain.catalogue import VEHICLES
from twin.domain.errors import InputError
from twin.optimise import Budget, balance, dispatch, loading

REAR, LEFT, RIGHT = ("rear",), ("left",), ("right",)
EARLY, LATE = box("early", 50, 50, 50, stop=1, value=5), box("late", 50, 50, 50, stop=2, value=5)


def seen_from(door, p):
    """The placement in axes whose x runs towards that door."""
    x = {"left": -p.y - p.dy, "right": p.y}.get(door)
    return p if x is None else p.model_copy(update={"x": x, "y": p.x, "dx": p.dy, "dy": p.dx})


def penalty_by_hand(problem, placements):
    boxes, price = {one.id: one for one in problem.boxes}, problem.rules.penalty

    def leaving_by(door, early):
        return sum(
            (1 + price.per_cm * cm) * (price.per_kg * boxes[late.box].weight_kg + price.per_box)
            for late in placements
            if boxes[late.box].stop > boxes[early.box].stop
            for cm in _violation_distances(problem.rules.reach, seen_from(door, early), seen_from(door, late))
        )

    return sum(min(leaving_by(door, early) for door in problem.vehicle.doors) for early in placements)


@pytest.mark.parametrize(
    ("doors", "late", "penalty"),
    [
        (LEFT, (100, 50, 0), 1),  # hidden
        (RIGHT, (100, 50, 0), 0),
        (REAR, (100, 50, 0), 0),
        (RIGHT, (100, 150, 0), 1),
        (LEFT, (100, 150, 0), 0),
        (LEFT, (150, 100, 0), 0),  # between it and the rear, which does not open
        (LEFT, (0, 41, 0), 0),  # just within reach
        (LEFT, (0, 40, 0), 1.6),  # out of reach, d = 60
        (RIGHT, (0, 170, 0), 1.7),
        (LEFT, (100, 0, 0), 1 + 2),  # hidden and out of reach
        (LEFT + RIGHT, (100, 0, 0), 0),
        (REAR + LEFT, (170, 10, 0), 1.7),  # 70 cm deep from the rear, and 90 from the left
        (REAR + LEFT, (190, 30, 0), 1.7),  # and the other way round
        (REAR + LEFT + RIGHT, (100, 100, 50), 1.5),  # above, at any door
    ],
)
def test_the_loading_checker_prices_a_piece_at_its_cheapest_door(doors, late, penalty):
    rules = {"penalty": {"per_box": 1, "per_cm": 0.01}}
    problem = loading.Problem(vehicle=hold(300, 250, 200, doors=doors), boxes=(EARLY, LATE), rules=rules)
    plan = loading.Plan(status="feasible", objective=10 - penalty, placements=(at(EARLY, 100, 100, 0), at(LATE, *late)))
    assert loading.check(problem, plan) == []
    assert "the objective is" in loading.check(problem, plan.replace(objective=10.01 - penalty))[0]


@pytest.mark.parametrize("method", ["auto", "extreme-point"])
@pytest.mark.parametrize(("doors", "from_the_left"), [(LEFT, "123"), (RIGHT, "321")])
def test_the_loader_puts_the_first_stop_at_the_door(method, doors, from_the_left):
    cubes = [box(str(stop), 50, 50, 50, stop=stop) for stop in (2, 3, 1)]
    plan = load(hold(50, 150, 50, doors=doors), cubes, method, unloading="hard")
    assert "".join(p.box for p in sorted(plan.placements, key=lambda p: p.y)) == from_the_left


@pytest.mark.parametrize("method", ["auto", "extreme-point"])
@pytest.mark.parametrize("seed", range(10))
def test_the_loader_s_penalty_is_the_one_worked_out_pair_by_pair(seed, method):
    problem, doors = anything(seed), [LEFT, RIGHT, LEFT + RIGHT, REAR + LEFT, REAR + LEFT + RIGHT][seed % 5]
    rules = problem.rules.replace(unloading="sequential", penalty={"per_box": 0.01, "per_kg": 1e-3, "per_cm": 0.01})
    problem = problem.replace(vehicle=problem.vehicle.replace(doors=doors), rules=rules)
    plan = loading.solve(problem, method, Budget(effort=5))
    assert plan.placements
    assert plan.penalty == pytest.approx(penalty_by_hand(problem, plan.placements))


def test_the_milp_refuses_a_side_door_by_name():
    with pytest.raises(InputError, match="door"):
        load(hold(100, 100, 50, doors=LEFT), [EARLY, LATE], "milp", unloading="hard")


def hemmed_in(doors):
    """The floor is full, so nothing can be moved aside. Stop 1 has 1 crate to its left, 2 to its right, 3 behind."""
    crates = [(f"{x}{y}", 10, 1 if (x, y) == (0, 1) else 2, (100 * x, 100 * y, 0)) for x in range(4) for y in range(4)]
    return trip(*crates, vehicle=hold(400, 400, 100, doors=doors), size=(100, 100, 100))


WAYS_OUT = [
    (REAR, {"11", "21", "31"}),
    (LEFT, {"00"}),
    (RIGHT, {"02", "03"}),
    (REAR + RIGHT, {"02", "03"}),
    (REAR + LEFT + RIGHT, {"00"}),
]


def lifting(problem, names):
    """The plan that moves nothing, and lifts those at stop 1."""
    rest = tuple(p for p in problem.placements if p.box != "01")
    second = balance.Leg(after_stop=1, placements=rest, handled=[Piece(box=name, piece=1) for name in sorted(names)])
    legs = (balance.Leg(after_stop=0, placements=problem.placements), second)
    return balance.Plan(status="feasible", objective=len(names), legs=legs)


@pytest.mark.parametrize(("doors", "in_the_way"), WAYS_OUT)
def test_balance_clears_the_shortest_way_out(doors, in_the_way):
    plan = balance.solve(hemmed_in(doors), budget=Budget(effort=10))
    assert [{piece.box for piece in leg.handled} for leg in plan.legs] == [set(), in_the_way]


@pytest.mark.parametrize("doors", [doors for doors, _ in WAYS_OUT])
def test_the_balance_checker_takes_a_way_to_any_door_that_opens_and_no_other(doors):
    problem, ways = hemmed_in(doors), {door: names for (door,), names in WAYS_OUT[:3]}
    assert {door for door, names in ways.items() if not balance.check(problem, lifting(problem, names))} == set(doors)
    assert "must be lifted" in balance.check(problem, lifting(problem, ()))[0]


def test_the_curtain_sider_unloads_from_the_front_wall_what_the_box_truck_must_dig_for():
    crates = [(f"{x}{y}", 200, 2 if x else 1, (120 * x, 22 + 100 * y, 0)) for x in range(5) for y in range(2)]
    box_truck, curtains = (
        balance.solve(trip(*crates, vehicle=VEHICLES[name].hold), budget=Budget(effort=10))
        for name in ("truck-18t", "curtain-sider-18t")
    )
    assert (box_truck.objective > 0, curtains.objective) == (True, 0)
    assert by_key(curtains.legs[1].placements).items() < by_key(curtains.legs[0].placements).items()


@pytest.mark.parametrize("method", dispatch.METHODS)
@pytest.mark.parametrize(("doors", "step"), [(LEFT, 1), (RIGHT, -1)])
def test_dispatch_loads_in_the_order_of_its_stops_from_the_door(method, doors, step):
    across = HOLD | {"length_cm": 100, "width_cm": 300, "doors": doors}
    problem = on_a_line([1, 2, 3], van={"hold": across}, rules={"unloading": "hard"})
    plan = dispatch.solve(problem, method, Budget(effort=30), settings=dispatch.Settings(planning_fill=1))
    (only,) = plan.trips
    assert tuple(p.box for p in sorted(only.placements, key=lambda p: step * p.y)) == only.stops
    for stops in permutations(only.stops):
        other = plan.replace(trips=[only.replace(stops=stops)], objective=None, bound=None, status="feasible")
        assert bool(dispatch.check(problem, other)) == (stops != only.stops)
