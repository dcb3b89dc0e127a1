"""`milp`: the exact model of Bonet Filella, Trivella and Corman, for small loads."""

from __future__ import annotations

import math

from twin.domain.errors import InputError
from twin.optimise.budget import Meter
from twin.optimise.loading.formulation import Formulation
from twin.optimise.loading.instance import EMPTY, Answer, Instance, Layout
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.pruning import pruned
from twin.optimise.loading.settings import Settings
from twin.optimise.milp import Limit, Solution, total

MOST_PIECES = 30
NODES_PER_EFFORT = 1.0
_RESERVE_S = 0.05


def require_small(problem: Problem) -> None:
    if (pieces := sum(box.count for box in problem.boxes)) > MOST_PIECES:
        raise InputError(
            f"The method milp takes at most {MOST_PIECES} pieces, and {pieces:,} are offered. "
            "Use the method auto or extreme-point."
        )


def require_rear_door(problem: Problem) -> None:
    """Doors do not matter to the search for one stop, or under sequential unloading."""
    by_stop = problem.rules.unloading != "sequential" and len({box.stop for box in problem.boxes}) > 1
    if by_stop and problem.vehicle.doors != ("rear",):
        raise InputError(
            f"The method milp unloads by the rear door alone, and doors is {', '.join(problem.vehicle.doors)}. "
            "Use the method auto or extreme-point."
        )


def milp(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    """The slides' model lets pieces float. Where that spoils its answer, it is solved again with rows for support."""
    formulation = Formulation(instance, settings.solver)
    stacking = instance.rules.min_support > 0 or instance.fragile
    first = formulation.model.solve(Limit.of(meter, 0.4 if stacking else 1, NODES_PER_EFFORT, _RESERVE_S), seed)
    if first.status == "infeasible":
        return Answer(EMPTY, -math.inf)
    layouts = _layouts(formulation, first)
    if stacking and not (first.status == "optimal" and any(_is_whole(instance, layout) for layout in layouts)):
        formulation.require_support()
        share = 1 if meter.timed else 0.6
        layouts += _layouts(
            formulation, formulation.model.solve(Limit.of(meter, share, NODES_PER_EFFORT, _RESERVE_S), seed)
        )
    return Answer(max([pruned(instance, layout) for layout in layouts] or [EMPTY], key=instance.score), first.bound)


def _is_whole(instance: Instance, layout: Layout) -> bool:
    return len(pruned(instance, layout).turns) == len(layout.turns)


def _layouts(formulation: Formulation, solution: Solution) -> list[Layout]:
    """The pieces pushed towards the origin as far as the solution's choices allow, and as the solver left them."""
    if not solution.found:
        return []
    model = formulation.model
    model.set_objective(-total(low for corner in formulation.low for low in corner))
    pushed = model.solve(fixed=[(binary, solution.count(binary)) for binary in formulation.binaries], relax=True)
    model.set_objective(formulation.objective)
    return [formulation.layout(found) for found in (pushed, solution) if found.found]
