"""Which keys of a sweep matter most."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from twin.experiments.intervals import HIGHER, LOWER, written
from twin.experiments.study import interval_in
from twin.experiments.sweeping.design import short_keys
from twin.experiments.sweeping.sweep import Sweep
from viz import words
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import BLUE, FAINT, INK, MUTED, tint
from viz.studies.figures import axis_title, chosen_figure, no_values

ROW_PX = 54
CLEAR, UNCLEAR = tint(BLUE, 0.25), tint(FAINT, 0.45)


def tornado(study: Sweep, figure: str | None = None) -> Chart:
    """For each key, the figure at the two values between which it differs most, averaged over the other keys."""
    name = chosen_figure(study, figure, list(study.figures))
    rows, keys = study.effects[study.effects["figure"] == name], short_keys(study._factors)
    if rows.empty:
        return Chart.saying(no_values(name))
    with chart(HALF, 90 + ROW_PX * len(rows)) as picture:
        axes = picture.subplots()
        axes.axvline(study.means.loc[study.means["figure"] == name, "mean"].mean(), color=INK, linewidth=0.8)
        for level, row in enumerate(rows.itertuples()):
            _draw_bar(axes, level, row, keys[str(row.key)])
        axes.use_sticky_edges = False
        axes.margins(x=0.22)
        axes.set(ylim=(len(rows) - 0.55, -0.65), yticks=[])
        axes.grid(axis="x")
        amounts(axes, "x", axis_title(study, name))
        average = Line2D([], [], color=INK, linewidth=0.8)
        picture.key({"Clear": Patch(color=CLEAR), "Not told from noise": Patch(color=UNCLEAR), "Mean of all": average})
    return picture


def _draw_bar(axes: Axes, level: int, row: Any, key: str) -> None:
    colour = CLEAR if row.verdict in (HIGHER, LOWER) else UNCLEAR
    axes.barh(level, row.at_end - row.at_start, 0.36, row.at_start, color=colour)
    ends = sorted([(row.at_start, row.start), (row.at_end, row.end)], key=lambda end: end[0])
    for (amount, value), side, offset in zip(ends, ("right", "left"), (-4, 4), strict=True):
        place = {"xytext": (offset, 0), "textcoords": "offset points", "ha": side, "va": "center"}
        axes.annotate(words.label(value, 12), (amount, level), color=MUTED, **place)  # type: ignore[arg-type]
    change, low, high = written(interval_in(row, "difference"), signed=True)
    caption = f"{words.label(key, 34)}: {change}" + (f" ({low} to {high})" if row.high > row.low else "")
    backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
    axes.text(0.005, level - 0.29, caption, transform=axes.get_yaxis_transform(), bbox=backing)
