import itertools
import signal
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pulp
import pytest

from twin.domain.errors import InputError
from twin.optimise import milp
from twin.optimise.budget import Budget, Meter
from twin.optimise.milp import Limit, Model, require_solver, total, weighted


@pytest.fixture(params=["highs", "cbc", "glpk", "gurobi", "scip"])
def solver(request):
    try:
        require_solver(request.param)
    except InputError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


def knapsack(solver="highs", items=10, rows=1):
    rng = np.random.default_rng(1)
    weights = rng.integers(100, 1000, (rows, items))
    values = weights.mean(axis=0).round() + rng.integers(0, 50, items)
    model = Model(maximise=True, solver=solver)
    take = [model.binary() for _ in range(items)]
    for row in weights:
        model.add(weighted(zip(take, row, strict=True)) <= int(row.sum()) // 2)
    model.set_objective(weighted(zip(take, values, strict=True)) + 7)
    return model, take, weights, values


def test_optimum_and_bound_match_brute_force(solver, capfd):
    model, take, [weights], values = knapsack(solver)
    best = 7 + max(values @ x for x in itertools.product((0, 1), repeat=10) if weights @ x <= weights.sum() // 2)
    solution = model.solve(Limit(nodes=10_000))
    assert (solution.status, round(solution.objective)) == ("optimal", best)
    assert best - 1e-6 <= solution.bound <= best * 1.0001
    assert values @ [solution.count(x) for x in take] + 7 == best
    assert capfd.readouterr() == ("", "") or solver == "gurobi"  # it announces its licence


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_are_the_objectives_slope(solver, sign):
    if solver in ("glpk", "scip"):
        pytest.skip("PuLP does not read its duals")
    model = Model(maximise=sign > 0, solver=solver)
    x, y = model.variable(), model.variable(integer=True)
    rows = [model.add(x + y <= 4.5), model.add(x >= 1)]
    model.set_objective(sign * (2 * x + 3 * y))
    solution = model.solve(relax=True)
    assert [solution.duals[row] for row in rows] == pytest.approx([3 * sign, -sign])
    assert solution.value(x + 2 * y + 1) == pytest.approx(9)


def test_fixing_lasts_one_call_and_rows_can_follow(solver):
    model = Model(maximise=True, solver=solver)
    x, unused = model.variable(0, 5, integer=True), model.variable(2, 3)
    model.set_objective(x)
    assert model.solve(fixed=[(x, 2)]).objective == 2
    assert model.solve().objective == 5
    assert 2 <= model.solve().value(unused) <= 3
    model.add(2 * x == 3)
    assert model.solve().status == "infeasible"


def test_a_start_survives_a_search_that_is_cut_short():
    model, take, _, values = knapsack(items=60, rows=5)
    good = model.solve(Limit(nodes=1))
    assert good.status == "feasible" and good.bound > good.objective
    start = [(x, good.count(x)) for x in take]
    assert model.solve(Limit(checks=0), start=start).objective == pytest.approx(good.objective)
    assert model.solve(Limit(seconds=0)).status == "unknown"
    assert good.objective == pytest.approx(7 + values @ [value for _, value in start])


def test_a_search_that_its_limit_stops_keeps_its_solution_and_claims_no_optimum(solver):
    model, take, weights, _ = knapsack(solver, items=150, rows=10)
    solution = model.solve(Limit(seconds=1.4) if solver == "glpk" else Limit(nodes=1))
    assert solution.status == "feasible" and (solution.bound is None or solution.bound > solution.objective)
    assert (weights @ [solution.count(x) for x in take] <= weights.sum(axis=1) // 2).all()


@pytest.mark.skipif(not hasattr(pulp.LpProblem, "assignStatus"), reason="PuLP 4 reports a stop itself")
@pytest.mark.parametrize(("interface", "bound"), [("GLPK_CMD", None), ("GUROBI", 9)])
def test_a_stop_is_seen_through_what_pulp_3_makes_of_it(interface, bound, monkeypatch):
    def solver_named(_, timeLimit, options=(), **others):
        def solve(problem):
            problem.variables()[0].varValue = 3
            if interface == "GUROBI":
                problem.solverModel = SimpleNamespace(IsMIP=1, SolCount=1, ObjBound=-8.0)
                problem.assignStatus(pulp.LpStatusNotSolved)
            else:
                assert isinstance(timeLimit, int)
                Path(options[1]).write_text("TIME LIMIT EXCEEDED; SEARCH TERMINATED")
                problem.assignStatus(pulp.LpStatusOptimal)
            return problem.status

        return SimpleNamespace(actualSolve=solve)

    monkeypatch.setattr(milp, "require_solver", lambda name: name)
    monkeypatch.setattr(pulp, "getSolver", solver_named)
    model = Model(maximise=True, solver=interface)
    model.set_objective(model.variable(0, 9, integer=True) + 1)
    solution = model.solve(Limit(seconds=99.5))
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 4, bound)


def test_empty_models_and_rows():
    model = Model()
    model.set_objective(3)
    model.add(total([]) <= 1)
    assert model.solve().objective == 3
    model.add(weighted([]) >= 1)
    assert model.solve().status == "infeasible"


def test_limits_follow_the_budget():
    assert Limit.of(Meter(Budget(effort=2000)), share=0.1) == Limit(nodes=20)
    assert Limit.of(Meter(Budget(seconds=1000)), share=0.1) == Limit(seconds=100)


@pytest.mark.parametrize(("name", "words"), [("gurobbi", 'Did you mean "gurobi"'), ("mipcl", "not installed")])
def test_a_missing_solver_is_bad_input(name, words):
    with pytest.raises(InputError, match=words):
        Model(solver=name)


def test_ctrl_c_stops_the_search():
    model, *_ = knapsack(items=250, rows=30)
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs start with it ignored
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            model.solve(Limit(seconds=20))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
