"""A trip's run sheet with its load sheet, as a page to print. Its pictures are plain shapes, so hundreds are quick."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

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
from viz.plans.drawings import loading_steps, view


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
        short=_short(plan, stops),
        left_out=dict(zip(plan.left_out["order"], plan.left_out["cause"], strict=True)),
        hold=journey.vehicle,
        contents=describe(journey, shows_stops=False),
        verdict=verdict_on(journey),
        positions=POSITIONS,
        steps=list(_steps(journey)),
        shelves=shelf_loads(journey),
        units=[(unit_title(count, unit), list(_steps(unit))) for count, unit in units],
        work=work,
        number=words.number,
        ink_on=ink_on,
    )


def _short(plan: Plan, stops: pd.DataFrame) -> dict[str, str]:
    """By order of the trip, what the driver must tell the customer."""
    left = plan.left_out[plan.left_out["order"].isin(stops["order"])]
    going = plan.stops[plan.stops["order"].isin(left["order"])].groupby("order")["pieces"].sum()
    return {
        order: f"Short by {pieces:,} of {going[order] + pieces:,} pieces: {reason}"
        for order, pieces, reason in left[["order", "pieces", "reason"]].itertuples(index=False)
    }


def _steps(journey: Journey) -> Iterator[dict[str, Any]]:
    loaded = journey.departure
    for first, end in loading_steps(journey):
        rows = [
            (
                number,
                journey.groups[p.box],
                p.box,
                " × ".join(map(words.number, (p.dx, p.dy, p.dz))),
                journey.boxes[p.box].weight_kg,
                position(p),
            )
            for number, p in enumerate(loaded[first:end], first + 1)
        ]
        yield {"rows": rows, "views": [view(journey, first, end, from_above) for from_above in (True, False)]}
