"""Painting a stowage in its hold, as flat shapes from far to near. It needs no display and no GPU."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgba
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from twin.domain.vehicle import Vehicle
from viz.colours import FAINT, INK, MUTED, ink_on
from viz.loads import body
from viz.loads.hiding import TO_EYE, far_to_near, in_sight, project
from viz.loads.journey import Floats

Rgba = tuple[float, float, float, float]
CLEAR: Rgba = (0, 0, 0, 0)
LIGHT = np.array([0.8, 0.95, 1.1])
"""On the faces that look along x, y and z."""
# For each axis, the columns of a row of bounds that give the corners of the face that the eye can see.
_FACES = np.array(
    [
        [(3, 1, 2), (3, 4, 2), (3, 4, 5), (3, 1, 5)],
        [(0, 1, 2), (3, 1, 2), (3, 1, 5), (0, 1, 5)],
        [(0, 1, 5), (3, 1, 5), (3, 4, 5), (0, 4, 5)],
    ]
)
_FACE_LEVELS = (3, 1, 5)
_SIDE_LEVELS = ((2, 4, 5, 1), (2, 3, 5, 0), (1, 3, 4, 0))
"""For each of those faces, the column that places each of its four sides."""
_PROBES = np.array([(0, 0), (-1, -1), (-1, 1), (1, -1), (1, 1)]) * 0.6
_SEAM_WIDTH = 0.35


class Look(NamedTuple):
    """How a piece is painted. A marked one has a bold outline, or a faint one where it is hidden."""

    colour: str
    text: str = ""
    marked: bool = False


class Shape(NamedTuple):
    path: Path
    fill: Rgba
    line: Rgba
    line_width: float


class Painter:
    """Paints one stowage after another on the same axes."""

    def __init__(self, axes: Axes, vehicle: Vehicle, with_gear: bool = True) -> None:
        self.axes, self.keep_clear = axes, body.keep_clear_cm(vehicle)
        hold, gear = body.hold(vehicle), body.running_gear(vehicle, for_painting=True) if with_gear else []
        axes.set_aspect("equal")
        axes.set_axis_off()
        size = self._frame(np.concatenate([ends for prism in (hold, *gear) for ends in (prism.start, prism.end)]))
        self.width_cm = vehicle.width_cm
        self.text_cm = (size / 130, size / (55 if gear else 40))
        """The least and the greatest height of the numbers on the pieces."""
        self._add([*(shape for prism in gear for shape in _solid(prism)), *_far_walls(hold)])
        self.cargo = self._add([])
        self.frame = LineCollection(_near_edges(hold), colors=MUTED, linewidths=0.6, alpha=0.7, zorder=3)
        axes.add_collection(self.frame, autolim=False)

    def paint(self, bounds: Floats, looks: Sequence[Look]) -> None:
        solids = np.concatenate([bounds, self.keep_clear]).round(2)
        looks = [*looks, *[Look(body.KEEP_CLEAR)] * len(self.keep_clear)]
        shapes = [shape for row, part in far_to_near(solids) for shape in _part(part, solids[row], looks[row])]
        marked = solids[[look.marked for look in looks]]
        _fill(self.cargo, [*shapes, *_hidden_outlines(marked, solids), *_texts(solids, looks, *self.text_cm)])

    def zoom(self, bounds: Floats) -> None:
        """Show only the slice of the hold in which these pieces stand, for a small picture."""
        low, high = bounds[:, :3].min(axis=0), bounds[:, 3:].max(axis=0)
        size = self._frame(np.array(list(product((low[0] - 15, high[0] + 15), (0, self.width_cm), (0, high[2] + 10)))))
        centre = np.mean([self.axes.get_xlim(), self.axes.get_ylim()], axis=1)
        self.axes.set(xlim=centre[0] + np.array([-size, size]) / 2, ylim=centre[1] + np.array([-size, size]) / 2)
        self.text_cm = (size / 55, size / 28)

    def _frame(self, points: Floats) -> float:
        outline = project(points)
        size = float(np.ptp(outline, axis=0).max())
        low, high = outline.min(axis=0) - size / 100, outline.max(axis=0) + size / 100
        self.axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        return size

    def _add(self, shapes: list[Shape]) -> PathCollection:
        collection = PathCollection([], joinstyle="round", capstyle="round", snap=False)
        _fill(collection, shapes)
        self.axes.add_collection(collection, autolim=False)
        return collection


def _fill(collection: PathCollection, shapes: list[Shape]) -> None:
    collection.set_paths([shape.path for shape in shapes])
    collection.set_facecolor([shape.fill for shape in shapes])
    collection.set_edgecolor([shape.line for shape in shapes])
    collection.set_linewidth([shape.line_width for shape in shapes] or [0])


@lru_cache(4096)
def _lit(colour: str, light: float) -> Rgba:
    """Below 1 the colour darkens, and above 1 it whitens."""
    red, green, blue = (min(light, 1) * share + 2 * max(light - 1, 0) * (1 - share) for share in to_rgba(colour)[:3])
    return red, green, blue, 1


def surface_colour(colour: str, normal: Floats) -> Rgba:
    """Of a part of the vehicle, which is lit more softly than the cargo."""
    return _lit(colour, 0.5 + 0.5 * float(normal**2 @ LIGHT))


def _polygon(corners: Floats) -> Path:
    return Path(project(corners)[[*range(len(corners)), 0]], closed=True)


def _lines(ends: Floats) -> Path:
    return Path(project(ends.reshape(-1, 3)), [Path.MOVETO, Path.LINETO] * len(ends))


def _solid(prism: body.Prism) -> Iterator[Shape]:
    for corners, normal in prism.faces():
        if normal @ TO_EYE > 0:
            fill = surface_colour(prism.colour, normal)
            yield Shape(_polygon(corners), fill, _lit(FAINT, 1) if prism.colour == body.CAB else fill, 0.5)


def _far_walls(hold: body.Prism) -> Iterator[Shape]:
    for corners, normal in hold.faces():
        if normal @ TO_EYE < 0:
            fill = _lit(body.FLOOR if normal[2] < -0.5 else body.WALL, 1 - 0.04 * abs(normal[0]))
            yield Shape(_polygon(corners), fill, _lit(FAINT, 1), 0.6)


def _near_edges(hold: body.Prism) -> list[Floats]:
    near = (corners for corners, normal in hold.faces() if normal @ TO_EYE > 0)
    return [project(np.concatenate([corners, corners[:1]])) for corners in near]


def _part(part: Floats, whole: Floats, look: Look) -> Iterator[Shape]:
    """The faces of a part that belong to the box's own surface, with no line where the box was cut."""
    outer = (part == whole).tolist()
    line, width = (_lit(INK, 1), 1.3) if look.marked else (_lit(look.colour, 0.55), 0.4)
    for axis in (axis for axis in range(3) if outer[_FACE_LEVELS[axis]]):
        corners, fill = part[_FACES[axis]], _lit(look.colour, LIGHT[axis])
        sides = [(side, (side + 1) % 4) for side, level in enumerate(_SIDE_LEVELS[axis]) if outer[level]]
        if len(sides) == 4:
            yield Shape(_polygon(corners), fill, line, width)
        else:
            yield Shape(_polygon(corners), fill, fill, _SEAM_WIDTH)
            if sides:
                yield Shape(_lines(corners[sides]), CLEAR, line, width)


def _hidden_outlines(marked: Floats, solids: Floats) -> Iterator[Shape]:
    seen = in_sight(marked[:, _FACES].mean(axis=2).reshape(-1, 3), solids).reshape(-1, 3).any(axis=1)
    for corners in marked[~seen][:, _FACES].reshape(-1, 4, 3):
        yield Shape(_polygon(corners), CLEAR, to_rgba(INK, 0.4), 0.6)


@lru_cache(1024)
def _lettering(text: str) -> Path:
    """Centred, and one unit high."""
    path = TextPath((0, 0), text, size=10, prop=FontProperties(family="DejaVu Sans"))
    corners = np.asarray(path.vertices)[np.asarray(path.codes) != Path.CLOSEPOLY]
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    return Path((path.vertices - centre) / np.ptp(corners[:, 1]), path.codes)


def _texts(solids: Floats, looks: Sequence[Look], least_cm: float, most_cm: float) -> Iterator[Shape]:
    """Each piece's text, on the first of its side, end and top that has room for it and is in sight."""
    waiting = np.array([row for row, look in enumerate(looks) if look.text], int)
    for face in _FACES[[1, 0, 2]]:
        corners = solids[waiting][:, face]
        centres, spans = corners.mean(axis=1), corners[:, [1, 3]] - corners[:, :1]
        room = np.linalg.norm(spans, axis=2)
        shape = np.array([(0.85 * len(looks[row].text), 1) for row in waiting]).reshape(-1, 2)
        height = np.minimum(most_cm, 0.7 * (room / shape).min(axis=1))
        strokes = spans / np.maximum(room, 1e-9)[..., None] * height[:, None, None]
        probes = centres[:, None] + (_PROBES * shape[:, None]) @ strokes
        fits = height >= least_cm
        for probe in range(len(_PROBES)):
            fits[fits] = in_sight(probes[fits, probe], solids)
        for row, centre, stroke in zip(waiting[fits], centres[fits], strokes[fits], strict=True):
            letters, ink = _lettering(looks[row].text), _lit(ink_on(looks[row].colour), 1)
            yield Shape(Path(project(centre + letters.vertices @ stroke), letters.codes), ink, ink, 0.15)
        waiting = waiting[~fits]
