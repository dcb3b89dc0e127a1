"""The answer with which a report opens: cost, service, and what went wrong and why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.pages.page import Finding, Tile
from viz.runs.causes import STAGE_NAMES, cause_name
from viz.runs.service import late_orders
from viz.words import count, number

MOST_CAUSES = 3


def lead(run: Run) -> str:
    figures, late = run.figures, late_orders(run)
    cost = f"The operation cost {_money(run, figures['total_cost'])}"
    if (on_time := figures.get("on_time")) is not None:
        if late.empty:
            return f"{cost}, and no order was late."
        main = f"the commonest cause was “{cause_name(late['late_cause'].mode()[0])}”"
        return f"{cost}, and {_percent(on_time)}% of orders were on time. Of {count(len(late), 'late order')}, {main}."
    if flown_kg := figures.get("weight_flown"):
        return f"{cost} and flew {number(flown_kg, 0)} kg. {count(figures['pieces_rolled'], 'piece')} missed a flight."
    if len(run.trips):
        return f"{cost}, for {count(len(run.trips), 'trip')}. No order was delivered or fell due."
    return f"Nothing was flown, fetched or delivered in this run. It cost {_money(run, figures['total_cost'])}."


def tiles(run: Run) -> list[Tile]:
    figures: dict[str, Any] = run.figures
    found = [Tile("Total cost", number(figures["total_cost"], 0), run.about.currency, _unit_cost(run))]
    if figures.get("on_time") is not None:
        found.append(Tile("On time", _percent(figures["on_time"]), "%", f"{number(figures['orders_late'], 0)} late"))
        both = f"{_percent(figures['on_time_in_full'])}% also on time"
        found.append(Tile("In full", _percent(figures["in_full"]), "%", both))
    if figures.get("fill") is not None:
        weight = "" if figures["fill_by_weight"] is None else f"{figures['fill_by_weight']:.0f}% by weight, "
        found.append(Tile("Truck fill", number(figures["fill"], 0), "%", weight + count(figures["trips"], "trip")))
    if figures.get("uld_use") is not None:
        found.append(
            Tile("ULD use", number(figures["uld_use"], 0), "%", f"{count(figures['ulds_flown'], 'ULD')} flown")
        )
    if figures.get("distance"):
        found.append(Tile("Driven", number(figures["distance"], 0), "km", f"{number(figures['co2'])} kg of CO₂"))
    elif figures.get("weight_flown"):
        rolled = f"{count(figures['pieces_rolled'], 'piece')} rolled"
        found.append(Tile("Flown", number(figures["weight_flown"] / 1000), "t", rolled))
    return found


def findings(run: Run) -> list[Finding]:
    """The gravest first."""
    events = run.events[run.events["time"] >= run._since]
    road = LAST_MILE in run.about.stages or LINEHAUL in run.about.stages
    return [
        *_illegal_legs(run),
        *_orders(run),
        *(_air(run, events) if AIR in run.about.stages else ()),
        *(_road(run, events) if road else ()),
        *_decisions(events),
    ]


def _illegal_legs(run: Run) -> Iterator[Finding]:
    trips = run.trips[(run.trips["illegal_legs"] > 0) & (run.trips["planned"] >= run._since)]
    if len(trips):
        detail = f"No legal stowage was found on {count(len(trips), 'trip')}, such as {trips['trip'].iloc[0]}."
        yield Finding(f"{count(trips['illegal_legs'].sum(), 'leg')} outside the axle limits.", detail, "Trips")


def _orders(run: Run) -> Iterator[Finding]:
    orders = run.orders[run.orders["placed"] >= run._since]
    if len(late := late_orders(run)):
        causes = [
            f"{cause_name(c)}, {STAGE_NAMES[s].lower()}"
            for s, c in zip(late["late_stage"], late["late_cause"], strict=True)
        ]
        yield Finding(f"{count(len(late), 'order')} late.", _commonest(pd.Series(1, causes)), "Service")
    if given_up := (orders["status"] == "given_up").sum():
        yield Finding(f"{count(given_up, 'order')} given up.", "Every attempt to deliver had failed.", "Service")
    if overdue := (late["status"] == "open").sum():
        detail = f"Of {count(run.figures['orders_open'], 'order')} open; the others were not yet due."
        yield Finding(
            f"{count(overdue, 'order')} still overdue at the end.",
            detail if overdue < run.figures["orders_open"] else "",
            "Service",
        )


def _air(run: Run, events: pd.DataFrame) -> Iterator[Finding]:
    flights, ulds = run.tables["flights"], run.ulds[run.ulds["time"] >= run._since]
    cancelled = flights[(flights["status"] == "cancelled") & (flights["scheduled"] >= run._since)]
    if len(cancelled):
        named = [
            f"{service} on {words.day(when)}"
            for service, when in zip(cancelled["service"], cancelled["scheduled"], strict=True)
        ]
        shown = named[:MOST_CAUSES] + ([f"{len(named) - MOST_CAUSES} more"] if len(named) > MOST_CAUSES else [])
        yield Finding(f"{count(len(cancelled), 'flight')} cancelled.", f"{words.listed(shown)}.", "Flights")
    if pieces := run.figures["pieces_rolled"]:
        rolls = events[events["event"] == "shipment_rolled"].drop_duplicates("subject")
        detail = _commonest(rolls["pieces"].set_axis(rolls["cause"].map(cause_name))) if len(rolls) else ""
        yield Finding(f"{count(pieces, 'piece')} missed a flight.", detail, "Flights")
    if len(unused := ulds[ulds["status"] == "unused"]):
        yield Finding(
            f"{count(len(unused), 'ULD')} paid for and not used.",
            f"That cost {_money(run, unused['cost'].sum())}.",
            "Flights",
        )


def _road(run: Run, events: pd.DataFrame) -> Iterator[Finding]:
    if failed := run.orders.loc[run.orders["placed"] >= run._since, "failed_attempts"].sum():
        yield Finding(f"{count(failed, 'failed delivery', 'failed deliveries')}.", "The pieces went back to the hub.")
    if breakdowns := (events["event"] == "breakdown").sum():
        yield Finding(f"{count(breakdowns, 'breakdown')}.", "", "Vehicles")
    if handled := run.figures.get("pieces_handled"):
        trips = ((run.trips["handled"] > 0) & (run.trips["planned"] >= run._since)).sum()
        detail = f"They blocked a delivery or had to move for balance, on {number(trips)} of {count(run.figures['trips'], 'trip')}."
        yield Finding(f"{count(handled, 'piece')} lifted at stops.", detail, "Trips")


def _decisions(events: pd.DataFrame) -> Iterator[Finding]:
    if len(failures := events[events["event"] == "no_plan"]):
        detail = f"The commonest reason: {words.label(failures['cause'].mode()[0], 200).rstrip('.')}."
        yield Finding(f"{count(len(failures), 'decision')} without a complete plan.", detail, "Optimisers")


def _commonest(amounts: pd.Series[Any]) -> str:
    """Such as "Causes: rolled (12) and 3 for other reasons.", from amounts by cause."""
    sums = amounts.groupby(level=0).sum().sort_values(ascending=False, kind="stable")
    parts = [f"{cause} ({number(amount, 0)})" for cause, amount in sums.iloc[:MOST_CAUSES].items()]
    parts += [f"other causes ({number(rest, 0)})"] if (rest := sums.iloc[MOST_CAUSES:].sum()) else []
    return f"Why: {'; '.join(parts)}."


def _unit_cost(run: Run) -> str:
    figures, total = run.figures, run.figures["total_cost"] or 0
    if pieces := figures.get("pieces_delivered"):
        return f"{number(total / pieces, 2)} a piece delivered"
    return f"{number(total / kg, 2)} a kg flown" if (kg := figures.get("weight_flown")) else ""


def _money(run: Run, amount: float | None) -> str:
    return f"{number(amount, 0)} {run.about.currency}"


def _percent(share: float) -> str:
    """Never rounded up to a 100 that is not true."""
    return "100" if share == 100 else number(min(share, 99.9), 1)
