"""The trade's own headers are used or named, in every kind of table."""

import pytest

from tests.scenario.test_exports import PRODUCTS, SCENARIO, SIZES, in_a_folder, load, read  # noqa: F401
from twin.domain.errors import InputError
from twin.live.observed.table import EVENTS
from twin.scenario import specs
from twin.scenario.problem_files import specs as in_problems

ORDER = "order,lat,lon,sku\nA,52.5,13.4,cup"
OWN_FLEET = SCENARIO.replace("[{vehicle: van-3.5t}]", "fleet.csv")
WITH_CUSTOMERS = SCENARIO + "  customers: customers.csv"
TARIFF = "uld,pivot_kg,pivot_rate,over_pivot_rate"


@pytest.mark.parametrize("header", ["Cases", "No. of cases", "Case Qty", "Pallets", "Outers", "Kartons", "Qty (cases)"])
def test_the_trades_words_count_pieces(header):
    table, doubts = read(f"order,sku,{header}\nA,cup,5\nB,pan,2")
    assert (table.columns["count"], doubts) == ([5, 2], "")


@pytest.mark.parametrize(
    ("headers", "cells", "count", "why"),
    [
        ("Cases", "2.5", 1, 'row 2, column "Cases": "2.5" is not a count'),
        ("Cases", "0", 1, 'row 2, column "Cases"'),
        ("Cases", "6000000", 1, "5,000,000"),
        ("Cases,Pallets", "40,2", 1, "another column could be that too"),
        ("Cases,Qty", "4,48", 48, '"Qty" counts the pieces'),
        ("Cases,Pallet weight (kg)", "40,500", 1, None),
        ("Cases,Case weight (kg),Qty", "2,12,48", 48, "its pieces may not be cases"),
    ],
)
def test_a_count_that_cannot_be_applied_is_named_and_stops_nothing(headers, cells, count, why):
    columns = {} if why else {"weight_kg": "Pallet weight (kg)"}
    table, doubts = read(f"order,sku,{headers}\nA,cup,{cells}", columns=columns)
    assert table.columns["count"] == [count]
    assert '"Cases" is not used' in doubts and 'columns: {count: "Cases"}' in doubts
    assert (why or "another kind of piece") in doubts


def test_a_placed_box_stays_one_piece():
    text = f"id,{SIZES},weight_kg,x_cm,y_cm,z_cm,Cases\nA,120,80,100,300,0,0,0,40"
    table, doubts = read(text, in_problems.PLACED_BOXES)
    assert table.columns["count"] == [1] and '"Cases" is not used' in doubts


def test_cases_beside_a_rows_own_sizes_are_to_be_confirmed():
    text = f"order,{SIZES},weight_kg,Cases\nA,40,30,20,5,3"
    table, doubts = read(text)
    assert table.columns["count"] == [3] and "If it is what one piece holds" in doubts
    assert not read(text, columns={"count": "Cases"})[1]


def test_whole_numbers_under_any_header_may_be_the_missing_count():
    text = "order,sku,Kpl,Line,Phone no,Unit price,Nr2\nA,cup,5,1,110,4,1\nA,pan,2,2,112,9,2\nB,cup,7,1,115,4,3"
    _, doubts = read(text)
    assert '"Kpl" is not used, though it looks like a count' in doubts and "\n" not in doubts
    assert not read(text, ignore=["Kpl"])[1] and not read(text, columns={"count": "Kpl"})[1]


def test_a_fleets_pallets_are_no_count_of_vehicles():
    table, doubts = read("vehicle,Pallets,No. of vehicles\nvan-3.5t,4,3", specs.FLEET)
    assert table.columns["count"] == [None] and "No. of vehicles" in doubts and "Pallets" not in doubts


@pytest.mark.parametrize(
    ("spec", "text", "column", "value"),
    [
        (specs.ORDERS, "order,Account Name,Account No\nA,Inn,007", "customer", "007"),
        (specs.ORDERS, "order,Customer,Account No\nA,Inn,007", "customer", "Inn"),
        (specs.ORDERS, "order,Account No\nA,007\nA,008", "customer", None),
        (specs.ORDERS, "Sendungsnr.;Zustelladresse\n0034;Markt 1", "order", "0034"),
        (specs.ORDERS, "Sendungsnr.;Zustelladresse\n0034;Markt 1", "address", "Markt 1"),
        (specs.ORDERS, "order;Empfänger Nr;Hausnummer\nA;4711;12", "house_number", "12"),
        (specs.CUSTOMERS, "Account Name,Account No\nInn,007", "customer", "007"),
        (specs.CUSTOMERS, "customer,Serving depot\nInn,York", "depot", "York"),
        (specs.PRODUCTS, "sku,Case Weight (lb)\ncup,100", "weight_kg", 45.359237),
        (specs.STOCK, "sku,Cases\ncup,12", "stock", 12),
        (specs.FLEET, "Kennzeichen;Typ\nAC 1;van-3.5t", "vehicle", "van-3.5t"),
        (specs.FLEET, "vehicle,Start,Finish\nvan-3.5t,07:00,16:30", "shift_end", 16.5 * 3600),
        (specs.FLEET, "vehicle,Start\nvan-3.5t,Leeds", "shift_start", None),
        (specs.FLEET, "vehicle,Fuel\nvan-3.5t,#N/A", "fuel", None),
        (specs.TARIFFS, "uld,Pivot Wt (kg),over_pivot_rate\nake,750,2", "pivot_kg", 750),
        (EVENTS, "Scanzeit;Scanart;Sendungsnr.\n02.03.2026 08:15;Zugestellt;0034", "order", "0034"),
    ],
)
def test_less_certain_headers_count_where_no_other_does(spec, text, column, value):
    assert read(text, spec)[0].columns[column][0] == value


def test_an_account_does_not_take_an_orders_place_in_a_matrix():
    scenario = SCENARIO + "  roads: {durations: minutes.csv}"
    inputs, doubts = load("order,Account No,sku\nA,007,cup", scenario=scenario, minutes="minutes,hub,A\nhub,0,9\nA,9,0")
    assert inputs.orders[0].customer.name == "A" and 'columns: {customer: "Account No"}' in doubts


@pytest.mark.parametrize(
    ("spec", "start", "header", "cell"),
    [
        (specs.CUSTOMERS, "customer\nInn", "Closed for lunch", "12:30-13:30"),
        (specs.CUSTOMERS, "customer\nInn", "Tail lift required", "Y"),
        (specs.CUSTOMERS, "customer\nInn", "Served by depot", "York"),
        (specs.CUSTOMERS, "customer\nInn", "Unloading time", "20 min"),
        (specs.ORDERS, "order\nA", "Pack into", "Roll cage"),
        (specs.PRODUCTS, "sku\ncup", "UN number", "1263"),
        (specs.FLEET, "vehicle\nvan-3.5t", "Fridge", "Y"),
        (specs.FLEET, "vehicle\nvan-3.5t", "Drive", "Electric"),
        (specs.TARIFFS, f"{TARIFF}\nake,700,2,1", "Fuel surcharge", "0.4"),
        (specs.TARIFFS, f"{TARIFF}\nake,700,2,1", "Valid until", "2026-03-31"),
        (specs.TARIFFS, f"{TARIFF}\nake,700,2,1", "Product", "Dangerous goods"),
    ],
)
def test_what_matters_is_named_in_every_table(spec, start, header, cell):
    text = start.replace("\n", f",{header}\n") + f",{cell}"
    assert f'"{header}" is not used' in read(text, spec)[1]
    assert not read(text, spec, ignore=[header])[1]


def test_one_setting_takes_all_that_a_fleet_offers():
    text = "vehicle,Fridge,Tail Lift\nvan-3.5t,Y,Y"
    assert read(text, specs.FLEET)[1].count('{offers: "Fridge + Tail Lift"}') == 2
    assert read(text, specs.FLEET, columns={"offers": "Fridge + Tail Lift"})[0].columns["offers"] == [
        "chilled, tail-lift"
    ]


@pytest.mark.parametrize(
    ("name", "fuel", "litres", "kwh", "doubt"),
    [
        ("7.5t box", "Electric", 0, 49, "read as electric"),
        ("7.5t electric", "", 0, 49, "read as electric"),
        ("truck-7.5t", "BEV", 0, 49, "read as electric"),
        ("7.5t box", "Diesel", 14, 0, ""),
        ("7.5t box", "Diesel-electric hybrid", 14, 0, "is not applied"),
        ("e-truck-18t", "Diesel", 0, 80, "is not applied"),
    ],
)
def test_a_fleets_fuel_is_applied_or_named(name, fuel, litres, kwh, doubt):
    fleet = f"vehicle,{SIZES},payload_kg,Fuel\n{name},500,230,220,2200,{fuel}"
    inputs, doubts = load(ORDER, scenario=OWN_FLEET, fleet=fleet)
    [kind] = [vehicle.type for vehicle in inputs.vehicles.values()]
    assert (kind.fuel_l(100, 0), kind._energy_kwh(100, 0)) == (litres, kwh) and doubt in doubts


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        (specs.TARIFFS, f"{TARIFF},Currency\nake,700,2,1,EUR\npmc-main,1650,9,8,USD"),
        (specs.TARIFFS, f"{TARIFF},In\nake,700,2,1,€\npmc-main,1650,9,8,usd"),
        (specs.TARIFFS, "uld,pivot_kg,Pivot rate (EUR),Over pivot rate ($)\nake,700,2,1"),
        (specs.FLEET, "vehicle,Cost per day (EUR),Cost per km\nvan-3.5t,50,$0.2"),
        (in_problems.VEHICLES, "id,capacity_kg,cost,Ccy\nA,900,50,EUR\nB,900,60,USD"),
    ],
)
def test_several_currencies_are_named(spec, text):
    _, doubts = read(text, spec)
    assert "COSTS WILL BE WRONG" in doubts and "EUR (" in doubts and "USD (" in doubts


def test_one_currency_is_named_if_it_is_not_the_scenarios():
    fleet = "vehicle,cost_per_day,Currency\nvan-3.5t,50,GBP\nvan-3.5t,60,gbp."
    assert "set currency: GBP" in load(ORDER, scenario=OWN_FLEET, fleet=fleet)[1]
    assert not load(ORDER, scenario=OWN_FLEET + "currency: £", fleet=fleet)[1]


def test_delivered_rows_belong_in_a_history():
    rows = "\nA,Delivered\nB,Departed\nC,On hold"
    table, doubts = read(f"shipment,Status{rows}", specs.SHIPMENTS)
    assert len(table) == 3 and "On hold" in doubts and "Delivered" not in doubts
    assert "Delivered" in read(f"order,Status{rows}")[1]


def test_a_suggested_column_has_cells_that_can_be_read_as_ours():
    with pytest.raises(InputError, match=r'{time: "Erfasst"}'):
        read("Scanner at;Erfasst;event\nTourstart;02.03.2026 08:15;left", EVENTS)
    with pytest.raises(InputError, match=r'{customer: "Outlet No"}'):
        read("Outlet Name,Outlet No,lat\nInn,7,52", specs.CUSTOMERS)
    assert not read("order,Weight class\nA,heavy")[1]


@pytest.mark.parametrize(
    ("orders", "customers", "hint"),
    [
        ("order,Outlet,sku\nA,7,cup", "customer,lat,lon\n7,52.5,13.4", 'for the orders, .*{customer: "Outlet"}'),
        ("order,Account No,sku\nA,7,cup", "Name,Account No,lat,lon\nInn,7,52.5,13.4", 'customers, .*"Account No"'),
    ],
)
def test_the_column_that_links_orders_to_customers_is_found(orders, customers, hint):
    with pytest.raises(InputError, match=hint):
        load(orders, PRODUCTS, WITH_CUSTOMERS, customers=customers)
