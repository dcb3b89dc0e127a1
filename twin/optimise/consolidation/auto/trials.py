"""Iterated local search. A trial kicks the kept packing, descends, and raises fines until no limit is broken.

The outcome is kept if it costs less than a threshold drawn as in simulated annealing, and is undone otherwise.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.consolidation.auto.descent import Offers, descend
from twin.optimise.consolidation.auto.kicks import Screen, kick, place_loose
from twin.optimise.consolidation.auto.packing import CLASH_EXCESS, NONE, Packing, Table, draw, excess, freight
from twin.optimise.jit import kernel, lean_kernel

MOST_REPAIRS = 12
REPAIR_COST = 0.2  # a guess at what mending a breach costs, as a share of its fine
FINE_GROWTH = 2.5
FINE_SPREAD = 8.0


class Memory(NamedTuple):
    shipments: Table
    loads: Table
    """With `shipments`, the packing that a failed trial goes back to."""
    best_uld_of: Table


@kernel
def advance(packing: Packing, offers: Offers, screen: Screen, memory: Memory, work_limit: float, goal: float) -> None:
    """Run trials until the work is done or the goal is met. Another call takes up the trial that was under way."""
    run = packing.run
    while run.work <= work_limit and run.best_cost > goal:
        if run.repairs == NONE:
            _begin_trial(packing, screen)
        settled = descend(packing, offers, work_limit)
        cost, breach = _appraise(packing)
        if breach == 0 and cost < run.best_cost:
            run.best_cost = cost
            for index in range(len(packing.shipments)):
                memory.best_uld_of[index] = packing.loads[packing.shipments[index].load].uld
        if not settled:
            break
        if breach > 0 and run.repairs < MOST_REPAIRS and cost + REPAIR_COST * run.trial_fine * breach < run.threshold:
            _raise_fines(packing)
        else:
            _end_trial(packing, memory, cost if breach == 0 else math.inf)


@lean_kernel
def _begin_trial(packing: Packing, screen: Screen) -> None:
    """The first trial only places the shipments, under the fines that it was given."""
    run = packing.run
    run.repairs = 0
    if run.trials:
        run.threshold = run.kept_cost - run.temperature * math.log(draw(run))
        run.trial_fine = run.usual_fine * FINE_SPREAD ** draw(run)
        for index in range(len(packing.loads) - 1):
            packing.loads[index].fine = run.trial_fine
        kick(packing, screen)
    place_loose(packing)


@lean_kernel
def _appraise(packing: Packing) -> tuple[float, float]:
    """The true cost, and the total by which limits are broken."""
    loads, cost, breach = packing.loads, 0.0, 0.0
    for index in range(len(loads) - 1):
        load = loads[index]
        if load.members:
            uld = packing.ulds[load.uld]
            cost += uld.fixed_cost + freight(uld, load.kg)
            breach += excess(uld, load.kg, load.m3) + CLASH_EXCESS * load.clashes
    rolled = loads[-1].first
    while rolled != NONE:
        cost += packing.shipments[rolled].roll_cost
        rolled = packing.shipments[rolled].after
    packing.run.work += 20 + 3 * len(loads) + loads[-1].members
    return cost, breach


@lean_kernel
def _raise_fines(packing: Packing) -> None:
    packing.run.repairs += 1
    for index in range(len(packing.loads) - 1):
        load = packing.loads[index]
        if load.clashes or excess(packing.ulds[load.uld], load.kg, load.m3) > 0:
            load.fine *= FINE_GROWTH
            load.unsettled = True


@lean_kernel
def _end_trial(packing: Packing, memory: Memory, cost: float) -> None:
    """Until there is a plan to go back to, every outcome is kept."""
    run = packing.run
    if cost <= run.threshold:
        run.kept_cost = cost
        for index in range(len(packing.loads) - 1):
            packing.loads[index].open = packing.loads[index].members > 0
        _copy(packing.shipments, packing.loads, memory.shipments, memory.loads)
    else:
        _copy(memory.shipments, memory.loads, packing.shipments, packing.loads)
    run.work += 100 + len(packing.shipments) + 2 * len(packing.loads)
    run.trials += 1
    run.repairs = NONE


@lean_kernel
def _copy(shipments: Table, loads: Table, to_shipments: Table, to_loads: Table) -> None:
    for index in range(len(shipments)):
        to_shipments[index] = shipments[index]
    for index in range(len(loads)):
        to_loads[index] = loads[index]
