"""Plans that do not exist, plans that are wrong, and problems that are."""

import pytest

from tests.optimise.consolidation.problems import cargo, uld
from twin.domain.errors import InputError
from twin.optimise import Budget
from twin.optimise.consolidation import METHODS, Plan, Problem, Shipment, UldLoad, check, solve

TWO = [uld("A", m3=5), uld("B", m3=5)]
GOODS = [Shipment(id=code, weight_kg=1, goods=[code]) for code in "xyz"]


@pytest.mark.parametrize(
    ("ulds", "shipments", "words"),
    [
        (TWO, cargo(10, 120), '"b" must fly but fits no ULD: it weighs 120 kg, and the largest takes 100 kg'),
        (TWO, cargo(10, volume_m3=6), "it fills 6 m3, and the largest takes 5 m3"),
        ([], cargo(10), "none is on offer"),
        (TWO, cargo(10, only_ulds=[]), "none of its only_ulds"),
        (TWO, cargo(90, 90, 30), "hold 200 kg of the 210 kg"),
        (TWO, cargo(1, 1, 1, volume_m3=4), "hold 10 m3 of the 12 m3"),
        (TWO, cargo(60, 60, only_ulds=["A"]), "hold 100 kg of the 120 kg"),
        (TWO, cargo(60, 60, 60), "3 shipments of 60 kg or more must fly"),
        (TWO, GOODS, "takes 3 ULDs, and they fit only 2"),
        (TWO, [Shipment(id="a", weight_kg=1, goods=["x", "y"])], "it holds both x and y"),
        (TWO, cargo(70, 70, 40), 'no way of dividing "a", "b", "c"'),
        (TWO, cargo(70, 70, 40, *[0.5] * 22), 'no way of dividing "a", "b", "c"'),
    ],
)
def test_an_infeasible_problem_names_its_cause(ulds, shipments, words):
    problem = Problem(ulds=ulds, shipments=shipments, separate=[("x", "y"), ("y", "z"), ("x", "z")])
    plan = solve(problem, budget=Budget(effort=20))
    assert (plan.status, plan.objective) == ("infeasible", None)
    assert words in plan.reason


def test_finding_nothing_is_not_called_infeasible():
    problem = Problem(ulds=TWO, shipments=cargo(40, 40, 30, 30, 30, 30))  # first fit strands a 30
    assert solve(problem).found
    plan = solve(problem, "bestfit")
    assert plan.status == "unknown" and "one may exist" in plan.reason


@pytest.mark.parametrize("method", METHODS)
def test_nothing_to_decide(method):
    assert solve(Problem(ulds=TWO, shipments=[]), method).objective == 0
    plan = solve(Problem(ulds=[], shipments=cargo(5, 5, roll_cost=7)), method)
    assert (plan.status, plan.objective, plan.rolled) == ("optimal", 14, ("a", "b"))


SHIPMENTS = [
    Shipment(id="a", weight_kg=60, goods=["x"]),
    Shipment(id="b", weight_kg=50, volume_m3=3),
    Shipment(id="c", weight_kg=10, volume_m3=3, roll_cost=5, goods=["y"], only_ulds=["B"]),
]


@pytest.mark.parametrize(
    ("placed", "rolled", "claims", "words"),
    [
        ({"A": "a", "B": "b"}, "c", {}, None),
        ({"A": "ab"}, "c", {}, "holds 110 kg"),
        ({"A": "a", "B": "bc"}, "", {}, "holds 6 m3"),
        ({"A": "b", "B": "ac"}, "", {}, "both x and y"),
        ({"A": "ac", "B": "b"}, "", {}, 'does not fit ULD "A"'),
        ({"A": "a"}, "bc", {}, '"b" is rolled, but must fly'),
        ({"A": "a", "B": "b"}, "", {}, '"c" is placed 0 times'),
        ({"A": "a", "B": "ab"}, "c", {}, '"a" is placed 2 times'),
        ({"A": "a", "Z": "b"}, "c", {}, 'no ULD "Z"'),
        ({"A": "a", "B": "b"}, "c", {"objective": 110}, "costs 115, but states 110"),
        ({"A": "a", "B": "b"}, "c", {"bound": 116}, "less than its bound"),
        ({"A": "a", "B": "b"}, "c", {"status": "optimal", "bound": 114}, "does not prove it"),
    ],
)
def test_the_checker(placed, rolled, claims, words):
    problem = Problem(ulds=TWO, shipments=SHIPMENTS, separate=[("x", "y")])
    ulds = [UldLoad(id=name, shipments=list(aboard)) for name, aboard in placed.items()]
    faults = check(problem, Plan(ulds=ulds, rolled=list(rolled), **{"status": "feasible", "objective": 115} | claims))
    assert any(words in fault for fault in faults) if words else faults == []


def test_all_faults_of_a_problem_come_at_once():
    data = Problem(ulds=TWO, shipments=cargo(1, 2)).to_dict()
    data["ulds"][0]["pivot_kg"], data["shipments"][1]["weight_kg"] = 500, -2
    with pytest.raises(InputError, match=r"(?s)pivot_kg of 500, above its max_kg.*shipments\[1\].weight_kg: -2"):
        Problem.from_dict(data)
    with pytest.raises(InputError, match=r'(?s)"A" is used 2 times.*no ULD "Z".*paired with itself'):
        Problem.from_dict({"ulds": [TWO[0]] * 2, "shipments": cargo(1, only_ulds=["Z"]), "separate": [("x", "x")]})
