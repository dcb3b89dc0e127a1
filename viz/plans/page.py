"""A plan's page: what stays behind, the routes, the vehicles' day, and the loads."""

from __future__ import annotations

from importlib.metadata import version

import pandas as pd

from twin.results.plan import Plan
from twin.results.records import LAST_MILE
from viz import words
from viz.chart import Chart
from viz.operation.movements import BREAK, DOCK, DRIVING, STOP, WAITING
from viz.operation.timeline import spells_chart
from viz.pages.explorer import Entry, add_explorer
from viz.pages.page import Finding, Page, Tile
from viz.plans.routes import Routes
from viz.plans.wording import summary

MOST_PIECES_SHOWN, MOST_LOADS_SHOWN, MOST_ROWS = 6000, 30, 1000
ACTIVITIES = {"dock": DOCK, "driving": DRIVING, "waiting": WAITING, "stop": STOP, "break": BREAK}
TRIP_COLUMNS = {
    **{"trip": "Trip", "depot": "Depot", "departure": "Leaves", "return": "Back", "stops": "Stops", "km": "km"},
    **{"cost": "Cost", "weight_kg": "kg", "fill": "Space, %", "fill_by_weight": "Payload, %"},
    **{"handled": "Lifts", "balance": "Axles"},
}
STOP_COLUMNS = ("vehicle", "stop", "arrival", "window", "customer", "order", "kind", "pieces")


def plan_report(plan: Plan) -> Page:
    """One offline page for a day's plan."""
    caveat = "Times are means. To see each stop's chance of being on time, run scenario.yaml with --replications."
    footer = f"{caveat} Planned by multidrop-twin {version('multidrop-twin')}."
    page, trips = (
        Page(f"Plan for {plan.day:%A} {plan.day.day} {plan.day:%B %Y}", plan.name, summary(plan), footer),
        plan.trips,
    )
    page.tiles(
        [
            Tile("Trips", words.number(len(trips)), note=words.count(trips["vehicle"].nunique(), "vehicle")),
            Tile("Distance", words.number(trips["km"].sum(), 0), "km"),
            Tile("Running cost", words.number(trips["cost"].sum(), 0), plan.currency, "drivers, km, energy and docks"),
            Tile("Pieces lifted on the way", words.number(trips["handled"].sum(), 0)),
            Tile("Orders left out", words.number(len(plan.left_out))),
        ]
    )
    _add_problems(page, plan)
    if not trips.empty:
        page.section("Routes")
        routes = Routes(plan)
        page.chart(routes.map(), "Each vehicle's trips", "" if routes.streets else "Straight lines: there is no map.")
        page.section("Vehicles")
        page.chart(_timeline(plan), "The day of each vehicle")
        page.table(_with_clock_times(trips[list(TRIP_COLUMNS)]).rename(columns=TRIP_COLUMNS), "Trips")
        if len(plan.stops) <= MOST_ROWS:
            page.table(
                _with_clock_times(plan.stops[list(STOP_COLUMNS)]).rename(columns=words.heading), "Stops", folded=True
            )
        _add_loads(page, plan)
    return page


def _add_problems(page: Page, plan: Plan) -> None:
    for title, table in (("Left out", plan.left_out), ("What does not hold", plan.faults)):
        groups = table.groupby(["reason", "remedy"]).size()
        if found := [
            Finding(f"{count:,}: {reason}", remedy)
            for (reason, remedy), count in zip(groups.index, groups, strict=True)
        ]:
            page.findings(title, found)
            rows = table.drop(columns=["cause", "remedy"]).head(MOST_ROWS).rename(columns=words.heading)
            page.table(rows, f"{title}: each one", folded=len(rows) > 8)


def _with_clock_times(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{str(name): table[name].dt.strftime("%H:%M") for name in table.select_dtypes("datetimetz")})


def _timeline(plan: Plan) -> Chart:
    spells, midnight = plan._spells, pd.Timestamp(plan.day)
    hours = {edge: (spells[edge].dt.tz_localize(None) - midnight) / pd.Timedelta(hours=1) for edge in ("start", "end")}
    spells = spells.assign(**hours, stage=LAST_MILE, activity=spells["activity"].map(ACTIVITIES))
    facts = plan.trips[["trip", "stops", "km"]].itertuples(index=False)
    tips = {trip: f"{trip}\n{words.count(stops, 'stop')}, {km:,.0f} km" for trip, stops, km in facts}
    return spells_chart({plan.day: spells} if len(spells) else {}, tips)


def _add_loads(page: Page, plan: Plan) -> None:
    """The fullest first, as many as keep the page small."""
    trips = plan.trips.sort_values("fill", ascending=False, kind="stable").head(MOST_LOADS_SHOWN)
    shown = trips[trips["pieces"].cumsum().shift(fill_value=0) < MOST_PIECES_SHOWN]
    rest = f"These are the {len(shown)} fullest; the run sheets have all." if len(shown) < len(plan.trips) else ""
    page.section("Loads", rest)
    entries = [
        Entry(plan.load(trip), str(depot), f"{trip}, {fill:.0f}% full", rank)
        for rank, trip, depot, fill in shown[["trip", "depot", "fill"]].itertuples()
    ]
    add_explorer(page, entries, {}, with_commands=False)
