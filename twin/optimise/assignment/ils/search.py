"""Set the iterated local search up, and run it in slices within the budget."""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np

from twin.domain.errors import InputError
from twin.optimise.assignment.ils.walk import LEAST, Walk, iterate
from twin.optimise.assignment.instance import IDLE, Instance, Loads, one_item_instance
from twin.optimise.assignment.kernels import record
from twin.optimise.assignment.settings import Settings
from twin.optimise.budget import Meter
from twin.optimise.grid import STEPS_PER_KG

WORK_PER_EFFORT = 80_000
SLICE_EFFORT = 5
MOST_PAIRS = 40_000_000

TOTALS = record(floats="value best_value", ints="used best_used logged iterations work random")
RULE = record(floats="penalty", ints="violation broken")
KIND = record(floats="profit shortage_cost", ints="kg m3 least most got hard")
TRUCK = record(ints="free_kg free_m3 base slot")


def iterated_local_search(
    instance: Instance, start: Loads | None, iterations: int, meter: Meter, share: float, seed: int, settings: Settings
) -> Loads | None:
    """The best feasible plan that improves on `start`, if any. Without a start it begins from the empty plan."""
    if (pairs := len(instance.room) * len(instance.size)) > MOST_PAIRS:
        raise InputError(
            f"The iterated local search would hold {pairs:,} pairs of a vehicle and an item type, and takes at most "
            f"{MOST_PAIRS:,}. Use the method auto, or offer at most {MOST_PAIRS // len(instance.size):,} vehicles."
        )
    walk = new_walk(instance, start or Loads.of([]), seed, settings)
    totals = walk.totals[0]
    while totals["iterations"] < iterations and meter.share_left > 1 - share:
        totals["work"] = 0
        iterate(
            walk, min(iterations, 2**62), SLICE_EFFORT * WORK_PER_EFFORT, settings.reload_moves, settings.penalty_period
        )
        meter.spend(totals["work"] / WORK_PER_EFFORT)
    if totals["best_used"] < 0:
        return None
    slots, kinds = np.nonzero(walk.best_load[: totals["best_used"]])
    return Loads(
        walk.best_trips[slots, 0], walk.best_trips[slots, 1], kinds, walk.best_load[slots, kinds].astype(np.int64)
    )


def new_walk(instance: Instance, start: Loads, seed: int, settings: Settings) -> Walk:
    load, left = np.zeros((len(instance.room), len(instance.size)), np.int32), instance.stock.copy()
    load[start.vehicle, start.kind] = start.items
    np.subtract.at(left, (start.base, start.kind), start.items)
    trucks, kinds = _trucks(instance, start), _kinds(instance, start)
    used = np.argsort(trucks["base"] == IDLE, kind="stable")
    trucks["slot"][used] = np.arange(len(used))
    rules = np.zeros(4, RULE)
    per_step = settings.capacity_penalty / STEPS_PER_KG
    rules["penalty"] = settings.stock_penalty, per_step, settings.min_penalty, settings.max_penalty
    rules["violation"][LEAST] = np.maximum(0, kinds["least"] - kinds["got"]) @ kinds["hard"]
    best = np.zeros((len(used), 2), np.int64), np.zeros(load.shape, np.int32)
    log = np.zeros((len(kinds) + settings.reload_moves, 3), np.int64)
    return Walk(_totals(instance, start, seed), rules, kinds, trucks, instance.cost, left, load, used, *best, log)


def _totals(instance: Instance, start: Loads, seed: int) -> Any:
    totals, objective = np.zeros(1, TOTALS), instance.objective(start)
    totals["value"] = objective if objective > -math.inf else -instance.shortage_cost @ instance.least
    totals["best_value"], totals["best_used"] = objective, -1
    totals["used"], totals["random"] = len(np.unique(start.vehicle)), np.random.default_rng(seed).integers(2**63)
    return totals


def _trucks(instance: Instance, start: Loads) -> Any:
    trucks, free = np.zeros(len(instance.room), TRUCK), instance.room.copy()
    np.subtract.at(free, start.vehicle, instance.size[start.kind] * start.items[:, None])
    (trucks["free_kg"], trucks["free_m3"]), trucks["base"] = free.T, instance.base_of(start)
    return trucks


def _kinds(instance: Instance, start: Loads) -> Any:
    kinds = np.zeros(len(instance.size), KIND)
    for name in ("profit", "shortage_cost", "least", "most", "hard"):
        kinds[name] = getattr(instance, name)
    (kinds["kg"], kinds["m3"]), kinds["got"] = instance.size.T, instance.delivered(start)
    return kinds


@cache
def compile_kernels() -> None:
    """So that no budget pays for it."""
    iterate(new_walk(one_item_instance(), Loads.of([]), 0, Settings()), 0, 0, 0, 1)
