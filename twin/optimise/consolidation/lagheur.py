"""`lagheur` and `lagheur0` (Alzaeem 2018, sections 3.2.1 and 4.2.1): a solver fills the fleets that [SP1] proposes."""

from __future__ import annotations

import math
from itertools import islice

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.formulation import Formulation
from twin.optimise.consolidation.instance import Answer, Flags, Instance
from twin.optimise.consolidation.lagrangian import relax
from twin.optimise.consolidation.milp import PAIRS_PER_SECOND, require_size, solve_model
from twin.optimise.consolidation.settings import Settings
from twin.optimise.milp import Limit
from twin.optimise.outcome import status_of

BOUND_SHARE = 0.5
FLEET_SHARE = 0.5  # of the time that is left, for each fleet but the last
EFFORT_PER_FLEET, EFFORT_PER_PAIR = 20, 0.1


def lagheur(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    return _search("lagheur", Limit.of(meter).nodes, instance, meter, seed, settings)


def lagheur0(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    """As `lagheur`, but the solver stops after the root node."""
    return _search("lagheur0", 1, instance, meter, seed, settings)


def _search(method: str, nodes: int | None, instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    pairs = _least_pairs(instance)
    require_size(method, pairs, meter)
    relaxation = relax(method, instance, meter, seed, settings, BOUND_SHARE)
    affordable = math.ceil(meter.effort / (EFFORT_PER_FLEET + EFFORT_PER_PAIR * pairs))
    fleets = list(islice(relaxation.fleets(), None if meter.timed else affordable))
    best, least = None, math.inf
    for used in fleets:
        share = 1.0 if used is fleets[-1] else FLEET_SHARE
        answer = fill(instance, used, meter, share, nodes, seed, settings.solver, grow=best is None)
        if answer.bound == math.inf:
            return answer
        if answer.uld_of is not None and (cost := instance.cost(answer.uld_of)) < least:
            best, least = answer.uld_of, cost
        if best is not None and status_of(least, relaxation.bound) == "optimal":
            break
    return Answer(best, relaxation.bound)


def fill(
    instance: Instance, used: Flags, meter: Meter, share: float, nodes: int | None, seed: int, solver: str, grow: bool
) -> Answer:
    """[HP] with z fixed and y free. With `grow`, a fleet that yields no plan gains the ULD that is cheapest per kg."""
    ulds = np.flatnonzero(used).tolist()
    ranking = np.argsort(instance.charges(instance.max_kg) / instance.max_kg, kind="stable")
    spares = ranking[~used[ranking]].tolist()
    while meter.seconds_left > instance.fits[:, ulds].sum() / (4 * PAIRS_PER_SECOND):
        formulation = Formulation(instance, ulds, solver, all_used=True)
        limit = Limit(seconds=share * meter.seconds_left if meter.timed else None, nodes=nodes)
        answer = solve_model(formulation, meter, limit, seed)
        if answer.bound == math.inf and not spares:
            return answer
        if answer.uld_of is not None or not grow or not spares:
            return Answer(answer.uld_of)
        ulds.append(spares.pop(0))
    return Answer()


def _least_pairs(instance: Instance) -> int:
    """About the size of [HP]: each shipment with the fewest ULDs that would hold all the cargo."""
    fewest = np.searchsorted(np.cumsum(np.sort(instance.max_kg)[::-1]), instance.kg.sum()) + 1
    return min(int(instance.fits.sum()), instance.shipment_count * int(fewest))
