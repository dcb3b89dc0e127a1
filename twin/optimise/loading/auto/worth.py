"""What a load is worth to the search: its objective, less what the crew must lift and what mending it would lose."""

from __future__ import annotations

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.tables import Array, Model, Record, Scratch, State
from twin.optimise.loading.trim import KG, MOMENT_X, MOMENT_Y, trim

FEW_BLOCKERS = 50
CHAIN_OF_LIFTS = 3.0
"""Among many blockers, each lift sets off about this many more."""
LIFTS_PER_ILLEGAL_LEG = 1.0
PIECES_LOST_PER_LIFT = 3.0
"""A load that is illegal at departure has to lose pieces; this overstates how many, so that legal loads lead."""


@lean_kernel
def appraise(model: Model, state: State, scratch: Scratch, job: Record) -> None:
    rules, tally = model.rules, state.tally[0]
    lifts, lost = tally.blockers, 0.0
    if rules.whole_orders:
        lost = _merit_of_broken_orders(model.kinds, state.stock, scratch.order_merit)
    if len(model.limits):
        departure, later, illegal_legs = _imbalance(model, state, scratch.masses)
        lifts += later / rules.lift_moment + LIFTS_PER_ILLEGAL_LEG * illegal_legs
        if departure > 0:
            lost += rules.piece_merit * PIECES_LOST_PER_LIFT * (1 + departure / rules.lift_moment)
    steering = rules.lift_cost * lifts
    if steering > 0 and not tally.pieces_left:  # a complete load gives up a piece only if it is full of blockers
        less_than_a_piece = steering * rules.least_merit / (rules.least_merit + steering)
        steering = min(steering, less_than_a_piece + CHAIN_OF_LIFTS * tally.penalty * (tally.blockers > FEW_BLOCKERS))
    job.objective, job.sound, job.pieces_left = tally.merit - tally.penalty, lost == 0, tally.pieces_left
    job.worth = job.objective - steering - lost


@lean_kernel
def _merit_of_broken_orders(kinds: Array, stock: Array, order_merit: Array) -> float:
    for order in range(len(order_merit)):
        order_merit[order] = 0.0
    for index in range(len(kinds)):
        kind = kinds[index]
        if kind.order >= 0:
            order_merit[kind.order] += (kind.count - stock[index]) * (kind.merit + 1e-12)
    lost = 0.0
    for index in range(len(kinds)):
        order = kinds[index].order
        if order >= 0 and stock[index]:
            lost, order_merit[order] = lost + order_merit[order], 0.0
    return lost


@lean_kernel
def _imbalance(model: Model, state: State, masses: Array) -> tuple[float, float, float]:
    """What `trim` finds amiss after the best shift."""
    for section in range(len(masses)):
        masses[section, KG] = masses[section, MOMENT_X] = masses[section, MOMENT_Y] = 0.0
    x0, y0, x1, y1 = model.hold.x1, model.hold.y1, 0, 0
    for index in range(state.tally[0].solids):
        solid = state.solids[index]
        if solid.section >= 0:
            kg = model.kinds[solid.kind].kg * solid.nx * solid.ny * solid.nz
            masses[solid.section, KG] += kg
            masses[solid.section, MOMENT_X] += kg * (solid.x0 + solid.x1) / (2 * STEPS_PER_CM)
            masses[solid.section, MOMENT_Y] += kg * (solid.y0 + solid.y1) / (2 * STEPS_PER_CM)
            x0, y0, x1, y1 = min(x0, solid.x0), min(y0, solid.y0), max(x1, solid.x1), max(y1, solid.y1)
    for section in range(1, len(masses)):
        for term in range(3):
            masses[section, term] += masses[section - 1, term]
    along, across = model.rules.may_shift_x / STEPS_PER_CM, model.rules.may_shift_y / STEPS_PER_CM
    x_high, y_high = (model.hold.x1 - x1) * along, (model.hold.y1 - y1) * across
    _, _, departure, later, illegal_legs = trim(model.limits, masses, -x0 * along, x_high, -y0 * across, y_high)
    return departure, later, illegal_legs
