"""Files that release 1.0 wrote, which every later release must open. Add to them, and never write them again."""

import csv
import json
from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

import twin
import viz
from twin.optimise import Budget

V1 = Path(__file__).parent / "fixtures" / "v1"


def stored(path):
    return json.loads((V1 / path).read_bytes())


def holds(whole, part):
    """Whether all of `part` is in `whole`, to which later releases may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


@pytest.fixture(scope="module")
def run():
    return twin.open_run(V1 / "run")


def test_the_scenario_runs_through_all_three_stages():
    result = twin.run(twin.load_scenario(V1 / "scenario"))
    assert result.about.stages == ("air", "linehaul", "last_mile")
    assert dict(zip(result.orders["order"], result.orders["pieces"], strict=True)) == {"A1": 3, "A2": 2, "A3": 2}
    assert all(result.figures[name] > 0 for name in ("weight_flown", "linehaul_cost", "pieces_delivered"))


def test_the_scenarios_variants_apply():
    scenario = twin.load_scenario(V1 / "scenario")
    assert scenario.variant("hard-unloading").to_dict()["policies"]["loading"]["unloading"] == "hard"
    assert scenario.variant("flight-cancelled").to_dict()["disruptions"][0]["kind"] == "flight_cancelled"


def test_the_run_folders_own_scenario_is_the_same_operation():
    again, original = twin.run(V1 / "run"), twin.run(V1 / "scenario")
    pd.testing.assert_frame_equal(again.orders[["order", "pieces"]], original.orders[["order", "pieces"]])
    assert again.about.stages == original.about.stages


def test_the_run_folder_opens_with_every_row_and_column(run):
    files = sorted((V1 / "run").glob("*.csv"))
    assert len(files) == 11
    for path in files:
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert set(header) <= set(run.tables[path.stem].columns)
        assert len(run.tables[path.stem]) == len(rows) > 0


def test_the_run_folder_gives_its_figures_and_loads(run):
    figures = {name: figure["value"] for name, figure in stored("run/summary.json")["figures"].items()}
    assert {name: run.figures[name] for name in figures} == pytest.approx(figures)
    loads = [json.loads(line) for line in (V1 / "run/loads.jsonl").read_bytes().splitlines()]
    assert len(loads) == 2
    assert holds([run.load(name).to_dict() for name in run.load_ids], loads)


def test_a_report_is_drawn_from_the_run_folder(run, tmp_path):
    viz.report(run).save(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Small chain", "2,599", "<svg", run.load_ids[0]))


@pytest.mark.parametrize("name", ["assignment", "balance", "consolidation", "loading", "routing"])
def test_a_stored_problem_and_its_plan_open_whole(name):
    optimiser = import_module(f"twin.optimise.{name}")
    problem_data, plan_data = stored(f"plans/{name}.problem.json"), stored(f"plans/{name}.plan.json")
    problem, plan = optimiser.Problem.from_dict(problem_data), optimiser.Plan.from_dict(plan_data)
    assert holds(json.loads(json.dumps(problem.to_dict())), problem_data)
    assert holds(json.loads(json.dumps(plan.to_dict())), plan_data)
    assert plan.found and optimiser.check(problem, plan) == []
    assert optimiser.solve(problem, budget=Budget(effort=10)).found
