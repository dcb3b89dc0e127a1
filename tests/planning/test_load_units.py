import pytest

import twin
import viz

ORDERS = """order,lat,lon,product,length_cm,width_cm,height_cm,weight_kg,count,Load unit
A,50.1,10,beans,60,40,32,10,25,
A,50.1,10,soap,20,15,10,1,6,Tote
B,50.2,10,ladder,250,40,10,8,1,loose
"""
SCENARIO = """start: 2026-03-02
last_mile: {hub: {lat: 50, lon: 10}, fleet: [{vehicle: truck-7.5t}], orders: orders.csv, load_unit: eur-pallet}
"""


def scenario_with(folder, orders=ORDERS):
    (folder / "orders.csv").write_text(orders)
    (folder / "scenario.yaml").write_text(SCENARIO)
    return twin.load_scenario(folder / "scenario.yaml")


def pieces_of(load):
    return sorted((box.id, box.height_cm, box.weight_kg) for box in load.boxes)


def test_lines_travel_in_units_with_their_tare_and_the_sheets_show_both_levels(tmp_path):
    plan = twin.plan(scenario_with(tmp_path))
    load = plan.load(plan.trips["trip"][0])
    pallets = [("A/eur-pallet 1", 14.4 + 160, 25 + 200), ("A/eur-pallet 2", 14.4 + 64, 25 + 50)]
    assert pieces_of(load) == [*pallets, ("A/tote 1", 32, 2.5 + 6), ("B/1", 10, 8)]
    viz.write_plan(plan, tmp_path / "plan")
    sheet = next(tmp_path.glob("plan/sheets/*.html")).read_text(encoding="utf-8")
    assert (sheet.count("<td>beans (1)</td>"), sheet.count("<td>soap (2)</td>")) == (25, 6)
    run = twin.run(tmp_path / "plan/scenario.yaml")
    assert run.load(load.id).units == load.units and run.figures["pieces_delivered"] == 4


def test_a_stopped_run_keeps_its_units(tmp_path):
    scenario = scenario_with(tmp_path)
    twin.run(scenario, until="2026-03-02 06:00").save(tmp_path / "early")
    resumed, whole = twin.run(scenario, state=twin.load_state(scenario, tmp_path / "early")), twin.run(scenario)
    trip = whole.trips["trip"][0]
    assert resumed.load(trip) == whole.load(trip) and len(whole.load(trip).units) == 3


@pytest.mark.parametrize(("cell", "doubt"), [("", "too large or too heavy for a eur-pallet"), ("skid", "no load unit")])
def test_a_line_that_cannot_be_built_is_named_and_travels_loose(tmp_path, cell, doubt):
    with pytest.warns(twin.InputWarning, match=f"row 4.*{doubt}"):
        plan = twin.plan(scenario_with(tmp_path, ORDERS.replace("loose", cell)))
    assert ("B/1", 10, 8) in pieces_of(plan.load(plan.trips["trip"][0]))
