"""How each variant differs from the base."""

from __future__ import annotations

from matplotlib.lines import Line2D

from twin.experiments.comparison import BASE, Comparison
from twin.experiments.intervals import HIGHER, LOWER, in_words
from twin.experiments.study import interval_in
from viz import words
from viz.chart import HALF, Chart, amounts, chart
from viz.colours import BLUE, FAINT, INK, MUTED
from viz.studies.figures import axis_title, chosen_figure, no_values

ROW_PX = 52


def differences(study: Comparison, figure: str | None = None) -> Chart:
    """Each variant less the base, with its interval. One that crosses the line cannot be told from noise."""
    name = chosen_figure(study, figure, list(study.figures))
    rows = study.differences[study.differences["figure"] == name]
    if rows["difference"].isna().all():
        return Chart.saying(no_values(name))
    runs = study.replications.pivot(index="replication", columns="variant", values=name)
    runs = runs.reindex(columns=[BASE, *rows["variant"]])
    with chart(HALF, 90 + ROW_PX * len(rows)) as picture:
        axes = picture.subplots()
        axes.axvline(0, color=INK, linewidth=0.8)
        for level, row in enumerate(rows.itertuples()):
            found, colour = interval_in(row, "difference"), BLUE if row.verdict in (HIGHER, LOWER) else MUTED
            daily = runs[str(row.variant)] - runs[BASE]
            axes.plot(daily, [level + 0.22] * len(daily), "|", color=FAINT, markersize=5)
            axes.plot([found.low, found.high], [level, level], color=colour, linewidth=2.5, solid_capstyle="butt")
            axes.plot(found.mean, level, "o", color=colour, markerfacecolor=colour if colour == BLUE else "white")
            caption = f"{words.label(str(row.variant), 38)}: {in_words(found, '', signed=True)}"
            backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
            axes.text(0.005, level - 0.2, caption, transform=axes.get_yaxis_transform(), bbox=backing)
        axes.set(ylim=(len(rows) - 0.5, -0.6), yticks=[])
        axes.grid(axis="x")
        amounts(axes, "x", f"{axis_title(study, name, of_difference=True)}, variant less base")
        picture.key(_key())
    return picture


def _key() -> dict[str, Line2D]:
    return {
        "Clear": Line2D([], [], color=BLUE, marker="o"),
        "Not told from noise": Line2D([], [], color=MUTED, marker="o", markerfacecolor="white"),
        "One replication": Line2D([], [], color=FAINT, marker="|", linestyle=""),
    }
