"""Drives the placing kernel, and books its work."""

from __future__ import annotations

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.loading.auto.catalogue import cuboid_record, kind_records, rule_record
from twin.optimise.loading.auto.packer import WORK_PER_EFFORT
from twin.optimise.loading.auto.tables import FAR, SOLID, Array
from twin.optimise.loading.extreme_point.placing import ENTRY, PROGRESS, Bay, fill
from twin.optimise.loading.extreme_point.points import POINT
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.pushing import pushed
from twin.optimise.stowage.arrays import Ints

EFFORT_PER_CALL = 0.15
_CHUNK = 250
"""Pieces between two looks at the clock."""


class Loader:
    def __init__(self, instance: Instance, meter: Meter) -> None:
        self.instance, self.meter = instance, meter
        self._fixtures = np.minimum(instance.hold.keep_clear, FAR)
        room, kinds = int(instance.count.sum()) + len(self._fixtures) + 1, kind_records(instance, strict=instance.hard)
        hold, least = cuboid_record(0, 0, instance.hold.floor, *instance.hold.size), instance.turns.min(axis=0)
        self._bay = Bay(
            *(rule_record(instance, 0.0), hold, cuboid_record(0, 0, 0, *least), hold, np.zeros(1, PROGRESS)[0], kinds),
            *(instance.floor_only, instance.turns, instance.hold.planes, np.zeros(room, SOLID)),
            *(np.zeros(room, np.int64), np.zeros(9 * room + 3, POINT), np.zeros(room)),
        )

    def queue(self, kinds: Ints) -> Array:
        """These pieces, each trying all its turns."""
        queue, turn_kind = np.zeros(len(kinds), ENTRY), self.instance.turn_kind
        queue["kind"], queue["first_turn"] = kinds, turn_kind.searchsorted(kinds)
        queue["tried"] = queue["turns"] = turn_kind.searchsorted(kinds, "right") - queue["first_turn"]
        return queue

    def start(self, layout: Layout) -> None:
        bay, instance, fixed = self._bay, self.instance, len(self._fixtures)
        layout = layout.only(np.argsort(layout.corners[:, 2], kind="stable"))
        kinds, solids = instance.kinds_of(layout), bay.solids[: fixed + len(layout.turns)]
        bounds = np.concatenate([self._fixtures, instance.bounds_of(layout)])
        for column, name in enumerate(POINT.names or ()):
            solids[name], bay.points[0][name] = bounds[:, column], bay.hold[name]
        solids["nx"] = solids["ny"] = solids["nz"] = 1
        solids["section"], solids["kind"][fixed:] = np.r_[[-1] * fixed, instance.section[kinds]], kinds
        solids["spare_kg"], solids["last_support"] = np.r_[instance.hold.bears_kg, instance.max_top_kg[kinds]], -1
        bay.solid_turns[fixed : len(solids)] = layout.turns
        bay.progress["solids"], bay.progress["points"], bay.progress["kg"] = 0, 1, 0
        self._run(bay, len(solids), np.zeros(0, ENTRY))

    def place(self, queue: Array, by_merit: bool = False, region: Ints | None = None) -> None:
        bay = self._bay if region is None else self._bay._replace(region=cuboid_record(*region))
        bay.progress["hard"], bay.progress["by_merit"] = self.instance.hard, by_merit
        for first in range(0, len(queue), _CHUNK):
            if first and self.meter.seconds_left <= 0:
                break
            self._run(bay, 0, queue[first : first + _CHUNK])

    def _run(self, bay: Bay, known: int, queue: Array) -> None:
        bay.progress["work"] = 0
        fill(bay, known, queue)
        self.meter.spend(EFFORT_PER_CALL + int(bay.progress["work"]) / WORK_PER_EFFORT)

    def layout(self) -> Layout:
        rows = slice(len(self._fixtures), int(self._bay.progress["solids"]))
        corners = np.stack([self._bay.solids[name][rows] for name in ("x0", "y0", "z0")], axis=1)
        return Layout(self._bay.solid_turns[rows].copy(), corners.astype(np.int64))

    def compressed(self, layout: Layout) -> Layout:
        """Every piece shifted towards the origin until none can move; within a contour, only towards the front wall."""
        while True:
            before = layout
            for axis in (0,) if len(self.instance.hold.planes) else (2, 0, 1):
                layout = pushed(self.instance, layout, axis)
                self.meter.spend(0.04 + len(layout.turns) ** 2 / WORK_PER_EFFORT)
            if self.meter.exhausted or (layout.corners == before.corners).all():
                return layout
