"""Observed events as a user's feed has them. Times are worked by hand."""

import pandas as pd
import pytest

import twin
from tests.live.exports import DAY, ON_THE_ROAD, arrivals, operation, orders, state_of
from tests.live.test_resuming import comparable
from tests.simulation.builders import north
from viz.forecasts.wording import headline

pytestmark = pytest.mark.filterwarnings("error::twin.InputWarning")
SCENARIO = operation()


def feed(*rows):
    return pd.DataFrame([{"time": f"{DAY} {time}", "event": event, **cells} for time, event, cells in rows])


@pytest.fixture(scope="module")
def on_the_road():
    return state_of(SCENARIO, **ON_THE_ROAD)


@pytest.fixture(scope="module")
def at_the_hub():
    waiting = orders(("A", 10, "crate,2"), ("B", 25, "crate,1"))
    return state_of(SCENARIO, "06:00", orders=waiting, stock="place,product,stock\nhub,crate,3\nnorth,crate,9")


@pytest.fixture(scope="module")
def built():
    tables = {
        "orders": orders(("A", 10, "box,2,2026-03-03 12:00"), more=",due"),
        "flights": f"flight,scheduled\nF,{DAY}",
        "shipments": "shipment,order,flight,uld\nS,A,F,F-260302-ake-1",
    }
    return state_of(SCENARIO, "10:00", **tables)


def test_a_late_delivery_moves_the_rest_of_the_route(on_the_road):
    state = on_the_road.updated(feed(("09:40", "Served", {"order": "A"})))
    assert f"{state.time:%H:%M:%S}" == "09:40:01"
    assert arrivals(state) == {"B": "02 09:55", "C": "02 10:15"}
    assert arrivals(on_the_road)["A"] == "02 09:05"


def test_a_failed_stop_is_tried_again_the_next_day(on_the_road):
    state = on_the_road.updated(feed(("09:10", "failed", {"vehicle": "van-1", "place": "A"})))
    assert arrivals(state) == {"A": "03 07:20", "B": "02 09:25", "C": "02 09:45"}


def test_a_stop_may_be_served_out_of_turn(on_the_road):
    state = on_the_road.updated(feed(("09:45", "delivered", {"order": "C"})))
    assert arrivals(state) == {"A": "02 10:15", "B": "02 10:35"}


def test_two_orders_at_one_door_may_end_differently():
    two = ON_THE_ROAD["orders"].replace("B,B," + str(north(25)["lat"]), "B,A," + str(north(10)["lat"]))
    events = feed(("09:10", "delivered", {"order": "A"}), ("09:11", "delivery_failed", {"order": "B"}))
    assert arrivals(state_of(SCENARIO, **ON_THE_ROAD | {"orders": two}).updated(events)) == {
        "B": "03 07:20",
        "C": "02 09:41",
    }


def test_a_hold_up_adds_to_the_drive(on_the_road):
    state = on_the_road.updated(feed(("09:02", "vehicle_delayed", {"vehicle": "van-1", "delay": "30 min"})))
    assert arrivals(state)["A"] == "02 09:35"


def test_what_a_van_brings_back_goes_out_with_the_next_wave(on_the_road):
    events = feed(("09:10", "delivered", {"order": "A"}), ("10:00", "trip_ended", {"vehicle": "van-1"}))
    assert {order: time[:5] for order, time in arrivals(on_the_road.updated(events)).items()} == dict.fromkeys(
        "BC", "02 14"
    )


def test_a_wave_that_nobody_reports_is_planned_and_its_van_leaves_when_it_is_seen_to(at_the_hub):
    state = at_the_hub.updated(feed(("08:00", "truck left", {"vehicle": "van-1"})))
    assert arrivals(state) in ({"A": "02 08:10", "B": "02 08:30"}, {"B": "02 08:25", "A": "02 08:45"})


def test_observed_loads_take_the_place_of_the_wave(at_the_hub):
    events = feed(
        ("07:30", "departed", {"vehicle": "van-2"}),
        ("07:30", "loaded", {"vehicle": "van-2", "order": "A", "stop": 2}),
        ("07:30", "loaded", {"vehicle": "van-2", "order": "B", "stop": 1}),
    )
    assert arrivals(at_the_hub.updated(events)) == {"B": "02 07:55", "A": "02 08:15"}


def test_an_observed_linehaul_load_reaches_the_hub(at_the_hub):
    events = feed(
        ("06:10", "loaded", {"vehicle": "truck-1", "place": "north", "product": "crate", "count": 4}),
        ("06:15", "departed", {"vehicle": "truck-1"}),
        ("06:50", "trip_ended", {"vehicle": "truck-1"}),
        ("06:55", "stock_counted", {"place": "north", "product": "crate", "count": 6}),
    )
    stock = at_the_hub.updated(events)._world.ledger.contents
    assert {holder.name: items for holder, items in stock.items()} == {"hub": {"crate": 7}, "north": {"crate": 6}}


def test_an_order_comes_in_and_another_is_cancelled(at_the_hub):
    head = {"order": "N", "customer": "New", **north(5), "origin": "hub"}
    events = feed(
        ("06:10", "order_placed", head | {"product": "crate", "count": 2}),
        ("06:10", "order_placed", head | {"length_cm": 30, "width_cm": 20, "height_cm": 10, "weight_kg": 2}),
        ("06:20", "order_cancelled", {"order": "A"}),
        ("06:20", "order_cancelled", {"order": "B"}),
    )
    state = at_the_hub.updated(events)
    assert sorted(state._world.orders["N"].waiting.values()) == [1, 2]
    assert arrivals(state) == {"N": "02 07:15"}


@pytest.mark.parametrize(
    ("events", "arrival", "cause"),
    [
        ([("12:20", "flight_departed", {"flight": "F"})], "03 07:20", ""),
        ([("10:30", "flight_delayed", {"flight": "F", "delay": "3 h"})], "04 07:20", "flight_delayed"),
        ([("15:00", "flight left", {"flight": "F"})], "04 07:20", "flight_delayed"),
        ([("10:30", "flight_cancelled", {"flight": "F"})], "04 07:20", "flight_cancelled"),
        ([("11:00", "shipment_rolled", {"shipment": "S"})], "04 07:20", "rolled"),
        ([("14:10", "flight_landed", {"flight": "F"})], "03 07:20", ""),
    ],
)
def test_what_happens_to_a_flight_reaches_the_order_with_its_cause(built, events, arrival, cause):
    """The cargo must clear customs by the call at 16:00 to go out the next morning."""
    state = built.updated(feed(*events))
    assert arrivals(state, until="2026-03-05") == {"A": arrival}
    assert list(twin.run(SCENARIO, state=state, until="2026-03-05").orders["late_cause"]) == [cause]


@pytest.mark.parametrize("uld_type", ["ake", "AKE"])
def test_a_booked_shipment_and_a_booked_uld_are_there(built, uld_type):
    events = feed(
        ("10:10", "shipment_booked", {"shipment": "T", "product": "crate", "count": 3, "place": "north"}),
        ("10:20", "uld_booked", {"flight": "F-260304", "type": uld_type}),
    )
    world = built.updated(events)._world
    assert (world.shipments["T"].shipment.items, world.shipments["T"].shipment.base) == ({"crate": 3}, "north")
    assert sorted(uld.kind for uld in world.flights["F-260304"].ulds.values()) == ["hard", "spot"]


def test_duplicates_and_disorder_are_harmless(on_the_road):
    events = feed(
        ("09:10", "arrived", {"vehicle": "van-1"}),
        ("09:10", "service_started", {"vehicle": "van-1"}),
        ("09:16", "delivered", {"order": "A"}),
        ("09:16", "departed", {"vehicle": "van-1"}),
        ("09:40", "delivery_failed", {"order": "B"}),
    )
    tidy, messy = on_the_road.updated(events), on_the_road.updated(pd.concat([events, events])[::-1])
    assert comparable(messy._world) == comparable(tidy._world)
    assert messy.events["outcome"].value_counts().to_dict() == {"applied": 5, "duplicate": 5}
    assert set(tidy.updated(events).events["outcome"]) == {"earlier"}


@pytest.mark.parametrize(
    ("event", "cells", "reason"),
    [
        ("delivered", {"order": "Z"}, 'no open order "Z"'),
        ("delivered", {"order": "A", "vehicle": "van-2"}, "van-2 has no trip then"),
        ("deliverd", {"order": "A"}, 'Did you mean "delivered"'),
        ("departed", {"vehicle": "van-1"}, "driving already"),
        ("flight_landed", {"flight": "G"}, 'no flight "G"'),
        ("order_placed", {"order": "N"}, "does not say what the pieces are"),
        ("order_placed", {"order": "N", "product": "crate"}, "has no position"),
        ("loaded", {"order": "A", "vehicle": "van-2"}, "aboard a vehicle already"),
        ("wave", {}, "no such decision"),
    ],
)
def test_an_event_that_fits_nothing_is_reported_and_changes_nothing(on_the_road, event, cells, reason):
    with pytest.warns(twin.InputWarning, match=f"events, row 2.*{reason}"):
        state = on_the_road.updated(feed(("09:01", event, cells)))
    assert list(state.events["outcome"]) == ["unmatched"]
    assert arrivals(state) == arrivals(on_the_road)


def test_a_wrong_year_does_not_move_the_clock(on_the_road):
    with pytest.warns(twin.InputWarning, match="over a month after"):
        state = on_the_road.updated(pd.DataFrame([{"time": "2062-03-02 09:10", "event": "delivered", "order": "A"}]))
    assert state.time == on_the_road.time


def test_now_sets_how_far_the_events_reach(on_the_road):
    events = feed(("09:10", "delivered", {"order": "A"}), ("13:00", "delivered", {"order": "B"}))
    with pytest.warns(twin.InputWarning, match="van-1: no event for over 3 hours"):
        state = on_the_road.updated(events, now=f"{DAY} 12:30")
    assert list(state.events["outcome"]) == ["applied", "later"]
    assert arrivals(state)["B"] == "02 12:30"
    with pytest.raises(twin.InputError, match="before the state's time"):
        on_the_road.updated(events, now=f"{DAY} 08:00")


@pytest.fixture(scope="module")
def seven_stops():
    """They are 5 km apart, so a visit ends every 10 minutes."""
    stops = "vehicle,order\n" + "\n".join(f"van-1,{number}" for number in range(1, 8))
    rows = orders(*((str(number), 5 * number, "crate,1") for number in range(1, 8)))
    return state_of(SCENARIO, **ON_THE_ROAD | {"orders": rows, "stops": stops})


def scanned(*numbers, since=1):
    return feed(*((f"09:{10 * at}", "delivered", {"order": str(each)}) for at, each in enumerate(numbers, since)))


def test_a_stop_that_is_long_passed_with_no_scan_is_named_and_holds_up_no_other(seven_stops, tmp_path):
    seven_stops.updated(scanned(2, 3)).save(tmp_path / "state")
    with pytest.warns(twin.InputWarning, match='Passed with no scan.*"1" on van-1'):
        state = twin.load_state(SCENARIO, tmp_path / "state").updated(scanned(4, since=3))
    assert arrivals(state) == {"5": "02 09:35", "6": "02 09:45", "7": "02 09:55", "1": "02 10:30"}
    forecast = twin.forecast(state, replications=9, workers=1)
    assert forecast.orders.set_index("order")["status"]["1"] == "on van-1, passed with no scan"
    assert "Passed with no scan" in headline(forecast)
    assert arrivals(state.updated(scanned(1, since=5)))["5"] == "02 10:10"


def test_stops_that_are_served_out_of_turn_now_and_then_pass_no_other(seven_stops):
    assert arrivals(seven_stops.updated(scanned(7, 6, 1, 5))) == {"2": "02 09:55", "3": "02 10:05", "4": "02 10:15"}
