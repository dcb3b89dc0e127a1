"""What the routes share: it takes events in, and has the engine forecast again whenever there are new ones."""

from __future__ import annotations

import hashlib
import json
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from datetime import UTC, datetime
from functools import partial
from itertools import count
from typing import Any

from twin.domain.errors import InputError
from twin.experiments.workers import Failure
from twin.experiments.workers.local import LocalProcesses
from twin.live.observed.table import events_in
from twin.live.observed.update import observed_stages
from twin.live.observed.vocabulary import KNOWN
from twin.live.state.state import State
from twin.scenario.scenario import Scenario
from twin.server import engine
from twin.server.intake import entry_of
from twin.server.store import Store
from twin.simulation.draws import Draws
from twin.simulation.engine import opening_world
from twin.tables import Table

MOST_WAITING, MOST_ANSWERS_KEPT = 4, 50
WALL_CLOCK_S, RETRY_S = 60, 30
"""How often it forecasts with no new event: by the wall clock, and after a failure."""
REMEDIES_EVERY_S = 60
"""Under a steady stream of events, remedies are tried no more often than this."""


class BusyError(Exception):
    pass


def open_store(store: Store, scenario: Scenario, start: State | None) -> int:
    """Gives the time from which events count. A store keeps the state that it began with."""
    is_new, facts = store.prepare(), {"scenario": scenario._fingerprint}
    start = start or (State(scenario, opening_world(scenario), Draws(scenario._config.seed, 0)) if is_new else None)
    files = start._files() if start else {}
    if start:
        facts["start"] = hashlib.sha256(repr(sorted(files.items())).encode()).hexdigest()
    if not is_new and start and start._world.now != store.checkpoint(latest=False)[0]:
        raise InputError(f"{store.path} began from another state. Leave --from out to go on, or name a new --store.")
    if not facts.items() <= store.facts().items():
        store.begin(start._world.now if start else None, files, facts)
    return store.checkpoint(latest=False)[0]


class Service:
    def __init__(
        self, scenario: Scenario, start: int, settings: engine.Settings, read: Mapping[str, Any] | None = None
    ) -> None:
        """`read` says how to read the files that are posted."""
        self.read = read or {}
        self.scenario, self.start, self.settings, self.store = scenario, start, settings, settings.store
        self.outlook: engine.Outlook | None = None
        self.made_at, self.version, self.failure, self.is_running = 0.0, 0, "", False
        self.last_id = self.store.last()[0]
        self._questions: OrderedDict[int, dict[str, Any]] = OrderedDict()
        self._numbers, self._changed, self._is_stopping = count(1), threading.Condition(), False
        self._process, self._thread = LocalProcesses(1), threading.Thread(target=self._work, daemon=True)
        self._tried_id, self._tried_at, self._remedies_at, self._wants_remedies = -1, 0.0, 0.0, False

    def __enter__(self) -> Service:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._is_stopping = True
            self._changed.notify()
            self._process.close()
        self._thread.join(5)

    def accept(self, table: Table) -> dict[str, Any]:
        """Keep the rows, and say of each whether it is new. Whether it fits is known after the next forecast."""
        events = events_in(table, self.scenario)
        counted = [event for event in events if event.time >= self.start]
        are_new, last_id = self.store.add(
            [entry_of(self.scenario, e) for e in events], observed_stages(self.scenario, counted)
        )
        with self._changed:
            self.last_id = max(self.last_id, last_id)
            self._changed.notify()
        outcomes = [
            "duplicate"
            if not is_new
            else "earlier"
            if e.time < self.start
            else "kept"
            if e.name in KNOWN
            else "not_understood"
            for e, is_new in zip(events, are_new, strict=True)
        ]
        return {"last_event": last_id, "rows": [{"row": row, "outcome": how} for row, how in enumerate(outcomes, 1)]}

    def status(self) -> dict[str, Any]:
        outlook = self.outlook
        status = "failed" if self.failure else "ready" if outlook else "waiting"
        about: dict[str, Any] = {"status": status, "error": self.failure or None, "is_running": self.is_running}
        about |= {"version": self.version, "last_event": self.last_id}
        if outlook:
            about |= {"last_event_seen": outlook.last_id, "time": outlook.time}
            about |= {"made_at": datetime.fromtimestamp(self.made_at, UTC).isoformat(timespec="seconds")}
            about |= {"age_s": round(time.time() - self.made_at, 1)}
        return about

    def forecast_json(self) -> bytes:
        outlook, head = self.outlook, self.status()
        if not outlook:
            return json.dumps(head).encode()
        head = head | {"last_event_seen": outlook.last_id, "time": outlook.time}
        return b'%b, "remedies": %b, "orders": %b}' % (json.dumps(head)[:-1].encode(), outlook.remedies, outlook.orders)

    def ask(self, vehicle: str) -> dict[str, Any]:
        if vehicle not in self.scenario._inputs.vehicles:
            raise InputError(f'There is no vehicle "{vehicle[:80]}". Name one of the fleet.')
        with self._changed:
            if len(self._waiting()) >= MOST_WAITING:
                raise BusyError(f"{MOST_WAITING} what-ifs are waiting, which is the limit. Ask again when one is done.")
            question = {"id": (number := next(self._numbers)), "vehicle": vehicle, "status": "waiting"}
            self._questions[number] = question
            while len(self._questions) > MOST_ANSWERS_KEPT:
                self._questions.popitem(last=False)
            self._changed.notify()
            return dict(question)

    def answer(self, number: int) -> dict[str, Any] | None:
        with self._changed:
            return dict(self._questions[number]) if number in self._questions else None

    def _waiting(self) -> list[dict[str, Any]]:
        return [each for each in self._questions.values() if each["status"] == "waiting"]

    def _is_stale(self) -> bool:
        wait_s = RETRY_S if self.failure else WALL_CLOCK_S if self.settings.wall_clock else float("inf")
        return self.last_id != self._tried_id or time.time() - self._tried_at > wait_s

    def _work(self) -> None:
        """Whatever came in during one round is folded into the next."""
        while True:
            with self._changed:
                while not (self._is_stopping or self._is_stale() or self._waiting() or self._wants_remedies):
                    self._changed.wait(1)
                if self._is_stopping:
                    return
            if self._is_stale():
                self._forecast()
            for question in self._waiting_now()[:1]:
                result = self._run(partial(engine.what_if, vehicle=question["vehicle"]))
                with self._changed:
                    question |= (
                        {"status": "failed", "error": result.error}
                        if isinstance(result, Failure)
                        else result | {"status": "ready"}
                    )
            if self._wants_remedies and (not self._is_stale() or time.time() - self._remedies_at > REMEDIES_EVERY_S):
                self._wants_remedies = False
                self._show(self._run(engine.remedies), is_new=False)
                self._remedies_at = time.time()

    def _waiting_now(self) -> list[dict[str, Any]]:
        with self._changed:
            return self._waiting()

    def _forecast(self) -> None:
        self._tried_id, self.is_running = self.last_id, True
        result = self._run(engine.forecast)
        self._show(result, is_new=True)
        self._tried_at, self.is_running = time.time(), False
        self._wants_remedies = not isinstance(result, Failure) and result.is_at_risk

    def _show(self, result: engine.Outlook | Failure, is_new: bool) -> None:
        if isinstance(result, Failure):
            self.failure = result.error
        else:
            self.made_at = time.time() if is_new else self.made_at
            self.outlook, self.failure = result, ""
        self.version += 1

    def _run(self, job: Callable[[engine.Settings], Any]) -> Any:
        """Its result or its Failure, also where the process died."""
        try:
            with self._changed:
                if self._is_stopping:
                    raise CancelledError
                future = self._process.submit(pickle.dumps((job, self.settings)))
            future.exception()
            return self._process.collect(future)[0]
        except (CancelledError, OSError, RuntimeError) as error:
            return Failure(f"The engine could not run: {error}")
