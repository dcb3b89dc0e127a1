"""Shares a budget out between lines of search: several start, and the best go on."""

from __future__ import annotations

import math

from twin.optimise.balance import recovery
from twin.optimise.balance.auto.digging import Prospector
from twin.optimise.balance.auto.run import Run, Schedule
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.balance.settings import Settings
from twin.optimise.budget import Meter

AT_DEPOT = Schedule(hot=0.7, cold=0.2, pace=0.005)
ON_TRIP = Schedule(hot=0.7, cold=0.15, pace=0.005)
EFFORT_PER_RUN = 250
"""For 100 pieces; a line of search that gets less than this is not worth starting."""
MOST_RUNS = 8
CRAMMED_FILL, CRAMMED_PIECES = 0.75, 30
OPTIMISMS = (0.3, 0.15, 0.5)
DEPOT_SHARE = 0.3
OVERTIME_STEP, OVERTIME_STEPS, OVERTIME_PACE = 5, 20, 0.05


def plan_trip(manifest: Manifest, meter: Meter, seed: int, settings: Settings) -> Stowages:
    count = min(MOST_RUNS, max(1, int(meter.effort / EFFORT_PER_RUN * 100 / manifest.size)))
    if _needs_digging(manifest):
        left_cost = min(manifest.size + 1, settings.lifts_per_piece_left or manifest.size + 1)
        runs = _dig([Run(manifest, meter, (seed, number), left_cost) for number in range(count)], left_cost)
    else:
        runs = [Run(manifest, meter, (seed, number), manifest.size + 1) for number in range(count)]
    [winner] = _race(runs, meter.share_left, ON_TRIP, survivors=1)
    if not winner.legal and not manifest.impossibility:
        _work_overtime(winner)
    if not winner.legal and not manifest.problem.on_route:
        shed = recovery.plan_trip(manifest, meter, seed, settings)
        if manifest.is_legal_throughout(shed):
            return shed
    return winner.stowages()


def _needs_digging(manifest: Manifest) -> bool:
    """Whether the load is illegal from the start, in a hold too full for single moves to mend it."""
    aboard = manifest.stop > 0
    volume = (manifest.bounds[aboard, 3:] - manifest.bounds[aboard, :3]).prod(axis=1, dtype=float).sum()
    crammed = volume > CRAMMED_FILL * manifest.hold.size.prod(dtype=float) and manifest.size > CRAMMED_PIECES
    return crammed and not manifest.is_legal(manifest.mass(manifest.bounds, aboard))


def _dig(runs: list[Run], left_cost: float) -> list[Run]:
    """Each run mends the first leg from a pit of its own. The better half goes on."""
    prospector = Prospector(runs[0].manifest, left_cost)
    for number, run in enumerate(runs):
        lap, mood = divmod(number, len(OPTIMISMS))
        run.dig_at_depot(prospector.dig(OPTIMISMS[mood], start=3 * lap))
    best = _race(runs, DEPOT_SHARE, AT_DEPOT, survivors=math.ceil(len(runs) / 2))
    for run in best:
        run.drive_on()
    return best


def _race(runs: list[Run], share: float, schedule: Schedule, survivors: int) -> list[Run]:
    """Successive halving: every round gets the same part of the share, and the last is for the survivors alone."""
    rounds = 1 + math.ceil(math.log2(len(runs) / survivors))
    for _ in range(rounds):
        for run in runs:
            run.anneal(share / rounds / len(runs), schedule)
            if run.proved:
                return [run]
        runs = sorted(runs, key=lambda run: run.score)[: max(survivors, math.ceil(len(runs) / 2))]
    return runs


def _work_overtime(run: Run) -> None:
    """A legal plan is worth more than the budget, while the search gets nearer to one. A time limit gets a tenth."""
    meter, idle_steps = run.meter, 0
    while not run.legal and idle_steps < OVERTIME_STEPS and not (meter.timed and meter.elapsed > 0.0011 * meter.effort):
        fault = run.score[0]
        run.step(OVERTIME_STEP, ON_TRIP.hot, OVERTIME_PACE)
        idle_steps += run.score[0] > fault - 0.1
