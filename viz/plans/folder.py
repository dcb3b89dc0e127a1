"""A plan's folder, with all that is handed out."""

from __future__ import annotations

from pathlib import Path

from twin.results.plan import Plan
from viz.plans.gpx import gpx_of
from viz.plans.page import plan_report
from viz.plans.routes import Routes
from viz.plans.run_sheet import run_sheet
from viz.plans.wording import file_stems


def write_plan(plan: Plan, folder: str | Path) -> None:
    """As `Plan.save`, with plan.html, and a run sheet and a GPX file for each trip."""

    def add_handouts(scratch: Path) -> None:
        routes, trips = Routes(plan), plan.trips.set_index("trip")
        plan_report(plan).save(scratch / "plan.html")
        for trip, stem in file_stems(plan).items():
            sheet = run_sheet(plan, trips.loc[[trip]].iloc[0], routes.stops[trip]).encode(errors="replace")
            for name, content in ((f"sheets/{stem}.html", sheet), (f"gpx/{stem}.gpx", gpx_of(routes, trip))):
                (scratch / name).parent.mkdir(exist_ok=True)
                (scratch / name).write_bytes(content)

    plan._save(Path(folder), add_handouts)
