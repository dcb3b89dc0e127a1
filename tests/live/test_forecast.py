import numpy as np
import pandas as pd
import pytest
from scipy import stats

import twin
import viz
from benchmarks.live import inside
from tests.live.exports import DAY, ON_THE_ROAD, operation, orders, state_of
from twin.experiments.windows import windows


def clock(times):
    return list(times.dt.strftime("%d %H:%M"))


def test_with_no_chance_the_window_is_the_arrival_and_the_late_order_comes_first():
    due = orders(("A", 10, "crate,2,"), ("B", 25, "crate,1,"), ("C", 40, f"crate,1,{DAY} 09:30"), more=",due")
    forecast = twin.forecast(state_of(operation(), **ON_THE_ROAD | {"orders": due}), replications=9, workers=1)
    table = forecast.orders
    assert list(table["order"]) == ["C", "A", "B"]
    assert clock(table["p10"]) == clock(table["p90"]) == ["02 09:45", "02 09:05", "02 09:25"]
    assert list(zip(table["on_time"], table["late_cause"], strict=True)) == [(0, "slow_trip"), (1, ""), (1, "")]
    assert list(forecast.at_risk["status"]) == ["on van-1"]


def test_window_and_chance_of_one_drive_are_those_of_its_gamma_distribution():
    tables = {
        "orders": orders(("A", 60, f"crate,1,{DAY} 10:10"), more=",due"),
        "trips": "vehicle\nvan-1",
        "stops": "vehicle,order\nvan-1,A",
    }
    state = state_of(operation(**{"last_mile.roads.spread": 0.25}), **tables)
    [row] = twin.forecast(state, replications=400, workers=1).orders.itertuples()
    minutes, drive = (
        [(at - state.time).total_seconds() / 60 for at in (row.p10, row.p50, row.p90)],
        stats.gamma(16, 0, 3.75),
    )
    assert minutes == pytest.approx(drive.ppf([0.1, 0.5, 0.9]), abs=3.5)
    assert row.on_time == pytest.approx(drive.cdf(70), abs=0.06)


@pytest.mark.parametrize("samples", [9, 20, 50])
def test_a_fresh_value_falls_in_the_window_four_times_in_five_with_few_samples_too(samples):
    fresh, *past = np.random.default_rng(samples).exponential(size=(samples + 1, 20_000))
    low, _, high = windows(past)
    assert np.mean((low <= fresh) & (fresh <= high)) == pytest.approx(0.8, abs=0.015)


def test_on_fresh_runs_about_80_percent_of_arrivals_fall_in_the_window():
    """Twelve vans, each with three customers of its own, on 20 days."""
    changes = {"last_mile.roads.spread": 0.3, "last_mile.service.spread": 0.5, "last_mile.fleet.0.count": 12}
    scenario, stops = operation(**changes), [(van, stop) for van in range(1, 13) for stop in (1, 2, 3)]
    state = state_of(
        scenario,
        orders=orders(*((f"{van}-{stop}", van + 7 * stop, "box,1") for van, stop in stops)),
        trips="vehicle,left\n" + "\n".join(f"van-{van},{DAY} 08:53" for van in range(1, 13)),
        stops="vehicle,order\n" + "\n".join(f"van-{van},{van}-{stop}" for van, stop in stops),
    )
    forecast = twin.forecast(state, replications=29, workers=1)
    hits = pd.concat(inside(forecast, twin.run(scenario, state=state, seed=seed)) for seed in range(100, 120))
    assert len(hits) == 720
    assert 0.74 <= hits.mean() <= 0.86


def test_an_order_that_cannot_arrive_has_no_window():
    forecast = twin.forecast(state_of(operation(), orders=orders(("A", 10, "crate,1"))), replications=9, workers=1)
    [row] = forecast.orders.itertuples()
    assert (pd.isna(row.p10), row.on_time, row.late_cause, row.status) == (True, 0, "stock_ran_out", "awaiting goods")
    assert "later" in viz.forecast_report(forecast).html()


def test_the_example_shows_what_a_van_and_a_uld_would_change():
    delay = {"time": "2026-03-04 08:20", "event": "flight_delayed", "flight": "MT412", "delay": "150 min"}
    state = twin.load_state("late-flight", "late-flight").updated(pd.DataFrame([delay]))
    spot, van = (state._scenario.variant(name) for name in ("spot-uld", "evening-van"))
    forecast = twin.forecast(state, {"uld": spot, "van": van}, 9, days=2, workers=1)
    flown, causes = [str(order) for order in range(4110, 4115)], forecast.orders.set_index("order")["late_cause"]
    assert list(forecast.orders["order"][:5]) == flown
    assert set(causes[flown]) == {"flight_delayed"}
    gains = forecast.changes.pivot(index="order", columns="variant", values="on_time_change")
    assert gains.loc[flown, "van"].min() > 0.6
    assert not gains.loc[flown, "uld"].any()
    assert gains.loc[causes == "rolled", "uld"].sum() > 1
    summary = forecast.variants.set_index("variant")
    assert (summary.loc[["uld", "van"], "late_orders_change_high"] < 0).all()


def test_a_variant_that_changes_nothing_meets_the_same_luck():
    state = state_of(operation(**{"last_mile.roads.spread": 0.3}), **ON_THE_ROAD)
    forecast = twin.forecast(state, {"same": {"name": "other"}}, 9, days=1, workers=1)
    assert not forecast.variants.filter(like="change").any(axis=None)
    assert forecast.changes["p90"].equals(forecast.orders["p90"])


def test_a_state_with_no_orders_gives_an_empty_forecast(tmp_path):
    forecast = twin.forecast(state_of(operation()), {"more": {"last_mile.fleet.0.count": 3}}, 9, workers=1)
    forecast.save(tmp_path / "forecast")
    assert (tmp_path / "forecast" / "forecast.csv").read_text("utf-8-sig").startswith("order,customer,")
    assert "no order is open" in viz.forecast_report(forecast).html()


def test_bad_settings_are_refused_together():
    with pytest.raises(twin.InputError, match=r"(?s)replications is 3.*days is 0"):
        twin.forecast(state_of(operation()), replications=3, days=0)


def test_a_quantile_does_not_fall_into_the_night():
    """Of 30 runs, 27 or 28 arrive by 11:00 and the rest from 08:00 the next day."""
    for today in (27, 28):
        hours = np.r_[np.linspace(10, 11, today), np.linspace(32, 33, 30 - today)]
        assert windows(3600 * hours)[2] / 3600 == pytest.approx(32 if today == 27 else 11, abs=0.01)


@pytest.mark.parametrize(("approach_share", "minutes"), [(0, "05"), (1, "10")])
def test_failed_attempts_move_no_window_and_put_only_a_late_visit_at_risk(approach_share, minutes):
    changes = {"last_mile.service.failure_rate": 0.4, "last_mile.service.approach_share": approach_share}
    today, soon = f"{DAY} 18:00", f"{DAY} 09:30"
    due = orders(
        ("A", 10, f"crate,2,{today}"), ("B", 25, f"crate,1,{today}"), ("C", 40, f"crate,1,{soon}"), more=",due"
    )
    forecast = twin.forecast(state_of(operation(**changes), **ON_THE_ROAD | {"orders": due}), (), 60, workers=1)
    table = forecast.orders.set_index("order")
    assert clock(table.loc[["A"], "p10"]) == clock(table.loc[["A"], "p90"]) == [f"02 09:{minutes}"]
    assert dict(table["visit_in_time"]) == {"A": 1, "B": 1, "C": 0}
    assert table.loc[["A", "B"], "on_time"].tolist() == pytest.approx([0.6, 0.6], abs=0.15)
    assert forecast.at_risk[["order", "late_cause"]].values.tolist() == [["C", "slow_trip"]]


def test_no_end_of_a_window_lies_where_the_customer_is_closed():
    tables = {
        "orders": orders(("A", 60, 'crate,1,"09:00-10:08, 13:00-15:00"'), more=",window"),
        "trips": "vehicle\nvan-1",
        "stops": "vehicle,order\nvan-1,A",
    }
    state = state_of(operation(**{"last_mile.roads.spread": 0.25}), **tables)
    forecasts = (twin.forecast(state, replications=count, workers=1).orders for count in range(10, 30, 2))
    times = {time for table in forecasts for name in ("p10", "p50", "p90") for time in clock(table[name])}
    assert "02 13:00" in times and not [time for time in times if "02 10:08" < time < "02 13:00"]
