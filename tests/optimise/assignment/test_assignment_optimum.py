"""Every method against brute force, on tiny problems that use the whole format."""

import itertools
import math
import random
from functools import cache

import numpy as np
import pytest

from twin.optimise import Budget
from twin.optimise.assignment import METHODS, Base, ItemType, Problem, Settings, Vehicle, solve
from twin.optimise.assignment.instance import Instance
from twin.optimise.assignment.lagrangian import lagrangian
from twin.optimise.assignment.m_exp import surrogate_bound
from twin.optimise.budget import Meter

SEEDS = range(60)


@cache
def tiny(seed):
    rng = random.Random(seed)
    types = [
        ItemType(
            id=f"T{j}",
            profit=rng.choice([-2, 0, 3, 5.5, 8, 13]),
            weight_kg=rng.choice([0, 2, 3, 4.5, 5, 7]),
            volume_m3=rng.choice([None, 1, 2.5]),
            min=(least := rng.choice([0, 0, 1, 2, 3])),
            max=least + rng.randint(0, 3),
            shortage_cost=rng.choice([None, None, 0, 4, 30]),
        )
        for j in range(rng.randint(1, 3))
    ]
    bases = [Base(id=f"B{k}", stock={t.id: rng.randint(0, 4) for t in types}) for k in range(rng.randint(1, 2))]
    vehicles = [
        Vehicle(
            id=f"V{i}",
            capacity_kg=rng.choice([4, 8, 9, 13]),
            volume_m3=rng.choice([None, 3, 5]),
            cost={base.id: rng.choice([0, 2, 6, 11.5]) for base in bases if rng.random() < 0.85},
        )
        for i in range(rng.randint(1, 4))
    ]
    return Problem(item_types=types, bases=bases, vehicles=vehicles)


def trips_of(problem, vehicle):
    """Every trip that the vehicle can make, as its cost and what it takes by base and type."""
    types = problem.item_types
    yield 0, (0,) * len(problem.bases) * len(types)
    for base in (base for base in problem.bases if base.id in vehicle.cost):
        for counts in itertools.product(*(range(base.stock[item.id] + 1) for item in types)):
            kg = sum(n * item.weight_kg for n, item in zip(counts, types, strict=True))
            m3 = sum(n * (item.volume_m3 or 0) for n, item in zip(counts, types, strict=True))
            if kg <= vehicle.capacity_kg and m3 <= (vehicle.volume_m3 or math.inf):
                yield vehicle.cost[base.id], tuple(n * (other is base) for other in problem.bases for n in counts)


@cache
def optimum(seed):
    problem = tiny(seed)
    stock = [base.stock[item.id] for base in problem.bases for item in problem.item_types]
    cheapest = {(0,) * len(stock): 0}
    for vehicle in problem.vehicles:
        before, cheapest = cheapest, {}
        for (taken, spent), (cost, more) in itertools.product(before.items(), trips_of(problem, vehicle)):
            total = tuple(map(sum, zip(taken, more, strict=True)))
            if all(n <= held for n, held in zip(total, stock, strict=True)):
                cheapest[total] = min(cheapest.get(total, math.inf), spent + cost)
    return max(earnings(problem.item_types, taken) - spent for taken, spent in cheapest.items())


def earnings(types, taken):
    total = 0
    for index, item in enumerate(types):
        count = sum(taken[index :: len(types)])
        if count > item.max or (count < item.min and item.shortage_cost is None):
            return -math.inf
        total += count * item.profit - max(0, item.min - count) * (item.shortage_cost or 0)
    return total


def test_the_tiny_problems_are_of_both_sorts():
    assert 5 <= sum(optimum(seed) == -math.inf for seed in SEEDS) <= 30


@pytest.mark.parametrize("method", METHODS)
def test_no_claim_is_false(method):
    for seed in SEEDS:
        plan, best = solve(tiny(seed), method, Budget(effort=8), seed), optimum(seed)
        assert plan.status != "infeasible" or best == -math.inf, seed
        assert plan.bound is None or plan.bound >= best - 1e-6, seed
        assert not plan.found or plan.objective <= best + 1e-6, seed
        assert plan.status != "optimal" or plan.objective == pytest.approx(best, abs=1e-3), seed
        assert plan.found or plan.reason


@pytest.mark.parametrize("method", ["auto", "milp", "m-exp"])
def test_the_optimum_is_proved(method):
    settings = Settings(iterations=200, round_share=0.01, round_step=0.01)
    for seed in SEEDS:
        plan, best = solve(tiny(seed), method, Budget(effort=300), seed, settings), optimum(seed)
        expected = ("infeasible", None) if best == -math.inf else ("optimal", pytest.approx(best))
        assert (plan.status, plan.objective) == expected, seed


def test_the_search_alone_finds_the_optimum():
    for seed in (seed for seed in SEEDS if optimum(seed) > -math.inf):
        assert solve(tiny(seed), budget=Budget(effort=8)).objective == pytest.approx(optimum(seed)), seed


def test_both_relaxations_lie_above_the_optimum():
    for seed in (seed for seed in SEEDS if optimum(seed) > -math.inf):
        instance = Instance(tiny(seed))
        for prices in np.random.default_rng(seed).uniform(0, 3, (5, *instance.cost.shape)):
            assert lagrangian(instance, prices) >= optimum(seed) - 1e-9, seed
        assert surrogate_bound(instance, Meter(Budget()), 0, Settings()) >= optimum(seed) - 1e-6, seed
