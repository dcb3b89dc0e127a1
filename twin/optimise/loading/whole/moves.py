"""Where the next piece can stand in a partial load, and how good each place looks."""

from __future__ import annotations

import math

from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.ranking import chance, free_row, judge, keep, mixed, would_keep
from twin.optimise.loading.whole.tables import Array, Beam, Model, Record, Scratch, shared, shared_area, unfilled
from twin.optimise.stowage.arrays import TOLERANCE

MOST_KINDS = 4
"""Of a stop's pieces, only so many kinds are tried next."""
_ROUNDING = 1 - 1e-6


@inline_kernel
def mark_taken(model: Model, scratch: Scratch, solids: Array, count: int, depth: int) -> None:
    """Note which pieces of the stop that is being loaded are among the `depth` aboard."""
    piece = model.pieces[depth]
    for row in range(piece.first, piece.end):
        scratch.taken[row] = False
    for row in range(count - (depth - piece.first), count):
        scratch.taken[solids[row].piece] = True


@inline_kernel
def offer_moves(model: Model, scratch: Scratch, beam: Beam, row: int, depth: int) -> None:
    """Put the moves from one partial load on the heap."""
    load, solids, spaces = beam.loads[row], beam.solids[row], beam.spaces[row]
    mark_taken(model, scratch, solids, load.solids, depth)
    tried, previous = 0, -1
    for piece in range(model.pieces[depth].first, model.pieces[depth].end):
        if scratch.taken[piece] or model.pieces[piece].kind == previous:
            continue
        previous = model.pieces[piece].kind
        kind = model.kinds[previous]
        for place in range(load.spaces):
            space = spaces[place]
            if kind.floor_only and space.z0 > model.hold.floor:
                break
            for turn in range(kind.turns):
                dx, dy, dz = kind.extents[turn, 0], kind.extents[turn, 1], kind.extents[turn, 2]
                fits = (dx <= space.x1 - space.x0) & (dy <= space.y1 - space.y0) & (dz <= space.z1 - space.z0)
                if fits & (footing(space, kind) >= model.hold.min_support * dx * dy * _ROUNDING):
                    _offer_in(model, scratch, (load, solids, space, depth, piece, tried, row, place), dx, dy, dz)
        model.job.work += 20 + 3 * load.spaces * kind.turns
        tried += 1
        if tried == MOST_KINDS:
            break


@inline_kernel
def footing(space: Record, kind: Record) -> float:
    return float(space.held if kind.fragile else space.firm)


@inline_kernel
def _offer_in(model: Model, scratch: Scratch, site: Record, dx: int, dy: int, dz: int) -> None:
    """On the outline of all that carries the space and, if that has gaps, on each solid alone."""
    _, solids, space = site[:3]
    x0, y0, x1, y1 = space.sx0, space.sy0, space.sx1, space.sy1
    top = space.top if space.firm < 0.95 * (x1 - x0) * (y1 - y0) else -1
    while True:
        _offer_on(model, scratch, site, dx, dy, dz, (x0, y0, x1, y1))
        while top >= 0 and shared_area(solids[top], space.x0, space.y0, space.x1, space.y1) < 0.4 * dx * dy:
            top = solids[top].level_with
        if top < 0:
            return
        solid = solids[top]
        x0, y0 = max(solid.x0, space.x0), max(solid.y0, space.y0)
        x1, y1 = min(solid.x1, space.x1), min(solid.y1, space.y1)
        top = solid.level_with


@inline_kernel
def _offer_on(model: Model, scratch: Scratch, site: Record, dx: int, dy: int, dz: int, base: Record) -> None:
    """As far to each side as the base allows, and flush with each of its sides; always as far from the door."""
    load, solids, space, depth = site[:4]
    x0, y0, x1, y1 = base
    needed = model.hold.min_support * dx * dy
    across = math.ceil(needed / min(dx, x1 - x0) - 1e-3)
    back, left, right = _inside_contour(model, space, dy, dz)
    left, right = max(left, y0 + across - dy), min(right, y1 - across)
    if across > min(dy, y1 - y0) or left > right:
        return
    flush_left, flush_right = min(max(y0, left), right), min(max(y1 - dy, left), right)
    mirrored = depth == 0 and model.hold.may_shift_y
    for option in range(1 if mirrored else 4):
        y = (left, right, flush_left, flush_right)[option]
        if (option > 0 and y == left) or (option > 1 and y == right) or (option > 2 and y == flush_left):
            continue
        along = math.ceil(needed / max(min(y + dy, y1) - max(y, y0), 1) - 1e-3)
        least = max(back, _within_reach(model, load, solids, depth, y, y + dy, space.z0) - dx)
        x = max(least, x0 + along - dx)
        for attempt in range(3):
            if x + dx > space.x1 or _offer(model, scratch, site, x, y, dx, dy, dz):
                break
            further = max(least, x1 - dx if attempt or x >= x0 else x0)
            if further <= x:
                break
            x = further


@inline_kernel
def _inside_contour(model: Model, space: Record, dy: int, dz: int) -> tuple[int, int, int]:
    """The least x, and the least and most y, of a piece on the space's floor."""
    back, left, right = space.x0 + 0, space.y0 + 0, space.y1 - dy
    for row in range(len(model.planes)):
        along, across, up = model.planes[row, 0], model.planes[row, 1], model.planes[row, 2]
        room = model.planes[row, 3] + 1 - up * (space.z0 + dz * (up > 0))
        if across > 1e-9:
            right = min(right, math.floor(room / across) - dy)
        elif across < -1e-9:
            left = max(left, math.ceil(room / across))
        elif along < -1e-9:
            back = max(back, math.ceil(room / along))
    return back, left, right


@inline_kernel
def _within_reach(model: Model, load: Record, solids: Array, depth: int, y0: int, y1: int, z: int) -> int:
    """The least x of a piece's door-side face at which no piece for a later stop puts it out of reach."""
    hold, front = model.hold, 0
    arm = max(0, min(hold.reach_height - z, hold.reach_length) - 2 * TOLERANCE)
    if arm < load.front:
        for row in range(load.solids - depth, load.solids - depth + model.pieces[depth].first):
            if not hold.lane_only or shared(solids[row].y0, solids[row].y1, y0, y1):
                front = max(front, solids[row].x1)
        model.job.work += depth
    return int(front - arm)


@inline_kernel
def _offer(model: Model, scratch: Scratch, site: Record, x: int, y: int, dx: int, dy: int, dz: int) -> bool:
    """Whether the piece is held up there."""
    load, solids, space, depth, piece, rank, row, place = site
    job, kind, move = model.job, model.kinds[model.pieces[piece].kind], scratch.moves[free_row(scratch.move_heap)]
    move.x0, move.y0, move.z0, move.x1, move.y1, move.z1 = x, y, space.z0, x + dx, y + dy, space.z0 + dz
    resting, on_fragile = rests_on(model, solids, space, move)
    job.work += 25
    if resting < model.hold.min_support * dx * dy - 1 or (on_fragile and not kind.fragile) or _sticks_out(model, move):
        return False
    move.key = load.key + mixed(mixed(mixed(mixed(job.salt + piece, x), y), move.z1), dx)
    cell = (move.key >> 8) & (len(scratch.seen) - 1)
    if scratch.seen[cell] == move.key:
        return True
    scratch.seen[cell], move.load, move.piece, move.space, move.rank = move.key, row, piece, place, rank
    describe_move(model, scratch.features, load, solids, space, move, depth, resting, on_fragile)
    score = load.score + judge(model.move_net, scratch.features, scratch.units) + job.noise * chance(move.key)
    job.work += 130 + 3 * depth
    if would_keep(scratch.move_heap, scratch.move_scores, score):
        if job.limited and not bear(model, scratch.added_kg, solids, load.solids, move, False):
            return False
        keep(scratch.move_heap, scratch.move_scores, score)
    return True


@inline_kernel
def _sticks_out(model: Model, move: Record) -> bool:
    for row in range(len(model.planes)):
        a, b, c = model.planes[row, 0], model.planes[row, 1], model.planes[row, 2]
        reach = max(a * move.x0, a * move.x1) + max(b * move.y0, b * move.y1) + max(c * move.z0, c * move.z1)
        if reach > model.planes[row, 3] + TOLERANCE / 2:
            return True
    return False


@inline_kernel
def rests_on(model: Model, solids: Array, space: Record, move: Record) -> tuple[float, bool]:
    if space.z0 == model.hold.floor:
        return 1.0 * (move.x1 - move.x0) * (move.y1 - move.y0), False
    resting, on_fragile, top = 0.0, False, space.top
    while top >= 0:
        area = shared_area(solids[top], move.x0, move.y0, move.x1, move.y1)
        resting += area
        on_fragile |= (area > 0) & (solids[top].fragile > 0)
        top = solids[top].level_with
    return resting, on_fragile


@inline_kernel
def bear(model: Model, added_kg: Array, solids: Array, count: int, move: Record, for_good: bool) -> bool:
    """Whether all beneath the move can take its weight. Tops count as level within the checker's tolerance."""
    kind = model.kinds[model.pieces[move.piece].kind]
    added_kg[:count] = 0.0
    if not _pass_down(added_kg, solids, count, move, kind.kg, kind.fragile):
        return False
    for row in range(count - 1, -1, -1):
        if added_kg[row] > solids[row].spare_kg + 1e-6:
            return False
        if added_kg[row]:
            if for_good:
                solids[row].spare_kg -= added_kg[row]
            if solids[row].piece >= 0 and solids[row].z0 > model.hold.floor:
                _pass_down(added_kg, solids, row, solids[row], added_kg[row], 1)
                model.job.work += 3 * row
    model.job.work += 4 * count
    return True


@inline_kernel
def _pass_down(added_kg: Array, solids: Array, count: int, upper: Record, kg: float, fragile: int) -> bool:
    resting = 0.0
    for row in range(count):
        if abs(solids[row].z1 - upper.z0) <= TOLERANCE:
            area = shared_area(solids[row], upper.x0, upper.y0, upper.x1, upper.y1)
            resting += area
            if area and solids[row].fragile > fragile:
                return False
    for row in range(count if resting else 0):
        if abs(solids[row].z1 - upper.z0) <= TOLERANCE:
            added_kg[row] += kg * shared_area(solids[row], upper.x0, upper.y0, upper.x1, upper.y1) / resting
    return True


@inline_kernel
def describe_move(
    model: Model,
    out: Array,
    load: Record,
    solids: Array,
    space: Record,
    move: Record,
    depth: int,
    resting: float,
    on_fragile: bool,
) -> None:
    """What the network knows of a move. Lengths are in sides of a cube as large as the mean piece."""
    hold, job, kind = model.hold, model.job, model.kinds[model.pieces[move.piece].kind]
    unit, first = job.per_side, model.pieces[depth + 1].first
    dx, dy, dz = move.x1 - move.x0, move.y1 - move.y0, move.z1 - move.z0
    left, right, above, ahead = move.y0 - space.y0, space.y1 - move.y1, space.z1 - move.z1, space.x1 - move.x1
    behind, beside, level = _contacts(solids, load.solids, move)
    lost_beside = unfilled(model, first, 1, left, hold.width) + unfilled(model, first, 1, right, hold.width)
    out[0] = max(-4.0, (move.x0 - hold.length * load.volume / job.volume) * unit)
    out[1] = max(-3.0, (move.x1 - load.front) * unit)
    out[2], out[3], out[4] = move.z0 / hold.height, move.z0 == hold.floor, min(3.0, above * unit)
    out[5], out[6], out[7] = dx * unit, dy * unit, dz * unit
    out[8], out[9] = min(2.0, min(left, right) * unit), min(3.0, max(left, right) * unit)
    out[10], out[11] = lost_beside * unit, unfilled(model, first, 2, above, hold.height) * unit
    out[12], out[13] = unfilled(model, first, 0, ahead, hold.length) * unit, min(4.0, ahead * unit)
    out[14], out[15] = resting / (1.0 * dx * dy), resting / space.held
    out[16], out[17], out[18] = kind.fragile or kind.max_top_kg < kind.kg, on_fragile, move.rank
    out[19], out[20] = min(2.0, (move.x0 - space.x0) * unit), behind / (1.0 * dy * dz)
    out[21], out[22] = beside / (1.0 * dx * dz), min(1.0, level * unit)
    out[23] = (move.y0 == 0) + (move.y1 == hold.width)
    out[24], out[25] = load.volume / job.volume, min(3.0, 1.5 / (unit * hold.width))
    out[26], out[27] = min(3.0, kind.volume * unit * unit * unit), min(3.0, abs(space.sx1 - move.x1) * unit)


@inline_kernel
def _contacts(solids: Array, count: int, move: Record) -> tuple[float, float, float]:
    """The areas that touch behind and beside the move, and the length along which a neighbour's top is level."""
    behind, beside, level = 1.0 * (move.x0 == 0) * (move.y1 - move.y0) * (move.z1 - move.z0), 0.0, 0.0
    for row in range(max(0, count - 48), count):
        solid = solids[row]
        along = min(solid.x1, move.x1) - max(solid.x0, move.x0)
        across = min(solid.y1, move.y1) - max(solid.y0, move.y0)
        up = min(solid.z1, move.z1) - max(solid.z0, move.z0)
        if min(along, across, up - 1) >= 0:
            behind, beside = behind + 1.0 * across * up, beside + 1.0 * along * up
            level += (along + across) * (solid.z1 == move.z1)
    return behind, beside, level
