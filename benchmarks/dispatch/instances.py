"""Dispatch problems drawn at random. Two families follow the recipes of the published 3L-CVRP sets."""

from __future__ import annotations

import math

import numpy as np

from twin.domain.catalogue import VEHICLES
from twin.optimise.dispatch import Problem

HOLD = {"length_cm": 600, "width_cm": 250, "height_cm": 300}
STRICT = {"unloading": "hard", "min_support": 0.75, "reach": {"height_cm": 5000, "length_cm": 5000}}


def _distances(rng: np.random.Generator, stops: int, side_km: float) -> np.ndarray:
    points = np.vstack([[side_km / 2, side_km / 2], rng.uniform(0, side_km, (stops, 2))])
    return np.linalg.norm(points[:, None] - points[None], axis=2)


def _m3(boxes: list[dict]) -> float:
    return sum(box.get("count", 1) * math.prod(box[side] for side in HOLD) for box in boxes) / 1e6


def _sides(rng: np.random.Generator, least: float, most: float) -> dict:
    return {side: 10 * round(rng.uniform(least, most) * cm / 10) for side, cm in HOLD.items()}


def few_boxes(stops: int, seed: int) -> Problem:
    """One to three boxes a stop, each side 20 to 60% of the hold's, a quarter of them fragile."""
    rng = np.random.default_rng([stops, seed])
    km = _distances(rng, stops, 70)
    cargo = [
        [
            {"id": f"{stop}/{box}", **_sides(rng, 0.2, 0.6), "weight_kg": 8, "fragile": bool(rng.random() < 0.25)}
            for box in range(rng.integers(1, 4))
        ]
        for stop in range(stops)
    ]
    count = math.ceil(sum(map(_m3, cargo)) / 45 / 0.58)
    truck = {"id": "truck", "count": count, "hold": HOLD | {"payload_kg": 130}}
    places = [{"id": str(stop), "boxes": boxes} for stop, boxes in enumerate(cargo)]
    return Problem.from_dict(
        {"distance_km": km, "duration_s": km, "stops": places, "vehicles": [truck], "rules": STRICT}
    )


def many_boxes(stops: int, seed: int, pieces: int = 300, kinds: int = 30) -> Problem:
    """Smaller boxes of some kinds, and wide windows."""
    rng = np.random.default_rng([stops, seed, 1])
    km = _distances(rng, stops, 70)
    types = [_sides(rng, 0.1, 0.35) | {"weight_kg": 5, "fragile": bool(rng.random() < 0.25)} for _ in range(kinds)]
    owners = np.concatenate([np.arange(stops), rng.integers(stops, size=pieces - stops)])
    places = [
        {
            "id": str(stop),
            "boxes": [types[rng.integers(kinds)] | {"id": f"{stop}/{box}"} for box in range((owners == stop).sum())],
            "service_s": 5,
            "windows": [[opens := float(rng.uniform(0, 300)), opens + 400]],
        }
        for stop in range(stops)
    ]
    truck = {"id": "truck", "count": stops, "hold": HOLD}
    return Problem.from_dict(
        {"distance_km": km, "duration_s": km, "stops": places, "vehicles": [truck], "rules": STRICT}
    )


def bulky_goods(stops: int, seed: int) -> Problem:
    """Furniture and white goods on 7.5 t trucks with axle data, where room and not time limits a trip."""
    rng = np.random.default_rng([stops, seed, 2])
    goods = [
        (60, 60, 85, 70, None), (65, 70, 185, 75, 0), (200, 90, 80, 55, 30), (200, 140, 25, 30, 40),
        (120, 60, 45, 35, None), (90, 85, 95, 25, 10), (160, 90, 20, 40, 60), (110, 50, 100, 45, 40),
    ]  # fmt: skip
    km, names = 1.3 * _distances(rng, stops, 90), (*HOLD, "weight_kg", "max_top_kg")
    places = [
        {
            "id": str(stop),
            "boxes": [
                dict(zip(names, goods[rng.integers(len(goods))], strict=True)) | {"id": f"{stop}/{box}"}
                for box in range(rng.integers(1, 4))
            ],
            "service_s": 600,
            "prize": 400,
        }
        for stop in range(stops)
    ]
    truck = {"id": "truck", "count": stops // 6, "hold": VEHICLES["truck-7.5t"].hold, "end_s": 12 * 3600}
    truck |= {"fixed_cost": 60, "cost_per_km": 0.45, "cost_per_hour": 28}
    roads = {"distance_km": km, "duration_s": km * 3600 / 50}
    return Problem.from_dict(roads | {"stops": places, "vehicles": [truck], "rules": {"penalty": {"per_box": 1}}})
