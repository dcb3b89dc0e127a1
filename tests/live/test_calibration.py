from pathlib import Path

import pandas as pd
import pytest

import twin
from benchmarks.live import TRUTH, true_scenario
from tests.live.exports import operation
from tests.simulation.builders import north
from twin.live.calibration import in_words
from twin.live.fitting.fit import Fit

pytestmark = pytest.mark.filterwarnings("error::twin.InputWarning")


@pytest.fixture(scope="module")
def log():
    return twin.run(true_scenario(days=28), seed=1).events


@pytest.fixture(scope="module")
def calibration(log):
    return twin.calibrate("late-flight", log)


def test_known_parameters_are_recovered_within_the_stated_uncertainty(calibration):
    """Of nine 95% intervals one or two may miss, though not by much."""
    values = calibration.values.set_index("key").assign(truth=pd.Series(TRUTH))
    assert (values.loc[values["truth"].isna(), "value"] < 0.1).all()  # no pace to speak of
    values = values.dropna(subset="truth")
    assert set(values.index[values["note"] == ""]) == set(TRUTH)
    assert values["truth"].between(values["low"], values["high"]).sum() >= 7
    assert ((values["value"] - values["truth"]).abs() < values["high"] - values["low"]).all()
    sharp = values.loc[["last_mile.roads.speed_kmh", "last_mile.roads.spread", "last_mile.service.stop_time"]]
    assert not sharp["before"].between(sharp["low"], sharp["high"]).any()


def test_the_held_back_days_are_forecast_better_and_are_not_fitted(log, calibration):
    arrivals = calibration.accuracy.query("forecast == 'arrivals at stops'").set_index("scenario")
    assert arrivals.loc["fitted", "error_min"] < arrivals.loc["before", "error_min"]
    assert arrivals.loc["before", "coverage_percent"] < 55 < arrivals.loc["fitted", "coverage_percent"] < 97
    assert (len(calibration.fitted_days), len(calibration.held_back_days)) == (21, 7)
    earlier = log[log["time"].dt.date < calibration.held_back_days[0]]
    shuffled = pd.concat([earlier, earlier[:500]]).sample(frac=1, random_state=0)
    assert twin.calibrate("late-flight", shuffled, hold_back=0).overrides == calibration.overrides


def test_the_file_extends_the_scenario_and_can_be_extended(calibration, tmp_path):
    calibration.save(tmp_path / "fitted.yaml")
    (tmp_path / "mine.yaml").write_text("extends: fitted.yaml\nseed: 9")
    assert twin.load_scenario(tmp_path / "mine.yaml").to_dict() == calibration.scenario.to_dict() | {"seed": 9}
    assert "from 21 departures; it was 10 min" in (tmp_path / "fitted.yaml").read_text()
    with pytest.raises(twin.InputError, match="is not a calibration"):
        calibration.save(tmp_path / "mine.yaml")


def test_with_too_little_data_the_default_is_kept_and_it_says_so(log):
    calibration = twin.calibrate("late-flight", log[log["time"].dt.day <= 2], hold_back=0)
    values = calibration.values
    assert not calibration.overrides
    assert values["note"].str.startswith("too little data").all()
    assert values["value"].equals(values["before"])


def by_hand(scenario, minutes_per_10_km=15):
    """Forty return trips of 10 km each way, whose stop takes 3 min and 2 more for each piece."""
    rows = []
    for day in range(40):
        start, pieces = pd.Timestamp("2026-01-01 08:00") + pd.Timedelta(days=day), 1 + day % 4
        door, leaves = {"place": "Ann", **north(10)}, minutes_per_10_km + 3 + 2 * pieces
        steps = [(0, "left", {"place": "Hub"}), (minutes_per_10_km, "arrived", door)]
        steps += [(leaves, "delivered", door | {"pieces": pieces}), (leaves, "left", door)]
        rows += [
            {"when": start + pd.Timedelta(minutes=at), "event": name, "van": "X", **more} for at, name, more in steps
        ]
    return twin.calibrate(scenario.override({"last_mile.waves": ["07:50"]}), pd.DataFrame(rows))


def test_a_history_worked_by_hand_gives_its_figures():
    calibration = by_hand(operation())
    fitted = {key.removeprefix("last_mile."): value for key, value in calibration.overrides.items()}
    assert (fitted["roads.speed_kmh"], fitted["service.stop_time"], fitted["service.piece_time"]) == (
        40,
        "3 min",
        "2 min",
    )
    assert list(calibration.accuracy["bias_min"]) == pytest.approx([-5, 0], abs=0.01)


def test_the_rush_hour_is_not_taken_for_a_low_speed():
    scenario = operation(**{"last_mile.roads.speed_by_time": {"07:00": 0.5, "08:10": 1}})
    assert by_hand(scenario).overrides["last_mile.roads.speed_kmh"] == 60  # 10 min at half speed, and 5 at full


@pytest.mark.filterwarnings("ignore:The windows are not to be trusted")
def test_an_impossible_value_is_not_written():
    with pytest.warns(twin.InputWarning, match="not to be trusted"):
        speed = by_hand(operation(), minutes_per_10_km=1).values.set_index("key").loc["last_mile.roads.speed_kmh"]
    assert (speed["value"], "600 km/h, which is out of range" in speed["note"]) == (60, True)


def test_a_sample_of_one_is_singular():
    assert "(1 day; too little)" in in_words(Fit("key", 9, 9, 9, 9, "", 1, "days").kept("too little"))


def test_a_history_s_addresses_are_looked_up_and_one_that_is_not_found_is_named():
    folder = Path(__file__).parents[2] / "scenarios" / "town"
    town = twin.load_scenario(folder).override({"last_mile.waves": ["07:20"]})
    scans = pd.read_csv(folder / "scans.csv", dtype=str).head(130)
    book = pd.read_csv(folder / "matched-addresses.csv", encoding="utf-8-sig").set_index("address")
    located = scans.join(book[["lat", "lon"]], on="Address").drop(columns="Address")
    found, given = (twin.calibrate(town, each, hold_back=0).overrides for each in (scans, located))
    assert found == given != {}
    scans.loc[scans["Status"].eq("Delivered").idxmax(), "Address"] = "1 Nowhere Lane"
    with pytest.warns(twin.InputWarning, match="the address is not found"):
        twin.calibrate(town, scans, hold_back=0)


def test_on_real_roads_the_factor_on_the_map_s_speeds_is_fitted():
    steady = twin.load_scenario("town").override({"last_mile.roads.spread": 0})
    slow = steady.override({"last_mile.roads.speed_factor": 0.5})
    days = [twin.run(slow.override({"start": f"2026-03-{day:02}"})).events for day in (2, 3, 4)]
    fitted = twin.calibrate(steady, pd.concat(days), hold_back=0).overrides
    assert fitted["last_mile.roads.speed_factor"] == pytest.approx(0.5, rel=0.03)
    assert "last_mile.roads.speed_kmh" not in fitted
