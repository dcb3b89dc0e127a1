"""Calibration from a scan at each departure and one for each parcel, on days whose true times are known."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from tests.live.exports import operation
from tests.simulation.builders import north
from twin.cli.main import app

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")
KEYS = ["last_mile.roads.speed_kmh", "last_mile.service.stop_time"]
TRUTH = [30, 180]
"""The scenario believes in 60 km/h and 300 s."""


def scans(most_parcels=1, apart_s=0):
    """Twelve days of 25 doors. A km takes two minutes and a door three, however many parcels it gets."""
    dice, parcels, rows = np.random.default_rng(0), np.random.default_rng(1), []
    for day in pd.bdate_range("2026-03-02", periods=12):
        time, km = day + pd.Timedelta("07:10:00"), 0
        rows.append({"time": time, "event": "Left depot", "vehicle": "van-1"})
        for leg in dice.uniform(0.5, 5, 25):
            km, time = km + leg, time + pd.Timedelta(seconds=round((120 * leg + 180) * dice.gamma(400, 1 / 400)))
            for before in reversed(range(parcels.integers(1, most_parcels + 1))):
                scan = {"time": time - pd.Timedelta(seconds=apart_s * before), "event": "Delivered", "vehicle": "van-1"}
                rows.append(scan | {"order": f"parcel-{len(rows)}"} | north(km))
    return pd.DataFrame(rows)


def fitted(history):
    return twin.calibrate(operation(), history, hold_back=0).values.set_index("key")


def test_driving_is_told_from_serving():
    assert list(fitted(scans()).loc[KEYS, "value"]) == pytest.approx(TRUTH, rel=0.04)


@pytest.mark.parametrize("apart_s", [0, 5])
def test_parcels_that_are_scanned_together_are_one_visit(apart_s):
    values = fitted(scans(most_parcels=4, apart_s=apart_s))
    assert list(values.loc[KEYS, "value"]) == pytest.approx(TRUTH, rel=0.05)
    assert values.loc["last_mile.service.piece_time", "value"] < 5


def a_long_lunch(history):
    history.loc[10:25, "time"] += pd.Timedelta(hours=3)


def a_scan_in_the_evening(history):
    history.loc[10, "time"] += pd.Timedelta(hours=9)


def a_door_far_away(history):
    history.loc[10, "lat"] += 3


def missing_scans(history):
    history.loc[history.index[history["event"] == "Delivered"][::23], "event"] = None


@pytest.mark.parametrize("spoil", [a_long_lunch, a_scan_in_the_evening, a_door_far_away, missing_scans])
def test_a_flaw_in_the_scans_does_not_wreck_the_fit(spoil):
    spoil(history := scans())
    assert list(fitted(history.dropna(subset="event")).loc[KEYS, "value"]) == pytest.approx(TRUTH, rel=0.08)


def test_a_file_with_no_row_understood_is_refused_and_nothing_is_written(tmp_path):
    history, out = tmp_path / "scans.csv", tmp_path / "fitted.yaml"
    scans().replace({"Left depot": "X17", "Delivered": "X42"}).to_csv(history, index=False)
    with pytest.raises(twin.InputError, match=r"scans\.csv: no row is understood.*X42"):
        CliRunner().invoke(app, ["calibrate", "late-flight", str(history), "--out", str(out)], catch_exceptions=False)
    assert not out.exists()
