"""What release 1.1 added to the stored formats, which every later release must open. Never write them again."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import twin
from tests.server.conftest import Server

ARRIVALS = {"A3": "07:25:39", "A2": "07:42:28", "A1": "08:00:00"}


@pytest.fixture
def stored(tmp_path):
    """A copy, since opening a store writes to it."""
    return shutil.copytree(Path(__file__).parent / "fixtures" / "v1.1", tmp_path / "stored")


def test_the_plan_folder_is_read_back_as_the_same_plan(stored):
    plan = twin.plan(stored / "plan")
    assert list(zip(plan.stops["order"], plan.stops["arrival"].dt.strftime("%T"), strict=True)) == [*ARRIVALS.items()]
    assert list(plan.stops["kind"]) == ["pickup", "delivery", "delivery"]
    for name in ("stops", "trips", "left_out"):
        assert set(pd.read_csv(stored / f"plan/{name}.csv")) <= set(getattr(plan, name))


def test_the_plan_folder_is_driven_as_planned(stored):
    orders = twin.run(stored / "plan").orders.sort_values("stop")
    assert list(zip(orders["order"], orders["vehicle"], strict=True)) == [(order, "AC 101") for order in ARRIVALS]


def test_the_stopped_run_goes_on_as_one_that_never_stopped(stored):
    scenario = twin.load_scenario(stored / "plan")
    resumed, whole = twin.run(scenario, state=twin.load_state(scenario, stored / "stopped")), twin.run(scenario)
    assert resumed.figures["pieces_delivered"] == whole.figures["pieces_delivered"] > 0
    pd.testing.assert_frame_equal(resumed.orders, whole.orders)


@pytest.mark.parametrize("arguments", [(), ("--from", "stopped")])
def test_the_store_gives_its_events_and_forecasts_from_them(stored, arguments):
    server = Server(stored, "plan", *arguments)
    try:
        assert [row["event"] for row in server.client.get("api/events").json()] == ["departed", "delivered"]
        arrivals = {row["order"]: row["p50"] for row in server.forecast(seen=2)["orders"]}
        assert "2026-03-02T07:35:00+01:00" == arrivals["A3"] < arrivals["A2"] < arrivals["A1"]
    finally:
        server.kill()
