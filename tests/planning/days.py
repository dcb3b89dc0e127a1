"""Random delivery days with all that a real fleet has, and no chance."""

import random

from tests.simulation.builders import CRATE, scenario

WINDOWS = ["", "", "08:00-12:00, 14:00-17:00", "07:00-10:00", "13:00-16:00", "09:00-09:40"]


def random_day(seed, **changes):
    dice = random.Random(seed)
    doors = [
        {"lat": 50 + dice.gauss(0, 0.2), "lon": 8 + dice.gauss(0, 0.3), "window": dice.choice(WINDOWS)}
        for _ in range(14)
    ]
    orders = [
        {"order": f"o{number}", **dice.choice(doors), "product": dice.choice(["crate", "keg", "pallet"])}
        | {"count": dice.choice([1, 2, 3, 9]), "kind": dice.choice(["delivery"] * 4 + ["pickup"])}
        | {"needs": dice.choice(["", "", "chilled"]), "depot": dice.choice(["", "", "", "east"])}
        | {"placed": dice.choice(["2026-03-01 12:00"] * 3 + ["2026-03-02 09:00"])}
        for number in range(dice.randint(8, 24))
    ]
    site = {
        "spread": 0,
        "docks": dice.randint(1, 2),
        "crews": dice.randint(1, 2),
        "piece_time": dice.choice([0, "40 s"]),
    }
    kinds = ["van-3.5t", "truck-7.5t", "e-van-3.5t", "curtain-sider-18t"]
    fleet = [
        {"vehicle": dice.choice(kinds), "depot": depot, "trips": dice.randint(1, 3), "offers": offers}
        | {"shift_start": dice.choice(["06:00", "08:00"]), "shift_end": dice.choice(["15:00", "21:00"])}
        for depot, offers in (("hub", ["chilled"]), ("hub", []), ("east", ["chilled"]))
    ]
    last_mile = {
        "hub": {"lat": 50, "lon": 8, **site},
        "depots": [{"name": "east", "lat": 50.1, "lon": 8.3, **site}],
        "fleet": fleet,
        "orders": orders,
        "empties": {"keg": "empty"},
        "waves": dice.choice([["06:00"], ["06:00", "12:30"]]),
        "whole_orders": dice.random() < 0.5,
        "planning_fill": dice.choice([None, None, 0.7]),
        "roads": {"spread": 0, "speed_kmh": 40, "speed_by_time": {"07:30": 0.6, "09:30": 1.1}},
        "service": {"spread": 0},
    }
    products = [
        {"product": "crate", **CRATE},
        {"product": "keg", "length_cm": 40, "width_cm": 40, "height_cm": 56, "weight_kg": 63},
        {"product": "empty", "length_cm": 40, "width_cm": 40, "height_cm": 56, "weight_kg": 13},
        {"product": "pallet", "length_cm": 120, "width_cm": 80, "height_cm": 140, "weight_kg": 210, "max_top_kg": 0},
    ]
    stock = {
        "levels": [
            {"place": at, "product": "crate", "stock": dice.randint(5, 40), "level": 0} for at in ("hub", "east")
        ]
    }
    made = scenario({"last_mile": last_mile, "products": products, "stock": stock, "driving": {"break_after": "2 h"}})
    return made.override(changes)
