"""Blocks: grids of equal pieces, and nearly solid pairs of blocks for one stop (Fanslau and Bortfeldt)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.tables import PART, Array, Record, record_type
from twin.optimise.loading.instance import Instance
from twin.optimise.stowage.arrays import Floats, Ints

MOST_GRIDS = 6000
"""Beyond the single pieces. With more, only a ladder of counts along each axis is kept."""
MOST_PARTS = 12
MOST_ROUNDS = 3
_TRIES_PER_BLOCK = 8
_HASH_SEED = 7


class Blocks(NamedTuple):
    """Block n has parts[starts[n]:starts[n + 1]]. The first blocks are `Instance.turns`, one piece each."""

    sizes: Ints
    starts: Ints
    parts: Array


class _Draft(NamedTuple):
    """Blocks while they are being joined, with room for more."""

    sizes: Ints
    tops: Ints
    """The length and width, from the block's corner, of the flat top that others may stand on."""
    volumes: Floats
    sections: Ints
    contents: Ints
    """A sum of random numbers, one for each piece's kind."""
    starts: Ints
    parts: Array


class _Window(NamedTuple):
    """Blocks in order of width, with their sides (the length is along the joint's axis) and their likely partners."""

    blocks: Ints
    lengths: Floats
    widths: Floats
    depths: Floats
    volumes: Floats
    firsts: Ints
    ends: Ints


_JOINING = record_type(i8="blocks most fresh tries", f8="least_fill", b1="supported")


def grids(instance: Instance, most: int = MOST_GRIDS) -> Blocks:
    """Every grid of one turn of one kind for which there is stock and room; only single pieces if `most` is 0."""
    turn, counts = np.arange(len(instance.turns)), np.ones((len(instance.turns), 3), np.int64)
    for rungs in (64, 16, 10, 7, 5, 4, 3, 2) if most and instance.count.max(initial=0) > 1 else ():
        if (found := _grid_counts(instance, rungs, most + len(turn))) is not None:
            several = found[1].prod(axis=1) > 1
            turn, counts = np.r_[turn, found[0][several]], np.r_[counts, found[1][several]]
            break
    parts = np.zeros(len(turn), PART)
    parts["turn"], parts["kind"] = turn, instance.turn_kind[turn]
    for axis, name in enumerate("xyz"):
        parts[f"d{name}"], parts[f"n{name}"] = instance.turns[turn, axis], counts[:, axis]
    return Blocks(instance.turns[turn] * counts, np.arange(len(turn) + 1), parts)


def _grid_counts(instance: Instance, rungs: int, most: int) -> tuple[Ints, Ints] | None:
    """Turns and their counts along each axis, with at most `rungs` counts to an axis; None if they are too many."""
    kinds = instance.turn_kind
    room = (instance.hold.size - (0, 0, instance.hold.floor)) // instance.turns
    high = np.where(instance.floor_only, 1, 1 + (instance.max_top_kg + 1e-7) / np.maximum(instance.kg, 1e-12))
    room[:, 2] = np.minimum(room[:, 2], high[kinds])
    turn, counts = np.arange(len(kinds)), np.ones((len(kinds), 3), np.int64)
    for axis in (2, 1, 0):
        longest = np.minimum(room[turn, axis], instance.count[kinds[turn]] // counts.prod(axis=1))
        choices = np.minimum(longest, rungs)
        if choices.sum() > most:
            return None
        rows, rung = np.repeat(np.arange(len(turn)), choices), ranks_within(choices)
        ladder = np.rint(longest[rows] ** (rung / (rungs - 1))).astype(np.int64)
        turn, counts = turn[rows], counts[rows]
        counts[:, axis] = np.where(longest[rows] > rungs, np.maximum(ladder, rung + 1), rung + 1)
    return turn, counts


def ranks_within(lengths: Ints) -> Ints:
    """0, 1, ... up to each length in turn."""
    return np.asarray(np.arange(lengths.sum()) - np.repeat(lengths.cumsum() - lengths, lengths))


def with_pairs(instance: Instance, simple: Blocks, most: int, least_fill: float) -> Blocks:
    """Join blocks, round after round, until there are `most` more or no two make a nearly solid one."""
    draft, count = _draft(instance, simple, most), len(simple.sizes)
    supported, tries = instance.rules.min_support > 0, _TRIES_PER_BLOCK * most
    joining = np.array([(count, count + most, 0, tries, least_fill, supported)], _JOINING)[0]
    seen = np.zeros(1 << (3 * (count + tries) // 2 + 4).bit_length(), np.int64)
    stock = np.where(instance.floor_only, 0, instance.count)
    _remember(draft, count, seen)
    for _ in range(MOST_ROUNDS):
        for axis in (2, 1, 0) if joining["fresh"] < count < joining["most"] and joining["tries"] > 0 else ():
            window = _window(draft, count, axis, 1 if supported and axis < 2 else 3 - 2 * least_fill)
            _join_along(draft, window, axis, instance.hold.size[axis], stock, seen, joining)
        joining["fresh"], count = count, int(joining["blocks"])
    return Blocks(draft.sizes[:count], draft.starts[: count + 1], draft.parts[: draft.starts[count]])


def _draft(instance: Instance, simple: Blocks, more: int) -> _Draft:
    def roomy(array: Array, rows: int = more) -> Array:
        larger = np.empty((len(array) + rows, *array.shape[1:]), array.dtype)
        larger[: len(array)] = array
        return larger

    parts = simple.parts
    marks = np.random.default_rng(_HASH_SEED).integers(1 << 40, size=len(instance.kg))
    contents = marks[parts["kind"]] * parts["nx"] * parts["ny"] * parts["nz"]
    columns = (
        simple.sizes,
        simple.sizes[:, :2],
        simple.sizes.prod(axis=1, dtype=float),
        instance.section[parts["kind"]],
    )
    sizes, tops, volumes, sections = map(roomy, columns)
    return _Draft(
        sizes, tops, volumes, sections, roomy(contents), roomy(simple.starts), roomy(parts, more * MOST_PARTS)
    )


def _window(draft: _Draft, count: int, axis: int, ratio: float) -> _Window:
    """Two blocks make a solid one only if their sections are the same and their widths within the ratio."""
    across = 0 if axis == 2 else 2
    key = draft.sections[:count] * 100 + np.log(draft.sizes[:count, across])
    blocks = np.argsort(key, kind="stable")
    key, spread = key[blocks], np.log(ratio) + 1e-10
    lengths, widths, depths = (draft.sizes[blocks, side].astype(float) for side in (axis, across, 3 - axis - across))
    firsts, ends = key.searchsorted(key - spread), key.searchsorted(key + spread)
    return _Window(blocks, lengths, widths, depths, draft.volumes[blocks], firsts, ends)


@kernel
def _remember(draft: _Draft, count: int, seen: Ints) -> None:
    for block in range(count):
        _is_new(seen, draft.sizes, block, draft.contents[block])


@lean_kernel
def _is_new(seen: Ints, sizes: Ints, block: int, content: int) -> bool:
    """Enter a block's size and content in an open hash table; false if they were there."""
    mark = ((sizes[block, 0] * 1_000_003 + sizes[block, 1]) * 998_244_353 + sizes[block, 2]) * 1_000_000_007 + content
    slot = (mark * 6_364_136_223_846_793_005) >> 33
    while seen[slot & (len(seen) - 1)] != mark:
        if not seen[slot & (len(seen) - 1)]:
            seen[slot & (len(seen) - 1)] = mark
            return True
        slot += 1
    return False


@kernel
def _join_along(draft: _Draft, window: _Window, axis: int, room: int, stock: Ints, seen: Ints, joining: Record) -> None:
    """Pair each block of the last round with those in its window."""
    blocks, lengths, widths, depths, volumes, firsts, ends = window
    for rank in range(len(blocks)):
        one = blocks[rank]
        for near in range(max(0, firsts[rank]), ends[rank] if one >= joining.fresh else 0):
            length = lengths[rank] + lengths[near]
            outer = length * max(widths[rank], widths[near]) * max(depths[rank], depths[near])
            two = blocks[near]
            if (volumes[rank] + volumes[near] >= joining.least_fill * outer) & (length <= room) & (two <= one):
                larger = widths[near] * depths[near] > widths[rank] * depths[rank]
                joining.blocks += _join(
                    draft, two if larger else one, one if larger else two, axis, stock, seen, joining
                )
                joining.tries -= 1
                if joining.blocks == joining.most or joining.tries < 0:
                    return


@lean_kernel
def _join(draft: _Draft, first: int, second: int, axis: int, stock: Ints, seen: Ints, joining: Record) -> bool:
    """Write the pair as the next block; true if it is stable, in stock and new."""
    sizes, tops, new = draft.sizes, draft.tops, joining.blocks
    if new == joining.most or joining.tries < 0:
        return False
    if axis == 2 and joining.supported and (sizes[second, 0] > tops[first, 0] or sizes[second, 1] > tops[first, 1]):
        return False
    for side in range(3):
        sizes[new, side] = max(sizes[first, side], sizes[second, side])
    sizes[new, axis] = sizes[first, axis] + sizes[second, axis]
    draft.contents[new] = draft.contents[first] + draft.contents[second]
    if not _is_new(seen, sizes, new, draft.contents[new]) or not _join_parts(draft, first, second, new, axis, stock):
        return False
    tops[new, 0], tops[new, 1] = tops[second if axis == 2 else first, 0], tops[second if axis == 2 else first, 1]
    if axis < 2 and tops[first, axis] == sizes[first, axis]:
        tops[new, axis] += tops[second, axis]
        tops[new, 1 - axis] = min(tops[first, 1 - axis], tops[second, 1 - axis])
    draft.volumes[new], draft.sections[new] = draft.volumes[first] + draft.volumes[second], draft.sections[first]
    return True


@lean_kernel
def _join_parts(draft: _Draft, first: int, second: int, new: int, axis: int, stock: Ints) -> bool:
    starts, parts = draft.starts, draft.parts
    own, added = starts[first + 1] - starts[first], starts[second + 1] - starts[second]
    if own + added > MOST_PARTS:
        return False
    starts[new + 1] = starts[new] + own + added
    for index in range(own + added):
        parts[starts[new] + index] = parts[starts[first] + index if index < own else starts[second] + index - own]
        part, offset, needed = parts[starts[new] + index], 0 if index < own else draft.sizes[first, axis], 0
        part.x, part.y = part.x + offset * (axis == 0), part.y + offset * (axis == 1)
        part.z += offset * (axis == 2)
        for earlier in range(starts[new], starts[new] + index + 1):
            same = parts[earlier]
            needed += same.nx * same.ny * same.nz * (same.kind == part.kind)
        if needed > stock[part.kind]:
            return False
    return True
