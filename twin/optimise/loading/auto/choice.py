"""Ranking the blocks for one room.

A block's score is its appeal times factors of at most 1, for the room that it wastes, its contact, how early or far
out it is for its stop, and its penalty. The cheap factors come first, so most blocks fall before the dear ones.
"""

from __future__ import annotations

import math

from numba.cpython.unsafe.numbers import trailing_zeros

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.bearing import can_bear, stage
from twin.optimise.loading.auto.contact import FLOOR, contact_share, find_spot
from twin.optimise.loading.auto.pricing import added_penalty
from twin.optimise.loading.auto.tables import GAIN_STEPS, Array, Cuboid, Guide, Model, Record, Scratch, State

_LOOSE_CONTACT = GAIN_STEPS // 2
"""A block that spans its room in no direction touches with three faces at most."""
_SPANNING_CONTACT = 3 * GAIN_STEPS // 4
"""One that spans it in one direction seldom has more contact than this."""


@lean_kernel
def buckets(cells: Array, shift: int, dx: int, dy: int, dz: int) -> tuple[int, int, int]:
    return cells[0, dx >> shift, 0], cells[1, dy >> shift, 0], cells[2, dz >> shift, 0]


@lean_kernel
def first_fitting_section(model: Model, alive: Array, space: Cuboid, first: int) -> int:
    """The first section, from `first` on, with a block in stock that may fit the space; or -1."""
    dx, dy, dz = space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0
    along, across, up = buckets(model.cells, model.rules.cell_shift, dx, dy, dz)
    fitting = model.fitting
    for word in range(_first_word(model.least_volumes, model.section_words, first, 1.0 * dx * dy * dz), len(alive)):
        if alive[word] & fitting[0, along, word] & fitting[1, across, word] & fitting[2, up, word]:
            return int(model.word_sections[word])
    return -1


@lean_kernel
def _first_word(least_volumes: Array, section_words: Array, section: int, volume: float) -> int:
    """Where the section's blocks of at most this volume begin."""
    low, high = section_words[section], section_words[section + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if least_volumes[middle] > volume else (low, middle)
    return max(0, int(low))


@lean_kernel
def rank_blocks(model: Model, guide: Guide, state: State, scratch: Scratch, first: int, ranked: Array) -> None:
    """Fill `ranked` with the site's best moves, the best first, from the open sections."""
    site, tally, style = scratch.site, state.tally[0], guide.style
    site.found, site.threshold = 0, 0.0
    for section in range(first, tally.open_section + 1):
        early_cm = max(guide.due[section] - tally.clock, -style.overdue_cm) + style.overdue_cm
        boost = math.exp(-min(60.0, early_cm / style.patience_cm))
        depth_cm = style.slack_cm + style.stretch * max(0.0, guide.due[section + 1] - tally.clock)
        _rank_section(model, guide, state, scratch, section, boost, depth_cm * STEPS_PER_CM, ranked)


@lean_kernel
def _rank_section(
    model: Model, guide: Guide, state: State, scratch: Scratch, section: int, boost: float, depth: float, ranked: Array
) -> None:
    site, fitting, shift, style = scratch.site, model.fitting, model.rules.cell_shift, guide.style
    dx, dy, dz, loose = site.x1 - site.x0, site.y1 - site.y0, site.z1 - site.z0, 1 / (1 + style.near)
    along, across, up = buckets(model.cells, shift, dx, dy, dz)
    short, narrow, low = buckets(model.cells, shift, int(dx * loose), int(dy * loose), int(dz * loose))
    seen, first = 0, _first_word(model.least_volumes, model.section_words, section, 1.0 * dx * dy * dz)
    for word in range(first, model.section_words[section + 1]):
        needed = site.threshold / (guide.ceiling[word] * boost)
        if needed >= 1 or (seen > style.most_seen and site.found):
            break
        blocks = state.alive[word] & fitting[0, along, word] & fitting[1, across, word] & fitting[2, up, word]
        if blocks and needed > guide.gains[0, _LOOSE_CONTACT]:  # only a block that spans the room can still win
            in_x, in_y, in_z = ~fitting[0, short, word], ~fitting[1, narrow, word], ~fitting[2, low, word]
            twice = needed > guide.gains[0, _SPANNING_CONTACT]
            blocks &= in_x & in_y | in_z & (in_x | in_y) if twice else in_x | in_y | in_z
        while blocks:
            index, blocks, seen = 64 * word + trailing_zeros(blocks), blocks & (blocks - 1), seen + 1
            score, most = _prospects(model.cells, shift, guide, model.blocks[index], site, depth)
            if guide.appeal[index] * boost * most > site.threshold:
                _try_block(model, guide, state, scratch, index, guide.appeal[index] * boost * score, ranked)
    site.work += 50 + 25 * seen


@lean_kernel
def _prospects(
    cells: Array, shift: int, guide: Guide, block: Record, site: Record, depth: float
) -> tuple[float, float]:
    """The factors for wasted room and for jutting out past the stop's `depth`; and those times the most for contact."""
    room_x, room_y, room_z = site.x1 - site.x0, site.y1 - site.y0, site.z1 - site.z0
    rest_x, rest_y, rest_z = room_x - block.dx, room_y - block.dy, room_z - block.dz
    if (rest_x | rest_y | rest_z) < 0:
        return 0.0, 0.0
    dx, dy, dz, near = float(block.dx), float(block.dy), float(block.dz), guide.style.near
    usable = (dx + min(rest_x, cells[0, rest_x >> shift, 1])) * (dy + min(rest_y, cells[1, rest_y >> shift, 1]))
    usable *= dz + min(rest_z, cells[2, rest_z >> shift, 1])
    factor = guide.gains[1, int(GAIN_STEPS * usable / (1.0 * room_x * room_y * room_z))]
    if dx > depth:
        factor /= 1 + ((dx - depth) / (guide.style.overshoot_cm * STEPS_PER_CM)) ** 2
    far = dy * dz * (rest_x <= near * dx) + dx * dz * (rest_y <= near * dy) + dx * dy * (rest_z <= near * dz)
    return factor, factor * guide.gains[0, int(GAIN_STEPS * (0.5 + 0.5 * far / (dx * dy + dy * dz + dx * dz)))]


@lean_kernel
def _try_block(
    model: Model, guide: Guide, state: State, scratch: Scratch, index: int, score: float, ranked: Array
) -> None:
    rules, site, tally, block = model.rules, scratch.site, state.tally[0], model.blocks[index]
    if tally.kg + block.kg > rules.payload_kg or 0.9 * rules.min_support * block.dx * block.dy > site.support_area:
        return
    site.work += 130
    stands, spot = find_spot(rules, model.planes, model.parts, block, site, scratch.faces[FLOOR])
    if not stands:
        return
    score *= guide.gains[0, int(GAIN_STEPS * contact_share(guide, spot, scratch.faces, scratch.face_counts))]
    if score > site.threshold and (rules.priced or rules.fragile):
        end = stage(rules, model.kinds, model.parts, block, spot, state.solids, tally.solids)
        site.work += 60
        if rules.priced:
            most = guide.tolerated[index] * (1 - site.threshold / score)
            penalty, blockers = added_penalty(rules, model.kinds, state.solids, tally.solids, end, most, site, False)
            score *= 1 - (penalty + rules.lift_cost * blockers) / guide.tolerated[index]
        if score > site.threshold and rules.fragile:
            site.work += 900 * (end - tally.solids)
            score *= can_bear(model.kinds, state.solids, tally.solids, end, scratch.added_kg, False)
    if score > site.threshold:
        _insert(ranked, site, index, spot, score)


@lean_kernel
def _insert(ranked: Array, site: Record, block: int, spot: Cuboid, score: float) -> None:
    rank = min(site.found, site.wanted - 1)
    while rank > 0 and ranked[rank - 1].score < score:
        ranked[rank] = ranked[rank - 1]
        rank -= 1
    move = ranked[rank]
    move.block, move.x, move.y, move.z, move.score = block, spot.x0, spot.y0, spot.z0, score
    site.found = min(site.found + 1, site.wanted)
    if site.found == site.wanted:
        site.threshold = ranked[site.found - 1].score
