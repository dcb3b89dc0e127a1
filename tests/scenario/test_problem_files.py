"""Each optimiser's problem from tables is the one that the JSON, written by hand, describes."""

import json
from pathlib import Path

import pandas as pd
import pytest

from twin.domain.catalogue import VEHICLES
from twin.domain.errors import InputError, InputWarning
from twin.scenario.problem_files import assignment_problem, balance_problem, consolidation_problem, loading_problem
from twin.tables import write_xlsx

pytestmark = pytest.mark.filterwarnings("error::twin.domain.errors.InputWarning")
BOXES = "Box;L (mm);W (mm);H (mm);Unit weight (kg);Qty;Stop\nA;600;400;300;12,5;2;1\nB;1200;800;1000;250;1;2\n"
LOAD = {
    "vehicle": VEHICLES["van-3.5t"].hold.to_dict(),
    "boxes": [
        {"id": "A", "length_cm": 60, "width_cm": 40, "height_cm": 30, "weight_kg": 12.5, "count": 2},
        {"id": "B", "length_cm": 120, "width_cm": 80, "height_cm": 100, "weight_kg": 250, "stop": 2},
    ],
}
PLACEMENTS = [
    {"box": "B", "piece": 1, "x": 0, "y": 0, "z": 0, "dx": 120, "dy": 80, "dz": 100},
    {"box": "A", "piece": 1, "x": 120, "y": 0, "z": 0, "dx": 60, "dy": 40, "dz": 30},
    {"box": "A", "piece": 2, "x": 120, "y": 40, "z": 0, "dx": 40, "dy": 60, "dz": 30},
]
ULDS = "ULD,Pivot (kg),Max kg,Fixed cost,Rate,Over pivot rate,Qty\nAKE,700,1500,100,1,2,2\n"
AKE = {"pivot_kg": 700, "max_kg": 1500, "fixed_cost": 100, "rate": 1, "over_pivot_rate": 2}
TYPES = "SKU,Profit,Weight (kg),Min,Max\n007,5,20,1,9\n"
STOCK = "Base,SKU,Stock\nNorth,007,4\nSouth,007,6\n"
TRUCKS = "Vehicle,Payload (t),Base,Cost\nT1,1.5,,30\nT1,1.5,South,45\nT2,2,North,20\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def file(name, content):
        Path(name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return Path(name)

    return file


def refusal(reader, *arguments, **options):
    with pytest.raises(InputError) as caught:
        reader(*arguments, **options)
    return str(caught.value)


def test_boxes_and_a_vehicle_make_a_loading_problem(file):
    from_table = loading_problem(file("b.csv", BOXES), "van-3.5t", rule=["unloading=hard", "penalty.per_kg=0.5"])
    rules = {"unloading": "hard", "penalty": {"per_kg": 0.5}}
    assert from_table == loading_problem(file("p.json", LOAD | {"rules": rules}))


@pytest.mark.parametrize(
    ("vehicle", "length_cm"), [("AKE", 144), ("420x210x220", 420), ("v.yaml", 99), ("p.json", 345)]
)
def test_a_vehicle_is_a_name_a_size_or_a_file_and_overrules_the_problems(file, vehicle, length_cm):
    file("v.yaml", "hold: {length_cm: 99, width_cm: 50, height_cm: 50}")
    assert loading_problem(file("p.json", LOAD), vehicle).vehicle.length_cm == length_cm


def test_rows_without_ids_get_distinct_names(file):
    text = "id,sku,length_cm,width_cm,height_cm,weight_kg\n" + "".join(
        f"{names},20,20,20,1\n" for names in ("tv-1,", ",tv", ",tv", ",radio", ",")
    )
    boxes = loading_problem(file("b.csv", text), "ake").boxes
    assert [box.id for box in boxes] == ["tv-1", "tv-2", "tv-3", "radio", "box-1"]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (BOXES, {}, "b.csv names no vehicle. Add --vehicle NAME."),
        (BOXES, {"vehicle": "van-3.5"}, 'Did you mean "van-3.5t"?'),
        (BOXES.replace("\nB", "\nA"), {"vehicle": "ake"}, 'b.csv, row 3: id "A" is already in row 2'),
        (BOXES.replace("12,5", "1,250"), {"vehicle": "ake"}, "--read KEY=VALUE, such as"),
        (BOXES.replace(";2;1", ";6000000;1"), {"vehicle": "ake"}, "past the limit of 5,000,000"),
        (BOXES, {"vehicle": "ake", "rule": ["unloading=strict"]}, '--rule, rules.unloading: "strict" is not allowed'),
        (BOXES, {"vehicle": "ake", "read": ["shet=1"]}, '--read, shet: no such key. Did you mean "sheet"?'),
        (LOAD | {"boxes": [LOAD["boxes"][0] | {"count": 10**12}]}, {}, "past the limit of 5,000,000"),
        (LOAD, {"read": ["sheet=1"]}, "--read is for tables"),
    ],
)
def test_a_loading_problem_is_refused_with_its_cause(file, content, options, cause):
    assert cause in refusal(loading_problem, file("b.csv", content), **options)


def test_a_box_denser_than_steel_is_doubted(file):
    with pytest.warns(InputWarning, match="b.csv, row 2: a piece of 60 x 40 x 30 cm and 1000 kg is denser than steel"):
        loading_problem(file("b.csv", BOXES.replace("12,5", "1000")), "ake")


def test_placements_come_from_a_plan_a_table_or_a_second_sheet(file):
    expected, boxes = balance_problem(file("p.json", LOAD | {"placements": PLACEMENTS})), file("b.csv", BOXES)
    plan = file("plan.json", {"status": "feasible", "placements": PLACEMENTS})
    table = file("t.csv", "box,x_cm,y_cm,z_cm,dx_cm,dy_cm\nB,0,0,0,,\nA,120,0,0,,\nA,120,40,0,40,60\n")
    write_xlsx({"One": pd.read_csv(table), "Two": pd.read_csv(boxes, sep=";", decimal=",")}, "w.xlsx")
    assert balance_problem(boxes, "van-3.5t", plan) == expected
    assert balance_problem(boxes, "van-3.5t", table) == expected
    assert balance_problem(Path("w.xlsx"), "van-3.5t") == expected


def test_boxes_may_carry_their_own_positions(file):
    text = "id,length_cm,width_cm,height_cm,weight_kg,x_cm,y_cm,z_cm\nB,120,80,100,250,0,0,0\n"
    assert balance_problem(file("b.csv", text), "van-3.5t").to_dict()["placements"] == PLACEMENTS[:1]


def test_placements_that_are_absent_or_of_unknown_boxes_are_refused(file):
    boxes, table = file("b.csv", BOXES), file("t.csv", "box,x_cm,y_cm,z_cm\nC,0,0,0\n")
    assert "Add --placements FILE" in refusal(balance_problem, boxes, "van-3.5t")
    assert 't.csv, row 2, column "box": there is no box "C"' in refusal(balance_problem, boxes, "van-3.5t", table)


def test_shipments_and_ulds_make_a_consolidation_problem(file):
    cargo = file("s.csv", "AWB,Weight (kg),CBM,Goods,Only ULDs\n020-1,300,1.5,RRY AVI,AKE\n020-2,40,,,\n")
    first = {
        "id": "020-1",
        "weight_kg": 300,
        "volume_m3": 1.5,
        "goods": ["RRY", "AVI"],
        "only_ulds": ["AKE-1", "AKE-2"],
    }
    data = {
        "ulds": [AKE | {"id": "AKE-1"}, AKE | {"id": "AKE-2"}],
        "shipments": [first, {"id": "020-2", "weight_kg": 40}],
    }
    assert consolidation_problem(cargo, file("u.csv", ULDS)) == consolidation_problem(file("p.json", data))


def test_lines_with_sizes_add_up_to_their_shipment(file):
    cargo = file("s.csv", "shipment,length_cm,width_cm,height_cm,weight_kg,count\nS,100,50,50,30,2\nS,50,50,40,5,1\n")
    [shipment] = consolidation_problem(cargo, file("u.csv", ULDS)).shipments
    assert (shipment.weight_kg, shipment.volume_m3) == (65, 0.6)


def test_without_sizes_a_weight_is_the_whole_shipments(file):
    ulds = file("u.csv", ULDS)
    with pytest.warns(InputWarning, match="whole line"):
        assert consolidation_problem(file("s.csv", "id,kg,pcs\nS,100,3\n"), ulds).shipments[0].weight_kg == 100
    assert consolidation_problem(file("s.csv", "id,total weight kg,pcs\nS,100,3\n"), ulds).shipments[0].weight_kg == 100
    assert 'id "S" is already in row 2' in refusal(consolidation_problem, file("s.csv", "id,kg\nS,1\nS,2\n"), ulds)


def test_a_rule_of_the_problem_is_refused_by_row(file):
    ulds = file("u.csv", ULDS.replace("700", "1700"))
    assert refusal(consolidation_problem, file("s.csv", "id,kg\nS,1\n"), ulds).startswith("u.csv, row 2")


def test_three_tables_or_three_sheets_make_an_assignment_problem(file):
    data = {
        "item_types": [{"id": "007", "profit": 5, "weight_kg": 20, "min": 1, "max": 9}],
        "bases": [{"id": "North", "stock": {"007": 4}}, {"id": "South", "stock": {"007": 6}}],
        "vehicles": [
            {"id": "T1", "capacity_kg": 1500, "cost": {"North": 30, "South": 45}},
            {"id": "T2", "capacity_kg": 2000, "cost": {"North": 20}},
        ],
    }
    tables = [file("i.csv", TYPES), file("s.csv", STOCK), file("v.csv", TRUCKS)]
    write_xlsx({table.stem: pd.read_csv(table, dtype={"SKU": str}) for table in tables}, "w.xlsx")
    assert assignment_problem(*tables) == assignment_problem(Path("w.xlsx")) == assignment_problem(file("p.json", data))


def test_unknown_names_in_an_assignment_are_refused_by_row(file):
    stock, trucks = STOCK.replace("South,007", "South,7"), TRUCKS.replace("1.5,South", "3,Suoth")
    message = refusal(assignment_problem, file("i.csv", TYPES), file("s.csv", stock), file("v.csv", trucks))
    assert 's.csv, row 3, column "SKU": there is no item type "7"' in message
    assert 'v.csv, row 3, column "Base": there is no base "Suoth". Did you mean "South"?' in message
    assert 'v.csv, row 3, column "Payload (t)": vehicle "T1" has another' in message
