"""Hand-worked days: a km takes a minute, loading 10 minutes and a stop 5."""

import pytest

import twin
from benchmarks.days import parcel_day
from tests.simulation.builders import CRATE, HUB, STEADY_ROADS, last_mile, log, north, order

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")
VAN = {"name": "van", "vehicle": "van-3.5t"}
NORTH = {"name": "North", **north(100), "spread": 0, "piece_time": 0}


def planned(orders, changes=None, **top):
    return twin.plan(last_mile(orders, changes, **top))


def arrivals(plan):
    return dict(zip(plan.stops["order"], plan.stops["arrival"].dt.strftime("%H:%M"), strict=True))


def vehicles(plan):
    return dict(plan.stops[["order", "vehicle"]].values)


def test_orders_at_one_door_share_a_visit():
    plan = planned([order(name, 10, customer="Mail room", window="07:20-07:22") for name in "abc"])
    assert (arrivals(plan), plan.stops["km"].tolist()) == (dict.fromkeys("abc", "07:20"), [10, 0, 0])


def test_waiting_is_paid_from_leaving_so_two_short_trips_beat_one_long_wait():
    orders = [order("a", 5, window="08:00-09:00"), order("b", 6, window="16:00-17:00")]
    assert len(planned(orders, {"fleet": [VAN | {"count": 2}]}).trips) == 2


def test_caution_moves_a_departure_forward_but_never_drops_an_order():
    orders, roads = [order("a", 60, window="09:00-10:00"), order("b", 61, window="12:00-13:00")], {"spread": 0.2}
    assert arrivals(planned(orders))["a"] == "10:00"
    assert "09:00" <= arrivals(planned(orders, {"roads": roads}))["a"] < "09:50"
    assert arrivals(planned([order("a", 60, window="07:00-08:11")], {"roads": roads})) == {"a": "08:10"}


def test_an_order_too_large_for_any_vehicle_is_shared_among_all():
    fleet = [{"vehicle": "truck-7.5t"}, VAN | {"count": 2}]
    plan = planned([order("big", 10, count=45, weight_kg=100, length_cm=60, width_cm=40)], {"fleet": fleet})
    assert (plan.stops["pieces"].sum(), len(plan.trips)) == (45, 3)


@pytest.mark.parametrize(
    ("fields", "changes", "cause"),
    [
        (north(400), {}, "too_far"),
        (north(60) | {"window": "07:00-07:45"}, {}, "no_window"),
        ({"needs": "Chilled"}, {}, "need_not_offered"),
        ({"max_vehicle_kg": 3000}, {}, "vehicles_too_heavy"),
        (north(101), {"fleet": [{"vehicle": "e-van-3.5t"}]}, "out_of_range"),
        (north(280), {"fleet": [{"vehicle": "truck-7.5t", "shift_end": "23:00"}]}, "drivers_hours"),
        (north(70), {"max_trip_time": "2 h"}, "trip_too_long"),
        ({"depot": "North"}, {"depots": [NORTH]}, "no_vehicle_at_depot"),
        ({"count": 20}, {"whole_orders": True}, "no_room_on_routes"),
        ({"open_days": "sun", "due": "2026-03-02"}, {}, "customer_closed"),
    ],
)
def test_an_order_that_stays_behind_has_its_true_cause_and_a_remedy(fields, changes, cause):
    plan = planned([order("goes", 5, count=15, priority=2), order("stays", 8) | fields], changes)
    assert plan.left_out[["order", "cause"]].values.tolist() == [["stays", cause]]
    assert plan.left_out["remedy"][0]


def test_an_order_leaves_from_its_depot_or_from_the_nearer():
    fleet = [VAN, {"registration": "N 1", "vehicle": "van-3.5t", "depot": "North"}]
    plan = planned(
        [order("near", 10), order("far", 90), order("bound", 95, depot="hub")], {"depots": [NORTH], "fleet": fleet}
    )
    assert (vehicles(plan)["near"], vehicles(plan)["bound"]) == ("van-1", "van-1")
    assert vehicles(planned([order("far", 90)], {"depots": [NORTH], "fleet": fleet})) == {"far": "N 1"}


def test_stocked_goods_leave_from_the_depot_that_has_them():
    changes = {"depots": [NORTH], "fleet": [VAN, VAN | {"name": "north", "depot": "North"}]}
    stock = {"levels": [{"place": "hub", "product": "crate", "stock": 1}]}
    line = {"order": "a", **north(90), "product": "crate"}
    assert vehicles(planned([line], changes, products=[{"product": "crate", **CRATE}], stock=stock)) == {"a": "van-1"}


def test_a_depot_calls_for_stock_as_the_hub_does():
    changes = {"depots": [NORTH], "fleet": [VAN | {"depot": "North"}], "waves": ["12:00"]}
    base = {"name": "base", **north(80), "spread": 0}
    linehaul = {"bases": [base], "fleet": [{"vehicle": "truck-7.5t"}], "calls": ["07:00"], "roads": STEADY_ROADS}
    run = twin.run(last_mile([order("a", 110, origin="base")], changes, linehaul=linehaul))
    assert (run.trips["depot"].tolist(), run.figures["on_time"]) == (["North", "North"], 100)


def test_a_reload_queues_for_the_dock_like_any_other():
    """The first van is back at 07:21, while the third is loaded until 07:30."""
    orders = [order(name, 3, count=20, customer=name) for name in "abcd"]
    run = twin.run(
        last_mile(
            orders,
            {
                "hub": HUB | {"docks": 1, "piece_time": 0},
                "fleet": [VAN | {"count": 3, "trips": 2}],
                "pins": dict(zip("abcd", ["van-1", "van-2", "van-3", "van-1"], strict=True)),
            },
        )
    )
    assert [time[3:8] for time, *_ in log(run, "work_started")] == ["07:00", "07:10", "07:20", "07:30"]
    assert run.orders["trip"].str.endswith(".2").sum() == 1


def test_a_pickup_waits_for_room_rides_on_the_axles_and_is_in_the_ledger():
    run = twin.run(last_mile([order("out", 30, count=20), order("in", 5, count=20, kind="pickup")]))
    assert run.orders.set_index("order").loc[["out", "in"], ["stop", "delivered"]].values.tolist() == [[1, 20], [2, 20]]
    assert dict(run.tables["ledger"].values) == {"created": 40, "collected": 20, "delivered": 20}
    assert [len(step.added) for step in run.load(run.trips["trip"][0]).steps] == [0, 0, 20, 0]
    assert run.figures["illegal_legs"] == 0


def test_empties_come_back_and_can_block_later_deliveries():
    """The hold is one crate wide and high."""
    products = [{"product": name, **CRATE} for name in ("full", "empty", "plain")]
    lines = [
        {"order": "a", **north(10), "product": "full", "route": "r"},
        {"order": "b", **north(20), "product": "plain", "route": "r"},
    ]
    lane = {"lane": {"hold": {"length_cm": 160, "width_cm": 60, "height_cm": 50}}}
    plan = planned(
        lines, {"fleet": [{"vehicle": "lane"}], "empties": {"full": "empty"}}, products=products, vehicles=lane
    )
    assert plan.stops[["stop", "order"]].values.tolist() == [[1, "a"], [1, "a empties"], [2, "b"]]
    assert plan.trips["handled"].tolist() == [1]


def test_windows_after_lunch_and_over_midnight():
    assert arrivals(planned([order("a", 10, window="09:00-12:00, 14:00-18:00")], {"waves": ["12:00"]})) == {
        "a": "14:00"
    }
    night = {"waves": ["22:00"], "fleet": [VAN | {"shift_start": "22:00", "shift_end": "06:00"}]}
    assert arrivals(planned([order("a", 10, window="01:00-03:00")], night)) == {"a": "01:00"}


def test_an_electric_van_pays_for_energy_in_place_of_fuel():
    run = twin.run(last_mile([order("a", 50, weight_kg=0.001)], {"fleet": [{"vehicle": "e-van-3.5t"}]}))
    assert run.trips[["fuel_l", "energy_kwh"]].values.tolist() == [[0, pytest.approx(27, abs=0.01)]]
    assert dict(run.costs[["cause", "cost"]].values)["electricity"] == pytest.approx(27 * 0.25, abs=0.01)


def test_a_driver_rests_between_two_long_trips():
    truck = {"vehicle": "truck-18t", "shift_start": "00:00", "shift_end": "24:00"}
    orders = [order("a", 240, placed="2026-03-02 12:00"), order("b", -240, placed="2026-03-02 23:00")]
    run = twin.run(last_mile(orders, {"waves": ["14:00", "00:05"], "fleet": [truck]}, days=2))
    assert (run.trips["left"][1] - run.trips["ended"][0]).total_seconds() >= 9 * 3600


def test_stops_can_be_capped_and_workloads_evened():
    orders, fleet = [order(str(km), km) for km in range(1, 9)], {"fleet": [VAN | {"count": 2}]}
    assert planned(orders, fleet).trips["stops"].tolist() == [8]
    assert max(planned(orders, fleet | {"max_stops": 5}).trips["stops"]) == 5
    assert len(planned(orders, fleet | {"even_workloads": 100}).trips) == 2


@pytest.mark.parametrize("seed", [1, 2])
def test_what_comes_off_full_rounds_joins_the_van_that_has_time(tmp_path, seed):
    """A van does some 160 of these stops in a shift, so 500 need four of the five."""
    plan = twin.plan(parcel_day(tmp_path, 500, seed))
    assert (len(plan.left_out), len(plan.trips)) == (0, 4)


COLD_STORE = [{"product": "milk", **CRATE, "needs": "Chilled"}, {"product": "rice", **CRATE}]
WITH_A_FRIDGE = [VAN, {"name": "fridge", "vehicle": "truck-7.5t", "offers": ["chilled"]}]


@pytest.mark.parametrize(("products", "vehicle"), [(["rice"], "van-1"), (["rice", "milk"], "fridge-1")])
def test_an_order_needs_what_any_of_its_products_does(products, vehicle):
    lines = [{"order": "a", **north(10), "product": product} for product in products]
    assert vehicles(planned(lines, {"fleet": WITH_A_FRIDGE}, products=COLD_STORE)) == {"a": vehicle}


def test_random_orders_need_what_their_products_do():
    changes = {"fleet": WITH_A_FRIDGE, "demand": {"orders_per_day": 5, "radius_km": 5}}
    run = twin.run(last_mile([], changes, products=COLD_STORE[:1], days=3))
    assert set(run.trips["vehicle"]) == {"fridge-1"}
    with pytest.warns(twin.InputWarning, match="no vehicle offers what it needs"):
        last_mile([], changes | {"fleet": [VAN]}, products=COLD_STORE)


def test_what_could_wait_does_not_crowd_out_what_is_due():
    """The van takes two of these four, and each door has one for today and one for Friday."""
    dues = {"today": "2026-03-02", "friday": "2026-03-06"}
    orders = [
        order(f"{door} {day}", km, customer=door, due=due, count=6, weight_kg=100, length_cm=60, width_cm=40)
        for door, km in (("a", 10), ("b", 12))
        for day, due in dues.items()
    ]
    assert sorted(vehicles(planned(orders, {"whole_orders": True}))) == ["a today", "b today"]


def test_a_need_is_the_same_word_however_it_is_typed():
    assert vehicles(planned([order("a", 10, needs="\uff23hilled.")], {"fleet": WITH_A_FRIDGE})) == {"a": "fridge-1"}


def test_a_tour_that_the_clock_finds_too_long_sheds_what_could_wait():
    """At the evening's half speed the van is back at 18:25 from `due`, but at 19:10 by way of `friday`."""
    orders = [
        order("early", 5, window="07:15-07:30", due="2026-03-02"),
        order("due", 10, window="18:00-18:05", due="2026-03-02"),
        order("friday", 20, window="18:10-18:50", due="2026-03-06"),
    ]
    assert sorted(vehicles(planned(orders, {"roads": {"speed_by_time": {"00:00": 1, "18:00": 0.5}}}))) == [
        "due",
        "early",
    ]
