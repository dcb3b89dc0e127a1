"""A load as pictures need it: what happens at each stop, and the colour and name of each piece."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.domain.cargo import Box, Piece, Placement
from twin.domain.diagram import Diagram, Mass
from twin.domain.errors import InputError, suggest
from twin.domain.places import HUB
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.arrays import steps
from twin.optimise.stowage.doors import door_set, each_door, facing
from twin.results.loads import Load, Step, key_of
from viz import colours, words

Floats = NDArray[np.float64]
Stowage = tuple[Placement, ...]
TOUCHING_CM = 0.01


class Group(NamedTuple):
    """Pieces of one colour. `mark` is the number printed on them."""

    mark: str
    name: str
    colour: str


class Visit(NamedTuple):
    """A stop, with the stowage on arrival, with only the delivery gone, and on leaving."""

    step: Step
    title: str
    at_depot: bool
    arriving: Stowage
    untouched: Stowage
    leaving: Stowage
    removed: Stowage
    lifted: tuple[tuple[Placement, Placement], ...]
    """The old and the new place of each piece that is lifted and stays aboard."""
    legal: bool | None
    """Whether the next leg is legal; None where there is no axle data."""
    is_back: bool = False
    """Whether this is the unloading at the depot."""

    @property
    def moved(self) -> list[tuple[Placement, Placement]]:
        return [(old, new) for old, new in self.lifted if old != new]

    @property
    def task(self) -> str:
        """What is done with the pieces that come off."""
        return "leave behind" if self.at_depot else "unload" if self.is_back else "deliver"

    @property
    def work(self) -> str:
        """What the crew does here, in a few words."""
        parts = ["delivery failed"] if self.step.refused else []
        if self.removed:
            parts.append(f"{self.task} {words.count(len(self.removed), 'piece')}")
        if self.step.added:
            parts.append(f"pick up {words.count(len(self.step.added), 'piece')}")
        if in_the_way := len(self.lifted) - len(self.moved):
            parts.append(f"lift {in_the_way} and put back")
        if self.moved:
            parts.append(f"move {len(self.moved)}")
        return ", ".join(parts).capitalize()


class Journey:
    def __init__(self, load: Load) -> None:
        self.load, self.vehicle, self.diagram = load, load.vehicle, load.vehicle.diagram()
        self.boxes = {box.id: box for box in load.boxes}
        self._weight_kg = {box.id: box.weight_kg for box in load.boxes}
        self._collected = {placed.box for step in load.steps for placed in step.added}
        names = dict.fromkeys([*(placed.box for placed in load.placements), *sorted(self._collected)])
        self._aboard = [self.boxes[box] for box in names]
        self._depots = {HUB, *(step.place for step in load.steps[:1] if step.stop == 0 and step.place)}
        self._names = load.stop_names or {}
        self._places = self._names | {
            step.stop: step.place for step in load.steps if step.place not in ("", *self._depots)
        }
        self.by_stop = len({box.stop for box in self._aboard}) > 1 or any(step.place for step in load.steps)
        self._by_order = len({box.order for box in self._aboard}) > 1
        self.is_uld = bool(load.vehicle.contour or load.vehicle_type) and not (self.diagram or self.by_stop)
        self.departure = load._departure()

    @cached_property
    def visits(self) -> list[Visit]:
        """The start and every stop. Without a balance plan, what is in the way is lifted and put back."""
        steps = self.load.steps or tuple(self._unplanned_steps())
        if steps[0].stop != 0:
            steps = (Step(stop=0), *steps)
        return [self._visit(*stowages) for stowages in self.load.model_copy(update={"steps": steps})._stowages()]

    def visit(self, stop: int) -> Visit:
        for visit in self.visits:
            if visit.step.stop == stop:
                return visit
        stops = (str(visit.step.stop) for visit in self.visits)
        raise InputError(f'"{self.load.id}" has no stop {stop}. {suggest("", stops)}')

    @cached_property
    def groups(self) -> dict[str, Group]:
        """By box id. The groups are the stops or, where there is only one, the orders or else the boxes."""
        keys = sorted({self._group_key(box) for box in self._aboard})
        groups = {
            key: Group(str(key[0] if self.by_stop else number), key[1], colour)
            for number, (key, colour) in enumerate(zip(keys, colours.distinct(len(keys)), strict=True), 1)
        }
        return {box.id: groups[self._group_key(box)] for box in sorted(self._aboard, key=self._group_key)}

    @property
    def legend(self) -> list[Group]:
        return list(dict.fromkeys(self.groups.values()))

    @property
    def title(self) -> str:
        return f"{self.load.id}, {self.load.vehicle_type}" if self.load.vehicle_type else self.load.id

    @property
    def left_behind(self) -> Counter[str]:
        """Pieces by box: those taken off at the depot or, of a plain loading plan, those that found no place."""
        if self.load.steps or self.load.vehicle_type:
            return Counter(placed.box for visit in self.visits if visit.at_depot for placed in visit.removed)
        return Counter({box.id: box.count for box in self.load.boxes}) - Counter(p.box for p in self.departure)

    def mass(self, stowage: Iterable[Placement]) -> Mass:
        return Mass.of(stowage, self._weight_kg)

    def contents(self, stowage: Stowage) -> str:
        volume_m3 = sum(placed.dx * placed.dy * placed.dz for placed in stowage) / 1e6
        weight = f"{words.number(self.mass(stowage).kg)} kg"
        return f"{words.count(len(stowage), 'piece')}, {weight}, {volume_m3 / self.vehicle.volume_m3:.0%} of the space"

    def broken_limits(self, stowage: Stowage) -> list[str]:
        mass = self.mass(stowage)
        if not self.diagram or self.diagram.is_legal(mass):
            return []
        return [name for name, margin in self.diagram.margins_kg(mass).items() if margin < 0]

    def _group_key(self, box: Box) -> tuple[int, str]:
        if self.by_stop:
            return box.stop, "Picked up" if box.id in self._collected else self._places.get(box.stop, "")
        return 0, box.order if box.order and self._by_order else box.id

    def _visit(self, step: Step, arriving: Stowage, untouched: Stowage, leaving: Stowage) -> Visit:
        before = {key_of(placed): placed for placed in arriving}
        removed = tuple(before[key_of(piece)] for piece in step.removed)
        lifted = tuple((before[key_of(new)], new) for new in step.lifted)
        at_depot = step.stop == 0 and all(box.stop for box in self._aboard)
        place = step.place or self._names.get(step.stop)
        title = f"Stop {step.stop}: {place}" if place else f"Stop {step.stop}"
        is_back = not at_depot and step.place in self._depots
        title = "Departure" if at_depot else f"Back at {'the hub' if place == HUB else place}" if is_back else title
        legal = not (leaving and self.broken_limits(leaving)) if self.diagram else None
        return Visit(step, title, at_depot, arriving, untouched, leaving, removed, lifted, legal, is_back)

    def _unplanned_steps(self) -> Iterator[Step]:
        placements, doors = self.load.placements, door_set(self.vehicle.doors)
        stops, bounds = np.array([self.boxes[placed.box].stop for placed in placements]), bounds_cm(placements)
        for stop in sorted({0, *([] if self.is_uld else stops.tolist())}):
            removed = (
                Piece(box=placements[row].box, piece=placements[row].piece) for row in np.where(stops == stop)[0]
            )
            lifted = (placements[row] for row in _in_the_way(bounds, stops == stop, stops > stop, doors))
            yield Step(stop=stop, removed=tuple(removed), lifted=tuple(lifted))


def axle_limits_kg(diagram: Diagram) -> dict[str, float]:
    """The most that each axle may carry: its load and the margin to its maximum add up to that."""
    maxima = {name.split()[0]: margin for name, margin in diagram.limits.items() if name.endswith("maximum")}
    return {name: (load + maxima[name]).constant for name, load in diagram.axles.items()}


def bounds_cm(stowage: Sequence[Placement]) -> Floats:
    """A row for each piece: its lowest corner, then its highest."""
    rows = [(p.x, p.y, p.z, p.x + p.dx, p.y + p.dy, p.z + p.dz) for p in stowage]
    return np.array(rows, float).reshape(-1, 6)


def _in_the_way(bounds: Floats, leaving: NDArray[np.bool_], staying: NDArray[np.bool_], doors: int) -> list[int]:
    """The staying pieces above or on the door side of a leaving one, or of another such piece.

    Of several doors, each piece takes the one before which the fewest stand.
    """
    free, waiting = staying.copy(), list(np.where(leaving)[0])
    views = [facing(steps(bounds), door) / STEPS_PER_CM for door in each_door(doors)]
    while waiting:
        row = waiting.pop()
        blocking = min((free & _blockers(view, row) for view in views), key=np.count_nonzero)
        free &= ~blocking
        waiting.extend(np.where(blocking)[0])
    return list(np.where(staying & ~free)[0])


def _blockers(bounds: Floats, row: int) -> NDArray[np.bool_]:
    """The pieces above that one, or between it and a door towards greater x."""
    piece = bounds[row]
    shared = np.minimum(bounds[:, 3:], piece[3:]) - np.maximum(bounds[:, :3], piece[:3]) > TOUCHING_CM
    beyond = bounds[:, :3] > piece[3:] - TOUCHING_CM
    return np.asarray(shared[:, 1] & ((shared[:, 0] & beyond[:, 2]) | (shared[:, 2] & beyond[:, 0])))
