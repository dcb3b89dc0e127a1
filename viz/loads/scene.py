"""A packing as a trimesh scene, for GLB files and notebooks."""

from __future__ import annotations

from html import escape

import numpy as np
import trimesh
from matplotlib.colors import to_rgb
from numpy.typing import NDArray
from trimesh.visual.material import PBRMaterial

from twin.domain.cargo import Placement
from twin.domain.vehicle import Vehicle
from twin.results.loads import Load
from viz.colours import MUTED
from viz.loads import body
from viz.loads.journey import Floats, Journey, bounds_cm

TO_GLTF = np.array([[0.01, 0, 0], [0, 0, -0.01], [0, 0.01, 0]])
"""From (x, y, z) in cm to glTF's metres with y up: (x, z, -y) / 100."""
_UNIT_CUBE = body.Prism(
    np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float),
    np.array([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], float),
    body.KEEP_CLEAR,
)


class Scene(trimesh.Scene):
    """A trimesh scene that shows itself in a notebook."""

    def _repr_html_(self) -> str:
        from trimesh.viewer.notebook import scene_to_html

        page = escape(scene_to_html(self))
        return f'<iframe srcdoc="{page}" style="width:100%;height:500px;border:0" title="The load in 3D"></iframe>'


def scene(load: Load, stop: int | None = None) -> Scene:
    """The load as it left or, with `stop`, on arrival there. Each piece is a node named `BOX #PIECE`."""
    journey = Journey(load)
    stowage = journey.departure if stop is None else journey.visit(stop).arriving
    made, hold = Scene(), body.hold(load.vehicle)
    made.add_geometry(_lines(hold.edges(), MUTED), node_name="hold", geom_name="hold")
    for number, part in enumerate(fittings(load.vehicle), 1):
        name = f"vehicle {number}"
        made.add_geometry(_painted(mesh_of(part), part.colour), node_name=name, geom_name=name)
    for placed in stowage:
        _add_piece(made, placed, journey.groups[placed.box].colour)
    if stowage:
        edges = [_UNIT_CUBE.edges() * (row[3:] - row[:3]) + row[:3] for row in bounds_cm(stowage)]
        made.add_geometry(_lines(np.concatenate(edges), "#1b2733"), node_name="outlines", geom_name="outlines")
    made.set_camera(angles=(np.radians(-23), np.radians(33), 0))
    return made


def fittings(vehicle: Vehicle) -> list[body.Prism]:
    """The solid parts of the vehicle: its floor, cab and wheels, and what must be kept clear."""
    section = body.hold(vehicle).start
    floor_z = section[:, 2].min()
    floor_y = section[section[:, 2] == floor_z, 1]
    floor = np.array([0, floor_y.min(), floor_z - 2, vehicle.length_cm, max(floor_y.max(), floor_y.min() + 1), floor_z])
    keep_clear = (_cuboid(row, body.KEEP_CLEAR) for row in body.keep_clear_cm(vehicle))
    return [_cuboid(floor, body.FLOOR), *keep_clear, *body.running_gear(vehicle)]


def mesh_of(prism: body.Prism) -> trimesh.Trimesh:
    """In cm. Faces share no corners, so that viewers shade them flat."""
    fans = [corners[[0, i, i + 1]] for corners, _ in prism.faces() for i in range(1, len(corners) - 1)]
    return trimesh.Trimesh(np.concatenate(fans), np.arange(3 * len(fans)).reshape(-1, 3), process=False)


def _cuboid(bounds: Floats, colour: str) -> body.Prism:
    low, size = bounds[:3], bounds[3:] - bounds[:3]
    return body.Prism(_UNIT_CUBE.start * size + low, _UNIT_CUBE.end * size + low, colour)


def _add_piece(made: Scene, placed: Placement, colour: str) -> None:
    """Pieces of one colour share a unit cube, which each node stretches and moves."""
    if (cube := f"cube {colour}") not in made.geometry:
        made.geometry[cube] = _painted(mesh_of(_cuboid(np.array([0, 0, 0, 100, 100, 100.0]), colour)), colour)
    matrix = np.diag([placed.dx / 100, placed.dz / 100, placed.dy / 100, 1])
    matrix[:3, 3] = np.array([placed.x, placed.y, placed.z]) @ TO_GLTF
    made.graph.update(f"{placed.box} #{placed.piece}", matrix=matrix, geometry=cube)


def _painted(mesh: trimesh.Trimesh, colour: str) -> trimesh.Trimesh:
    mesh.vertices = mesh.vertices @ TO_GLTF
    material = PBRMaterial(baseColorFactor=_linear(colour), metallicFactor=0.0, roughnessFactor=0.9)  # type: ignore[no-untyped-call]
    mesh.visual = trimesh.visual.TextureVisuals(material=material)  # type: ignore[no-untyped-call]
    return mesh


def _lines(ends: Floats, colour: str) -> trimesh.path.Path3D:
    points = ends.reshape(-1, 3) @ TO_GLTF
    lines = [trimesh.path.entities.Line([i, i + 1]) for i in range(0, len(points), 2)]  # type: ignore[no-untyped-call]
    path = trimesh.path.Path3D(lines, points, process=False)
    path.colors = np.tile(_linear(colour), (len(lines), 1))
    return path


def _linear(colour: str) -> NDArray[np.uint8]:
    """glTF's colours are linear, not sRGB."""
    return np.array([*(round(255 * share**2.2) for share in to_rgb(colour)), 255], np.uint8)
