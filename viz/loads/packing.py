"""A still picture of a packing."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.axes import Axes

from twin.results.loads import Load, key_of
from viz import words
from viz.chart import Chart, chart
from viz.colours import MUTED, ink_on, tint
from viz.loads.journey import Group, Journey, Stowage, Visit, bounds_cm
from viz.loads.painter import Look, Painter

WIDTH_PX, PICTURE_PX, HEADING_PX, MARGIN_PX, LEGEND_ROW_PX = 900, 470, 62, 16, 22
MOST_NAMED, MOST_IN_LEGEND = 24, 120
PALE = 0.72


def packing(load: Load, stop: int | None = None) -> Chart:
    """The load as it left or, with `stop`, on arrival there: the delivery in full colour, lifted pieces outlined."""
    journey = Journey(load)
    visit = None if stop is None else journey.visit(stop)
    stowage = visit.arriving if visit else journey.departure
    legend_px = legend_rows(journey.legend, WIDTH_PX) * LEGEND_ROW_PX
    height_px = HEADING_PX + PICTURE_PX + legend_px + 2 * MARGIN_PX
    with chart(WIDTH_PX, height_px, layout=None) as figure:
        left, width = MARGIN_PX / WIDTH_PX, 1 - 2 * MARGIN_PX / WIDTH_PX
        facts = f"{words.label(visit.title, 60)}. {visit.work or 'Nothing to do'}." if visit else describe(journey)
        figure.text(left, 1 - 30 / height_px, words.label(journey.title, 80), size=14, weight="bold")
        figure.text(left, 1 - 50 / height_px, facts, color=MUTED, size=10)
        axes = figure.add_axes((left, (legend_px + 2 * MARGIN_PX) / height_px, width, PICTURE_PX / height_px))
        looks = looks_at_work(journey, visit, stowage) if visit else looks_of(journey, stowage)
        Painter(axes, journey.vehicle).paint(bounds_cm(stowage), looks)
        if legend_px:
            legend_axes = figure.add_axes((left, MARGIN_PX / height_px, width, legend_px / height_px))
            draw_legend(legend_axes, journey.legend, WIDTH_PX)
    return figure


def describe(journey: Journey, shows_stops: bool = True) -> str:
    """`shows_stops` says whether the picture beside it numbers the pieces by their stops."""
    vehicle = journey.vehicle
    size = " × ".join(words.number(cm) for cm in (vehicle.length_cm, vehicle.width_cm, vehicle.height_cm))
    if not journey.departure:
        return f"Nothing is loaded in the hold of {size} cm."
    numbers = " Numbers are stops." if journey.by_stop and shows_stops else ""
    left = f" Not loaded: {words.number(pieces)}." if (pieces := journey.left_behind.total()) else ""
    return f"{journey.contents(journey.departure)} in a hold of {size} cm.{left}{numbers}"


def looks_of(journey: Journey, stowage: Stowage) -> list[Look]:
    return [Look(group.colour, group.mark) for group in (journey.groups[placed.box] for placed in stowage)]


def looks_at_work(journey: Journey, visit: Visit, stowage: Stowage, pale: float = PALE) -> list[Look]:
    """Pieces that the crew touches at this stop keep their colour, and the others go pale."""
    removed, lifted = set(map(key_of, visit.removed)), set(map(key_of, visit.step.lifted))
    return [
        look._replace(marked=key in lifted) if key in removed or key in lifted else Look(tint(look.colour, pale))
        for key, look in zip(map(key_of, stowage), looks_of(journey, stowage), strict=True)
    ]


def legend_rows(groups: Sequence[Group], width_px: float) -> int:
    return math.ceil(min(len(groups), MOST_IN_LEGEND + 1) / _columns(groups, width_px))


def draw_legend(axes: Axes, groups: Sequence[Group], width_px: float, size: float = 9) -> None:
    """Numbered swatches, with names where there is room for them."""
    columns = _columns(groups, width_px)
    axes.set(xlim=(0, columns), ylim=(legend_rows(groups, width_px) - 0.5, -0.5))
    axes.set_axis_off()
    pixel = columns / width_px
    for number, group in enumerate(groups[:MOST_IN_LEGEND]):
        row, column = divmod(number, columns)
        axes.barh(row, 26 * pixel, 0.8, column, color=group.colour)
        ink = ink_on(group.colour)
        axes.text(column + 13 * pixel, row, group.mark, ha="center", va="center_baseline", color=ink, size=size - 1)
        if _named(groups):
            name = words.label(group.name, int((width_px / columns - 36) / 6.6))
            axes.text(column + 32 * pixel, row, name, va="center_baseline", size=size)
    if len(groups) > MOST_IN_LEGEND:
        axes.text(*divmod(MOST_IN_LEGEND, columns)[::-1], "…", va="center")


def _named(groups: Sequence[Group]) -> bool:
    return len(groups) <= MOST_NAMED and any(group.name for group in groups)


def _columns(groups: Sequence[Group], width_px: float) -> int:
    longest = max((len(words.label(group.name)) for group in groups), default=0)
    return max(1, int(width_px / (52 + 6.8 * longest if _named(groups) else 30)))
