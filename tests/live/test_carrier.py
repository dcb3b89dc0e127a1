"""A carrier's history and backtests, against scans that are made here and owe nothing to the simulation."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import twin
from tests.live.exports import operation
from tests.simulation.builders import north
from twin.live import scores
from twin.live.caveats import caveats
from viz.forecasts.backtest import verdict

pytestmark = pytest.mark.filterwarnings("ignore:The windows are not to be trusted")
CARRIER = operation(**{"last_mile.fleet.0.count": 3, "last_mile.waves": ["07:00"]})


def scans(paces=(1, 1, 1), days=15, leaves="07:10", drift=0.0, seed=0):
    """A km takes a minute and a stop five, times the driver's pace, the day's and the trip's."""
    dice, rows = np.random.default_rng(seed), []
    for number, day in enumerate(pd.bdate_range("2026-03-02", periods=days)):
        weather = dice.lognormal(0, 0.04)
        for van, pace in enumerate(paces, 1):
            factor = pace * weather * dice.lognormal(0, 0.05) * np.exp(drift * number * (van == 1))
            time, km = day + pd.Timedelta(f"{leaves}:00") + pd.Timedelta(minutes=dice.normal(0, 4)), 0
            rows.append({"time": time, "event": "departed", "vehicle": f"van-{van}"})
            for stop, leg in enumerate(dice.uniform(0.5, 6, 30)):
                km, time = km + leg, time + pd.Timedelta(minutes=factor * (leg + 5) * dice.gamma(16, 1 / 16))
                scan = {"time": time, "event": "delivered", "vehicle": f"van-{van}", "order": f"{number}-{van}-{stop}"}
                rows.append(scan | north(km))
    return pd.DataFrame(rows).assign(time=lambda table: table["time"].dt.round("s"))


def paces_of(history):
    paces = twin.calibrate(CARRIER, history, hold_back=0).drivers["pace"].to_numpy()
    return paces / paces[1]


@pytest.mark.parametrize("seed", range(4))
def test_three_steady_drivers_keep_their_paces(seed):
    assert paces_of(scans((0.82, 1, 1.25), seed=seed)) == pytest.approx([0.82, 1, 1.25], rel=0.06)


def test_a_driver_who_clearly_slows_down_is_followed():
    """From 1 to 1.8, which is 1.36 on average."""
    assert paces_of(scans(days=60, drift=0.01))[0] > 1.45


@pytest.mark.parametrize(("leaves", "wave"), [("08:15", "08:05"), ("06:25", "06:15")])
def test_departures_that_the_scenario_misses_are_named_and_the_remedy_meets_them(leaves, wave):
    history = scans(days=6, leaves=leaves)
    with pytest.warns(twin.InputWarning, match=r"scenario's at about 07:10") as caught:
        twin.calibrate(CARRIER, history, hold_back=0)
    assert re.search(r"last_mile.waves=\[(.*)\]", str(caught[0].message))[1] == wave
    with warnings.catch_warnings(action="error"):
        twin.calibrate(CARRIER.override({"last_mile.waves": [wave]}), history, hold_back=0)


def test_departures_before_the_shift_name_the_shift_too():
    with pytest.warns(twin.InputWarning, match="shift_start"):
        twin.calibrate(CARRIER, scans(days=3, leaves="05:00"), hold_back=0)


@pytest.mark.parametrize("lengths", [(30, 30, 30), (5, 12, 30), (1, 30, 30)])
def test_the_baseline_of_a_few_days_is_exact_where_every_trip_is_alike(lengths):
    """The first stop takes 20 min and each further one 4. Some trips go further than any of another day."""
    rows = [(day, stop) for day, length in enumerate(lengths) for stop in range(1, length + 1)]
    days, stops = np.array(rows).T
    found = scores.by_stop_number(days, stops, 16.0 + 4 * stops, days)
    assert found == pytest.approx(np.repeat(16 + 4 * stops[:, None], 3, axis=1))


def test_the_baseline_of_four_days_is_about_as_good_as_that_of_fifteen():
    losses = [twin.backtest(CARRIER, scans(days=days), 9, workers=1).scores["pinball_min"][1] for days in (4, 15)]
    assert losses[0] < 1.4 * losses[1]


def arrivals(shifts, days, seed):
    """Windows that are right for a standard normal error, most of which a trip shares; then each van's is shifted."""
    dice, shape = np.random.default_rng(seed), (days, len(shifts), 20)
    parts = (
        share**0.5 * dice.normal(size=shape[:depth] + (1,) * (3 - depth))
        for depth, share in enumerate((0.15, 0.5, 0.35), 1)
    )
    errors, (day, van, _) = (sum(parts) + np.array(shifts)[:, None]).ravel(), np.indices(shape).reshape(3, -1)
    table = {"day": day, "trip": day * len(shifts) + van, "vehicle": [f"van-{each}" for each in van]}
    return pd.DataFrame(table | {"early": errors < -1.2816, "late": errors > 1.2816})


@pytest.mark.parametrize(("vans", "days"), [(3, 4), (3, 15), (12, 8)])
def test_right_windows_seldom_get_a_caveat(vans, days):
    assert np.mean([any(caveats(arrivals([0] * vans, days, seed))) for seed in range(100)]) <= 0.12


def test_lopsided_windows_and_an_odd_driver_are_named():
    (lopsided,) = caveats(arrivals([-0.6] * 3, 30, 0))
    (odd,) = caveats(arrivals([0.1, -0.2, 1.3, -0.2, -0.2, -0.2, -0.2, -0.2], 20, 0))
    assert ("lopsided" in lopsided, odd.startswith("van-2 stands out")) == (True, True)


def test_the_verdict_does_not_say_that_windows_hold_where_a_driver_is_always_early():
    changes = {"last_mile.pace.trip_spread": 0.11, "last_mile.service.approach_share": 1}
    changes |= {"last_mile.service.spread": 0.35, "last_mile.roads.spread": 0.35}
    result = twin.backtest(CARRIER.override(changes), scans((0.87, 1, 1)), 19, workers=1)
    assert re.match("The windows hold only in part.*van-1 stands out", verdict(result))
