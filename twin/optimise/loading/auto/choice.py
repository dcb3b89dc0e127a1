"""Ranking the blocks for one room.

A block's score is its appeal times factors of at most 1, for the room that it wastes, its contact, how early or far
out it is for its stop, and its penalty. The cheap factors come first, so most blocks fall before the dear ones.
"""

from __future__ import annotations

import math

from numba.cpython.unsafe.numbers import trailing_zeros

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.auto.bearing import can_bear, stage
from twin.optimise.loading.auto.contact import FLOOR, contact_share, find_spot
from twin.optimise.loading.auto.pricing import added_penalty
from twin.optimise.loading.auto.tables import GAIN_STEPS, Array, Cuboid, Guide, Model, Record, Scratch, State
from twin.optimise.loading.lean import lean_kernel  # cached by twin.optimise.jit


@lean_kernel
def buckets(cells: Array, shift: int, dx: int, dy: int, dz: int) -> tuple[int, int, int]:
    return cells[0, dx >> shift, 0], cells[1, dy >> shift, 0], cells[2, dz >> shift, 0]


@lean_kernel
def first_fitting_section(model: Model, alive: Array, space: Cuboid, first: int) -> int:
    """The first section, from `first` on, with a block in stock that may fit the space; or -1."""
    dx, dy, dz = space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0
    along, across, up = buckets(model.cells, model.rules.cell_shift, dx, dy, dz)
    fitting, words = model.fitting, model.section_words
    for section in range(first, len(words) - 1):
        found = 0
        for word in range(max(0, words[section]), words[section + 1]):
            found |= alive[word] & fitting[0, along, word] & fitting[1, across, word] & fitting[2, up, word]
        if found:
            return section
    return -1


@lean_kernel
def rank_blocks(model: Model, guide: Guide, state: State, scratch: Scratch, first: int, ranked: Array) -> None:
    """Fill `ranked` with the site's best moves, the best first, from the open sections."""
    site, tally, style = scratch.site, state.tally[0], guide.style
    site.found, site.threshold = 0, 0.0
    for section in range(first, tally.open_section + 1):
        early_cm = max(guide.due[section] - tally.clock, -style.overdue_cm) + style.overdue_cm
        urgency = math.exp(-min(60.0, early_cm / style.patience_cm))
        depth_cm = style.slack_cm + style.stretch * max(0.0, guide.due[section + 1] - tally.clock)
        _rank_section(model, guide, state, scratch, section, urgency, depth_cm * STEPS_PER_CM, ranked)


@lean_kernel
def _rank_section(
    model: Model,
    guide: Guide,
    state: State,
    scratch: Scratch,
    section: int,
    urgency: float,
    depth: float,
    ranked: Array,
) -> None:
    site, fitting, shift = scratch.site, model.fitting, model.rules.cell_shift
    along, across, up = buckets(model.cells, shift, site.x1 - site.x0, site.y1 - site.y0, site.z1 - site.z0)
    seen = 0
    for word in range(model.section_words[section], model.section_words[section + 1]):
        if guide.ceiling[word] * urgency <= site.threshold or (seen > guide.style.most_seen and site.found):
            break
        blocks = state.alive[word] & fitting[0, along, word] & fitting[1, across, word] & fitting[2, up, word]
        while blocks:
            index = 64 * word + trailing_zeros(blocks)
            blocks &= blocks - 1
            seen += 1
            block = model.blocks[index]
            kept, snug = _prospects(model.cells, shift, guide.style.near, block, site)
            score = guide.appeal[index] * urgency * guide.gains[1, kept]
            if block.dx > depth:
                score /= 1 + ((block.dx - depth) / (guide.style.overshoot_cm * STEPS_PER_CM)) ** 2
            if score * guide.gains[0, snug] > site.threshold and kept >= 0:
                _try_block(model, guide, state, scratch, index, score, ranked)
    site.work += 4 * seen


@lean_kernel
def _prospects(cells: Array, shift: int, near: float, block: Record, site: Record) -> tuple[int, int]:
    """In gain steps, the share of the room that stays usable (-1 if the block is too large) and the most contact."""
    room_x, room_y, room_z = site.x1 - site.x0, site.y1 - site.y0, site.z1 - site.z0
    rest_x, rest_y, rest_z = room_x - block.dx, room_y - block.dy, room_z - block.dz
    if (rest_x | rest_y | rest_z) < 0:
        return -1, 0
    dx, dy, dz = float(block.dx), float(block.dy), float(block.dz)
    usable = (dx + min(rest_x, cells[0, rest_x >> shift, 1])) * (dy + min(rest_y, cells[1, rest_y >> shift, 1]))
    usable *= dz + min(rest_z, cells[2, rest_z >> shift, 1])
    far = dy * dz * (rest_x <= near * dx) + dx * dz * (rest_y <= near * dy) + dx * dy * (rest_z <= near * dz)
    snug = 0.5 + 0.5 * far / (dx * dy + dy * dz + dx * dz)
    return int(GAIN_STEPS * usable / (1.0 * room_x * room_y * room_z)), int(GAIN_STEPS * snug)


@lean_kernel
def _try_block(
    model: Model, guide: Guide, state: State, scratch: Scratch, index: int, score: float, ranked: Array
) -> None:
    rules, site, tally, block = model.rules, scratch.site, state.tally[0], model.blocks[index]
    if tally.kg + block.kg > rules.payload_kg or 0.9 * rules.min_support * block.dx * block.dy > site.support_area:
        return
    site.work += 25
    stands, spot = find_spot(rules, model.planes, model.parts, block, site, scratch.faces[FLOOR])
    if not stands:
        return
    score *= guide.gains[0, int(GAIN_STEPS * contact_share(guide, spot, scratch.faces, scratch.face_counts))]
    if score > site.threshold and (rules.priced or rules.fragile):
        end = stage(rules, model.kinds, model.parts, block, spot, state.solids, tally.solids)
        site.work += 30 + (end - tally.solids) * tally.solids
        if rules.priced:
            most = guide.tolerated[index] * (1 - site.threshold / score)
            penalty, blockers = added_penalty(rules, model.kinds, state.solids, tally.solids, end, most)
            score *= 1 - (penalty + rules.lift_cost * blockers) / guide.tolerated[index]
        if score > site.threshold and rules.fragile:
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
