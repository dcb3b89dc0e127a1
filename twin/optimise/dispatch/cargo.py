"""What a trip carries: the room that boxes take, and whether a load is valid and what it costs to unload."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Vehicle
from twin.optimise import loading
from twin.optimise.dispatch.problem import Problem, Stop
from twin.optimise.stowage.arrays import TOLERANCE, TOLERANCE_KG, Flags, Ints, bounds_cm, steps
from twin.optimise.stowage.doors import door_set, each_door, facing

_TOLERANCE_CM = 0.01
_MOST_NAMED = 3


class Bulk(NamedTuple):
    """No two pieces that bear nothing can be above each other, nor can two that must stand on the floor."""

    kg: float
    m3: float
    topless_m2: float
    grounded_m2: float

    @classmethod
    def of(cls, boxes: Iterable[Box]) -> Bulk:
        kg = m3 = topless_m2 = grounded_m2 = 0.0
        for box in boxes:
            kg += box.count * box.weight_kg
            m3 += box.count * box.volume_m3
            if box.max_top_kg == 0 or box.floor_only:
                m2 = box.count * min(dx * dy for dx, dy, _ in box.turns()) / 1e4
                topless_m2 += m2 * (box.max_top_kg == 0)
                grounded_m2 += m2 * box.floor_only
        return cls(kg, m3, topless_m2, grounded_m2)

    @classmethod
    def held_by(cls, hold: Vehicle) -> Bulk:
        floor_m2 = hold.length_cm * hold.width_cm / 1e4
        return cls(hold.payload_kg or np.inf, hold.volume_m3, floor_m2, floor_m2)

    @property
    def floor_m2(self) -> float:
        return max(self.topless_m2, self.grounded_m2)


SLACK = np.array([TOLERANCE_KG, 1e-6, 1e-6, 1e-6])
"""By how much each figure of a Bulk may pass its limit."""


class Unloading(NamedTuple):
    penalty: float
    lifts: dict[int, int]
    """By place, the pieces of later stops in the way. They are counted only where lifts take time."""


def goes_in(box: Box, hold: Vehicle) -> bool:
    """Whether one piece is within the hold's outer measures, in some permitted turn."""
    length, width, height = (cm + _TOLERANCE_CM for cm in (hold.length_cm, hold.width_cm, hold.height_cm))
    if max(box.length_cm, box.width_cm, box.height_cm) <= min(length, width, height):
        return True
    return any(dx <= length and dy <= width and dz <= height for dx, dy, dz in box.turns())


def boxes_in_turn(problem: Problem, places: Sequence[int]) -> tuple[Box, ...]:
    """A trip's deliveries, each with its stop's turn as `stop`."""
    return tuple(
        box if box.stop == turn else box.model_copy(update={"stop": turn})
        for turn, place in enumerate(places, start=1)
        for box in problem.stops[place - 1].boxes
    )


def load_faults(problem: Problem, hold: Vehicle, places: Sequence[int], placements: Sequence[Placement]) -> list[str]:
    """Each reason why these placements are not a valid, whole and balanced load for the places in this order."""
    boxes = boxes_in_turn(problem, places)
    placed, due = Counter(each.box for each in placements), Counter({box.id: box.count for box in boxes})
    if placed != due:
        wrong = [name for name in due | placed if placed[name] != due[name]][:_MOST_NAMED]
        return [f'{placed[name]} pieces of "{name}" are aboard, but its stops get {due[name]}' for name in wrong]
    if not boxes:
        return []
    # A plan that is not `found` claims no objective, and is held to every other rule.
    load = loading.Plan.model_construct(status="unknown", placements=tuple(placements))
    return loading.check(loading.Problem.model_construct(vehicle=hold, boxes=boxes, rules=problem.rules), load)


def pickup_faults(hold: Vehicle, stops: Sequence[Stop]) -> Iterator[str]:
    """Pickups have no placements, so they are judged by size, and by weight, volume and floor after each stop."""
    if not any(stop.pickups for stop in stops):
        return
    yield from (f'"{b.id}" is too large for the hold' for stop in stops for b in stop.pickups if not goes_in(b, hold))
    off, on = np.array([Bulk.of(s.boxes) for s in stops]), np.array([Bulk.of(s.pickups) for s in stops])
    aboard, limits = off.sum(axis=0) + (on - off).cumsum(axis=0), np.array(Bulk.held_by(hold))
    collecting = np.array([bool(stop.pickups) for stop in stops])
    for turn, column in np.argwhere((aboard > limits + SLACK) & collecting[:, None]):
        unit = ("kg", "m3", "m2 of floor", "m2 of floor")[column]
        yield f'after "{stops[turn].id}" it carries {aboard[turn, column]:g} {unit}, but holds {limits[column]:g}'


def unloading(problem: Problem, hold: Vehicle, places: Sequence[int], placements: Sequence[Placement]) -> Unloading:
    """For a load whose pieces all belong to the places."""
    from twin.optimise.loading.violations import price_pieces

    if len(places) < 2 or not placements:
        return Unloading(0.0, {})
    by_id = {box.id: box for box in boxes_in_turn(problem, places)}
    aboard, bounds = [by_id[placed.box] for placed in placements], steps(bounds_cm(placements))
    counts, penalties = price_pieces(hold, problem.rules, aboard, bounds)
    lifts = {}
    if problem.lift_s and counts.any():
        turns, suspects = np.array([box.stop for box in aboard]), counts.any(axis=1)
        for turn, place in enumerate(places, start=1):
            lifts[place] = int(_in_the_way(bounds[turns == turn], bounds[suspects & (turns > turn)], hold).sum())
    return Unloading(float(penalties.sum()), lifts)


def _in_the_way(own: Ints, later: Ints, hold: Vehicle) -> Flags:
    """Which of the later pieces are above one of the stop's own, or between it and its least blocked door."""
    doors = each_door(door_set(hold.doors))
    blocks = np.array([_blocks(facing(own, door), facing(later, door)) for door in doors])
    return np.asarray(blocks[blocks.sum(axis=2).argmin(axis=0), np.arange(len(own))].any(axis=0))


def _blocks(own: Ints, later: Ints) -> Flags:
    own, later = own[:, None], later[None]
    shared = np.minimum(own[..., 3:], later[..., 3:]) - np.maximum(own[..., :3], later[..., :3]) > TOLERANCE
    beyond = later[..., :3] >= own[..., 3:] - TOLERANCE
    return np.asarray(shared[..., 1] & ((shared[..., 0] & beyond[..., 2]) | (shared[..., 2] & beyond[..., 0])))
