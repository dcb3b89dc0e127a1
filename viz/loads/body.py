"""The shape of a hold, and of a cab and wheels that show which way it faces. Lengths are in cm."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from twin.domain.vehicle import Vehicle
from viz.loads.journey import Floats

CAB, GLASS, TYRE, HUB, CHASSIS = "#e3e8ed", "#a9bccb", "#4a5561", "#c5cdd5", "#8d99a5"
WALL, FLOOR, KEEP_CLEAR = "#eef1f5", "#d5dbe2", "#b4bdc7"


class Prism(NamedTuple):
    """A convex outline, and the same outline moved along a straight line."""

    start: Floats
    end: Floats
    colour: str

    def faces(self) -> list[tuple[Floats, Floats]]:
        """Each face's corners, counter-clockwise from outside, with its outward normal."""
        start, end = self.start, self.end
        sides = (np.array([start[i - 1], start[i], end[i], end[i - 1]]) for i in range(len(start)))
        centre = (start + end).mean(axis=0) / 2
        faces = []
        for corners in (start, end, *sides):
            normal = np.cross(corners - corners[0], np.roll(corners, -1, axis=0) - corners[0]).sum(axis=0)
            if size := np.linalg.norm(normal):
                turn = 1 if normal @ (corners[0] - centre) > 0 else -1
                faces.append((corners[::turn], turn * normal / size))
        return faces

    def edges(self) -> Floats:
        ends = [np.stack([outline, np.roll(outline, 1, axis=0)], axis=1) for outline in (self.start, self.end)]
        return np.concatenate([*ends, np.stack([self.start, self.end], axis=1)])


def hold(vehicle: Vehicle) -> Prism:
    width, height = vehicle.width_cm, vehicle.height_cm
    section = np.array(vehicle.contour or [(0, 0), (width, 0), (width, height), (0, height)], float)
    return Prism(np.insert(section, 0, 0, axis=1), np.insert(section, 0, vehicle.length_cm, axis=1), WALL)


def keep_clear_cm(vehicle: Vehicle) -> Floats:
    rows = [(r.x, r.y, r.z, r.x + r.dx, r.y + r.dy, r.z + r.dz) for r in vehicle._fixtures]
    return np.array(rows, float).reshape(-1, 6)


def running_gear(vehicle: Vehicle, for_painting: bool = False) -> list[Prism]:
    """Wheels where the axles are, a chassis and a cab, from the right side to the left; none without axle data.

    For painting, the left wheels are mere discs, since their treads would be painted over the chassis.
    """
    if not (axles := _axles_cm(vehicle)):
        return []
    width, radius = vehicle.width_cm, min(50, 0.19 * vehicle.width_cm)
    nose, roof = min(axles[0], -1.6 * radius) - 1.6 * radius, 0.75 * vehicle.height_cm
    back, sill, belt = -0.2 * radius, -0.9 * radius, 0.3 * roof
    slant = max(0.8 * nose, -2.6 * radius)
    cab = [(back, sill), (back, roof), (slant, roof), (nose, 0.6 * belt), (nose, sill)]
    rake = [float(np.interp(z, (0.6 * belt, roof), (nose, slant))) + 0.35 * radius for z in (1.3 * belt, 0.88 * roof)]
    window = [(-0.9 * radius, 1.3 * belt), (-0.9 * radius, 0.88 * roof), (rake[1], 0.88 * roof), (rake[0], 1.3 * belt)]
    frame = [(back, -2), (vehicle.length_cm, -2), (vehicle.length_cm, -0.45 * radius), (back, -0.45 * radius)]
    return [
        *_wheels(axles, radius, width + 2, width - 0.6 * radius),
        _across(cab, 0, width, CAB),
        _across(frame, 0, width, CHASSIS),
        _across(window, -0.5, -0.4, GLASS),
        *_wheels(axles, radius, -2, -1 if for_painting else 0.6 * radius),
    ]


def _axles_cm(vehicle: Vehicle) -> list[float]:
    if rigid := vehicle.axles:
        return [-rigid.front_axle_to_hold_cm, rigid.wheelbase_cm - rigid.front_axle_to_hold_cm]
    if semi := vehicle.semi_trailer:
        steering = semi.front_wall_to_kingpin_cm - semi.steering_axle_to_kingpin_cm
        trailer = semi.front_wall_to_kingpin_cm + semi.kingpin_to_trailer_axles_cm
        return [steering, steering + semi.tractor_wheelbase_cm, trailer]
    return []


def _wheels(axles: list[float], radius: float, outer_y: float, inner_y: float) -> list[Prism]:
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    circle, outwards = radius * np.column_stack([np.cos(turn), np.sin(turn)]), np.sign(outer_y - inner_y)
    centres = [np.array([x, -1.1 * radius]) for x in axles]
    tyres = [_across(circle + centre, outer_y, inner_y, TYRE) for centre in centres]
    hubs = [_across(circle / 2 + centre, outer_y, outer_y + outwards, HUB) for centre in centres]
    return tyres + hubs if outwards < 0 else hubs + tyres


def _across(side_view: Floats | list[tuple[float, float]], from_y: float, to_y: float, colour: str) -> Prism:
    outline = np.array(side_view, float)
    return Prism(np.insert(outline, 1, from_y, axis=1), np.insert(outline, 1, to_y, axis=1), colour)
