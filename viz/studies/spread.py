"""How a figure varies from run to run."""

from __future__ import annotations

import numpy as np
from matplotlib.patches import Patch

from twin.experiments.intervals import interval
from twin.experiments.replications import Replications
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import BLUE, MUTED, tint
from viz.studies.figures import axis_title, chosen_figure, no_values

MOST_STEPS, MOST_DOTS = 100, 1000


def spread(study: Replications, figure: str | None = None) -> Chart:
    """Each replication's value, and how the mean and its interval settle as they come in."""
    name = chosen_figure(study, figure)
    runs = study.replications[["replication", name]].dropna()
    if runs.empty:
        return Chart.saying(no_values(name))
    numbers, values = runs.to_numpy().T
    counts = np.unique(np.linspace(min(3, len(values)), len(values), MOST_STEPS).astype(int))
    means, lows, highs, _ = np.array([interval(values[:count], study.confidence) for count in counts]).T
    with chart(HALF, 270) as picture:
        axes = picture.subplots()
        (dots,) = axes.plot(numbers, values, "o", color=MUTED, markersize=3.5, rasterized=len(values) > MOST_DOTS)
        (line,) = axes.plot(numbers[counts - 1], means, color=BLUE)
        axes.set_ylim(axes.get_ylim())  # the first intervals are far wider than the values
        axes.fill_between(numbers[counts - 1], lows, highs, color=tint(BLUE, 0.8), linewidth=0)
        amounts(axes, "x", "Replication", whole=True)
        amounts(axes, "y", axis_title(study, name))
        picture.key({"One run": dots, "Mean so far": line, "Its interval": Patch(color=tint(BLUE, 0.8))})
    return picture
