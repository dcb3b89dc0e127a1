from collections import Counter

import pytest

import twin
from tests.simulation.builders import air, costs, log, shipment
from twin.optimise.stowage.check import stowage_faults

HARD, SOFT = {"allotments": [{"uld": "ake", "kind": "hard"}]}, {"allotments": [{"uld": "ake", "kind": "soft"}]}
KEEP = {"booking": "allotment"}


@pytest.mark.parametrize(("count", "cost"), [(0, 1200), (4, 1200), (12, 1200 + 1.5 * (600 + 70 - 600))])
def test_a_hard_allotment_bills_its_pivot_tare_included_whether_used_or_not(count, cost):
    run = twin.run(air([shipment("s", count)] if count else [], HARD))
    assert costs(run) == {("air", "allotted_freight" if count else "unused_space"): cost}


@pytest.mark.parametrize(
    ("changes", "tare_kg"),
    [
        ({}, 80),
        ({"ulds.ake.tare_kg": 90}, 90),
        ({"ulds.AKE.tare_kg": 90}, 90),
        ({"ulds": {"Ake": {"tare_kg": 90}}}, 90),
        ({"air.tariffs.ake.uld": "ake"}, 80),
    ],
)
def test_a_built_in_uld_may_be_written_in_capitals(changes, tare_kg):
    tariffs = [{"uld": "AKE", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}]
    flight = {"allotments": [{"uld": "AKE", "kind": "hard"}], "spot": [{"uld": "AKE", "mean_count": 0}]}
    later = [{"kind": "extra_uld", "date": "2026-03-09", "uld": "AKE"}]
    scenario = air([shipment("s", 12)], flight, {"tariffs": tariffs}, ulds={"AKE": {"tare_kg": 80}}, disruptions=later)
    assert costs(twin.run(scenario.override(changes))) == {("air", "allotted_freight"): 1200 + 1.5 * tare_kg}


@pytest.mark.parametrize(
    ("release", "cause", "share"),
    [("2 d", "return_fees", 0.1), ("1 d", "return_fees", 0.3), ("4 h", "unused_space", 0.6)],
)
def test_a_soft_allotment_is_handed_back_at_the_fee_for_its_notice(release, cause, share):
    run = twin.run(air([], SOFT | {"releases": [release], "weekdays": ["wed"]}, days=3))
    assert costs(run) == {("air", cause): share * 1200}


def test_cargo_that_is_not_yet_booked_is_not_seen():
    def run(known):
        cargo = [shipment("s", 10, known=known, ready="2026-03-03 06:00")]
        return twin.run(air(cargo, SOFT | {"weekdays": ["tue"]}, days=2))

    assert list(run("2026-03-02 11:59").ulds["status"]) == ["flown"]
    assert list(run("2026-03-02 12:01").ulds["status"]) == ["returned"]


def test_the_forecast_keeps_space_for_cargo_that_came_late_on_past_days():
    cargo = [
        shipment(f"s{day}", 10, known=f"2026-03-{day:02} 01:00", ready=f"2026-03-{day:02} 06:00") for day in range(2, 9)
    ]
    scenario = air(cargo, SOFT, days=7)
    rolled = {
        policy: twin.run(scenario.override({"policies.booking": policy})).figures["pieces_rolled"]
        for policy in ("known", "forecast")
    }
    assert rolled["forecast"] == 0 < rolled["known"]


def test_spot_space_is_booked_for_known_cargo_at_the_spot_price():
    flight = {"spot": [{"uld": "ake", "mean_count": 20}], "spot_price": 1.5, "spot_spread": 0, "weekdays": ["tue"]}
    run = twin.run(air([shipment("s", 12, ready="2026-03-03 06:00")], flight, days=2))
    assert costs(run) == {("air", "spot_freight"): 1.5 * (1200 + 1.5 * 70)}


def test_space_that_one_forwarder_hands_back_is_offered_to_the_next():
    changes = {"forwarders": [{"name": "idle"}, {"name": "busy"}]}
    cargo = [shipment("s", 12, forwarder="busy", ready="2026-03-03 06:00")]
    scenario = air(cargo, SOFT | {"weekdays": ["tue"], "spot_spread": 0}, changes, days=2)
    outcomes = Counter(tuple(twin.run(scenario, seed=seed).ulds["status"]) for seed in range(8))
    assert set(outcomes) == {("returned", "flown"), ("returned",)}  # by who had the first turn


@pytest.mark.parametrize(("weight_kg", "chargeable_kg"), [(50, 50), (10, 40)])
def test_loose_cargo_pays_for_its_chargeable_weight(weight_kg, chargeable_kg):
    run = twin.run(air([shipment("s", weight_kg=weight_kg)], SOFT | {"loose": {"rate": 2}}, policies=KEEP))
    assert costs(run) == {("air", "loose_freight"): 2 * chargeable_kg, ("air", "unused_space"): 720}


def test_a_shipment_that_no_uld_takes_is_split_and_the_rest_rolls():
    run = twin.run(air([shipment("s", 20)], HARD, days=2))  # 4.8 m3, where an AKE is planned to 3.3
    shipments = run.tables["shipments"]
    assert list(shipments["status"]) == ["arrived", "arrived"]
    assert (shipments["pieces"].sum(), list(shipments["rolls"])) == (20, [0, 1])
    assert costs(run)["air", "rolling"] == pytest.approx(0.4 * shipments["kg"].iloc[1])


def test_a_cancelled_flight_charges_nothing_and_its_cargo_takes_the_next():
    run = twin.run(
        air([shipment("s", 4)], HARD, days=2, disruptions=[{"kind": "flight_cancelled", "date": "2026-03-02"}])
    )
    assert log(run, "shipment_rolled", "shipment_arrived", columns=["cause"]) == [
        ("02 12:00:00", "shipment_rolled", "flight_cancelled"),
        ("03 18:00:00", "shipment_arrived", ""),
    ]
    assert costs(run) == {("air", "allotted_freight"): 1200, ("air", "rolling"): 80}


def test_a_delay_an_offload_and_an_extra_uld():
    day = {"date": "2026-03-02"}
    delayed = twin.run(air([shipment("s", 4)], HARD, disruptions=[{"kind": "flight_delayed", "delay": "3 h"} | day]))
    assert log(delayed, "shipment_arrived") == [("02 21:00:00", "shipment_arrived", "s")]
    offloaded = twin.run(air([shipment("s", 4)], HARD | {"offload_rate": 1}))
    assert (costs(offloaded)["air", "rolling"], offloaded.figures["weight_waiting"]) == (80, 200)
    extra = twin.run(air([shipment("s", 4)], disruptions=[{"kind": "extra_uld", "uld": "ake"} | day]))
    assert costs(extra) == {("air", "spot_freight"): 1.25 * 1200}


@pytest.mark.parametrize("build_3d", [False, True])
def test_goods_that_must_be_apart_never_share_a_uld(build_3d):
    cargo = [shipment("food", 3, goods="EAT"), shipment("poison", 2, goods="RPB")]
    run = twin.run(air(cargo, HARD, {"separate": [["EAT", "RPB"]], "build_3d": build_3d}))
    assert dict(run.tables["shipments"][["shipment", "status"]].values) == {"food": "arrived", "poison": "waiting"}


def test_what_does_not_fit_in_3d_changes_the_choice_of_ulds():
    cubes = [shipment(name, length_cm=100, width_cm=100, height_cm=100, weight_kg=150) for name in "abc"]
    tariffs = [
        {"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5},
        {"uld": "pmc-main", "pivot_kg": 1000, "pivot_rate": 2, "over_pivot_rate": 1.5},
    ]
    held = {"allotments": [{"uld": "ake", "kind": "soft"}, {"uld": "pmc-main", "kind": "soft"}]}
    scenario = air(cubes, held, {"tariffs": tariffs}, policies=KEEP, costs={"roll_per_kg": 20})
    for build_3d, flown in ((False, {"ake": 3}), (True, {"pmc-main": 3})):  # mending the first choice would fly both
        ulds = twin.run(scenario.override({"air.build_3d": build_3d})).ulds.query("status == 'flown'")
        assert dict(ulds[["uld_type", "pieces"]].values) == flown


def test_what_does_not_fit_in_3d_moves_to_another_uld():
    cubes = [shipment("s", 3, length_cm=100, width_cm=100, height_cm=100, weight_kg=150)]  # an AKE holds one
    scenario = air(cubes, {"allotments": [{"uld": "ake", "kind": "hard", "count": 2}]})
    assert list(twin.run(scenario).ulds.query("status == 'flown'")["pieces"]) == [3]
    built = twin.run(scenario.override({"air.build_3d": True}))
    assert list(built.ulds.query("status == 'flown'")["pieces"]) == [1, 1]
    assert built.figures["pieces_rolled"] == 1
    for load in map(built.load, built.load_ids):
        assert load.vehicle.contour
        assert stowage_faults(load.vehicle, load.boxes, load.placements, 0.7) == []


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
def test_the_frankfurt_week_flies_or_rolls_every_piece(shared):
    tariffs = [
        {"uld": uld, "pivot_kg": kg, "pivot_rate": 2, "over_pivot_rate": 1.7}
        for uld, kg in [("pmc-main", 2600), ("pge-main", 5000)]
    ]
    flight = {"departs": "12:35", "allotments": [{"uld": "pmc-main", "count": 14}, {"uld": "pge-main", "count": 2}]}
    table = str(shared / "data/frankfurt/shipments.csv")
    run = twin.run(air(table, flight, {"tariffs": tariffs}, start="2015-11-23", days=10, policies=KEEP))
    shipments, flown = run.tables["shipments"], run.ulds.query("status == 'flown'")
    assert shipments["pieces"].sum() == 2768
    assert ((shipments["status"] == "arrived") | (shipments["rolls"] > 0)).all()
    assert (shipments["part_of"] != "").any()
    assert (flown["kg"] <= flown["max_kg"]).all()
    assert flown["pieces"].sum() > 2500


def test_a_rate_that_leaves_an_empty_uld_free_is_named():
    tariff = {"uld": "ake", "pivot_kg": 600, "rate": 2, "over_pivot_rate": 1.5}
    with pytest.warns(twin.InputWarning, match="an empty ULD is free"):
        air([], HARD, {"tariffs": [tariff]})
    assert sum(costs(twin.run(air([], HARD, {"tariffs": [tariff | {"fixed_cost": 90}]}))).values()) == 90
