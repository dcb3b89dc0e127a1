"""What every plan states about itself, and what every `solve` shares."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any, Literal, TypeVar

from twin.domain.errors import InputError, suggest
from twin.domain.value import Value

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
OPTIMALITY_GAP = 1e-4
Method = TypeVar("Method")


class Outcome(Value):
    """The fields that all plans have."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    """Valid for the whole problem."""
    method: str = "auto"
    seconds: float = 0.0
    reason: str | None = None
    """Why there is no plan."""

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float | None:
        """The distance from objective to bound, as a share of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.bound - self.objective) / max(1.0, abs(self.objective))

    def to_dict(self) -> dict[str, Any]:
        return {"status": self.status, "objective": None, "bound": None} | super().to_dict()


class SolverSettings(Value):
    """The base of each optimiser's Settings."""

    solver: str = "highs"
    """Which solver runs the published MILPs: any that PuLP knows, such as gurobi or cplex."""


def require_chosen_solver(settings: SolverSettings) -> None:
    """The default solver is always there, so PuLP is imported only for another."""
    if settings.solver != SolverSettings().solver:
        from twin.optimise.milp import require_solver

        require_solver(settings.solver)


def status_of(objective: float, bound: float | None) -> Status:
    """The status of a valid plan: optimal only where the bound proves it."""
    proved = bound is not None and abs(bound - objective) <= OPTIMALITY_GAP * max(1.0, abs(objective))
    return "optimal" if proved else "feasible"


def pick_method(name: str, methods: Mapping[str, Method]) -> Method:
    if name not in methods:
        raise InputError(f'There is no method "{name}". {suggest(name, methods)}')
    return methods[name]


def import_method(package: str, home: tuple[str, str]) -> Any:
    """The function at a (module, name). It is imported only now, because PuLP and Numba each take a while."""
    module, function = home
    return getattr(import_module(f"{package}.{module}"), function)


def require_valid(method: str, faults: Iterable[str]) -> None:
    """A plan that fails its own checker is a bug, never an answer."""
    if found := list(faults):
        raise AssertionError(f"{method} made an invalid plan: {'; '.join(found[:5])}")
