import json

from typer.testing import CliRunner

from tests.optimise.consolidation.problems import cargo, uld
from twin.cli.main import app
from twin.optimise.consolidation import Problem, Shipment


def run(tmp_path, shipments, *flags):
    path = tmp_path / "flight.json"
    path.write_text(json.dumps(Problem(ulds=[uld("[AKE]", 100, 150, 40)], shipments=shipments).to_dict()))
    return CliRunner().invoke(app, ["consolidate", str(path), *flags])


def test_a_person_gets_a_table(tmp_path):
    lines = run(tmp_path, [*cargo(70, 50), Shipment(id="late", weight_kg=90, roll_cost=12)]).stdout.splitlines()
    assert " ".join(lines[2].split()) == "[AKE] 120 of 150 100 - 180.00 a, b"
    assert lines[4:6] == ["Rolled: late (90 kg, cost 12.00).", "2 of 3 shipments fly in 1 of 1 ULDs."]
    assert lines[6].startswith("Total cost 192.00: optimal")


def test_json_holds_the_plan(tmp_path):
    plan = json.loads(run(tmp_path, cargo(70, 50), "--json", "--method", "2knap").stdout)
    assert (plan["method"], plan["objective"], plan["rolled"]) == ("2knap", 180, [])
    assert plan["ulds"] == [{"id": "[AKE]", "shipments": ["a", "b"]}]


def test_no_plan_exits_with_3_and_the_cause(tmp_path):
    result = run(tmp_path, cargo(200))
    assert result.exit_code == 3 and "fits no ULD" in result.stderr
