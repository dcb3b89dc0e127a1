"""`twin init`."""

import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from twin.cli.main import app
from twin.domain.errors import InputError, InputWarning
from twin.scenario.scenario import load_scenario
from twin.scenario.shipped import shipped_scenarios

EXPORT = """Open orders
Order No.;Client;Latitude;Longitude;L (mm);W (mm);H (mm);Weight (lb);Qty;Delivery date;Colour
007;Ann;52,40;13,30;600;400;300;10;2;13/03/2026;red
008;Bo;52,50;13,50;4000;400;300;20,5;1;16/03/2026;blue
009;Cy;52,60;13,40;1000;1000;1000;100;8;16/03/2026;blue
"""


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("export.csv").write_text(EXPORT, encoding="utf-8")
    return lambda *arguments: CliRunner().invoke(app, ["init", *arguments], catch_exceptions=False).stdout


def test_a_shipped_scenario_is_copied_whole(init):
    name, original = next(iter(shipped_scenarios().items()))
    init("mine", "--from", name)
    assert load_scenario("mine/scenario.yaml")._fingerprint == load_scenario(original)._fingerprint


def test_a_scenario_is_written_around_a_table(init):
    lines = [" ".join(line.split()) for line in init("depot", "--orders", "export.csv").splitlines()]
    assert "weight_kg Weight (lb) 4.5359237 in lb, converted to kg, with a decimal comma, per piece" in lines
    assert "due Delivery date 13 Mar 2026 23:59 day-first, in UTC" in lines
    assert 'not used: "Colour"' in lines
    Path("export.csv").unlink()
    config = load_scenario("depot/scenario.yaml")._config
    assert (str(config.start), config.days, config.hub.lat, config.hub.lon) == ("2026-03-13", 4, 52.5, 13.4)
    # 8 m3 need two vans at 60% of 11 m3, and a piece 4 m long fits no van.
    assert [(entry.vehicle, entry.count) for entry in config.last_mile.fleet] == [("van-3.5t", 2), ("truck-7.5t", 1)]


def test_each_given_route_gets_a_vehicle_beside_those_for_the_other_orders(init):
    rows = "".join(f"{n},52.4,13.3,60,40,30,9,{route}\n" for n, route in enumerate(["north", "north", "south", ""]))
    Path("o.csv").write_text("order,lat,lon,length_cm,width_cm,height_cm,weight_kg,route\n" + rows)
    assert "fleet 3 x van-3.5t" in init("--orders", "o.csv")


def test_what_the_user_says_is_kept(init):
    options = ["--hub", "52.1,13.2", "--vehicle", "truck-18t", "--timezone", "Europe/Berlin", "--read", "decimal=comma"]
    init("--orders", "export.csv", *options)
    config = load_scenario("scenario.yaml")._config
    assert (config.hub.lat, config.last_mile.fleet[0].vehicle, config.timezone) == (52.1, "truck-18t", "Europe/Berlin")
    assert config.last_mile.orders.to_dict() == {"file": "export.csv", "decimal": ","}


def test_orders_may_name_products_from_a_second_table(init):
    Path("o.csv").write_text("order,lat,lon,sku\nA,52.4,13.3,P\n")
    Path("p.csv").write_text("sku,length_cm,width_cm,height_cm,weight_kg\nP,60,40,30,9\n")
    init("depot", "--orders", "o.csv", "--products", "p.csv")
    assert load_scenario("depot")._inputs.orders[0].items == {"P": 1}


def test_positions_and_needs_may_come_from_a_table_of_customers(init):
    Path("o.csv").write_text("order,customer,length_cm,width_cm,height_cm,weight_kg\nA,inn,60,40,30,9\n")
    Path("c.csv").write_text("customer,lat,lon,needs\nInn,52.4,13.3,chilled\nShop,48.1,11.5,\n")
    init("depot", "--orders", "o.csv", "--customers", "c.csv")
    Path("c.csv").unlink()
    scenario = load_scenario("depot")
    assert (scenario._config.hub.lat, scenario._inputs.orders[0].customer.lon) == (52.4, 13.3)
    assert [vehicle.offers for vehicle in scenario._inputs.vehicles.values()] == [("chilled",)]


def test_nothing_is_overwritten_and_nothing_is_left_half_done(init):
    Path("depot").mkdir()
    Path("depot/scenario.yaml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        init("depot", "--orders", "export.csv")
    assert {path.name: path.read_text() for path in Path("depot").iterdir()} == {"scenario.yaml": "mine"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["new", "--from", "nonesuch"], "no shipped scenario"),
        (["new", "--hub", "1,2"], "--hub goes with --orders"),
        (["new", "--orders", "export.csv", "--hub", "52,5,13,4"], "is not a position"),
        (["new", "--orders", "export.csv", "--timezone", "Berlin"], 'no time zone "Berlin"'),
        (["new", "--orders", "export.csv", "--vehicle", "van-3.5t"], "row 4: a piece of 400 x 40 x 30 cm"),
        (["export.csv/new", "--orders", "export.csv"], "cannot write here"),
    ],
)
def test_a_refusal_writes_nothing(init, arguments, cause):
    with pytest.raises(InputError, match=cause):
        init(*arguments)
    assert [path.name for path in Path().iterdir()] == ["export.csv"]


DESPATCH = """Order,Lat,Lon,L (cm),W (cm),H (cm),Weight (kg),No. of Cartons,Order Date,Req. Delivery Date,Stackable?
A,53.8,-1.5,60,40,30,9,2,2027-01-07,2027-01-11,Y
B,53.9,-1.6,60,40,30,9,3,2027-01-08,2027-01-12,N
"""


def earliest_days(source):
    scenario = load_scenario(source)
    days = [(order.earliest, order.due) for order in scenario._inputs.orders]
    return [tuple(scenario._calendar.day_of(moment).day for moment in pair) for pair in days]


def test_the_preview_shows_the_first_row_of_a_despatch_list(init):
    Path("o.csv").write_text(DESPATCH)
    lines = [" ".join(line.split()) for line in init("depot", "--orders", "o.csv").splitlines()]
    assert "max_top_kg Stackable? no limit (row 3: 0) no means nothing on top" in lines
    assert {"count No. of Cartons 2", "due Req. Delivery Date 11 Jan 2027 23:59 in UTC"} <= set(lines)


def test_the_printed_options_hold_orders_until_their_day(init):
    Path("o.csv").write_text(DESPATCH)
    printed = init("depot", "--orders", "o.csv")
    assert "days before they are due" in printed and "weekdays: [mon, tue, wed, thu, fri]" in printed
    options = shlex.split(next(line for line in printed.splitlines() if "--read" in line))
    assert "before they are due" not in init("held", "--orders", "o.csv", *options)
    assert earliest_days("held") == [(11, 11), (12, 12)]


def test_the_comments_work_as_they_are_written(init):
    Path("o.csv").write_text(DESPATCH)
    init("--orders", "o.csv")
    text = Path("scenario.yaml").read_text().replace("  orders: o.csv\n", "")
    Path("scenario.yaml").write_text(text.replace("# orders:", "orders:").replace("# weekdays:", "weekdays:"))
    assert earliest_days(".") == [(11, 11), (12, 12)]
    assert len(load_scenario(".")._config.last_mile.weekdays) == 5


def test_a_due_time_is_not_offered_as_the_earliest(init):
    Path("o.csv").write_text(DESPATCH.replace("01-11", "01-11 14:00"))
    assert '--read columns.earliest="YOUR HEADER"\n' in init("depot", "--orders", "o.csv")


def test_a_warning_gives_the_option_and_a_second_run_says_how(init):
    Path("o.csv").write_text(DESPATCH.replace("No. of Cartons", "Qty shipped"))
    with pytest.warns(InputWarning, match='add --read columns.count="Qty shipped"'):
        init("depot", "--orders", "o.csv")
    again = ("depot", "--orders", "o.csv", "--read", "columns.count=Qty shipped")
    with pytest.raises(InputError, match="delete or rename it and run this again") as refusal:
        init(*again)
    assert len(refusal.value.faults) == 1
    Path("depot/scenario.yaml").unlink()
    init(*again)
    assert sum(load_scenario("depot")._inputs.orders[1].items.values()) == 3


def test_an_edited_copy_of_the_table_is_kept(init):
    Path("depot").mkdir()
    Path("depot/export.csv").write_text("mine")
    with pytest.raises(InputError, match=r"export\.csv exists already"):
        init("depot", "--orders", "export.csv")
    assert Path("depot/export.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("run export.xlsx", "twin init FOLDER --orders export.xlsx"),
        ("check export.csv", "twin init FOLDER --orders export.csv"),
        ("forecast late-flight --from export.xlsx", "is one table, not a state"),
        ("run last-mile --set last-mile.fleet.0.count=2", 'Did you mean "last_mile"'),
    ],
)
def test_a_first_mistake_is_pointed_the_right_way(init, line, advice):
    Path("export.xlsx").write_bytes(b"PK\x03\x04\0")
    with pytest.raises(InputError, match=advice):
        CliRunner().invoke(app, line.split(), catch_exceptions=False)


LINES = "order,Account No,sku,Cases\nA,007,P,3\n"
SHIPMENTS = "shipment,ready,to,Total weight (kg),volume_m3\nA,2026-03-02,ORD,300,2\n"


def write(**tables):
    for name, text in tables.items():
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    return [word for name in tables for word in (f"--{name}", f"{name}.csv")]


def test_each_table_is_shown_and_its_warnings_give_its_own_option(init):
    options = write(
        orders=LINES,
        products="sku,length_cm,width_cm,height_cm,Case Weight (kg)\nP,60,40,30,9\n",
        customers="Account No,lat,lon,Tail lift,Lunch\n007,52.4,13.3,Y,12-13\n",
        fleet="Typ,Depot\nvan-3.5t,York\n",
    )
    depots = ["--depot", "Leeds=52.3,13.2", "--depot", "York=52.5,13.5"]
    with pytest.warns(InputWarning, match="--read customers.ignore=") as caught:
        printed = " ".join(init("depot", *options, *depots).split())
    assert '--read customers.columns.needs="Tail lift"' in str(caught[0].message)
    assert all(line in printed for line in ("weight_kg Case Weight (kg) 9", "lat lat 52.4", "vehicle Typ van-3.5t"))
    assert "3 pieces, 27.0 kg" in printed and "Hub at 52.3, 13.2" in printed and "at the depot Leeds" in printed
    init("quiet", *options, *depots, "--read", "customers.ignore=Tail lift", "--read", "customers.ignore=Lunch")
    assert load_scenario("quiet")._config.last_mile.customers.ignore == ("Tail lift", "Lunch")


def test_the_faults_of_all_tables_come_at_once(init):
    options = write(orders="Job,sku\nA,P\n", products="Thing,weight_kg\nP,9\n", customers="Shop,lat\nInn,52\n")
    with pytest.raises(InputError) as refusal:
        init("depot", *options)
    for option in ("columns.order", "products.columns.product", "customers.columns.customer"):
        assert f"--read {option}=" in str(refusal.value)


def test_the_hint_for_a_tariff_works_and_a_pallet_needs_its_deck(init):
    tariffs = "uld,Pivot point (kg),pivot_rate,over_pivot_rate\nPMC,1650,2,1\n"
    options = write(shipments=SHIPMENTS, tariffs=tariffs)
    with pytest.raises(InputError, match=r"--read tariffs\.columns\.pivot_kg") as refusal:
        init("air", *options)
    options += shlex.split(refusal.value.faults[0].partition("or add ")[2].removesuffix("."))
    with pytest.raises(InputError, match=r"write pmc-lower \(built up to 153 cm\) or pmc-main"):
        init("air", *options)
    write(tariffs=tariffs.replace("PMC", "pmc-main"))
    assert "Pivot point (kg)" in init("air", *options)


def test_a_map_with_no_column_of_addresses_names_the_cause(init):
    Path("o.csv").write_text('order,Colour,Where\nA,red,"Markt 12, 52062 Aachen"\n')
    Path("town.osm").write_text('<osm version="0.6"></osm>')
    with pytest.raises(InputError, match=r'understood as an address.*--read columns.address="Where"'):
        init("depot", "--orders", "o.csv", "--map", "town.osm")
