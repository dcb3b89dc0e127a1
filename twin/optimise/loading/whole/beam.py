"""One pass of a beam search: piece by piece, the likeliest moves are made and the likeliest loads are kept."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.jit import inner_kernel, kernel
from twin.optimise.loading.whole.inlining import inline_kernel
from twin.optimise.loading.whole.moves import bear, offer_moves
from twin.optimise.loading.whole.outlook import describe_load
from twin.optimise.loading.whole.question import is_hopeless, list_pieces, look_ahead
from twin.optimise.loading.whole.ranking import chance, clear, free_row, judge, keep, mixed, would_keep
from twin.optimise.loading.whole.spaces import cut, survey
from twin.optimise.loading.whole.tables import (
    AHEAD,
    BUCKETS,
    LANES,
    LOAD,
    LOAD_FEATURES,
    MOVE,
    PIECE,
    SOLID,
    SPACE,
    UNITS,
    Array,
    Beam,
    Model,
    Record,
    Scratch,
)
from twin.optimise.stowage.arrays import TOLERANCE

HOPELESS, NOT_FOUND, UNBALANCED, FOUND = range(4)
MOVES_PER_LOAD = 3
"""So many moves are made and looked at, for each load that is kept."""
_STEERING = 30.0


@kernel
def search(
    jobs: Array,
    holds: Array,
    kinds: Array,
    starts: Array,
    fixtures: Array,
    spaces: Array,
    planes: Array,
    limits: Array,
    nets: Array,
    route: Array,
    ordered: bool,
    width: int,
    seed: int,
    noise: float,
    steered: bool,
    placed: Array,
) -> tuple[int, int, int, float]:
    """The verdict, the work, and the most pieces and share of the volume placed. Width 0 trusts each first choice.

    `jobs` holds one blank JOB. `placed` gets a row for each piece of the fullest load: its kind, then X0 ... Z1.
    """
    count = len(placed)
    gaps = np.empty((count + 1, 3, BUCKETS + 1), np.uint8)
    model = Model(holds[0], jobs[0], kinds, np.empty(count + 1, PIECE), planes, gaps, nets[0], nets[1])
    if not prepare(model, starts, route, ordered, limits, fixtures):
        return HOPELESS, 20 * count, 0, 0.0
    model.job.salt, model.job.noise, model.job.steer = mixed(seed, width + 1), noise, _STEERING * steered
    beam, scratch = allocate(width, count, len(fixtures), len(spaces))
    verdict = _run(model, scratch, beam, fixtures, spaces, width, placed)
    return verdict, model.job.work, model.job.best_depth, model.job.best_volume / model.job.volume


@inline_kernel
def prepare(model: Model, starts: Array, route: Array, ordered: bool, limits: Array, fixtures: Array) -> bool:
    model.job.pieces = len(model.pieces) - 1
    list_pieces(model, starts, route, ordered)
    if is_hopeless(model, limits):
        return False
    for row in range(len(fixtures)):
        model.job.limited |= fixtures[row].spare_kg < model.job.kg
    look_ahead(model)
    return True


@inner_kernel
def allocate(width: int, pieces: int, fixtures: int, spaces: int) -> tuple[Beam, Scratch]:
    """The beam's rows are two halves, which take turns as parents and children."""
    rows, moves = max(width, 1) + 1, MOVES_PER_LOAD * width + 2
    most_spaces, cells = min(48 + 4 * pieces, 240) + 4 * spaces, 256
    while cells < 64 * width:
        cells *= 2
    beam = Beam(
        np.empty(2 * rows, LOAD),
        np.empty((2 * rows, most_spaces), SPACE),
        np.empty((2 * rows, fixtures + pieces), SOLID),
    )
    return beam, Scratch(
        moves=np.empty(moves, MOVE),
        move_scores=np.empty(moves, np.float64),
        move_heap=np.empty(moves + 1, np.int64),
        load_scores=np.empty(rows, np.float64),
        load_heap=np.empty(rows + 1, np.int64),
        seen=np.empty(cells, np.int64),
        taken=np.empty(pieces, np.int64),
        ahead=np.empty(AHEAD, np.int64),
        added_kg=np.empty(fixtures + pieces, np.float64),
        features=np.empty(LOAD_FEATURES, np.float32),
        units=np.empty(UNITS, np.float32),
        lanes=np.empty(LANES, np.int64),
        prospects=np.empty((AHEAD, 4), np.int64),
    )


@inline_kernel
def _run(model: Model, scratch: Scratch, beam: Beam, fixtures: Array, spaces: Array, width: int, placed: Array) -> int:
    start(model, scratch, beam, fixtures, spaces)
    half, best, verdict = len(scratch.load_scores), 0, NOT_FOUND
    for depth in range(model.job.pieces):
        parents, children = half * (depth & 1), half * (1 - (depth & 1))
        clear(scratch.move_heap)
        for rank in range(scratch.load_heap[-1] - 1, -1, -1):
            offer_moves(model, scratch, beam, parents + scratch.load_heap[rank], depth)
        clear(scratch.load_heap)
        for rank in range(scratch.move_heap[-1]):
            row = children + free_row(scratch.load_heap)
            if make(model, scratch, beam, scratch.moves[scratch.move_heap[rank]], row, depth):
                if depth + 1 == model.job.pieces:
                    best, verdict = row, FOUND if _balance(model, beam.loads[row], beam.solids[row]) else UNBALANCED
                    if verdict == FOUND:
                        break
                else:
                    _consider(model, scratch, beam, row, depth + 1, width)
        if not scratch.load_heap[-1]:
            break
        best = children + scratch.load_heap[0]
        for rank in range(scratch.load_heap[-1]):
            if beam.loads[children + scratch.load_heap[rank]].volume > beam.loads[best].volume:
                best = children + scratch.load_heap[rank]
    _report(model, beam.loads[best], beam.solids[best], len(fixtures), placed)
    return verdict


@inline_kernel
def start(model: Model, scratch: Scratch, beam: Beam, fixtures: Array, spaces: Array) -> None:
    """The empty hold. A steered pass leaves the front empty if the diagram wants the cargo farther back."""
    load, job = beam.loads[0], model.job
    load.spaces, load.solids, load.key, load.front = 0, len(fixtures), 0, 0
    load.score = load.volume = load.moment_x = load.moment_y = load.kg = 0.0
    stretch = model.hold.length * job.volume / model.hold.volume * (1.6 + chance(job.salt))
    back = int(max(0.0, min(job.x_low - 0.4 * stretch, model.hold.length - stretch))) if job.steer else 0
    for row in range(len(fixtures)):
        beam.solids[0, row] = fixtures[row]
    for row in range(len(spaces)):
        if spaces[row].x1 > back:
            beam.spaces[0, load.spaces] = spaces[row]
            beam.spaces[0, load.spaces].x0 = max(back, spaces[row].x0)
            survey(model, beam.spaces[0, load.spaces], beam.solids[0], spaces[row].top)
            load.spaces += 1
    scratch.seen[:] = 0
    clear(scratch.load_heap)
    keep(scratch.load_heap, scratch.load_scores, 0.0)


@inline_kernel
def make(model: Model, scratch: Scratch, beam: Beam, move: Record, row: int, depth: int) -> bool:
    """Write the load that follows from a move into a row. False if something beneath cannot bear it."""
    parent, load, solids = beam.loads[move.load], beam.loads[row], beam.solids[row]
    kind, count = model.kinds[model.pieces[move.piece].kind], parent.solids
    solid, careful = solids[count], model.job.limited > 0
    solid.level_with = -1
    for other in range(count):
        solids[other] = beam.solids[move.load, other]
        if solids[other].z1 == move.z1:
            solid.level_with = other
        careful |= 0 < abs(solids[other].z1 - move.z0) <= TOLERANCE
    if careful and not bear(model, scratch.added_kg, solids, count, move, True):
        return False
    solid.x0, solid.y0, solid.z0, solid.x1, solid.y1, solid.z1 = move.x0, move.y0, move.z0, move.x1, move.y1, move.z1
    solid.piece, solid.fragile, solid.spare_kg = move.piece, kind.fragile, kind.max_top_kg
    load.solids, load.key, load.front, load.score = count + 1, move.key, max(parent.front, move.x1), 0.0
    load.volume, load.kg = parent.volume + kind.volume, parent.kg + kind.kg
    load.moment_x = parent.moment_x + kind.kg * (move.x0 + move.x1) / 2
    load.moment_y = parent.moment_y + kind.kg * (move.y0 + move.y1) / 2
    coming = model.pieces[depth + 1]
    load.spaces = cut(model, beam.spaces[move.load], parent.spaces, beam.spaces[row], solids, count, coming)
    model.job.work += 60 + 3 * count
    return True


@inline_kernel
def _consider(model: Model, scratch: Scratch, beam: Beam, row: int, depth: int, width: int) -> None:
    load, job = beam.loads[row], model.job
    if width:
        if not describe_load(model, scratch, load, beam.spaces[row], beam.solids[row], depth):
            return
        load.score = judge(model.load_net, scratch.features, scratch.units) + job.noise * chance(mixed(load.key, 1))
        if job.steer:
            load.score -= job.steer * _off_centre(model, load) * math.sqrt(job.pieces)
    if would_keep(scratch.load_heap, scratch.load_scores, load.score):
        keep(scratch.load_heap, scratch.load_scores, load.score)


@inline_kernel
def _off_centre(model: Model, load: Record) -> float:
    """How far the cargo's centre will lie from the middle half of its range, if the rest is spread evenly."""
    hold, job = model.hold, model.job
    rest_x = min(
        load.front + 0.5 * (job.volume - load.volume) / hold.volume * hold.length, 0.5 * (load.front + hold.length)
    )
    x = (load.moment_x + (job.kg - load.kg) * rest_x) / job.kg
    y = (load.moment_y + (job.kg - load.kg) * hold.width / 2) / job.kg
    off_x = abs(x - (job.x_low + job.x_high) / 2) - (job.x_high - job.x_low) / 4
    off_y = abs(y - (job.y_low + job.y_high) / 2) - (job.y_high - job.y_low) / 4
    return float(max(0.0, off_x) / hold.length + max(0.0, off_y) / hold.width)


@inline_kernel
def _balance(model: Model, load: Record, solids: Array) -> bool:
    """Shift a whole load as little as brings it inside the diagram; False if no shift does."""
    hold, job = model.hold, model.job
    if not job.kg:
        return True
    x, y = load.moment_x / job.kg, load.moment_y / job.kg
    shift_x = math.ceil(job.x_low - x) if x < job.x_low else min(0, math.floor(job.x_high - x))
    shift_y = math.ceil(job.y_low - y) if y < job.y_low else min(0, math.floor(job.y_high - y))
    if (shift_x and not hold.may_shift_x) or (shift_y and not hold.may_shift_y):
        return False
    for row in range(load.solids if shift_x or shift_y else 0):
        solid = solids[row]
        if not (-solid.x0 <= shift_x <= hold.length - solid.x1 and -solid.y0 <= shift_y <= hold.width - solid.y1):
            return False
    for row in range(load.solids if shift_x or shift_y else 0):
        solid = solids[row]
        solid.x0, solid.x1 = solid.x0 + shift_x, solid.x1 + shift_x
        solid.y0, solid.y1 = solid.y0 + shift_y, solid.y1 + shift_y
    return True


@inline_kernel
def _report(model: Model, load: Record, solids: Array, fixtures: int, placed: Array) -> None:
    model.job.best_depth, model.job.best_volume = load.solids - fixtures, load.volume
    for row in range(load.solids - fixtures):
        solid = solids[fixtures + row]
        placed[row, 0] = model.pieces[solid.piece].kind
        placed[row, 1], placed[row, 2], placed[row, 3] = solid.x0, solid.y0, solid.z0
        placed[row, 4], placed[row, 5], placed[row, 6] = solid.x1, solid.y1, solid.z1
