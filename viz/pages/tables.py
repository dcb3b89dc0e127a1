"""The tables of a run's report, with their columns named for a reader."""

from __future__ import annotations

import pandas as pd

from twin.results.causes import cause_name
from twin.results.run import Run
from viz import words
from viz.operation import service
from viz.operation.causes import STAGE_NAMES
from viz.operation.flights import flight_table

OPTIMISERS = {
    "consolidate": ("Consolidation", "shipment"),
    "assign": ("Assignment", "vehicle"),
    "route": ("Routing", "stop"),
    "load": ("Loading", "piece"),
    "balance": ("Balance", "piece"),
}


def key_figures(run: Run) -> pd.DataFrame:
    amounts = [f"{words.number(value)} {unit}" for value, unit in run.summary[["value", "unit"]].to_numpy()]
    return pd.DataFrame({"Figure": run.summary["figure"], "Value": amounts})


def late_orders(run: Run) -> pd.DataFrame:
    late = service.late_orders(run)
    causes = zip(late["late_stage"], late["late_cause"], strict=True)
    why = [f"{STAGE_NAMES[stage]}: {cause_name(cause)}" for stage, cause in causes]
    table = late[["order", "customer", "due", "arrived"]].assign(status=late["status"].map(words.spoken), why=why)
    return table.rename(columns=words.heading)


def flights(run: Run) -> pd.DataFrame:
    columns = {
        "service": "Flight",
        "scheduled": "Scheduled",
        "status": "Status",
        "booked": "ULDs booked",
        "returned": "Returned",
        "unused": "Unused",
        "flown": "Flown",
        "kg": "Flown (kg)",
        "rolled_pieces": "Rolled (pieces)",
        "rolled_kg": "Rolled (kg)",
        "cost": f"ULD cost ({run.about.currency})",
    }
    return flight_table(run)[list(columns)].rename(columns=columns)


def vehicles(run: Run) -> pd.DataFrame:
    trips = run.trips.groupby("vehicle")
    table = trips[["stops", "pieces", "handled", "km"]].sum().round()
    table = table.assign(trips=trips.size(), fill=trips["volume_percent"].mean().round())
    table = table.loc[sorted(table.index, key=words.natural_order)].reset_index()
    columns = {"vehicle": "Vehicle", "trips": "Trips", "stops": "Stops", "pieces": "Pieces", "handled": "Lifted"}
    columns |= {"km": "km", "fill": "Fill (%)"}
    idle = [] if table["stops"].any() else ["stops", "handled"]
    return table[list(columns)].drop(columns=idle).rename(columns=columns)


def optimisers(run: Run) -> pd.DataFrame:
    decisions = run.tables["decisions"]
    return pd.DataFrame(
        {
            "Optimiser": name,
            "Method": method,
            "Mean size": words.count(round(calls["size"].mean()), unit),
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
    )
