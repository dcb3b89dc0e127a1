"""With no chance, a plan and its simulation agree to the second."""

import pytest

import twin
from tests.live.test_resuming import comparable
from tests.planning.days import random_day
from twin.optimise import Budget

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")


@pytest.mark.parametrize("seed", range(14))
def test_a_plan_is_driven_to_the_second_and_to_the_cent(seed, tmp_path):
    plan = twin.plan(random_day(seed), budget=Budget(effort=20))
    plan.save(tmp_path / "plan")
    run = twin.run(twin.load_scenario(tmp_path / "plan"))
    visits = plan.stops.drop_duplicates(["trip", "stop"])
    started = run.events.query("event == 'service_started'")
    assert len(visits) > 1
    assert sorted(zip(started["subject"], started["time"], strict=True)) == sorted(
        zip(visits["trip"], visits["arrival"], strict=True)
    )
    driven, planned = run.trips.set_index("trip").loc[plan.trips["trip"]], plan.trips.set_index("trip")
    assert (driven["left"].tolist(), driven["handled"].tolist()) == (
        planned["departure"].tolist(),
        planned["handled"].tolist(),
    )
    costs = run.events.groupby("subject")["cost"].sum()[planned.index]
    assert costs.tolist() == pytest.approx(planned["cost"].tolist(), abs=0.011)
    assert set(plan.faults["cause"]) <= {"after_due", "illegal_leg"}


@pytest.mark.parametrize("seed", range(20, 26))
def test_a_run_with_chance_that_is_stopped_and_resumed_equals_one_that_never_stopped(seed, tmp_path):
    chance = {"last_mile.roads.spread": 0.3, "last_mile.service.failure_rate": 0.2, "last_mile.pace.trip_spread": 0.2}
    scenario, end = random_day(seed, days=2, **chance), "2026-03-03 09:00"
    whole, first = twin.run(scenario, until=end), twin.run(scenario, until=f"2026-03-02 {seed - 13}:17")
    rest = twin.run(scenario, state=twin.load_state(scenario, first), until=end)
    assert comparable(twin.load_state(scenario, rest)._world) == comparable(twin.load_state(scenario, whole)._world)
    assert len(first.events) + len(rest.events) == len(whole.events)
    created, *places = whole.tables["ledger"]["pieces"]
    assert created == sum(places)
