"""Dispatch problems for the tests: a small one along a line, and random ones with everything that a fleet can have."""

import numpy as np

from twin.optimise.dispatch import Problem

HOLD = {"length_cm": 300, "width_cm": 100, "height_cm": 100}


def cube(name, **fields):
    return {"id": name, "length_cm": 100, "width_cm": 100, "height_cm": 100, "weight_kg": 10} | fields


def on_a_line(positions_km, stops=(), van=None, **fields):
    """The depot is at 0, and stops a, b, c... get a cube each. A km takes a minute. Further positions are depots."""
    at, count = np.array([0, *positions_km], float), len(positions_km) - len(fields.get("depots", ()))
    km, own = abs(at[:, None] - at), dict(zip("abcdefgh", stops, strict=False))
    return Problem.from_dict(
        {
            "distance_km": km,
            "duration_s": 60 * km,
            "stops": [{"id": name, "boxes": [cube(name)]} | own.get(name, {}) for name in "abcdefgh"[:count]],
            "vehicles": [{"id": "van", "hold": HOLD} | (van or {})],
        }
        | fields
    )


def random_fleet(seed, size=14, vehicles=2):
    rng = np.random.default_rng(seed)

    def maybe(value, chance=0.4):
        return value if rng.random() < chance else None

    def boxes(name):
        sizes = dict(zip(("length_cm", "width_cm", "height_cm"), rng.integers(30, 90, 3).tolist(), strict=True))
        return [{"id": name, "weight_kg": 30, "count": int(rng.integers(1, 4)), "max_top_kg": maybe(0, 0.2)} | sizes]

    def stop(name):
        first_s = int(rng.integers(0, 9000))
        windows = [[first_s, first_s + 3000], [first_s + 8000, first_s + 12000]][: rng.integers(1, 3)]
        return {
            "id": name,
            "boxes": maybe(boxes(name), 0.9),
            "pickups": maybe(boxes(f"{name} back"), 0.3),
            "service_s": 300,
            "windows": maybe(windows, 0.6),
            "caution_s": 600,
            "caution_cost": maybe(5),
            "prize": 400,
            "only_vehicles": maybe(["truck"], 0.15),
        }

    def vehicle(name):
        return {
            "id": name,
            "hold": {"length_cm": int(rng.integers(180, 300)), "width_cm": 150, "height_cm": 140, "payload_kg": 450},
            "count": vehicles,
            "fixed_cost": 15,
            "cost_per_hour": 20,
            "end_s": maybe(25000, 0.7),
            "depot": maybe("north"),
            "roads": maybe("narrow"),
            "trips": maybe(3, 0.6),
            "reload_s": 900,
            "range_km": maybe(130),
            "max_driving_s": maybe(10000),
            "breaks": maybe({"after_s": 4000, "length_s": 900, "driven_s": 1000}),
            "max_stops": maybe(4),
            "max_trip_s": maybe(8000),
            "cost_per_hour_squared": maybe(2),
        }

    points = rng.random((size + 2, 2)) * 30
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.2, (size + 2, size + 2))
    narrow = np.where(rng.random(km.shape) < 0.1, 1e7, 1.1 * km)
    return Problem.from_dict(
        {
            "distance_km": km,
            "duration_s": 75 * km,
            "stops": [stop(f"s{number}") for number in range(size)],
            "vehicles": [vehicle("van"), vehicle("truck")],
            "depots": ["north"],
            "roads": {"narrow": {"distance_km": narrow, "duration_s": np.minimum(1e7, 80 * narrow)}},
            "rules": {"unloading": maybe("hard"), "penalty": {"per_box": 0.5}},
            "lift_s": 40,
        }
    )
