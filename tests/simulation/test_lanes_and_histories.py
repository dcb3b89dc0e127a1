import random
import warnings
from datetime import date, timedelta

import pytest

import twin
from tests.simulation.builders import CRATE, HUB, air, costs, last_mile, log, north, order, shipment

HARD = {"allotments": [{"uld": "ake", "kind": "hard"}]}
TARIFF = {"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}
LANES = {
    "flights": [
        {"name": "W", "to": "ORD", "departs": "10:00"} | HARD,
        {"name": "E", "to": "PVG", "departs": "17:00"} | HARD,
    ],
    "tariffs": [TARIFF, TARIFF | {"to": "pvg", "pivot_rate": 3}],
}
PAST = [date(2025, 6, 2) + timedelta(days=day) for day in range(21)]


def test_each_lane_has_its_own_cargo_tariff_and_figures():
    run = twin.run(air([shipment("east", 4, to="pvg"), shipment("west", 2, to="ORD")], changes=LANES))
    names = [
        f"{figure}_to_{lane}" for lane in ("ORD", "PVG") for figure in ("air_cost", "weight_flown", "unused_pivot")
    ]
    assert [run.figures[name] for name in names] == [1200, 100, 430, 1800, 200, 330]


def test_a_destination_that_no_flight_has_is_refused_or_without_lanes_named():
    with pytest.raises(twin.InputError, match='no flight to "JFK"'):
        air([shipment("s", to="JFK")], changes=LANES)
    with pytest.warns(twin.InputWarning, match="give each of air.flights a `to`"):
        assert twin.run(air([shipment("s", to="JFK")], HARD)).figures["weight_flown"] == 50


def test_an_allotment_is_held_only_on_its_weekdays():
    run = twin.run(air([], {"allotments": [{"uld": "ake", "kind": "hard", "weekdays": ["tue", "wed"]}]}, days=7))
    assert costs(run) == {("air", "unused_space"): 2400}


def drawn(resample, replication, **top):
    """The pieces that are ready on each day of a week. In the history, they are the day's number, from 1."""
    rows = [shipment(f"s{number}", number, ready=f"{day} 08:00") for number, day in enumerate(PAST, 1)]
    run = twin.run(air(rows, changes={"resample": resample}, days=7, **top), replication=replication)
    ready = run.events[run.events["event"] == "shipment_ready"]
    return ready.groupby(ready["time"].dt.day)["pieces"].agg(list).tolist()


def test_whole_weeks_are_drawn_and_differ_between_replications():
    weeks = {tuple(pieces for (pieces,) in drawn({}, replication)) for replication in range(5)}
    assert len(weeks) > 1 and weeks <= {tuple(range(first, first + 7)) for first in (1, 8, 15)}


def test_days_are_drawn_by_themselves_on_their_own_weekday():
    days = [pieces - 1 for (pieces,) in drawn({"by": "day"}, 0)]
    assert [day % 7 for day in days] == list(range(7)) and len({day // 7 for day in days}) > 1


def test_growth_and_a_peak_add_to_the_same_draws():
    peak = [{"kind": "demand_peak", "date": "2026-03-04", "factor": 1.5}]
    usual, grown = drawn({}, 1), drawn({"scale": 2}, 1, disruptions=peak)
    assert [len(day) for day in grown] == [2, 2, 3, 2, 2, 2, 2]
    assert all(before in after for (before,), after in zip(usual, grown, strict=True))


def test_orders_are_resampled_too():
    rows = [order(f"o{number}", 5, count=number, due=str(day)) for number, day in enumerate(PAST, 1)]
    scenario = last_mile(rows, {"resample": {}})
    pieces = {twin.run(scenario, replication=number).figures["pieces_delivered"] for number in range(5)}
    assert len(pieces) > 1 and pieces <= {1, 8, 15}


def test_the_leg_from_the_airport_takes_time_and_money_by_distance():
    onward = {"destination": {"name": "far", **north(300)}, "onward": {"detour": 1, "cost_per_tonne_km": 0.5}}
    stock = {"levels": [{"place": "hub", "product": "p", "level": 0}]}
    top = {"products": [{"product": "p", **CRATE}], "stock": stock}
    top["last_mile"] = {"hub": HUB, "fleet": [{"vehicle": "van-3.5t"}]}
    run = twin.run(air([{"shipment": "s", "product": "p", "count": 4}], HARD, onward, **top))
    assert costs(run)["air", "onward_transport"] == 0.5 * 300 * 0.2
    assert log(run, "shipment_arrived") == [("02 23:00:00", "shipment_arrived", "s")]


def history(days, a_day=4, **fields):
    return [shipment(f"{day}/{n}{fields}", ready=f"{day} 08:00", **fields) for day in days for n in range(a_day)]


def drawn_in_two_weeks(rows, resample, changes=None):
    scenario = air(rows, changes={"resample": resample} | (changes or {}), days=14)
    runs = (twin.run(scenario, replication=number) for number in range(3))
    return {len(log(run, "shipment_ready")) for run in runs}


@pytest.mark.parametrize("by", ["day", "week"])
@pytest.mark.parametrize("stray", ["2024-06-03", "2026-06-03", "2025-07-03"])
def test_a_stray_date_is_named_by_its_row_and_its_void_is_not_drawn(stray, by):
    with pytest.warns(twin.InputWarning, match=rf"shipments\[84]: {stray} lies far .*2025-06-02 to 2025-06-22"):
        assert drawn_in_two_weeks([*history(PAST), *history([stray], 1)], {"by": by}) == {14 * 4}


def test_a_stray_order_is_named_and_not_drawn():
    rows = [order(f"o{number}", 5, due=str(day)) for number, day in enumerate([*PAST, date(2024, 6, 3)])]
    with pytest.warns(twin.InputWarning, match=r"orders\[21]: 2024-06-03 lies far"):
        scenario = last_mile(rows, {"resample": {}})
    assert {twin.run(scenario, replication=number).figures["pieces_delivered"] for number in range(4)} == {1}


def test_two_seasons_are_both_drawn_and_the_time_between_is_not():
    rows = [*history(PAST), *history([day + timedelta(weeks=30) for day in PAST], 5)]
    with pytest.warns(twin.InputWarning, match="empty between 2025-06-22 and 2025-12-29"):
        counts = drawn_in_two_weeks(rows, {})
    assert len(counts) > 1 and counts <= {56, 63, 70}


@pytest.mark.filterwarnings("error")
def test_the_gaps_of_a_thin_or_a_fortnightly_history_are_real():
    dice, days = random.Random(1), [PAST[0] + timedelta(days=day) for day in range(180)]
    for share in (0.05, 0.15, 0.4):
        thin = history([day for day in days if dice.random() < share], 1, to="PVG")
        air(thin, changes=LANES | {"resample": {}})
        air([*thin, *history(days, 2, to="ORD")], changes=LANES | {"resample": {}})
    air(history(days[::14], 30), changes={"resample": {}})


def test_a_lane_that_opened_or_closed_is_named_and_the_remedy_works():
    days = [PAST[0] + timedelta(days=day) for day in range(28)]
    old, new = history(days, 1, to="ORD"), history(days[14:], 3, to="PVG")
    with pytest.warns(twin.InputWarning, match="PVG has no .* to 2025-06-15.* 50%.*air.resample.since=2025-06-16"):
        air([*old, *new], changes=LANES | {"resample": {}})
    with warnings.catch_warnings(action="error"):
        assert drawn_in_two_weeks([*old, *new], {"since": "2025-06-16"}, LANES) == {14 * 4}
    with pytest.warns(twin.InputWarning, match="PVG has no shipment from 2025-06-16 to 2025-06-29.*If it has closed"):
        air([*old, *history(days[:14], 3, to="PVG")], changes=LANES | {"resample": {}})
