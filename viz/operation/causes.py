"""The stages and causes of a run's records, in a planner's words, and a chart of amounts by both."""

from __future__ import annotations

import pandas as pd

from twin.results.causes import cause_name
from viz import words
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import INK, MUTED, STAGES

STAGE_NAMES = {"air": "Air", "linehaul": "Linehaul", "last_mile": "Last mile"}
ROW_PX = 19


def by_stage_and_cause(amounts_by_cause: pd.Series[float], unit: str) -> Chart:
    """A bar for each (stage, cause) of the index, under a heading for each stage with its sum."""
    stages = [stage for stage in STAGES if stage in amounts_by_cause.index.get_level_values(0)]
    rows = len(amounts_by_cause) + 1.4 * len(stages)
    with chart(HALF, 50 + ROW_PX * rows) as figure:
        axes, row, total = figure.subplots(), 0.0, amounts_by_cause.sum()
        labels: dict[float, str] = {}
        for stage in stages:
            causes = amounts_by_cause.xs(stage).sort_values(ascending=False)
            labels[row] = STAGE_NAMES[stage]
            summed = words.number(causes.sum()) + (f" ({causes.sum() / total:.0%})" if total > 0 else "")
            axes.annotate(summed, (0, row), (0, 0), textcoords="offset points", va="center_baseline", weight="bold")
            places = [row + number for number in range(1, len(causes) + 1)]
            bars = axes.barh(places, causes, 0.72, color=STAGES[stage])
            axes.bar_label(
                bars,
                [words.number(amount, 0 if total >= 100 else None) for amount in causes],
                padding=4,
                color=MUTED,
                size=9,
            )
            labels |= {
                place: words.label(cause_name(cause), 34) for place, cause in zip(places, causes.index, strict=True)
            }
            row += len(causes) + 1.4
        axes.set_yticks(list(labels), list(labels.values()))
        for tick in axes.get_yticklabels():
            if tick.get_text() in STAGE_NAMES.values():
                tick.set(weight="bold", color=INK)
        least, most = amounts_by_cause.min(), amounts_by_cause.abs().max()
        axes.set(ylim=(row - 0.6, -0.6), xlim=(least - 0.2 * most if least < 0 else 0, 1.18 * most))
        axes.grid(False)
        amounts(axes, "x", unit, whole=True)
    return figure
