"""A forecast's tables, from its samples."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from twin.domain.demand import pieces_in, without
from twin.domain.places import HUB
from twin.experiments.intervals import interval, without_dust
from twin.experiments.windows import windows
from twin.live.futures import Future
from twin.live.observed.passing import is_passed
from twin.live.state.state import State
from twin.planning.ledger import store
from twin.planning.world import OpenOrder, World

CONFIDENCE = 0.95


def order_table(state: State, orders: list[OpenOrder], futures: list[Future]) -> pd.DataFrame:
    def times(moments: Any) -> Any:
        seconds = pd.Series(moments, dtype=float).replace(np.inf, np.nan).round()
        return pd.to_datetime(seconds, unit="s", utc=True).dt.tz_convert(zone).dt.as_unit("s")

    zone, arrivals = state._scenario._config.timezone, _across(futures, "visited")
    causes = [_likeliest_cause(futures, number) for number in range(len(orders))]
    world, depots = state._world, state._scenario._config.depot_names
    trips = reversed(world.trips.values())
    vehicles = {
        order: trip.vehicle + ", passed with no scan" * is_passed(stop)
        for trip in trips
        for stop in trip.stops
        for order in stop.orders
    }
    columns = {
        "order": [each.order.id for each in orders],
        "customer": [each.order.customer.name for each in orders],
        "pieces": [pieces_in(each.order.items) - each.delivered for each in orders],
        "status": [_whereabouts(world, each, vehicles.get(each.order.id), depots) for each in orders],
        "due": times([each.order.due for each in orders]),
        **dict(zip(("p10", "p50", "p90"), map(times, _windows_when_open(state, orders, arrivals)), strict=True)),
        "on_time": _across(futures, "on_time").mean(axis=0),
        "late_stage": [stage for stage, _ in causes],
        "late_cause": [cause for _, cause in causes],
        "visit_in_time": _across(futures, "visit_in_time").mean(axis=0),
    }
    return pd.DataFrame(columns)


def _windows_when_open(state: State, orders: list[OpenOrder], arrivals: Any) -> Any:
    """A quantile between two samples may fall where the customer is closed. Then it is the nearer of them."""
    ends, calendar = windows(arrivals), state._scenario._calendar
    for share, number in np.argwhere(np.isfinite(ends)):
        if not orders[number].order.hours.between(calendar, at := int(ends[share, number]), at + 1):
            ends[share, number] = arrivals[np.abs(arrivals[:, number] - at).argmin(), number]
    return ends


def _across(futures: list[Future], field: str) -> Any:
    """By replication and order."""
    return np.array([[getattr(fate, field) for fate in future.fates] for future in futures], float)


def _likeliest_cause(futures: list[Future], number: int) -> tuple[str, str]:
    """What makes the visit late comes before the failures that any order may meet."""
    late = [fate for future in futures if (fate := future.fates[number]).on_time == 0]
    causes = Counter((fate.stage, fate.cause) for fate in [each for each in late if each.visit_in_time == 0] or late)
    return max(sorted(causes), key=causes.__getitem__, default=("", ""))


def _whereabouts(world: World, state: OpenOrder, vehicle: str | None, depots: list[str]) -> str:
    if not state.waiting:
        return f"on {vehicle}" if vehicle else "returning to the hub"
    if state.order.pickup:
        return "at the customer"
    there = (depot for depot in depots if not without(state.waiting, world.ledger.at(store(depot))))
    return next(("at the hub" if depot == HUB else f"at {depot}" for depot in there), "awaiting goods")


def summary_row(name: str, futures: list[Future], base: list[Future]) -> dict[str, Any]:
    row: dict[str, Any] = {"variant": name}
    for figure, measure in (("late_orders", _late_orders), ("cost", lambda some: np.array([f.cost for f in some]))):
        values, usual = measure(futures), measure(base)
        change = interval(without_dust(values - usual, usual), CONFIDENCE)
        row |= {figure: values.mean(), f"{figure}_change": change.mean}
        row |= {f"{figure}_change_low": change.low, f"{figure}_change_high": change.high}
    return row


def _late_orders(futures: list[Future]) -> Any:
    return (_across(futures, "on_time") == 0).sum(axis=1).astype(float)


def change_table(tables: dict[str, pd.DataFrame], ranked: pd.DataFrame) -> pd.DataFrame:
    """For all the tables but the first, in the order of `ranked`, which is that first one sorted."""
    kept = ["variant", "order", "p10", "p50", "p90", "on_time", "on_time_change", "late_stage", "late_cause"]
    kept += ["visit_in_time"]
    parts = (
        table.assign(variant=name, on_time_change=table["on_time"] - ranked["on_time"]).loc[ranked.index, kept]
        for name, table in tables.items()
    )
    return pd.concat(parts).iloc[len(ranked) :].reset_index(drop=True)
