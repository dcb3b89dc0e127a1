"""A simulation's decisions: how they are seeded, and their records."""

from __future__ import annotations

import json
from functools import partial

from twin.planning.deciding import Decider, Decision
from twin.results.records import LAST_MILE, DecisionRecord, Moment
from twin.simulation.draws import Draws
from twin.simulation.operation import Operation


def decider(sim: Operation, stage: str) -> Decider:
    seed_for = partial(delivery_seed, sim.draws.seed) if stage == LAST_MILE else partial(_seed, sim.draws)
    recurs = stage == LAST_MILE and (sim.is_resumed or not (sim.last_mile.demand or sim.last_mile.resample))
    return Decider(sim.config, sim.policies, seed_for, partial(_record, sim, stage), remembers=recurs)


def delivery_seed(seed: int, command: str, subject: str) -> int:
    """The same in every replication, so that all meet a known day with one plan, and a plan's trips load as planned."""
    return _seed(Draws(seed, 0), command, subject) if command in ("dispatch", "route") else 0


def _seed(draws: Draws, command: str, subject: str) -> int:
    return int(draws.stream("search", command, subject).random() * 2**31)


def _record(sim: Operation, stage: str, decision: Decision) -> None:
    (command, _, _, size), subject, method, effort, seed, problem, plan, seconds = decision
    number, gap = len(sim.log.records["decisions"]) + 1, None if plan.gap is None else 100 * plan.gap
    call = (command, subject, method, effort, seed, size(problem))
    sim.log.add(DecisionRecord(number, Moment(sim.now), *call, plan.status, plan.objective, plan.bound, gap, seconds))
    if sim.keep_decisions and command != "route":
        for name, value in (("problem", problem), ("plan", plan)):
            sim.log.files[f"decisions/{number:04}-{command}.{name}.json"] = json.dumps(value.to_dict()).encode()
    if not plan.found:
        sim.emit(stage, "no_plan", subject=subject, cause=f"{command}: {plan.reason or plan.status}")
