"""Linear and mixed-integer programs in matrix form, solved by HiGHS silently on one thread."""

from __future__ import annotations

import itertools
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from twin.optimise.budget import Meter
from twin.optimise.outcome import Status

Floats = NDArray[np.float64]
MOST_COUNTED = 2**31 - 1
DEFAULT_GAP = 5e-5  # inside the gap at which a plan is called optimal
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)]


@dataclass(frozen=True)
class Limit:
    """When a solver stops. Only `seconds` depends on the machine."""

    seconds: float | None = None
    nodes: int | None = None
    checks: int | None = None
    """How often HiGHS may look at its limits. Unlike `nodes`, this also cuts the root node short."""

    @classmethod
    def of(cls, meter: Meter, share: float = 1.0, nodes_per_effort: float = 0.1, reserve_s: float = 0.0) -> Limit:
        """A share of the whole budget, and never more time than is left after `reserve_s`."""
        if meter.timed:
            return cls(seconds=max(0.0, min(share * meter.effort / 1000, meter.seconds_left - reserve_s)))
        return cls(nodes=max(1, round(share * meter.effort * nodes_per_effort)))


UNLIMITED = Limit()


@dataclass(frozen=True)
class Program:
    """Optimise `cost @ x + offset` over `low <= x <= high` and `row_low <= A @ x <= row_high`.

    A holds `coefficients[n]` at (`rows[n]`, `columns[n]`), each place at most once.
    """

    cost: Floats
    low: Floats
    high: Floats
    row_low: Floats
    row_high: Floats
    rows: NDArray[np.integer]
    columns: NDArray[np.integer]
    coefficients: Floats
    integer: NDArray[np.bool_] | None = None
    maximise: bool = False
    offset: float = 0.0


@dataclass(frozen=True)
class Result:
    """`infeasible` is proved, while `unknown` only means that nothing was found."""

    status: Status
    objective: float | None = None
    bound: float | None = None
    values: Floats | None = None
    duals: Floats | None = None
    """For a solved LP, the change of the objective per unit added to each row's right-hand side."""
    nodes: int = 0
    iterations: int = 0

    @property
    def found(self) -> bool:
        return self.values is not None


def solve(
    program: Program,
    limit: Limit = UNLIMITED,
    seed: int = 0,
    start: Floats | None = None,
    gap: float = DEFAULT_GAP,
    **options: Any,
) -> Result:
    """`start` is a known solution, with NaN where HiGHS should complete it. `options` are HiGHS's own."""
    if not len(program.cost):
        return _without_variables(program)
    if limit.seconds is not None and limit.seconds <= 0:
        return Result("unknown")
    began = time.perf_counter()
    highs = highspy.Highs()
    usual = {"output_flag": False, "threads": 1, "random_seed": seed % MOST_COUNTED, "mip_rel_gap": gap}
    for name, value in (usual | options).items():
        highs.setOptionValue(name, value)
    _load(highs, program)
    mixed = program.integer is not None and bool(program.integer.any())
    if mixed and start is not None:
        known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
        highs.setSolution(len(known), known, start[known])
    _set_limits(highs, limit, time.perf_counter() - began)
    with _interruptible(highs, limit.checks) if mixed else nullcontext():
        _run(highs)
    return _result(highs, mixed)


def _without_variables(program: Program) -> Result:
    if (program.row_low > 0).any() or (program.row_high < 0).any():
        return Result("infeasible")
    return Result("optimal", program.offset, program.offset, np.zeros(0), np.zeros(len(program.row_low)))


def _load(highs: Any, program: Program) -> None:
    width, height = len(program.cost), len(program.row_low)
    order = np.argsort(program.columns, kind="stable")
    starts = np.searchsorted(program.columns[order], np.arange(width + 1))
    sense = highspy.ObjSense.kMaximize if program.maximise else highspy.ObjSense.kMinimize
    integer = np.zeros(width) if program.integer is None else program.integer
    vectors = (program.cost, program.low, program.high, program.row_low, program.row_high)
    status = highs.passModel(
        *(width, height, len(order), int(highspy.MatrixFormat.kColwise), int(sense), float(program.offset)),
        *(np.asarray(vector, np.float64) for vector in vectors),
        starts.astype(np.int32),
        program.rows[order].astype(np.int32),
        program.coefficients[order].astype(np.float64),
        integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refused the model: a matrix entry is repeated, out of range or above 1e15")


def _set_limits(highs: Any, limit: Limit, seconds_used: float) -> None:
    if limit.seconds is not None:
        highs.setOptionValue("time_limit", max(1e-4, limit.seconds - seconds_used))
    if limit.nodes is not None:
        highs.setOptionValue("mip_max_nodes", min(limit.nodes, MOST_COUNTED))


@contextmanager
def _interruptible(highs: Any, most_checks: int | None) -> Iterator[None]:
    """Stop the search after so many checks, or at a signal such as Ctrl-C.

    HiGHS swallows what a callback raises, so a signal is only noted there, and delivered afterwards.
    """
    checks = itertools.count(1)
    caught: list[int] = []

    def check(event: Any) -> None:
        if caught or (most_checks is not None and next(checks) > most_checks):
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    in_main_thread = threading.current_thread() is threading.main_thread()
    handled = [number for number in _STOP_SIGNALS if in_main_thread and callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, lambda number, _: caught.append(number)) for number in handled}
    try:
        yield
    finally:
        highs.cbMipInterrupt.unsubscribe(check)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def _run(highs: Any) -> None:
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # The host program has already started HiGHS's thread pool with another size.
        highs.setOptionValue("threads", 0)
        highs.run()


def _result(highs: Any, mixed: bool) -> Result:
    known, status, info = highspy.HighsModelStatus, highs.getModelStatus(), highs.getInfo()
    work = {"nodes": max(0, info.mip_node_count), "iterations": max(0, info.simplex_iteration_count)}
    if status in (known.kInfeasible, known.kUnboundedOrInfeasible):  # every model of ours is bounded
        return Result("infeasible", **work)
    proved = status == known.kOptimal
    stopped = status in (known.kTimeLimit, known.kIterationLimit, known.kSolutionLimit, known.kInterrupt)
    bound = info.mip_dual_bound if mixed and (proved or stopped) and math.isfinite(info.mip_dual_bound) else None
    if not proved and not (stopped and info.primal_solution_status == int(highspy.kSolutionStatusFeasible)):
        return Result("unknown", bound=bound, **work)
    solution, objective = highs.getSolution(), info.objective_function_value
    values = np.array(solution.col_value)
    if proved and not mixed:
        return Result("optimal", objective, objective, values, np.array(solution.row_dual), **work)
    return Result("optimal" if proved else "feasible", objective, bound, values, **work)
