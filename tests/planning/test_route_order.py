"""Routes that orders name, with stops on one line: the shortest round is twice the way to the furthest."""

import pytest

import twin
from tests.simulation.builders import last_mile, order

pytestmark = pytest.mark.filterwarnings("error::twin.InputWarning")
ZIGZAG = (20, 2, 18, 4, 16, 6)
VANS = {"fleet": [{"name": "van", "vehicle": "van-3.5t", "count": 2}]}


def rows(kms, route="van-2"):
    return [order(f"{route} {km}", km, route=route) for km in kms]


def test_unsorted_rows_are_driven_as_they_stand_with_a_warning():
    with pytest.warns(twin.InputWarning, match="96 km in straight lines, where 40 km.*route_order=planned"):
        scenario = last_mile(rows(ZIGZAG), VANS)
    assert twin.plan(scenario).trips["km"].tolist() == pytest.approx([96], abs=0.01)


def test_sorted_rows_and_numbered_stops_get_no_warning():
    last_mile(rows(sorted(ZIGZAG, reverse=True)), VANS)
    last_mile([row | {"sequence": number} for number, row in enumerate(rows(ZIGZAG), 1)], VANS)


def test_a_planned_sequence_is_the_shortest_and_keeps_each_order_with_its_route():
    plan = twin.plan(last_mile(rows(ZIGZAG) + rows((9, 1, 7, 3), "East"), VANS | {"route_order": "planned"}))
    assert dict(plan.trips[["vehicle", "km"]].values) == pytest.approx({"van-1": 18, "van-2": 40}, abs=0.01)
    assert (plan.stops["order"].str.startswith("East") == (plan.stops["vehicle"] == "van-1")).all()


def test_a_planned_sequence_meets_windows():
    orders = [*rows((2, 4)), order("first", 20, route="van-2", window="07:00-07:32")]
    assert twin.plan(last_mile(orders, VANS | {"route_order": "planned"})).stops["order"][0] == "first"


@pytest.mark.filterwarnings("ignore:.*cannot be driven as given")
def test_a_route_that_is_too_long_for_the_shift_stays_whole():
    fleet = {"fleet": [{"vehicle": "van-3.5t", "shift_end": "07:45"}], "route_order": "planned"}
    plan = twin.plan(last_mile(rows(ZIGZAG), fleet))
    assert (len(plan.stops), plan.trips["km"].sum()) == (6, pytest.approx(40, abs=0.01))
