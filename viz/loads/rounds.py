"""A dispatch plan in one picture: its routes, and under them each trip's load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from twin.domain.errors import refuse
from twin.optimise.dispatch import Plan, Problem
from twin.optimise.dispatch.problem import NO_WAY
from twin.results.rounds import Round, rounds_of, summary
from viz import words
from viz.chart import Chart, chart
from viz.colours import INK, MUTED, RED, distinct, ink_on
from viz.files import name_faults, replacing
from viz.loads.journey import Floats, Journey, bounds_cm
from viz.loads.packing import looks_of
from viz.loads.painter import Painter
from viz.loads.sheet import LoadSheet, load_sheet

SUFFIXES = (".png", ".svg", ".pdf")
WIDTH_PX, HEADING_PX, MAP_PX, LOAD_PX, CAPTION_PX, MARGIN_PX = 1000, 76, 520, 190, 40, 16
COLUMNS, MOST_LOADS, MOST_NUMBERED = 3, 12, 150
LANDMARKS = 200


def write_rounds(problem: Problem, plan: Plan, path: Path, title: str, positions: Floats | None = None) -> None:
    """`positions` has the latitude and longitude of each row of the matrices. A .pdf also gets the load sheets."""
    refuse(name_faults(path, SUFFIXES))
    rounds = rounds_of(problem, plan)
    picture = rounds_picture(problem, rounds, title, positions)
    if path.suffix.lower() == ".pdf":
        sheets = (load_sheet(trip.load) for trip in rounds if trip.load.placements)
        LoadSheet([picture, *(page for sheet in sheets for page in sheet._pages)]).save(path)
    else:
        with replacing(path) as scratch:
            picture.savefig(scratch)


def rounds_picture(problem: Problem, rounds: Sequence[Round], title: str, positions: Floats | None) -> Chart:
    colours, shown = distinct(len(rounds)), rounds[:MOST_LOADS]
    height_px = HEADING_PX + MAP_PX + math.ceil(len(shown) / COLUMNS) * (CAPTION_PX + LOAD_PX) + MARGIN_PX
    with chart(WIDTH_PX, height_px, layout=None) as figure:
        _write(figure, MARGIN_PX, 30, words.label(title, 80), size=14, weight="bold")
        _write(figure, MARGIN_PX, 50, summary(problem, list(rounds)), size=10, color=MUTED)
        _write(figure, MARGIN_PX, 68, _notes(problem, rounds, positions is None), size=9, color=MUTED)
        points = _laid_out(problem.distance_km) if positions is None else _projected(positions)
        axes = _panel(figure, MARGIN_PX, HEADING_PX, WIDTH_PX - 2 * MARGIN_PX, MAP_PX)
        _draw_routes(axes, problem, rounds, colours, points)
        for number, (trip, colour) in enumerate(zip(shown, colours, strict=False)):
            row, column = divmod(number, COLUMNS)
            width_px = (WIDTH_PX - MARGIN_PX) / COLUMNS
            corner = MARGIN_PX + column * width_px, HEADING_PX + MAP_PX + row * (CAPTION_PX + LOAD_PX)
            _draw_load(figure, trip, colour, *corner, width_px - MARGIN_PX)
    return figure


def _notes(problem: Problem, rounds: Sequence[Round], is_schematic: bool) -> str:
    notes = {
        "Numbers are a trip's stops in turn.": bool(rounds),
        "Crosses are not served.": sum(len(trip.stops) for trip in rounds) < len(problem.stops),
        "Places are laid out from their distances, so north may be anywhere.": is_schematic,
        f"The first {MOST_LOADS} loads are shown.": len(rounds) > MOST_LOADS,
    }
    return " ".join(note for note, applies in notes.items() if applies)


def _draw_routes(axes: Axes, problem: Problem, rounds: Sequence[Round], colours: list[str], points: Floats) -> None:
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    is_numbered = len(problem.stops) <= MOST_NUMBERED
    for trip, colour in zip(rounds, colours, strict=True):
        stops, home = points[list(trip.drive.places)], points[[trip.home]]
        axes.plot(*np.vstack([home, stops]).T, color=colour, linewidth=1.5 if is_numbered else 0.8)
        axes.plot(*np.vstack([stops[-1:], home]).T, color=colour, linewidth=0.8, linestyle=(0, (4, 3)))
        axes.scatter(stops[:, 0], stops[:, 1], s=130 if is_numbered else 7, color=colour, linewidths=0, zorder=3)
        for turn, (x, y) in enumerate(stops if is_numbered else (), start=1):
            axes.text(x, y, str(turn), ha="center", va="center_baseline", size=7, color=ink_on(colour), zorder=4)
    unserved = sorted(set(range(1, len(problem.stops) + 1)).difference(*(trip.drive.places for trip in rounds)))
    axes.scatter(points[unserved, 0], points[unserved, 1], marker="x", s=30, color=RED, zorder=3)
    for name, point in zip(("depot", *problem.depots), (points[0], *points[len(problem.stops) + 1 :]), strict=True):
        axes.scatter(point[0], point[1], marker="s", s=90, color=INK, edgecolors="white", zorder=5)
        backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        axes.annotate(words.label(name), point, (8, 6), textcoords="offset points", bbox=backing, zorder=5)


def _draw_load(figure: Chart, trip: Round, colour: str, left_px: float, top_px: float, width_px: float) -> None:
    y = 1 - (top_px + 14) / figure.bbox.height
    figure.add_artist(Line2D([(left_px + 2) / WIDTH_PX, (left_px + 18) / WIDTH_PX], [y, y], color=colour, linewidth=5))
    _write(figure, left_px + 28, top_px + 18, words.label(trip.name, 36), weight="bold")
    facts = f"{words.count(len(trip.stops), 'stop')}, {trip.drive.km:,.0f} km, {trip.kg:,.0f} kg, {trip.fill:.0%} full"
    _write(figure, left_px + 28, top_px + 33, facts, size=9, color=MUTED)
    axes, journey = _panel(figure, left_px, top_px + CAPTION_PX, width_px, LOAD_PX), Journey(trip.load)
    Painter(axes, journey.vehicle).paint(bounds_cm(journey.departure), looks_of(journey, journey.departure))


def _write(figure: Chart, left_px: float, top_px: float, text: str, **style: str | float) -> None:
    figure.text(left_px / WIDTH_PX, 1 - top_px / figure.bbox.height, text, fontdict=dict(style))


def _panel(figure: Chart, left_px: float, top_px: float, width_px: float, height_px: float) -> Axes:
    whole_px = figure.bbox.height
    bottom = 1 - (top_px + height_px) / whole_px
    return figure.add_axes((left_px / WIDTH_PX, bottom, width_px / WIDTH_PX, height_px / whole_px))


def _projected(positions: Floats) -> Floats:
    lat, lon = positions.T
    return np.column_stack([((lon - lon[0] + 180) % 360) * np.cos(np.radians(lat.mean())), lat])


def _laid_out(km: Floats) -> Floats:
    """Classical scaling on some of the places, with the others placed by their distances to those."""
    marks = np.unique(np.linspace(0, len(km) - 1, LANDMARKS).astype(int))
    nearer = np.minimum(km[:, marks], km[marks].T)
    squares = np.where(nearer < NO_WAY, nearer, nearer.max(where=nearer < NO_WAY, initial=0.0)) ** 2
    centred = squares - squares[marks].mean(axis=0)
    centred = -(centred - centred.mean(axis=1, keepdims=True)) / 2
    sizes, directions = (array[..., :-3:-1] for array in np.linalg.eigh(centred[marks]))
    points = centred @ directions / np.sqrt(np.where(sizes > 1e-9 * sizes.max(), sizes, np.inf))
    return np.pad(points, ((0, 0), (0, 2 - points.shape[1])))
