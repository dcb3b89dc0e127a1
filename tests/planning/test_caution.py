"""The price of caution, against what the simulation's draws come to on the same trip."""

import numpy as np
import pytest

from tests.simulation.builders import last_mile, order
from twin.live.day_plan.plan import opened, planned
from twin.planning.clock import TripClock
from twin.planning.times import Round
from twin.simulation.chance import Chance
from twin.simulation.draws import Draws

pytestmark = pytest.mark.filterwarnings("ignore::twin.InputWarning")
RUNS = 1500
NO_RETURN = {"service": {"grace": "12 h"}}
ROADS = {"roads": {"spread": 0.2}}


def timed_trips(orders, changes, **top):
    known, day = opened(last_mile([each | {"route": "van"} for each in orders], changes, **top), None, None)
    return known, planned(known, day, 1, None).trips


def drawn_tables(known, timed, leaves=None):
    """The trip by the simulation's draws, from its loading on."""
    trip, table = Round(timed.id, timed.duty.vehicle, len(timed.tour.visits)), timed.table
    for number in range(RUNS):
        clock = TripClock(known, trip, Chance(known, Draws(1, number)))
        start = max(leaves or timed.not_before, timed.loading + clock.dock_s("hub", len(timed.tour.drops), True))
        yield clock.timetable(timed.duty.driver, table.origin, start, 0, table.calls, table.origin)


def late_orders(timed, table):
    visits = zip(timed.tour.visits, table.arrivals, strict=True)
    return sum(arrival.starts > drop.order.due for visit, arrival in visits for drop in visit.drops)


@pytest.mark.parametrize(
    "changes",
    [
        ROADS,
        {"roads": {"spread": 0.15, "spread_decay": 0.5}},
        {"roads": {"breakdowns_per_1000_km": 4}},
        {"service": {"spread": 0.9}},
        {"hub": {"spread": 0.8}},
        {"pace": {"trip_spread": 0.15}},
        {"pace": {"first_stop": {"spread": 0.4}}},
        {"pace": {"pauses": {"rate": 0.15, "time": "20 min"}}},
    ],
    ids=str,
)
def test_the_price_sees_every_spread(changes):
    orders = [order("a", 30), order("b", 40), order("c", 50, due="2026-03-02 08:17")]
    known, (timed,) = timed_trips(orders, changes)
    late = np.mean([late_orders(timed, table) for table in drawn_tables(known, timed)])
    assert late > 0.1 and timed.risk / 30 == pytest.approx(late, abs=0.04)


def test_the_departure_before_a_wait_is_the_cheapest_by_the_draws():
    """To leave at 09:00 saves all the waiting, and makes the second order late in about one run of three."""
    orders = [order("a", 60, window="10:00-15:00"), order("b", 70, window="07:00-10:21")]
    known, (timed,) = timed_trips(orders, ROADS | NO_RETURN)

    def cost(leaves):
        tables = list(drawn_tables(known, timed, leaves))
        wages = timed.duty.vehicle.type.cost_per_hour * (timed.table.back - leaves) / 3600
        return wages + 30 * np.mean([late_orders(timed, table) for table in tables])

    late = np.mean([late_orders(timed, table) for table in drawn_tables(known, timed)])
    assert timed.risk / 30 == pytest.approx(late, abs=0.03)
    assert cost(timed.not_before) < min(cost(timed.not_before + 60 * minutes) for minutes in (-12, -6, 6, 12))


def test_a_missed_morning_costs_the_wait_and_the_orders_after_it():
    orders = [order("a", 60, window="07:00-08:20, 10:20-17:00"), order("b", 61, due="2026-03-02 10:00")]
    known, (timed,) = timed_trips(orders, ROADS)
    tables, wage = list(drawn_tables(known, timed)), timed.duty.vehicle.type.cost_per_hour / 3600
    slipped = np.mean([late_orders(timed, table) for table in tables])
    assert timed.risk == pytest.approx(slipped * (30 + wage * 130 * 60), rel=0.12)


def test_a_window_that_is_missed_for_the_day_costs_another_visit_too():
    orders = [order("a", 60, window="07:00-08:20")]
    (_, (kept_waiting,)), (known, (timed,)) = (
        timed_trips(orders, ROADS | {"service": {"grace": grace}}) for grace in ("12 h", 0)
    )
    missed = np.mean([table.arrivals[0].window is None for table in drawn_tables(known, timed)])
    assert timed.risk - kept_waiting.risk > missed * timed.duty.vehicle.type.cost_per_hour


def test_a_second_trip_inherits_the_spread_of_the_first():
    """Each order fills the van. The second is a minute away, so only the first trip can make it late."""
    full = {"count": 3, "weight_kg": 300}
    orders = [order("far", 60, window="07:00-09:00", **full), order("near", 1, window="09:00-09:40", **full)]
    changes = ROADS | NO_RETURN | {"fleet": [{"name": "van", "vehicle": "van-3.5t", "trips": 2}]}
    known, day = opened(last_mile(orders, changes), None, None)
    first, second = planned(known, day, 1, None).trips
    spare_s = second.tour.drops[0].order.due - second.table.arrivals[0].starts
    late = np.mean([table.back > first.table.back + spare_s for table in drawn_tables(known, first)])
    assert late > 0.1 and second.risk / 30 == pytest.approx(late, abs=0.04)
