"""How customers were served, and the stock behind it."""

from __future__ import annotations

import numpy as np
import pandas as pd

from twin.domain.places import HUB
from twin.results.run import Run
from viz import words
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import BLUE, FAINT, INK, RED, SERIES, SKY
from viz.operation.causes import by_stage_and_cause
from viz.operation.days import day_numbers, days_of, stacked_bars, time_axis

NO_ORDERS = "No order was placed in this run."
MOST_STOCK_LINES, MOST_STOCK_POINTS = 7, 1000


def service(run: Run) -> Chart:
    """Orders by the day on which they fell due: on time or late. In a run of one day, by the hour of delivery."""
    orders = run.orders[run.orders["on_time"].notna()]
    if orders.empty:
        return Chart.saying(NO_ORDERS if run.orders.empty else "No order was delivered or fell due in this run.")
    on_time, whole = orders["on_time"].astype(bool), orders["in_full"].fillna(False).astype(bool)
    outcome = np.select([on_time & whole, on_time], ["On time, in full", "On time, in parts"], "Late")
    is_one_day = len(days_of(run)) == 1
    time = orders["arrived"].fillna(orders["due"]) if is_one_day else orders["due"]
    rows = pd.DataFrame({"time": time, "kind": outcome, "amount": 1})
    colours = {"On time, in full": BLUE, "On time, in parts": SKY, "Late": RED}
    with chart() as figure:
        stacked_bars(figure, run, rows, colours, "Orders" if is_one_day else "Orders due")
    return figure


def backlog(run: Run) -> Chart:
    """The orders that were open at the end of each day, and how many of them were overdue."""
    days = run.tables["days"]
    if not days["open_orders"].any():
        return Chart.saying(NO_ORDERS if run.orders.empty else "No order was left open at the end of a day.")
    kinds = {"Overdue": days["overdue_orders"], "Not yet due": days["open_orders"] - days["overdue_orders"]}
    rows = pd.DataFrame(kinds).assign(time=days["time"]).melt("time", var_name="kind", value_name="amount")
    with chart() as figure:
        stacked_bars(figure, run, rows, {"Overdue": RED, "Not yet due": FAINT}, "Orders open at midnight")
    return figure


def late_orders(run: Run) -> pd.DataFrame:
    """After the warm-up, as the key figures count them."""
    return run.orders[run.orders["on_time"].eq(False).fillna(False) & (run.orders["placed"] >= run._since)]


def lateness(run: Run) -> Chart:
    """Late orders, by the stage and the cause that made them late."""
    if (late := late_orders(run)).empty:
        return Chart.saying(NO_ORDERS if run.orders.empty else "No order was late.")
    return by_stage_and_cause(late.groupby(["late_stage", "late_cause"]).size().astype(float), "Late orders")


def stock(run: Run) -> Chart:
    """The pieces that the hub and each base held."""
    if not run.tables["stock"]["pieces"].any():
        return Chart.saying("No base or hub held any stock in this run.")
    levels = stock_levels(run)
    if len(levels) > MOST_STOCK_POINTS:
        levels = levels.reindex(np.linspace(levels.index[0], levels.index[-1], MOST_STOCK_POINTS), method="ffill")
    bases = [place for place in levels.mean().sort_values(ascending=False).index if place != HUB]
    lines = {"Hub": levels[HUB]} | {f"{words.label(base, 18)} ": levels[base] for base in bases[:MOST_STOCK_LINES]}
    if others := bases[MOST_STOCK_LINES:]:
        lines[words.count(len(others), "other base")] = levels[others].sum(axis=1)
    with chart(HALF, 280) as figure:
        axes = figure.subplots()
        drawn = {
            name: axes.step(line.index, line, where="post", color=colour, linewidth=1.6 if colour == INK else 1.2)[0]
            for (name, line), colour in zip(lines.items(), (INK, *SERIES), strict=False)
        }
        axes.set_ylim(0, 1.12 * max(1, *(line.max() for line in lines.values())))
        amounts(axes, "y", "Stock (pieces)", whole=True)
        time_axis(axes, run)
        figure.key(drawn, columns=min(len(drawn), max(2, 52 // (3 + max(map(len, drawn))))))
    return figure


def stock_levels(run: Run) -> pd.DataFrame:
    """A column for each place, by day number, from each change until the end."""
    changes = run.tables["stock"].assign(day=day_numbers(run, run.tables["stock"]["time"]))
    levels = changes.pivot_table(index="day", columns="place", values="pieces", aggfunc="last").ffill().fillna(0)
    return levels.reindex(levels.index.union([len(days_of(run))]), method="ffill")
