import pytest

from tests.optimise.loading.problems import LIGHT_VAN, at, box, hold
from twin.optimise.loading import Left, Penalty, Plan, Problem, Reach, Rules, check

EARLY = box("early", 50, 50, 40, kg=10, stop=1, value=5)
LATE = box("late", 50, 40, 50, kg=20, stop=2, value=5)  # 0.1 m3
PRICE = Penalty(per_kg=0.01, per_m3=1, per_box=0.2, per_cm=0.01)  # e = 0.2 + 0.1 + 0.2 = 0.5


def faults(placements, objective, boxes=(EARLY, LATE), left=(), vehicle=None, **rules):
    rules = Rules(**{"penalty": PRICE, "min_support": 0} | rules)
    problem = Problem(vehicle=vehicle or hold(400, 200, 250), boxes=boxes, rules=rules)
    return check(problem, Plan(status="feasible", objective=objective, placements=placements, left=left))


@pytest.mark.parametrize(
    ("early", "late", "rules", "penalty"),
    [
        ((0, 0, 0), (0, 0, 40), {}, 1.4 * 0.5),  # above, at z = 40
        ((0, 0, 0), (0, 0, 100), {}, 2.0 * 0.5),  # above, without touching
        ((0, 0, 0), (0, 50, 40), {}, 0),  # touching is not overlapping
        ((0, 0, 0), (50, 0, 10), {}, 1.1 * 0.5),  # visibility, at z = 10
        ((50, 0, 0), (0, 0, 0), {}, 0),  # the late piece is behind
        ((0, 0, 0), (59, 100, 0), {}, 0),  # just within reach
        ((0, 0, 0), (60, 100, 0), {}, 1.6 * 0.5),  # reach, d = 60
        ((0, 0, 180), (20, 100, 0), {}, 1.2 * 0.5),  # at z = 180 the arm is 20 cm
        ((0, 0, 205), (0, 100, 0), {}, 0),  # d = 0 never blocks
        ((0, 0, 0), (60, 100, 0), {"reach": Reach(lane_only=True)}, 0),
        ((0, 0, 0), (100, 0, 0), {}, 0.5 + 2.0 * 0.5),  # visibility and reach
        ((0, 0, 0), (100, 0, 0), {"penalty_reach": Penalty(per_box=3)}, 0.5 + 3),
        ((0, 0, 0), (50, 0, 0), {"penalty_visibility": Penalty(per_kg=0.1)}, 2),
        ((0, 0, 0), (0, 0, 40), {"penalty_above": Penalty()}, 0),
    ],
)
def test_each_violation_costs_what_is_worked_out_by_hand(early, late, rules, penalty):
    placements = [at(EARLY, *early), at(LATE, *late)]
    assert faults(placements, 10 - penalty, **rules) == []
    assert "the objective is" in faults(placements, 10.01 - penalty, **rules)[0]


def test_hard_unloading_allows_no_violation():
    assert faults([at(EARLY, 0, 0, 0), at(LATE, 50, 0, 0)], 9.5, unloading="hard") == [
        "unloading is hard, but there are 1 violations."
    ]


def test_a_piece_comes_after_what_it_rests_on():
    assert "listed before" in faults([at(EARLY, 0, 0, 50), at(LATE, 0, 0, 0)], 10)[0]


def test_every_piece_is_placed_or_left_with_a_reason():
    assert "1 pieces, but 0 are placed and 0 left" in faults([at(EARLY, 0, 0, 0)], 5)[0]
    assert (
        "without a count or a reason" in faults([at(EARLY, 0, 0, 0)], 5, left=[Left(box="late", count=1, reason="")])[0]
    )


def test_must_go_and_whole_orders_are_held_to():
    boxes, left = (
        (EARLY.replace(order="o"), LATE.replace(order="o", must_go=True)),
        [Left(box="late", count=1, reason="?")],
    )
    assert faults([at(EARLY, 0, 0, 0)], 5, boxes, left, whole_orders=True) == [
        '"late" must go, but is left.',
        'the order "o" must travel whole, but "late" is left.',
    ]


def test_the_load_is_inside_the_diagram():
    # The front axle gets 170 + 400 * (150 - 20 - 25) / 150 = 450 kg.
    heavy, van = EARLY.replace(weight_kg=400), hold(160, 100, 110, axles=LIGHT_VAN)
    assert faults([at(heavy, 0, 25, 0)], 5, [heavy], vehicle=van) == [
        "the load breaks the front axle maximum by 50 kg at departure."
    ]


def test_a_false_bound_or_status_is_found():
    problem, plan = (
        Problem(vehicle=hold(99, 99, 99), boxes=[EARLY]),
        {"objective": 5, "placements": [at(EARLY, 0, 0, 0)]},
    )
    assert "above the bound" in check(problem, Plan(status="feasible", bound=4, **plan))[0]
    assert "called optimal" in check(problem, Plan(status="optimal", bound=6, **plan))[0]
