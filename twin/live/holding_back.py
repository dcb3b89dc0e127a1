"""How well scenarios forecast the days that a calibration was not fitted on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from datetime import date
from random import Random
from typing import Any

import numpy as np
import pandas as pd

from twin.domain.calendar import MINUTE
from twin.experiments.windows import windows
from twin.live import scores
from twin.live.calls import PastTrip
from twin.live.history import History
from twin.live.replays import QUANTILES, Replays, arrival_table
from twin.results.records import LINEHAUL
from twin.scenario.scenario import Scenario
from twin.simulation.draws import drive_s, flight_delay_s

SAMPLES, MOST_STOPS, MOST_DRIVES = 59, 4000, 1000
BEFORE, FITTED = "before", "fitted"
COLUMNS = ["forecast", "scenario", "sample", "error_min", "bias_min", "coverage_percent"]
COLUMNS += ["median_error_min", "pinball_min", "baseline_pinball_min"]
Check = tuple[dict[str, Any], int]
"""The scores, and how many independent cases they are of."""


def check(history: History, since: date, models: Mapping[str, Scenario]) -> tuple[pd.DataFrame, list[str]]:
    """A row for each kind of forecast and each model, over the days from `since` on, and the doubts about FITTED."""
    rows, doubts = [], list[str]()
    for kind, forecast in (
        ("arrivals at stops", _arrivals),
        ("linehaul drives", _drives),
        ("flight departures", _flights),
    ):
        found = {name: each for name, model in models.items() for each in forecast(history, since, model)}
        rows += [{"forecast": kind, "scenario": name} | figures for name, (figures, _) in found.items()]
        if FITTED in found:
            (figures, cases), was_min = found[FITTED], found[BEFORE][0]["pinball_min"]
            doubts += scores.doubts(kind, figures, cases, figures.get("baseline_pinball_min", math.nan))
            if (loss := figures["pinball_min"]) > was_min * (1.1 + 1 / math.sqrt(cases)) + 0.5:
                doubts.append(f"the pinball loss of {kind} is {loss:.1f} min, and was {was_min:.1f} min before")
    return pd.DataFrame(rows, columns=COLUMNS), doubts


def _arrivals(history: History, since: date, model: Scenario) -> Iterator[Check]:
    """The baseline learns from the fitted days too, as the twin has."""
    trips = _thinned([trip for trip in history.trips if trip.day >= since])
    if trips and (replays := Replays.of(history, trips, model, 0, SAMPLES)).trips:
        earlier = Replays.of(history, _thinned([trip for trip in history.trips if trip.day < since]), model, 0, SAMPLES)
        table = arrival_table(replays, replays(range(len(replays.trips))), earlier)
        actual, plain = table["actual"].to_numpy(), table[[f"baseline_{name}" for name in QUANTILES]].to_numpy()
        baseline = {"baseline_pinball_min": float(scores.pinball(plain, actual).mean())}
        yield scores.scores(table[QUANTILES].to_numpy(), actual) | baseline, len(replays.trips)


def _thinned(trips: list[PastTrip]) -> list[PastTrip]:
    return trips[:: math.ceil(sum(len(trip.visits) for trip in trips) / MOST_STOPS) or 1]


def _drives(history: History, since: date, model: Scenario) -> Iterator[Check]:
    calls = [call for call in history.calls if call.stage == LINEHAUL and call.day >= since and call.halted_s >= 0]
    seen = [
        (c.left, c.arrived - c.left - c.halted_s, c.km, c.usual_s)
        for c in calls
        if c.left and c.arrived and c.km and c.usual_s
    ]
    if model._config.linehaul and (seen := seen[:: math.ceil(len(seen) / MOST_DRIVES) or 1]):
        roads, network, stream = model._config.linehaul.roads, history.sim.roads[LINEHAUL], Random(0)
        slower = roads.slower_than(history.sim.linehaul.roads)
        samples = [
            [network.drive_s(left, drive_s(stream, roads, km, slower * usual_s)) for left, _, km, usual_s in seen]
            for _ in range(SAMPLES)
        ]
        yield _scored(samples, [took_s for _, took_s, _, _ in seen])


def _flights(history: History, since: date, model: Scenario) -> Iterator[Check]:
    departures = [(name, delay_s) for name, day, delay_s in history.flight_delays() if day >= since]
    if departures and model._config.air:
        stream, services = Random(0), {service.name: service for service in model._config.air.flights}
        samples = [[flight_delay_s(stream, services[name]) for name, _ in departures] for _ in range(4 * SAMPLES)]
        whole_minutes = [np.floor(np.array(each) / MINUTE) * MINUTE for each in (samples, [s for _, s in departures])]
        yield _scored(*whole_minutes)


def _scored(samples_s: Any, actual_s: Any) -> Check:
    return scores.scores(windows(samples_s).T / MINUTE, np.array(actual_s) / MINUTE), len(actual_s)
