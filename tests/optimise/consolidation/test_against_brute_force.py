import math
from functools import cache

import pytest

from tests.optimise.consolidation.problems import brute_force, tiny
from twin.optimise import Budget
from twin.optimise.consolidation import solve
from twin.optimise.consolidation.auto import method as auto


@cache
def optimum(seed):
    return brute_force(tiny(seed))


def honest_plan(seed, method, effort):
    plan, best = solve(tiny(seed), method, Budget(effort=effort)), optimum(seed)
    assert (plan.bound or 0) <= best + 1e-5, seed
    assert plan.status != "infeasible" or best == math.inf, seed
    if plan.found:
        assert plan.objective >= best - 1e-6, seed
    if plan.status == "optimal":
        assert plan.objective == pytest.approx(best, rel=1e-4, abs=1e-4), seed
    return plan


def test_the_seeds_hold_feasible_and_infeasible_problems():
    assert 10 < sum(optimum(seed) == math.inf for seed in range(120)) < 60


@pytest.mark.parametrize(("method", "seeds"), [("auto", 120), ("milp", 60)])
def test_exact_methods_prove_the_answer(method, seeds):
    for seed in range(seeds):
        expected = "infeasible" if optimum(seed) == math.inf else "optimal"
        assert honest_plan(seed, method, 1000).status == expected, seed


def test_the_search_of_auto_finds_the_optimum_without_enumeration(monkeypatch):
    monkeypatch.setattr(auto, "EXACT_SHARE", 0)
    for seed in range(120):
        plan = honest_plan(seed, "auto", 12)
        assert plan.bound is not None or plan.status == "infeasible"
        assert (plan.objective if plan.found else math.inf) == pytest.approx(optimum(seed), rel=1e-4), seed


@pytest.mark.parametrize(("method", "first"), [("lagheur", 0), ("lagheur0", 25), ("2knap", 50), ("bestfit", 75)])
def test_the_lagrangian_heuristics_claim_nothing_false(method, first):
    feasible = [seed for seed in range(first, first + 25) if optimum(seed) < math.inf]
    found = [seed for seed in range(first, first + 25) if honest_plan(seed, method, 100).found]
    assert len(found) >= 0.8 * len(feasible)
