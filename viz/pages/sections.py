"""The sections of a run's report. One about a stage that the scenario leaves out is left out too."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.chart import Chart
from viz.operation import costs, flights, maps, service, timeline
from viz.operation.days import days_of
from viz.operation.movements import Movements
from viz.pages import tables
from viz.pages.explorer import Entry, add_explorer
from viz.pages.page import Page

MOST_DAYS_SHOWN, MOST_SPELLS = 21, 40_000
MOST_ROWS, MOST_ROWS_BESIDE_A_MAP = 200, 14
GAPS = "A gap runs from a plan to a bound that no plan can beat, so the true loss is at most that. A dash: no bound."


def add_cost(page: Page, run: Run) -> None:
    charts = {"By stage and cause": costs.costs(run)}
    if len(days_of(run)) > 1:
        charts["By day"] = costs.daily_costs(run)
    _section_of_charts(page, "Cost", charts)
    page.table(tables.key_figures(run), "All key figures", wide=False, folded=True)


def add_service(page: Page, run: Run) -> None:
    if LAST_MILE not in run.about.stages:
        if LINEHAUL in run.about.stages:
            _section_of_charts(page, "Stock", {"At the bases and the hub": service.stock(run)})
        return
    is_one_day = len(days_of(run)) == 1
    charts = {
        "Orders by hour of delivery" if is_one_day else "Orders by due day": service.service(run),
        "Why orders were late": service.lateness(run),
        **({} if is_one_day else {"Backlog": service.backlog(run)}),
        "Stock": service.stock(run),
    }
    _section_of_charts(page, "Service", charts)
    _long_table(page, tables.late_orders(run), "The late orders", "orders.csv")


def add_flights(page: Page, run: Run) -> None:
    if AIR not in run.about.stages:
        return
    page.section("Flights")
    table, figure = flights.flight_table(run), flights.flights(run)
    note = "Each bar is a booked ULD; point at one for its figures. Under a flight: how full its ULDs were by volume."
    if not figure.sentence and (shown := sum(map(len, flights.flight_rows(table)))) < len(table):
        note += f" These are the first {shown} of {len(table):,} flights; viz.flights(run, day) draws later ones."
    page.chart(figure, "Weight against pivot and limit", note)
    _long_table(page, tables.flights(run), "Booked, returned and rolled, by flight", "flights.csv and ulds.csv")


def add_vehicles(page: Page, run: Run) -> None:
    if run.about.stages == (AIR,):
        return
    movements, dates = Movements(run), days_of(run)
    working_days = movements.busiest_days(len(dates))
    page.section("Vehicles", "" if working_days else timeline.NO_TRIPS)
    if not working_days:
        return
    days = working_days[: min(MOST_DAYS_SHOWN, max(1, MOST_SPELLS * len(working_days) // len(movements.spells)))]
    layers = {dates[day].isoformat(): words.day(dates[day]) for day in days}
    note = " ".join(_timeline_notes(movements, len(days), len(working_days)))
    page.chart(timeline.timeline_layers(movements, days), "Timeline", note, layers)
    if LAST_MILE in run.about.stages:
        note = "Along the streets." if LAST_MILE in movements.streets else "Stops joined by straight lines."
        page.chart(maps.route_layers(movements, days), "Delivery routes", note, layers)
    if LINEHAUL in run.about.stages:
        page.chart(maps.network(run), "Linehaul", "Over the whole run; a line's width is the pieces fetched.")
    by_vehicle, has_two_maps = tables.vehicles(run), {LINEHAUL, LAST_MILE} <= set(run.about.stages)
    if has_two_maps or len(by_vehicle) > MOST_ROWS_BESIDE_A_MAP:
        _long_table(page, by_vehicle, "By vehicle, over the whole run", "trips.csv")
    else:
        page.table(by_vehicle, "By vehicle", "Over the whole run.", wide=False)


def _timeline_notes(movements: Movements, days_shown: int, working_days: int) -> Iterator[str]:
    if LAST_MILE in movements.run.about.stages:
        yield "Click a delivery trip, here or on the map, to open it in the explorer."
    if days_shown < working_days:
        yield f"These are the {days_shown} busiest of {working_days} days; viz.timeline(run, day) draws any other."
    if movements.spells["vehicle"].nunique() > timeline.MOST_VEHICLES:
        yield f"Only the {timeline.MOST_VEHICLES} busiest vehicles are shown."


def add_trips(page: Page, run: Run, entries: Sequence[Entry], picks: Mapping[str, str]) -> None:
    has_trips = LAST_MILE in run.about.stages
    if not entries:
        if has_trips:
            page.section("Trips", "No truck was loaded.")
        return
    how = "Drag to turn the load, point at a piece for its name, and step through loading"
    page.section(*(("Trips", f"{how} and the stops.") if has_trips else ("Built ULDs", f"{how}.")))
    add_explorer(page, entries, picks)
    if len(entries) < len(run.load_ids):
        kept = f"This report holds the {len(entries)} most telling of {len(run.load_ids):,} loads."
        page.text(f"{kept} For any other in trips.csv or ulds.csv:", "twin report RUN --trip ID")


def add_optimisers(page: Page, run: Run) -> None:
    calls = tables.optimisers(run)
    page.section("Optimisers", "" if len(calls) else "No optimiser was called.")
    if len(calls):
        page.table(calls, "Calls, time and gap", GAPS)


def _section_of_charts(page: Page, title: str, charts: Mapping[str, Chart]) -> None:
    """The sentences of empty charts open the section, so that they leave no holes between the others."""
    page.section(title, " ".join(dict.fromkeys(figure.sentence for figure in charts.values() if figure.sentence)))
    for name, figure in charts.items():
        if not figure.sentence:
            page.chart(figure, name)


def _long_table(page: Page, table: pd.DataFrame, title: str, files: str) -> None:
    if len(table):
        note = f"The first {MOST_ROWS} of {len(table):,}; see {files} for all." if len(table) > MOST_ROWS else ""
        page.table(table.head(MOST_ROWS), title, note, folded=True)
