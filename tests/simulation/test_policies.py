"""Methods chosen by name, and users' own policies."""

import json

import pytest

import twin
from tests.simulation.builders import air, last_mile, order, random_scenario, shipment
from twin.optimise import Budget, assignment, balance, consolidation, loading, routing


def test_an_own_booking_policy_sees_only_the_present_and_is_obeyed():
    seen = []

    def hand_back_everything(release):
        seen.append(release)
        return twin.Booking(hand_back=tuple(space.id for space in release.held))

    cargo = [
        shipment("booked", ready="2026-03-03 06:00"),
        shipment("later", known="2026-03-02 13:00", ready="2026-03-03 06:00"),
    ]
    scenario = air(cargo, {"allotments": [{"uld": "ake"}], "weekdays": ["tue"]}, days=2)
    run = twin.run(scenario, policies=twin.Policies(booking=hand_back_everything))
    assert [[each.id for each in release.known] for release in seen] == [["booked"]]
    assert list(run.ulds["status"]) == ["returned"]
    with pytest.raises(twin.InputError, match='"nothing" is not on offer'):
        twin.run(scenario, policies=twin.Policies(booking=lambda release: twin.Booking(book=("nothing",))))


def test_own_optimisers_are_called_and_checked():
    scenario = last_mile([order("a", 10)])
    own = twin.Policies(loading=lambda problem: loading.solve(problem, budget=Budget(effort=2)))
    decisions = twin.run(scenario, policies=own).tables["decisions"]
    assert list(zip(decisions["kind"], decisions["method"], strict=True)) == [
        ("route", "auto"),
        ("load", "own"),
        ("load", "auto"),  # the trip's own decision, which starts from that load
        ("balance", "auto"),
    ]
    with pytest.raises(twin.InputError, match=r"Policies\.loading"):
        twin.run(scenario, policies=twin.Policies(loading=lambda problem: loading.Plan(status="feasible", objective=9)))
    with pytest.raises(twin.InputError, match="it returned NoneType"):
        twin.run(scenario, policies=twin.Policies(routing=lambda problem: None))


def test_an_error_in_an_own_policy_reaches_the_caller_as_it_is():
    broken = twin.Policies(routing=lambda problem: json.loads("{"))
    with pytest.raises(json.JSONDecodeError):
        twin.run(last_mile([order("a", 10)]), policies=broken)


def test_a_plain_rule_needs_no_objective():
    def in_the_order_given(problem):
        route = routing.Route(vehicle=problem.vehicles[0].id, stops=tuple(stop.id for stop in problem.stops))
        return routing.Plan(status="feasible", routes=(route,))

    scenario = last_mile([order("a", 30), order("b", 10), order("c", 20)])
    run = twin.run(scenario, policies=twin.Policies(routing=in_the_order_given))
    assert run.figures["distance"] == pytest.approx(30 + 20 + 10 + 20, abs=0.01)


def test_no_plan_leaves_the_cargo_waiting_and_says_why():
    stuck = twin.Policies(routing=lambda problem: routing.Plan(status="unknown", reason="out of ideas"))
    run = twin.run(last_mile([order("a", 10)]), policies=stuck)
    assert list(run.events.query("event == 'no_plan'")["cause"]) == ["route: out of ideas"]
    assert list(run.orders["status"]) == ["open"]


@pytest.mark.filterwarnings("error::twin.InputWarning")
def test_the_published_methods_run_inside_the_twin():
    methods = {"consolidation": "bestfit", "assignment": "h1", "loading": "extreme-point", "balance": "recovery"}
    changes = {f"policies.{name}.method": method for name, method in methods.items()}
    run = twin.run(random_scenario(0).override(changes | {"days": 2}))
    assert set(run.tables["decisions"]["method"]) == {"auto", *methods.values()}
    assert run.figures["pieces_delivered"] > 0


def test_a_kept_decision_replays_to_the_same_plan(tmp_path):
    run = twin.run(random_scenario(0).override({"days": 2}), keep_decisions=True)
    run.save(tmp_path / "run")
    packages = {"consolidate": consolidation, "assign": assignment, "load": loading, "balance": balance}
    for call in run.tables["decisions"].query("kind != 'route'").groupby("kind").tail(2).itertuples():
        problem, plan = (
            json.loads((tmp_path / f"run/decisions/{call.number:04}-{call.kind}.{name}.json").read_text())
            for name in ("problem", "plan")
        )
        package = packages[call.kind]
        again = package.solve(package.Problem.from_dict(problem), call.method, Budget(effort=call.effort), call.seed)
        assert again.to_dict() | {"seconds": 0} == plan | {"seconds": 0}
