"""The report of one run."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from twin.domain.errors import refuse
from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.files import name_faults
from viz.pages import findings
from viz.pages.assumptions import add_assumptions, settings_of
from viz.pages.explorer import add_explorer
from viz.pages.page import SUFFIXES, Page
from viz.pages.telling import telling_loads
from viz.runs import costs, flights, maps, service, timeline
from viz.runs.causes import STAGE_NAMES, cause_name
from viz.runs.days import days_of
from viz.runs.movements import Movements

MOST_DAYS_SHOWN, MOST_SPELLS, MOST_ROWS = 21, 40_000, 200
OPTIMISERS = {
    "consolidate": ("Consolidation", "shipments"),
    "assign": ("Assignment", "vehicles"),
    "route": ("Routing", "stops"),
    "load": ("Loading", "pieces"),
    "balance": ("Balance", "pieces"),
}


def report(run: Run, trips: Sequence[str] = ()) -> Page:
    """The run's report. `trips` names trips or ULDs that the explorer must hold, and it opens on the first."""
    trips = [trips] if isinstance(trips, str) else trips
    settings = settings_of(run)
    page = Page(run.about.name, _subtitle(run, settings.get("description", "")), findings.lead(run), _footer(run))
    page.tiles(findings.tiles(run))
    if found := findings.findings(run):
        page.findings("What went wrong", found)
    for add_section in (_cost, _service, _flights, _vehicles):
        add_section(page, run)
    _trips(page, run, trips)
    _optimisers(page, run)
    add_assumptions(page, run, settings)
    return page


def write_report(run: Run, path: str | Path, trips: Sequence[str] = ()) -> None:
    """Write the run's report as one HTML file that works offline."""
    refuse(name_faults(Path(path), SUFFIXES))
    report(run, trips).save(path)


def _subtitle(run: Run, description: str) -> str:
    about, days = run.about, days_of(run)
    span = " to ".join(words.day(day) for day in dict.fromkeys((days[0], days[-1])))
    parts = [f"{span} {days[-1].year}", words.listed([STAGE_NAMES[stage].lower() for stage in about.stages])]
    parts += (
        [f"figures from {words.day(about.counted_from)}, after a warm-up"] if about.counted_from > about.start else []
    )
    parts.append(f"seed {about.seed}" + (f", replication {about.replication}" if about.replication else ""))
    return f"{description}\n{' · '.join(parts)}".strip()


def _footer(run: Run) -> str:
    made = f"Simulated by multidrop-twin {run.about.versions.get('multidrop-twin', '')} in {words.number(run.about.seconds)} s."
    return f"One run is one draw of chance: another seed gives other figures. Times are {run.about.timezone}. {made}"


def _cost(page: Page, run: Run) -> None:
    page.section("Cost")
    page.chart(costs.costs(run), "By stage and cause")
    if run.figures["total_cost"]:
        page.chart(costs.daily_costs(run), "By day")
    figures = run.summary.assign(value=run.summary["value"].map(words.number))
    page.table(figures.rename(columns=words.heading), "All key figures", wide=False, folded=True)


def _service(page: Page, run: Run) -> None:
    if LAST_MILE in run.about.stages:
        page.section("Service")
        page.chart(service.service(run), "Orders by due day")
        page.chart(service.lateness(run), "Why orders were late")
        page.chart(service.backlog(run), "Backlog")
    elif LINEHAUL in run.about.stages:
        page.section("Stock")
    else:
        return
    page.chart(service.stock(run), "Stock")
    if len(late := service.late_orders(run)):
        why = late["late_stage"].map(STAGE_NAMES) + ": " + late["late_cause"].map(cause_name)
        table = late[["order", "customer", "due", "arrived"]].assign(status=late["status"].map(words.spoken), why=why)
        _long_table(page, table.rename(columns=words.heading), "The late orders", "orders.csv")


def _flights(page: Page, run: Run) -> None:
    if AIR not in run.about.stages:
        return
    page.section("Flights")
    table, figure = flights.flight_table(run), flights.flights(run)
    note = (
        "Each bar is a booked ULD; point at one for its figures. Under each flight: how full its ULDs were by volume."
    )
    if not figure.sentence and (shown := sum(map(len, flights.flight_rows(table)))) < len(table):
        note += f" These are the first {shown} of {len(table):,} flights; viz.flights(run, day) draws later ones."
    page.chart(figure, "Weight against pivot and limit", note)
    columns = {"service": "Flight", "scheduled": "Scheduled", "status": "Status", "booked": "ULDs booked"}
    columns |= {"returned": "Returned", "unused": "Unused", "flown": "Flown", "kg": "Flown (kg)"}
    columns |= {
        "rolled_pieces": "Rolled (pieces)",
        "rolled_kg": "Rolled (kg)",
        "cost": f"ULD cost ({run.about.currency})",
    }
    if len(table):
        _long_table(
            page, table[list(columns)].rename(columns=columns), "Booked, returned and rolled, by flight", "ulds.csv"
        )


def _vehicles(page: Page, run: Run) -> None:
    if run.about.stages == (AIR,):
        return
    page.section("Vehicles")
    movements, dates = Movements(run), days_of(run)
    working_days = movements.busiest_days(len(dates))
    if not working_days:
        page.text(timeline.NO_TRIPS)
        return
    days = working_days[: min(MOST_DAYS_SHOWN, max(1, MOST_SPELLS * len(working_days) // len(movements.spells)))]
    layers = {dates[day].isoformat(): words.day(dates[day]) for day in days}
    notes = ["Click a delivery trip to open it in the explorer."] if LAST_MILE in run.about.stages else []
    if len(days) < len(working_days):
        notes.append(f"These are the {len(days)} busiest days; viz.timeline(run, day) draws any other.")
    if movements.spells["vehicle"].nunique() > timeline.MOST_VEHICLES:
        notes.append(f"Only the {timeline.MOST_VEHICLES} busiest vehicles are shown.")
    page.chart(timeline.timeline_layers(movements, days), "Timeline", " ".join(notes), layers)
    if LAST_MILE in run.about.stages:
        page.chart(
            maps.route_layers(movements, days), "Delivery routes", "Stops in order, joined by straight lines.", layers
        )
    if LINEHAUL in run.about.stages:
        page.chart(maps.network(run), "Linehaul", "Over the whole run; a line's width is the pieces fetched.")


def _trips(page: Page, run: Run, wanted: Sequence[str]) -> None:
    for name in wanted:
        run.load(name)
    if not run.load_ids:
        if LAST_MILE in run.about.stages:
            page.section("Trips")
            page.text("No truck was loaded.")
        return
    entries, picks = telling_loads(run, wanted)
    title = "Trips" if LAST_MILE in run.about.stages else "Built ULDs"
    page.section(title, "Drag to turn the load, point at a piece for its name, and step through loading and the stops.")
    add_explorer(page, entries, picks)
    if len(entries) < len(run.load_ids):
        kept = f"This report holds the {len(entries)} most telling of {len(run.load_ids):,} loads."
        page.text(f"{kept} For any other in trips.csv or ulds.csv:", "twin report RUN --trip ID")


def _optimisers(page: Page, run: Run) -> None:
    page.section("Optimisers")
    decisions = run.tables["decisions"]
    if decisions.empty:
        page.text("No optimiser was called.")
        return
    rows = [
        {
            "Optimiser": name,
            "Method": method,
            "Mean size": f"{calls['size'].mean():,.0f} {unit}",
            "Calls": len(calls),
            "Proved optimal": (calls["status"] == "optimal").sum(),
            "No plan": calls["status"].isin(["infeasible", "unknown"]).sum(),
            "Time (s)": calls["seconds"].sum(),
            "Longest (s)": calls["seconds"].max(),
            "Mean gap (%)": calls["gap_percent"].mean(),
            "Worst gap (%)": calls["gap_percent"].max(),
        }
        for kind, (name, unit) in OPTIMISERS.items()
        for method, calls in decisions[decisions["kind"] == kind].groupby("method")
    ]
    note = (
        "A gap runs from a plan to a bound that no plan can beat, so the true loss is at most that. A dash: no bound."
    )
    page.table(pd.DataFrame(rows), "Calls, time and gap", note)


def _long_table(page: Page, table: pd.DataFrame, title: str, file: str) -> None:
    note = f"The first {MOST_ROWS} of {len(table):,}; see {file} for all." if len(table) > MOST_ROWS else ""
    page.table(table.head(MOST_ROWS), title, note, folded=True)
