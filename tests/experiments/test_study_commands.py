import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
import viz
from twin.cli.main import app

VANS = "last_mile.fleet.van.count"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status
    return result.output


def by_fleet(config, day, own):
    vans = config.last_mile.fleet[0].count
    return {"total_cost": 100 * vans + day.gauss(1000, 50), "on_time": 78 + 4 * vans + own.gauss(0, 0.3)}


def test_run_replicates_and_one_replication_can_be_opened():
    small = "air-only --set days=2 --set warm_up_days=0 --set policies.booking=allotment"
    assert "means of 2 runs" in command(f"run {small} --replications 2 --workers 1 --out many --xlsx")
    assert {"report.html", "means.csv", "tables.xlsx"} <= {path.name for path in Path("many").iterdir()}
    command(f"run {small} --only-replication 1 --out one --no-report")
    cost = json.loads(Path("one/summary.json").read_text())["figures"]["total_cost"]["value"]
    assert pd.read_csv("many/replications.csv")["total_cost"][1] == cost


def test_compare_takes_names_changes_and_files_and_resumes_by_itself(formula):
    jobs = formula(by_fleet)
    Path("<b>.yaml").write_text("extends: last-mile\ndays: 9\n")
    line = f"compare last-mile one-van-fewer {VANS}=6 '<b>.yaml' --workers 1"
    printed = command(f"{line} --replications 3 --no-report")
    assert (
        "one-van-fewer lowers total cost: -100 EUR" in printed and f"{VANS}=6 raises share of orders on time" in printed
    )
    assert "reused from it: 12" in command(f"{line} --replications 4") and len(jobs) == 16
    (report,) = Path("runs").glob("*/report.html")
    page = report.read_text()
    assert "days is 9, not 5" in page and "&lt;b&gt;.yaml" in page and "<b>.yaml" not in page


def test_sweep_names_the_best(formula):
    formula(by_fleet)
    vary = f"--vary {VANS}=3..6 --vary policies.loading.unloading=hard,soft"
    printed = command(f"sweep last-mile {vary} --require 'on_time>=95' --replications 3 --workers 1 --out s")
    assert f"on_time >= 95 is {VANS}=5, policies.loading.unloading=hard" in printed
    assert len(pd.read_csv("s/replications.csv")) == 24
    assert Path("s/report.html").read_text().count("<svg") == 5


@pytest.mark.filterwarnings("ignore:Replication")
def test_a_variant_that_always_fails_leaves_a_report_and_status_1(formula):
    formula(lambda config, day, own: {"total_cost": day.random() / (config.last_mile.fleet[0].count - 4)})
    printed = command("compare last-mile one-van-fewer --replications 2 --workers 1 --out s", status=1)
    assert "too few values" in printed and "failures.csv" in printed
    assert "ZeroDivisionError" in Path("s/report.html").read_text()


@pytest.mark.parametrize("flags", ["--replications 2 --keep-decisions", "--workers 2", "--precision on_time"])
def test_options_that_do_not_go_together_are_refused(flags):
    with pytest.raises(twin.InputError, match=r"--replications|--precision"):
        command(f"run last-mile {flags}")


def test_a_hypercube_with_an_undefined_figure_is_drawn(carrier, formula):
    formula(lambda config, day, own: {"total_cost": config.costs.fuel_per_l + day.random(), "on_time": None})
    study = twin.sweep(carrier, {"costs.fuel_per_l": "1.0..2.0", "name": ["a", "b"]}, 2, points=6, workers=1)
    page = viz.study_report(study).html()
    assert page.count("<svg") == 2 and "On time has no value in these runs." in page
    with pytest.raises(twin.InputError, match='Did you mean "total_cost"'):
        viz.tornado(study, "totalcost")


def test_a_comparison_leads_with_its_finding_and_words_its_variants(formula):
    formula(lambda config, day, own: {"total_cost": day.random() + 100 * config.last_mile.fleet[0].count})
    truck = {"vehicle": "truck-18t", "count": 1}
    variants = {
        "truck": {"last_mile.fleet": [truck]},
        "three": {"last_mile.fleet": [truck] * 3},
        "short": {"last_mile.weekdays": ["mon", "tue"]},
    }
    page = viz.study_report(twin.compare("last-mile", variants, 3, workers=1))
    assert page.lead.startswith("truck lowers total cost: -400 EUR")
    (facts,) = next(section.blocks for section in page.sections if section.title == "Variants")
    assert "last_mile.fleet.0.vehicle is truck-18t, not van-3.5t" in facts and "weekdays is mon and tue, not" in facts
    assert "last_mile.fleet.2 is added (vehicle truck-18t, count 1" in facts
    assert set(facts).isdisjoint("{[…") and "vehicles." not in facts


def test_ticks_are_labelled_with_their_own_values(formula):
    formula(lambda config, day, own: {})
    study = twin.compare("last-mile", ["one-van-fewer"], 2, workers=1)
    assert viz.study_report(study).lead.startswith("There is no difference in total cost or")
    labels = [label.get_text() for label in viz.differences(study, "on_time").axes[0].get_xticklabels()]
    assert {"-0.025", "0", "0.025"} <= set(labels)


def test_a_sweep_does_not_say_on_on_time(formula):
    formula(by_fleet)
    conclusion = twin.sweep("last-mile", {VANS: [3, 5]}, 3, workers=1).conclusion
    assert "effect on share of orders on time" in conclusion


@pytest.mark.parametrize("name", ["compare", "draw"])
def test_usage_marks_a_repeated_argument_once(name):
    assert next(line for line in command(f"{name} --help").splitlines() if "Usage" in line).count("...") == 1
