"""The report of a forecast."""

from __future__ import annotations

import pandas as pd

from twin.live.forecast import Forecast
from viz import words
from viz.forecasts import wording
from viz.forecasts.charts import MOST_ORDERS, arrival_windows
from viz.operation.causes import by_stage_and_cause
from viz.pages.page import Finding, Page, Tile

MOST_ROWS = 2000
VARIANTS, EVENTS = "Variants", "Events"


def forecast_report(forecast: Forecast) -> Page:
    """The orders at risk, their windows and causes, and what each variant changes. `save` writes it as one file."""
    scenario = forecast.state._scenario
    reach = f"{forecast.replication_count} replications with seed {forecast.seed}, until {words.moment(forecast.end)}"
    page = Page(f"Forecast: {scenario.name}", reach, wording.headline(forecast))
    page.tiles(tiles(forecast))
    unmatched = forecast.state.events.query("outcome == 'unmatched'")
    findings = [Finding(f"With {name}", sentence, VARIANTS) for name, sentence in wording.variant_sentences(forecast)]
    if len(unmatched):
        headline = f"{words.count(len(unmatched), 'observed event fits', 'observed events fit')} nothing."
        findings.append(Finding(headline, "The forecast does not know of them.", EVENTS))
    if findings:
        page.findings("What to know", findings)
    if remedies := [Finding(*each) for each in wording.remedy_sentences(forecast, forecast.remedies)]:
        page.findings("What could be done", remedies)
    _orders(page, forecast)
    _variants(page, forecast)
    _events(page, forecast, unmatched)
    return page


def tiles(forecast: Forecast) -> list[Tile]:
    world, late = forecast.state._world, forecast.variants["late_orders"].iloc[0]
    return [
        Tile("Open orders", words.number(len(forecast.orders))),
        Tile("At risk", words.number(len(forecast.at_risk)), note="visited in time less than 9 times in 10"),
        Tile("Expected to be late", words.number(late, 1), "orders", "with any attempts that fail"),
        Tile(
            "Vehicles under way", words.number(len({trip.vehicle for trip in world.trips.values()}) + len(world.hauls))
        ),
    ]


def _orders(page: Page, forecast: Forecast) -> None:
    page.section("Orders", "The next visit comes before P10 one time in ten, and after P90 one time in ten.")
    orders, at_risk = forecast.orders, forecast.at_risk
    note = f"The {MOST_ORDERS} most at risk." if len(orders) > MOST_ORDERS else ""
    page.chart(arrival_windows(forecast), "Arrival windows", note)
    later = f"“later” is after {words.moment(forecast.end)}, or never." if orders["p90"].isna().any() else ""
    page.table(wording.order_table(forecast, at_risk.head(MOST_ROWS)), "Orders at risk", later)
    if len(risky := orders[orders["on_time"] < 1]):
        risks = (1 - risky["on_time"]).groupby([risky["late_stage"], risky["late_cause"]]).sum()
        page.chart(by_stage_and_cause(risks, "Expected late orders"), "Why", "By each order's likeliest cause.")
    note = f"The first {MOST_ROWS:,}; forecast.csv has all." if len(orders) > MOST_ROWS else ""
    page.table(wording.order_table(forecast, orders.head(MOST_ROWS)), "All open orders", note, folded=True)


def _variants(page: Page, forecast: Forecast) -> None:
    if len(forecast.variants) > 1:
        page.section(VARIANTS, "Each variant starts from the same state and meets the same luck. Intervals are 95%.")
    for name, sentence in wording.variant_sentences(forecast):
        page.chart(arrival_windows(forecast, name), f"With {name}", sentence)
        changes = forecast.changes.query("variant == @name").merge(forecast.orders, on="order", suffixes=("", "_base"))
        moved = changes[changes["on_time_change"].abs() >= 0.05].head(MOST_ROWS)
        columns = {"Order": moved["order"], "Customer": moved["customer"]}
        for title, suffix in (("now", "_base"), ("then", "")):
            columns[f"P50 {title}"] = moved[f"p50{suffix}"].astype(object).map(lambda at: wording.time_of(forecast, at))
            columns[f"On time {title}"] = moved[f"on_time{suffix}"].map(wording.chance)
        page.table(pd.DataFrame(columns), f"Orders whose chance {name} changes by 5 points or more", folded=True)


def _events(page: Page, forecast: Forecast, unmatched: pd.DataFrame) -> None:
    if len(events := forecast.state.events):
        counts = [f"{count:,} {outcome}" for outcome, count in events["outcome"].value_counts().items()]
        page.section(EVENTS, f"Of the table's rows: {words.listed(counts)}.")
        shown = unmatched[["time", "event", "reason"]].head(MOST_ROWS).rename(columns=words.heading)
        page.table(shown, "Events that fit nothing")
