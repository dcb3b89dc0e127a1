"""`twin dispatch`, from JSON and from a planner's tables."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.optimise.dispatch.fleets import cube, on_a_line
from twin import InputError, InputWarning
from twin.cli.main import app
from twin.scenario.problem_files.deliveries import TableOptions, dispatch_with_positions

REFEREE = Path(__file__).parents[4] / "shared" / "score" / "referee.py"
SIZES = "length_cm,width_cm,height_cm,weight_kg"
ORDERS = f"""order,customer,{SIZES},count,window,needs,kind,depot,service (min),prize
1,Bakery,60,40,30,12,5,"08:00-09:00, 14:00-15:00",Chilled,,,,
1,Bakery,60,40,30,2,3,,,pickup,,,
2,Club,120,80,90,180,1,23:00-01:00,,,North,12,70
"""
FLEET = """registration,vehicle,depot,offers,shift_start,shift_end,trips,cost_per_km
AC-1,van-3.5t,,chilled,06:00,16:00,2,0.5
AC-2,truck-7.5t,north,,20:00,04:00,,
"""
KM = "km,hub,Bakery,Club,north\nhub,0,5,20,30\nBakery,6,0,15,25\nClub,20,15,0,10\nnorth,30,25,10,0\n"


def run(*arguments):
    return CliRunner().invoke(app, ["dispatch", *map(str, arguments), "--effort", "30"])


def saved(tmp_path, problem):
    (path := tmp_path / "day.json").write_text(json.dumps(problem.to_dict()))
    return path


def from_tables(tmp_path, orders=ORDERS, fleet=FLEET, km=KM, **options):
    for name, text in {"orders": orders, "fleet": fleet, "km": km}.items():
        (tmp_path / f"{name}.csv").write_text(text)
    usual = {"depot": ["hub", "north"], "vehicles": tmp_path / "fleet.csv", "distances": tmp_path / "km.csv"}
    return dispatch_with_positions(tmp_path / "orders.csv", TableOptions(**usual | options))[0]


def test_a_person_gets_the_trips_and_why_a_stop_is_left(tmp_path):
    stops = [{"windows": [[0, 600]]}, {}, {"prize": 30, "boxes": [cube("c", height_cm=120)]}]
    lines = run(saved(tmp_path, on_a_line([10, 20, 5], stops))).stdout.splitlines()
    assert " ".join(lines[2].split()) == "van 00:00 00:40 40.0 20 67% a 00:10, b 00:20"
    assert lines[4] == 'Not served, at a cost of 30.00: c, since "van" is too small for "c".'
    assert lines[5] == "2 of 3 stops on 1 trip of 1 vehicle: 40.0 km in 0.7 h."
    assert lines[-1].startswith("Cost 70.00")


def test_no_plan_exits_with_3_and_the_cause(tmp_path):
    result = run(saved(tmp_path, on_a_line([10], van={"range_km": 5})), "--draw", tmp_path / "plan.png")
    assert (result.exit_code, list(tmp_path.glob("*.png"))) == (3, [])
    assert "lacks the range" in result.stderr


def test_the_picture_names_every_trip(tmp_path):
    problem = on_a_line([10, 20, 30, 40, 5], [{}] * 4 + [{"prize": 0, "only_vehicles": []}], {"trips": 2})
    assert run(saved(tmp_path, problem), "--draw", tmp_path / "plan.svg").exit_code == 0
    picture = (tmp_path / "plan.svg").read_text()
    assert all(text in picture for text in ("van trip 1", "van trip 2", "4 of 5 stops", "Crosses are not served"))


@pytest.mark.skipif(not REFEREE.exists(), reason="there is no referee here")
@pytest.mark.parametrize("method", ["auto", "route-then-load"])
def test_the_referee_finds_the_same_price(tmp_path, method):
    stops = [{"windows": [[0, 5], [4000, 5000]], "service_s": 200}, {"windows": [[0, 3000]]}, {}, {"prize": 1}, {}]
    van = {"count": 2, "fixed_cost": 9, "cost_per_km": 0.7, "cost_per_hour": 30, "start_s": 100}
    path = saved(tmp_path, on_a_line([10, 20, -7, 50, 3], stops, van, rules={"penalty": {"per_kg": 0.1}}))
    (tmp_path / "plan.json").write_text(plan := run(path, "--json", "--method", method).stdout)
    verdict = subprocess.check_output([sys.executable, REFEREE, "dispatch", path, tmp_path / "plan.json"])
    assert json.loads(verdict)["objective"] == pytest.approx(json.loads(plan)["objective"])


def test_tables_give_the_problem_that_they_describe(tmp_path):
    problem = from_tables(tmp_path, speed=60)
    (bakery, club), (van, truck) = problem.stops, problem.vehicles
    assert (problem.distance_km[1].tolist(), problem.duration_s[1, 0]) == ([6, 0, 15, 25], 360)
    assert ([box.count for box in bakery.boxes], [box.count for box in bakery.pickups]) == ([5], [3])
    assert bakery.windows == ((8 * 3600, 9 * 3600), (14 * 3600, 15 * 3600))
    assert (bakery.only_vehicles, bakery.service_s, bakery.prize) == (("AC-1",), 240 + 8 * 20, None)
    assert (club.only_vehicles, club.service_s, club.prize) == (("AC-2",), 720, 70)
    assert club.windows == ((23 * 3600, 25 * 3600),)
    assert (van.trips, van.breaks, van.cost_per_km) == (2, None, pytest.approx(0.5 + 1.6 * 0.105))
    assert (truck.depot, truck.end_s, truck.breaks.after_s) == ("north", 28 * 3600, 4.5 * 3600)


def test_coordinates_and_one_type_are_enough(tmp_path):
    orders = f"order,lat,lon,{SIZES}\na,50.1,6,60,40,30,12\nb,50.2,6,60,40,30,12\n"
    problem = from_tables(tmp_path, orders, depot=["50,6"], vehicle="van-3.5t", vehicles=None, distances=None)
    assert problem.distance_km[0].tolist() == pytest.approx([0, 1.35 * 11.119, 1.35 * 22.239], abs=0.01)
    assert [(each.id, each.count) for each in problem.vehicles] == [("van-3.5t", 2)]


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"depot": ["hub"]}, 'fleet.csv, row 3: there is no depot "north"'),
        ({"orders": ORDERS.replace("North", "Nord")}, 'row 4, column "depot": there is no depot "Nord"'),
        ({"fleet": FLEET.replace("van-3.5t", "van-3.5")}, 'row 2: there is no vehicle "van-3.5"'),
        ({"fleet": FLEET.replace("AC-2", "AC-1")}, 'row 3.*"AC-1"'),
        ({"orders": ORDERS.replace("23:00-01:00", "mon 8-12")}, "depend on the weekday"),
        ({"km": KM.replace("Club", "Klub")}, '"Club" has no position'),
        ({"vehicles": None}, "names no vehicles"),
        ({"depot": ["hub", "north=95,6"]}, "--depot"),
    ],
)
def test_a_fault_in_the_tables_is_named(tmp_path, change, fault):
    with pytest.raises(InputError, match=fault):
        from_tables(tmp_path, **change)


def test_a_need_that_no_vehicle_meets_is_said(tmp_path):
    with pytest.warns(InputWarning, match="no vehicle meets its needs"):
        from_tables(tmp_path, fleet=FLEET.replace("chilled", "tail lift"))
