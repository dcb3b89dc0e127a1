"""One order through all three stages, with every time and cost worked out by hand."""

import pytest

import twin
from tests.simulation.builders import HUB, STEADY_ROADS, costs, log, north, order, scenario

PLAIN = {
    "hold": {"length_cm": 400, "width_cm": 200, "height_cm": 200, "payload_kg": 1000},
    "cost_per_day": 50,
    "cost_per_km": 0.5,
    "cost_per_hour": 30,
    "empty_l_per_100km": 10,
    "full_l_per_100km": 20,
    "co2_kg_per_l": 2.5,
}


@pytest.fixture(scope="module")
def run():
    flight = {"name": "F", "departs": "05:00", "duration": "2 h", "releases": [], "allotments": [{"uld": "ake"}]}
    orders = [
        order("A", 10, count=4, placed="2026-03-02 01:00", due="2026-03-02 12:30", route="r", sequence=2),
        order("B", 25, route="r", sequence=1, earliest="2026-03-02 08:00"),
    ]
    data = {
        "vehicles": {"plain": PLAIN},
        "costs": {"labour_per_hour": 20, "fuel_per_l": 2, "late_order_per_day": 30},
        "air": {
            "flights": [flight],
            "tariffs": [{"uld": "ake", "pivot_kg": 150, "fixed_cost": 100, "rate": 1, "over_pivot_rate": 3}],
            "customs": "1 h",
            "customs_spread": 0,
        },
        "linehaul": {
            "bases": [{"name": "base", **north(-60), "piece_time": "30 s", "spread": 0}],
            "fleet": [{"name": "lorry", "vehicle": "plain"}],
            "calls": ["09:00"],
            "roads": STEADY_ROADS,
        },
        "last_mile": {
            "hub": HUB | {"piece_time": "1 min"},
            "fleet": [{"name": "van", "vehicle": "plain"}],
            "waves": ["12:00"],
            "orders": orders,
            "roads": STEADY_ROADS | {"speed_kmh": 30},
            "service": {"stop_time": "4 min", "piece_time": "30 s", "spread": 0},
        },
    }
    return twin.run(scenario(data))


def test_every_event_happens_when_worked_out_by_hand(run):
    events = set(run.events["event"]) - {"cost"}
    assert log(run, *events, columns=("place", "order")) == [
        ("02 00:00:00", "order_placed", "B", "B"),
        ("02 01:00:00", "order_placed", "A", "A"),
        ("02 01:00:00", "shipment_booked", "", "A"),
        ("02 01:00:00", "shipment_ready", "", "A"),
        ("02 02:00:00", "cut_off", "", ""),  # three hours before departure
        ("02 02:00:00", "uld_built", "", ""),
        ("02 05:00:00", "flight_departed", "", ""),
        ("02 07:00:00", "flight_landed", "", ""),
        ("02 08:00:00", "shipment_arrived", "base", "A"),
        ("02 09:00:00", "stock_called", "hub", ""),
        ("02 09:00:00", "trip_planned", "hub", ""),
        ("02 09:00:00", "departed", "hub", ""),
        ("02 10:00:00", "arrived", "base", ""),  # 60 km at 60 km/h
        ("02 10:00:00", "work_started", "base", ""),
        ("02 10:12:00", "work_ended", "base", ""),  # 10 min and 4 x 30 s
        ("02 10:12:00", "departed", "base", ""),
        ("02 11:12:00", "arrived", "hub", ""),
        ("02 11:12:00", "work_started", "hub", ""),
        ("02 11:26:00", "work_ended", "hub", ""),  # 10 min and 4 x 1 min
        ("02 11:26:00", "trip_ended", "hub", ""),
        ("02 12:00:00", "wave", "hub", ""),
        ("02 12:00:00", "trip_planned", "hub", ""),
        ("02 12:00:00", "work_started", "hub", ""),
        ("02 12:15:00", "work_ended", "hub", ""),
        ("02 12:15:00", "departed", "hub", ""),
        ("02 13:05:00", "arrived", "B", ""),  # the given sequence: 25 km at 30 km/h
        ("02 13:05:00", "service_started", "B", ""),
        ("02 13:09:30", "delivered", "B", "B"),
        ("02 13:09:30", "departed", "B", ""),
        ("02 13:39:30", "arrived", "A", ""),
        ("02 13:39:30", "service_started", "A", ""),
        ("02 13:45:30", "delivered", "A", "A"),
        ("02 13:45:30", "order_late", "", "A"),
        ("02 13:45:30", "departed", "A", ""),
        ("02 14:05:30", "arrived", "hub", ""),
        ("02 14:05:30", "trip_ended", "hub", ""),
    ]


def test_every_cost_is_as_worked_out_by_hand(run):
    assert costs(run) == {
        ("air", "allotted_freight"): 100 + 150 * 1 + 50 * 3,
        ("linehaul", "distance"): 60,
        ("linehaul", "dock_labour"): 8.67,  # 26 min at 20
        ("linehaul", "drivers"): 73,  # 2 h 26 min at 30
        ("linehaul", "fuel"): 26.4,  # 60 km at 10 l and 60 km at 12 l, at 2
        ("linehaul", "vehicles"): 50,
        ("last_mile", "distance"): 25,
        ("last_mile", "dock_labour"): 5,
        ("last_mile", "drivers"): 55.25,  # 110.5 min at 30
        ("last_mile", "fuel"): 11.85,  # 25 km at 12.5 l, 15 km at 12 l and 10 km at 10 l, at 2
        ("last_mile", "lateness"): 30,
        ("last_mile", "vehicles"): 50,
    }
    assert run.figures["total_cost"] == pytest.approx(795.17, abs=0.01)
    assert run.figures["co2"] == pytest.approx(2.5 * (13.2 + 5.925), abs=0.01)


def test_the_orders_say_who_was_late_and_why(run):
    assert run.orders[["order", "delivered", "on_time", "in_full", "late_stage", "late_cause"]].values.tolist() == [
        ["B", 1, True, True, "", ""],
        ["A", 4, False, True, "last_mile", "slow_trip"],
    ]
    assert run.figures["on_time"] == 50
