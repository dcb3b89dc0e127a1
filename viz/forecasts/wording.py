"""A forecast in words, for its report and for the command line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from twin.experiments.intervals import NOISE, Interval, in_words
from twin.live.forecast import Forecast
from twin.live.observed.passing import passed_in_words
from twin.results.causes import cause_name
from viz import words


def headline(forecast: Forecast) -> str:
    when, orders, at_risk = words.moment(forecast.state.time), forecast.orders, forecast.at_risk
    doubt, passed = _doubt(forecast), "".join(f" {each}" for each in passed_in_words(forecast.state._world))
    if orders.empty:
        return f"On {when}, no order is open.{doubt}"
    if at_risk.empty:
        counted = f"On {when}, {words.count(len(orders), 'order is', 'orders are')} open"
        return f"{counted}, and {'their risk is not known' if doubt else 'none is at risk'}.{doubt}{passed}"
    risks = (1 - at_risk["visit_in_time"]).groupby(at_risk["late_cause"]).sum()
    share = f"{len(at_risk):,} of {words.count(len(orders), 'open order')} {'is' if len(at_risk) == 1 else 'are'}"
    return f"On {when}, {share} at risk. The main cause: {cause_name(str(risks.idxmax()))}.{doubt}{passed}"


def _doubt(forecast: Forecast) -> str:
    outcomes = forecast.state.events["outcome"]
    if not (dropped := int((outcomes == "unmatched").sum())):
        return ""
    return f" This leaves out {dropped:,} of {words.count(len(outcomes), 'observed event')}, which fit nothing."


def time_of(forecast: Forecast, when: Any) -> str:
    """Within the coming week, the weekday is enough."""
    if pd.isna(when):
        return "later"
    is_near = 0 <= (when.date() - forecast.state.time.date()).days < 7
    return f"{when:%a %H:%M}" if is_near else f"{when.day} {when:%b %H:%M}"


def chance(share: float) -> str:
    return words.ABSENT if pd.isna(share) else f"{share:.0%}"


def order_table(forecast: Forecast, orders: pd.DataFrame) -> pd.DataFrame:
    columns = {"Order": orders["order"], "Customer": orders["customer"], "Now": orders["status"]}
    times = {"Due": "due", "P10": "p10", "P50": "p50", "P90": "p90"}
    return pd.DataFrame(
        columns
        | {title: [time_of(forecast, when) for when in orders[column]] for title, column in times.items()}
        | {"Visit in time": orders["visit_in_time"].map(chance)}
        | {"If late, because": orders["late_cause"].map(cause_name)}
    )


def variant_sentences(forecast: Forecast) -> Iterator[tuple[str, str]]:
    """For each variant, how the late orders and the cost change."""
    base, *rows = forecast.variants.to_dict("records")
    currency = forecast.state._scenario._config.currency
    for row in rows:
        late, cost = (
            _change(forecast, row, figure, unit) for figure, unit in (("late_orders", ""), ("cost", currency))
        )
        expected = (
            f"{row['late_orders']:.1f} of these orders are expected to be late, against {base['late_orders']:.1f}"
        )
        yield row["variant"], f"{expected}. Against the base: {late}. The cost of the whole operation: {cost}."


def remedy_sentences(forecast: Forecast, tried: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """For each action, how the late orders and the cost change against doing nothing."""
    currency = forecast.state._scenario._config.currency
    for row in tried.to_dict("records"):
        late, cost = _change(forecast, row, "late_orders", ""), _change(forecast, row, "cost", currency)
        yield row["action"], f"Late orders: {late}. Cost: {cost}."


def _change(forecast: Forecast, row: dict[Any, Any], figure: str, unit: str) -> str:
    mean, low, high = (row[f"{figure}_change{end}"] for end in ("", "_low", "_high"))
    change = Interval(mean, low, high, forecast.replication_count)
    if change.low == change.high == 0:
        return "no change"
    return in_words(change, unit, signed=True) + (f", which {NOISE}" if change.verdict == NOISE else "")
