"""Runs the kernels over a pool of states, on one thread or several, and books their work."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from typing import NamedTuple

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.loading.auto.catalogue import Catalogue, kind_records
from twin.optimise.loading.auto.jobs import run_jobs
from twin.optimise.loading.auto.tables import (
    FACE,
    FAR,
    JOB,
    MOVE,
    SITE,
    SOLID,
    SPACE,
    TALLY,
    Array,
    Guide,
    Scratch,
    State,
)
from twin.optimise.stowage.arrays import Flags

WORK_PER_EFFORT = 800_000
EFFORT_PER_CALL = 0.05
TO_THE_END = 1 << 40
NO_MOVES = np.zeros(0, MOVE)
_POOL_BYTES = 200e6
_SPARE = 1
_LARGE_PIECES = 1000
"""From here to twice as many pieces, the time that counted work takes doubles."""


class Load(NamedTuple):
    """The moves of a finished state, with the kernel's appraisal."""

    moves: Array
    worth: float
    objective: float
    sound: bool
    """Whether it is legal at departure and holds only whole orders."""
    complete: bool


def new_jobs(count: int, **fields: object) -> Array:
    jobs = np.zeros(count, JOB)
    for name, values in ({"block": -1} | fields).items():
        jobs[name] = values
    return jobs


class Packer:
    """Slot 0 holds the state that was started or resumed, and slot 1 is for `extend`. The rest are the beam's."""

    FIRST_FREE = 2

    def __init__(self, catalogue: Catalogue, meter: Meter) -> None:
        self.catalogue, self.meter, self.model, self.hard = catalogue, meter, catalogue.model, False
        instance = catalogue.instance
        self._pieces = int(instance.count.sum())
        self._solids, self._spaces = self._pieces + len(instance.hold.keep_clear), min(256 + 8 * self._pieces, 20_000)
        self._work_per_effort = WORK_PER_EFFORT / min(max(1, self._pieces / _LARGE_PIECES), 2)
        self._scratches = [self._new_scratch()]
        self._everything = catalogue.made_of(instance.count > 0)
        self.pool = self._new_pool(self.FIRST_FREE)
        self.most_slots = int(_POOL_BYTES * self.FIRST_FREE / sum(array.nbytes for array in self.pool))

    def strict(self) -> Packer:
        """A packer for hard unloading: no guide for it tolerates the price of one violation."""
        other, kinds = copy(self), kind_records(self.catalogue.instance, strict=True)
        other.model, other.hard = self.model._replace(kinds=kinds), True
        return other

    def heedless(self) -> Packer:
        """A packer that minds no violation."""
        other, rules = copy(self), np.array([self.model.rules])[0]
        rules["priced"] = False
        other.model = self.model._replace(rules=rules)
        return other

    def _new_pool(self, slots: int) -> State:
        shapes = [(1, TALLY), (self._spaces, SPACE), (self._solids, SOLID), (len(self.model.kinds), np.dtype(np.int32))]
        shapes += [(self.catalogue.words, np.dtype(np.int64)), (self._pieces, MOVE)]
        return State(*(np.zeros((slots, length), kind) for length, kind in shapes))

    def _new_scratch(self) -> Scratch:
        instance = self.catalogue.instance
        return Scratch(
            site=np.zeros(1, SITE)[0],
            faces=np.zeros((6, self._solids + 1), FACE),
            face_counts=np.zeros(6, np.int64),
            fresh=np.zeros((2, self._spaces), SPACE),
            touching=np.zeros((6, self._spaces), np.int32),
            touch_counts=np.zeros(6, np.int64),
            added_kg=np.zeros(self._solids),
            masses=np.zeros((instance.sections, 3)),
            order_merit=np.zeros(instance.order.max() + 1),
            choice=np.zeros(1, MOVE),
        )

    def reserve(self, slots: int) -> None:
        """Make room for so many states. Those in the pool may be lost."""
        if slots > len(self.pool.tally):
            self.pool = self._new_pool(slots)

    def start(self, guide: Guide, kinds: Flags | None = None, base: Array = NO_MOVES) -> None:
        """Put the hold in slot 0, empty but for the base moves, with only these kinds on offer."""
        if len(base) or len(self.catalogue.instance.hold.keep_clear):
            self.resume(guide, base, kinds)
            self.pool.tally["clock"][0] = 0
        else:
            self._empty(guide, kinds)

    def resume(self, guide: Guide, moves: Array, kinds: Flags | None) -> Load:
        """Put the state after these moves in slot 0, with only these kinds on offer."""
        self._empty(guide, kinds)
        job, style = new_jobs(1, source=-1), np.array([guide.style])[0]
        style["trail_cm"] = np.inf  # the moves need not run from the front wall to the door
        self.run(guide._replace(style=style), job, script=moves)
        return self.load(job[0])

    def _empty(self, guide: Guide, kinds: Flags | None) -> None:
        pool, fixtures = self.pool, self.catalogue.instance.hold.keep_clear
        pool.tally[0] = 0
        tally = pool.tally[0, 0]
        tally["spaces"], tally["solids"], tally["pieces_left"] = 1, len(fixtures), self._pieces
        pool.spaces[0, 0], pool.stock[0] = guide.bounds, self.model.kinds["count"]
        pool.alive[0] = self._everything if kinds is None else self.catalogue.made_of(kinds)
        for row, bounds in enumerate(np.minimum(fixtures, FAR).tolist()):
            pool.solids[0, row] = (*bounds, -1, 0, 1, 1, 1, row, -1, 0, 0, np.inf, 0, 0)
        pool.solids["most_x1"][0, : len(fixtures)] = FAR
        pool.solids["spare_kg"][0, : len(fixtures)] = self.catalogue.instance.hold.bears_kg

    def finish(self, guide: Guide) -> Load:
        """Complete the state in slot 0 greedily."""
        job = new_jobs(1, steps=TO_THE_END)
        self.run(guide, job)
        return self.load(job[0])

    def extend(self, guide: Guide, kinds: Flags) -> Load:
        """Add pieces of these kinds to a copy of the state in slot 0. `adopt` then keeps the result."""
        job = new_jobs(1, target=_SPARE)
        self.run(guide, job)
        self.pool.alive[_SPARE] &= self.catalogue.made_of(kinds)
        job["source"], job["steps"] = _SPARE, TO_THE_END
        self.run(guide, job)
        return self.load(job[0])

    def adopt(self, guide: Guide) -> None:
        """The new moves are made afresh, since `extend` drops the spaces that its own kinds cannot use."""
        known, made = self.pool.tally["moves"][:2, 0]
        self.run(guide, new_jobs(1), script=self.pool.moves[_SPARE, known:made].copy())

    def offers(self, guide: Guide, kinds: Flags, wanted: int) -> Array:
        """Narrow the state in slot 0 to these kinds, and list moves for the next space that takes any."""
        self.pool.alive[0] &= self.catalogue.made_of(kinds)
        job = new_jobs(1, wanted=wanted)
        return self.run(guide, job, wanted=wanted)[0, : job[0]["offered"]]

    def outcomes(self, guide: Guide, moves: Array) -> Array:
        """Jobs that appraise the state in slot 0 after each of these moves."""
        jobs = new_jobs(len(moves), target=_SPARE, **{name: moves[name] for name in ("block", "x", "y", "z")})
        self.run(guide, jobs)
        return jobs

    def load(self, job: np.void) -> Load:
        """The state that a job left in its target."""
        moves = self.pool.moves[job["target"], : self.pool.tally[job["target"], 0]["moves"]].copy()
        return Load(moves, float(job["worth"]), float(job["objective"]), bool(job["sound"]), not job["pieces_left"])

    def run(self, guide: Guide, jobs: Array, script: Array = NO_MOVES, wanted: int = 0) -> Array:
        """Returns the moves that each job offers."""
        offers = np.empty((len(jobs), wanted), MOVE)
        run_jobs(self.model, guide, self.pool, self._scratches[0], jobs, script, offers)
        self._book(jobs)
        return offers

    def run_apart(self, guide: Guide, jobs: Array, first_slot: int, threads: ThreadPoolExecutor, cores: int) -> None:
        """Run jobs whose states are not kept, each thread in a slot of its own from `first_slot` on."""

        def run_share(thread: int) -> None:
            share = jobs[thread::cores].copy()
            share["target"], offers = first_slot + thread, np.empty((len(share), 0), MOVE)
            run_jobs(self.model, guide, self.pool, self._scratches[thread], share, NO_MOVES, offers)
            jobs[thread::cores] = share

        self._scratches += [self._new_scratch() for _ in range(cores - len(self._scratches))]
        others = threads.map(run_share, range(1, cores))
        run_share(0)
        list(others)
        self._book(jobs)

    def _book(self, jobs: Array) -> None:
        self.meter.spend(EFFORT_PER_CALL + int(jobs["work"].sum()) / self._work_per_effort)
