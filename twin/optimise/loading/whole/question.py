"""One route's pieces in loading order, and the bounds that can say no at once."""

from __future__ import annotations

import math

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.loading.whole.tables import BUCKETS, FAR, Array, Model, Record

_MARGIN_KG = 0.002


@lean_kernel
def list_pieces(model: Model, starts: Array, route: Array, ordered: bool) -> None:
    """The last stop comes first. One more piece closes the list."""
    pieces, job, count = model.pieces, model.job, 0
    for turn in range(len(route) - 1, -1, -1):
        first = count
        for kind in range(starts[route[turn]], starts[route[turn] + 1]):
            box = model.kinds[kind]
            job.volume, job.kg = job.volume + box.count * box.volume, job.kg + box.count * box.kg
            for _ in range(box.count):
                place = count
                while not ordered and place and _goes_first(box, model.kinds[pieces[place - 1].kind]):
                    pieces[place].kind = pieces[place - 1].kind
                    place -= 1
                pieces[place].kind = kind
                count += 1
        for row in range(first, count):
            pieces[row].first, pieces[row].end = (first, count) if ordered else (0, job.pieces)
    pieces[count].first, pieces[count].end, pieces[count].narrowest, pieces[count].lowest = count, count, FAR, FAR
    job.per_side = (job.volume / count) ** (-1 / 3)
    job.per_volume = math.sqrt(max(count, 10)) / model.hold.volume
    job.per_area = job.per_volume * model.hold.height


@lean_kernel
def _goes_first(kind: Record, other: Record) -> bool:
    return bool(kind.volume > other.volume if kind.fragile == other.fragile else other.fragile)


@lean_kernel
def look_ahead(model: Model) -> None:
    """For each stop, the least sides of the pieces from there on, and the gaps that rows of them can fill."""
    hold, pieces = model.hold, model.pieces
    narrowest, lowest, lengths, widths, heights = FAR, FAR, 1, 1, 1
    for row in range(model.job.pieces, -1, -1):
        if row < model.job.pieces:
            kind = model.kinds[pieces[row].kind]
            narrowest, lowest = min(narrowest, kind.narrowest), min(lowest, kind.lowest)
            lengths = _with_piece(lengths, kind, 0, hold.length)
            widths, heights = _with_piece(widths, kind, 1, hold.width), _with_piece(heights, kind, 2, hold.height)
        if row == pieces[row].first:
            for same in range(row, pieces[row].end):
                pieces[same].narrowest, pieces[same].lowest = narrowest, lowest
            for axis in range(3):
                sums, lost = (lengths, widths, heights)[axis], 0
                for bucket in range(BUCKETS + 1):
                    lost = 0 if (sums >> bucket) & 1 else lost + 1
                    model.unfilled[row, axis, bucket] = lost
            model.job.work += 200


@lean_kernel
def _with_piece(sums: int, kind: Record, axis: int, side: int) -> int:
    more = sums
    for turn in range(kind.turns):
        more |= sums << int(kind.extents[turn, axis] * (BUCKETS / side) + 0.5)
    return more


@lean_kernel
def is_hopeless(model: Model, limits: Array) -> bool:
    """Whether no load exists: by weight, volume or balance, or since too many pieces can share no floor or length."""
    hold, job = model.hold, model.job
    on_floor = tall = in_line = wide = 0.0
    for row in range(job.pieces):
        kind = model.kinds[model.pieces[row].kind]
        if not kind.turns:
            return True
        job.limited |= kind.max_top_kg < job.kg
        shortest, least_side = math.inf, math.inf
        for turn in range(kind.turns):
            dx, dy, dz = kind.extents[turn, 0], kind.extents[turn, 1], kind.extents[turn, 2]
            is_wide = 2 * dy > hold.width
            shortest = min(shortest, dx * (is_wide and 2 * dz > hold.height))
            least_side = min(least_side, 1.0 * dx * dz * is_wide)
        on_floor, tall = on_floor + kind.base * kind.floor_only, tall + kind.base * (2 * kind.lowest > hold.height)
        in_line, wide = in_line + shortest, wide + least_side
    used = max(max(on_floor, tall) / hold.width, in_line, wide / hold.height) / hold.length
    return bool(
        job.kg > hold.payload_kg or max(used, job.volume / hold.volume) > 1 + 1e-6 or not _place_centre(model, limits)
    )


@lean_kernel
def _place_centre(model: Model, limits: Array) -> bool:
    """Note where the diagram wants the cargo's centre. False if that is nowhere in the hold."""
    job = model.job
    job.x_low, job.x_high, job.y_low, job.y_high = 0, model.hold.length, 0, model.hold.width
    for row in range(len(limits)):
        margin = limits[row, 0] + limits[row, 1] * job.kg
        per_x, per_y = limits[row, 2] * job.kg / STEPS_PER_CM, limits[row, 3] * job.kg / STEPS_PER_CM
        if per_x > 0:
            job.x_low = max(job.x_low, (_MARGIN_KG - margin) / per_x)
        elif per_x < 0:
            job.x_high = min(job.x_high, (_MARGIN_KG - margin) / per_x)
        elif per_y > 0:
            job.y_low = max(job.y_low, (_MARGIN_KG - margin) / per_y)
        elif per_y < 0:
            job.y_high = min(job.y_high, (_MARGIN_KG - margin) / per_y)
        elif margin < -_MARGIN_KG:
            return False
    return bool(job.x_low <= job.x_high and job.y_low <= job.y_high)
