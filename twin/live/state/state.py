"""The operation at one moment, from which runs and forecasts start."""

from __future__ import annotations

import copy
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from twin.domain.errors import InputError, InputWarning
from twin.live.observed.table import EventSource, read_events, require_understood
from twin.live.observed.update import OUTCOME_COLUMNS, update
from twin.live.state.folder import IN_RUN_FOLDER, STATE_FILE, find_state, moment_of
from twin.live.state.reading import read_world
from twin.live.state.specs import TABLES
from twin.live.state.writing import write_world
from twin.planning.world import World
from twin.results.run import Run
from twin.results.staging import staged
from twin.scenario.scenario import Scenario, load_scenario
from twin.simulation.draws import Draws

OWN_FILES = {STATE_FILE, *(f"{name}.csv" for name in TABLES)}


@dataclass(frozen=True, eq=False, repr=False)
class State:
    """Where the operation stands. `load_state` makes one; nothing changes it, so variants can branch from it."""

    _scenario: Scenario
    _world: World
    _draws: Draws
    events: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=OUTCOME_COLUMNS))
    """The observed events that brought it up to date, each with its `outcome` and, if it fits nothing, the `reason`."""

    @property
    def time(self) -> datetime:
        return self._scenario._calendar.local(self._world.now)

    def updated(self, events: EventSource, now: str | date | None = None) -> State:
        """The state after a table of observed events, at `now` or else just after the last of them.

        `events` is a file, a mapping with a file and how to read it, or a DataFrame. Rows that fit nothing give an
        InputWarning, and are listed in the new state's `events`. A file in which no row is understood is refused.
        """
        zone, world = self._scenario._config.timezone, copy.deepcopy(self._world)
        until = None if now is None else moment_of(now, "now", zone)
        if until is not None and until < world.now:
            raise InputError(f"now: {now} is before the state's time, {self.time:%Y-%m-%d %H:%M}. Give a later time.")
        table = read_events(events, zone)
        if not isinstance(events, pd.DataFrame):  # a frame may be a feed's next few rows
            require_understood(table, self._scenario)
        outcomes = update(self._scenario, world, self._draws, table, until)
        return State(self._scenario, world, self._draws, outcomes)

    def save(self, folder: str | Path) -> None:
        """Write state.yaml and the tables. An earlier state there is replaced only once the new one is whole."""
        with staged(Path(folder), STATE_FILE, OWN_FILES.__contains__) as scratch:
            write_world(self._scenario, self._world, self._draws, scratch)

    def _files(self) -> dict[str, bytes]:
        """By their path in a run folder."""
        with tempfile.TemporaryDirectory() as folder:
            write_world(self._scenario, self._world, self._draws, Path(folder))
            return {f"{IN_RUN_FOLDER}/{file.name}": file.read_bytes() for file in sorted(Path(folder).iterdir())}

    def _world_in(self, scenario: Scenario) -> World:
        """A copy to run. For another scenario it goes through its tables, and so through all their checks."""
        if scenario is self._scenario:
            return copy.deepcopy(self._world)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", r"\w+\.csv", InputWarning)  # the first reading has given them
                return state_from_files(scenario, self._files())._world
        except InputError as error:
            raise InputError("The state does not fit this variant. As `State.save` writes it:", *error.faults) from None

    def __repr__(self) -> str:
        world = self._world
        return (
            f"<State at {self.time:%Y-%m-%d %H:%M}: {len(world.orders):,} open orders, {len(world.shipments):,} "
            f"shipments, {len(world.trips) + len(world.hauls):,} vehicles under way>"
        )


def load_state(scenario: Scenario | str | Path, source: str | Path | Run) -> State:
    """Read a state of that scenario: a folder of tables, or a run (or its folder) that was stopped with `until`.

    Raises InputError with the rows that contradict each other or the scenario.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    if not isinstance(source, Run):
        return State(scenario, *read_world(scenario, find_state(source)))
    if f"{IN_RUN_FOLDER}/{STATE_FILE}" not in source._files:
        raise InputError("This run has saved no state. Run it with `until`.")
    return state_from_files(scenario, source._files)


def state_from_files(scenario: Scenario, files: Mapping[str, bytes]) -> State:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            if name.startswith(f"{IN_RUN_FOLDER}/"):
                Path(folder, Path(name).name).write_bytes(content)
        return State(scenario, *read_world(scenario, Path(folder, STATE_FILE)))
