"""The longitudinal and transverse load distribution diagrams, with the trace of the centre of gravity (CG)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from twin.domain.diagram import Diagram, Mass
from twin.domain.vehicle import Vehicle
from twin.results.loads import Load
from viz import words
from viz.chart import Chart, amounts, chart
from viz.colours import BLUE, FAINT, GREEN, INK, MUTED, ORANGE, RED, tint
from viz.loads.journey import Floats, Journey

NO_AXLES = "Balance is not checked, since this hold has no axle data."
LEGAL = tint(GREEN, 0.86)
MARKS: dict[str, dict[str, Any]] = {
    "CG on a leg": {"marker": "o", "markersize": 4.5, "color": BLUE, "markeredgecolor": "white", "mew": 0.5},
    "Before re-stowing": {"marker": "o", "markersize": 5.5, "color": ORANGE, "markerfacecolor": "white", "mew": 1.4},
    "Illegal leg": {"marker": "X", "markersize": 8, "color": RED, "markeredgecolor": "white", "mew": 0.5},
}
_LABEL_GAP_PX, _MOST_FULL_SIZE_MARKS = 15, 25


class TracePoint(NamedTuple):
    """The cargo on leaving a stop, and as it would have been had no piece changed place there."""

    stop: int
    mass: Mass
    unmoved: Mass | None
    legal: bool


def diagrams(load: Load) -> Chart:
    """Where the cargo's CG may lie for each weight, and where it lay on each leg, before and after re-stowing."""
    journey = Journey(load)
    if not journey.diagram:
        return Chart.saying(NO_AXLES)
    with chart(900, 380) as figure:
        along, across = figure.subplots(1, 2, sharey=True, width_ratios=(5, 3))
        figure.key(legend_entries())
        pair = Diagrams(along, across, journey.vehicle)
        across.set_ylabel("")
        figure.draw_without_rendering()
        pair.draw_trace(trace_of(journey))
    return figure


def trace_of(journey: Journey) -> list[TracePoint]:
    points = [
        TracePoint(v.step.stop, journey.mass(v.leaving), journey.mass(v.untouched) if v.moved else None, bool(v.legal))
        for v in journey.visits
    ]
    return [point for point in points if point.mass.kg > 0]


def legend_entries() -> dict[str, Artist]:
    marks = {name: Line2D([], [], linestyle="", **style) for name, style in MARKS.items()}
    return {"Legal": Patch(facecolor=LEGAL, edgecolor=GREEN, linewidth=0.8), **marks}


class Diagrams:
    """The legal regions of one vehicle on two axes, over which traces are drawn."""

    def __init__(self, along: Axes, across: Axes, vehicle: Vehicle) -> None:
        diagram = vehicle.diagram()
        assert diagram
        self.axes, self.half_width_cm = (along, across), vehicle.width_cm / 2
        top_kg = min(vehicle.payload_kg or np.inf, _heaviest_legal_kg(diagram)) or vehicle.payload_kg or 1
        weights = top_kg * np.linspace(0.01, 1, 100) ** 2
        _draw_region(along, diagram.x_range_cm, weights, vehicle.length_cm, 0)
        _draw_region(across, diagram.y_range_cm, weights, vehicle.width_cm, self.half_width_cm)
        along.set_title("Longitudinal")
        across.set_title("Transverse")
        amounts(along, "x", "CG from the front wall (cm)")
        amounts(across, "x", "CG right of the centre line (cm)")
        for axes in self.axes:
            axes.set_ylim(0, 1.12 * top_kg)
            amounts(axes, "y", "Cargo (kg)")
        across.axvline(0, color=FAINT, linewidth=0.6, zorder=1.5)
        if top_kg == vehicle.payload_kg:
            self._mark_payload(top_kg)

    def places(self, masses: Sequence[Mass]) -> tuple[Floats, Floats]:
        """Where the masses lie in each of the two diagrams."""
        kg, moment_x, moment_y = np.array(masses, float).reshape(-1, 3).T
        return np.column_stack([moment_x / kg, kg]), np.column_stack([moment_y / kg - self.half_width_cm, kg])

    def draw_trace(self, trace: Sequence[TracePoint], named: bool = True) -> list[Artist]:
        legs, moves = self.places([point.mass for point in trace]), [point for point in trace if point.unmoved]
        befores = self.places([point.unmoved for point in trace if point.unmoved])
        afters = self.places([point.mass for point in moves])
        illegal = np.array([not point.legal for point in trace], bool)
        artists: list[Artist] = []
        for axes, leg, before, after in zip(self.axes, legs, befores, afters, strict=True):
            artists += axes.plot(*leg.T, **MARKS["CG on a leg"], linewidth=1.2, clip_on=False, zorder=5)
            if moves:
                shifts = LineCollection(list(np.stack([before, after], axis=1)), colors=ORANGE, zorder=3)
                artists.append(axes.add_collection(shifts, autolim=False))
                artists += axes.plot(*before.T, **MARKS["Before re-stowing"], linestyle="", clip_on=False, zorder=4)
            if illegal.any():
                artists += axes.plot(*leg[illegal].T, **MARKS["Illegal leg"], linestyle="", clip_on=False, zorder=6)
        if len(trace) > _MOST_FULL_SIZE_MARKS:
            for line in (artist for artist in artists if isinstance(artist, Line2D) and artist.get_marker() == "o"):
                line.set(markersize=0.65 * line.get_markersize(), mew=0.6 * line.get_markeredgewidth(), linewidth=0.8)
        return artists + (self._name_stops(trace, legs[0], befores[0]) if named else [])

    def _name_stops(self, trace: Sequence[TracePoint], places: Floats, others: Floats) -> list[Artist]:
        """As many as have room, each clear of the other marks at its height."""
        axes, last_px = self.axes[0], np.inf
        marks = np.concatenate([places, others])
        heights_px = axes.transData.transform(marks)[:, 1]
        names: list[Artist] = []
        for point, y_px in zip(trace, heights_px, strict=False):
            if min(last_px - y_px, 2 * (y_px - axes.bbox.y0)) < _LABEL_GAP_PX:
                continue
            level = marks[abs(heights_px - y_px) < _LABEL_GAP_PX / 2, 0]
            side, x = (1, level.max()) if level.max() < 0.75 * axes.get_xlim()[1] else (-1, level.min())
            drop = 0 if names else 3.5  # the first hangs below the payload line
            beside = axes.transData + ScaledTranslation(side / 9, -drop / 72, axes.figure.dpi_scale_trans)
            style: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center", "size": 8, "color": INK}
            text = f"after {point.stop}" if point.stop else "departure"
            names.append(axes.text(x, point.mass.kg, text, transform=beside, **style))
            last_px = y_px - drop
        return names

    def _mark_payload(self, payload_kg: float) -> None:
        along = self.axes[0]
        for axes in self.axes:
            axes.axhline(payload_kg, color=MUTED, linewidth=0.7, linestyle=(0, (4, 3)))
        text, where = f"payload {words.number(payload_kg)} kg", along.get_yaxis_transform()
        along.text(0.005, payload_kg * 1.015, text, transform=where, va="bottom", size=8, color=MUTED)


def _draw_region(
    axes: Axes, legal_range: Callable[[float], tuple[float, float]], weights: Floats, size_cm: float, origin_cm: float
) -> None:
    low, high = np.clip([legal_range(kg) for kg in weights], 0, size_cm).T - origin_cm
    some = low <= high
    outline = np.concatenate([low[some], high[some][::-1]]), np.concatenate([weights[some], weights[some][::-1]])
    axes.fill(*outline, facecolor=LEGAL, edgecolor=GREEN, linewidth=1, zorder=0.4)
    axes.set_xlim(-origin_cm, size_cm - origin_cm)


def _heaviest_legal_kg(diagram: Diagram) -> float:
    """Where the longitudinal diagram closes."""
    weights = np.geomspace(1, 1e6, 300)
    legal = [row for row, kg in enumerate(weights[:-1]) if np.subtract(*diagram.x_range_cm(kg)) <= 0]
    if not legal:
        return 0
    finer = np.linspace(weights[legal[-1]], weights[legal[-1] + 1], 100)
    return float(max(kg for kg in finer if np.subtract(*diagram.x_range_cm(kg)) <= 0))
