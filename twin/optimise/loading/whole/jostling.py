"""A second way to get a few pieces aboard: put them all in at once, and move them about until nothing is wrong.

The beam sets each piece against those before it, so it misses loads in which a piece must stand free to carry a later
one. Here pieces may overlap, float and block each other at a price, which grows for each fault that lasts.
"""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.jit import kernel
from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.ranking import mixed
from twin.optimise.loading.whole.tables import Array, Record
from twin.optimise.stowage.arrays import TOLERANCE, Floats, Ints

WORK_PER_EFFORT = 80_000
"""In steps times pieces."""
_FAULT, _UNHELD, _HEAT, _NUDGE = 0.04, 0.8, 0.02, 0.25
"""In sides of a cube as large as the mean piece. A fault costs `_FAULT` and its depth."""
_STEPS_PER_REVIEW, _DEARER, _CHEAPER = 300, 1.2, 0.97
_PIECE = np.dtype(
    [("at", "i8", 3), ("size", "i8", 3), ("kind", "i8"), ("stop", "i8"), ("unheld", "f8"), ("unheld_then", "f8")]
)
_STATE = np.dtype([("random", "i8"), ("step", "i8"), ("side", "f8")])


class Crowd:
    """The pieces of one question in a bare hold. `stops` gives each kind's turn, the first to be served being 0."""

    def __init__(self, hold: Array, kinds: Array, stops: Ints, seed: int) -> None:
        rows = np.repeat(np.arange(len(kinds)), kinds["count"])
        self._pieces = pieces = np.zeros(len(rows), _PIECE)
        pieces["kind"], pieces["stop"], pieces["size"] = rows, stops[rows], kinds["extents"][rows, 0]
        room = np.array([hold["length"][0], hold["width"][0]]) - pieces["size"][:, :2]
        pieces["at"][:, :2], pieces["at"][:, 2] = np.random.default_rng(seed).integers(room + 1), hold["floor"]
        state = np.array([(seed % 2**62, 0, kinds["volume"][rows].mean() ** (1 / 3))], _STATE)
        self._arrays = hold, kinds, pieces, np.ones((len(rows), len(rows))), state

    def jostle(self, effort: float) -> bool:
        """Go on for about so many milliseconds. True once nothing is wrong, but for loads on top and on the axles."""
        return _jostle(*self._arrays, int(effort * WORK_PER_EFFORT / len(self._pieces)))

    def rows(self) -> Ints:
        """A row of the kind and X0 ... Z1 for each piece, in loading order."""
        pieces = self._pieces[np.lexsort((*self._pieces["at"][:, [0, 2]].T, -self._pieces["stop"]))]
        return np.column_stack([pieces["kind"], pieces["at"], pieces["at"] + pieces["size"]])


@kernel
def _jostle(holds: Array, kinds: Array, pieces: Array, prices: Floats, states: Array, steps: int) -> bool:
    hold, state, was = holds[0], states[0], np.zeros(6, np.int64)
    for _ in range(steps):
        if state.step % _STEPS_PER_REVIEW == 0 and _review(hold, kinds, pieces, prices, state):
            return True
        state.step += 1
        row = _below(state, len(pieces))
        piece, before = pieces[row], _clashes(hold, pieces, prices, state, row)
        if not (before or piece.unheld) and _below(state, 3):
            continue
        for axis in range(3):
            was[axis], was[3 + axis] = piece.at[axis], piece.size[axis]
        _move(hold, kinds, pieces, state, row)
        if not _is_kept(hold, kinds, pieces, prices, state, row, before, was[2] + was[5]):
            for axis in range(3):
                piece.at[axis], piece.size[axis] = was[axis], was[3 + axis]
    return False


@inline_kernel
def _review(hold: Record, kinds: Array, pieces: Array, prices: Floats, state: Record) -> bool:
    """Whether nothing is wrong. A piece's price for lack of support is on the diagonal."""
    is_sound = True
    for row in range(len(pieces)):
        pieces[row].unheld = _unheld(hold, kinds, pieces, state, row)
        for other in range(row + 1):
            fault = pieces[row].unheld if other == row else _clash(hold, pieces[row], pieces[other], state)
            price = prices[row, other] * _DEARER if fault else prices[row, other] * _CHEAPER
            prices[row, other] = prices[other, row] = min(1e12, max(1.0, price))
            is_sound &= not fault
    return is_sound


@inline_kernel
def _move(hold: Record, kinds: Array, pieces: Array, state: Record, row: int) -> None:
    """Half the time to a new place altogether, on the floor or on another piece; otherwise along or across."""
    piece, choice, base = pieces[row], _below(state, 16), -1
    kind = kinds[piece.kind]
    if choice < 6:
        turn = _below(state, kind.turns)
        for axis in range(3):
            piece.size[axis] = kind.extents[turn, axis]
    if choice < 8:
        piece.at[2], other = hold.floor, _below(state, len(pieces) * 3 // 2)
        if other < len(pieces) and other != row and not kind.floor_only and pieces[other].stop >= piece.stop:
            top = pieces[other].at[2] + pieces[other].size[2]
            if top + piece.size[2] <= hold.height and _may_rest(kind, kinds[pieces[other].kind]):
                piece.at[2], base = top, other
    for axis in range(2):
        room, at = (hold.width if axis else hold.length) - piece.size[axis], piece.at[axis]
        if choice < 9 or choice % 2 == axis:
            at = _place(hold, pieces, state, row, axis, base, room)
        piece.at[axis] = min(max(at, 0), room)


@inline_kernel
def _place(hold: Record, pieces: Array, state: Record, row: int, axis: int, base: int, room: int) -> int:
    """At a wall, beside a piece, flush with one, as far over its edge as is allowed, or a little further on."""
    choice, other = _below(state, 10), _below(state, len(pieces))
    if base >= 0 and _below(state, 4):
        choice, other = 4 + choice % 4, base
    size, low = pieces[row].size[axis], pieces[other].at[axis]
    high, over = low + pieces[other].size[axis], int(size * (1 - hold.min_support))
    nudged = pieces[row].at[axis] + int((_below(state, 61) / 30 - 1) * _NUDGE * state.side)
    return int((0, room, high, low - size, low, high - size, low - over, high - size + over, nudged, nudged)[choice])


@inline_kernel
def _is_kept(
    hold: Record, kinds: Array, pieces: Array, prices: Floats, state: Record, row: int, before: float, old_top: int
) -> bool:
    top = pieces[row].at[2] + pieces[row].size[2]
    rise = _clashes(hold, pieces, prices, state, row) - before + _HEAT * math.log((1 + _below(state, 65535)) / 65536)
    for other in range(len(pieces)):
        if other == row or pieces[other].at[2] == top or pieces[other].at[2] == old_top:
            rise -= prices[other, other] * pieces[other].unheld
    for other in range(len(pieces)):
        if rise > 0:
            return False
        each = pieces[other]
        each.unheld_then = each.unheld
        if other == row or each.at[2] == top or each.at[2] == old_top:
            each.unheld_then = _unheld(hold, kinds, pieces, state, other)
            rise += prices[other, other] * each.unheld_then
    for other in range(len(pieces) if rise <= 0 else 0):
        pieces[other].unheld = pieces[other].unheld_then
    return bool(rise <= 0)


@inline_kernel
def _clashes(hold: Record, pieces: Array, prices: Floats, state: Record, row: int) -> float:
    total = 0.0
    for other in range(len(pieces)):
        if other != row:
            total += prices[row, other] * _clash(hold, pieces[row], pieces[other], state)
    return total


@inline_kernel
def _clash(hold: Record, one: Record, other: Record, state: Record) -> float:
    """By the least move that parts the two, and takes the later stop's piece out of the other's way."""
    late, early = (one, other) if one.stop >= other.stop else (other, one)
    across = depth = min(late.at[1] + late.size[1] - early.at[1], early.at[1] + early.size[1] - late.at[1])
    if across > 0:
        ahead, above = early.at[0] + early.size[0] - late.at[0], early.at[2] + early.size[2] - late.at[2]
        depth = min(across, late.at[0] + late.size[0] - early.at[0], late.at[2] + late.size[2] - early.at[2])
        depth = min(depth, min(ahead, above) if late.stop == early.stop else max(ahead, above))
    if late.stop != early.stop:
        arm = max(0, min(hold.reach_height - early.at[2], hold.reach_length) - 2 * TOLERANCE)
        beyond = late.at[0] + late.size[0] - early.at[0] - early.size[0] - arm
        depth = max(depth, min(beyond, across) if hold.lane_only else beyond)
    return float(_FAULT + depth / state.side) if depth > 0 else 0.0


@inline_kernel
def _unheld(hold: Record, kinds: Array, pieces: Array, state: Record, row: int) -> float:
    piece, held, crushing = pieces[row], 0.0, 0.0
    if piece.at[2] == hold.floor:
        return 0.0
    for other in range(len(pieces)):
        base = pieces[other]
        if abs(base.at[2] + base.size[2] - piece.at[2]) <= TOLERANCE:
            along = min(piece.at[0] + piece.size[0], base.at[0] + base.size[0]) - max(piece.at[0], base.at[0])
            across = min(piece.at[1] + piece.size[1], base.at[1] + base.size[1]) - max(piece.at[1], base.at[1])
            if min(along, across) > 0 and _may_rest(kinds[piece.kind], kinds[base.kind]):
                held += 1.0 * along * across
            elif min(along, across) > 0:
                crushing += _FAULT + min(along, across) / state.side
    lacking = hold.min_support - held / (1.0 * piece.size[0] * piece.size[1])
    return crushing + (_FAULT + _UNHELD * lacking if lacking > 1e-12 else 0.0)


@inline_kernel
def _may_rest(upper: Record, lower: Record) -> bool:
    return bool(upper.fragile >= lower.fragile and upper.kg <= lower.max_top_kg)


@inline_kernel
def _below(state: Record, count: int) -> int:
    state.random = mixed(state.random + 1, state.step)
    return int((((state.random >> 24) & 0xFFFFFF) * count) >> 24)
