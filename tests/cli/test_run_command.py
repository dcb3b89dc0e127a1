import csv
import json
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import typer.main

from twin.cli.main import app, main
from twin.scenario.shipped import shipped_scenarios

SCENARIO = """\
start: 2026-03-02
last_mile:
  hub: {lat: 50, lon: 8}
  fleet: [{vehicle: van-3.5t, count: 2}]
  orders: orders.csv
"""
ORDERS = "order,customer,lat,lon,length_cm,width_cm,height_cm,weight_kg,count\nA,Shop,50.1,8,40,30,20,5,3\n"


@pytest.fixture
def twin(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds a small scenario, and gives its status, output and messages."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.showwarning", None)  # so that pytest puts back what main replaces
    Path("small.yaml").write_text(SCENARIO)
    Path("orders.csv").write_text(ORDERS)

    def call(*words):
        monkeypatch.setattr(sys, "argv", ["twin", *words])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return call


def test_a_run_leaves_the_folder_of_the_contract(twin):
    status, printed, _ = twin("run", "small.yaml", "--out", "out", "--seed", "7", "--keep-decisions", "--xlsx")
    assert (status, "On time" in printed, str(Path("out/report.html").resolve()) in printed) == (0, True, True)
    summary = json.loads(Path("out/summary.json").read_text())
    assert (summary["format_version"], summary["seed"]) == (1, 7)
    assert summary["figures"]["pieces_delivered"] == {"value": 3, "unit": "pieces"}
    with Path("out/orders.csv").open(encoding="utf-8-sig") as file:
        assert [(row["order"], row["delivered"], row["status"]) for row in csv.DictReader(file)] == [
            ("A", "3", "delivered")
        ]
    kept = sorted(path.name[5:] for path in Path("out/decisions").iterdir())
    assert kept == [f"{kind}.{part}.json" for kind in ("balance", "dispatch", "load") for part in ("plan", "problem")]
    assert Path("out/tables.xlsx").read_bytes().startswith(b"PK")


def test_without_out_each_run_gets_a_new_folder(twin):
    for count in ("1", "0"):
        assert twin("run", "small.yaml", "--no-report", "--set", f"last_mile.fleet.van-3.5t.count={count}")[0] == 0
    summaries = [json.loads(Path(f"runs/{name}/summary.json").read_text()) for name in ("small", "small-2")]
    assert [summary["figures"]["on_time"]["value"] for summary in summaries] == [100, 0]
    assert not Path("runs/small/report.html").exists()


def test_bad_input_gets_status_2_and_all_its_faults(twin):
    Path("small.yaml").write_text(SCENARIO.replace("count", "cuont").replace("lat: 50", "lat: 95"))
    status, _, messages = twin("run", "small.yaml")
    assert status == 2
    assert messages.splitlines() == [
        "small.yaml, line 3, last_mile.hub.lat: 95 is not allowed. It should be less than or equal to 90.",
        'small.yaml, line 4, last_mile.fleet[0].cuont: no such key. Did you mean "count"?',
    ]
    assert not Path("runs").exists()


def test_check_finds_a_fault_in_a_variant(twin):
    assert "orders: 1 with 3 pieces, 15.0 kg" in twin("check", "small.yaml")[1]
    Path("small.yaml").write_text(SCENARIO + "variants:\n  more: {last_mile.fleat.count: 3}\n")
    status, _, messages = twin("check", "small.yaml")
    assert (status, 'Did you mean "fleet"?' in messages) == (2, True)


def test_an_interrupted_run_exits_with_130_and_leaves_the_earlier_one(twin, monkeypatch):
    twin("run", "small.yaml", "--out", "out", "--no-report")
    before = Path("out/events.csv").read_bytes()

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("twin.simulation.last_mile.wave.plan_wave", interrupt)
    assert twin("run", "small.yaml", "--out", "out", "--seed", "2")[0] == 130
    assert Path("out/events.csv").read_bytes() == before


@pytest.mark.parametrize("name", shipped_scenarios())
def test_a_shipped_scenario_and_its_variants_have_no_faults(twin, name, recwarn):
    assert (twin("check", name)[0], recwarn.list) == (0, [])


@pytest.mark.parametrize(("command", "flag"), [("run", "--keep-decisions"), ("sweep", "--xlsx"), ("load", "--json")])
def test_the_help_shows_no_value_for_a_switch(twin, command, flag):
    lines = [line for line in twin(command, "--help")[1].splitlines() if f" {flag}  " in line]
    assert lines and not any("bool" in line.lower() for line in lines)


def test_every_command_has_an_example():
    commands = typer.main.get_command(app).commands
    assert [name for name, it in commands.items() if f"twin {name} " not in f"{it.help} {it.epilog}"] == []


@pytest.mark.parametrize(("key", "remedy"), [("flet.0.count", 'Did you mean "fleet"?'), ("waves.0", "as a whole")])
def test_setting_an_entry_of_an_unwritten_list_gets_the_right_remedy(twin, key, remedy):
    status, _, messages = twin("check", "small.yaml", "--set", f"last_mile.{key}=3")
    assert (status, remedy in messages) == (2, True)


def test_the_version_is_the_installed_one(twin):
    assert twin("--version")[:2] == (0, f"multidrop-twin {version('multidrop-twin')}\n")


def test_check_shows_what_it_read_of_the_air_stage(twin):
    Path("air.yaml").write_text(
        "start: 2026-03-02\nair:\n  flights: [{name: XX1, departs: 22:00}]\n"
        "  tariffs: [{uld: ake, pivot_kg: 700, pivot_rate: 2, over_pivot_rate: 2.4}]\n"
        "  forwarders: [{name: a, demand: {shipments_per_day: 5}}, {name: b, demand: {shipments_per_day: 2}}]\n"
    )
    assert "flights: XX1\n  random shipments: 7 a day" in twin("check", "air.yaml")[1]


def test_a_hold_in_metres_gets_a_warning(twin):
    Path("boxes.csv").write_text("length_cm,width_cm,height_cm,weight_kg\n60,40,30,5\n")
    assert "looks like metres" in twin("load", "boxes.csv", "--vehicle", "4.2x2.1x2.2", "--effort", "1")[2]
