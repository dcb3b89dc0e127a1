"""A trip's run sheet with its load sheet, as a page to print. Its pictures are plain shapes, so hundreds are quick."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from twin.domain.cargo import Placement
from twin.results.plan import Plan
from viz import words
from viz.colours import ink_on
from viz.loads.instructions import (
    POSITIONS,
    axle_loads,
    position,
    securing,
    shelf_loads,
    tasks_at,
    unit_title,
    verdict_on,
)
from viz.loads.journey import Journey
from viz.loads.packing import describe
from viz.pages.page import rendered

PIECES_A_STEP, MOST_STEPS = 18, 20
EARLIER, FIXTURE = "#e3e7eb", "#5a6877"


class Shape(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    colour: str
    ink: str
    text: str


def run_sheet(plan: Plan, trip: pd.Series[Any], stops: pd.DataFrame) -> str:
    journey = Journey(plan.load(str(trip.name)))
    visits: dict[int, list[Any]] = {}
    for row in stops.itertuples():
        visits.setdefault(int(str(row.stop)), []).append(row)
    work = [
        (
            visit.title,
            [] if visit.at_depot else list(tasks_at(journey, visit)),
            axle_loads(journey, visit),
            securing(journey, visit),
        )
        for visit in journey.visits
    ]
    units = [(count, Journey(unit)) for count, unit in journey.load._unit_loads()]
    return rendered(
        "run_sheet.html",
        trip=trip,
        day=f"{plan.day:%A} {plan.day.day} {plan.day:%B %Y}",
        visits=visits,
        faults=plan.faults[plan.faults["trip"] == trip.name].to_dict("records"),
        hold=journey.vehicle,
        contents=describe(journey),
        verdict=verdict_on(journey),
        positions=POSITIONS,
        steps=list(_steps(journey)),
        shelves=shelf_loads(journey),
        units=[(unit_title(count, unit), unit.vehicle, list(_steps(unit))) for count, unit in units],
        work=work,
        number=words.number,
    )


def _steps(journey: Journey) -> Iterator[dict[str, Any]]:
    loaded = journey.departure
    size = max(PIECES_A_STEP, math.ceil(len(loaded) / MOST_STEPS))
    for first in range(0, len(loaded), size):
        so_far = loaded[: first + size]
        rows = [
            (
                number,
                journey.groups[p.box],
                p.box,
                " × ".join(map(words.number, (p.dx, p.dy, p.dz))),
                journey.boxes[p.box].weight_kg,
                position(p),
            )
            for number, p in enumerate(so_far[first:], first + 1)
        ]
        yield {"rows": rows, "above": _view(journey, so_far, first, True), "side": _view(journey, so_far, first, False)}


def _view(journey: Journey, stowage: Sequence[Placement], first: int, from_above: bool) -> list[Shape]:
    """With the front wall on the left. The step's pieces are painted over the earlier ones, so that none is hidden."""
    hold, shapes = journey.vehicle, []
    for s in () if from_above else hold._fixtures:
        shapes.append(Shape(s.x, hold.height_cm - s.z - s.dz, s.dx, s.dz, FIXTURE, "", ""))
    for row, p in sorted(
        enumerate(stowage), key=lambda each: (each[0] >= first, each[1].z if from_above else -each[1].y)
    ):
        top, height = (hold.width_cm - p.y - p.dy, p.dy) if from_above else (hold.height_cm - p.z - p.dz, p.dz)
        colour = journey.groups[p.box].colour if row >= first else EARLIER
        text = (ink_on(colour), str(row + 1)) if row >= first else ("", "")
        shapes.append(Shape(round(p.x, 1), round(top, 1), round(p.dx, 1), round(height, 1), colour, *text))
    return shapes
