import warnings

import pytest

import twin
from tests.simulation.builders import air, last_mile, order, shipment
from twin.scenario.scenario import load_changed

STEADY = {"shipments_per_day": 10, "weight_kg": 60, "weight_spread": 0.2, "notice": "1 h"}


def forwarder(ulds, demand=STEADY, **top):
    """About 600 kg and 3.2 m3 a day: two AKEs are plenty, and none is too few."""
    flight = {"allotments": [{"uld": "ake", "kind": "hard", "count": ulds}], "releases": []}
    return air([], flight, {"forwarders": [{"name": "us", "demand": demand}]}, **{"days": 12, "warm_up_days": 2} | top)


def test_a_variant_that_falls_behind_is_named_and_a_steady_base_is_not():
    free_to_wait = forwarder(3, costs={"roll_per_kg": 0})
    study = twin.compare(free_to_wait, {"none": {"air.flights.0.allotments.0.count": 0}}, 3, workers=1)
    *_, traded, growing = study.conclusion.splitlines()
    assert traded.startswith("none costs less than base, but serves worse: pieces rolled +")
    assert growing.startswith("With none, the backlog keeps growing: rolled cargo by ")
    assert 400 < float(growing.split(" by ")[1].split()[0]) < 800
    assert "With base" not in study.conclusion and "warm-up" not in study.conclusion


@pytest.mark.parametrize(("warm_up_days", "is_short"), [(0, True), (8, False)])
def test_a_warm_up_shorter_than_the_notice_of_bookings_is_named(warm_up_days, is_short):
    scenario = forwarder(3, STEADY | {"notice": "4 d"}, days=warm_up_days + 9, warm_up_days=warm_up_days)
    assert ("is too short" in twin.replicate(scenario, 4, workers=1).conclusion) == is_short


def test_a_history_that_is_only_replayed_is_named():
    rows = [shipment(f"s{day}", ready=f"2026-03-0{day} 08:00") for day in range(2, 9)]
    assert "set air.resample" in twin.replicate(air(rows, days=7), 2, workers=1).conclusion


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"policies.forecast_samples": 9}, "no forwarder books by `forecast`"),
        ({"policies.loading.unloading": "hard"}, "nothing is packed in 3D|no last mile"),
        ({"air.destination": {"name": "SYD", "lat": -34, "lon": 151}}, "without air.onward"),
        ({"policies.booking": "allotment"}, "no spot space"),
        ({"disruptions": [{"kind": "flight_cancelled", "date": "2026-04-01"}]}, "after the last day"),
        ({"costs.roll_per_kg": 0.4}, "the base has those values"),
    ],
)
def test_a_change_that_can_do_nothing_is_named_and_does_nothing(change, reason):
    with pytest.warns(twin.InputWarning, match=f"changes nothing, since .*({reason})"):
        study = twin.compare(forwarder(1, days=2, warm_up_days=0), {"idle": change}, 2, workers=1)
    assert set(study.differences["verdict"]) == {"identical"}


def test_a_swept_key_is_named_only_if_no_setting_reads_it():
    scenario, vary = forwarder(1, days=1, warm_up_days=0), {"air.late_by": ["1 h", "2 h"]}
    with pytest.warns(twin.InputWarning, match="air.late_by changes nothing"):
        twin.sweep(scenario, vary, 2, workers=1)
    with warnings.catch_warnings(action="error"):
        twin.sweep(scenario, vary | {"air.late_rate": [0, 0.5]}, 2, workers=1)


def test_a_key_set_on_the_command_line_is_named():
    with pytest.warns(twin.InputWarning, match="--set: policies.assignment.effort changes nothing"):
        load_changed("air-only", None, {"policies.assignment.effort": 7}, "--set")


def test_a_disruption_with_nothing_to_act_on_is_named():
    with pytest.warns(twin.InputWarning, match="demand_peak does nothing"):
        last_mile([order("a", 5)], disruptions=[{"kind": "demand_peak", "date": "2026-03-02", "factor": 2}])
    with pytest.warns(twin.InputWarning, match="no flight that it names leaves"):
        air([], {"weekdays": ["fri"]}, disruptions=[{"kind": "flight_cancelled", "date": "2026-03-02", "days": 4}])
