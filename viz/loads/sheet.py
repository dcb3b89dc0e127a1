"""The load sheet: an overview, loading steps for the dock, and the work at each stop for the driver."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib import rc_context
from matplotlib.backends.backend_pdf import PdfPages

from twin.domain.errors import refuse
from twin.results.loads import Load
from viz import words
from viz.chart import Chart, styled
from viz.colours import INK, MUTED, RED, tint
from viz.files import name_faults, replacing
from viz.loads.diagrams import Diagrams, legend_entries, trace_of
from viz.loads.instructions import (
    POSITIONS,
    axle_loads,
    position,
    securing,
    shelf_loads,
    tasks_at,
    unit_title,
    verdict_on,
)
from viz.loads.journey import Journey, Visit, bounds_cm
from viz.loads.packing import describe, draw_legend, legend_rows, looks_of
from viz.loads.painter import Look, Painter
from viz.loads.paper import LINE, ROOM, Column, Paper

PIECES_A_STEP, MOST_STEPS = 11, 32
DOCK = (
    Column("No.", 54, 6, "right"),
    Column("Stop", 61.5, 8),
    Column("Piece", 70, 55),
    Column("Along × across × up", 123, 26, "right"),
    Column("kg", 149, 9, "right"),
    Column("Position", 157, 23, "right"),
)
DRIVER = (
    Column("Do", 15, 24),
    Column("Piece", 40, 66),
    Column("kg", 106, 13, "right"),
    Column("Stands at", 122, 27, "right"),
    Column("Put it at", 152, 28, "right"),
)
LEFT = (Column("Pieces", 0, 12, "right"), Column("Box", 15, 88), Column("kg each", 106, 13, "right"))


@dataclass(frozen=True, repr=False)
class LoadSheet:
    """A4 pages that show themselves in a notebook."""

    _pages: list[Chart]

    def save(self, path: str | Path) -> None:
        """Write a .pdf file."""
        refuse(name_faults(Path(path), [".pdf"]))
        with replacing(Path(path)) as scratch, styled(), PdfPages(scratch) as pdf:
            for page in self._pages:
                pdf.savefig(page)

    def _repr_html_(self) -> str:
        tag = '<img alt="A page of the load sheet" width="600" style="border:1px solid #ccc" src="{}">'
        return "".join(tag.format(page.png_url()) for page in self._pages)

    def __repr__(self) -> str:
        return f"<LoadSheet of {words.count(len(self._pages), 'page')}>"


def load_sheet(load: Load) -> LoadSheet:
    """Loading steps for the dock and, for the driver, what to deliver and move at each stop, with axle loads."""
    journey, paper = Journey(load), Paper()
    with styled(), rc_context({"font.size": 8.5}):
        _overview(paper, journey)
        # A page of its own would be nearly empty, so the list goes under the overview or else before the steps.
        fits_here = not journey.departure or paper.has_room(LINE * (len(journey.left_behind) + 2.5))
        if fits_here:
            _not_loaded(paper, journey)
        if journey.departure:
            paper.new_page("For the dock")
            if not fits_here:
                _not_loaded(paper, journey)
            _dock(paper, journey)
        for number, (count, unit) in enumerate(load._unit_loads()):
            if not (number and paper.has_room(LINE * 15)):
                paper.new_page("" if number else "For the pickers")
            paper.line(words.label(unit_title(count, inner := Journey(unit)), 95), LINE + 2, size=10, weight="bold")
            _loading_steps(paper, inner)
        if journey.departure and not journey.is_uld:
            _driver(paper, journey)
        paper.number_pages(f"Load sheet: {journey.title}")
    return LoadSheet(paper.pages)


def _overview(paper: Paper, journey: Journey) -> None:
    paper.new_page(f"Load sheet: {words.label(journey.title, 46)}")
    paper.line(describe(journey), 6, size=9.5)
    verdict, is_warning = verdict_on(journey)
    paper.line(verdict, 8, size=9.5, color=RED if is_warning else INK, weight="bold" if is_warning else "normal")
    painter = Painter(paper.axes(0, ROOM, 104), journey.vehicle)
    painter.paint(bounds_cm(journey.departure), looks_of(journey, journey.departure))
    paper.top += 106
    if rows := legend_rows(journey.legend, 680):
        draw_legend(paper.axes(0, ROOM, height := min(52, 5.4 * rows)), journey.legend, 680, size=8)
        paper.top += height + 8
    if journey.diagram:
        along, across = paper.axes(14, 98, 54, below=6), paper.axes(120, 60, 54, below=6)
        Diagrams(along, across, journey.vehicle).draw_trace(trace_of(journey))
        across.set_ylabel("")
        across.tick_params(labelleft=False)
        entries = legend_entries()
        along.legend(entries.values(), entries.keys(), loc=(0, -0.32), ncols=len(entries))
        paper.top += 81


def _not_loaded(paper: Paper, journey: Journey) -> None:
    if not (left := journey.left_behind):
        return
    paper.line("Not loaded", LINE + 0.5, size=10, weight="bold")
    paper.header(LEFT)
    for box, pieces in left.items():
        if not paper.has_room(LINE):
            paper.new_page()
            paper.header(LEFT)
        paper.row(LEFT, (words.number(pieces), box, words.number(journey.boxes[box].weight_kg)))
    paper.top += LINE


def _dock(paper: Paper, journey: Journey) -> None:
    if not paper.has_room(LINE * 15):
        paper.new_page()
    paper.line("Load in this order. Each picture shows the pieces of its step in colour, numbered as under No.")
    if journey.vehicle.doors != ("rear",):
        paper.line(f"Doors: {', '.join(journey.vehicle.doors)}.")
    for line in textwrap.wrap(shelf_loads(journey), 118):
        paper.line(line)
    paper.line(POSITIONS, 7, color=MUTED)
    _loading_steps(paper, journey)


def _loading_steps(paper: Paper, journey: Journey) -> None:
    loaded = journey.departure
    size = max(PIECES_A_STEP, math.ceil(len(loaded) / MOST_STEPS))
    for first in range(0, len(loaded), size):
        _loading_step(paper, journey, first, min(first + size, len(loaded)))


def _loading_step(paper: Paper, journey: Journey, first: int, end: int) -> None:
    if not paper.has_room(LINE * min(max(end - first + 1, 12.1), 40)):
        paper.new_page()
    stowage, top = journey.departure[:end], paper.top
    looks = [
        Look(look.colour, str(row + 1)) if row >= first else Look(tint(MUTED, 0.82))
        for row, look in enumerate(looks_of(journey, stowage))
    ]
    painter = Painter(paper.axes(0, 52, 51, below=6.5), journey.vehicle, with_gear=False)
    painter.zoom(bounds_cm(stowage[first:]))
    painter.paint(bounds_cm(stowage), looks)
    paper.write(0, f"Pieces {first + 1} to {end}" if end > first + 1 else f"Piece {end}", size=10, weight="bold")
    columns = DOCK if journey.by_stop else (DOCK[0], DOCK[1]._replace(title=""), *DOCK[2:])
    paper.header(columns)
    for number, placed in enumerate(stowage[first:], first + 1):
        if not paper.has_room(LINE):
            paper.new_page()
            paper.header(columns)
            top = 0
        size = " × ".join(map(words.number, (placed.dx, placed.dy, placed.dz)))
        weight = words.number(journey.boxes[placed.box].weight_kg)
        paper.swatch(DOCK[1].left, journey.groups[placed.box])
        paper.row(DOCK, (str(number), "", placed.box, size, weight, position(placed)))
    paper.top = max(paper.top, top + 58) + 1.5


def _driver(paper: Paper, journey: Journey) -> None:
    paper.new_page("For the driver")
    paper.line("At each stop, lift what is in the way, deliver, and put the lifted pieces back in the order given.")
    paper.line(POSITIONS, 8, color=MUTED)
    paper.header(DRIVER)
    for visit in journey.visits:
        title = words.label(visit.title, 48) + (" (delivery failed)" if visit.step.refused else "")
        _lines(paper, title, [] if visit.at_depot else list(tasks_at(journey, visit)))
        if journey.diagram and visit.leaving:
            _axle_loads(paper, journey, visit)
        for line in textwrap.wrap(securing(journey, visit), 118):
            if not paper.has_room(LINE):
                paper.new_page()
            paper.line(line, color=MUTED)
        paper.top += 1.5
        paper.rule()


def _lines(paper: Paper, title: str, rows: Sequence[tuple[str, ...]]) -> None:
    if not paper.has_room(LINE * min(len(rows) + 2.5, 12)):
        paper.new_page()
        paper.header(DRIVER)
    paper.top += 1.5
    paper.line(title, LINE + 0.5, size=10, weight="bold")
    for cells in rows:
        if not paper.has_room(LINE):
            paper.new_page()
            paper.header(DRIVER)
        paper.tick_box(9)
        paper.row(DRIVER, cells, weight="bold" if cells[0].startswith("Move") else "normal")


def _axle_loads(paper: Paper, journey: Journey, visit: Visit) -> None:
    paper.line(axle_loads(journey, visit), color=MUTED)
    if broken := journey.broken_limits(visit.leaving):
        paper.line(f"Not legal: {words.listed(broken)}", color=RED, weight="bold")
