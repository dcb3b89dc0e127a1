"""Where the money went."""

from __future__ import annotations

from twin.results.records import UNFINISHED
from twin.results.run import Run
from viz import words
from viz.chart import HALF, Chart, chart
from viz.colours import STAGES
from viz.operation.causes import ROW_PX, STAGE_NAMES, by_stage_and_cause
from viz.operation.days import stacked_bars

NO_COST = "Nothing was charged in this run."


def costs(run: Run) -> Chart:
    """Cost by stage and cause, after the warm-up."""
    charged = run.costs.set_index(["stage", "cause"])["cost"]
    if charged.sum() <= 0:
        return Chart.saying(NO_COST)
    return by_stage_and_cause(charged[charged != 0], f"Cost ({words.label(run.about.currency)})")


def daily_costs(run: Run) -> Chart:
    """Cost by day and stage. The charge for unfinished work belongs to no day."""
    charges = run.events[(run.events["cost"] > 0) & (run.events["cause"] != UNFINISHED)]
    if charges.empty:
        return Chart.saying(NO_COST)
    rows = charges.assign(kind=charges["stage"].map(STAGE_NAMES), amount=charges["cost"])
    beside_px = 50 + ROW_PX * (len(run.costs) + 1.4 * len(run.about.stages))
    with chart(HALF, max(230, beside_px)) as figure:
        colours = {STAGE_NAMES[stage]: colour for stage, colour in STAGES.items()}
        stacked_bars(figure, run, rows, colours, f"Cost ({words.label(run.about.currency)})")
    return figure
