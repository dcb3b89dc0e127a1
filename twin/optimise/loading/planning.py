"""From a method's layout to a plan: pieces named and put in loading order, the price, and what is left."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from twin.domain.cargo import Placement
from twin.optimise.budget import Meter
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.centring import centred
from twin.optimise.loading.instance import Answer, Instance, Layout
from twin.optimise.loading.plan import Left, Plan
from twin.optimise.loading.pruning import pruned
from twin.optimise.loading.reasons import reasons_for
from twin.optimise.loading.sequence import loading_order
from twin.optimise.loading.violations import VIOLATIONS, price_pieces
from twin.optimise.outcome import Status, status_of
from twin.optimise.stowage.arrays import Ints

_MOST_NAMED = 5
_NO_LEGAL_LOAD = "The empty vehicle is outside its diagram, and no load was found that brings it in. Check its axles."


def search_meter(instance: Instance, meter: Meter) -> Meter:
    """Under a time limit, the meter less the time that it takes to build and check a plan."""
    if meter.budget.seconds is None:
        return meter
    pieces = int(instance.count.sum())
    reserve_s = 0.003 + 2e-5 * pieces + 6e-9 * pieces**2
    return replace(meter, budget=replace(meter.budget, seconds=max(meter.budget.seconds - reserve_s, 1e-6)))


def plan_of(instance: Instance, answer: Answer) -> Plan:
    # A search that knows only weights may set a weightless piece on a fragile one.
    layout, legal = centred(instance, pruned(instance, answer.layout) if instance.is_fragile.any() else answer.layout)
    layout = layout.only(loading_order(instance.bounds_of(layout), instance.hold.doors))
    rows = _box_rows(instance, layout)
    aboard = [instance.boxes[row] for row in rows.tolist()]
    counts, penalties = price_pieces(instance.problem.vehicle, instance.rules, aboard, instance.bounds_of(layout))
    objective = sum(box.piece_value for box in aboard) - float(penalties.sum())
    bound = min(instance.bound(instance.value), np.inf if answer.bound is None else answer.bound)
    bound = objective if objective - 1e-6 * max(1.0, objective) <= bound < objective else bound
    left = _left(instance, reasons_for(instance, layout, answer.lift_cost), rows)
    status, reason = _must_go_verdict(instance, left, bound == -np.inf) if legal else ("unknown", _NO_LEGAL_LOAD)
    return Plan(
        status=status or status_of(objective, bound),
        objective=None if status else objective,
        bound=None if status else bound,
        reason=reason,
        placements=_placements(instance, layout, [box.id for box in aboard]),
        left=left,
        penalty=float(penalties.sum()),
        violations=dict(zip(VIOLATIONS, counts.sum(axis=0).tolist(), strict=True)),
    )


def _box_rows(instance: Instance, layout: Layout) -> Ints:
    """Each piece's row of `instance.boxes`. Of the boxes of one kind, those for later stops are loaded first."""
    stops = np.array([instance.boxes[row].stop for row in instance.box_rows.tolist()], float)
    ranking = np.lexsort((-stops, instance.box_kinds))
    kinds, loaded = instance.kinds_of(layout), instance.loaded(layout)
    by_kind = np.argsort(kinds, kind="stable")
    skipped = instance.offered - loaded
    tickets = np.arange(len(kinds)) + (skipped.cumsum() - skipped)[kinds[by_kind]]
    rows = np.empty(len(kinds), np.int64)
    rows[by_kind] = instance.box_rows[ranking[instance.box_counts[ranking].cumsum().searchsorted(tickets, "right")]]
    return rows


def _placements(instance: Instance, layout: Layout, names: list[str]) -> tuple[Placement, ...]:
    """They are restored as from a pickle: validating figures that the checker sees next would treble the time."""
    numbers: dict[str, int] = {}
    placements, state = [], Placement(box="_", piece=1, x=0, y=0, z=0, dx=1, dy=1, dz=1).__getstate__()
    cm = (np.hstack([layout.corners, instance.turns[layout.turns]]) / STEPS_PER_CM).tolist()
    for name, (x, y, z, dx, dy, dz) in zip(names, cm, strict=True):
        numbers[name] = piece = numbers.get(name, 0) + 1
        values = {"box": name, "piece": piece, "x": x, "y": y, "z": z, "dx": dx, "dy": dy, "dz": dz}
        placements.append(Placement.__new__(Placement))
        placements[-1].__setstate__(state | {"__dict__": values})
    return tuple(placements)


def _left(instance: Instance, reasons: list[str], rows: Ints) -> tuple[Left, ...]:
    loaded, kinds = np.bincount(rows, minlength=len(instance.boxes)), np.empty(len(instance.boxes), np.int64)
    kinds[instance.box_rows] = instance.box_kinds
    return tuple(
        Left(box=box.id, count=box.count - aboard, reason=reasons[kind])
        for box, aboard, kind in zip(instance.boxes, loaded.tolist(), kinds.tolist(), strict=True)
        if aboard < box.count
    )


def _must_go_verdict(instance: Instance, left: tuple[Left, ...], proved: bool) -> tuple[Status | None, str | None]:
    must_go = {box.id for box in instance.boxes if box.must_go}
    missed = [f'"{entry.box}" ({entry.reason})' for entry in left if entry.box in must_go]
    if not missed:
        return None, None
    named = ", ".join(missed[:_MOST_NAMED]) + (f" and {len(missed) - _MOST_NAMED} more" * (len(missed) > _MOST_NAMED))
    needed = instance.offered * instance.must_go
    too_much = needed @ instance.kg > instance.payload_kg or needed @ instance.m3 > 1.000001 * instance.volume_m3
    if proved or too_much or (needed > instance.count).any():
        return "infeasible", f"Must-go boxes cannot all be loaded: {named}. Use a larger vehicle, or drop must_go."
    return "unknown", f"No load was found with all must-go boxes: {named}. Allow more effort, or drop must_go."
