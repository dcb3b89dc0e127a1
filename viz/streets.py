"""Streets under a map, and ways along them, from what a run or plan folder carries. Units are km from the hub."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from twin.domain.places import EARTH_RADIUS_KM, Place
from twin.roads.carried import CREDIT, Carried, stored_name
from twin.roads.router import Floats, Point
from viz.colours import MUTED, WASH

STYLES = {
    "water": ("#b9d7ea", 2.6),
    "service": ("#dfe3e7", 0.4),
    "local": ("#d3d8de", 0.6),
    "through": ("#c5cbd3", 1.1),
    "main": ("#b8bfc8", 1.7),
}
"""Colour and width, from the bottom up."""
NOT_CARRIED = "Dotted: the line of this way was not carried"
BACKING = {"facecolor": WASH, "edgecolor": "none", "alpha": 0.85, "pad": 1.5}


class Way(NamedTuple):
    line: Floats
    is_real: bool
    """If not, it is a straight line."""


@dataclass(frozen=True)
class Streets:
    carried: Carried
    hub: Point

    @classmethod
    def carried_in(cls, files: Mapping[str, bytes], stage: str, hub: Point) -> Streets | None:
        """`files` are a folder's, by their paths in it. None if the stage has no real roads."""
        name = stored_name(stage)
        return cls(Carried.from_bytes(files[name], name), hub) if name in files else None

    def ways(self, vehicle: str, places: Sequence[Place]) -> list[Way]:
        """From each place to the next. All have coordinates."""
        ways = []
        for start, end in pairwise(places):
            line = self.carried.line(vehicle, start, end)
            points = np.array([start[1:], end[1:]], float) if line is None else line
            ways.append(Way(flattened(points, self.hub), line is not None))
        return ways

    def draw(self, axes: Axes, credit_at_top: bool = False) -> None:
        """Under all else, in place of a grid, and without moving the frame."""
        for kind, (colour, width) in STYLES.items():
            if lines := self.carried.streets.get(kind):
                path = Path.make_compound_path(*(Path(flattened(line, self.hub)) for line in lines))
                style = {"linewidth": width, "capstyle": "round", "joinstyle": "round", "snap": False}
                axes.add_artist(PathPatch(path, fill=False, edgecolor=colour, zorder=0.6, in_layout=False, **style))
                axes.grid(False, axis="both")
        corner, offset, edge = ((1, 1), (-3, -3), "top") if credit_at_top else ((1, 0), (-3, 3), "bottom")
        where = corner, offset, "axes fraction", "offset points"
        axes.annotate(CREDIT, *where, ha="right", va=edge, size=7.5, color=MUTED, bbox=BACKING, zorder=6)


def flattened(points: Floats, hub: Point) -> Floats:
    """Latitudes and longitudes as km east and north."""
    east = np.radians((points[:, 1] - hub[1] + 180) % 360 - 180) * np.cos(np.radians(hub[0]))
    return np.asarray(EARTH_RADIUS_KM * np.column_stack([east, np.radians(points[:, 0] - hub[0])]))


def draw_ways(
    axes: Axes, trips: Sequence[Sequence[Way]], inks: Sequence[str], links: Sequence[str] = (), gid: str | None = None
) -> None:
    """Each trip in its ink. The frame grows to hold them."""
    gap = np.full((1, 2), np.nan)
    for is_real, dashes in ((True, "solid"), (False, "dotted")):
        chosen = [[way.line for way in trip if way.is_real == is_real] for trip in trips]
        if any(chosen):
            lines = [np.vstack([gap, *(part for line in own for part in (line, gap))]) for own in chosen]
            drawn = LineCollection(lines, colors=inks, urls=list(links) or None, linewidths=1.3, linestyles=dashes)
            drawn.set(joinstyle="round", capstyle="round", gid=gid)
            axes.add_collection(drawn, autolim=False)
            axes.update_datalim(np.vstack([line for own in chosen for line in own]))
            if not is_real:
                axes.text(0.01, 0.99, NOT_CARRIED, transform=axes.transAxes, va="top", size=8, bbox=BACKING, gid=gid)
