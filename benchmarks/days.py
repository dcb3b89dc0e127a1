"""Parcel days of any size, as scenario files."""

from __future__ import annotations

import json
import math
from pathlib import Path

import numpy as np
import pandas as pd

STOPS_PER_VAN = 100


def parcel_day(folder: Path, stops: int, seed: int = 1, **last_mile: object) -> Path:
    """One or two parcels a stop in a round town that is denser towards its middle, and a van for every 100 stops."""
    rng, vans = np.random.default_rng(seed), math.ceil(stops / STOPS_PER_VAN)
    km, angle = 7 * (stops / 3000) ** 0.25 * rng.random(stops) ** 0.7, rng.uniform(0, 2 * math.pi, stops)
    sides = np.exp(rng.normal((3.5, 3.15, 2.4), (0.25, 0.25, 0.5), (stops, 3))).clip(2, 70).round()
    orders = pd.DataFrame(sides, columns=["length_cm", "width_cm", "height_cm"])
    orders = orders.assign(order=np.arange(stops), count=1 + (rng.random(stops) < 0.3))
    orders = orders.assign(lat=(52 + km * np.sin(angle) / 111.2).round(6), lon=(5 + km * np.cos(angle) / 68.5).round(6))
    folder.mkdir(parents=True, exist_ok=True)
    orders.assign(piece_weight_kg=(0.2 + sides.prod(axis=1) / 8000).round(1)).to_csv(folder / "orders.csv", index=False)
    docks = math.ceil(vans / 2)
    section = {
        "hub": {"lat": 52, "lon": 5, "docks": docks, "crews": docks},
        "fleet": [{"name": "van", "vehicle": "van-3.5t", "count": vans}],
        "orders": "orders.csv",
        "service": {"stop_time": "3 min"},
    }
    (folder / "scenario.yaml").write_text(json.dumps({"start": "2026-03-02", "last_mile": section | last_mile}))
    return folder / "scenario.yaml"
