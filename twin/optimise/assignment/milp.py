"""`milp`: the paper's model, handed whole to a solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from twin.domain.errors import InputError
from twin.optimise.assignment.formulation import Formulation
from twin.optimise.assignment.instance import Answer, Instance, Loads
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter
from twin.optimise.milp import Limit, Solution, Variable

MOST_VARIABLES = 150_000  # keeps a search under 1 GB
VARIABLES_PER_SECOND = 10_000  # neither building a model nor the solver's presolve can be stopped
SMALL_MODEL = 1_000
RESERVE_SECONDS_PER_VARIABLE = 5e-6
FINER_THAN_THE_GRID = {"mip_feasibility_tolerance": 2e-7}
FEWEST_CHECKS = 20
CHECKS_PER_EFFORT = 0.3


def milp(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    require_size("milp", instance, meter)
    answer = run(Formulation(instance, settings.solver), limit_of(instance, meter, 1.0), seed)[0]
    return Answer(instance.best(answer.loads, Loads.of([])), answer.bound)


def require_size(method: str, instance: Instance, meter: Meter) -> None:
    """Refuse at once a model that would not keep to the memory or to the time limit."""
    size, seconds = instance.model_size, meter.budget.seconds
    if size > MOST_VARIABLES:
        most, remedy = MOST_VARIABLES, ". Use the method auto or h-poly"
    elif seconds and size > (most := max(SMALL_MODEL, int(VARIABLES_PER_SECOND * seconds))):
        remedy = f" within {seconds:g} s. Allow {math.ceil(size / VARIABLES_PER_SECOND)} s, use the method auto"
    else:
        return
    raise InputError(
        f"Method {method} would need {size:,} variables, and takes at most {most:,}{remedy}, "
        f"or offer at most {len(instance.room) * most // size:,} of the {len(instance.room):,} vehicles."
    )


def limit_of(instance: Instance, meter: Meter, share: float) -> Limit:
    """Under an effort the root node is limited too, since on these models it is most of the search."""
    limit = Limit.of(meter, share, reserve_s=RESERVE_SECONDS_PER_VARIABLE * instance.model_size)
    return (
        limit if meter.timed else replace(limit, checks=FEWEST_CHECKS + round(CHECKS_PER_EFFORT * share * meter.effort))
    )


def run(
    formulation: Formulation,
    limit: Limit,
    seed: int,
    start: Loads | None = None,
    fixed: Iterable[tuple[Variable, float]] = (),
) -> tuple[Answer, bool]:
    """The answer, whose bound holds given what is fixed, and whether the solver finished."""
    values = None if start is None else formulation.values(start)
    solution = formulation.model.solve(limit, seed, values, fixed, options=FINER_THAN_THE_GRID)
    loads = formulation.read(solution) if solution.found else None
    return Answer(loads, bound_of(solution)), solution.status in ("optimal", "infeasible")


def bound_of(solution: Solution) -> float | None:
    return -math.inf if solution.status == "infeasible" else solution.bound
