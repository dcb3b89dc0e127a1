import pytest

import twin
from tests.simulation.builders import CRATE, HUB, STEADY_ROADS, last_mile, log, north

LINE = {"order": "a", **north(5), "product": "crate", "count": 5}


def chain(levels, fleet=None, orders=(LINE,), **top):
    linehaul = {
        "bases": [{"name": name, **north(km), "spread": 0} for name, km in [("near", 30), ("far", -90)]],
        "fleet": fleet or [{"name": "lorry", "vehicle": "truck-7.5t"}],
        "calls": ["07:00"],
        "roads": STEADY_ROADS,
    }
    stock = {"levels": [{"product": "crate"} | level for level in levels]}
    products = [{"product": "crate", **CRATE}]
    return last_mile(
        list(orders), {"waves": ["14:00"], "hub": HUB}, linehaul=linehaul, stock=stock, products=products, **top
    )


def hauls(run):
    return run.trips.query("stage == 'linehaul'")[["vehicle", "base", "pieces"]].values.tolist()


BOTH = [{"place": "near", "stock": 99}, {"place": "far", "stock": 99}]


def test_the_hub_gets_its_backlog_and_its_level_from_the_cheaper_base():
    assert hauls(twin.run(chain([*BOTH, {"place": "hub", "stock": 1, "level": 10}]))) == [["lorry-1", "near", 14]]


def test_a_nearly_empty_trip_is_not_made_for_stock_that_no_order_needs():
    assert hauls(twin.run(chain([*BOTH, {"place": "hub", "stock": 8, "level": 10}], orders=[]))) == []
    assert hauls(twin.run(chain([*BOTH, {"place": "hub", "stock": 0, "level": 50}], orders=[]))) == [
        ["lorry-1", "near", 50]
    ]


def test_the_cost_of_a_base_follows_from_where_the_vehicle_stands():
    run = twin.run(chain(BOTH, [{"name": "lorry", "vehicle": "truck-7.5t", "home": "far"}]))
    assert hauls(run) == [["lorry-1", "far", 5]]  # 180 km there and home, against 240 by way of near
    assert run.trips["km"].iloc[0] == pytest.approx(180, abs=0.01)


def test_a_trip_that_outlasts_the_shift_is_not_made():
    run = twin.run(chain(BOTH[1:], [{"vehicle": "truck-7.5t", "shift_end": "10:00"}]))
    assert run.orders[["late_stage", "late_cause"]].values.tolist() == [["linehaul", "no_vehicle"]]


def test_a_closed_base_is_passed_over_or_named_as_the_cause():
    closed = [{"kind": "base_closed", "date": "2026-03-02", "base": "near"}]
    assert hauls(twin.run(chain(BOTH, disruptions=closed))) == [["lorry-1", "far", 5]]
    run = twin.run(chain(BOTH[:1], disruptions=closed, days=2))
    assert run.orders[["delivered", "late_stage", "late_cause"]].values.tolist() == [[5, "linehaul", "base_closed"]]


def test_a_base_orders_up_to_its_level_once():
    run = twin.run(chain([{"place": "near", "level": 20}], days=3))
    assert log(run, "shipment_booked", "shipment_arrived", columns=["pieces"]) == [
        ("02 18:00:00", "shipment_booked", 5),
        ("03 18:00:00", "shipment_arrived", 5),
    ]


def test_a_cancelled_flight_shows_up_days_later_as_a_late_order():
    flight = {"name": "F", "departs": "22:00", "duration": "2 h", "allotments": [{"uld": "ake", "kind": "hard"}]}
    air = {"flights": [flight], "tariffs": [{"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}]}
    levels, line = [{"place": "near", "stock": 0, "level": 10}], LINE | {"due": "2026-03-04"}
    scenario = chain(levels, orders=[line], air=air | {"customs_spread": 0}, days=4)
    assert twin.run(scenario).figures["on_time"] == 100
    run = twin.run(scenario.override({"disruptions": [{"kind": "flight_cancelled", "date": "2026-03-03"}]}))
    assert run.orders[["delivered", "late_stage", "late_cause"]].values.tolist() == [[5, "air", "flight_cancelled"]]
