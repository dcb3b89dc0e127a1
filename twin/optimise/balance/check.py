"""Whether a plan keeps the rules. It knows nothing of how the plan was found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from twin.domain.cargo import Piece, Placement
from twin.optimise.balance.plan import Leg, Plan
from twin.optimise.balance.problem import Problem
from twin.optimise.outcome import status_of
from twin.optimise.stowage.arrays import Flags, Ints, bounds_cm, steps

if TYPE_CHECKING:
    from twin.optimise.balance.manifest import Manifest


def check(problem: Problem, plan: Plan) -> list[str]:
    """Each broken rule; empty if the plan is valid. A leg may be illegal only if it and the status say so."""
    from twin.optimise.balance.manifest import Manifest

    return plan_faults(Manifest(problem), plan)


def plan_faults(manifest: Manifest, plan: Plan) -> list[str]:
    if not plan.found and not plan.legs:
        return []
    drive = _Drive(manifest)
    if faults := list(drive.leave(plan.left_at_depot)):
        return faults
    faults = list(_route_faults(manifest, plan, drive.aboard))
    for leg in plan.legs:
        faults += [f"after stop {leg.after_stop}: {fault}" for fault in drive.follow(leg)]
    return [*faults, *_claim_faults(manifest, plan)]


def _route_faults(manifest: Manifest, plan: Plan, carried: Flags) -> Iterator[str]:
    numbers = [leg.after_stop for leg in plan.legs]
    if any(earlier >= later for earlier, later in pairwise(numbers)):
        yield "the legs are repeated or out of order"
    for stop in sorted(set(sorted({0, *manifest.stop[carried].tolist()})[:-1]) - set(numbers)):
        yield f"the leg after stop {stop} is missing"


def _claim_faults(manifest: Manifest, plan: Plan) -> Iterator[str]:
    objective = (manifest.size + 1) * len(plan.left_at_depot) + sum(len(leg.handled) for leg in plan.legs)
    if not plan.found:
        return
    if not all(leg.legal for leg in plan.legs):
        yield f"the status is {plan.status}, but a leg is marked illegal"
    if plan.objective != objective:
        yield f"the objective is {objective}, but the plan states {plan.objective}"
    if plan.bound is not None and plan.bound > objective:
        yield "the plan is better than its own bound"
    if plan.status == "optimal" and status_of(objective, plan.bound) != "optimal":
        yield "optimal is claimed without a bound that proves it"


class _Drive:
    """Follows a plan leg by leg. Only Placement objects not seen before are read, and only changed legs inspected."""

    def __init__(self, manifest: Manifest) -> None:
        self.manifest, self.given = manifest, manifest.problem.placements
        self.row_of = {(placed.box, placed.piece): row for row, placed in enumerate(self.given)}
        self.row_by_identity = {id(placed): row for row, placed in enumerate(self.given)}
        self.standing = list(self.given)
        self.bounds, self.present = manifest.bounds, np.ones(manifest.size, bool)
        self.aboard = self.present.copy()
        self.sound = True
        """Whether the last stowage is known to be valid."""

    def leave(self, left: Iterable[Piece]) -> Iterator[str]:
        manifest = self.manifest
        for piece in left:
            row = self.row_of.get((piece.box, piece.piece))
            if row is None or not self.aboard[row]:
                yield f"{_name(piece)} is left at the depot, but was never loaded or is listed twice"
                continue
            self.aboard[row] = False
            if manifest.problem.on_route:
                yield f"{_name(piece)} is left at the kerb"
            elif manifest.must_go[row]:
                yield f"{_name(piece)} is left at the depot, but it or its order must go"
        for orphan in (self.aboard & manifest.with_their_orders(~self.aboard)).nonzero()[0]:
            yield f"{_name(self.given[orphan])} travels without the rest of its order"

    def follow(self, leg: Leg) -> Iterator[str]:
        from twin.optimise.balance.lifting import handled_between

        self.aboard = self.aboard & (self.manifest.stop > leg.after_stop)
        rows, bounds = self._read(leg.placements)
        if len(rows) != self.aboard.sum() or (rows < 0).any() or not self.aboard[rows].all() or _repeats(rows):
            yield "the wrong pieces are aboard"
            return
        listed = np.zeros(self.manifest.size, bool)
        yield from self._read_handled(leg, listed)
        lifted = handled_between(self.bounds, self.present, bounds, self.aboard, self.manifest.hold.doors, listed)
        for missed in (lifted & ~listed).nonzero()[0]:
            yield f"{_name(self.given[missed])} must be lifted, but is not listed as handled"
        self.sound = self.sound and bounds is self.bounds and not lifted.any()
        self.bounds, self.present = bounds, self.aboard
        if leg.legal and len(rows):
            yield from self._stowage_faults(rows)
            yield from self._balance_faults()

    def _read(self, placements: tuple[Placement, ...]) -> tuple[Ints, Ints]:
        """The row of each placement, or -1, and the bounds of all pieces."""
        known = self.row_by_identity.get
        rows, bounds = np.array([known(id(placed), -1) for placed in placements], np.int64), self.bounds
        if len(new := (rows < 0).nonzero()[0]):
            for position in new.tolist():
                placed = placements[position]
                if (row := self.row_of.get((placed.box, placed.piece))) is not None:
                    del self.row_by_identity[id(self.standing[row])]
                    rows[position], self.standing[row], self.row_by_identity[id(placed)] = row, placed, row
            bounds = bounds.copy()
            bounds[rows[new]] = steps(bounds_cm(placements[position] for position in new.tolist()))
        return rows, bounds

    def _read_handled(self, leg: Leg, listed: Flags) -> Iterator[str]:
        for piece in leg.handled:
            row = self.row_of.get((piece.box, piece.piece))
            if row is None or not self.aboard[row] or listed[row]:
                yield f"{_name(piece)} is listed as handled, but is not aboard or is listed twice"
            else:
                listed[row] = True

    def _stowage_faults(self, rows: Ints) -> Iterator[str]:
        """Taking away pieces on which nothing rests keeps a valid stowage valid."""
        if not self.sound:
            inspector, kinds, bounds = self.manifest.inspector, self.manifest.kinds[rows], self.bounds[rows]

            def name(position: int) -> str:
                return _name(self.given[rows[position]])

            faults = [*inspector.piece_faults(kinds, bounds, name), *inspector.stack_faults(kinds, bounds, name)]
            self.sound = not faults
            yield from faults

    def _balance_faults(self) -> Iterator[str]:
        if broken := self.manifest.broken_limits(self.manifest.mass(self.bounds, self.aboard)):
            yield f"the load breaks {broken}"


def _repeats(rows: Ints) -> bool:
    return bool(np.bincount(rows, minlength=1).max() > 1)


def _name(piece: Piece | Placement) -> str:
    return f'piece {piece.piece} of "{piece.box}"'
