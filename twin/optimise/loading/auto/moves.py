"""One step of a load: finding the moves on offer, and making one."""

from __future__ import annotations

import math

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.bearing import can_bear, stage
from twin.optimise.loading.auto.choice import first_fitting_section, rank_blocks
from twin.optimise.loading.auto.contact import FLOOR, mark_out, survey
from twin.optimise.loading.auto.pricing import added_penalty
from twin.optimise.loading.auto.spaces import carve, cuboid_of, next_space
from twin.optimise.loading.auto.tables import DORMANT, FAR, Array, Cuboid, Guide, Model, Record, Scratch, State


@lean_kernel
def offer_moves(model: Model, guide: Guide, state: State, scratch: Scratch, wanted: int, ranked: Array) -> int:
    """Rank up to `wanted` moves for the next space that takes any block, and return how many there are."""
    tally, site = state.tally[0], scratch.site
    site.wanted = wanted
    while tally.pieces_left:
        _open_sections(guide, tally)
        index, first_wait = next_space(state.spaces, tally.spaces, tally.open_section)
        site.work += 150 + 3 * tally.spaces // 2
        if index < 0 and first_wait >= DORMANT:
            break
        if index < 0:
            tally.clock = max(tally.clock, guide.due[first_wait] - guide.style.window_cm)
            tally.open_section = first_wait
        elif _try_space(model, guide, state, scratch, index, ranked):
            return int(site.found)
    return 0


@lean_kernel
def _open_sections(guide: Guide, tally: Record) -> None:
    """A stop's blocks are tried from a window before its turn until they expire after it."""
    style, due = guide.style, guide.due
    while tally.open_section + 2 < len(due) and due[tally.open_section + 1] - style.window_cm <= tally.clock + 1e-6:
        tally.open_section += 1
    while tally.first_section < tally.open_section and due[tally.first_section + 1] + style.expiry_cm < tally.clock:
        tally.first_section += 1


@lean_kernel
def _try_space(model: Model, guide: Guide, state: State, scratch: Scratch, index: int, ranked: Array) -> bool:
    """Rank the moves for a space. If there are none, the space is dropped, or set aside for a later time."""
    tally, site, space = state.tally[0], scratch.site, state.spaces[index]
    section = first_fitting_section(model, state.alive, cuboid_of(space), tally.first_section)
    if section > tally.open_section:
        space.wait = section
        return False
    if section >= 0:
        scanned = survey(guide, state.solids, tally.solids, cuboid_of(space), scratch.faces, scratch.face_counts)
        site.work += 300 + 6 * scanned
        key = mark_out(model.rules, guide, cuboid_of(space), scratch.faces[FLOOR], scratch.face_counts[FLOOR], site)
        if key < FAR:
            return _try_site(model, guide, state, scratch, index, key, section, ranked)
    _drop(state.spaces, tally, index)
    return False


@lean_kernel
def _try_site(
    model: Model, guide: Guide, state: State, scratch: Scratch, index: int, key: int, section: int, ranked: Array
) -> bool:
    tally, space = state.tally[0], state.spaces[index]
    if not space.surveyed and key > space.key:  # its support starts farther in than the space does
        space.key, space.surveyed = key, 1
        if next_space(state.spaces, tally.spaces, tally.open_section)[0] != index:
            return False
    rank_blocks(model, guide, state, scratch, section, ranked)
    if scratch.site.found:
        return True
    if tally.open_section + 2 < len(guide.due) and space.strikes < guide.style.retries:
        space.wait, space.strikes = tally.open_section + 1, space.strikes + 1
    elif scratch.site.floors and guide.style.keeps_dormant:
        space.wait = DORMANT
    else:
        _drop(state.spaces, tally, index)
    return False


@lean_kernel
def _drop(spaces: Array, tally: Record, index: int) -> None:
    tally.spaces -= 1
    spaces[index] = spaces[tally.spaces]


@lean_kernel
def place(model: Model, guide: Guide, state: State, scratch: Scratch, index: int, x: int, y: int, z: int) -> None:
    rules, tally, block = model.rules, state.tally[0], model.blocks[index]
    spot = Cuboid(x, y, z, x + block.dx, y + block.dy, z + block.dz)
    end = stage(rules, model.kinds, model.parts, block, spot, state.solids, tally.solids)
    if rules.priced:
        penalty, blockers = added_penalty(
            rules, model.kinds, state.solids, tally.solids, end, math.inf, scratch.site, True
        )
        tally.penalty, tally.blockers = tally.penalty + penalty, tally.blockers + blockers
    if rules.fragile:
        can_bear(model.kinds, state.solids, tally.solids, end, scratch.added_kg, True)
    scratch.site.work += 500 + 600 * rules.priced + 900 * rules.fragile
    tally.spaces = carve(guide, state.spaces, tally.spaces, spot, scratch)
    for part in range(block.first_part, block.end_part):
        _take_stock(model, state, model.parts[part])
    move = state.moves[tally.moves]
    move.block, move.x, move.y, move.z = index, x, y, z
    tally.solids, tally.moves, tally.kg = end, tally.moves + 1, tally.kg + block.kg


@lean_kernel
def _take_stock(model: Model, state: State, part: Record) -> None:
    tally, kind, hold = state.tally[0], model.kinds[part.kind], model.hold
    pieces = part.nx * part.ny * part.nz
    level = kind.first_level + state.stock[part.kind]
    for row in range(model.level_starts[level - pieces], model.level_starts[level]):
        state.alive[model.spent_blocks[row, 0]] &= ~model.spent_blocks[row, 1]
    state.stock[part.kind] -= pieces
    tally.pieces_left -= pieces
    tally.merit += pieces * kind.merit
    tally.clock += pieces * (part.dx / STEPS_PER_CM) * (part.dy / hold.y1) * (part.dz / hold.z1)
