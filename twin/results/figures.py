"""Key figures, computed from a run's tables alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd

from twin.results.records import AIR, LAST_MILE, LINEHAUL, UNFINISHED

MONEY = "money"
Tables = Mapping[str, pd.DataFrame]


class Meaning(NamedTuple):
    label: str
    unit: str
    definition: str


FIGURES = {
    "total_cost": Meaning("Total cost", MONEY, "the sum of the three stages"),
    "own_cost": Meaning("Own cost", MONEY, "the total, less the air cost of rival forwarders"),
    "air_cost": Meaning("Air cost", MONEY, "freight, fees, unused space and rolling, of all forwarders"),
    "linehaul_cost": Meaning("Linehaul cost", MONEY, "vehicles, drivers, fuel, dock labour and stock at the bases"),
    "last_mile_cost": Meaning("Last-mile cost", MONEY, "vehicles, drivers, fuel, labour, stock at the hub, lateness"),
    "unfinished_cost": Meaning(
        "Cost of unfinished work", MONEY, "the part of the total for work left undone, less that left by the warm-up"
    ),
    "orders": Meaning("Orders", "orders", "orders placed"),
    "orders_late": Meaning("Late orders", "orders", "not complete when due, whether delivered since or not"),
    "orders_open": Meaning("Open at the end", "orders", "neither complete nor given up"),
    "on_time": Meaning("On time", "%", "complete when due, of the orders that were delivered or fell due"),
    "in_full": Meaning("In full", "%", "delivered whole in one visit, of the same orders"),
    "on_time_in_full": Meaning("On time and in full", "%", "both, of the same orders"),
    "pieces_delivered": Meaning("Pieces delivered", "pieces", "handed to the customers of those orders"),
    "trips": Meaning("Delivery trips", "trips", "last-mile trips planned"),
    "fill": Meaning("Fill by volume", "%", "cargo against hold at departure, the mean of the delivery trips"),
    "fill_by_weight": Meaning("Fill by weight", "%", "cargo against payload at departure, the mean of the same trips"),
    "pieces_handled": Meaning("Pieces lifted at stops", "pieces", "lifted to reach a delivery or to rebalance"),
    "illegal_legs": Meaning("Illegal legs", "legs", "driven with no legal stowage found"),
    "distance": Meaning("Distance", "km", "driven by all road vehicles"),
    "fuel": Meaning("Fuel", "l", "burnt by all road vehicles"),
    "co2": Meaning("CO2 on the road", "kg", "from that fuel"),
    "ulds_flown": Meaning("ULDs flown", "ULDs", "ULDs that left on a flight"),
    "uld_use": Meaning(
        "ULD use", "%", "weight or volume against the limit, whichever is higher; the mean of those ULDs"
    ),
    "weight_flown": Meaning("Weight flown", "kg", "in ULDs and loose"),
    "unused_pivot": Meaning("Unused pivot weight", "kg", "paid for and not filled, in ULDs that flew or stayed empty"),
    "weight_waiting": Meaning("Weight waiting at the end", "kg", "rolled and still not flown"),
    "pieces_rolled": Meaning("Pieces rolled", "pieces", "missed at least one flight for which they were ready"),
}
BY_LANE = ("air_cost", "ulds_flown", "uld_use", "weight_flown", "unused_pivot", "weight_waiting", "pieces_rolled")
PARTS = {f"{name}_to_": name for name in BY_LANE} | {"air_cost_of_": "air_cost"}
"""Figures of one lane or one forwarder, such as `air_cost_to_ORD`, by what comes before its name."""


def whole_of(name: str) -> str:
    """The figure that this one is a part of, or else the name itself."""
    return next((whole for prefix, whole in PARTS.items() if name.startswith(prefix)), name)


def meaning(name: str) -> Meaning:
    whole = whole_of(name)
    part = name.removeprefix(whole).replace("_", " ", 2)
    return FIGURES[whole]._replace(label=FIGURES[whole].label + part)


def counted_costs(events: pd.DataFrame, since: datetime) -> pd.DataFrame:
    """Cost by stage and cause, after the warm-up."""
    charges = events[events["cost"].notna() & (events["time"] >= since)]
    return charges.groupby(["stage", "cause"], as_index=False)[["cost"]].sum()


def key_figures(
    tables: Tables, stages: Sequence[str], since: datetime, forwarders: Sequence[str], lanes: Sequence[str]
) -> dict[str, float | None]:
    """The figures of the stages that were run. One that is undefined, such as a share of nothing, is None."""
    costs = counted_costs(tables["events"], since)
    found: dict[str, Any] = {"total_cost": costs["cost"].sum()}
    found |= {f"{stage}_cost": costs.loc[costs["stage"] == stage, "cost"].sum() for stage in stages}
    found["unfinished_cost"] = costs.loc[costs["cause"] == UNFINISHED, "cost"].sum()
    trips = tables["trips"][tables["trips"]["planned"] >= since]
    if LAST_MILE in stages:
        found |= _service(tables["orders"][tables["orders"]["placed"] >= since])
        found |= _loading(trips[trips["stage"] == LAST_MILE])
    if LAST_MILE in stages or LINEHAUL in stages:
        found |= {"distance": trips["km"].sum(), "fuel": trips["fuel_l"].sum(), "co2": trips["co2_kg"].sum()}
    if AIR in stages:
        found |= _air(tables, since)
    theirs = {name: _air_cost(tables["events"], since, "forwarder", name) for name in forwarders}
    found |= {"own_cost": found["total_cost"] - sum(theirs[name] for name in forwarders[1:])} if forwarders else {}
    found = {name: found[name] for name in FIGURES if name in found}
    found |= {f"air_cost_of_{name}": cost for name, cost in theirs.items()}
    for lane in lanes:
        own = _air({name: tables[name][tables[name]["to"] == lane] for name in ("ulds", "shipments")}, since)
        own["air_cost"] = _air_cost(tables["events"], since, "to", lane)
        found |= {f"{name}_to_{lane}": own[name] for name in BY_LANE}
    return {name: None if pd.isna(value) else round(float(value), 3) for name, value in found.items()}


def unused_pivot_kg(ulds: pd.DataFrame) -> pd.Series[float]:
    """For each ULD. An empty soft allotment pays a fee, and no weight."""
    billed = (ulds["status"] == "flown") | ((ulds["status"] == "unused") & (ulds["kind"] != "soft"))
    return (ulds["pivot_kg"] - ulds["kg"]).clip(lower=0).where(billed, 0.0).fillna(0.0)


def _air_cost(events: pd.DataFrame, since: datetime, column: str, name: str) -> float:
    return float(events.loc[(events["time"] >= since) & (events[column] == name), "cost"].sum())


def _service(orders: pd.DataFrame) -> dict[str, Any]:
    judged = orders[orders["on_time"].notna()]
    on_time, in_full = judged["on_time"].astype(bool), judged["in_full"].fillna(False).astype(bool)
    return {
        "orders": len(orders),
        "orders_late": (~on_time).sum(),
        "orders_open": (orders["status"] == "open").sum(),
        "on_time": 100 * on_time.mean(),
        "in_full": 100 * in_full.mean(),
        "on_time_in_full": 100 * (on_time & in_full).mean(),
        "pieces_delivered": orders["delivered"].sum(),
    }


def _loading(trips: pd.DataFrame) -> dict[str, Any]:
    return {
        "trips": len(trips),
        "fill": trips["volume_percent"].mean(),
        "fill_by_weight": trips["weight_percent"].mean(),
        "pieces_handled": trips["handled"].sum(),
        "illegal_legs": trips["illegal_legs"].sum(),
    }


def _air(tables: Tables, since: datetime) -> dict[str, Any]:
    ulds, shipments = tables["ulds"], tables["shipments"]
    flown = ulds[(ulds["status"] == "flown") & (ulds["time"] >= since)]
    rolled = shipments[shipments["rolls"] > 0]
    built = flown[flown["kind"] != "loose"]
    use = pd.concat([built["kg"] / built["max_kg"], built["m3"] / built["volume_m3"]], axis=1).max(axis=1)
    return {
        "ulds_flown": len(built),
        "uld_use": 100 * use.mean(),
        "weight_flown": flown["kg"].sum(),
        "unused_pivot": unused_pivot_kg(ulds[ulds["time"] >= since]).sum(),
        "weight_waiting": rolled.loc[rolled["status"].isin(["waiting", "built"]), "kg"].sum(),
        "pieces_rolled": rolled.loc[rolled["ready"] >= since, "pieces"].sum(),
    }
