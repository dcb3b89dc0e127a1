"""The answer with which a report opens: cost, service, and what went wrong and why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from twin.results.causes import cause_name
from twin.results.records import AIR, LAST_MILE, LINEHAUL
from twin.results.run import Run
from viz import words
from viz.operation.causes import STAGE_NAMES
from viz.operation.service import late_orders
from viz.pages.page import Finding, Tile
from viz.words import count, number

MOST_CAUSES = 3


def lead(run: Run) -> str:
    figures, late = run.figures, late_orders(run)
    cost = f"The operation cost {_money(run, figures['total_cost'])}"
    if (on_time := figures.get("on_time")) is not None:
        if late.empty:
            return f"{cost}, and no order was late."
        cause = "the commonest cause" if late["late_cause"].nunique() > 1 else "the cause"
        main = f"{cause} was “{cause_name(late['late_cause'].mode()[0])}”"
        return f"{cost}, and {_percent(on_time)}% of orders were on time. For {count(len(late), 'late order')}, {main}."
    if flown_kg := figures.get("weight_flown"):
        return f"{cost} and flew {number(flown_kg, 0)} kg. {count(figures['pieces_rolled'], 'piece')} missed a flight."
    if len(run.trips):
        unserved = " No order was delivered or fell due." if LAST_MILE in run.about.stages else ""
        return (
            f"{cost}, for {count(len(run.trips), 'trip')} with {count(run.trips['pieces'].sum(), 'piece')}.{unserved}"
        )
    return f"Nothing was flown, fetched or delivered in this run. It cost {_money(run, figures['total_cost'])}."


def tiles(run: Run) -> list[Tile]:
    figures: dict[str, Any] = run.figures
    found = [Tile("Total cost", number(figures["total_cost"], 0), run.about.currency, _cost_note(run))]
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
        yield Finding(f"{count(trips['illegal_legs'].sum(), 'leg')} outside the axle limits", detail, "Trips")


def _orders(run: Run) -> Iterator[Finding]:
    if (late := late_orders(run)).empty:
        return
    stages = late["late_stage"].value_counts().index
    causes = (late.loc[late["late_stage"] == stage, "late_cause"].value_counts() for stage in stages)
    detail = " ".join(f"{STAGE_NAMES[stage]}: {_commonest(some)}." for stage, some in zip(stages, causes, strict=True))
    yield Finding(f"{count(len(late), 'order')} late", detail, "Service")
    if overdue := (late["status"] == "open").sum():
        since = words.day(late.loc[late["status"] == "open", "due"].min())
        yield Finding(
            f"{count(overdue, 'order')} still overdue at the end", f"The oldest was due on {since}.", "Service"
        )


def _air(run: Run, events: pd.DataFrame) -> Iterator[Finding]:
    flights, ulds = run.tables["flights"], run.ulds[run.ulds["time"] >= run._since]
    cancelled = flights[(flights["status"] == "cancelled") & (flights["scheduled"] >= run._since)]
    if len(cancelled):
        named = [
            f"{service} on {words.day(when)}"
            for service, when in zip(cancelled["service"], cancelled["scheduled"], strict=True)
        ]
        yield Finding(f"{count(len(cancelled), 'flight')} cancelled", _some_of(named), "Flights")
    if pieces := run.figures["pieces_rolled"]:
        rolls = events[events["event"] == "shipment_rolled"].drop_duplicates("subject")
        why = _commonest(rolls.groupby("cause")["pieces"].sum())
        detail = f"{why[:1].upper()}{why[1:]}." if why else ""
        yield Finding(f"{count(pieces, 'piece')} missed a flight", detail, "Flights")
    if len(unused := ulds[ulds["status"] == "unused"]):
        yield Finding(
            f"{count(len(unused), 'ULD')} paid for and not used",
            f"That cost {_money(run, unused['cost'].sum())}.",
            "Flights",
        )


def _road(run: Run, events: pd.DataFrame) -> Iterator[Finding]:
    orders = run.orders[run.orders["placed"] >= run._since]
    if failed := orders["failed_attempts"].sum():
        given_up = (orders["status"] == "given_up").sum()
        lost = f" {count(given_up, 'order was', 'orders were')} given up." if given_up else ""
        detail = f"The pieces went back to the hub.{lost}"
        yield Finding(count(failed, "failed delivery", "failed deliveries"), detail)
    if split := (orders["in_full"].eq(False) & (orders["delivered"] > 0)).sum():
        detail = (
            "Stock was short, or a vehicle could not take all that was routed to it. With last_mile.whole_orders an "
            "order waits until it can go whole."
        )
        yield Finding(f"{count(split, 'order')} delivered in parts", detail, "Service")
    if len(breakdowns := events[events["event"] == "breakdown"]):
        named = [f"{row['vehicle']} on {words.day(row['time'])}" for _, row in breakdowns.iterrows()]
        yield Finding(count(len(breakdowns), "breakdown"), _some_of(named), "Vehicles")
    if handled := run.figures.get("pieces_handled"):
        trips = ((run.trips["handled"] > 0) & (run.trips["planned"] >= run._since)).sum()
        share = f"{number(trips)} of {count(run.figures['trips'], 'trip')}"
        detail = f"They blocked a delivery or had to move for balance, on {share}."
        yield Finding(f"{count(handled, 'piece')} lifted at stops", detail, "Trips")


def _decisions(events: pd.DataFrame) -> Iterator[Finding]:
    if len(failures := events[events["event"] == "no_plan"]):
        detail = f"The commonest reason: {words.label(failures['cause'].mode()[0], 200).rstrip('.')}."
        yield Finding(f"{count(len(failures), 'decision')} without a complete plan", detail, "Optimisers")


def _commonest(by_cause: pd.Series[Any]) -> str:
    ranked = by_cause.sort_values(ascending=False, kind="stable")
    parts = [f"{cause_name(str(cause))} ({number(amount, 0)})" for cause, amount in ranked.iloc[:MOST_CAUSES].items()]
    return ", ".join(parts + ([f"other ({number(rest, 0)})"] if (rest := ranked.iloc[MOST_CAUSES:].sum()) else []))


def _some_of(names: list[str]) -> str:
    more = [f"{len(names) - MOST_CAUSES:,} more"] if len(names) > MOST_CAUSES else []
    return f"{words.listed(names[:MOST_CAUSES] + more)}."


def _cost_note(run: Run) -> str:
    figures, total = run.figures, run.figures["total_cost"] or 0
    if total and len(run.about.stages) > 1:
        stage = max(run.about.stages, key=lambda stage: figures[f"{stage}_cost"] or 0)
        return f"{(figures[f'{stage}_cost'] or 0) / total:.0%} {STAGE_NAMES[stage].lower()}"
    if pieces := figures.get("pieces_delivered"):
        return f"{number(total / pieces, 2)} a piece delivered"
    return f"{number(total / kg, 2)} a kg flown" if (kg := figures.get("weight_flown")) else ""


def _money(run: Run, amount: float | None) -> str:
    return f"{number(amount, 0)} {run.about.currency}"


def _percent(share: float) -> str:
    """Never rounded up to a 100 that is not true."""
    return "100" if share == 100 else number(min(share, 99.9), 1)
