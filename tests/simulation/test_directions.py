"""Changes move results the way that a planner would expect."""

import pytest

import twin
from tests.simulation.builders import QUICK


@pytest.fixture(scope="module")
def scenario():
    return twin.load_scenario("last-mile").override({"days": 2, "policies": QUICK, "last_mile.service.failure_rate": 0})


@pytest.fixture(scope="module")
def base(scenario):
    return twin.run(scenario).figures


def test_fewer_vehicles_cost_less_to_keep_and_make_more_orders_late(scenario, base):
    fewer = twin.run(scenario.override({"last_mile.fleet.van.count": 1}))
    assert fewer.figures["on_time"] < base["on_time"] - 5
    assert fewer.costs.set_index("cause").loc["vehicles", "cost"] == 2 * (35 + 60)


def test_vehicles_out_act_like_a_smaller_fleet(scenario):
    out = {"kind": "vehicles_out", "date": "2026-03-02", "fleet": "van", "count": 4}
    trips = twin.run(scenario.override({"disruptions": [out]})).trips
    assert set(trips.loc[trips["planned"] < "2026-03-03", "vehicle"]) <= {"van-1", "truck-1"}
    assert trips["vehicle"].nunique() > 2


def test_strict_unloading_lifts_less_than_ignoring_the_stops(scenario):
    hard, sequential = (twin.run(scenario.variant(f"{name}-unloading")).figures for name in ("hard", "sequential"))
    assert hard["pieces_handled"] < sequential["pieces_handled"]


def test_the_same_orders_cost_more_on_slower_roads(scenario):
    listed = scenario.override({"last_mile.demand": None})
    usual, slow = (twin.run(listed.override({"last_mile.roads.speed_kmh": kmh})).figures for kmh in (28, 18))
    assert slow["pieces_delivered"] == usual["pieces_delivered"]
    assert slow["total_cost"] > usual["total_cost"]
