"""The report of one run."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import time

from twin.results.run import Run
from viz import words
from viz.operation.causes import STAGE_NAMES
from viz.operation.days import days_of
from viz.pages import findings, sections
from viz.pages.assumptions import add_assumptions, settings_of
from viz.pages.page import Page
from viz.pages.telling import telling_loads

CAVEAT = "One run is one draw of chance: another seed gives other figures."


def report(run: Run, trips: Sequence[str] = ()) -> Page:
    """The run's report. `trips` names trips or ULDs that the explorer must hold, and it opens on the first."""
    loads, settings = telling_loads(run, [trips] if isinstance(trips, str) else trips), settings_of(run)
    subtitle = f"{settings.get('description', '')}\n{_scope(run)}".strip()
    page = Page(run.about.name, subtitle, findings.lead(run), _footer(run))
    page.tiles(findings.tiles(run))
    if found := findings.findings(run):
        page.findings("What went wrong", found)
    sections.add_cost(page, run)
    sections.add_service(page, run)
    sections.add_flights(page, run)
    sections.add_vehicles(page, run)
    sections.add_trips(page, run, *loads)
    sections.add_optimisers(page, run)
    add_assumptions(page, run, settings)
    return page


def _scope(run: Run) -> str:
    about, days = run.about, days_of(run)
    span = " to ".join(words.day(day) for day in dict.fromkeys((days[0], days[-1])))
    parts = [f"{span} {days[-1].year}", words.listed([STAGE_NAMES[stage].lower() for stage in about.stages])]
    parts += [
        f"{edge} {when:%H:%M}"
        for edge, when in (("from", about.start), ("until", about.end))
        if when.time() != time.min
    ]
    if about.counted_from > about.start:
        parts.append(f"figures from {words.day(about.counted_from)}, after a warm-up")
    parts.append(f"seed {about.seed}" + (f", replication {about.replication}" if about.replication else ""))
    return " · ".join(parts)


def _footer(run: Run) -> str:
    version, seconds = run.about.versions.get("multidrop-twin", ""), words.number(run.about.seconds)
    return f"{CAVEAT} Times are {run.about.timezone}. Simulated by multidrop-twin {version} in {seconds} s."
