"""The multi-drop load balance recovery algorithm of Silva, Ramos and Oliveira 2018 (section 5)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from twin.optimise.balance.arrangement import Arrangement, closure
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.balance.milp import RecoveryModel
from twin.optimise.balance.recovery import recover
from twin.optimise.balance.settings import Settings
from twin.optimise.balance.walk import walk_route
from twin.optimise.budget import Budget, Meter
from twin.optimise.milp import Limit
from twin.optimise.stowage.arrays import Flags, Floats

EFFORT_PER_PAIR = 0.4
"""Building a model takes about this long for each pair of a movable piece and any other."""
NODES_PER_EFFORT = 0.1
MOST_CUTS = 5


def plan_trip(manifest: Manifest, meter: Meter, seed: int, settings: Settings) -> Stowages:
    """The MILP on every leg that is illegal, and the Recovery Heuristic where it finds nothing in time."""

    def mend(arrangement: Arrangement, blockers: Flags, legs_to_go: int) -> Arrangement:
        share = meter.share_left / (legs_to_go + 0.5)  # something is kept for walking the route again
        mended = None
        if share * meter.effort >= 1:
            budget = Budget(seconds=share * meter.effort / 1000) if meter.timed else Budget(int(share * meter.effort))
            search = _LegSearch(arrangement, blockers, Meter(budget), seed, settings)
            mended = search.run()
            meter.spend(search.meter.spent)
        return mended or (arrangement if manifest.problem.on_route else recover(arrangement))

    return walk_route(manifest, mend)


@dataclass
class _LegSearch:
    """Solves the model for ever larger sets of movable pieces, each time asking for a better answer."""

    arrangement: Arrangement
    blockers: Flags
    meter: Meter
    seed: int
    settings: Settings
    best: Arrangement | None = None
    cost: float = math.inf

    def run(self) -> Arrangement | None:
        for movable in _movable_sets(self.arrangement, self.blockers, self.settings.movable_pieces):
            effort = EFFORT_PER_PAIR * movable.sum() * self.arrangement.aboard.sum()
            if 2 * effort > self.meter.share_left * self.meter.effort or self.cost <= max(1, self.blockers.sum()):
                break
            self.meter.spend(effort)
            model = RecoveryModel(self.arrangement, self.blockers, movable, self.settings.solver)
            if self.best:
                model.model.add(model.objective <= self.cost - 0.5)
            self._solve(model, 1.0 if (movable == self.arrangement.aboard).all() else 0.7, effort)
        return self.best

    def _solve(self, model: RecoveryModel, share: float, effort: float) -> None:
        for _ in range(MOST_CUTS):
            solution = model.model.solve(self._limit(share), self.seed)
            self.meter.spend(effort + solution.nodes / NODES_PER_EFFORT)
            if solution.objective is None:
                return
            answer = model.read(solution)
            if _is_valid(answer):
                self.best, self.cost = answer, round(solution.objective)
            if self.meter.exhausted or not answer.stacking_faults[1].any():
                return
            model.relieve(answer)

    def _limit(self, share: float) -> Limit:
        if self.meter.timed:
            return Limit(seconds=share * self.meter.seconds_left)
        nodes = max(1, round(share * self.meter.share_left * self.meter.effort * NODES_PER_EFFORT))
        return Limit(nodes=nodes, checks=20 + nodes)


def _movable_sets(arrangement: Arrangement, blockers: Flags, first_size: int) -> Iterator[Flags]:
    """The blockers and ever more other pieces, twice as many each time, and last of all every piece."""
    in_the_way = arrangement.beyond(0) | arrangement.beyond(2)
    shafts = np.array([closure(in_the_way, piece) for piece in np.diag(arrangement.aboard)])
    promise, movable, size = _promise(arrangement), blockers.copy(), first_size
    while 1.5 * size < (arrangement.aboard & ~blockers).sum():
        while (movable & ~blockers).sum() < size:
            more = shafts & ~movable
            movable = movable | more[np.argmax(more @ promise / np.maximum(1, more.sum(axis=1)) ** 1.5)]
        yield movable
        size = 2 * (movable & ~blockers).sum()
    yield arrangement.aboard


def _promise(arrangement: Arrangement) -> Floats:
    """Each piece's weight times how far the hold lets it go in the direction that the broken limits ask for."""
    manifest, bounds = arrangement.manifest, arrangement.bounds
    broken = manifest.limits[manifest.limits @ (1, *arrangement.mass) < 0]
    slope = broken[:, 2:].sum(axis=0)
    room = np.where(slope > 0, manifest.hold.size[:2] - bounds[:, 3:5], bounds[:, :2])
    return np.asarray((manifest.weight_kg + 1e-3) * (room @ np.abs(slope) + 1))


def _is_valid(answer: Arrangement) -> bool:
    """A solver keeps its rows only nearly, and the model has none for max_top_kg."""
    inspector, kinds, bounds = answer.manifest.inspector, answer.manifest.kinds, answer.bounds
    stowage = kinds[answer.aboard], bounds[answer.aboard], str
    return answer.balanced and not any(inspector.piece_faults(*stowage)) and not any(inspector.stack_faults(*stowage))
