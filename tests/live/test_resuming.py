import copy
import random
import warnings

import pandas as pd
import pytest

import twin
from tests.simulation.builders import random_scenario
from twin.simulation.engine import Simulation, opening_world


def comparable(world):
    """Products that nothing refers to any more are not saved."""
    world = copy.deepcopy(world)
    world.products = {name: world.products[name] for items in world.ledger.contents.values() for name in items}
    return vars(world) | {"stowage order": {name: list(trip.stowage) for name, trip in world.trips.items()}}


def moments(run, dice):
    """One at random, and one a little after each kind of event that leaves something half done."""
    chosen = [run.about.start + (run.about.end - run.about.start) * dice.random()]
    for event in ("flight_departed", "service_started", "delivery_failed", "departed"):
        if len(times := run.events.loc[run.events["event"] == event, "time"]):
            chosen.append(dice.choice(list(times)) + pd.Timedelta(seconds=dice.choice([0, 1, 200])))
    return sorted({pd.Timestamp(moment).floor("s") for moment in chosen})


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5])
def test_a_run_that_is_saved_and_resumed_again_and_again_has_the_events_of_an_unbroken_one(seed, tmp_path):
    scenario = random_scenario(seed).override({"days": 3})
    whole, parts, state = twin.run(scenario), [], None
    for moment in moments(whole, random.Random(seed)):
        parts.append(twin.run(scenario, state=state, until=moment))
        parts[-1].save(tmp_path / "run")
        with warnings.catch_warnings(action="error"):
            state = twin.load_state(scenario, tmp_path / "run")
        assert state.time == moment
    parts.append(twin.run(scenario, state=state))
    pd.testing.assert_frame_equal(pd.concat([part.events for part in parts], ignore_index=True), whole.events)
    assert sum(part.figures["total_cost"] for part in parts) == pytest.approx(whole.figures["total_cost"])
    pd.testing.assert_frame_equal(parts[-1].tables["ledger"], whole.tables["ledger"])


@pytest.mark.parametrize("seed", [7, 13])
def test_a_saved_state_reads_back_as_the_same_world_in_every_phase(seed, tmp_path):
    scenario, phases = random_scenario(seed), set()
    simulation = Simulation(scenario, world := opening_world(scenario))
    for moment in range(world.now, world.now + 3 * 86400, 300):
        simulation.advance(moment)
        things = (world.shipments, world.flights, world.hauls, world.trips)
        if (now := {(type(thing), thing.phase) for each in things for thing in each.values()}) - phases:
            phases |= now
            twin.State(scenario, world, simulation.sim.draws).save(tmp_path / "state")
            assert comparable(twin.load_state(scenario, tmp_path / "state")._world) == comparable(world)
    assert len(phases) >= 15
