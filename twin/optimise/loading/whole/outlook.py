"""How a partial load looks for the pieces still to come."""

from __future__ import annotations

from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.moves import footing, mark_taken
from twin.optimise.loading.whole.tables import AHEAD, LANES, LOAD_FEATURES, Array, Model, Record, Scratch, unfilled

_NEAREST, _ON_TOP, _ON_FLOOR, _MATCHED = range(4)
"""The columns of a coming piece's prospects: the least x that it must reach, and where it could stand now."""


@inline_kernel
def describe_load(model: Model, scratch: Scratch, load: Record, spaces: Array, solids: Array, depth: int) -> bool:
    """What the network knows of a load of `depth` pieces. False if some piece has no room left."""
    hold, job, out = model.hold, model.job, scratch.features
    coming = _list_coming(model, scratch, solids, load.solids, depth)
    out[:LOAD_FEATURES] = 0.0
    scratch.lanes[:] = hold.length
    kept = 0
    for row in range(load.spaces):
        fitting, standing, matched = _try_coming(model, scratch, spaces[row], coming)
        if fitting or not job.complete:
            _add_room(model, scratch, spaces[row], model.pieces[depth].first, fitting, standing, matched)
            spaces[kept] = spaces[row]
            kept += 1
    job.work += 150 + load.spaces * (40 + 9 * coming)
    load.spaces = kept
    to_come = (job.volume - load.volume) * job.per_volume
    for feature in range(5):
        out[feature] -= to_come
    out[12], out[13] = 1 - load.volume / job.volume, min(3.0, 1.5 / (job.per_side * hold.width))
    out[14], out[15] = load.front / hold.length, min(3.0, kept / 12)
    out[16] = 2 / (1 + job.pieces - depth)
    return _add_prospects(model, scratch, coming)


@inline_kernel
def _list_coming(model: Model, scratch: Scratch, solids: Array, count: int, depth: int) -> int:
    mark_taken(model, scratch, solids, count, depth)
    coming, model.job.complete = 0, True
    for piece in range(model.pieces[depth].first, model.job.pieces):
        kind = model.pieces[piece].kind
        if (piece < model.pieces[depth].end and scratch.taken[piece]) or (
            coming > 2 and scratch.ahead[coming - 2] == kind
        ):
            continue
        if coming == AHEAD:
            model.job.complete = False
            break
        scratch.ahead[coming] = kind
        scratch.prospects[coming, :] = 0
        scratch.prospects[coming, _NEAREST] = 2 * model.hold.length
        coming += 1
    return coming


@inline_kernel
def _try_coming(model: Model, scratch: Scratch, space: Record, coming: int) -> tuple[int, int, int]:
    """How many coming pieces fit the space, how many can stand in it now, and the largest that no other top took."""
    length, width, height = space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0
    long, wide, raised = space.sx1 - space.sx0, space.sy1 - space.sy0, space.z0 > model.hold.floor
    fitting, standing, largest, chosen = 0, 0, 0.0, -1
    for row in range(coming):
        kind, fits, stands = model.kinds[scratch.ahead[row]], False, False
        for turn in range(kind.turns):
            dx, dy = kind.extents[turn, 0], kind.extents[turn, 1]
            inside = (dx <= length) & (dy <= width) & (kind.extents[turn, 2] <= height)
            resting = min(footing(space, kind), 1.0 * min(dx, long) * min(dy, wide))
            held = inside & (resting >= 0.999 * model.hold.min_support * dx * dy)
            fits, stands = fits | inside, stands | held
            reached = space.x0 + dx if held else (model.hold.length if inside else 2 * model.hold.length)
            scratch.prospects[row, _NEAREST] = min(scratch.prospects[row, _NEAREST], reached)
        fitting, standing = fitting + fits, standing + stands
        scratch.prospects[row, _ON_TOP if raised else _ON_FLOOR] += stands
        if stands & raised & (kind.volume > largest) & (scratch.prospects[row, _MATCHED] == 0):
            largest, chosen = kind.volume, row
    return fitting, standing, chosen


@inline_kernel
def _add_room(
    model: Model, scratch: Scratch, space: Record, first: int, fitting: int, standing: int, chosen: int
) -> None:
    """Count the room that no lower space has shown, in full and as far as it looks usable."""
    hold, job, out, gained = model.hold, model.job, scratch.features, 0
    per_lane = LANES / hold.width
    for lane in range(int(space.y0 * per_lane + 0.5), int(space.y1 * per_lane + 0.5)):
        gained += max(0, min(scratch.lanes[lane], space.x1) - space.x0)
        scratch.lanes[lane] = min(scratch.lanes[lane], space.x0)
    if not gained:
        return
    length, width, height = space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0
    area = gained / per_lane
    volume, carried = area * height * job.per_volume, min(1.0, space.held / area)
    stackable = volume * (1 - unfilled(model, first, 2, height, hold.height) / height)
    in_rows = (1 - unfilled(model, first, 1, width, hold.width) / width) * (
        1 - unfilled(model, first, 0, length, hold.length) / length
    )
    out[0] += volume
    out[1] += stackable * in_rows
    out[2] += stackable * carried * (standing > 0)
    out[3] += stackable * carried * standing / (standing + 1.5)
    out[4] += volume * fitting / (fitting + 1.5)
    if space.z0 == hold.floor:
        out[5] += area * job.per_area
        out[6] += area * job.per_area * in_rows
        out[7] += area * job.per_area * standing / (standing + 1.5)
        return
    out[8] += stackable * min(1.0, space.firm / area) * (standing > 0)
    out[9] += min(area, space.held) * job.per_area * (standing > 0)
    if chosen >= 0 and area > 0.4 * model.kinds[scratch.ahead[chosen]].base:
        scratch.prospects[chosen, _MATCHED] = 1
        out[10] += model.kinds[scratch.ahead[chosen]].volume * job.per_volume
        out[11] += 0.3


@inline_kernel
def _add_prospects(model: Model, scratch: Scratch, coming: int) -> bool:
    hold, job, out = model.hold, model.job, scratch.features
    for row in range(coming):
        kind, nearest = model.kinds[scratch.ahead[row]], scratch.prospects[row, _NEAREST] / hold.length
        if nearest > 1.5:
            return False
        on_top, on_floor = scratch.prospects[row, _ON_TOP] > 0, scratch.prospects[row, _ON_FLOOR] > 0
        base, volume = kind.base * job.per_area, kind.volume * job.per_volume
        out[17] += base * (not on_top)
        out[18] += base * (scratch.prospects[row, _MATCHED] == 0)
        out[19] += volume * on_top
        out[20] += (not on_top and not on_floor) / (1 + row)
        out[21] += volume * (not on_floor)
        out[22] = max(out[22], nearest)
        out[23] += nearest / coming
        out[24] += (nearest - 0.5) * 2 / (1 + row) ** 2
        out[25] += on_top / (1 + row)
        out[26] += volume * kind.fragile
        out[27] += base * (not on_top) * (2 * kind.lowest > hold.height)
    return True
