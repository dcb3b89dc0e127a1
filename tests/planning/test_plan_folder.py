"""`twin plan`: what it writes, and what it makes of a dispatcher's changes."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import twin
import viz
from tests.live.exports import DAY, operation, orders, state_of
from tests.simulation.builders import last_mile, order
from twin.cli.main import app

AWKWARD = '=1+1 <script>alert("x")</script> & ü'
FLEET = {"fleet": [{"registration": "A/1", "vehicle": "van-3.5t"}, {"registration": "B", "vehicle": "van-3.5t"}]}


def twin_plan(*arguments):
    result = CliRunner().invoke(app, ["plan", *map(str, arguments), "--effort", "20"], catch_exceptions=False)
    return " ".join(result.stdout.split())


@pytest.fixture
def source(tmp_path):
    rows = [order("a", 10, customer=AWKWARD, window="07:00-07:30"), order("b", 20), order("c", 5, kind="pickup")]
    (path := tmp_path / "day.yaml").write_text(json.dumps(last_mile(rows, FLEET).to_dict()))
    return path


@pytest.fixture
def folder(source, tmp_path):
    twin_plan(source, "--out", tmp_path / "plan", "--no-report")
    return tmp_path / "plan"


def edited(folder, change):
    stops = pd.read_csv(folder / "stops.csv", dtype=str, encoding="utf-8-sig")
    change(stops).to_csv(folder / "stops.csv", index=False)
    return twin.plan(folder)


def test_it_writes_all_that_is_handed_out_and_text_stays_text(source, tmp_path, browser):
    folder = tmp_path / "plan"
    assert "3 orders on 1 trip of 1 vehicle: 40 km" in twin_plan(source, "--out", folder)
    (gpx,), (sheet,) = (list((folder / name).iterdir()) for name in ("gpx", "sheets"))
    names = [each.text for each in ElementTree.parse(gpx).findall(".//{*}rtept/{*}name")]
    assert (gpx.name, names[0], names[-1]) == ("260302-0700-A-1.gpx", "hub", "hub")
    assert {name[3:] for name in names[1:-1]} == {AWKWARD, "b", "c"}
    rows = CalamineWorkbook.from_path(folder / "plan.xlsx").get_sheet_by_name("stops").to_python()
    assert any(AWKWARD in row for row in rows)
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append("text ran as a script"), dialog.dismiss()))
    for path in (sheet, folder / "plan.html"):
        page.goto(path.as_uri())
        assert AWKWARD in page.locator("td").all_text_contents()
    page.close()
    assert trouble == []


def test_a_pinned_order_goes_with_its_vehicle(source, tmp_path):
    twin_plan(source, "--pin", "b=B", "--out", tmp_path / "plan", "--no-report")
    assert dict(pd.read_csv(tmp_path / "plan/stops.csv")[["order", "vehicle"]].values)["b"] == "B"


def test_a_plan_that_is_read_back_unchanged_is_the_same(folder):
    before = (folder / "stops.csv").read_bytes()
    twin_plan(folder, "--out", folder, "--no-report")
    assert (folder / "stops.csv").read_bytes() == before


def test_an_edited_order_of_stops_is_timed_and_what_fails_is_named(folder):
    plan = edited(
        folder, lambda stops: stops.assign(stop=stops["order"].map({"b": 1, "a": 2, "c": 3})).sort_values("stop")
    )
    assert plan.stops["arrival"].dt.strftime("%H:%M").tolist() == ["07:30", "07:45", "07:55"]
    assert plan.faults[["order", "cause"]].values.tolist() == [["a", "no_window"]]


def test_a_row_can_be_moved_to_another_vehicle_or_removed(folder):
    plan = edited(
        folder,
        lambda stops: stops.assign(vehicle=stops["vehicle"].mask(stops["order"] == "b", "B")).query("order != 'c'"),
    )
    assert dict(plan.stops[["order", "vehicle"]].values) == {"a": "A/1", "b": "B"}
    assert plan.left_out[["order", "cause"]].values.tolist() == [["c", "not_in_plan"]]


def test_a_wrong_name_is_refused_by_its_row(folder):
    with pytest.raises(twin.InputError, match=r'row 2, column "vehicle".*"Z"'):
        edited(folder, lambda stops: stops.assign(vehicle="Z"))


def test_from_a_state_it_plans_the_waves_to_come_with_the_vehicles_that_are_back(tmp_path):
    tables = {"orders": orders(("far", 200, "crate,1"), ("B", 10, "crate,2")), "stock": "product,stock\ncrate,2"}
    state = state_of(
        scenario := operation(), trips=f"vehicle,left\nvan-1,{DAY} 08:55", stops="vehicle,order\nvan-1,far", **tables
    )
    plan = twin.plan(scenario, state=state)
    assert plan.stops[["trip", "order"]].values.tolist() == [["260302-1400-van-2", "B"]]
    plan.save(tmp_path / "plan")
    assert twin.run(twin.load_scenario(tmp_path / "plan")).orders["arrived"].tolist() == plan.stops["arrival"].tolist()


def test_a_later_day_leaves_out_what_earlier_days_served():
    days = [
        order(name, 10, earliest=f"2026-03-0{day}", due=f"2026-03-0{day}") for name, day in (("tue", 3), ("wed", 4))
    ]
    scenario = last_mile(days)
    assert [twin.plan(scenario, day=day).stops["order"].tolist() for day in (None, "2026-03-04")] == [["tue"], ["wed"]]


def test_init_sizes_the_fleet_by_planning_and_takes_a_fleet_as_it_is_kept(tmp_path, monkeypatch):
    """Three customers who must be served at nine need three vans, though one would hold their parcels."""
    monkeypatch.chdir(tmp_path)
    rows = [order(str(km), km, window="09:00-09:05") for km in (-20, 20, 40)]
    pd.DataFrame(rows).to_csv("orders.csv", index=False)
    (tmp_path / "fleet.csv").write_text(
        "Registration,Type,Depot,Shift,Offers\nAB 1,van-3.5t,Yard,06:00-14:00,chilled\n"
    )
    for options in (["sized"], ["own", "--fleet", "fleet.csv", "--depot", "Yard=50.1,8"]):
        CliRunner().invoke(app, ["init", *options, "--orders", "orders.csv", "--hub", "50,8"], catch_exceptions=False)
    assert (len(twin.plan("sized").trips), len(twin.plan("sized").left_out)) == (3, 0)
    assert twin.plan("own").trips[["vehicle", "depot"]].values.tolist() == [["AB 1", "Yard"]]


@pytest.mark.filterwarnings("error", "ignore:.*cannot be driven as given")
def test_replications_of_a_plan_give_each_stop_its_chance(folder):
    def late_for_a(stops):
        return stops.assign(stop=stops["order"].map({"b": "1", "c": "2", "a": "3"})).sort_values("stop")

    planned = twin.plan(folder).stops.set_index("order")["arrival"]
    stops = twin.replicate(folder, 2, workers=1).tables["stops"].set_index("order")
    assert dict(stops["on_time"]) == {"a": 100, "b": 100, "c": 100}
    assert stops["p50"]["a"] == planned["a"]

    edited(folder, late_for_a)
    study = twin.replicate(folder, 2, workers=1)
    assert dict(study.tables["stops"][["order", "on_time"]].values) == {"b": 100, "c": 100, "a": 0}
    assert "On time in less than 90% of the runs: a (0%)." in study.conclusion


def test_failed_attempts_neither_move_a_plans_windows_nor_put_its_stops_at_risk(folder):
    failing = twin.load_scenario(folder).override({"last_mile.service.failure_rate": 0.3, "days": 2})
    stops = twin.replicate(failing, 12, workers=1).tables["stops"]
    assert stops["p90"].tolist() == twin.plan(folder).stops["arrival"].tolist()
    assert set(stops["on_time"]) == {100}


def heavy_day(fleet=FLEET, **fields):
    """A van carries 1,100 kg or so, so each order of 900 kg needs its own."""
    return last_mile([order(name, 10, count=3, weight_kg=300, **fields) for name in "ab"], fleet)


def sheet_text(folder):
    (sheet,) = (folder / "sheets").iterdir()
    return " ".join(re.sub(r"<[^>]*>", " ", sheet.read_text(encoding="utf-8")).split())


def test_a_vehicle_that_is_overloaded_by_hand_names_the_payload_and_its_sheet_marks_what_is_short(tmp_path):
    twin.plan(heavy_day()).save(tmp_path / "plan")
    plan = edited(tmp_path / "plan", lambda stops: stops.assign(vehicle="B", trip=1, stop=[1, 2]))
    (trip,) = plan.trips["trip"]
    assert plan.left_out["pieces"].sum() == 6 - plan.load(trip).vehicle.payload_kg // 300
    assert set(plan.left_out["cause"]) == {"over_payload"}
    assert plan.faults[["trip", "order", "cause"]].values.tolist() == [
        [trip, name, "over_payload"] for name in plan.left_out["order"]
    ]
    viz.write_plan(plan, tmp_path / "checked")
    text = sheet_text(tmp_path / "checked")
    for name, pieces in plan.left_out[["order", "pieces"]].values:
        assert (f"{name} Short by {pieces} of 3 pieces" if pieces < 3 else f"{name} stays behind") in text
    assert "Numbers are stops" not in text


def test_a_named_route_is_faulted_for_its_weight_or_its_bulk_whichever_it_is():
    cubes = [order(name, 10, length_cm=120, width_cm=120, height_cm=120, route="van") for name in "abc"]
    pickups = [order(name, 10, weight_kg=700, kind="pickup", route="van") for name in "ab"]
    for scenario, cause in (
        (heavy_day({}, route="van"), "over_payload"),
        (last_mile(pickups), "over_payload"),
        (last_mile(cubes), "no_room_in_vehicle"),
    ):
        assert set(map(tuple, twin.plan(scenario).faults[["trip", "cause"]].values)) == {("260302-0700-van-1", cause)}


def test_checking_an_edit_says_which_folder_is_stale(source, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said = twin_plan("plan", "--no-report")
    assert f"The new plan is in {Path('runs/plan-plan')}, NOT in plan." in said and said.endswith("--out plan")
    assert "NOT" not in twin_plan("plan", "--out", "plan", "--no-report") + twin_plan(source, "--no-report")


def test_no_quantile_of_an_arrival_lies_where_the_customer_is_closed(tmp_path):
    """The van is due just before the shop shuts for two hours, so some runs wait until it opens again."""
    rows = [order("a", 60, window="07:00-08:20, 10:20-12:00", route="van")]
    twin.plan(last_mile(rows, {"roads": {"spread": 0.2}})).save(tmp_path / "plan")
    scenario = twin.load_scenario(tmp_path / "plan")
    arrivals = [twin.run(scenario, replication=number).orders["arrived"][0] for number in range(12)]
    assert min(arrivals).hour < 9 < max(arrivals).hour
    for count in (2, 5, 8, 12):
        stops = twin.replicate(scenario, count, workers=1).tables["stops"]
        assert set(stops.loc[0, ["p10", "p50", "p90"]]) <= set(arrivals[:count])


def test_a_load_sheet_shows_the_number_of_every_piece(tmp_path, browser):
    """The cartons of a pallet stand on and behind each other."""
    rows = [order("a", 10, count=22, length_cm=40, width_cm=30, height_cm=35, weight_kg=5)]
    viz.write_plan(twin.plan(last_mile(rows, {"load_unit": "eur-pallet"})), tmp_path / "plan")
    page = browser.new_page(viewport={"width": 800, "height": 6000})
    page.goto(next((tmp_path / "plan/sheets").iterdir()).as_uri())
    for step in page.locator(".step").all():
        assert set(step.locator("text").all_text_contents()) == set(step.locator("td:first-child").all_text_contents())
    boxes = [each.bounding_box() for each in page.locator("text").all()]
    assert len({(round(box["x"] + box["width"] / 2), round(box["y"])) for box in boxes}) == len(boxes) > 22
    page.close()
