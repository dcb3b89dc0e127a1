"""`milp`: the paper's model, handed whole to a solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from twin.domain.errors import InputError
from twin.optimise.assignment.formulation import Formulation
from twin.optimise.assignment.instance import Answer, Instance, Loads
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Budget, Meter
from twin.optimise.milp import Limit, Solution, Variable

MOST_VARIABLES = 3_000_000  # about 2.2 GB for each million
LARGE_MODEL = 150_000
"""Beyond it no count of nodes bounds the root's work, so a unit of effort is a millisecond; and presolve is off."""
VARIABLES_PER_SECOND = 25_000  # building a model cannot be stopped
SMALL_MODEL = 1_000
RESERVE_SECONDS_PER_VARIABLE = 5e-6
FINER_THAN_THE_GRID: dict[str, object] = {"mip_feasibility_tolerance": 2e-7}
FEWEST_CHECKS = 20
CHECKS_PER_EFFORT = 0.3


def milp(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    require_size("milp", instance)
    meter = bounded(instance, meter)
    if seconds := seconds_lacking(instance, meter):
        reason = f"Building the model's {instance.model_size:,} variables takes about {seconds} s. Allow more time."
        return Answer(instance.best(Loads.of([])), reason=reason)
    answer = run(Formulation(instance, settings.solver), limit_of(instance, meter, 1.0), seed)[0]
    return Answer(instance.best(answer.loads, Loads.of([])), answer.bound)


def require_size(method: str, instance: Instance) -> None:
    """Refuse at once a model that would not keep to the memory."""
    if (size := instance.model_size) > MOST_VARIABLES:
        vehicles = len(instance.room)
        raise InputError(
            f"Method {method} would need {size:,} variables, and takes at most {MOST_VARIABLES:,}. Use the method auto "
            f"or h-poly, or offer at most {vehicles * MOST_VARIABLES // size:,} of the {vehicles:,} vehicles."
        )


def bounded(instance: Instance, meter: Meter) -> Meter:
    return meter if meter.timed or instance.model_size <= LARGE_MODEL else Meter(Budget(seconds=meter.effort / 1000))


def seconds_lacking(instance: Instance, meter: Meter) -> int:
    """How long the model takes to build, if the time that is left does not allow for it."""
    seconds = instance.model_size / VARIABLES_PER_SECOND
    return math.ceil(seconds) if instance.model_size > SMALL_MODEL and seconds > meter.seconds_left else 0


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
    options = FINER_THAN_THE_GRID | ({"presolve": "off"} if formulation.instance.model_size > LARGE_MODEL else {})
    solution = formulation.model.solve(limit, seed, values, fixed, options=options)
    loads = formulation.read(solution) if solution.found else None
    return Answer(loads, bound_of(solution)), solution.status in ("optimal", "infeasible")


def bound_of(solution: Solution) -> float | None:
    return -math.inf if solution.status == "infeasible" else solution.bound
