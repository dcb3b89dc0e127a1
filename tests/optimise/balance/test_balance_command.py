import json

import pytest
from typer.testing import CliRunner

from tests.optimise.balance.trips import nose_heavy, trip
from twin.cli.main import app
from twin.domain.errors import InputWarning
from twin.domain.vehicle import Vehicle
from twin.optimise.balance import Plan, check


@pytest.fixture
def twin_balance(tmp_path):
    def run(problem, *flags):
        path = tmp_path / "problem.json"
        path.write_text(json.dumps(problem if isinstance(problem, dict) else problem.to_dict()))
        return CliRunner().invoke(app, ["balance", str(path), "--effort", "20", *map(str, flags)])

    return run


def test_each_leg_shows_its_axle_loads_margins_and_moves(twin_balance):
    lines = [" ".join(line.split()) for line in twin_balance(nose_heavy()).stdout.splitlines()]
    # rear = 2800 + (6000 * 120 + 3000 * 400 + 1500 * 520 + 10500 * 83.2) / 439.7
    for start in (
        "Load: rear 10,927",
        "Margin: front axle maximum 687",
        "At stop 1:",
        "move B",
        "0 of 7 pieces left behind, 1",
    ):
        assert any(line.startswith(start) for line in lines), start


def test_a_vehicle_without_axle_data_is_said_to_be_unchecked(twin_balance):
    hold = Vehicle(length_cm=587, width_cm=233, height_cm=220)
    assert "balance not checked" in twin_balance(nose_heavy(vehicle=hold)).stdout


def test_an_illegal_leg_is_shown_and_exits_with_3(twin_balance):
    result = twin_balance(trip(("block", 20000, 1, (230, 66, 0)), on_route=True))
    assert result.exit_code == 3
    assert "ILLEGAL" in result.stdout


def test_placements_may_come_from_a_load_plan(twin_balance, tmp_path):
    problem = nose_heavy().to_dict()
    (tmp_path / "load.json").write_text(json.dumps({"status": "feasible", "placements": problem.pop("placements")}))
    del problem["on_route"]
    plan = Plan.from_dict(json.loads(twin_balance(problem, "--placements", tmp_path / "load.json", "--json").stdout))
    assert (plan.objective, check(nose_heavy(), plan)) == (1, [])


def test_stop_orders_are_compared(twin_balance):
    orders = json.loads(twin_balance(nose_heavy(), "--stop-orders", 24, "--json").stdout)["stop_orders"]
    assert sorted(order["stops"] for order in orders) == [[1, 2], [2, 1]]
    assert "Fewest lifts" in twin_balance(nose_heavy(), "--stop-orders", 24).stdout


def test_a_plan_that_carries_nothing_comes_with_a_warning(twin_balance):
    with pytest.warns(InputWarning, match="Every piece is left.*payload by 840 kg"):
        assert twin_balance(trip(("block", 20000, 1, (230, 66, 0)))).exit_code == 0
