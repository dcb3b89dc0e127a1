"""Whether a scenario's forecasts hold on past trips."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from twin.domain.errors import InputError, InputWarning, refuse
from twin.experiments.workers import Workers
from twin.live import scores
from twin.live.calibration import HEADLINE, files_of
from twin.live.caveats import caveats
from twin.live.forecast import faults_of_sample, gathered
from twin.live.history import History
from twin.live.observed.table import EventSource
from twin.live.replays import QUANTILES, Replays, arrival_table
from twin.results.staging import staged
from twin.scenario.scenario import Scenario, load_scenario
from twin.simulation.engine import Progress
from twin.tables import write_csv

FILES = {"forecasts": "forecasts.csv", "scores": "scores.csv"}
TWIN, BASELINE = "twin", "baseline"
HORIZONS = {"under 30 min": 30, "30 to 60 min": 60, "1 to 2 h": 120, "2 to 4 h": 240, "over 4 h": math.inf}
TRIPS_PER_TASK = 10


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`twin.backtest` makes one."""

    scenario: Scenario
    replication_count: int
    forecasts: pd.DataFrame
    """Each order's window as of its trip's departure, its `actual` time, and the baseline's window."""
    scores: pd.DataFrame
    """For the `twin` and the `baseline`: over all, by horizon and by vehicle."""
    doubts: tuple[str, ...]
    """Why the windows are not to be trusted; empty if they hold."""
    remarks: tuple[str, ...]
    """What was left out or assumed."""
    caveats: tuple[str, ...] = ()
    """What the share inside hides: that the windows are lopsided, or that a driver stands out beyond chance."""

    def save(self, folder: str | Path) -> None:
        """Write the tables as CSV files. An earlier backtest there is replaced only once the new one is whole."""
        self._save(Path(folder), lambda _: None)

    def _save(self, folder: Path, add: Callable[[Path], None]) -> None:
        with staged(folder, FILES["forecasts"], {*FILES.values(), "report.html"}.__contains__) as scratch:
            write_csv(self.forecasts, scratch / FILES["forecasts"])
            write_csv(self.scores.round(2), scratch / FILES["scores"])
            add(scratch)

    def _repr_html_(self) -> str:
        return self.scores.query("by != 'vehicle'").to_html(index=False, float_format="{:.1f}".format)

    def __repr__(self) -> str:
        coverage = self.scores["coverage_percent"].iloc[0]
        return f"<Backtest: {coverage:.0f}% of {len(self.forecasts):,} arrivals between P10 and P90>"


def backtest(
    scenario: Scenario | str | Path,
    history: EventSource,
    replications: int = 199,
    *,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast each delivery trip of a history from its departure, knowing only its stops and their order.

    `history` is as for `calibrate`, and should be of other days than the scenario was fitted on.
    """
    scenario = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    seed = scenario._config.seed if seed is None else seed
    refuse(faults_of_sample(replications, seed))
    if not scenario._config.last_mile:
        raise InputError("A backtest is of delivery trips, and the scenario has no last_mile. Add it.")
    past = History(scenario, history)
    replays = Replays.of(past, past.trips, scenario, seed, replications)
    if not replays.trips:
        raise InputError(
            f"{past.name}: there is no trip to forecast. A trip needs a vehicle's `departed` or `loaded`, and then its "
            "`delivered` rows, each with lat and lon or with an order or customer that the scenario lists."
        )
    tasks = [range(first, first + TRIPS_PER_TASK) for first in range(0, len(replays.trips), TRIPS_PER_TASK)]
    with Workers(workers if replays.is_long else 1, None, ()) as pool:
        table = arrival_table(replays, np.concatenate(gathered(pool, replays, tasks, progress)))
    remarks = (*replays.remarks, *_seen_before(scenario, {trip.day for trip in past.trips}))
    for remark in remarks:
        warnings.warn(f"{past.name}: {remark}", InputWarning, stacklevel=2)
    figures = _score_table(table)
    overall = figures.query("by == 'all'").set_index("method")
    baseline_min = overall["pinball_min"].get(BASELINE, math.nan)
    doubts = scores.doubts("arrivals", overall.loc[TWIN].to_dict(), len(replays.trips), baseline_min)
    forecasts = _with_times(table, scenario)
    early, late = scores.misses(table[QUANTILES].to_numpy(), table["actual"].to_numpy())
    hidden = caveats(forecasts.assign(day=forecasts["departed"].dt.date, early=early, late=late))
    return Backtest(scenario, replications, forecasts, figures, tuple(doubts), remarks, tuple(hidden))


def _score_table(table: pd.DataFrame) -> pd.DataFrame:
    """The horizon is that of P50, which is known beforehand: grouping by what happened would spoil the coverage."""
    horizons = pd.cut(table["p50"], [-math.inf, *HORIZONS.values()], labels=list(HORIZONS))
    groupings: dict[str, Any] = {"all": np.full(len(table), "all"), "horizon": horizons, "vehicle": table["vehicle"]}
    rows = []
    for by, keys in groupings.items():
        for group, part in table.groupby(keys, observed=True):
            for method, prefix in ((TWIN, ""), (BASELINE, "baseline_")):
                if not np.isnan(found := part[[prefix + name for name in QUANTILES]].to_numpy()).any():
                    figures = scores.scores(found, part["actual"].to_numpy())
                    rows.append({"by": by, "group": group, "method": method, "trips": part["trip"].nunique()} | figures)
    return pd.DataFrame(rows)


def _with_times(table: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    def times(minutes: Any) -> Any:
        seconds = (table["departed"] + 60 * minutes).replace(np.inf, np.nan).round()
        return pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert(scenario._config.timezone).dt.as_unit("s")

    ahead = [*QUANTILES, "actual", *(f"baseline_{name}" for name in QUANTILES)]
    return table.assign(**{column: times(table[column]) for column in ahead}, departed=times(0))


def _seen_before(scenario: Scenario, days: set[date]) -> list[str]:
    """A calibrated scenario's file says which days it has seen."""
    texts = (file.read_text("utf-8", "replace") for file in files_of(scenario) if file.is_file())
    heads = ("".join(text.splitlines()[:2]) for text in texts if text.startswith(HEADLINE))
    spans = [re.findall(r"\d{4}-\d\d-\d\d", head) for head in heads]
    if seen := [day for day in days if any(min(span) <= day.isoformat() <= max(span) for span in spans if span)]:
        remedy = "so its forecasts look better than they are. Test it on later days."
        return [f"the scenario was calibrated on {len(seen):,} of these {len(days):,} days, {remedy}"]
    return []
