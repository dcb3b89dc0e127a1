"""PuLP models that behave alike on PuLP 3 and 4, and on whichever solver the user names.

The two versions drive HiGHS differently, and neither passes on all of node limits, warm starts and bounds. So a model's
rows go to HiGHS as one matrix, and only other solvers are called through PuLP.
"""

from __future__ import annotations

import math
import time
import warnings
from array import array
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pulp

from twin.domain.errors import InputError, suggest
from twin.optimise import highs, other_solvers
from twin.optimise.highs import DEFAULT_GAP, UNLIMITED, Floats, Limit, Program, Result
from twin.optimise.outcome import status_of

__all__ = ["Expression", "Limit", "Model", "Solution", "Variable", "require_solver", "total", "weighted"]

Variable: TypeAlias = Any
Expression: TypeAlias = Any
Values: TypeAlias = Iterable[tuple[Variable, float]]

_INTERFACES = {"cbc": ("COIN_CMD", "PULP_CBC_CMD")}


def total(terms: Iterable[Expression]) -> Expression:
    return pulp.lpSum(terms)


def weighted(terms: Iterable[tuple[Variable, float]]) -> Expression:
    """The sum of variable times coefficient, each variable at most once. Much quicker than `total`."""
    pairs = [(variable, float(coefficient)) for variable, coefficient in terms]
    return getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)(pairs)


@dataclass(frozen=True)
class Solution(Result):
    def value(self, expression: Expression) -> float:
        assert self.values is not None, "there is no solution to read"
        if isinstance(expression, pulp.LpVariable):
            return float(self.values[_column(expression)])
        summed = total([expression])
        return float(summed.constant + sum(self.values[_column(v)] * factor for v, factor in summed.items()))

    def count(self, expression: Expression) -> int:
        """The value as a whole number. Solvers round within 1e-6, so check a plan built from it."""
        return round(self.value(expression))


class Model:
    """A model may be solved, given more rows or another objective, and solved again."""

    def __init__(self, maximise: bool = False, solver: str = "highs") -> None:
        self._interface = require_solver(solver)
        self._maximise = maximise
        self._owner = pulp.LpProblem("model")
        self._low, self._high, self._integer = array("d"), array("d"), array("b")
        self._row_low, self._row_high = array("d"), array("d")
        self._lengths, self._columns, self._coefficients = array("i"), array("i"), array("d")
        self._objective = total([])

    def variable(self, low: float | None = 0, high: float | None = None, integer: bool = False) -> Variable:
        self._low.append(-math.inf if low is None else low)
        self._high.append(math.inf if high is None else high)
        self._integer.append(integer)
        return _new_variable(self._owner, len(self._low) - 1, self._low[-1], self._high[-1], integer)

    def binary(self) -> Variable:
        return self.variable(0, 1, integer=True)

    def add(self, constraint: Expression) -> int:
        """Add `a <= b`, `a >= b` or `a == b`, and return the row's number in `Solution.duals`."""
        terms = list(constraint.items())
        self._lengths.append(len(terms))
        self._columns.extend([_column(variable) for variable, _ in terms])
        self._coefficients.extend([coefficient for _, coefficient in terms])
        self._row_low.append(-math.inf if constraint.sense == pulp.LpConstraintLE else -constraint.constant)
        self._row_high.append(math.inf if constraint.sense == pulp.LpConstraintGE else -constraint.constant)
        return len(self._lengths) - 1

    def set_objective(self, expression: Expression) -> None:
        self._objective = total([expression])

    def solve(
        self,
        limit: Limit = UNLIMITED,
        seed: int = 0,
        start: Values | None = None,
        fixed: Values = (),
        relax: bool = False,
        gap: float = DEFAULT_GAP,
        options: Mapping[str, Any] | None = None,
    ) -> Solution:
        """`start` may be partial. `fixed` and `relax` (no integrality) hold for this call. `options` go to HiGHS."""
        began = time.perf_counter()
        program = self._program(relax)
        for variable, value in fixed:
            program.low[_column(variable)] = program.high[_column(variable)] = value
        known = None if start is None else self._vector(start, math.nan)
        if limit.seconds is not None:
            limit = replace(limit, seconds=limit.seconds - (time.perf_counter() - began))
        if self._interface == "HiGHS" or not self._low:
            return Solution(**vars(highs.solve(program, limit, seed, known, gap, **(options or {}))))
        return Solution(**vars(_solve_elsewhere(self._interface, program, limit, known, gap)))

    def _vector(self, values: Values, otherwise: float) -> Floats:
        vector = np.full(len(self._low), otherwise)
        for variable, value in values:
            vector[_column(variable)] = value
        return vector

    def _program(self, relax: bool) -> Program:
        return Program(
            cost=self._vector(self._objective.items(), 0.0),
            low=np.array(self._low),
            high=np.array(self._high),
            row_low=np.array(self._row_low),
            row_high=np.array(self._row_high),
            rows=np.repeat(np.arange(len(self._lengths), dtype=np.int32), self._lengths),
            columns=np.array(self._columns),
            coefficients=np.array(self._coefficients),
            integer=None if relax else np.array(self._integer, dtype=bool),
            maximise=self._maximise,
            offset=self._objective.constant,
        )


def require_solver(name: str) -> str:
    """PuLP's name for an installed interface to the solver: "cplex" gives CPLEX_PY or CPLEX_CMD."""
    wanted = name.strip().lower()
    if wanted == "highs":
        return "HiGHS"
    with warnings.catch_warnings(action="ignore"):
        known: list[str] = pulp.listSolvers()
        matches = [one for one in known if wanted in (one.lower(), _family(one)) or one in _INTERFACES.get(wanted, ())]
        installed = [one for one in matches if pulp.getSolver(one, msg=False).available()]
    if not matches:
        families = sorted({*map(_family, known), *_INTERFACES})
        raise InputError(f'solver: PuLP knows no solver "{name}". {suggest(wanted, families)}')
    if not installed:
        raise InputError(f'solver: "{name}" is not installed, or has no licence. Install it, or use "highs".')
    return min(installed, key=lambda one: one.endswith("_CMD"))


def _family(interface: str) -> str:
    return interface.lower().rsplit("_", 1)[0]


def _column(variable: Variable) -> int:
    return int(variable.name[1:])


def _new_variable(owner: Any, column: int, low: float, high: float, integer: bool) -> Variable:
    low_or_none, high_or_none = (float(end) if math.isfinite(end) else None for end in (low, high))
    return owner.add_variable(f"x{column}", low_or_none, high_or_none, "Integer" if integer else "Continuous")


def _solve_elsewhere(interface: str, program: Program, limit: Limit, start: Floats | None, gap: float) -> Result:
    began = time.perf_counter()
    problem, variables, rows = _as_pulp(program)
    for variable, value in zip(variables, [] if start is None else start.tolist(), strict=False):
        variable.varValue = None if math.isnan(value) else value
    if limit.seconds is not None:
        limit = Limit(seconds=limit.seconds - (time.perf_counter() - began))
        if not limit.seconds or limit.seconds < 0:
            return Result("unknown")
    verdict = other_solvers.run(interface, problem, limit, start is not None, gap)
    if not verdict.found:
        return Result("infeasible" if verdict.infeasible else "unknown")
    values = np.clip([variable.varValue or 0.0 for variable in variables], program.low, program.high)
    objective, sign = float(program.cost @ values + program.offset), -1 if program.maximise else 1
    if program.integer is None or not program.integer.any():
        duals = sign * np.array([row.pi or 0.0 for row in rows])
        return Result("optimal", objective, objective, values, duals) if verdict.finished else Result("unknown")
    if verdict.bound is not None:
        bound = sign * min(verdict.bound, sign * (objective - program.offset)) + program.offset
    elif verdict.finished:
        bound = objective - sign * gap * abs(objective - program.offset)
    else:
        return Result("feasible", objective, None, values)
    return Result(status_of(objective, bound), objective, bound, values)


def _as_pulp(program: Program) -> tuple[Any, list[Variable], list[Any]]:
    """Always a minimisation, because solvers disagree on the signs of a maximisation's duals."""
    problem = pulp.LpProblem("model", pulp.LpMinimize)
    integer = np.zeros(len(program.cost), bool) if program.integer is None else program.integer
    columns = zip(program.low, program.high, integer, strict=True)
    variables = [_new_variable(problem, column, *rest) for column, rest in enumerate(columns)]
    problem.setObjective(weighted(zip(variables, -program.cost if program.maximise else program.cost, strict=True)))
    starts = np.searchsorted(program.rows, np.arange(len(program.row_low) + 1))
    rows = []
    for row, (low, high) in enumerate(zip(program.row_low.tolist(), program.row_high.tolist(), strict=True)):
        left = weighted((variables[program.columns[n]], program.coefficients[n]) for n in range(*starts[row : row + 2]))
        constraint = left == low if low == high else left <= high if math.isfinite(high) else left >= low
        stored = problem.addConstraint(constraint, f"r{row}")  # PuLP 4 keeps a copy, PuLP 3 the constraint itself
        rows.append(constraint if stored is None else stored)
    if not rows:  # GLPK cannot read a model without any
        problem.addConstraint(weighted([(variables[0], 0)]) <= 1, "spare")
    return problem, variables, rows
