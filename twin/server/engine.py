"""The work behind the service. It runs in a process of its own, so that events are acknowledged while it does."""

from __future__ import annotations

import os
import pickle
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import pandas as pd

from twin.domain.calendar import DAY
from twin.domain.errors import InputError, InputWarning
from twin.experiments.workers import Workers
from twin.live.forecast import BASE, Forecast, Forecaster
from twin.live.interventions import vehicle_out
from twin.live.observed.table import EVENTS
from twin.live.observed.update import LONGEST_GAP_S, UNMATCHED, update
from twin.live.state.state import State, state_from_files
from twin.scenario.scenario import Scenario
from twin.server.store import Store
from twin.tables import table_from_rows
from viz.forecasts.wording import remedy_sentences
from viz.live.board import Board

MOST_UNMATCHED_SHOWN = 100
LONGEST_WITHOUT_CHECKPOINT_S = 3 * DAY


@dataclass(frozen=True)
class Settings:
    scenario: bytes
    """Pickled once, so that the engine knows it again."""
    store: Store
    replications: int = 50
    days: int | None = None
    seed: int | None = None
    workers: int | None = None
    wall_clock: bool = False


class Outlook(NamedTuple):
    """All that the service shows of one forecast, ready to send."""

    last_id: int
    """It has seen the events up to this one."""
    time: str
    orders: bytes
    """A JSON list, as are `remedies`."""
    remedies: bytes
    html: str
    loads: dict[str, str]
    """By vehicle, as JSON."""
    is_at_risk: bool


def forecast(settings: Settings) -> Outlook:
    return _engine(settings).forecast()


def remedies(settings: Settings) -> Outlook:
    return _engine(settings).with_remedies()


def what_if(settings: Settings, vehicle: str) -> dict[str, Any]:
    return _engine(settings).what_if(vehicle)


_ENGINES: dict[bytes, Engine] = {}


def _engine(settings: Settings) -> Engine:
    if settings.scenario not in _ENGINES:
        with suppress(AttributeError, OSError):  # Windows has no nice
            os.nice(10)
        warnings.simplefilter("ignore", InputWarning)  # the page lists what fits nothing
        _ENGINES[settings.scenario] = Engine(settings)
    return _ENGINES[settings.scenario]


class Engine:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.store = settings, settings.store
        self.scenario: Scenario = pickle.loads(settings.scenario)
        self.pool = Workers(settings.workers, None, [self.scenario])
        self.latest: tuple[int, Forecaster, Forecast, Board] | None = None
        self._state_of = lru_cache(1)(lambda files: state_from_files(self.scenario, dict(files)))

    def forecast(self) -> Outlook:
        self._forecast()
        return self._outlook()

    def with_remedies(self) -> Outlook:
        last_id, forecaster, result, board = self.latest or self._forecast()
        self.latest = last_id, forecaster, forecaster.with_remedies(result), board
        return self._outlook()

    def what_if(self, vehicle: str) -> dict[str, Any]:
        last_id, forecaster, result, _ = self.latest or self._forecast()
        table = forecaster.compared([vehicle_out(forecaster.state, vehicle)])
        [(action, sentence)], [row] = remedy_sentences(result, table), table.round(3).to_dict("records")
        return {str(name): cell for name, cell in row.items()} | {
            "answer": f"{action}. {sentence}",
            "last_event": last_id,
        }

    def caught_up(self) -> tuple[int, State]:
        """From the latest checkpoint, day by day. A midnight with no vehicle under way becomes a checkpoint."""
        (last_id, latest), facts = self.store.last(), self.store.facts()
        saved, files = self.store.checkpoint()
        state, calendar = self._state_of(tuple(files.items())), self.scenario._calendar
        end = max(saved, int(time.time()) if self.settings.wall_clock else self._last_believed(saved, latest, last_id))
        observed = {name.split()[1] for name in facts if name.startswith("observed ")}
        midnight = calendar.at(calendar.day_of(saved), DAY)
        while midnight < end:
            later = self._updated(state, midnight, last_id, observed)
            if not (later._world.trips or later._world.hauls) or midnight - saved >= LONGEST_WITHOUT_CHECKPOINT_S:
                state, saved = later, midnight
                self.store.add_checkpoint(midnight, state._files(), last_id, facts)
            midnight = calendar.at(calendar.day_of(midnight), DAY)
        return last_id, self._updated(state, end, last_id, observed)

    def _last_believed(self, since: int, latest: int, last_id: int) -> int:
        """Just after the last event, leaving out those that a wrong date has put far beyond all the others."""
        end = since
        while (found := self.store.latest_before(end + LONGEST_GAP_S, last_id) + 1) > end:
            end = found
        if beyond := self.store.between(end, latest + 1, last_id):
            reason = "This is over a month after all that came before. Check the date."
            self.store.note_unmatched(end, latest + 1, dict.fromkeys(beyond, reason))
        return end

    def _updated(self, state: State, until: int, last_id: int, observed: set[str]) -> State:
        rows, world = self.store.between(state._world.now, until, last_id), pickle.loads(pickle.dumps(state._world))
        ids, zone = list(rows), self.scenario._config.timezone
        table = table_from_rows(list(rows.values()), EVENTS, lambda row: f"event {ids[row]}", zone)
        outcomes: pd.DataFrame = update(self.scenario, world, state._draws, table, until, observed)
        unmatched = zip(ids, outcomes["outcome"], outcomes["reason"], strict=True)
        self.store.note_unmatched(state._world.now, until, {n: why for n, how, why in unmatched if how == UNMATCHED})
        return replace(state, _world=world, events=outcomes)

    def _forecast(self) -> tuple[int, Forecaster, Forecast, Board]:
        if not self.scenario._config.last_mile:
            raise InputError("A forecast is of orders, and the scenario has no last_mile.")
        (last_id, state), settings = self.caught_up(), self.settings
        seed = state._draws.seed if settings.seed is None else settings.seed
        forecaster = Forecaster(state, self.pool, settings.replications, settings.days, seed)
        result = forecaster.forecast({BASE: self.scenario})
        self.latest = last_id, forecaster, result, Board(result)
        return self.latest

    def _outlook(self) -> Outlook:
        assert self.latest
        last_id, _, result, board = self.latest
        html = board.html(result, *self.store.unmatched(MOST_UNMATCHED_SHOWN))
        orders, remedies = _as_json(result.orders), _as_json(result.remedies)
        return Outlook(
            last_id, result.state.time.isoformat(), orders, remedies, html, board.loads(), bool(len(result.at_risk))
        )


def _as_json(table: pd.DataFrame) -> bytes:
    """With times as the CSV files have them."""
    times = {
        str(name): pd.Series([None if pd.isna(at) else at.isoformat() for at in table[name]], table.index, object)
        for name in table.select_dtypes("datetimetz")
    }
    return table.assign(**times).to_json(orient="records", double_precision=4).encode()
