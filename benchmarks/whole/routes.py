"""Random routes of several trades, each with more stops than its hold takes."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any, NamedTuple

from twin.optimise.loading import Box, Reach, Rules, Vehicle

ANY_REACH = Rules(unloading="hard", reach=Reach(height_cm=5000, length_cm=5000))
RESEARCH_HOLD = Vehicle(length_cm=600, width_cm=250, height_cm=300)
_HOLDS_CM = ((345, 178, 180), (420, 210, 220), (610, 245, 230))


class Route(NamedTuple):
    hold: Vehicle
    rules: Rules
    stops: list[list[Box]]

    def up_to(self, fill: float) -> list[int]:
        """The first stops that together fill no more than this share of the hold."""
        room, chosen = fill * self.hold.volume_m3, []
        for number, boxes in enumerate(self.stops):
            if (room := room - sum(box.count * box.volume_m3 for box in boxes)) < 0:
                break
            chosen.append(number)
        return chosen


def large(rng: random.Random) -> Route:
    """One to three boxes for each stop, with sides from a fifth to three fifths of the hold's."""
    return _route(rng, RESEARCH_HOLD, ANY_REACH, lambda: _sized(rng, 0.2, 0.6), 3, 1)


def typed(rng: random.Random) -> Route:
    """Boxes of a few types or of many, of middling size."""
    low, high = rng.choice([(0.2, 0.6), (0.15, 0.5), (0.15, 0.4)])
    types = [_sized(rng, low, high) for _ in range(rng.choice([3, 10, 100]))]
    return _route(rng, RESEARCH_HOLD, ANY_REACH, lambda: rng.choice(types), 4, 2)


def small(rng: random.Random) -> Route:
    """Fifty boxes or more, of a few types."""
    types = [_sized(rng, 0.12, 0.33) for _ in range(rng.choice([3, 10, 30]))]
    return _route(rng, RESEARCH_HOLD, ANY_REACH, lambda: rng.choice(types), 4, 4)


def furniture(rng: random.Random) -> Route:
    """Bulky goods in a van or a small truck. Some may be laid down, and some bear little."""
    length, width, height = rng.choice(_HOLDS_CM)
    types = [
        {
            **{"length_cm": rng.randint(50, 190), "width_cm": rng.randint(40, 95), "height_cm": rng.randint(30, 170)},
            "vertical": rng.choice([("height",), ("height",), ("length", "width", "height")]),
            "max_top_kg": rng.choice([None, None, None, 0, 40]),
        }
        for _ in range(rng.choice([6, 40]))
    ]
    reach = rng.choice([ANY_REACH.reach, Reach(), Reach(lane_only=True)])
    rules = Rules(unloading="hard", min_support=rng.choice([0.75, 0.75, 0.9]), reach=reach)
    hold = Vehicle(length_cm=length, width_cm=width, height_cm=height)
    return _route(rng, hold, rules, lambda: rng.choice(types), 2, 2)


TRADES = {"large": large, "typed": typed, "small": small, "furniture": furniture}


def _sized(rng: random.Random, low: float, high: float) -> dict[str, Any]:
    sides = {"length_cm": 60, "width_cm": 25, "height_cm": 30}
    sized = {name: 10 * rng.randint(round(low * side), round(high * side)) for name, side in sides.items()}
    return sized | {"fragile": rng.random() < 0.25}


def _route(
    rng: random.Random, hold: Vehicle, rules: Rules, draw: Callable[[], dict[str, Any]], lines: int, count: int
) -> Route:
    stops: list[list[Box]] = []
    room = hold.volume_m3
    while room > 0:
        names = [f"{len(stops)}-{line}" for line in range(rng.randint(1, lines))]
        stops.append([Box(id=name, weight_kg=20, count=rng.randint(1, count), **draw()) for name in names])
        room -= sum(box.count * box.volume_m3 for box in stops[-1])
    return Route(hold, rules, stops)
