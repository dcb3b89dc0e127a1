"""The room that is left. A piece takes its own, and all beneath and behind it: nothing can be brought there."""

from __future__ import annotations

from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.tables import FAR, Array, Model, Record, shared_area


@inline_kernel
def cut(model: Model, old: Array, count: int, new: Array, solids: Array, last: int, coming: Record) -> int:
    """Fill `new` with what solid `last` leaves of the old spaces, and count them. `coming` is the next piece."""
    solid, kept = solids[last], 0
    for row in range(count):
        space = old[row]
        if not _is_hit(space, solid) and _is_roomy(space, coming):
            new[kept] = space
            if space.z0 == solid.z1:
                survey(model, new[kept], solids, last)
            kept += 1
    whole = kept
    for row in range(count):
        if _is_hit(old[row], solid):
            for side in range(5):
                if kept < len(new):
                    new[kept] = old[row]
                    _shrink(new[kept], solid, side, last)
                    if _is_roomy(new[kept], coming):
                        kept = _admit(new, whole, kept)
    for row in range(whole, kept):
        survey(model, new[row], solids, new[row].top)
    model.job.work += 4 * count + (kept - whole) * (20 + 2 * kept)
    return _thinned(new, kept)


@inline_kernel
def _is_hit(space: Record, solid: Record) -> bool:
    in_corner = (space.x0 < solid.x1) & (space.z0 < solid.z1) & (space.y0 < solid.y1) & (space.y1 > solid.y0)
    return bool(in_corner & ((space.x1 > solid.x0) | (space.z1 > solid.z0)))


@inline_kernel
def _is_roomy(space: Record, coming: Record) -> bool:
    narrowest = min(space.x1 - space.x0, space.y1 - space.y0)
    return bool((narrowest >= coming.narrowest) & (space.z1 - space.z0 >= coming.lowest))


@inline_kernel
def _shrink(space: Record, solid: Record, side: int, last: int) -> None:
    if side == 0:
        space.y1 = solid.y0
    elif side == 1:
        space.y0 = solid.y1
    elif side == 2:
        space.x0 = solid.x1
    elif side == 3:
        space.z0, space.top = solid.z1, last
    else:  # the pocket that is both lower and farther in
        space.x1, space.z1 = min(space.x1, solid.x0), min(space.z1, solid.z0)


@inline_kernel
def _holds(outer: Record, inner: Record) -> bool:
    lows = (outer.x0 <= inner.x0) & (outer.y0 <= inner.y0) & (outer.z0 <= inner.z0)
    return bool(lows & (outer.x1 >= inner.x1) & (outer.y1 >= inner.y1) & (outer.z1 >= inner.z1))


@inline_kernel
def _admit(spaces: Array, whole: int, count: int) -> int:
    """Keep space `count` unless another holds it, and drop the ones from `whole` on that it holds."""
    fresh = spaces[count]
    for row in range(count):
        if _holds(spaces[row], fresh):
            return count
    kept = whole
    for row in range(whole, count + 1):
        if row == count or not _holds(fresh, spaces[row]):
            if kept < row:
                spaces[kept] = spaces[row]
            kept += 1
    return kept


@inline_kernel
def _thinned(spaces: Array, count: int) -> int:
    """Sort by height. Where the list is nearly full, the spaces farthest from the door go, to leave room for a cut."""
    while count > len(spaces) * 3 // 4:
        worst = 0
        for row in range(count):
            if spaces[row].x0 < spaces[worst].x0:
                worst = row
        count -= 1
        spaces[worst] = spaces[count]
    for row in range(1, count):
        if spaces[row].z0 < spaces[row - 1].z0:
            spaces[count], place = spaces[row], row
            while place and spaces[place - 1].z0 > spaces[count].z0:
                spaces[place] = spaces[place - 1]
                place -= 1
            spaces[place] = spaces[count]
    return count


@inline_kernel
def survey(model: Model, space: Record, solids: Array, top: int) -> None:
    """Note what carries the space's floor; `top` is the last solid of that level."""
    space.top = top
    if space.z0 == model.hold.floor:
        space.sx0, space.sy0, space.sx1, space.sy1 = space.x0, space.y0, space.x1, space.y1
        space.held = space.firm = 1.0 * (space.x1 - space.x0) * (space.y1 - space.y0)
        return
    x0, y0, x1, y1, held, firm = FAR, FAR, 0, 0, 0.0, 0.0
    while top >= 0:
        solid = solids[top]
        area = shared_area(solid, space.x0, space.y0, space.x1, space.y1)
        if area and solid.spare_kg > 0:
            x0, y0, x1, y1 = min(x0, solid.x0), min(y0, solid.y0), max(x1, solid.x1), max(y1, solid.y1)
            held, firm = held + area, firm + area * (1 - solid.fragile)
        top = solid.level_with
    space.sx0, space.sy0 = max(x0, space.x0), max(y0, space.y0)
    space.sx1, space.sy1 = min(x1, space.x1), min(y1, space.y1)
    space.held, space.firm = held, firm
