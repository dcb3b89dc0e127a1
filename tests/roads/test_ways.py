"""Ways through the invented town, whose blocks are 200 m long."""

import shutil
import sys
from xml.etree import ElementTree

import pytest

import twin
import viz
from tests.roads import town
from twin.roads.lines import metres_apart


def km_of(scenario):
    """Out, and out and back."""
    plan = twin.plan(scenario)
    return [plan.stops["km"].sum(), plan.trips["km"].sum()]


def test_a_van_passes_under_the_low_bridge_and_a_truck_takes_the_other(osrm, day):
    assert km_of(day({"A": (7, 3)})) == pytest.approx([0.6, 1.2], rel=0.02)
    assert km_of(day({"A": (7, 3)}, "truck-7.5t")) == pytest.approx([2.2, 4.4], rel=0.02)


def test_a_one_way_street_is_left_round_the_block(osrm, day):
    assert km_of(day({"A": (4, 4)}, hub=(3, 4))) == pytest.approx([0.2, 0.8], rel=0.02)


@pytest.mark.parametrize(
    ("place", "vehicle", "fault"),
    [
        ((300, 3), "van-3.5t", "outside town.osm"),
        ((13, 0), "van-3.5t", "from the nearest road"),
        ((5, -3), "van-3.5t", "no vehicle of the fleet has a way|from the nearest road"),
        ((13, 4), "truck-7.5t", "from the nearest road"),
    ],
)
def test_a_place_that_cannot_be_reached_is_named_by_its_row(osrm, day, place, vehicle, fault):
    with pytest.raises(twin.InputError, match=f"orders.csv, row 3.*({fault})"):
        twin.load_scenario(day({"A": (2, 2), "B": place}, vehicle))


def test_speeds_by_time_of_day_apply_on_top(osrm, day):
    scenario = twin.load_scenario(day({"A": (11, 8)}))
    plans = [twin.plan(scenario.override({"last_mile.roads.speed_by_time": {"00:00": speed}})) for speed in (1, 0.5)]
    usual, slow = ((plan.stops["arrival"][0] - plan.trips["departure"][0]).total_seconds() for plan in plans)
    assert slow == pytest.approx(2 * usual, abs=1)


def test_a_plan_carries_its_ways_and_its_pictures_follow_them(osrm, day, map_file, tmp_path, monkeypatch):
    shutil.copy(map_file, own := tmp_path / "own.osm")
    plan = twin.plan(day({"A": (7, 3), "B": (9, 1)}, "truck-7.5t", map=str(own)))
    own.unlink()
    monkeypatch.setitem(sys.modules, "osrm", None)
    viz.write_plan(plan, folder := tmp_path / "plan")
    assert "OpenStreetMap" in (folder / "plan.html").read_text(encoding="utf-8")
    points = ElementTree.parse(next(folder.glob("gpx/*.gpx"))).iterfind(".//{*}trkpt")
    line = [(float(each.get("lat")), float(each.get("lon"))) for each in points]
    assert sum(map(metres_apart, line, line[1:])) == pytest.approx(1000 * plan.trips["km"].sum(), rel=0.02)
    assert twin.run(folder / "scenario.yaml").figures["distance"] == pytest.approx(plan.trips["km"].sum(), abs=0.01)
    with pytest.raises(twin.InputError, match="carr"):
        twin.run(twin.load_scenario(folder / "scenario.yaml").override({"last_mile.hub.lat": town.at(4, 2)[0]}))


def test_the_shipped_town_runs_with_or_without_the_extra():
    assert twin.plan("town").stops["order"].nunique() == 24
    assert twin.run("town").figures["trips"] > 0


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="OSRM has a wheel for this Python")
def test_python_3_11_is_told_both_remedies(day):
    with pytest.raises(twin.InputError, match=r"Python 3\.12 or later.*roads\.server"):
        twin.load_scenario(day({"A": (7, 3)}))
