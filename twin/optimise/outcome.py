"""What every plan states about itself, and the setting that the optimisers share."""

from __future__ import annotations

from typing import Any, Literal

from twin.domain.value import Value

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
OPTIMALITY_GAP = 1e-4


class Outcome(Value):
    """The fields that all plans have."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    """Valid for the whole problem."""
    method: str = "auto"
    seconds: float = 0.0
    reason: str | None = None
    """Why there is no plan, why a balance plan carries nothing, or why the start of a load was not used."""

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


def status_of(objective: float, bound: float | None) -> Status:
    """The status of a valid plan: optimal only where the bound proves it."""
    proved = bound is not None and abs(bound - objective) <= OPTIMALITY_GAP * max(1.0, abs(objective))
    return "optimal" if proved else "feasible"
