"""A plan in a sentence, and its trips' files' names."""

from __future__ import annotations

import re
from collections import Counter

from twin.results.plan import Plan
from viz import words


def summary(plan: Plan) -> str:
    trips, left = plan.trips, len(plan.left_out)
    if trips.empty:
        return f"No trip: {words.count(left, 'order')} left out." if left else "There is no order to plan."
    fleet = f"{words.count(len(trips), 'trip')} of {words.count(trips['vehicle'].nunique(), 'vehicle')}"
    figures = f"{trips['km'].sum():,.0f} km, {trips['cost'].sum():,.0f} {plan.currency} to run"
    rest = f"{words.count(left, 'order')} left out" if left else "None is left out"
    return f"{words.count(plan.stops['order'].nunique(), 'order')} on {fleet}: {figures}. {rest}."


def file_stems(plan: Plan) -> dict[str, str]:
    """By trip. They are safe on any file system, and differ in more than letter case."""
    stems, uses = {}, Counter[str]()
    for trip in plan.trips["trip"]:
        stem = re.sub(r"[^\w.-]+", "-", trip)[:80].strip(".")
        uses[stem.casefold()] += 1
        stems[trip] = stem + f"~{uses[stem.casefold()]}" * (uses[stem.casefold()] > 1)
    return stems
