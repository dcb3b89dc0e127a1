"""One trip as an animation: the truck empties while its CG moves through the diagrams."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist

from twin.results.loads import Load, key_of
from viz import words
from viz.animation import Animation
from viz.chart import Chart, chart
from viz.colours import INK, MUTED, RED
from viz.loads.diagrams import Diagrams, legend_entries, trace_of
from viz.loads.journey import Floats, Journey, Stowage, Visit, bounds_cm
from viz.loads.packing import looks_at_work, looks_of
from viz.loads.painter import Look, Painter

PALE = 0.5
LOADING_FRAMES = 16
MOST_SLIDING_FRAMES, MOST_FRAMES_A_SLIDE = 110, 5
MOST_PIECES_PAINTED, MOST_FRAMES, MOST_PIECES_NUMBERED = 50_000, 260, 500
"""Over all frames, and in one: a large load gets fewer frames and no numbers, so that it takes no longer to draw."""


class Frame(NamedTuple):
    caption: str
    stowage: Stowage
    """What counts as aboard."""
    bounds: Floats
    looks: list[Look]
    stops_done: int
    hold: int = 1


def trip_animation(load: Load) -> Animation:
    """The truck empties stop by stop, while its CG moves through the diagrams. A ULD is built up instead."""
    journey = Journey(load)
    frames = list(_frames(journey))
    excess = max(sum(len(frame.looks) for frame in frames) / MOST_PIECES_PAINTED, len(frames) / MOST_FRAMES)
    frames = [*frames[: -1 : math.ceil(excess)], frames[-1]]
    with chart(1000, 540, layout=None) as figure:
        screen = _Screen(figure, journey)
    return Animation(figure, screen.moving, lambda number: screen.show(frames[number]), [f.hold for f in frames])


def _frames(journey: Journey) -> Iterator[Frame]:
    loaded = journey.departure
    for pieces in np.unique(np.linspace(0, len(loaded), LOADING_FRAMES, dtype=int))[:-1] if journey.is_uld else ():
        yield _still(journey, "Loading", loaded[:pieces], 0, 1)
    yield _still(journey, "Loaded" if journey.is_uld else "Departure", loaded, 1, 12)
    stops = [(done, visit) for done, visit in enumerate(journey.visits) if not visit.at_depot]
    affordable = min(MOST_SLIDING_FRAMES, MOST_PIECES_PAINTED // max(1, len(loaded)))
    slides = min(MOST_FRAMES_A_SLIDE, affordable // max(1, len(stops)))
    for done, visit in stops:
        yield from _stop_frames(journey, visit, done, slides, hold=int(np.clip(70 // len(stops), 2, 7)))
    if stops:
        yield _still(journey, "End of the trip", stops[-1][1].leaving, len(journey.visits), 1)


def _still(journey: Journey, caption: str, stowage: Stowage, stops_done: int, hold: int) -> Frame:
    return Frame(caption, stowage, bounds_cm(stowage), looks_of(journey, stowage), stops_done, hold)


def _stop_frames(journey: Journey, visit: Visit, done: int, slides: int, hold: int) -> Iterator[Frame]:
    """The delivery stands out, leaves through the door, and moved pieces go to their new places."""
    caption = ". ".join(filter(None, (words.label(visit.title, 44), visit.work)))
    looks, start = looks_at_work(journey, visit, visit.arriving, PALE), bounds_cm(visit.arriving)
    yield Frame(caption, visit.arriving, start, looks, done, hold)
    after = dict(zip(map(key_of, visit.leaving), bounds_cm(visit.leaving), strict=True))
    hold_cm, way_out = (journey.vehicle.length_cm, journey.vehicle.width_cm), _way_out(journey, visit.removed)
    end = np.array([after.get(key_of(p), row + way_out) for p, row in zip(visit.arriving, start, strict=True)])
    for share in np.linspace(0, 1, slides + 2)[1:-1] if visit.removed or visit.moved else []:
        bounds = start + (end - start) * share**1.5
        bounds[:, :2], bounds[:, 3:5] = bounds[:, :2].clip(min=0), bounds[:, 3:5].clip(max=hold_cm)
        inside = (bounds[:, :2] < bounds[:, 3:5] - 0.02).all(axis=1)
        shown = [look for look, kept in zip(looks, inside, strict=True) if kept]
        yield Frame(caption, visit.arriving, bounds[inside], shown, done)
    if visit.moved:
        looks = looks_at_work(journey, visit, visit.leaving, PALE)
        yield Frame(caption, visit.leaving, bounds_cm(visit.leaving), looks, done + 1, hold)


def _way_out(journey: Journey, removed: Stowage) -> Floats:
    """The shift of a piece's bounds that takes all of these out by the nearest door."""
    hold, bounds = journey.vehicle, bounds_cm(removed)
    shifts = {
        "rear": (hold.length_cm - min(bounds[:, 0], default=0), 0, 0),
        "left": (0, -max(bounds[:, 4], default=0), 0),
        "right": (0, hold.width_cm - min(bounds[:, 1], default=0), 0),
    }
    return np.tile(min((shifts[door] for door in hold.doors), key=lambda shift: abs(sum(shift))), 2).astype(float)


class _Screen:
    def __init__(self, figure: Chart, journey: Journey) -> None:
        self.journey = journey
        figure.text(0.025, 0.935, words.label(journey.title, 50), size=15, weight="bold")
        self.caption = figure.text(0.025, 0.885, "", size=11.5)
        self.facts = figure.text(0.025, 0.04, "", size=10.5, color=MUTED)
        width = 0.62 if journey.diagram else 0.96
        self.painter = Painter(figure.add_axes((0.02, 0.09, width, 0.77)), journey.vehicle)
        self.moving: list[Artist] = [self.painter.cargo, self.painter.frame, self.caption, self.facts]
        self.diagrams = self._add_diagrams(figure) if journey.diagram else None

    def _add_diagrams(self, figure: Chart) -> Diagrams:
        along, across = figure.add_axes((0.715, 0.55, 0.265, 0.32)), figure.add_axes((0.715, 0.1, 0.265, 0.29))
        diagrams = Diagrams(along, across, self.journey.vehicle)
        entries = legend_entries()
        figure.legend(entries.values(), entries.keys(), loc=(0.71, 0.922), ncols=2, fontsize=8.5)
        self.trace = trace_of(self.journey)
        self.rings = [axes.plot([], [], "o", ms=12, mfc="none", mew=1.8, clip_on=False)[0] for axes in diagrams.axes]
        self.moving += self.rings
        self.drawn: list[Artist] = []
        return diagrams

    def show(self, frame: Frame) -> None:
        is_large = len(self.journey.departure) > MOST_PIECES_NUMBERED
        self.painter.paint(frame.bounds, [look._replace(text="") for look in frame.looks] if is_large else frame.looks)
        self.caption.set_text(frame.caption)
        self.facts.set_text(self.journey.contents(frame.stowage))
        if self.diagrams:
            self._show_balance(self.diagrams, frame)

    def _show_balance(self, diagrams: Diagrams, frame: Frame) -> None:
        for artist in self.drawn:
            self.moving.remove(artist)
            artist.remove()
        stops = {visit.step.stop for visit in self.journey.visits[: frame.stops_done]}
        self.drawn = diagrams.draw_trace([point for point in self.trace if point.stop in stops], named=False)
        self.moving += sorted(self.drawn, key=Artist.get_zorder)
        mass, broken = self.journey.mass(frame.stowage), self.journey.broken_limits(frame.stowage)
        for ring, place in zip(self.rings, diagrams.places([mass] if mass.kg else []), strict=True):
            ring.set(data=place.T, markeredgecolor=RED if broken else INK)
        assert self.journey.diagram
        loads = (f"{name} {words.number(kg, 0)} kg" for name, kg in self.journey.diagram.axle_loads_kg(mass).items())
        self.facts.set_text(f"{self.facts.get_text()}\nAxle loads: {', '.join(loads)}")
