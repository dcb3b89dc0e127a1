"""`milp`: the thesis's model, handed whole to a solver."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twin.domain.errors import InputError
from twin.optimise.budget import Meter
from twin.optimise.consolidation.formulation import Formulation
from twin.optimise.consolidation.instance import ROLLED, Answer, Instance, Ints
from twin.optimise.consolidation.settings import Settings
from twin.optimise.milp import Limit

MOST_PAIRS = 100_000  # the size of the thesis's largest model, and within 1 GB
PAIRS_PER_SECOND = 10_000  # the solver cannot be stopped while it reads and presolves a model
SMALL_PAIRS = 1_000
RESERVE_SECONDS_PER_PAIR = 5e-6


def milp(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    require_size("milp", int(instance.fits.sum()), meter)
    formulation = Formulation(instance, range(instance.uld_count), settings.solver)
    return solve_model(formulation, meter, Limit.of(meter), seed)


def require_size(method: str, count: int, meter: Meter, what: str = "pairs of a shipment and a ULD") -> None:
    """Refuse at once a model that would not keep to the memory or to the time limit."""
    size = f"Method {method} would work on {count:,} {what}"
    if count > MOST_PAIRS:
        raise InputError(f"{size}, and takes at most {MOST_PAIRS:,}. Use the method auto, or split the problem.")
    if meter.budget.seconds and count > (most := max(SMALL_PAIRS, int(PAIRS_PER_SECOND * meter.budget.seconds))):
        raise InputError(
            f"{size}, and takes at most {most:,} within {meter.budget.seconds:g} s. "
            f"Allow {math.ceil(count / PAIRS_PER_SECOND)} s or more, or use the method auto."
        )


def solve_model(formulation: Formulation, meter: Meter, limit: Limit, seed: int) -> Answer:
    """The bound holds for the formulation's ULDs. A load that fits only within the solver's tolerance is cut off."""
    instance = formulation.instance
    reserve_s = RESERVE_SECONDS_PER_PAIR * sum(map(len, formulation.carries.values()))
    while True:
        if limit.seconds is not None:
            limit = replace(limit, seconds=min(limit.seconds, meter.seconds_left - reserve_s))
        solution = formulation.model.solve(limit, seed)
        if not solution.found:
            return Answer(bound=math.inf if solution.status == "infeasible" else solution.bound)
        uld_of = formulation.read(solution)
        if not (overloaded := list(_overloaded(instance, uld_of))):
            return Answer(uld_of, solution.bound)
        for uld in overloaded:
            formulation.forbid(uld, np.flatnonzero(uld_of == uld).tolist())


def _overloaded(instance: Instance, uld_of: Ints) -> Iterator[int]:
    for uld in np.unique(uld_of[uld_of != ROLLED]).tolist():
        aboard = uld_of == uld
        heavy = instance.kg_steps[aboard].sum() > instance.max_kg_steps[uld]
        if heavy or instance.m3_steps[aboard].sum() > instance.max_m3_steps[uld]:
            yield uld
