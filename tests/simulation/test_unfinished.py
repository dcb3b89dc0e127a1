import pandas as pd
import pytest

import twin
from tests.simulation.builders import air, costs, last_mile, order, random_scenario, shipment

HARD = {"allotments": [{"uld": "ake", "kind": "hard"}]}


def test_cargo_that_has_not_flown_pays_its_share_of_a_spot_uld():
    dense = shipment("s", 2, weight_kg=645.15, ready="2026-03-02 20:00")  # 85% of what an AKE takes
    run = twin.run(air([dense], {"spot_price": 2}))
    assert costs(run) == {("air", "unfinished"): pytest.approx(2 * (1200 + 1.5 * (1290.3 + 70 - 600)), abs=0.01)}


def test_a_uld_that_is_built_pays_what_it_will_at_departure():
    built = air([shipment("s", 12)], HARD | {"departs": "01:00", "weekdays": ["tue"]})
    assert costs(twin.run(built)) == {("air", "unfinished"): 1305}
    assert costs(twin.run(built.override({"days": 2}))) == {("air", "allotted_freight"): 1305}


def test_a_trip_under_way_pays_what_it_will_when_it_ends():
    night = {"waves": ["23:00"], "fleet": [{"vehicle": "van-3.5t", "shift_start": "22:00", "shift_end": "06:00"}]}
    scenario = last_mile([order("a", 40, due="2026-03-03")], night)
    cut, whole = (costs(twin.run(scenario.override({"days": days}))) for days in (1, 2))
    of_the_trip = sum(whole["last_mile", cause] for cause in ("drivers", "distance", "fuel"))
    assert cut["last_mile", "unfinished"] == pytest.approx(of_the_trip, rel=0.03)


def test_an_order_that_waits_pays_about_what_its_delivery_will():
    scenario = last_mile([order("a", 40, placed="2026-03-02 15:00", due="2026-03-03")])
    cut, whole = (twin.run(scenario.override({"days": days})) for days in (1, 2))
    standing = costs(cut)["last_mile", "vehicles"]
    delivery = whole.figures["total_cost"] - 2 * standing
    assert delivery <= cut.figures["unfinished_cost"] <= delivery + standing


@pytest.mark.parametrize("seed", [0, 4])
def test_a_warm_up_and_the_counted_days_add_up_to_the_whole_even_if_stopped_between(seed):
    scenario = random_scenario(seed).override({"days": 2})
    warmed = scenario.override({"warm_up_days": 1})
    whole, counted, first = twin.run(scenario), twin.run(warmed), twin.run(scenario.override({"days": 1}))
    assert first.figures["unfinished_cost"] > 0
    assert first.figures["total_cost"] + counted.figures["total_cost"] == pytest.approx(whole.figures["total_cost"])
    stopped = twin.run(warmed, until="2026-03-28 00:00")
    rest = twin.run(warmed, state=twin.load_state(warmed, stopped))
    pd.testing.assert_frame_equal(pd.concat([stopped.events, rest.events], ignore_index=True), counted.events)


def test_each_forwarder_pays_its_own_and_rivals_are_left_out_of_own_cost():
    flight = {"allotments": [{"uld": "ake", "kind": "hard", "forwarder": name} for name in ("us", "them")]}
    forwarders = {"forwarders": [{"name": "us"}, {"name": "them"}]}
    figures = twin.run(air([shipment("s", 12, forwarder="them")], flight, forwarders)).figures
    paid = [figures[name] for name in ("air_cost_of_us", "air_cost_of_them", "own_cost", "total_cost")]
    assert paid == [1200, 1305, 1200, 2505]
