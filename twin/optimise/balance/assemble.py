"""From a method's arrays to a plan. A piece that keeps its place keeps its Placement, so a quiet leg costs little."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from twin.domain.cargo import Piece, Placement
from twin.optimise.balance.lifting import handled_between
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.balance.plan import Leg, Plan
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.outcome import status_of
from twin.optimise.stowage.arrays import Z0, Flags, Ints


def plan_of(manifest: Manifest, stowages: Stowages) -> Plan:
    legs, left = tuple(_legs(manifest, stowages)), _pieces(manifest, stowages.left)
    if illegal := [str(leg.after_stop) for leg in legs if not leg.legal]:
        status = "infeasible" if manifest.impossibility else "unknown"
        reason = manifest.impossibility or f"no legal stowage was found for the leg after stop {', '.join(illegal)}."
        return Plan.model_construct(status=status, reason=reason, left_at_depot=left, legs=legs)
    why = f"Every piece is left at the depot. {_why_nothing_goes(manifest)}" if left and not legs else None
    objective, bound = float((manifest.size + 1) * len(left) + sum(len(leg.handled) for leg in legs)), manifest.bound
    return Plan.model_construct(
        status=status_of(objective, bound),
        objective=objective,
        bound=float(bound),
        reason=why,
        left_at_depot=left,
        legs=legs,
    )


def _why_nothing_goes(manifest: Manifest) -> str:
    for stop in manifest.stops:
        if broken := manifest.broken_limits(manifest.mass(manifest.bounds, manifest.stop > stop)):
            return f"After stop {stop} the load as given breaks {broken}. Check the vehicle's data and the weights."
    return "No sound places were found for the pieces that block deliveries."


def _pieces(manifest: Manifest, chosen: Flags) -> tuple[Piece, ...]:
    given = manifest.problem.placements
    return tuple([Piece(box=given[row].box, piece=given[row].piece) for row in chosen.nonzero()[0].tolist()])


def _legs(manifest: Manifest, stowages: Stowages) -> Iterator[Leg]:
    """Each leg lists the untouched pieces first, then the lifted ones from the floor up."""
    placements = np.fromiter(manifest.problem.placements, object, manifest.size)
    rows, before, was_aboard = np.arange(manifest.size), manifest.bounds, np.ones(manifest.size, bool)
    visited = {0, *manifest.stop[~stowages.left].tolist()}
    doors = manifest.hold.doors
    for leg, (stop, bounds, unsound) in enumerate(zip(manifest.stops, stowages.bounds, stowages.unsound, strict=True)):
        aboard = (manifest.stop > stop) & ~stowages.left
        if stop not in visited or not aboard.any():
            continue
        handled = handled_between(before, was_aboard, bounds, aboard, doors)
        if stowages.lifted is not None and doors & (doors - 1) and handled.any():
            chosen = handled_between(before, was_aboard, bounds, aboard, doors, stowages.lifted[leg])
            handled = min(handled, chosen, key=np.count_nonzero)
        rows = rows[(aboard & ~handled)[rows]]
        if len(lifted := handled.nonzero()[0]):
            rows = np.concatenate([rows, lifted[np.argsort(bounds[lifted, Z0], kind="stable")]])
            for row in lifted[(bounds[lifted] != before[lifted]).any(axis=1)].tolist():
                placements[row] = _moved(placements[row], bounds[row])
        yield Leg.model_construct(
            after_stop=stop,
            placements=tuple(placements[rows].tolist()),
            handled=_pieces(manifest, handled),
            legal=not unsound and manifest.is_legal(manifest.mass(bounds, aboard)),
        )
        before, was_aboard = bounds, aboard


def _moved(placed: Placement, bounds: Ints) -> Placement:
    x0, y0, z0, x1, y1, z1 = bounds.tolist()
    x, y, z, dx, dy, dz = (length / STEPS_PER_CM for length in (x0, y0, z0, x1 - x0, y1 - y0, z1 - z0))
    return Placement(box=placed.box, piece=placed.piece, x=x, y=y, z=z, dx=dx, dy=dy, dz=dz)
