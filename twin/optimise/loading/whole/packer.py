"""Do these stops' boxes all go, in this order? Prepare once, then ask about any number of routes.

    packer = Packer(vehicle, rules, [stop.boxes for stop in stops])  # once for each kind of hold
    fit = packer.fit([4, 0, 7], effort=0.3)  # numbers of stops, the first to be served first
    if not fit.found and not fit.hopeless:
        fit = packer.fit([4, 0, 7], effort=10, after=fit)  # goes on where that one ended
    if fit.found:
        placements = packer.placements(fit)

A load that is found keeps every rule of stowage, is balanced at departure, and has no unloading violation, whatever
`rules.unloading` says. A box's own `stop` is not read. The same call gives the same answer; calls release the GIL,
and threads may share a packer.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.whole.beam import FOUND, HOPELESS, UNBALANCED, search
from twin.optimise.loading.whole.jostling import Crowd
from twin.optimise.loading.whole.setup import Frame, networks
from twin.optimise.loading.whole.tables import JOB
from twin.optimise.stowage.arrays import Ints
from twin.optimise.stowage.rules import Rules

WORK_PER_EFFORT = 6e5
CALL_EFFORT = 0.015
GROWTH = 3
MOST_SOLIDS = 12_000
"""A beam is no wider than holds this many pieces in all. Further passes differ by chance."""
MOST_PIECES = 20_000
NOISE = 1.5
_NOTHING = np.zeros((0, 7), np.int64)


class Fit(NamedTuple):
    """The answer for one route."""

    found: bool
    hopeless: bool
    """A bound proves that these stops do not fit, in any order."""
    share: float
    """The most of the cargo's volume that was placed. A failure near 1 is the likeliest to yield to more effort."""
    effort: float
    """What this call spent, in about milliseconds."""
    rows: Ints
    """The fullest load, for `Packer.placements`."""
    width: int = 0
    passes: int = 0
    effort_per_width: float = 0.0
    steered: bool = False
    """These four say where a further call goes on."""


class Packer:
    """One kind of hold, one set of rules, and the boxes of every stop that it may be asked about."""

    def __init__(self, vehicle: Vehicle, rules: Rules, stops: Sequence[Sequence[Box]]) -> None:
        self.boxes = [box for boxes in stops for box in sorted(boxes, key=_sturdy_and_large_first)]
        self._frame = frame = Frame(vehicle)
        self._pieces = [sum(box.count for box in boxes) for boxes in stops]
        starts = np.array([0, *accumulate(map(len, stops))], np.int64)
        self.arrays = (
            *(frame.record(rules), frame.kinds(self.boxes), starts, frame.fixtures(), frame.spaces()),
            *(frame.planes(), frame.limits(), networks()),
        )

    def fit(
        self, route: Sequence[int], effort: float = 1.0, seed: int = 0, after: Fit | None = None, ordered: bool = True
    ) -> Fit:
        """Search with ever wider beams until a load is found or the effort, in about milliseconds, is spent.

        The first pass is greedy and is made whatever the effort: it takes a few microseconds for each piece. `after`
        is an earlier answer for the same route. If not `ordered`, the boxes may be in each other's way.
        """
        pieces = sum([self._pieces[stop] for stop in route])
        if not pieces or pieces > MOST_PIECES:
            return Fit(not pieces, False, float(not pieces), 0.0, _NOTHING)
        if after and (after.found or after.hopeless):
            return after._replace(effort=0.0)
        stops, widest, spent = np.array(route, np.int64), max(1, MOST_SOLIDS // pieces), 0.0
        _, _, share, _, rows, width, passes, per_width, steered = after or Fit(False, False, 0.0, 0.0, _NOTHING)
        while True:
            affordable = int((effort - spent) / per_width) if passes else 0
            if passes and affordable < 1 + width // 2 * (spent > 0):
                return Fit(False, False, share, spent, rows, width, passes, per_width, steered)
            wanted = min(max(GROWTH * width, 1), widest)
            wanted = min(affordable, widest) if affordable < 2 * wanted else wanted
            noise, placed = NOISE * (0 < wanted <= width), np.empty((pieces, 7), np.int64)
            verdict, work, count, reached = search(
                np.zeros(1, JOB),
                *self.arrays,
                stops,
                ordered,
                wanted,
                (seed * 7919 + passes) % 2**62,
                noise,
                steered,
                placed,
            )
            cost = CALL_EFFORT + work / WORK_PER_EFFORT
            spent, width, passes = spent + cost, max(width, wanted), passes + 1
            if verdict in (FOUND, HOPELESS):
                return Fit(verdict == FOUND, verdict == HOPELESS, float(verdict == FOUND), spent, placed[:count])
            per_width, steered = cost / wanted if wanted else 2 * cost, steered or verdict == UNBALANCED
            if reached > share:
                share, rows = reached, placed[:count]

    def bounds(self, fit: Fit) -> Ints:
        """A row X0 ... Z1 in grid steps for each piece; `fit.rows[:, 0]` are their rows of `boxes`."""
        return self._frame.outwards(fit.rows[:, 1:])

    def crowd(self, seed: int) -> Crowd | None:
        """All the stops in their order, for the other search. That knows only a bare hold with no axle data."""
        hold, kinds, starts, fixtures, _, planes, limits, _ = self.arrays
        if len(fixtures) or len(planes) or len(limits) or not kinds["turns"].all():
            return None
        return Crowd(hold, kinds, np.arange(len(starts) - 1).repeat(np.diff(starts)), seed)

    def placements(self, fit: Fit) -> tuple[Placement, ...]:
        """In an order in which they can be loaded."""
        numbers, placements = Counter[int](), []
        for row, (x0, y0, z0, x1, y1, z1) in zip(fit.rows[:, 0].tolist(), self.bounds(fit).tolist(), strict=True):
            numbers[row] += 1
            x, y, z, dx, dy, dz = (steps / STEPS_PER_CM for steps in (x0, y0, z0, x1 - x0, y1 - y0, z1 - z0))
            placements.append(Placement(box=self.boxes[row].id, piece=numbers[row], x=x, y=y, z=z, dx=dx, dy=dy, dz=dz))
        return tuple(placements)


@cache
def compile_kernels() -> None:
    """Call before a clock starts."""
    box = Box(id="1", length_cm=1, width_cm=1, height_cm=1, weight_kg=1)
    packer = Packer(Vehicle(length_cm=1, width_cm=1, height_cm=1), Rules(), [[box]])
    packer.fit([0])
    if crowd := packer.crowd(0):
        crowd.jostle(0)


def _sturdy_and_large_first(box: Box) -> tuple[bool, bool, float, str]:
    return not box.floor_only, box.fragile, -box.volume_m3, box.id
