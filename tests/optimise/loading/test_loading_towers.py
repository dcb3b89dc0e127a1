"""Vans of unlike upright parcels, which `auto` loads in towers."""

import random

import numpy as np
import pytest

from benchmarks.loading import instances
from twin.domain.cargo import SIDES
from twin.optimise import Budget
from twin.optimise.budget import Meter
from twin.optimise.loading import check, solve
from twin.optimise.loading.auto import lanes, search
from twin.optimise.loading.auto.towers import suits_towers, tower_layout
from twin.optimise.loading.instance import Answer, Instance
from twin.optimise.loading.planning import plan_of
from twin.optimise.loading.pruning import steadied

EFFORT = Budget(effort=40)


def awkward_van(seed):
    """With top loads, floor-only boxes, pairs, decimals, free turns and boxes longer than the hold is wide."""
    problem, rng = instances.van(seed, 0.45, 90, 1 + 7 * (seed % 4)), random.Random(seed)
    boxes = [
        one.replace(
            length_cm=200 if rng.random() < 0.02 else one.length_cm + rng.choice([0, 0.25, 0.333]),
            max_top_kg=rng.choice([None, None, 0, 20]),
            floor_only=rng.random() < 0.05,
            count=rng.choice([1, 1, 1, 2]),
            vertical=rng.choice([["height"], ["width"], SIDES]),
            value=rng.choice([None, 0, 50]),
        )
        for one in problem.boxes
    ]
    return problem.replace(boxes=boxes, rules=problem.rules.replace(min_support=rng.choice([0.5, 0.75, 1])))


def test_a_half_full_van_takes_the_parcels_that_blocks_alone_leave(monkeypatch):
    problem = instances.van(7, 0.5)
    plan = solve(problem, budget=EFFORT)
    assert plan.placements == solve(problem, budget=Budget(effort=40, cores=2)).placements
    monkeypatch.setattr(search, "suits_towers", lambda _: False)
    by_blocks = solve(problem, budget=EFFORT)
    assert len(plan.left) <= 2 and len(by_blocks.left) >= 10
    assert plan.penalty < by_blocks.penalty


@pytest.mark.parametrize("seed", range(8))
def test_towers_keep_the_rules_of_stowage_before_any_mending(seed):
    problem = awkward_van(seed)
    problem = problem.replace(vehicle=problem.vehicle.replace(axles=None))
    instance = Instance(problem)
    layout = tower_layout(instance, 0.0, 4, np.random.default_rng(seed))
    assert (layout.corners[:, 2] > 0).sum() > 20
    assert check(problem, plan_of(instance, Answer(layout))) == []


def test_soft_is_no_worse_than_hard_and_orders_stay_whole():
    problem = instances.van(3, 0.7, 120, 20)
    boxes = [one.replace(order=str(one.stop), must_go=one.stop == 1) for one in problem.boxes]
    soft = problem.replace(boxes=boxes, rules=problem.rules.replace(whole_orders=True))
    hard = soft.replace(rules=soft.rules.replace(unloading="hard"))
    assert solve(soft, budget=EFFORT).objective >= (solve(hard, budget=EFFORT).objective or 0)


def test_full_containers_and_loads_of_few_kinds_get_no_towers():
    assert suits_towers(Instance(instances.van(0)))
    assert not any(suits_towers(Instance(instances.plain(br_class, 1, min_support=1))) for br_class in range(1, 16))


@pytest.mark.parametrize("seed", range(3))
def test_lanes_stand_and_count_at_least_the_parcels_that_must_be_lifted(seed, monkeypatch):
    problem, seen = instances.van(seed, fill=0.65, parcels=120, stops=60), []
    problem = problem.replace(vehicle=problem.vehicle.replace(axles=None, payload_kg=None))
    monkeypatch.setattr(
        lanes, "_layout", lambda ranks, turns, real=lanes._layout: seen.append(ranks) or real(ranks, turns)
    )
    instance = Instance(problem)
    layout = lanes.lane_layout(instance, Meter(Budget()), 150, np.random.default_rng(seed))
    assert len(steadied(instance, layout).turns) == len(layout.turns) >= 110
    bounds, due = instance.bounds_of(layout), -instance.section[instance.kinds_of(layout)]
    shared = np.minimum(bounds[:, None, 3:], bounds[:, 3:]) > np.maximum(bounds[:, None, :3], bounds[:, :3])
    assert shared.all(axis=2).sum() == len(bounds)
    beyond = bounds[:, None, :3] > bounds[:, :3]
    covers, moves = shared[..., 1] & ((shared[..., 0] & beyond[..., 2]) | (shared[..., 2] & beyond[..., 0])), due
    for _ in bounds:
        moves = np.minimum(moves, np.where(covers, moves, 0).min(axis=1))
    assert (moves < due).sum() <= min(50, seen[0].lanes["lifts"].sum())  # the target is 100 of 240
