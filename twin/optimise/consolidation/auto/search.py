"""Sets the search kernels up, and paces them."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.auto import packing as tables
from twin.optimise.consolidation.auto.descent import MOST_BUNDLES, Offers
from twin.optimise.consolidation.auto.fleet import UNUSED, Fleet
from twin.optimise.consolidation.auto.kicks import MOST_FLEET_CHANGES, NO_ROOM, Screen
from twin.optimise.consolidation.auto.packing import NONE, Packing, Record, Table
from twin.optimise.consolidation.auto.prices import PriceTable
from twin.optimise.consolidation.auto.trials import Memory, advance
from twin.optimise.consolidation.instance import ROLLED, Instance, Ints
from twin.optimise.grid import STEPS_PER_KG

WORK_PER_EFFORT = 160_000
EFFORT_PER_CALL = 0.1
SHORTEST_SLICE, LONGEST_SLICE = 1.0, 10.0  # effort between looks at the clock
COOLING = 20  # the first temperature over the last
# As shares of what a typical ULD costs:
TEMPERATURE, MOST_TEMPERATURE = 0.02, 0.08  # at the start, with one unit of effort per shipment, and with any
USUAL_FINE = 0.5
LEAST_GAIN = 1e-7
SCARCITY_FINE = 1.1  # times what a ULD's room is worth
ROLLS_SOON = 1.2  # a shipment is near to rolling if its roll cost is below so many times its price


class Search:
    def __init__(self, instance: Instance, table: PriceTable, fleet: Fleet, seed: int) -> None:
        self.instance = instance
        self.order = instance.largest_first
        in_use = fleet.option != UNUSED
        self.typical_cost = _typical_cost(instance, in_use)
        shipments, loads = _shipments(instance, self.order), _loads(in_use)
        fits = np.ones((instance.shipment_count + 1, instance.uld_count + 1), dtype=bool)
        fits[:-1, :-1], fits[:-1, -1] = instance.fits[self.order], ~instance.must_fly[self.order]
        _roll(shipments, loads[-1], np.flatnonzero((instance.roll_cost < table.best_prices)[self.order]))
        self.packing = Packing(shipments, loads, _ulds(instance, table), fits, instance.clash, self._run(table, seed))
        self.offers = _offers(len(loads))
        self.memory = Memory(shipments.copy(), loads.copy(), np.zeros(len(shipments), dtype=np.int64))
        scratch = np.zeros_like(table.cargo_value), np.zeros(MOST_FLEET_CHANGES, dtype=np.int64)
        self.screen = Screen(table.cargo_value, np.ascontiguousarray(table.uld_value.min(axis=1)), *scratch)

    @property
    def best_cost(self) -> float:
        return float(self.packing.run.best_cost)

    @property
    def best(self) -> Ints | None:
        if self.best_cost == math.inf:
            return None
        uld_of = np.empty_like(self.memory.best_uld_of)
        uld_of[self.order] = self.memory.best_uld_of
        return np.where(uld_of == self.instance.uld_count, ROLLED, uld_of)

    def anneal(self, meter: Meter, goal: float, until_left: float) -> None:
        """Search until only that share of the budget is left, or a plan costs no more than the goal."""
        run = self.packing.run
        # Only a search with many trials for each shipment has the time to recover from a hot start.
        first = min(MOST_TEMPERATURE, TEMPERATURE * math.sqrt(meter.effort / self.instance.shipment_count))
        while self.best_cost > goal and (meter.share_left > until_left or not run.work):
            run.temperature = self.typical_cost * first / COOLING ** (1 - meter.share_left)
            effort = min(LONGEST_SLICE, max(SHORTEST_SLICE, meter.effort / 20))
            before = run.work
            advance(self.packing, self.offers, self.screen, self.memory, before + effort * WORK_PER_EFFORT, goal)
            meter.spend(EFFORT_PER_CALL + (run.work - before) / WORK_PER_EFFORT)

    def _run(self, table: PriceTable, seed: int) -> Record:
        run = np.zeros(1, tables.RUN)[0]
        run["kept_cost"] = run["best_cost"] = run["threshold"] = math.inf
        run["usual_fine"] = max(USUAL_FINE * self.typical_cost, SCARCITY_FINE * _worth_of_room(self.instance, table))
        run["least_gain"] = LEAST_GAIN * self.typical_cost
        run["random"] = np.random.SeedSequence(abs(seed)).generate_state(1)[0] % (tables.RANDOM_MODULUS - 1) + 1
        run["repairs"] = NONE
        return run


def _typical_cost(instance: Instance, in_use: Table) -> float:
    """What a full ULD of the first fleet costs; failing that, any scale that the problem offers."""
    full = instance.charges(np.minimum(instance.max_kg, instance.kg.sum()))
    for costs in (full[in_use], full, instance.roll_cost[~instance.must_fly]):
        if costs.any():
            return float(costs[costs > 0].mean())
    return 1.0


def _worth_of_room(instance: Instance, table: PriceTable) -> float:
    """What the cargo that fills a typical ULD would save by not rolling. Under a lower fine, overloading pays."""
    rolls = (instance.roll_cost < ROLLS_SOON * table.best_prices) & instance.fits.any(axis=1)
    by_volume = instance.volume_binds * instance.m3[rolls].sum() / (instance.max_m3.mean() or 1.0)
    ulds_filled = max(instance.kg[rolls].sum() / instance.max_kg.mean(), by_volume)
    return float(instance.roll_cost[rolls].sum() / ulds_filled) if ulds_filled else 0.0


def _shipments(instance: Instance, order: Ints) -> Table:
    shipments = np.zeros(len(order), tables.SHIPMENT)
    shipments["kg"], shipments["m3"] = instance.kg_steps[order], instance.m3_steps[order]
    shipments["roll_cost"] = np.where(instance.must_fly, 0.0, instance.roll_cost)[order]
    shipments["goods"], shipments["load"] = instance.goods_class[order], NONE
    return shipments


def _loads(in_use: Table) -> Table:
    loads = np.zeros(len(in_use) + 1, tables.LOAD)
    loads["uld"], loads["first"] = np.arange(len(loads)), NONE
    loads["open"] = loads["unsettled"] = np.append(in_use, True)
    loads["fine"][:-1] = NO_ROOM
    return loads


def _roll(shipments: Table, rolled: Table, which: Ints) -> None:
    chain = np.concatenate([[NONE], which, [NONE]])
    shipments["load"][which], shipments["before"][which], shipments["after"][which] = rolled.uld, chain[:-2], chain[2:]
    rolled.first, rolled.members = chain[1], len(which)


def _ulds(instance: Instance, table: PriceTable) -> Table:
    ulds = np.zeros(instance.uld_count + 1, tables.ULD)
    real = ulds[:-1]
    real["pivot_kg"], real["max_kg"] = instance.pivot_kg * STEPS_PER_KG, instance.max_kg_steps
    real["max_m3"], real["fixed_cost"], real["type"] = instance.max_m3_steps, instance.fixed_cost, instance.uld_type
    real["rate"], real["surcharge"] = instance.rate / STEPS_PER_KG, (instance.over_rate - instance.rate) / STEPS_PER_KG
    real["regret"] = table.regret.min(axis=1)
    real["share_per_kg"] = 1 / max(1.0, np.minimum(instance.max_kg_steps, instance.kg_steps.sum()).mean())
    real["share_per_m3"] = 1 / max(1.0, instance.max_m3_steps.mean())
    return ulds


def _offers(load_count: int) -> Offers:
    bundles, shelves = np.zeros((load_count, MOST_BUNDLES), tables.BUNDLE), np.zeros(load_count, tables.SHELF)
    bundles["first"] = bundles["second"] = shelves["version"] = NONE
    return Offers(bundles, shelves)
