"""Running a solver other than HiGHS through PuLP, and finding out what it really proved.

PuLP 3 calls a search optimal that GLPK's limit stopped, and unsolved one that Gurobi's did. So its word is taken only
where no limit can have struck, or where it is known to tell the two apart.
"""

from __future__ import annotations

import math
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from twin.domain.errors import InputError
from twin.optimise.highs import Limit

_NODE_LIMITS = {"GUROBI": "NodeLimit", "COIN_CMD": "maxNodes", "PULP_CBC_CMD": "maxNodes", "SCIP_PY": "maxNodes"}
_SECONDS_PER_NODE = 0.01  # for solvers to which PuLP cannot pass a node limit
_TELL_A_STOP = ("COIN_CMD", "PULP_CBC_CMD")
_NO_BOUND = 1e19


class Verdict(NamedTuple):
    found: bool = False
    finished: bool = False
    """Whether the search ran to its end, so that the bound is within the gap that was asked for."""
    infeasible: bool = False
    bound: float | None = None
    """The solver's own, where it can be asked."""


def run(interface: str, problem: Any, limit: Limit, is_warm: bool, gap: float) -> Verdict:
    options = _limits(interface, limit)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        log = Path(folder, "log")
        if interface == "GLPK_CMD":
            options["options"] = ["--log", str(log)]
        solver, began = _solver(interface, options, is_warm, gap), time.perf_counter()
        try:
            verdict = _as_pulp_says(problem, problem.solve(solver))
        except pulp.PulpSolverError as error:
            if not _is_out_of_time(began, options):  # GLPK stopped inside an LP writes a status that PuLP lacks
                raise InputError(f'solver: {interface} failed ({error}). Check its install, or use "highs".') from None
            return Verdict()
        if _is_out_of_time(began, options):  # CBC reports an interrupted preprocessing as infeasibility
            verdict = verdict._replace(infeasible=False, finished=verdict.finished and interface in _TELL_A_STOP)
        if log.exists() and "TIME LIMIT EXCEEDED" in log.read_text(errors="replace"):
            verdict = Verdict(verdict.found)
    return _as_the_solver_says(interface, getattr(problem, "solverModel", None), verdict)


def _limits(interface: str, limit: Limit) -> dict[str, Any]:
    options: dict[str, Any] = {"timeLimit": limit.seconds}
    if limit.nodes is not None and interface in _NODE_LIMITS:
        options[_NODE_LIMITS[interface]] = limit.nodes
    elif limit.nodes is not None:
        options["timeLimit"] = math.ceil(limit.nodes * _SECONDS_PER_NODE)
    if "GLPK" in interface and options["timeLimit"]:  # it takes whole seconds only
        options["timeLimit"] = max(1, round(options["timeLimit"]))
    return options


def _is_out_of_time(began: float, options: dict[str, Any]) -> bool:
    return bool(options["timeLimit"]) and time.perf_counter() - began >= 0.95 * options["timeLimit"]


def _solver(interface: str, options: dict[str, Any], is_warm: bool, gap: float) -> Any:
    try:
        return pulp.getSolver(interface, msg=False, **options, gapRel=gap, warmStart=is_warm)
    except TypeError:  # the simplest interfaces take neither
        return pulp.getSolver(interface, msg=False, **options)


def _as_pulp_says(problem: Any, answer: Any) -> Verdict:
    if hasattr(answer, "has_solution"):  # PuLP 4
        return Verdict(answer.has_solution, answer.status.name == "Optimal", answer.status.name == "Infeasible")
    found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    return Verdict(found, problem.sol_status == pulp.LpSolutionOptimal, answer == pulp.LpStatusInfeasible)


def _as_the_solver_says(interface: str, model: Any, verdict: Verdict) -> Verdict:
    if interface == "GUROBI" and model is not None and model.IsMIP and model.SolCount:
        bound = model.ObjBound
    elif interface == "SCIP_PY" and model is not None and verdict.found:
        bound = model.getDualbound()
    else:
        return verdict
    return verdict._replace(found=True, bound=bound if abs(bound) < _NO_BOUND else None)
