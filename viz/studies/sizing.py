"""The fleets that were tried, as people read them."""

from __future__ import annotations

import pandas as pd

from twin.experiments.sizing.size import Sizing
from twin.experiments.study import titled
from viz import words
from viz.chart import FULL, Chart, amounts, chart
from viz.colours import BLUE, MUTED, ORANGE


def fleets_table(study: Sizing) -> pd.DataFrame:
    """Each fleet is given by how it differs from today's."""
    fleets = study.fleets
    kinds = fleets.drop(columns=["fleet", "replications", *study.figures])
    today = kinds[fleets["fleet"] == study.replications["fleet"].iloc[0]].iloc[0]
    changes = [", ".join(f"{n:+} {kind}" for kind, n in row.items() if n) for _, row in (kinds - today).iterrows()]
    table = pd.DataFrame({"Fleet": [change or "today's" for change in changes]})
    table["Vehicles"], table["Runs"] = kinds.sum(axis=1).map(str), fleets["replications"].map(str)
    return table.assign(**{titled(name, study.scenario): fleets[name].map(words.number) for name in study.figures})


def cost_against_service(study: Sizing) -> Chart:
    fleets, cost, service = study.fleets, study.figures[0], study.figures[-1]
    stayed = fleets["replications"] == fleets["replications"].max()
    with chart(FULL, 340) as picture:
        axes = picture.subplots()
        for rows, colour, label in ((~stayed, MUTED, "left the race early"), (stayed, BLUE, "all replications")):
            axes.scatter(fleets.loc[rows, service], fleets.loc[rows, cost], s=28, color=colour, label=label)
        if study.best:
            axes.scatter(fleets[service][:1], fleets[cost][:1], s=200, marker="*", color=ORANGE, label="confirmed")
        amounts(axes, "y", titled(cost, study.scenario))
        amounts(axes, "x", titled(service, study.scenario))
        axes.legend()
    return picture
