"""Whether a run's queues and costs had settled: a few numbers that a study keeps beside the key figures."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from twin.experiments.store import Figures
from twin.results.records import AIR, LAST_MILE, LINEHAUL, UNFINISHED
from twin.results.run import Run

BACKLOGS = {"rolled cargo": "kg", "stock at the bases": "pieces", "overdue orders": "orders"}
"""Only what is behind time counts, since work in hand also grows while a run fills up."""
SERIES = ("cargo waiting to fly", "cargo booked and not flown", "open orders", "stock at the bases", "daily cost")
FEWEST_DAYS, DAYS_AT_AN_END = 4, 3


def drift_of(run: Run) -> Figures:
    """For each daily series: its mean, its growth a day at the end, and its first counted days less later ones."""
    found: Figures = {}
    counted = (run.tables["days"]["time"] >= run.about.counted_from).to_numpy()
    for name, series in _daily(run) if counted.sum() >= FEWEST_DAYS else ():
        values = series[counted]
        found[f"_level {name}"], found[f"_growth {name}"] = float(values.mean()), _late_growth(values)
        found[f"_start {name}"] = _early_gap(values)
    return found


def _late_growth(values: np.ndarray) -> float:
    """Days are compared with the same weekday where the run is long enough, so that the week's rhythm is no trend."""
    lag = 7 * max(1, len(values) // 21) if len(values) >= 7 + DAYS_AT_AN_END else len(values) // 2
    return float((values[lag:] - values[:-lag])[-min(DAYS_AT_AN_END, lag - 1) :].mean() / lag)


def _early_gap(values: np.ndarray) -> float | None:
    """Within one week, a slow start cannot be told from a quiet weekday."""
    return float(np.mean([values[day] - values[day + 7 :: 7].mean() for day in (0, 1)])) if len(values) > 8 else None


def _daily(run: Run) -> Iterator[tuple[str, np.ndarray]]:
    events, stages, days = run.events, run.about.stages, run.tables["days"]

    def so_far(rows: pd.DataFrame, column: str) -> np.ndarray:
        rows = rows.sort_values("time")
        sums = np.append(0, rows[column].to_numpy(float).cumsum())
        return np.asarray(sums[rows["time"].searchsorted(days["time"], side="right")])

    charges = events[(events["event"] == "cost") & (events["cause"] != UNFINISHED)]
    yield "daily cost", np.diff(so_far(charges, "cost"), prepend=0)
    if AIR in stages:
        flown = so_far(run.ulds[run.ulds["status"] == "flown"], "kg")
        rolled = events[events["event"] == "shipment_rolled"]
        once_a_day = rolled[~rolled.assign(day=rolled["time"].dt.date).duplicated(["day", "subject"])]
        yield "rolled cargo", np.diff(so_far(once_a_day, "kg"), prepend=0)
        yield "cargo waiting to fly", so_far(events[events["event"] == "shipment_ready"], "kg") - flown
        yield "cargo booked and not flown", so_far(events[events["event"] == "shipment_booked"], "kg") - flown
    if LAST_MILE in stages:
        yield "open orders", days["open_orders"].to_numpy(float)
        yield "overdue orders", days["overdue_orders"].to_numpy(float)
    elif LINEHAUL in stages:
        stock = run.tables["stock"].query("place != 'hub'")
        changes = stock.groupby("place")["pieces"].diff().fillna(stock["pieces"])
        yield "stock at the bases", so_far(stock.assign(pieces=changes), "pieces")
