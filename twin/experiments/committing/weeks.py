"""What a run cost us week by week, and how its space was used, on each lane."""

from __future__ import annotations

import numpy as np
import pandas as pd

from twin.experiments.committing.slots import ALL_FLIGHTS
from twin.experiments.drift import drift_of
from twin.experiments.store import Figures
from twin.results.figures import unused_pivot_kg
from twin.results.records import UNFINISHED
from twin.results.run import Run

AMOUNTS = ("cost", "unused_pivot_kg", "rolled_kg", "spot_kg")
"""Each for a mean week."""


def weeks_of(run: Run) -> Figures:
    """A week's bill leaves out unfinished work, which belongs to no week. The mean cost includes it."""
    since, (ours, *rivals) = run.about.counted_from, run.about.forwarders
    events = run.events[(run.events["time"] >= since) & ~run.events["forwarder"].isin(rivals)]
    ulds = run.ulds[(run.ulds["time"] >= since) & (run.ulds["forwarder"] == ours)]
    midnights = pd.date_range(since, run.about.end, freq="7D", normalize=True)
    found = drift_of(run)
    for lane in (ALL_FLIGHTS, *run.about.lanes):
        its_events, its_ulds = (rows[rows["to"] == lane] if lane else rows for rows in (events, ulds))
        charges = its_events[its_events["event"] == "cost"]
        amounts = (
            charges["cost"].sum(),
            unused_pivot_kg(its_ulds).sum(),
            its_events[its_events["event"] == "shipment_rolled"].drop_duplicates("subject")["kg"].sum(),
            its_ulds.loc[(its_ulds["status"] == "flown") & its_ulds["kind"].isin(["spot", "loose"]), "kg"].sum(),
        )
        weeks, paid = len(midnights) - 1, charges[charges["cause"] != UNFINISHED]
        found |= {f"_{name} {lane}": float(amount / weeks) for name, amount in zip(AMOUNTS, amounts, strict=True)}
        bills = np.bincount(midnights.searchsorted(paid["time"], side="right") - 1, paid["cost"], weeks)
        found |= {f"_bill {week} {lane}": float(bill) for week, bill in enumerate(bills)}
    return found
