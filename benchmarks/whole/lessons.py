"""A wide beam search that keeps all it sees, so that one can tell afterwards which choices led to a whole load."""

from __future__ import annotations

from typing import Any, NamedTuple

import numba
import numpy as np

from twin.optimise.loading.whole import beam as search
from twin.optimise.loading.whole.moves import describe_move, offer_moves, rests_on
from twin.optimise.loading.whole.outlook import describe_load
from twin.optimise.loading.whole.packer import Packer
from twin.optimise.loading.whole.ranking import clear, judge
from twin.optimise.loading.whole.tables import (
    BUCKETS,
    JOB,
    LOAD,
    LOAD_FEATURES,
    MOVE_FEATURES,
    PIECE,
    SOLID,
    SPACE,
    Array,
    Beam,
    Model,
)

GOOD, BAD = 8, 32
"""A lesson has at most so many choices of each kind."""


class Lesson(NamedTuple):
    """The choices at one depth. Their scores, plus `offsets`, should make the `targets` the likeliest."""

    features: Array
    offsets: Array
    targets: Array


class Level(NamedTuple):
    moves: Array
    scores: Array
    made: Array
    """The rows of `moves` that were made."""
    features: Array
    kept: Array
    """Which of those stayed in the beam."""


def lessons(packer: Packer, route: list[int], width: int, rng: np.random.Generator) -> list[tuple[int, Lesson]]:
    """Each with its network, 0 for moves and 1 for loads. Empty if no whole load is found."""
    holds, kinds, starts, fixtures, spaces, planes, limits, nets = packer.arrays
    count = sum(int(kinds["count"][starts[stop] : starts[stop + 1]].sum()) for stop in route)
    gaps, each = np.empty((count + 1, 3, BUCKETS + 1), np.uint8), search.MOVES_PER_LOAD * width
    model = Model(holds[0], np.zeros(1, JOB)[0], kinds, np.empty(count + 1, PIECE), planes, gaps, nets[0], nets[1])
    rows = 1 + count * each
    beam = Beam(np.empty(rows, LOAD), np.empty((rows, min(52 + 4 * count, 244)), SPACE), np.empty((rows, count), SOLID))
    ready, scratch = _start(model, beam, starts, np.array(route), limits, fixtures, spaces, width)
    levels, parents = [], np.zeros(1 if ready else 0, np.int64)
    for depth in range(count):
        heap = scratch.move_heap[: _offer(model, scratch, beam, parents, depth)]
        moves, scores, first = scratch.moves[heap], scratch.move_scores[heap], 1 + depth * each
        made = np.argsort(-scores - 0.5 * rng.gumbel(size=len(scores)))[:each]
        features, values = np.zeros((len(made), LOAD_FEATURES), np.float32), np.full(len(made), -np.inf)
        _make(model, scratch, beam, moves[made], first, depth, features, values)
        kept = np.argsort(-values - 0.3 * rng.gumbel(size=len(values)))[: width if depth + 1 < count else each]
        kept = kept[np.isfinite(values[kept])]
        if not len(kept):
            return []
        levels.append(Level(moves, scores, made, np.where(np.isfinite(values)[:, None], features, np.nan), kept))
        parents = first + kept
    return _read_back(model, scratch, beam, levels, each, rng)


def _read_back(
    model: Model, scratch: Any, beam: Beam, levels: list[Level], each: int, rng: np.random.Generator
) -> list[tuple[int, Lesson]]:
    wins, found = np.zeros(len(beam.loads)), []
    wins[1 + (len(levels) - 1) * each + levels[-1].kept] = 1
    for depth, level in reversed(list(enumerate(levels))):
        own = wins[1 + depth * each :][: len(level.made)]
        np.add.at(wins, level.moves["load"][level.made], own)
        by_move = np.zeros(len(level.moves))
        by_move[level.made] = own
        rows, weights, targets = _sample(by_move, np.exp(0.5 * (level.scores - level.scores.max())), rng)
        features = np.zeros((len(rows), MOVE_FEATURES), np.float32)
        _describe(model, scratch, beam, level.moves[rows], depth, features)
        found.append((0, Lesson(features, weights + beam.loads["score"][level.moves["load"][rows]], targets)))
        if depth + 1 < len(levels):
            alive = np.flatnonzero(~np.isnan(level.features[:, 0]))
            rows, weights, targets = _sample(own[alive], np.ones(len(alive)), rng)
            found.append((1, Lesson(level.features[alive[rows]], weights, targets)))
    return found


def _sample(wins: Array, appeal: Array, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Some good and some bad choices, the logarithm of how many each stands for, and their targets."""
    good, bad = np.flatnonzero(wins), np.flatnonzero(wins == 0)
    some_good = rng.permutation(good)[:GOOD]
    if len(bad) > BAD:
        shares = appeal[bad] / appeal[bad].sum()
        drawn = np.minimum(shares.cumsum().searchsorted((np.arange(BAD) + rng.random()) / BAD), len(bad) - 1)
        bad, stands_for = bad[drawn], 1 / (BAD * shares[drawn])
    else:
        stands_for = np.ones(len(bad))
    rows = np.concatenate([some_good, bad])
    weights = np.concatenate([np.full(len(some_good), len(good) / len(some_good)), stands_for])
    return rows, np.log(weights), np.sqrt(wins[rows]) / np.sqrt(wins[rows]).sum()


@numba.njit(error_model="numpy")
def _start(
    model: Model, beam: Beam, starts: Array, route: Array, limits: Array, fixtures: Array, spaces: Array, width: int
) -> Any:
    scratch = search.allocate(20 * width, len(model.pieces), 0, 1)[1]
    ready = search.prepare(model, starts, route, True, limits, fixtures)
    search.start(model, scratch, beam, fixtures, spaces)
    return ready, scratch


@numba.njit(error_model="numpy")
def _offer(model: Model, scratch: Any, beam: Beam, parents: Array, depth: int) -> int:
    clear(scratch.move_heap)
    for row in parents:
        offer_moves(model, scratch, beam, row, depth)
    return int(scratch.move_heap[-1])


@numba.njit(error_model="numpy")
def _make(
    model: Model, scratch: Any, beam: Beam, moves: Array, first: int, depth: int, features: Array, values: Array
) -> None:
    for rank in range(len(moves)):
        row = first + rank
        if not search.make(model, scratch, beam, moves[rank], row, depth):
            continue
        if depth + 1 == model.job.pieces:
            values[rank] = 0
        elif describe_load(model, scratch, beam.loads[row], beam.spaces[row], beam.solids[row], depth + 1):
            values[rank] = beam.loads[row].score = judge(model.load_net, scratch.features, scratch.units)
            for column in range(LOAD_FEATURES):
                features[rank, column] = scratch.features[column]


@numba.njit(error_model="numpy")
def _describe(model: Model, scratch: Any, beam: Beam, moves: Array, depth: int, features: Array) -> None:
    for row in range(len(moves)):
        move = moves[row]
        load, solids, space = beam.loads[move.load], beam.solids[move.load], beam.spaces[move.load, move.space]
        resting, on_fragile = rests_on(model, solids, space, move)
        describe_move(model, features[row], load, solids, space, move, depth, resting, on_fragile)
