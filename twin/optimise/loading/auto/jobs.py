"""The kernel that Python calls: it copies, extends, finishes and appraises the states of a pool."""

from __future__ import annotations

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.moves import offer_moves, place
from twin.optimise.loading.auto.spaces import carve, cuboid_of
from twin.optimise.loading.auto.tables import Array, Guide, Model, Scratch, State
from twin.optimise.loading.auto.worth import appraise


@kernel
def run_jobs(
    model: Model, guide: Guide, pool: State, scratch: Scratch, jobs: Array, script: Array, offers: Array
) -> None:
    """Each job first makes the moves of `script`, if any. The moves that job n offers go to offers[n]."""
    _run_jobs(model, guide, pool, scratch, jobs, script, offers)


@lean_kernel
def _run_jobs(
    model: Model, guide: Guide, pool: State, scratch: Scratch, jobs: Array, script: Array, offers: Array
) -> None:
    for number in range(len(jobs)):
        job, scratch.site.work = jobs[number], 1000
        state = _state_at(pool, job.target)
        if job.source < 0:
            _clear_fixtures(guide, state, scratch)
        elif job.source != job.target:
            _copy(_state_at(pool, job.source), state)
        scripted = len(script) + (job.block >= 0)
        job.taken = job.offered = 0
        while True:  # one loop with one call of each step, which keeps the first compile short
            if job.taken < len(script):
                move = script[job.taken]
            elif job.taken < scripted:
                move = scratch.choice[0]
                move.block, move.x, move.y, move.z = job.block, job.x, job.y, job.z
            else:
                last = job.taken >= scripted + job.steps
                wanted, ranked = (job.wanted, offers[number]) if last else (1, scratch.choice)
                job.offered = offer_moves(model, guide, state, scratch, wanted, ranked) if wanted else 0
                if last or not job.offered:
                    break
                move = ranked[0]
            place(model, guide, state, scratch, move.block, move.x, move.y, move.z)
            job.taken += 1
        appraise(model, state, scratch, job)
        job.work = scratch.site.work


@lean_kernel
def _state_at(pool: State, slot: int) -> State:
    return State(
        pool.tally[slot], pool.spaces[slot], pool.solids[slot], pool.stock[slot], pool.alive[slot], pool.moves[slot]
    )


@lean_kernel
def _clear_fixtures(guide: Guide, state: State, scratch: Scratch) -> None:
    """Take the regions to keep clear out of the spaces of an empty hold."""
    tally = state.tally[0]
    for index in range(tally.solids):
        region = cuboid_of(state.solids[index])
        tally.spaces = carve(guide, state.spaces, tally.spaces, region, scratch)


@lean_kernel
def _copy(source: State, target: State) -> None:
    target.tally[0] = source.tally[0]
    tally = source.tally[0]
    for index in range(tally.spaces):
        target.spaces[index] = source.spaces[index]
    for index in range(tally.solids):
        target.solids[index] = source.solids[index]
    for index in range(tally.moves):
        target.moves[index] = source.moves[index]
    for index in range(len(source.stock)):
        target.stock[index] = source.stock[index]
    for index in range(len(source.alive)):
        target.alive[index] = source.alive[index]
