"""A whole load: the shift that balances it, and what it costs to unload."""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.tables import Array, Bay, Record
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE

_MARGIN_KG = 0.002


@lean_kernel
def imbalance(bay: Bay, packer: Record, hold: Record) -> float:
    """Choose the shift. Returns how far the centre of gravity is still from legal at departure, in widths."""
    packer.shift_x = packer.shift_y = 0.0
    if hold.first_limit == hold.last_limit:
        return 0.0
    x0 = y0 = math.inf
    x1 = y1 = 0.0
    for at in range(packer.fixed, packer.count):
        it = bay.items[at]
        x0, y0, x1, y1 = min(x0, it.x0), min(y0, it.y0), max(x1, it.x1), max(y1, it.y1)
    bare, square = packer.fixed == 1, hold.first_plane == hold.last_plane
    along, across = bare and (square or not hold.sideways), bare and (square or hold.sideways != 0)
    shift_x, amiss_x = _shift(bay, packer, hold, 0, -x0 * along, (hold.length - x1) * along)
    shift_y, amiss_y = _shift(bay, packer, hold, 1, -y0 * across, (hold.width - y1) * across)
    packer.shift_x, packer.shift_y = shift_x, shift_y
    return float((amiss_x + amiss_y) / hold.width)


@lean_kernel
def _shift(bay: Bay, packer: Record, hold: Record, axis: int, low: float, high: float) -> tuple[float, float]:
    """The departure, and then each later leg, narrows the range of shifts. The least shift left is taken."""
    kg = moment = 0.0
    for at in range(packer.fixed, packer.count):
        it = bay.items[at]
        kg += bay.boxes[it.box].kg
        moment += bay.boxes[it.box].kg * (it.y0 + it.y1 if axis else it.x0 + it.x1) / 2
    amiss, at = 0.0, packer.count - 1
    while at >= packer.fixed and (kg > 1e-6 or at == packer.count - 1):
        least, most = _legal_shifts(bay.shapes, hold, axis, kg, moment)
        if at == packer.count - 1:
            amiss = max(0.0, least - high, low - most, least - most)
        if least <= most:
            low, high = min(max(low, least), high), max(min(high, most), low)
        stop = bay.items[at].stop
        while at >= packer.fixed and bay.items[at].stop == stop:
            it = bay.items[at]
            kg -= bay.boxes[it.box].kg
            moment -= bay.boxes[it.box].kg * (it.y0 + it.y1 if axis else it.x0 + it.x1) / 2
            at -= 1
        packer.work += 40
    return min(max(0.0, low), high), amiss


@lean_kernel
def _legal_shifts(limits: Array, hold: Record, axis: int, kg: float, moment: float) -> tuple[float, float]:
    """Each limit depends on one of the two moments at most."""
    least, most = -1e12, 1e12
    for row in range(hold.first_limit, hold.last_limit):
        margin, slope = (
            limits[row, 0] + limits[row, 1] * kg + limits[row, 2 + axis] * moment,
            limits[row, 2 + axis] * kg,
        )
        if slope > 0:
            least = max(least, math.ceil(min(1e12, (-_MARGIN_KG - margin) / slope)))
        elif slope < 0:
            most = min(most, math.floor(max(-1e12, (-_MARGIN_KG - margin) / slope)))
        elif not limits[row, 3 - axis] * kg and margin < -_MARGIN_KG:
            least = 2e12
    return least, most


@lean_kernel
def price_unloading(bay: Bay, packer: Record, lifts: Array, first: int) -> float:
    """The penalty. The pieces in the way of the stop with turn t are added to lifts[first + t]."""
    items, counted, penalty = bay.items, bay.scratch, 0.0
    for at in range(packer.fixed, packer.count):
        counted[items[at].stop] = 0
    for at in range(packer.fixed, packer.count):
        late = items[at]
        effort, height_cm = bay.boxes[late.box].effort, late.z0 / STEPS_PER_CM
        for other in range(packer.fixed, packer.count):
            early = items[other]
            if early.stop >= late.stop or late.x1 <= early.x0:
                continue
            in_x = min(early.x1, late.x1) - max(early.x0, late.x0) > TOLERANCE
            in_y = min(early.y1, late.y1) - max(early.y0, late.y0) > TOLERANCE
            in_z = min(early.z1, late.z1) - max(early.z0, late.z0) > TOLERANCE
            above = in_x and in_y and late.z0 >= early.z1 - TOLERANCE
            if above or (in_y and in_z and late.x0 >= early.x1 - TOLERANCE):
                penalty += (1 + packer.per_cm[1 - above] * height_cm) * effort[1 - above]
                lifts[first + early.stop] += counted[early.stop] != at
                counted[early.stop] = at
            past, arm = late.x1 - early.x1, min(packer.reach_height - early.z0, packer.reach_length)
            if past > TOLERANCE and past >= arm - TOLERANCE and (in_y or not packer.lane_only):
                penalty += (1 + packer.per_cm[2] * past / STEPS_PER_CM) * effort[2]
    packer.work += 2 * packer.count**2
    return penalty
