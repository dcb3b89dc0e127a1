"""The trip explorer: the data from which the page's scripts show any of some loads, step by step."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.colors import to_hex

from twin.domain.cargo import Placement
from twin.domain.commands import quoted
from twin.domain.diagram import Diagram
from twin.domain.vehicle import Vehicle
from twin.results.loads import Load, key_of
from viz import words
from viz.chart import chart, styled
from viz.colours import ink_on, tint
from viz.loads import body
from viz.loads.diagrams import NO_AXLES, Diagrams, legend_entries, trace_of
from viz.loads.journey import Journey, Visit, axle_limits_kg, bounds_cm
from viz.loads.packing import PALE, looks_of
from viz.loads.painter import Painter, surface_colour
from viz.loads.scene import fittings, mesh_of
from viz.pages.page import Page, asset


class Entry(NamedTuple):
    """A load in the explorer's menu, under the heading `menu`."""

    load: Load
    menu: str
    label: str
    rank: int = 0
    """Its place in the menu."""


def add_explorer(page: Page, entries: Sequence[Entry], picks: Mapping[str, str], with_commands: bool = True) -> None:
    """The first entry is shown first. `picks` are buttons, each a label and a load's id."""
    journeys = [Journey(entry.load) for entry in entries]
    vehicles = list(dict.fromkeys(journey.vehicle for journey in journeys))
    with styled():
        panels = [_Panel(page, vehicle) for vehicle in vehicles]
        trips = [_trip(journey, vehicles.index(journey.vehicle), panels) for journey in journeys]
    trips = trips if with_commands else [trip | {"command": ""} for trip in trips]
    data = {"trips": trips, "vehicles": [_vehicle(*pair) for pair in zip(vehicles, panels, strict=True)]}
    menus: dict[str, list[tuple[int, str]]] = {}
    for number, entry in sorted(enumerate(entries), key=lambda pair: pair[1].rank):
        menus.setdefault(entry.menu, []).append((number, entry.label))
    page.add("explorer", data, menus, picks, _still(journeys[0]), NO_AXLES, template="explorer.html")
    plotly = (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
    page.scripts += [Markup(plotly), asset("scene.js"), asset("explorer.js")]


class _Panel:
    """A vehicle's diagrams, drawn once. Each trip's trace is a transparent picture that the page lays over them."""

    def __init__(self, page: Page, vehicle: Vehicle) -> None:
        self.page, self.regions = page, ""
        self.scales: list[list[float]] = []
        if not vehicle.diagram():
            return
        with chart(330, 470, layout=None) as self.figure:
            along, across = (self.figure.add_axes(box) for box in [(0.19, 0.5, 0.79, 0.355), (0.19, 0.09, 0.79, 0.25)])
            self.diagrams, entries = Diagrams(along, across, vehicle), legend_entries()
            legend = self.figure.legend(entries.values(), entries.keys(), loc=(0.17, 0.912), ncols=2, fontsize=8.5)
        self.regions = page.svg(self.figure)
        for axes, origin_cm in zip(self.diagrams.axes, (0, self.diagrams.half_width_cm), strict=True):
            to_shares = axes.transData + self.figure.transFigure.inverted()
            (left, bottom), (right, top) = 100 * to_shares.transform([(-origin_cm, 0), (1 - origin_cm, 1)])
            self.scales.append([left, right - left, 100 - bottom, bottom - top])
            axes.set_axis_off()
            axes.set_title("")
            for artist in (*axes.lines, *axes.patches, *axes.texts):
                artist.remove()
        legend.remove()

    def trace(self, journey: Journey) -> str:
        if not self.regions:
            return ""
        artists = self.diagrams.draw_trace(trace_of(journey))
        svg = self.page.svg(self.figure)
        for artist in artists:
            artist.remove()
        return svg


def _vehicle(vehicle: Vehicle, panel: _Panel) -> dict[str, Any]:
    parts = [(mesh_of(part), part.colour) for part in fittings(vehicle)]
    corners = np.concatenate([mesh.vertices for mesh, _ in parts]).round(1)
    points, triangles = np.unique(corners, axis=0, return_inverse=True)
    edges, diagram = body.hold(vehicle).edges(), vehicle.diagram()
    extent = np.concatenate([points, edges.reshape(-1, 3)])
    return {
        "points": points.tolist(),
        "triangles": triangles.reshape(-1, 3).tolist(),
        "colours": [to_hex(surface_colour(colour, normal)) for mesh, colour in parts for normal in mesh.face_normals],
        "edges": edges.tolist(),
        "low": (extent.min(axis=0) - 3).tolist(),
        "high": (extent.max(axis=0) + 3).tolist(),
        "m3": vehicle.volume_m3,
        "payload": vehicle.payload_kg,
        "axles": _axles(diagram) if diagram else [],
        "regions": panel.regions,
        "scales": panel.scales,
    }


def _axles(diagram: Diagram) -> list[dict[str, Any]]:
    names = {name: name.capitalize() + " axle" * (name != "kingpin") for name in diagram.axles}
    limits = axle_limits_kg(diagram)
    return [{"name": names[name], "terms": load.terms, "most": limits[name]} for name, load in diagram.axles.items()]


def _trip(journey: Journey, vehicle: int, panels: list[_Panel]) -> dict[str, Any]:
    first = journey.visits[0]
    start = first.leaving if first.at_depot else first.arriving
    legend = {group: number for number, group in enumerate(journey.legend)}
    box_rows = {box: number for number, box in enumerate(journey.groups)}
    pieces = [*start, *(placed for visit in journey.visits for placed in visit.step.added)]
    rows = {key_of(placed): row for row, placed in enumerate(pieces)}
    return {
        "id": journey.load.id,
        "vehicle": vehicle,
        "byStop": journey.by_stop,
        "isUld": journey.is_uld,
        "command": f"twin draw RUN {quoted(journey.load.id)} sheet.pdf load.png load.glb",
        "groups": [g._asdict() | {"ink": ink_on(g.colour), "pale": tint(g.colour, PALE)} for g in legend],
        "boxes": [
            (box.id, legend[journey.groups[box.id]], box.weight_kg, box.count)
            for box in map(journey.boxes.__getitem__, box_rows)
        ],
        "pieces": [(box_rows[placed.box], placed.piece, *_place(placed)) for placed in pieces],
        "loaded": len(start),
        "visits": [_visit(journey, visit, rows) for visit in journey.visits],
        "trace": panels[vehicle].trace(journey),
    }


def _visit(journey: Journey, visit: Visit, rows: Mapping[tuple[str, int], int]) -> dict[str, Any]:
    broken = words.listed(journey.broken_limits(visit.leaving)) if visit.leaving else ""
    if visit.at_depot:  # the dock loads the balanced stowage at once, so nothing is lifted there
        left = f" {words.count(len(visit.removed), 'piece')} stayed behind for balance." if visit.removed else ""
        texts = {"title": journey.title, "work": f"{journey.contents(visit.leaving)}.{left}"}
        return texts | {"isStart": True, "removed": [], "lifted": [], "moved": [], "added": [], "broken": broken}
    return {
        "title": visit.title,
        "work": f"{visit.work or 'Nothing to do'}.",
        "mark": "" if visit.is_back else str(visit.step.stop),
        "removed": [rows[key_of(placed)] for placed in visit.removed],
        "lifted": [rows[key_of(old)] for old, _ in visit.lifted],
        "moved": [(rows[key_of(new)], *_place(new)) for _, new in visit.moved],
        "added": [rows[key_of(placed)] for placed in visit.step.added],
        "broken": broken,
    }


def _place(placed: Placement) -> list[float]:
    lengths = (placed.x, placed.y, placed.z, placed.dx, placed.dy, placed.dz)
    return [int(cm) if cm.is_integer() else round(cm, 2) for cm in lengths]


def _still(journey: Journey) -> str:
    with chart(660, 440, layout=None) as figure:
        painter = Painter(figure.add_axes((0, 0, 1, 1)), journey.vehicle)
        painter.paint(bounds_cm(journey.departure), looks_of(journey, journey.departure))
    return figure.png_url()
