"""What more or fewer ULDs would cost, departure by departure."""

from __future__ import annotations

import math

import pandas as pd
from matplotlib.axes import Axes

from twin.experiments.committing.commit import Commitment
from viz import words
from viz.chart import FULL, Chart, amounts, chart
from viz.colours import BLUE, ORANGE, tint

PANELS_ACROSS = 4


def cost_curves(study: Commitment, lane: str) -> Chart:
    slots = list(study.curves[study.curves["lane"] == lane].groupby(["flight", "weekday", "uld", "kind"], sort=False))
    rows = math.ceil(len(slots) / PANELS_ACROSS)
    with chart(FULL, 20 + 220 * rows) as picture:
        grid = picture.subplots(rows, math.ceil(len(slots) / rows), sharey=True, squeeze=False)
        for axes, ((flight, weekday, uld, kind), curve) in zip(grid.flat, slots, strict=False):
            _draw_curve(axes, curve)
            axes.set_title(f"{words.label(str(flight), 16)}, {str(weekday).title()}", size=10)
            axes.set_xlabel(words.label(f"{kind} {uld}"))
        for axes in grid.flat[len(slots) :]:
            axes.set_axis_off()
        for axes in grid[:, 0]:
            amounts(axes, "y", f"Extra cost a week ({study.scenario._config.currency})")
    return picture


def _draw_curve(axes: Axes, curve: pd.DataFrame) -> None:
    axes.vlines(curve["ulds"], curve["low"], curve["high"], color=tint(BLUE, 0.5), linewidth=1.4, zorder=1)
    axes.plot(curve["ulds"], curve["extra_cost"], marker="o", markersize=4.5, color=BLUE)
    axes.plot(curve.loc[curve["step"] == 0, "ulds"], [0], marker="*", markersize=13, color=ORANGE)
    axes.set_xticks(list(curve["ulds"]))
    axes.margins(x=0.12, y=0.08)
