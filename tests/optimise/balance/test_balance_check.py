import pytest

from tests.optimise.balance.trips import nose_heavy, trip
from twin.domain.cargo import Piece
from twin.domain.errors import InputError
from twin.optimise.balance import Leg, Plan, check

PROBLEM = nose_heavy()
B0, B1, B2, B3 = PROBLEM.placements[:4]
MOVED = B3.replace(x=300)


def pieces(*names):
    return tuple(Piece(box=name, piece=1) for name in names)


def plan(second=(B0, B1, B2, MOVED), handled=("B3",), legal=True, **fields):
    last = Leg(after_stop=1, placements=second, handled=pieces(*handled), legal=legal)
    legs = (Leg(after_stop=0, placements=PROBLEM.placements), last)
    return Plan(**{"status": "feasible", "objective": len(handled), "legs": legs} | fields)


def test_a_plan_made_by_hand_passes():
    assert check(PROBLEM, plan()) == []
    assert check(PROBLEM, plan((B0, B1, B2, B3), (), legal=False, status="unknown", objective=None)) == []


@pytest.mark.parametrize(
    ("broken", "words"),
    [
        (plan((B0, B1, B2, B3), ()), "after stop 1: the load breaks the front axle maximum by 167"),
        (plan((B0, B1, B2, B3), (), legal=False), "a leg is marked illegal"),
        (plan(handled=()), 'piece 1 of "B3" must be lifted'),
        (plan((B0, B1.replace(x=300), B2, B3), ("B1",)), 'piece 1 of "B3" must be lifted'),
        (plan((B0, B1, B2.replace(x=460), B3.replace(x=340, y=16)), ("B3",)), 'piece 1 of "B2" must be lifted'),
        (plan(handled=("B3", "A0")), "is not aboard"),
        (plan((B0, B1, B2, MOVED.replace(z=5))), "floats"),
        (plan((B0, B1, B2, MOVED.replace(dz=100, dy=110))), "no permitted turn"),
        (plan((B0, B1, MOVED)), "the wrong pieces"),
        (plan((B0, B1, B1, MOVED)), "the wrong pieces"),
        (plan((B0, B1, B2, MOVED.replace(box="X"))), "the wrong pieces"),
        (plan(legs=plan().legs[:1], objective=0), "the leg after stop 1 is missing"),
        (plan(legs=plan().legs[::-1]), "out of order"),
        (plan(left_at_depot=pieces("X")), "never loaded"),
        (plan(objective=2), "the objective is 1"),
        (plan(bound=2), "better than its own bound"),
        (plan(status="optimal", bound=0), "without a bound that proves it"),
    ],
)
def test_each_broken_rule_is_named(broken, words):
    assert words in "\n".join(check(PROBLEM, broken))


def test_a_piece_in_front_of_a_new_place_must_be_lifted():
    problem = trip(("gone", 1, 1, (0, 100, 0)), ("mover", 1, 2, (300, 100, 0)), ("guard", 1, 2, (300, 0, 0)))
    _, mover, guard = problem.placements
    second = Leg(after_stop=1, placements=(mover.replace(x=0, y=0), guard), handled=pieces("mover"))
    first = Leg(after_stop=0, placements=problem.placements)
    (fault,) = check(problem, Plan(status="feasible", objective=1, legs=(first, second)))
    assert 'piece 1 of "guard" must be lifted' in fault


@pytest.mark.parametrize(
    ("extra", "fields", "words"),
    [
        ({}, {"on_route": True}, "left at the kerb"),
        ({"must_go": True}, {}, "must go"),
        ({"order": "x"}, {"rules": {"whole_orders": True}}, "without the rest of its order"),
    ],
)
def test_some_pieces_may_not_be_left(extra, fields, words):
    problem = trip(("a", 1, 1, (0, 0, 0), extra), ("b", 1, 1, (0, 100, 0), extra), **fields)
    leg = Leg(after_stop=0, placements=problem.placements[1:])
    assert words in check(problem, Plan(status="feasible", objective=3, left_at_depot=pieces("a"), legs=(leg,)))[0]


def test_an_unsound_stowage_is_refused_with_all_its_faults():
    with pytest.raises(InputError) as refusal:
        trip(("a", 1, 1, (0, 0, 0)), ("b", 1, 1, (60, 0, 0)), ("c", 1, 0, (300, 0, 50)))
    overlap, floating, stop = refusal.value.faults
    assert 'piece 1 of "a" and piece 1 of "b" overlap' in overlap
    assert 'piece 1 of "c" floats' in floating
    assert '"c" has stop 0' in stop
