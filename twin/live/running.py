"""A run as users ask for it: from the start or from a state, to the end or to a moment."""

from __future__ import annotations

from datetime import date
from pathlib import Path

from twin.domain.calendar import DAY
from twin.domain.errors import InputError
from twin.domain.limits import MAX_DAYS
from twin.live.state.folder import moment_of
from twin.live.state.state import State
from twin.planning.policies import Policies
from twin.results.run import Run
from twin.scenario.scenario import Scenario, load_scenario
from twin.simulation.draws import Draws
from twin.simulation.engine import Progress, Simulation, opening_world


def run(
    scenario: Scenario | str | Path,
    *,
    seed: int | None = None,
    replication: int | None = None,
    state: State | None = None,
    until: str | date | None = None,
    policies: Policies | None = None,
    keep_decisions: bool = False,
    progress: Progress | None = None,
) -> Run:
    """Simulate a scenario once. The same scenario, seed and replication give the same events.

    `seed` is the scenario's own if absent. `progress` is called with the share of simulated time that has passed.
    With a `state`, the run goes on from there, by default with the seed and replication of the run that saved it.
    With `until`, such as "2026-03-04 09:30", it stops then and keeps its state for `load_state`; the work left
    undone is then charged by the run that goes on.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    world = state._world_in(scenario) if state else opening_world(scenario)
    usual = state._draws if state else Draws(scenario._config.seed, 0)
    draws = Draws(usual.seed if seed is None else seed, usual.replication if replication is None else replication)
    end = _end(scenario, world.now, until)
    simulation = Simulation(scenario, world, draws.seed, draws.replication, policies, keep_decisions)
    simulation.advance(end, progress)
    if until is not None:
        simulation.sim.log.files |= State(scenario, world, draws)._files()
    else:
        simulation.settle()
    return simulation.finish()


def _end(scenario: Scenario, start: int, until: str | date | None) -> int:
    """A state from after the scenario's last day runs for as many days as the scenario has."""
    calendar, days = scenario._calendar, scenario._config.days
    if until is None:
        last = scenario._midnight(days)
        return last if last > start else calendar.at(calendar.day_of(start), days * DAY)
    if not start <= (end := moment_of(until, "until", calendar.timezone)) <= start + MAX_DAYS * DAY:
        begins = f"{calendar.local(start):%Y-%m-%d %H:%M}"
        raise InputError(f"until: {until} is before the start, {begins}, or over {MAX_DAYS} days on. Check the date.")
    return end
