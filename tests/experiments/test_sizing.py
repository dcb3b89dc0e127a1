"""Three doors, too far apart for one vehicle to serve two of them in their windows."""

import pytest

import twin
import viz

DOORS = {"north": (50.3, 10.0), "south": (49.7, 10.0), "east": (50.0, 10.45)}
BOX = {"length_cm": 40, "width_cm": 30, "height_cm": 20, "weight_kg": 5, "window": "10:00-10:30"}


def operation(folder, *fleet):
    orders = [BOX | {"order": name, "lat": lat, "lon": lon} for name, (lat, lon) in DOORS.items()]
    last_mile = {"hub": {"lat": 50, "lon": 10}, "fleet": list(fleet), "orders": orders, "roads": {"spread": 0.01}}
    (folder / "scenario.yaml").write_text(str({"start": "2026-03-02", "last_mile": last_mile}))
    return twin.load_scenario(folder / "scenario.yaml")


@pytest.mark.parametrize("today", [1, 3, 7])
def test_it_finds_the_three_vans_from_either_side(tmp_path, today):
    study = twin.size(operation(tmp_path, {"vehicle": "van-3.5t", "count": today}), replications=3, workers=1)
    assert study.best == {"last_mile.fleet": [{"vehicle": "van-3.5t", "count": 3}]}


def test_trucks_give_way_to_a_cheaper_type_and_the_report_says_so(tmp_path):
    trucks = [{"vehicle": "truck-18t", "registration": f"T {number}"} for number in range(3)]
    study = twin.size(operation(tmp_path, *trucks), replications=3, vehicles="van-3.5t", workers=1)
    assert study.best == {"last_mile.fleet": [{"vehicle": "van-3.5t", "count": 3}]}
    viz.study_report(study).save(tmp_path / "report.html")
    assert "3 truck-18t fewer, 3 van-3.5t more" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_service_that_no_fleet_gives_is_said(tmp_path):
    late = {"vehicle": "van-3.5t", "shift_start": "10:15"}
    study = twin.size(operation(tmp_path, late), replications=2, workers=1)
    assert study.best is None and study.conclusion.startswith("No fleet has on_time >= 95")
