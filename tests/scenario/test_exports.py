"""What an export means, against totals worked out by hand."""

import warnings
from pathlib import Path

import pytest

import twin
from twin.domain.errors import InputError
from twin.scenario import specs
from twin.scenario.problem_files import consolidation_problem
from twin.tables import TableSource, read_table

SCENARIO = """
start: 2026-03-02
products: products.csv
last_mile:
  hub: {lat: 52.5, lon: 13.4}
  orders: orders.csv
  fleet: [{vehicle: van-3.5t}]
"""
PRODUCTS = "sku,length_cm,width_cm,height_cm,weight_kg\ncup,20,15,10,0.5\npan,30,30,10,2\n"
SIZES = "length_cm,width_cm,height_cm"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_doubts(function, *arguments, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*arguments, **options), "\n".join(str(each.message) for each in caught)


def read(text, spec=specs.ORDERS, **settings):
    Path("t.csv").write_text(text, encoding="utf-8")
    return with_doubts(read_table, TableSource.from_dict({"file": "t.csv", **settings}), spec, ".")


def load(orders, products=PRODUCTS, scenario=SCENARIO, **files):
    for name, text in {"orders": orders, "products": products, **files}.items():
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    Path("s.yaml").write_text(scenario)
    loaded, doubts = with_doubts(twin.load_scenario, "s.yaml")
    return loaded._inputs, doubts


def total_kg(table):
    return sum(kg * count for kg, count in zip(table.columns["weight_kg"], table.columns["count"], strict=True))


@pytest.mark.parametrize(
    ("headers", "rows", "kg", "doubt"),
    [
        ("Qty,Unit weight (kg)", ["A,4,20"], 80, ""),
        ("Qty,Total weight (kg)", ["A,4,20"], 20, ""),
        ("Pcs,Gross weight (kg),Weight per piece (kg)", ["A,4,80,20"], 80, ""),
        ("Qty,Weight (kg),Total weight (kg)", ["A,4,20,80"], 80, ""),
        ("Qty,Weight (kg),Unit net weight (kg)", ["A,4,80,19"], 80, ""),
        ("Qty,Weight (kg),Chargeable weight (kg)", ["A,4,30,64"], 30, ""),
        ("Qty,Weight (kg),Chg. Wt (lb)", ["A,4,100,220.5"], 100, ""),
        ("Pcs,Gross weight (kg),Chargeable weight (kg)", ["A,4,30,120"], 120, ""),
        ("Qty,Weight (kg),SKU", ["A,4,20,cup", "B,2,10,cup"], 30, ""),
        ("Pcs,Gross weight (kg),SKU", ["A,4,20,cup", "B,2,20,cup"], 120, ""),
        ("Qty,Weight (kg)", ["A,40,900"], 900, "denser than stone"),
        ("Pcs,Gross weight (kg)", ["A,4,30"], 30, "makes 30 kg in all; as one piece's it would be 120 kg"),
        ("Pcs,Gross weight (kg)", ["A,50,5"], 250, "lighter than foam"),
        ("Qty,Weight (kg)", ["A,4,30"], 120, "120 kg in all; as the whole line's it would be 30 kg. To change it, set"),
        ("Qty,Weight (kg)", ["A,1,30"], 30, ""),
        ("count,weight_kg", ["A,4,30"], 120, ""),
        ("Qty,Shipment weight (kg)", ["A,4,60", "A,2,60"], 60, ""),
        ("Pcs,Gross weight (kg)", ["A,4,60", ",2,"], 60, "only first lines"),
        ("Pcs,Gross weight (kg)", ["A,4,60", "A,2,60", "B,1,40", "B,3,40"], 100, "repeated on each line"),
    ],
)
def test_a_weight_is_the_pieces_the_lines_or_the_shipments(headers, rows, kg, doubt):
    lines = [f"Shipment,{headers},Dims (cm)", *(f"{row},60x40x40" for row in rows)]
    table, doubts = read("\n".join(lines), specs.SHIPMENTS)
    assert total_kg(table) == pytest.approx(kg)
    assert doubt in doubts if doubt else not doubts


def test_a_row_of_totals_or_the_setting_settles_the_weight():
    text = "Order,Qty,Weight (kg),Lat\nA,4,30,52\nB,2,5,52\n"
    for more, settings, kg in (("Total,6,130,", {}, 130), ("", {"per": {"weight": "line"}}, 35)):
        table, doubts = read(text + more, **settings)
        assert (total_kg(table), doubts) == (kg, "")


@pytest.mark.parametrize(
    ("cargo", "kg", "m3"),
    [
        ("AWB,Pcs,Unit weight (kg),Unit volume (m3)\nA,4,20,0.1", 80, 0.4),
        ("AWB,Pcs,Total weight (kg),CBM\nA,4,20,0.1", 20, 0.1),
        ("AWB,Pcs,Total weight (kg),CBM,Dims (cm)\nA,4,20,0.1,50x50x40", 20, 0.4),
        ("AWB,Pcs,Total weight (kg),CBM,Dims (cm)\nA,4,20,0.4,50x50x40", 20, 0.4),
    ],
)
def test_a_volume_is_the_pieces_or_the_lines(cargo, kg, m3):
    Path("s.csv").write_text(cargo)
    Path("u.csv").write_text("id,pivot_kg,max_kg,fixed_cost,rate,over_pivot_rate\nAKE,700,1500,100,1,2")
    [shipment] = consolidation_problem(Path("s.csv"), Path("u.csv")).shipments
    assert (shipment.weight_kg, shipment.volume_m3) == pytest.approx((kg, m3))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Temp. zone", "2-8"), ("Remarks", "keep frozen"), ("ADR class", "3"), ("Info", "UN1263"), ("Tail lift", "yes")],
)
def test_an_unused_column_that_matters_is_named_until_it_is_dismissed(header, cell):
    text = f"order,Colour,{header}\nA,red,\nB,blue,{cell}\n"
    _, doubts = read(text)
    assert f'"{header}" is not used' in doubts and f'ignore: ["{header}"]' in doubts and "Colour" not in doubts
    assert not read(text, ignore=[header])[1]


@pytest.mark.parametrize("header", ["Day", "Delivery day", "Ship date", "Liefertag"])
def test_an_unused_day_is_named_where_the_orders_have_no_other(header):
    assert "the day of delivery" in read(f"order,{header}\nA,2026-03-02\n")[1]
    assert "the day of delivery" not in read(f"order,{header},due\nA,2026-03-02,2026-03-03\n")[1]


def test_a_column_that_only_says_no_does_not_matter():
    assert not read("order,Hazardous\nA,no\nB,\n")[1]


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("Order,SKU,Status\nA,cup,Cancelled\nB,cup,open", ["B"]),
        ("Order,SKU,Order Status\nA,cup,wc-refunded\nB,cup,wc-processing", ["B"]),
        ("Order,SKU,Financial Status\nA,cup,refunded\nA,pan,\nB,cup,partially_refunded", ["B"]),
        ("Order,SKU,Cancelled at\nA,cup,2026-03-01 10:00\n,pan,\nB,cup,", ["B"]),
        ("Order,SKU,Status\nA,cup,storniert\nA,pan,offen", ["A"]),
        ("Order,SKU,Qty,state\nA,cup,-1,cancel\nB,cup,1,sale", ["B"]),
        ("Order,SKU,Lineitem requires shipping\nA,gift,false\nA,cup,true", ["A"]),
    ],
)
def test_cancelled_and_refunded_rows_are_left_out_and_named(text, kept):
    table, doubts = read(text)
    assert table.columns["order"] == kept and "row 2" in doubts and "left out" in doubts
    assert table.place(0) != "t.csv, row 2"


def test_other_statuses_are_named_until_the_user_lists_those_to_leave_out():
    text = "Order,Status\nA,On hold\nB,open\nC,cancelled"
    assert 'rows with "On hold" are carried' in read(text)[1]
    table, doubts = read(text, leave_out={"Status": "on hold"})
    assert (table.columns["order"], doubts) == (["B"], "")
    assert read(text, ignore=["status"])[0].columns["order"] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("headers", "cells", "kg", "length_cm"),
    [
        ("Qty,UOM,Unit weight,Weight UOM,Length (cm)", "2,Kg,500,Gram,10", 0.5, 10),
        ("Length,Unit weight,Weight unit,Dimension unit", "2,3,t,m", 3000, 200),
        ("Qty,Unit,Unit weight,Unit,Length,Unit", "2,m,500,g,10,mm", 0.5, 1),
        ("Sales unit,Unit weight,Length", "t,5,10", 5, 10),
        ("Max top load,Max top load unit,Weight,Weight unit,Length (cm)", "1,t,500,g,10", 0.5, 10),
    ],
)
def test_each_unit_column_belongs_to_its_own_measure(headers, cells, kg, length_cm):
    [row] = read(f"Order,{headers}\nA,{cells}")[0].rows()
    assert (row["weight_kg"], row["length_cm"]) == (kg, length_cm)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Coordinates", "52.5, 13.4"),
        ("Coordinates (lat/lon)", "52.5, 13.4"),
        ("GPS (longitude, latitude)", "13.4, 52.5"),
        ("lng_lat", "[13.4, 52.5]"),
        ("Geometry", "POINT (13.4 52.5)"),
    ],
)
def test_coordinates_follow_their_headers_order(header, cell):
    [row] = read(f'Order,"{header}"\nA,"{cell}"')[0].rows()
    assert (row["lat"], row["lon"]) == (52.5, 13.4)


@pytest.mark.parametrize("header", ["Size HxWxL (cm)", "H x W x D (cm)", "Dimensions (height, width, length) cm"])
def test_sizes_follow_their_headers_order(header):
    [row] = read(f'Order,"{header}"\nA,10x20x30')[0].rows()
    assert (row["length_cm"], row["width_cm"], row["height_cm"]) == (30, 20, 10)


@pytest.mark.parametrize(
    "export",
    [
        "Name,Id,Lineitem quantity,Lineitem sku,Shipping Name,Latitude,Longitude\n"
        "A,551,3,cup,Ann,52.51,13.41\nA,,2,pan,,,\nB,552,1,cup,Bo,52.52,13.42",
        "Order ID,Order Number,Item #,Product Id,SKU,Quantity (- Refund),Shipping Latitude,Shipping Longitude\n"
        ",A,1,71,cup,3,52.51,13.41\n,A,2,72,pan,2,52.51,13.41\n,B,1,71,cup,1,52.52,13.42",
        "Order Reference,Customer/Geo Latitude,Customer/Geo Longitude,Order Lines/Product,Order Lines/Quantity\n"
        "A,52.51,13.41,[cup] Tea cup,3.0\n,,,[pan] Pan,2.0\nB,52.52,13.42,[cup] Tea cup,1.0",
        "id,name,partner_id/partner_latitude,partner_id/partner_longitude,order_line/product_id/default_code,"
        "order_line/product_uom_qty\nx1,A,52.51,13.41,cup,3\n,,,,pan,2\nx2,B,52.52,13.42,cup,1",
        "ID,Latitude,Longitude,Packages,ID (Items),Item Code (Items),Quantity (Items),Weight Per Unit (Items)\n"
        "A,52.51,13.41,1,k1,cup,3,0\n,,,,k2,pan,2,0\nB,52.52,13.42,1,k3,cup,1,0",
    ],
    ids=["Shopify", "WooCommerce", "Odoo", "Odoo for import", "ERPNext"],
)
def test_exports_of_shops_and_erps(export):
    inputs, _ = load(export)
    found = {order.id: (order.items, order.customer.lat) for order in inputs.orders}
    assert found == {"A": ({"cup": 3, "pan": 2}, 52.51), "B": ({"cup": 1}, 52.52)}


def test_a_line_with_no_id_and_a_customer_of_its_own_is_refused():
    with pytest.raises(InputError, match='row 3, column "Order": this is empty'):
        read("Order,Customer,SKU\nA,Ann,cup\n,Bo,pan")


def test_a_catalogue_row_without_sizes_is_a_fault_only_once_it_is_asked_for():
    products = (
        f"ID,SKU,Name,{SIZES},weight_kg\n1,cup,Cup,20,15,10,0.5\n2,gift,Gift,,,,\n3,,Set,0,0,0,0\n4,pan,,30,30,9,\n"
    )
    inputs, _ = load("order,lat,lon,Product ID\nA,52.5,13.4,1", products)
    assert inputs.orders[0].items == {"cup": 1}
    inputs, _ = load("order,lat,lon,sku,weight_kg\nA,52.5,13.4,pan,2", products)
    assert (inputs.products["A/1"].length_cm, inputs.products["A/1"].weight_kg) == (30, 2)
    for sku, more in (("gift", ""), ("cup", "  demand: {orders_per_day: 5}")):
        with pytest.raises(InputError, match=r'products\.csv, row 3, column "length_cm": this is missing'):
            load(f"order,lat,lon,sku\nA,52.5,13.4,{sku}", products, SCENARIO + more)


PLACES = "order,customer,lat,lon,sku\n1,Town,52.52,13.42,cup\n2,Isle,52.58,13.25,cup\n3,Next,52.5201,13.42,cup"
MATRIX = "minutes,hub,Town,Isle,Next\nhub,0,9,{},9\nTown,9,0,20,0\nIsle,25,20,0,21\nNext,9,0,21,0"
WITH_MATRIX = SCENARIO + "  roads: {durations: minutes.csv}"


@pytest.mark.parametrize(
    ("cell", "minutes"), [("0", "nan"), ("null", "nan"), ("999", 29), ("99999", 29), ("2147483647", 29), ("inf", 29)]
)
def test_a_zero_a_null_or_a_huge_value_is_never_a_drive(cell, minutes):
    inputs, doubts = load(PLACES, scenario=WITH_MATRIX, minutes=MATRIX.format(cell))
    cells = inputs.matrices["last_mile", "duration"][2] / 60
    assert (cells[0, 2], cells[1, 3]) == pytest.approx((float(minutes), 0), nan_ok=True)
    assert doubts.startswith('minutes.csv: from "hub" to "Isle"') and "Next" not in doubts


def test_a_place_with_only_zeros_and_no_position_is_refused():
    matrix = "minutes,hub,Town,Isle\nhub,0,9,0\nTown,9,0,0\nIsle,0,0,0"
    with pytest.raises(InputError, match=r'minutes\.csv: .*"Isle", which has no position'):
        load("order,customer,sku\n1,Town,cup\n2,Isle,cup", scenario=WITH_MATRIX, minutes=matrix)
