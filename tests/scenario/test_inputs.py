"""From a scenario's tables to orders and shipments, and what is said of nonsense in them."""

import warnings
from datetime import UTC, datetime

import pytest

from twin.domain.errors import InputError
from twin.scenario.scenario import load_changed, load_scenario

LAST_MILE = """start: 2026-03-02
days: 7
last_mile:
  hub: {lat: 52.5, lon: 13.4}
  fleet: [{vehicle: van-3.5t}]
  orders: orders.csv
"""
AIR = """start: 2026-03-02
air:
  flights: [{name: F1, departs: 20:00}]
  tariffs: tariffs.csv
  shipments: shipments.csv
"""
HEADER = "order,customer,lat,lon,length_cm,width_cm,height_cm,weight_kg,count"
GOOD = f"{HEADER}\nA,Ann,52.4,13.3,60,40,30,12.5,2\n"
PRODUCTS = "SKU;L (cm);W (cm);H (cm);Weight (kg);Max top load (kg)\n007;60;40;30;12,5;20\n"
TARIFFS = "ULD type;Pivot weight (kg);Over pivot rate;Pivot rate\nake;750;2,1;1,85\n"
SHIPMENTS = "AWB,Ready,length_cm,width_cm,height_cm,weight_kg\nS,2026-03-02 10:00,60,40,30,9\n"


@pytest.fixture
def load(tmp_path):
    """The scenario's inputs and its warnings."""

    def load(scenario=LAST_MILE, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        (tmp_path / "s.yaml").write_text(scenario, encoding="utf-8")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            inputs = load_scenario(tmp_path / "s.yaml")._inputs
        return inputs, [str(warning.message) for warning in caught]

    return load


@pytest.fixture
def faults(load):
    def faults(*scenario, **tables):
        with pytest.raises(InputError) as caught:
            load(*scenario, **tables)
        return caught.value.faults

    return faults


def moment(*when):
    return int(datetime(2026, 3, *when, tzinfo=UTC).timestamp())


def test_lines_gather_into_their_order_wherever_they_stand(load):
    inputs, doubts = load(orders=GOOD + "B,Bo,52.6,13.5,20,20,20,1,1\nA,,,,10,20,30,2,3\n")
    first, second = inputs.orders
    assert (first.id, first.customer, first.items) == ("A", ("Ann", 52.4, 13.3), {"A/1": 2, "A/2": 3})
    assert (second.items, inputs.products["A/2"].height_cm, doubts) == ({"B/1": 1}, 30, [])


def test_a_line_is_the_catalogues_product_unless_it_says_otherwise(load):
    orders = "order,lat,lon,sku,weight_kg,floor_only\nA,52.4,13.3,007,,\nA,,,007,12.5,\nA,,,007,14,\nA,,,007,,yes\n"
    inputs, _ = load(LAST_MILE + "products: products.csv", orders=orders, products=PRODUCTS)
    heavier, on_floor = inputs.products["A/3"], inputs.products["A/4"]
    assert inputs.orders[0].items == {"007": 2, "A/3": 1, "A/4": 1}
    assert (heavier.weight_kg, heavier.max_top_kg, on_floor.floor_only, on_floor.stocked) == (14, 20, True, False)


@pytest.mark.parametrize(("placed", "due_day"), [("02 06:59", 2), ("02 07:00", 2), ("02 07:01", 3), ("06 23:30", 9)])
def test_an_order_without_a_due_date_is_due_on_the_day_of_its_next_wave(load, placed, due_day):
    orders = f"{HEADER},placed\nA,Ann,52.4,13.3,60,40,30,12.5,2,2026-03-{placed}\n"
    inputs, _ = load(LAST_MILE + "  weekdays: [mon, tue, wed, thu, fri]", orders=orders)
    assert inputs.orders[0].due == moment(due_day, 23, 59, 59)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("B,Bo,52.4,13.3,0,40,30,1,1", ', column "length_cm": "0" is not above 0'),
        ("B,Bo,52.4,13.3,60,40,30,-1,1", ', column "weight_kg": "-1" is not above 0'),
        ("B,Bo,52.4,13.3,60,,30,1,1", ', column "width_cm": this is missing'),
        ("B,Bo,52.4,,60,40,30,1,1", ', column "lon": customer "Bo" has no position'),
        ("B,Bo,,,60,40,30,1,1", ', column "lat": customer "Bo" has no position'),
        ("A,Bo,52.4,13.3,60,40,30,1,1", ', column "customer": "Bo" differs from "Ann" on an earlier line of order "A"'),
        ("B,hub,52.4,13.3,60,40,30,1,1", ', column "customer": "hub" is the name of the hub'),
        ("B,Bo,52.4,13.3,60,40,190,80,1", ": a piece of 60 x 40 x 190 cm and 80 kg fits no vehicle"),
        ("B,Bo,52.4,13.3,100,100,100,1400,1", ": a piece of 100 x 100 x 100 cm and 1400 kg fits no vehicle"),
        ("B,Bo,52.4,13.3,60,40,30,1,1000000000000", ', column "count": "1000000000000" is past the limit'),
        ("B,Bo,52.4,13.3,60,40,30,1,5000000", ', column "count": with 5,000,000 here, the table has 5,000,002 pieces'),
    ],
)
def test_nonsense_is_named_by_row(faults, line, fault):
    [found] = faults(orders=GOOD + line)
    assert found.startswith(f"orders.csv, row 3{fault}")


def test_an_absent_column_is_one_fault_and_other_faults_are_not_endless(faults):
    rows = "".join(f"o{n},52.4,13.3,60,40,30\n" for n in range(100))
    [absent] = faults(orders="order,lat,lon,length_cm,width_cm,height_cm\n" + rows)
    assert "there is no column weight_kg" in absent
    assert len(faults(orders=HEADER + "".join(f"\no{n},,52.4,13.3,600,40,30,9,1" for n in range(100)))) == 11


def test_the_faults_of_all_tables_come_together(faults):
    scenario = (
        LAST_MILE.replace("[{vehicle: van-3.5t}]", "fleet.csv") + "products: products.csv\nstock: {levels: stock.csv}"
    )
    tables = {"orders": "order,lat,lon,sku\nA,52.4,13.3,07\n", "stock": "site,sku,level\nHub,007,5\nNorth,007,5\n"}
    found = faults(scenario, fleet="Vehicle type,Qty\nvan-3.5,2\n", products=PRODUCTS, **tables)
    assert [fault.split(". ")[0] for fault in found] == [
        'fleet.csv, row 2: there is no vehicle type "van-3.5"',
        'stock.csv, row 3, column "site": there is no base "North"',
        'orders.csv, row 2, column "sku": there is no product "07"',
    ]


def test_a_product_id_is_unique(faults):
    [fault] = faults(LAST_MILE + "products: products.csv", orders=GOOD, products=PRODUCTS + "007;1;1;1;1;1\n")
    assert fault.startswith('products.csv, row 3: product "007" is already in row 2')


def test_fleets_have_a_limit(faults):
    scenario = LAST_MILE.replace("[{vehicle: van-3.5t}]", "fleet.csv")
    [fault] = faults(scenario, orders=GOOD, fleet="vehicle,count\n" + "van-3.5t,10000\n" * 50)
    assert fault.startswith("fleet.csv, row 12: this takes the fleets past the limit")


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("13.3,52.4,60,40,30,1,1,", "with latitude and longitude exchanged"),
        ("0,0,60,40,30,1,1,", "km from the hub. Check lat and lon"),
        ("52.4,13.3,6,4,3,1,1,", "is denser than steel"),
        ("52.4,13.3,60,40,30,0.01,1,", "is lighter than air"),
        ("52.4,13.3,60,40,30,1,1,2026-04-01", "placed after the last day"),
        ("52.4,13.3,60,40,30,1,1,2025-03-02", "due before the first day"),
    ],
)
def test_suspicious_values_get_one_warning(load, line, doubt):
    _, [found] = load(orders=f"{HEADER},placed\nA,Ann,52.4,13.3,60,40,30,1,1,\nB,Bo,{line}\nC,Cy,{line}\n")
    assert found.startswith("orders.csv, row 3 and 1 more: ")
    assert doubt in found


def test_a_matrix_places_a_customer_and_a_misspelt_label_is_doubted(load):
    scenario, orders = LAST_MILE + "  roads: {distances: km.csv}", GOOD + "B,Bo,,,60,40,30,1,1\n"
    assert load(scenario, orders=orders, km="km,Hub,Bo\nHUB,0,3\nBo,3,0\n")[1] == []
    _, [doubt] = load(scenario, orders=orders, km="km,hub,Bo,Anne\nhub,0,3,1\nBo,3,0,1\nAnne,1,1,0\n")
    assert doubt.startswith('km.csv: no label is "Ann"')
    assert doubt.endswith('Did you mean "Anne"?')


def test_shipments_and_tariffs_are_read_from_tables(load):
    inputs, [doubt] = load(AIR, tariffs=TARIFFS, shipments=SHIPMENTS + "S,2026-03-02 12:00,300,40,30,9\n")
    [shipment] = inputs.shipments
    assert (shipment.items, shipment.ready) == ({"S#1": 1, "S#2": 1}, moment(2, 12))
    assert inputs.tariffs["F1", "ake"].pivot_rate == 1.85
    assert doubt.startswith("shipments.csv, row 3: the piece fits no ULD")


def test_a_table_takes_its_settings_from_the_scenario(load):
    settings = "{file: orders.csv, decimal: comma, columns: {weight_kg: Brutto kg}, per: {weight: piece}}"
    scenario = LAST_MILE.replace("orders.csv", settings)
    inputs, doubts = load(scenario, orders=GOOD.replace("weight_kg", "Brutto kg").replace("12.5", '"1,250"'))
    assert (inputs.products["A/1"].weight_kg, doubts) == (1.25, [])


def test_a_change_can_give_the_setting_that_a_table_needs(faults, tmp_path):
    *_, hint = faults(orders=GOOD.replace("12.5", '"1,250"').replace("52.4,13.3", "52,13"))
    assert "line 6, last_mile.orders: a table's settings go here, as in orders: {file: orders.csv," in hint
    mended = load_changed(tmp_path / "s.yaml", None, {"last_mile.orders.decimal": "comma"}, "--set")
    assert mended._inputs.products["A/1"].weight_kg == 1.25


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ("extends: s.yaml", "extend each other in a circle"),
        ("extends: " + "x" * 5000, "is neither a scenario file nor a shipped scenario"),
        ("version: " + "9" * 5000, "format version"),
        (LAST_MILE.replace("days: 7", "days: 1000000000"), "less than or equal to 3660"),
        (LAST_MILE.replace("orders.csv", "."), "cannot be read"),
        (LAST_MILE.replace("orders.csv", '"a\\0b"'), "cannot be read"),
        ("", "is not a scenario"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_scenario_file_that_makes_no_sense_is_refused(faults, scenario, cause):
    assert cause in faults(scenario)[0]
