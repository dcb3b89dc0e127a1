import random

import pandas as pd
import pytest

import twin
from tests.live.test_resuming import comparable
from tests.simulation.builders import random_scenario


def observable(state):
    """A log does not say when a vehicle got its dock, nor why cargo waited for its base."""
    world = comparable(state._world)
    for journey in [*world["trips"].values(), *world["hauls"].values()]:
        journey.delay_s = 0
        if journey.id in world["trips"]:
            journey.seen_gaps = journey.seen_s = journey.usual_s = journey.last_scan = 0
        if journey.phase in ("queued", "docked"):
            journey.phase, journey.since = "queued", 0
    return world


@pytest.mark.parametrize("seed", [0, 1, 4])
def test_a_runs_own_log_brings_its_saved_state_to_where_the_run_got(seed, tmp_path):
    scenario, dice = random_scenario(seed).override({"disruptions": []}), random.Random(seed)
    first, last = f"2026-03-27 {dice.randint(6, 14)}:10", f"2026-03-29 {dice.randint(7, 12)}:20"
    early, late = twin.run(scenario, until=first), twin.run(scenario, until=last)
    shuffled = pd.concat([late.events, late.events.sample(30, random_state=seed)]).sample(frac=1, random_state=seed)
    updated = twin.load_state(scenario, early).updated(shuffled, now=last)
    assert set(updated.events["outcome"]) == {"earlier", "applied", "noted", "duplicate"}
    assert (updated.events["outcome"] == "duplicate").sum() >= 30
    assert observable(updated) == observable(twin.load_state(scenario, late))


@pytest.mark.filterwarnings("ignore::twin.InputWarning")
@pytest.mark.parametrize("seed", [3, 11])
def test_a_log_with_gaps_and_wrong_times_leaves_a_state_that_saves_and_runs(seed, tmp_path):
    scenario, dice = random_scenario(seed), random.Random(seed)
    state = twin.load_state(scenario, twin.run(scenario, until="2026-03-27 06:00"))
    events = twin.run(scenario, state=state, until="2026-03-28 13:00").events
    events = events.sample(frac=dice.uniform(0.4, 0.95), random_state=seed)
    events["time"] += pd.to_timedelta([dice.choice([0] * 8 + [-900, 2000]) for _ in events.index], unit="s")
    updated = state.updated(events)
    assert {"applied", "unmatched"} <= set(updated.events["outcome"])
    updated.save(tmp_path / "state")
    assert comparable(twin.load_state(scenario, tmp_path / "state")._world) == comparable(updated._world)
    created, *places = twin.run(scenario, state=updated, until="2026-03-29 12:00").tables["ledger"]["pieces"]
    assert created == sum(places)
