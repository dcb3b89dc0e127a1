from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
import viz
from tests.simulation.builders import air, shipment
from twin.cli.main import app


def test_the_commitment_is_the_hand_worked_one():
    """Each Tuesday 3,000 kg are ready. An AKE takes 1,500 of them, so two fly it all, and a third is waste."""
    tuesdays = [f"2026-02-{day:02} 06:00" for day in (3, 10, 17, 24)]
    history = [shipment(f"{ready}/{n}", weight_kg=750, ready=ready) for ready in tuesdays for n in range(4)]
    flight = {"weekdays": ["tue"], "allotments": [{"uld": "ake", "kind": "hard", "count": 4}]}
    scenario = air(history, flight, {"resample": {"by": "week"}}, days=14, costs={"roll_per_kg": 5})
    result = twin.commit(scenario, 2, workers=1)
    assert result.ulds[["today", "ulds"]].values.tolist() == [[4, 2]]
    freight = 2 * (600 * 2 + (1500 + 70 - 600) * 1.5)
    assert result.lanes["cost"].min() == pytest.approx(freight)


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Each day, 3,000 kg. Two AKEs fly them for 6,280, and one pallet for 3,130. One year is mistyped."""
    monkeypatch.chdir(tmp_path)
    days = [f"2026-02-{day:02}" for day in (3, 10, 17, 24)]
    rows = [shipment(f"{day}/{n}", weight_kg=750, ready=day, to="ORD") for day in days for n in range(4)]
    pd.DataFrame([*rows, shipment("typo", ready="2027-02-02", to="ORD")]).to_csv("export.csv", index=False)
    Path("rates.csv").write_text("uld,pivot_kg,pivot_rate,over_pivot_rate\nake,600,2,2\npmc-lower,1600,1,1\n")
    with pytest.warns(twin.InputWarning, match="export.csv, row 18: 2027-02-02 lies far"):
        said = CliRunner().invoke(app, ["init", "mine", "--shipments", "export.csv", "--tariffs", "rates.csv"]).stdout
        said += CliRunner().invoke(app, ["check", "mine"]).stdout
        assert said.count("2026-02-03 to 2026-02-24, and 1 astray (2027-02-02)") == 2
        return twin.load_scenario("mine").override({"days": 14, "costs.roll_per_kg": 5, "air.flights.0.spot": []})


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
def test_init_offers_each_type_and_the_cheaper_one_is_chosen(started):
    result = twin.commit(started, 2, workers=1)
    assert dict(result.ulds[["uld", "ulds"]].values) == {"ake": 0, "pmc-lower": 1}
    assert result.lanes["cost"].iloc[-1] == pytest.approx(3130)
    assert "stray dates: 1 of the shipments" in result.conclusion and "not tried" not in result.conclusion
    assert "hard pmc-lower: Tue\N{NO-BREAK SPACE}1." in viz.study_report(result).lead


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
def test_a_type_that_has_a_tariff_and_was_not_tried_is_named(started):
    only_akes = started.override({"air.flights.0.allotments": [{"uld": "ake", "kind": "hard"}]})
    assert "On ORD, pmc-lower has a tariff but no allotment" in twin.commit(only_akes, 2, workers=1).conclusion


def test_every_close_call_is_listed_and_a_count_that_looks_cheaper_is_explained():
    """Every other Tuesday has a second AKE's worth, and to roll it costs about what an empty AKE does."""
    weeks = enumerate(pd.date_range("2026-01-06 06:00", periods=8, freq="7D"))
    rows = [shipment(f"{w}/{n}", weight_kg=750, ready=str(at)) for w, at in weeks for n in range(2 + 2 * (w % 2))]
    flight = {"weekdays": ["tue"], "allotments": [{"uld": "ake", "kind": "hard"}], "loose": {"rate": 2.4}}
    scenario = air(rows, flight, {"resample": {}}, days=14, costs={"roll_per_kg": 5})
    results = (twin.commit(scenario, 2, seed=seed, workers=1) for seed in range(12))
    result = next(each for each in results if each.confirmed and (each.curves["extra_cost"] < 0).any())
    cheaper = result.curves.loc[result.curves["extra_cost"].idxmin()]
    assert cheaper["extra_in_search"] >= 0
    assert f"{cheaper['ulds']} hard ake on F, Tue looks cheaper in the table" in result.conclusion
    unclear = result.curves.query("abs(step) == 1 and low <= 0")
    html = viz.study_report(result).html()
    assert (
        html.count("?</td>") == len(unclear) == html.split("Too close to call (")[1].split("</table>")[0].count("Tue")
    )
