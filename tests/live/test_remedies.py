"""What a forecast says can be done, on roads where a km is a minute and a stop five."""

import pandas as pd
import pytest

import twin
from tests.live.exports import DAY, operation, orders, state_of
from tests.simulation.builders import north


def remedies(state):
    table = twin.forecast(state, replications=9, workers=1).remedies
    return dict(zip(table["kind"], table["late_orders_change"], strict=True)) if len(table) else {}


def test_a_new_order_of_stops_saves_the_order_that_is_due_first():
    rows = orders(("A", 10, "crate,1,"), ("far", 60, "crate,1,"), ("soon", 15, f"crate,1,{DAY} 09:40"), more=",due")
    tables = {"trips": f"vehicle,left\nvan-1,{DAY} 08:55", "stops": "vehicle,order\nvan-1,A\nvan-1,far\nvan-1,soon"}
    assert remedies(state_of(operation(), orders=rows, **tables)) == {"new_order": -1}


@pytest.mark.parametrize(("vans", "who"), [(2, "Send van-2 now"), (1, "Send a hired van-3.5t now")])
def test_an_order_that_would_miss_its_time_can_join_a_trip_or_take_a_spare_vehicle(vans, who):
    rows = orders(("A", 10, "crate,1,"), ("B", 12, f"crate,1,{DAY} 11:00"), more=",due")
    tables = {
        "trips": "vehicle,status\nvan-1,queued",
        "stops": "vehicle,order\nvan-1,A",
        "stock": "product,stock\ncrate,1",
    }
    state = state_of(operation(**{"last_mile.fleet.0.count": vans}), orders=rows, **tables)
    table = twin.forecast(state, replications=9, workers=1).remedies
    assert table[["kind", "late_orders_change"]].values.tolist() == [["added_order", -1], ["spare_vehicle", -1]]
    assert table["action"][1].startswith(who)
    assert table["cost_change"][0] < -30  # the charge for lateness, and most of a trip
    assert table["cost_change"][1] == pytest.approx(-30 + 35 * (vans == 1))  # the same trip, sooner; and the hire


def test_nothing_is_tried_where_nothing_is_at_risk():
    tables = {"trips": f"vehicle,left\nvan-1,{DAY} 08:55", "stops": "vehicle,order\nvan-1,A"}
    assert remedies(state_of(operation(), orders=orders(("A", 10, "crate,1")), **tables)) == {}


def test_loaded_orders_with_no_stop_get_a_planned_sequence():
    rows = orders(("1", 30, "crate,1,"), ("2", 20, "crate,1,"), ("3", 10, f"crate,1,{DAY} 09:30"), more=",due")
    state = state_of(operation(), orders=rows, stock="product,stock\ncrate,3")
    events = [{"time": f"{DAY} 09:05", "event": "loaded", "vehicle": "van-1", "order": name} for name in "123"]
    (trip,) = state.updated(pd.DataFrame(events))._world.trips.values()
    assert trip.stops[0].place.name == "3"


def test_slow_scans_so_far_push_the_rest_of_the_trip_back():
    """Gaps of 10 min are expected, and 16 seen. With a wide spread between trips, that is mostly believed."""
    changes = {"last_mile.pace.trip_spread": 0.4, "last_mile.service.spread": 0.2}
    rows = orders(*((str(number), 5 * number, "crate,1") for number in range(1, 10)))
    stops = "vehicle,order\n" + "\n".join(f"van-1,{number}" for number in range(1, 10))
    state = state_of(operation(**changes), orders=rows, trips=f"vehicle,left\nvan-1,{DAY} 08:55", stops=stops)
    times = pd.date_range(f"{DAY} 09:05", periods=5, freq="16min")
    scans = pd.DataFrame({"time": times, "event": "delivered", "vehicle": "van-1", "order": list("12345")})
    last = twin.forecast(state.updated(scans), replications=49, workers=1).orders.set_index("order").loc["9"]
    minutes = [(last[name].tz_localize(None) - times[-1]).total_seconds() / 60 for name in ("p10", "p50", "p90")]
    assert minutes[1] == pytest.approx(1.57 * 35, abs=4)
    assert minutes[2] - minutes[0] < 22  # with no scans, it is 35


def test_a_backtest_of_steady_trips_is_exact_and_sees_no_outcome():
    def history(second_scan):
        rows = [{"time": f"{DAY} 08:00", "event": "departed", "place": "hub"}]
        rows += [{"time": f"{DAY} 08:15", "event": "delivered", "order": "A", **north(10)}]
        rows += [{"time": f"{DAY} {second_scan}", "event": "delivered", "order": "B", **north(30)}]
        return pd.DataFrame(rows).assign(vehicle="van-1")

    scenario = operation(**{"last_mile.service.approach_share": 1})
    exact, late = (twin.backtest(scenario, history(time), 9, workers=1) for time in ("08:40", "11:00"))
    assert exact.forecasts["p50"].dt.strftime("%H:%M").tolist() == ["08:15", "08:40"]
    assert late.forecasts[["p10", "p50", "p90"]].equals(exact.forecasts[["p10", "p50", "p90"]])
    assert [each.scores["coverage_percent"][0] for each in (exact, late)] == [100, 50]


def test_a_shorter_order_of_stops_that_saves_no_order_is_no_remedy():
    rows = orders(("A", 10, f"crate,1,{DAY} 09:01"), *((str(km), km, "crate,1,") for km in (60, 15, 50)), more=",due")
    stops = "vehicle,order\nvan-1,A\nvan-1,60\nvan-1,15\nvan-1,50"
    assert remedies(state_of(operation(), orders=rows, trips=f"vehicle,left\nvan-1,{DAY} 08:55", stops=stops)) == {}
