"""A simulated day, played into the service as if it were happening."""

from __future__ import annotations

import threading
from datetime import timedelta
from itertools import groupby
from typing import Any

from twin.domain.calendar import DAY, MINUTE
from twin.live.running import run
from twin.live.state.state import State, load_state
from twin.scenario.scenario import Scenario
from twin.scenario.schema.types import weekday_numbers
from twin.server.intake import table_of_rows
from twin.server.service import Service

SIMULATED_S_PER_S = 180
PLAYED = (
    *("work_ended", "departed", "arrived", "service_started", "delivered", "picked_up", "delivery_failed"),
    *("window_missed", "turned_back", "breakdown", "repaired", "trip_ended"),
)


def demo_day(scenario: Scenario) -> tuple[State, list[dict[str, Any]]]:
    """The state just after the first wave, and what then happens on the road that day."""
    config, calendar = scenario._config, scenario._calendar
    assert config.last_mile
    wave = next(
        calendar.occurrences(config.last_mile.waves, scenario._midnight(0), weekday_numbers(config.last_mile.weekdays))
    )
    state = load_state(scenario, run(scenario, until=calendar.local(wave + MINUTE)))
    events = run(scenario, state=state, until=calendar.local(calendar.at(calendar.day_of(wave), DAY))).events
    events = events[events["event"].isin(PLAYED) & (events["stage"] == "last_mile")]
    rows = events[["time", "event", "vehicle", "order", "place"]].to_dict("records")
    return state, [{str(name): cell for name, cell in row.items() if cell != ""} for row in rows]


def play(service: Service, rows: list[dict[str, Any]], stop: threading.Event) -> None:
    """A second's worth at a time, once the first forecast is there."""
    while not (service.version or stop.wait(0.2)):
        pass
    step = timedelta(seconds=SIMULATED_S_PER_S)
    for _, batch in groupby(rows, key=lambda row: (row["time"] - rows[0]["time"]) // step):
        if stop.wait(1):
            return
        service.accept(table_of_rows(service.scenario, [row | {"time": row["time"].isoformat()} for row in batch]))
