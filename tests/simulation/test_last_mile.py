import pytest

import twin
from tests.simulation.builders import CRATE, costs, last_mile, log, order, scenario

TRUCK = {"fleet": [{"name": "truck", "vehicle": "truck-7.5t", "shift_end": "23:00"}]}


def visits(run):
    return [(time, place) for time, _, place in log(run, "service_started", columns=["place"])]


def causes(run):
    return dict(run.orders.query("late_cause != ''")[["order", "late_cause"]].values)


def test_a_van_leaves_as_late_as_the_first_window_allows_to_wait_least_for_the_next():
    orders = [
        order("a", 10, window_start="09:00", window_end="10:00"),
        order("b", 20, window_start="14:00", window_end="15:00"),
    ]
    run = twin.run(last_mile(orders))
    assert visits(run) == [("02 10:00:00", "a"), ("02 14:00:00", "b")]
    assert log(run, "departed")[0][0] == "02 09:50:00"


def test_opening_days_delivery_days_and_earliest_are_kept():
    orders = [order("a", 10, open_days="wed-thu"), order("b", 11, earliest="2026-03-05 11:00")]
    run = twin.run(last_mile(orders, {"weekdays": ["mon", "tue", "thu"]}, days=4))
    assert sorted((time[:2], place) for time, place in visits(run)) == [("05", "a"), ("05", "b")]
    assert {place: time for time, place in visits(run)}["b"] >= "05 11:00:00"
    assert causes(run) == {}  # with no due date, each is due on the first day that a wave can meet


def test_a_customer_who_is_closed_until_after_the_due_date_is_the_cause():
    run = twin.run(last_mile([order("a", 10, open_days="thu", due="2026-03-02")], days=4))
    assert (causes(run), costs(run)["last_mile", "lateness"]) == ({"a": "customer_closed"}, 3 * 30)


def test_the_higher_priority_goes_first_and_the_other_takes_the_second_wave():
    orders = [order("low", 10, count=20), order("high", 20, count=20, priority=3)]  # a van takes 26 crates by weight
    run = twin.run(last_mile(orders, {"waves": ["07:00", "12:00"]}))
    assert visits(run) == [("02 07:30:00", "high"), ("02 12:20:00", "low")]


def test_an_order_larger_than_any_vehicle_goes_in_parts():
    run = twin.run(last_mile([order("big", 10, count=40)], {"fleet": [{"vehicle": "van-3.5t", "count": 3}]}))
    assert run.orders[["delivered", "on_time", "in_full"]].values.tolist() == [[40, True, False]]


@pytest.mark.parametrize("handling", [{"max_top_kg": 0}, {"floor_only": True}])
def test_pieces_that_cannot_be_stacked_are_routed_by_the_floor_that_they_take(handling):
    """A van's floor holds 11 crates, though its volume would hold all 16."""
    orders = [order(name, 10, count=4, weight_kg=5, **handling) for name in "abcd"]
    run = twin.run(last_mile(orders, {"fleet": [{"vehicle": "van-3.5t", "count": 2}]}))
    assert run.trips["pieces"].tolist() == [8, 8]
    assert run.orders["in_full"].all()


def test_a_failed_delivery_comes_back_is_tried_the_next_day_and_is_then_given_up():
    run = twin.run(
        last_mile([order("a", 10, count=2)], {"service": {"failure_rate": 1}, "waves": ["07:00", "12:00"]}, days=3)
    )
    assert [time for time, *_ in log(run, "delivery_failed")] == ["02 07:25:00", "03 07:25:00"]
    assert run.orders[["status", "failed_attempts", "late_cause"]].values.tolist() == [
        ["given_up", 2, "failed_delivery"]
    ]
    assert dict(run.tables["ledger"].values) == {"created": 2, "returned": 2}
    assert costs(run)["last_mile", "lost_orders"] == 150


def test_refused_pieces_block_later_stops_and_lifting_them_takes_time():
    """The hold is one crate wide and high, so the first stop's crate stands between the door and the second's."""
    lane = {"hold": {"length_cm": 160, "width_cm": 60, "height_cm": 50}}
    orders = [order("a", 10, route="r", window_start="06:00", window_end="07:15"), order("b", 20, route="r")]
    service = {"grace": 0, "lift_time": "1 min", "lift_time_per_100_kg": "2 min"}
    run = twin.run(last_mile(orders, {"fleet": [{"vehicle": "lane"}], "service": service}, vehicles={"lane": lane}))
    assert log(run, "window_missed", "lifted")[0][1] == "window_missed"
    lifted = run.figures["pieces_handled"]
    assert lifted >= 1
    assert run.trips["ended"].iloc[0].strftime("%H:%M") == f"08:{5 + 2 * lifted:02.0f}"  # 10 + 40 + 5 + 10 min without
    assert (run.trips["balance"].iloc[0], causes(run)) == ("not checked", {"a": "slow_trip"})


def test_a_truck_breaks_after_four_and_a_half_hours_and_a_van_does_not():
    far = [order("a", 200)]
    assert log(twin.run(last_mile(far, TRUCK)), "break_started", "break_ended", "trip_ended", columns=[]) == [
        ("02 11:45:00", "break_started"),  # leaves 07:10, and stands 5 min at the stop
        ("02 12:30:00", "break_ended"),
        ("02 14:40:00", "trip_ended"),
    ]
    assert log(twin.run(last_mile(far)), "break_started", "trip_ended", columns=[]) == [("02 13:55:00", "trip_ended")]


def test_the_daily_driving_limit_binds_plans_and_given_routes():
    assert causes(twin.run(last_mile([order("a", 280)], TRUCK))) == {"a": "drivers_hours"}
    given = twin.run(last_mile([order("a", 100, route="r"), order("b", 280, route="r")], TRUCK))
    assert (causes(given), given.figures["distance"]) == ({"b": "out_of_hours"}, pytest.approx(200, abs=0.01))


def test_speed_changes_as_a_drive_passes_a_time_of_day():
    run = twin.run(last_mile([order("a", 40)], {"roads": {"speed_by_time": {"07:30": 0.5, "20:00": 1}}}))
    assert visits(run) == [("02 08:10:00", "a")]  # 20 km by 07:30, and 20 km at 30 km/h


def test_a_matrix_takes_the_place_of_coordinates():
    section = {
        "hub": {"lat": 50, "lon": 8, "spread": 0, "piece_time": 0},
        "fleet": [{"vehicle": "van-3.5t"}],
        "orders": [{"order": name, **CRATE} for name in "ab"],
        "roads": {"distances": "km.csv", "durations": "minutes.csv", "spread": 0},
        "service": {"stop_time": "5 min", "piece_time": 0, "spread": 0},
    }
    files = {
        "km": "km,hub,a,b\nhub,0,30,7\na,5,0,30\nb,30,3,0\n",
        "minutes": "min,hub,a,b\nhub,0,60,11\na,9,0,60\nb,60,4,0\n",
    }
    run = twin.run(scenario({"last_mile": section}, **files))
    assert (visits(run), run.figures["distance"]) == ([("02 07:21:00", "b"), ("02 07:30:00", "a")], 15)


def test_a_breakdown_holds_the_trip_up_and_is_named_as_the_cause():
    roads = {"breakdowns_per_1000_km": 1e6, "repair_time": "5 h"}
    run = twin.run(last_mile([order("a", 10, due="2026-03-02 07:45")], {"roads": roads}, days=2))
    assert causes(run) == {"a": "breakdown"}


def test_what_the_loader_leaves_is_offered_to_another_vehicle():
    """By volume a van takes all three cubes, but only two stand in it."""
    cube = {"length_cm": 120, "width_cm": 120, "height_cm": 120}
    orders = [order(name, 10, **cube) for name in "abc"]
    two = twin.run(last_mile(orders, {"fleet": [{"vehicle": "van-3.5t", "count": 2}]}))
    assert (sorted(two.trips["pieces"]), two.figures["on_time"]) == ([1, 2], 100)
    assert list(causes(twin.run(last_mile(orders))).values()) == ["no_room_in_vehicle"]


def test_a_leftover_joins_a_route_that_has_room():
    cube = {"length_cm": 120, "width_cm": 120, "height_cm": 120}
    orders = [*(order(name, 10, **cube, route="van-1") for name in "abc"), order("d", 12)]
    run = twin.run(last_mile(orders, {"fleet": [{"name": "van", "vehicle": "van-3.5t", "count": 2}]}))
    assert dict(run.trips[["vehicle", "pieces"]].values) == {"van-1": 2, "van-2": 2}


@pytest.mark.parametrize(("whole_orders", "deliveries"), [(False, [("02", 2), ("04", 3)]), (True, [("04", 5)])])
def test_an_order_that_is_short_of_stock_waits_for_the_replenishment(whole_orders, deliveries):
    line = {"order": "a", "lat": 50.1, "lon": 8, "product": "crate", "count": 5}
    stock = {"levels": [{"product": "crate", "stock": 2, "level": 4}]}
    run = twin.run(
        last_mile([line], {"whole_orders": whole_orders}, days=3, products=[{"product": "crate", **CRATE}], stock=stock)
    )
    assert [(time[:2], pieces) for time, _, pieces in log(run, "delivered", columns=["pieces"])] == deliveries
    assert causes(run) == {"a": "stock_ran_out"}
    assert dict(run.tables["ledger"].values) == {"created": 9, "delivered": 5, "hub": 4}


def test_the_warm_up_is_left_out_and_open_orders_are_counted():
    orders = [
        order("early", 10),
        order("counted", 10, placed="2026-03-03 06:00"),
        order("open", 10, placed="2026-03-03 15:00"),
    ]
    run = twin.run(last_mile(orders, days=2, warm_up_days=1))
    assert [run.figures[name] for name in ("orders", "orders_open", "on_time", "trips")] == [2, 1, 100, 1]
    assert costs(run)["last_mile", "vehicles"] == 35
    assert len(run.orders) == 3
