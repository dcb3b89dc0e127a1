"""What a load sheet says, whether it is drawn on paper or printed from a page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from twin.domain.cargo import Placement
from twin.optimise.stowage.arrays import bounds_cm, steps
from twin.optimise.stowage.check import Inspector
from twin.optimise.stowage.securing import loose_pieces
from viz import words
from viz.loads.diagrams import NO_AXLES
from viz.loads.journey import Journey, Visit, axle_limits_kg

POSITIONS = "Positions, in cm, are of the corner nearest the front wall, the left wall and the floor, in that order."
MOST_NAMED = 3


def verdict_on(journey: Journey) -> tuple[str, bool]:
    if not journey.diagram:
        return "" if journey.is_uld else NO_AXLES, False
    if illegal := sum(visit.legal is False for visit in journey.visits):
        remedy = "See the driver's pages." if journey.load.steps else "Plan the stops with twin balance."
        return f"Outside the axle limits on {words.count(illegal, 'leg')}. {remedy}", True
    moves = sum(len(visit.moved) for visit in journey.visits if not visit.at_depot)
    given = f", if the driver makes {words.count(moves, 'move')}" if moves else ""
    return f"Within the axle limits on every leg{given}.", False


def tasks_at(journey: Journey, visit: Visit) -> Iterator[tuple[str, ...]]:
    for old, new in sorted(visit.lifted, key=lambda pair: (pair[1].z, pair[1].x, pair[1].y)):
        turned = (old.dx, old.dy, old.dz) != (new.dx, new.dy, new.dz)
        task = "Lift, put back" if old == new else "Move and turn" if turned else "Move"
        size = f" ({' × '.join(map(words.number, (new.dx, new.dy, new.dz)))})" if turned else ""
        name = words.label(old.box, 40 - len(size)) + size
        weight = words.number(journey.boxes[old.box].weight_kg)
        yield task, name, weight, position(old), "" if old == new else position(new)
    for placed in sorted(visit.removed, key=lambda placed: (-placed.x, -placed.z, placed.y)):
        weight = words.number(journey.boxes[placed.box].weight_kg)
        yield visit.task.capitalize(), placed.box, weight, position(placed), ""
    for placed in sorted(visit.step.added, key=lambda placed: (placed.z, placed.x, placed.y)):
        yield "Pick up", placed.box, words.number(journey.boxes[placed.box].weight_kg), "", position(placed)


def position(placed: Placement) -> str:
    return " / ".join(words.number(cm, 0) for cm in (placed.x, placed.y, placed.z))


def unit_title(count: int, unit: Journey) -> str:
    return f"{unit.load.id}{f' ({count} alike)' * (count > 1)}: {unit.contents(unit.departure)}"


def shelf_loads(journey: Journey) -> str:
    """Each shelf's place, and what it bears at departure."""
    if not (hold := journey.vehicle).shelves:
        return ""
    inspector = Inspector(hold, journey.load.boxes, 0.0)
    kinds = np.array([inspector.table.rows[placed.box] for placed in journey.departure], np.int64)
    borne_kg = inspector.stacking(kinds, steps(bounds_cm(journey.departure))).shelves_kg
    parts = (
        f"{'left' if s.y + s.dy / 2 < hold.width_cm / 2 else 'right'} at {s.z + s.dz:g} cm, {kg:.0f} of {s.max_kg:g} kg"
        for s, kg in zip(hold.shelves, borne_kg.tolist(), strict=True)
    )
    return f"Shelves: {'; '.join(parts)}."


def axle_loads(journey: Journey, visit: Visit) -> str:
    if not (journey.diagram and visit.leaving):
        return ""
    limits, loads = axle_limits_kg(journey.diagram), journey.diagram.axle_loads_kg(journey.mass(visit.leaving))
    axles = ", ".join(f"{name} {words.number(kg, 0)} of {words.number(limits[name], 0)}" for name, kg in loads.items())
    return f"Axle loads on leaving, in kg: {axles}"


def securing(journey: Journey, visit: Visit) -> str:
    """Where a bar or a strap is needed on the next leg, with the heaviest of the loose pieces."""
    weights = [journey.boxes[placed.box].weight_kg for placed in visit.leaving]
    if not (loose := loose_pieces(journey.vehicle, visit.leaving, weights)):
        return ""
    parts = []
    if rearwards := [visit.leaving[each.piece] for each in loose if each.towards == "rear"]:
        parts.append(f"bar behind the load at {words.number(max(p.x + p.dx for p in rearwards), 0)} cm")
    for does, rows in (
        ("can tip", {each.piece for each in loose if each.tips}),
        ("can slide", {each.piece for each in loose if each.towards != "rear"} - {e.piece for e in loose if e.tips}),
    ):
        kg = defaultdict[str, float](float)
        for row in sorted(rows):
            kg[visit.leaving[row].box] += weights[row]
        names = [words.label(name, 24) for name in sorted(kg, key=lambda name: -kg[name])[:MOST_NAMED]]
        more = ", and others" * (len(kg) > MOST_NAMED)
        parts += [f"strap {words.count(len(rows), 'piece')} that {does} ({', '.join(names)}{more})"] * bool(rows)
    return f"Secure: {'; '.join(parts)}."
