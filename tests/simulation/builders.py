"""Small scenarios for the simulation's tests."""

import json
import random
import tempfile
from pathlib import Path

import twin
from twin.scenario.layers import merged

HUB = {"lat": 50, "lon": 8, "spread": 0}
KM_PER_DEGREE = 111.19493
QUICK = {name: {"effort": 3} for name in ("consolidation", "assignment", "loading", "balance")} | {
    "routing": {"effort": 50},
    "forecast_samples": 2,
}
CRATE = {"length_cm": 80, "width_cm": 60, "height_cm": 50, "weight_kg": 50}
STEADY_ROADS = {"detour": 1, "speed_kmh": 60, "spread": 0}


def scenario(data, **files):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, f"{name}.csv").write_text(text)
        Path(folder, "scenario.yaml").write_text(json.dumps(merged({"start": "2026-03-02", "policies": QUICK}, data)))
        return twin.load_scenario(folder)


def north(km):
    """A place that many km from the hub."""
    return {"lat": 50 + km / KM_PER_DEGREE, "lon": 8}


def order(name, km, **fields):
    return {"order": name, **north(km), **CRATE, **fields}


def last_mile(orders, changes=None, **top):
    """One van, with no chance in anything: a km takes a minute, loading 10 minutes and a stop 5."""
    section = {
        "hub": HUB | {"piece_time": 0},
        "fleet": [{"name": "van", "vehicle": "van-3.5t"}],
        "orders": orders,
        "roads": STEADY_ROADS,
        "service": {"stop_time": "5 min", "piece_time": 0, "spread": 0, "lift_time": 0, "lift_time_per_100_kg": 0},
    }
    return scenario({"last_mile": merged(section, changes or {}), **top})


def air(shipments, flight=None, changes=None, **top):
    """One flight a day at noon. An AKE bills 600 kg at 2, and 1.5 a kg above that; its tare is 70 kg."""
    section = {
        "flights": [{"name": "F", "departs": "12:00", "duration": "2 h", "releases": ["1 d"]} | (flight or {})],
        "tariffs": [{"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}],
        "shipments": shipments,
        "customs_spread": 0,
    }
    return scenario({"air": merged(section, changes or {}), **top})


def shipment(name, count=1, **fields):
    return {"shipment": name, **CRATE, "count": count, **fields}


def log(run, *events, columns=("subject",)):
    """Those events as (day and time, event, the chosen columns)."""
    chosen = run.events[run.events["event"].isin(events)]
    return list(
        zip(chosen["time"].dt.strftime("%d %H:%M:%S"), chosen["event"], *(chosen[c] for c in columns), strict=True)
    )


def costs(run):
    return {(stage, cause): round(cost, 2) for stage, cause, cost in run.costs.itertuples(index=False)}


def random_scenario(seed):
    """A small, eventful operation with a random choice of stages. It crosses the night on which the clocks change."""
    dice = random.Random(seed)
    stages = [("air", "linehaul", "last_mile"), ("last_mile",), ("air", "last_mile"), ("linehaul", "last_mile")]
    stages = [*stages, ("air", "linehaul"), ("air",), stages[0]][seed % 7]
    data = {"start": "2026-03-27", "days": 4, "timezone": "Europe/Berlin", "seed": seed}
    data["products"] = [
        {"product": "light", **CRATE, "weight_kg": 12, "max_top_kg": 40},
        {"product": "heavy", **CRATE, "length_cm": 55.5, "weight_kg": 95},
        {"product": "unstocked", **CRATE, "height_cm": 31, "share": 0.3},
    ]
    data |= {stage: RANDOM_STAGES[stage](dice) for stage in stages}
    data["policies"] = {"booking": dice.choice(["allotment", "known", "forecast"])}
    data["disruptions"] = [{"kind": "demand_peak", "date": "2026-03-28", "factor": 1.5}]
    if "linehaul" in stages:
        data["disruptions"].append({"kind": "base_closed", "date": "2026-03-28", "base": "far"})
        data["linehaul"] |= {} if "last_mile" in stages else {"hub": HUB}
    if stages != ("air",):
        places = ["hub", "near", "far"] if "linehaul" in stages else ["hub"]
        levels = [
            {"place": at, "product": name, "level": dice.randint(5, 30)} for at in places for name in ("light", "heavy")
        ]
        data["stock"] = {"levels": levels, "lead_time": "5 h"}
    return scenario(data)


def _random_air(dice):
    flight = {"name": "F", "departs": "08:00", "duration": "7 h", "releases": ["20 h", "8 h"], "delay": "1 h"}
    flight |= {
        "allotments": [{"uld": "ake", "kind": "hard"}, {"uld": "ake", "forwarder": "b"}],
        "spot": [{"uld": "ake"}],
    }
    flight |= {"cancel_rate": 0.15, "offload_rate": 0.15, "loose": {"rate": 3, "capacity_kg": 300}}
    demand = {"shipments_per_day": 3, "notice": "10 h"}
    return {
        "flights": [flight, flight | {"name": "G", "departs": "22:00", "weekdays": ["sat"]}],
        "tariffs": [{"uld": "ake", "pivot_kg": 600, "pivot_rate": 2, "over_pivot_rate": 1.5}],
        "forwarders": [{"name": "a", "demand": demand}, {"name": "b", "demand": demand}],
        "late_rate": 0.3,
        "build_3d": dice.random() < 0.5,
    }


def _random_linehaul(dice):
    return {
        "bases": [{"name": "near", **north(40), "docks": 1}, {"name": "far", **north(170)}],
        "fleet": [
            {"name": "day", "vehicle": "truck-7.5t", "home": dice.choice(["near", "hub"])},
            {"name": "night", "vehicle": "van-3.5t", "shift_start": "20:00", "shift_end": "05:00"},
        ],
        "calls": ["07:00", "13:00", "21:00"],
        "roads": {"breakdowns_per_1000_km": 2},
    }


def _random_last_mile(dice):
    return {
        "hub": {"lat": 50, "lon": 8, "docks": 2, "crews": 1, "dock_time": "25 min"},
        "fleet": [
            {"vehicle": "van-3.5t", "count": 2, "shift_end": "16:00"},
            {"vehicle": "truck-7.5t", "count": dice.randint(0, 1)},
        ],
        "waves": ["07:00", "12:00"],
        "orders": [
            order("listed", 9, count=3, placed="2026-03-27 09:00", due="2026-03-29"),
            order("at hub", 5, count=40),
        ],
        "demand": {"orders_per_day": 12, "customers": 25, "window_share": 0.4, "priority_share": 0.2},
        "service": {"failure_rate": 0.2, "stop_time": "12 min"},
        "roads": {"breakdowns_per_1000_km": 4, "speed_by_time": {"07:00": 0.7, "10:00": 1}},
        "whole_orders": dice.random() < 0.5,
        "planning_fill": dice.choice([0.7, 1]),
        "overtime": "20 min",
    }


RANDOM_STAGES = {"air": _random_air, "linehaul": _random_linehaul, "last_mile": _random_last_mile}
