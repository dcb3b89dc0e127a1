"""How likely each stop of a given plan is to be on time, and when it is reached."""

from __future__ import annotations

import numpy as np
import pandas as pd

from twin.experiments.drift import drift_of
from twin.experiments.runner import Runner
from twin.experiments.store import Figures
from twin.experiments.windows import windows
from twin.results.run import Run

QUANTILES = ("p10", "p50", "p90")
AT_RISK_BELOW, MOST_NAMED = 90, 5


def arrivals_of(run: Run) -> Figures:
    """A failed attempt can befall any order, and says nothing of when the plan reaches it, so it is left out."""
    found, columns = drift_of(run), ["order", "on_time", "arrived", "failed_attempts"]
    for order, on_time, arrived, failed in run.orders[columns].itertuples(index=False):
        found[f"_on time {order}"] = None if failed else float(pd.notna(on_time) and bool(on_time))
        found[f"_arrived {order}"] = arrived.timestamp() if pd.notna(arrived) and not failed else None
    return found


def stops_table(runner: Runner, numbers: range) -> pd.DataFrame:
    """An order that is never reached is not on time, and has no part in the arrival times. Each of those is one run's,
    since the customer may be closed between two."""
    case, rows = runner.cases[0], []
    for trip in case.scenario._inputs.given_trips:
        for stop, drops in enumerate(trip.stops, 1):
            for order in (drop.order for drop in drops):
                on_time, arrived = (runner.values(case, f"_{what} {order}", numbers) for what in ("on time", "arrived"))
                on_time, arrived = on_time[~np.isnan(on_time)], arrived[~np.isnan(arrived)]
                times = windows(arrived, widest_step_s=0) if len(arrived) else [np.nan] * 3
                rows.append((trip.vehicle, stop, order, 100 * on_time.mean() if len(on_time) else 0.0, *times))
    table = pd.DataFrame(rows, columns=["vehicle", "stop", "order", "on_time", *QUANTILES])
    for name in QUANTILES:
        table[name] = pd.to_datetime(table[name], unit="s", utc=True).dt.tz_convert(case.scenario._config.timezone)
    return table


def at_risk(stops: pd.DataFrame) -> pd.DataFrame:
    """The least likely first."""
    return stops[stops["on_time"] < AT_RISK_BELOW].drop_duplicates("order").sort_values("on_time", kind="stable")


def sentence(stops: pd.DataFrame) -> str:
    risky, enough = at_risk(stops), f"{AT_RISK_BELOW}% of the runs"
    if risky.empty:
        return f"Every order of the plan is on time in at least {enough}."
    named = ", ".join(f"{row.order} ({row.on_time:.0f}%)" for row in risky.head(MOST_NAMED).itertuples())
    others = f" and {len(risky) - MOST_NAMED:,} more" if len(risky) > MOST_NAMED else ""
    return f"On time in less than {enough}: {named}{others}. The table stops has every order's chance."
