"""What must hold in any run, over seeded random scenarios."""

import copy
import os
import pickle
import random
import subprocess
import sys
from collections import Counter
from functools import cache
from itertools import pairwise

import pandas as pd
import pytest

import twin
from tests.simulation.builders import random_scenario
from twin.domain.diagram import Mass
from twin.optimise.stowage.check import stowage_faults
from twin.simulation.engine import Simulation, opening_world

SEEDS = range(7)


@cache
def run_of(seed):
    return twin.run(random_scenario(seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_no_piece_is_lost_made_or_in_two_places(seed):
    """The ledger against what the shipments, hauls and trips say that they hold, every three hours."""
    scenario = random_scenario(seed)
    simulation = Simulation(scenario, world := opening_world(scenario))
    while world.now < scenario._midnight(4):
        simulation.advance(world.now + 3 * 3600)
        claimed = {}
        for state in world.shipments.values():
            holder = {"booked": ("shipper", ""), "airborne": ("flight", state.flight), "customs": ("customs", "")}
            where = holder.get(state.phase, ("forwarder", state.shipment.forwarder))
            claimed.setdefault(where, Counter()).update(state.shipment.items)
        claimed |= {("haul", name): haul.items for name, haul in world.hauls.items() if haul.task == "bring"}
        claimed |= {("trip", name): trip.aboard for name, trip in world.trips.items() if trip.aboard}
        assert {at: items for at, items in world.ledger.contents.items() if at.kind not in ("hub", "base")} == claimed
        assert all(len(trip.stowage) == sum(trip.aboard.values()) for trip in world.trips.values())
        assert sum(world.ledger.totals.values()) == world.ledger.created
    run = simulation.finish()
    ledger, events = dict(run.tables["ledger"].values), run.events
    opening = sum(level.opening for level in scenario._inputs.levels.values())
    shipped = events.loc[events["event"] == "shipment_booked", "pieces"].sum()
    assert ledger.pop("created") == sum(ledger.values()) >= opening + shipped > 0
    assert run.tables["shipments"]["pieces"].sum() == shipped
    assert run.orders["pieces"].sum() == events.loc[events["event"] == "order_placed", "pieces"].sum()
    assert run.orders["delivered"].sum() == events.loc[events["event"] == "delivered", "pieces"].sum()


@pytest.mark.parametrize("seed", SEEDS[:5])
def test_a_vehicle_leaves_only_from_where_it_arrived(seed):
    events = run_of(seed).events
    drives = events[events["event"].isin(["departed", "arrived"])]
    assert len(drives)
    for _, its in drives.groupby("vehicle"):
        for before, after in pairwise(its.itertuples()):
            assert before.event != after.event
            assert after.event == "arrived" or after.place == before.place
    for _, trips in run_of(seed).trips.groupby("vehicle"):
        assert (trips["planned"].to_numpy()[1:] >= trips["ended"].to_numpy()[:-1]).all()


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_no_more_crews_work_than_there_are(seed):
    events = run_of(seed).events
    at_hub = events.loc[events["place"] == "hub", "event"]
    assert ((at_hub == "work_started").cumsum() - (at_hub == "work_ended").cumsum()).max() == 1


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_every_stowage_driven_is_sound_and_is_legal_or_reported(seed):
    run, illegal = run_of(seed), 0
    for trip in run.trips.query("stage == 'last_mile'")["trip"]:
        load = run.load(trip)
        weights = {box.id: box.weight_kg for box in load.boxes}
        for stowages in load._stowages():
            assert stowage_faults(load.vehicle, load.boxes, stowages.leaving, 0.75) == []
            illegal += bool(stowages.leaving) and not load.vehicle.diagram().is_legal(
                Mass.of(stowages.leaving, weights)
            )
    assert illegal == run.figures["illegal_legs"]


@pytest.mark.parametrize("seed", SEEDS)
def test_costs_add_up_and_every_late_order_has_a_cause(seed):
    run = run_of(seed)
    figures, orders = run.figures, run.orders
    assert sum(figures[f"{stage}_cost"] for stage in run.about.stages) == pytest.approx(figures["total_cost"], abs=0.01)
    assert run.events["cost"].sum() == pytest.approx(figures["total_cost"], abs=0.01)
    late = (orders["arrived"].fillna(run.about.end) > orders["due"]) | (orders["status"] == "given_up")
    assert list(late) == list(orders["on_time"].eq(False).fillna(False)) == list(orders["late_cause"] != "")
    assert set(orders.loc[late, "late_stage"]) <= set(run.about.stages)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_run_goes_on_from_any_moment_as_if_it_had_never_stopped(seed):
    scenario, whole, dice = random_scenario(seed), run_of(seed), random.Random(seed)
    moments = sorted(
        int(time.timestamp()) + dice.choice([0, 1, 60]) for time in whole.events["time"].sample(25, random_state=seed)
    )
    end, world, parts = scenario._midnight(4), opening_world(scenario), []
    for moment in [*moments, end]:
        simulation = Simulation(scenario, world := _reversed(world))
        simulation.advance(min(moment, end))
        parts.append(simulation.sim.log.records["events"])
    unbroken = Simulation(scenario, opening_world(scenario))
    unbroken.advance(end)
    assert [event for part in parts for event in part] == unbroken.sim.log.records["events"]


def _reversed(world):
    """A copy with its dictionaries in another order, as a state read from tables may have them."""
    world = copy.deepcopy(world)
    for name in ("orders", "shipments", "flights", "vehicles", "hauls", "trips", "products"):
        setattr(world, name, dict(reversed(getattr(world, name).items())))
    return world


@pytest.mark.parametrize("seed", [0, 2])
def test_nothing_before_a_disruption_depends_on_it(seed):
    scenario, whole = random_scenario(seed), run_of(seed)
    shocks = [
        {"kind": "flight_cancelled", "date": "2026-03-30"},
        {"kind": "demand_peak", "date": "2026-03-30", "factor": 3},
        {"kind": "vehicles_out", "date": "2026-03-30", "fleet": "van-3.5t"},
    ]
    shocked = twin.run(scenario.override({"disruptions": scenario.to_dict()["disruptions"] + shocks}))
    before = [run.events[run.events["time"] < "2026-03-30"] for run in (whole, shocked)]
    pd.testing.assert_frame_equal(*before)
    assert len(shocked.orders) > len(whole.orders)


def test_variants_meet_the_same_orders_and_replications_do_not():
    scenario = random_scenario(1)
    columns = ["order", "customer", "pieces", "placed"]
    assert twin.run(scenario.override({"last_mile.fleet.0.count": 1})).orders[columns].equals(run_of(1).orders[columns])
    assert not twin.run(scenario, replication=1).orders[columns].equals(run_of(1).orders[columns])


def test_processes_with_different_hash_seeds_write_the_same_events(tmp_path):
    (tmp_path / "scenario").write_bytes(pickle.dumps(random_scenario(0)))
    code = "import pickle, sys, twin; twin.run(pickle.load(open('scenario', 'rb'))).save(sys.argv[1])"
    processes = [
        subprocess.Popen([sys.executable, "-c", code, seed], cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in ("1", "2")
    ]
    assert [process.wait() for process in processes] == [0, 0]
    for name in ("events.csv", "orders.csv", "loads.jsonl"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
