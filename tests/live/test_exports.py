"""States that a user wrote, with only the natural columns. Times are worked by hand."""

from pathlib import Path

import pytest

import twin
from tests.live.exports import DAY, ON_THE_ROAD, arrivals, export, operation, orders, state_of
from twin.live.observed.table import EVENTS
from twin.live.observed.update import HANDLERS
from twin.live.state.specs import TABLES
from twin.optimise.stowage.check import stowage_faults
from twin.scenario import specs

pytestmark = pytest.mark.filterwarnings("error::twin.InputWarning")
SCENARIO = operation()
SIZES = ",length_cm,width_cm,height_cm,weight_kg"
STOWAGE = """vehicle,order,x_cm,y_cm,z_cm,dx_cm,dy_cm,dz_cm
van-1,A,0,0,0,80,60,50
van-1,A,0,60,0,80,60,50
van-1,B,0,0,50,80,60,50
van-1,C,80,0,0,80,60,50"""


def test_a_van_under_way_goes_on_with_a_planned_stowage():
    state = state_of(SCENARIO, **ON_THE_ROAD)
    assert arrivals(state) == {"A": "02 09:05", "B": "02 09:25", "C": "02 09:45"}
    load = twin.run(SCENARIO, state=state).load("260302-0855-van-1")
    assert len(load.placements) == 4
    assert not stowage_faults(load.vehicle, load.boxes, load.placements, 0.75)


def test_a_given_stowage_costs_the_lifting_that_it_causes():
    """B stands on A, and C in front of it."""
    slow = operation(**{"last_mile.service.lift_time": "3 min"})
    assert arrivals(state_of(slow, **ON_THE_ROAD, stowage=STOWAGE))["B"] == "02 09:31"
    assert arrivals(state_of(slow, **ON_THE_ROAD))["B"] == "02 09:25"


def test_a_van_starts_from_its_last_known_position():
    trips = f"vehicle,lat,lon,since,left\nvan-1,{50 + 4 / 111.19493},8,{DAY} 08:58,{DAY} 08:00"
    assert arrivals(state_of(SCENARIO, **ON_THE_ROAD | {"trips": trips}))["A"] == "02 09:04"


def test_pieces_that_the_loader_cannot_place_ride_along():
    tables = {"orders": orders(("A", 10, ",7,130,110,100,20"), more=SIZES), "stops": "vehicle,order\nvan-1,A"}
    with pytest.warns(twin.InputWarning, match=r"van-1: the loader finds no place for \d of the 7"):
        state = state_of(SCENARIO, **ON_THE_ROAD | tables)
    assert arrivals(state) == {"A": "02 09:05"}


def test_cargo_in_the_air_reaches_its_order():
    """Lands 14:30, clears 15:30, is fetched at 16:00, and goes out with the morning's wave after 10 min of loading."""
    tables = {
        "orders": orders(("A", 10, ",2,50,40,30,9"), more=SIZES),
        "flights": f"flight,scheduled,departed\nF,{DAY},{DAY} 12:30",
        "shipments": "shipment,order,flight\nS,A,F",
    }
    state = state_of(SCENARIO, "13:00", **tables)
    assert arrivals(state) == {"A": "03 07:20"}
    shipments = twin.run(SCENARIO, state=state).tables["shipments"]
    assert list(shipments["released"].dt.strftime("%H:%M")) == ["15:30"]


def test_a_linehaul_vehicle_brings_what_an_order_lacks():
    tables = {
        "orders": orders(("A", 10, "crate,3"), ("B", 20, "box,1")),
        "stock": "place,product,stock\nHub,crate,1",
        "trips": f"vehicle,task,base,since\ntruck-1,bring,north,{DAY} 08:50",
        "cargo": "vehicle,product,count\ntruck-1,crate,2",
    }
    state = state_of(SCENARIO, **tables)
    assert state._world.ledger.created == 4  # no level keeps boxes, so B's is taken to be at the hub
    assert {time[:5] for time in arrivals(state).values()} == {"02 14"}


def test_a_variant_without_the_van_lets_it_finish_and_gives_it_no_other_trip():
    tables = {"orders": ON_THE_ROAD["orders"] + "\nD,D,50.1,8,box,1", "vehicles": "vehicle,driven_s\nvan-2,600"}
    state, none = state_of(SCENARIO, **ON_THE_ROAD | tables), SCENARIO.override({"last_mile.fleet.0.count": 0})
    assert arrivals(state, its_scenario=none) == {"A": "02 09:05", "B": "02 09:25", "C": "02 09:45"}
    assert "D" in arrivals(state)


def test_a_variant_that_lacks_a_base_of_the_state_is_refused():
    state = state_of(SCENARIO, stock="place,product,stock\nnorth,crate,1")
    with pytest.raises(twin.InputError, match=r'(?s)does not fit this variant.*no base "north"'):
        twin.run(SCENARIO.override({"linehaul.bases.0.name": "south"}), state=state)


def test_a_state_from_after_the_scenarios_days_runs_for_as_many_days(tmp_path):
    Path(tmp_path, "state.yaml").write_text("time: 2026-09-01 10:00")
    run = twin.run(SCENARIO, state=twin.load_state(SCENARIO, tmp_path))
    assert f"{run.about.start:%d %H} {run.about.end:%d %H}" == "01 10 02 00"


def test_a_table_is_read_as_its_system_wrote_it(tmp_path):
    export(tmp_path, trips=ON_THE_ROAD["trips"], stops="Van;Order No.\nvan-1;007")
    Path(tmp_path, "open.csv").write_text(
        "Order No.;Client;Latitude;Longitude;L (mm);W (mm);H (mm);Brutto (lb)\n007;Ann;50,0899321;8;600;400;300;10,5"
    )
    settings = "tables: {orders: {file: open.csv, columns: {weight_kg: Brutto (lb)}}}"
    Path(tmp_path, "state.yaml").write_text(f"time: {DAY} 09:00\n{settings}")
    assert arrivals(twin.load_state(SCENARIO, tmp_path)) == {"007": "02 09:05"}


FLIGHT = f"flight,scheduled\nF,{DAY}"
CONTRADICTIONS = [
    ({"stops": "vehicle,order\nvan-1,A\nvan-1,Z"}, 'stops.csv, row 3, column "order": there is no open order "Z"'),
    ({"stops": "vehicle,order\nvan-1,A\nvan-1,A"}, "stops.csv, row 3.*neither delivered nor in an earlier row"),
    ({"stops": "vehicle,order\nvan-2,A"}, 'stops.csv, row 2.*no delivery vehicle in trips called "van-2"'),
    ({"stops": "vehicle,stop,order\nvan-1,1,A\nvan-1,1,B"}, 'stops.csv, row 3.*stop 1 is at "A"'),
    ({"trips": "vehicle\nvan-7"}, 'trips.csv, row 2.*no vehicle "van-7"'),
    ({"trips": "vehicle\nvan-1\nvan-1"}, "trips.csv, row 3.*van-1 is in an earlier row"),
    ({"trips": f"vehicle,left\nvan-1,{DAY} 09:30"}, 'trips.csv, row 2, column "left": this is after the state'),
    ({"trips": "vehicle,status,place\nvan-1,serving,B"}, 'trips.csv, row 2.*its next stop is "A"'),
    ({"trips": "vehicle,place\nvan-1,Nowhere"}, 'trips.csv, row 2.*"Nowhere" has no position'),
    ({"trips": "vehicle\nvan-1\ntruck-1"}, "trips.csv, row 3.*needs a task"),
    ({"orders": ON_THE_ROAD["orders"].replace("crate,2", "crate,40")}, "trips.csv, row 2: its 42 pieces come to 2,100"),
    ({"orders": orders(("A", 1, "crate,1,2"), more=",delivered")}, "orders.csv, row 2.*2 are delivered"),
    ({"orders": orders(("A", 1, f"crate,1,{DAY} 10:00"), more=",placed")}, "orders.csv, row 2.*after the state"),
    ({"stock": "place,product,stock\nsouth,crate,1"}, 'stock.csv, row 2.*no base "south"'),
    ({"stock": "product,stock\ncrate,-1"}, "stock.csv, row 2.*negative"),
    ({"flights": f"flight,scheduled\nG,{DAY}"}, 'flights.csv, row 2.*no flight "G"'),
    ({"flights": f"flight,scheduled,status\nF,{DAY},airborne"}, "flights.csv, row 2.*before it is scheduled"),
    ({"flights": FLIGHT, "ulds": "uld,flight,type\nU,F,pmc-main"}, "ulds.csv, row 2.*no ULD type with a tariff"),
    (
        {"flights": FLIGHT, "shipments": "shipment,product,status,flight\nS,crate,airborne,F"},
        "shipments.csv, row 2.*airborne, but F-260302 is open",
    ),
    (
        {"flights": FLIGHT, "shipments": "shipment,product,count,flight,uld\nS,crate,99,F,F-260302-ake-1"},
        "shipments.csv, row 2.*holds 4,950 kg",
    ),
    (
        {"trips": "vehicle,task,base\nvan-1,,\ntruck-1,fetch,north", "cargo": "vehicle,product,count\ntruck-1,crate,2"},
        "cargo.csv, row 2.*north has only 0",
    ),
    ({"stowage": STOWAGE.replace("C,80", "C,40")}, "stowage.csv, row 2 and on, van-1.*overlap"),
    ({"stowage": STOWAGE.replace("C,80", "C,800")}, "stowage.csv, row 5.*sticks out"),
    ({"stowage": STOWAGE.rpartition("\n")[0]}, '1 pieces of "C: crate" are aboard, and 0 are placed'),
]


@pytest.mark.parametrize(("tables", "message"), CONTRADICTIONS)
def test_a_contradiction_is_refused_by_its_row(tables, message):
    with pytest.raises(twin.InputError, match=message):
        state_of(SCENARIO, **ON_THE_ROAD | tables)


def test_all_contradictions_come_at_once():
    with pytest.raises(twin.InputError) as refusal:
        state_of(SCENARIO, stock="place,product,stock\nsouth,crate,1\nhub,crete,1", flights="flight\nF")
    assert [fault.split(":")[0] for fault in refusal.value.faults] == [
        'stock.csv, row 2, column "place"',
        'stock.csv, row 3, column "product"',
        'flights.csv, row 2, column "scheduled"',
    ]


def test_a_misnamed_table_is_pointed_out():
    with pytest.warns(twin.InputWarning, match='order.csv: a state has no such table. Did you mean "orders"'):
        state_of(SCENARIO, order=ON_THE_ROAD["orders"])


def test_a_missing_table_of_stock_is_pointed_out():
    with pytest.warns(twin.InputWarning, match="no table of stock"):
        state_of(operation(**{"stock.levels.0.level": 5}))


def test_the_docs_have_every_column_and_every_event():
    page = (Path(__file__).parents[2] / "docs" / "live-twin.md").read_text(encoding="utf-8")
    columns = {each for spec in (*TABLES.values(), EVENTS) for each in spec.columns}
    columns -= {*specs.ORDERS.columns, *specs.SHIPMENTS.columns}
    assert [name for name in (*TABLES, *HANDLERS, *(each.name for each in columns)) if f"`{name}`" not in page] == []


def test_a_newer_version_is_refused(tmp_path):
    Path(tmp_path, "state.yaml").write_text("version: 3\nclock: soon")
    with pytest.raises(twin.InputError, match=r"line 1: this state has format version 3.*Upgrade"):
        twin.load_state(SCENARIO, tmp_path)


def test_a_state_of_version_1_still_opens_and_runs():
    folder = Path(__file__).parents[1] / "fixtures" / "v1" / "live"
    state = twin.load_state(folder, folder)
    assert len(list((folder / "state").glob("*.csv"))) == 13
    run = twin.run(folder, state=state)
    assert set(state._world.orders) <= set(run.orders["order"])
    assert set(state._world.trips) <= set(run.trips.dropna(subset="ended")["trip"])
    created, *places = run.tables["ledger"]["pieces"]
    assert created == sum(places) >= state._world.ledger.created > 0
