"""Work left undone is charged to the period that leaves it, so that falling behind never looks like a saving."""

from __future__ import annotations

from twin.planning.unfinished import unfinished_work
from twin.planning.unfinished.work import Work
from twin.results.records import UNFINISHED, EventRecord, Moment
from twin.simulation.clock import Process, Rank
from twin.simulation.operation import Operation


def settle(sim: Operation, end: int) -> None:
    """Charge it in the last second before `end`."""
    _record(sim, end - 1, list(unfinished_work(sim, end)), 1)


def warm_up_ends(sim: Operation, end: int) -> Process:
    """The warm-up is charged for its backlog, and the counted days, which will pay to clear it, are credited."""
    if sim.now < end:
        yield sim.clock.alarm(end - 1, Rank.DAY_END, "after all else")
        settle(sim, end)
    if sim.now <= end:
        yield sim.clock.alarm(end, Rank.DEMAND)
        _record(sim, end, list(unfinished_work(sim, end)), -1)


def _record(sim: Operation, time: int, work: list[Work], sign: int) -> None:
    for each in work:
        if each.cost > 0:
            fields = each._replace(cost=sign * each.cost)._asdict()
            sim.log.add(EventRecord(Moment(time), event="cost", cause=UNFINISHED, **fields))
