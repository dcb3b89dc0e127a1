from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from twin.cli.main import app
from twin.scenario.shipped import shipped_scenarios

EVENTS = str(shipped_scenarios()["late-flight"].with_name("events.csv"))


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line, *more: CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False).output


def test_a_run_stops_and_goes_on_with_its_own_seed(command):
    for options in ("--seed 4 --out whole", "--seed 4 --until 2026-03-03T08:00 --out a", "--from a --out b"):
        command(f"run late-flight --set days=2 --no-report {options}")
    whole, first, second = (Path(folder, "events.csv").read_bytes().splitlines() for folder in ("whole", "a", "b"))
    assert first + second[1:] == whole
    assert min(len(first), len(second)) > 10


def test_a_variant_with_fewer_vans_branches_from_an_export_and_has_a_report(command):
    command("run late-flight --from late-flight --set last_mile.fleet.0.count=1 --until 2026-03-05 --out one")
    assert list(twin.open_run("one").trips["vehicle"]).count("van-2") == 1
    assert Path("one/report.html").stat().st_size


def test_forecast_prints_the_orders_at_risk_and_writes_its_folder(command):
    Path("events.csv").write_text(Path(EVENTS).read_text() + "2026-03-04 08:50,delivered,,<b>9</b>,,,,,,,,\n")
    with pytest.warns(twin.InputWarning, match="events.csv, row 8"):
        output = command(
            "forecast late-flight --from late-flight --events events.csv --replications 9 --days 2 --workers 1"
        )
    assert "6 applied, 1 that fit nothing" in output
    assert "The main cause: flight delayed" in output
    folder = Path("runs/late-flight-forecast")
    assert pd.read_csv(folder / "forecast.csv")["visit_in_time"].is_monotonic_increasing
    assert f"{twin.load_state('late-flight', folder).time:%H:%M}" == "08:55"
    assert "&lt;b&gt;9" in (folder / "report.html").read_text("utf-8")


def test_calibrate_takes_a_run_folder_and_writes_beside_its_scenario(command):
    Path("mine.yaml").write_text("extends: late-flight\ndays: 6")
    command("run mine.yaml --set last_mile.roads.speed_kmh=20 --no-report --out past")
    assert "too little data" in command("calibrate mine.yaml past --out fits/fitted.yaml")
    assert twin.load_scenario("fits/fitted.yaml").to_dict()["last_mile"]["roads"]["speed_kmh"] == pytest.approx(20, 0.1)
    with pytest.raises(twin.InputError, match="a file of the scenario itself"):
        command("calibrate mine.yaml past --out mine.yaml")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run late-flight --from late-flight --replications 3", "--from is for one run"),
        ("run late-flight --events x.csv", "Add --from STATE"),
        ("run late-flight --from late-flight --now 2026-03-05", "Add --events"),
        ("run late-flight --from nowhere", "nowhere is not a state"),
        ("run late-flight --until soon", 'until: "soon" is not a date'),
        ("run late-flight --until 2026-01-01", "before the start"),
        ("serve late-flight --read colums.time=Zeit", "colums"),
        ("forecast late-flight", "Add --from STATE"),
        ("forecast late-flight --from late-flight --variant van", 'no variant "van"'),
    ],
)
def test_options_that_make_no_sense_are_refused_by_name(command, line, message):
    with pytest.raises(twin.InputError, match=message):
        command(line)
