"""A run sheet's drawings: each step of the loading from above and from the left, with its pieces' numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from twin.domain.cargo import Placement
from twin.domain.vehicle import Region, Vehicle
from viz.colours import ink_on
from viz.loads.journey import Journey

PIECES_A_STEP, MOST_STEPS = 18, 20
EARLIER = "#e3e7eb"


class Shape(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    colour: str = "none"
    kind: str = ""


class Label(NamedTuple):
    x: float
    y: float
    number: int
    ink: str


class View(NamedTuple):
    """In cm, with the front wall on the left."""

    title: str
    width: float
    height: float
    font: float
    shapes: list[Shape]
    labels: list[Label]


def loading_steps(journey: Journey) -> list[tuple[int, int]]:
    """A step ends before one of its numbers would be hidden in both views, unless that makes too many steps."""
    count, ends = len(journey.departure), [0]
    while ends[-1] < count <= PIECES_A_STEP * MOST_STEPS and len(ends) <= MOST_STEPS:
        first = ends[-1]
        longer = range(first + 2, min(count, first + PIECES_A_STEP) + 1)
        ends.append(next((end - 1 for end in longer if not _shows_all(journey, first, end)), longer.stop - 1))
    if ends[-1] < count:
        ends = [*range(0, count, max(PIECES_A_STEP, math.ceil(count / MOST_STEPS))), count]
    return list(pairwise(ends))


def view(journey: Journey, first: int, end: int, from_above: bool) -> View:
    """The step's pieces are painted over the earlier ones, and the shelves are outlined over both."""
    hold, new = journey.vehicle, _painted(journey, first, end, from_above)
    shapes = [each._replace(colour=EARLIER, kind="") for each in _painted(journey, 0, first, from_above).values()]
    shapes += [*new.values(), *(_outline(hold, each, from_above, "none", "fixture") for each in hold._fixtures)]
    title, height = ("From above", hold.width_cm) if from_above else ("From the left", hold.height_cm)
    return View(title, hold.length_cm, height, _font_cm(hold), shapes, list(_labels(new, _font_cm(hold))))


def _shows_all(journey: Journey, first: int, end: int) -> bool:
    views = (_painted(journey, first, end, from_above) for from_above in (True, False))
    return len({label.number for each in views for label in _labels(each, _font_cm(journey.vehicle))}) == end - first


def _painted(journey: Journey, first: int, end: int, from_above: bool) -> dict[int, Shape]:
    """By number, the furthest first."""
    pieces = enumerate(journey.departure[first:end], first + 1)
    return {
        number: _outline(journey.vehicle, placed, from_above, journey.groups[placed.box].colour, "new")
        for number, placed in sorted(pieces, key=lambda each: each[1].z if from_above else -each[1].y)
    }


def _outline(hold: Vehicle, p: Placement | Region, from_above: bool, colour: str, kind: str) -> Shape:
    top, height = (hold.width_cm - p.y - p.dy, p.dy) if from_above else (hold.height_cm - p.z - p.dz, p.dz)
    return Shape(round(p.x, 1), round(top, 1), round(p.dx, 1), round(height, 1), colour, kind)


def _labels(painted: dict[int, Shape], font_cm: float) -> Iterator[Label]:
    """Each in a part of its piece that is in sight, since half a number reads as another."""
    shapes = list(painted.values())
    for at, (number, shape) in enumerate(painted.items(), 1):
        if spot := _free_spot(shape, shapes[at:], 0.33 * font_cm * len(str(number)), 0.45 * font_cm):
            yield Label(*spot, number, ink_on(shape.colour))


def _free_spot(shape: Shape, over: Sequence[Shape], half_x: float, half_y: float) -> tuple[float, float] | None:
    """The middle, or else the middle of an edge, or a corner."""
    half_x, half_y = min(half_x, shape.width / 2) - 0.1, min(half_y, shape.height / 2) - 0.1
    xs = (shape.left + along for along in (shape.width / 2, half_x + 0.1, shape.width - half_x - 0.1))
    ys = (shape.top + down for down in (shape.height / 2, half_y + 0.1, shape.height - half_y - 0.1))
    for x, y in product(xs, ys):
        if not any(-half_x < x - s.left < s.width + half_x and -half_y < y - s.top < s.height + half_y for s in over):
            return x, y
    return None


def _font_cm(hold: Vehicle) -> float:
    """About 6 points on paper."""
    return max(hold.length_cm / 34, hold.height_cm / 17)
