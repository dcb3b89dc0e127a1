"""What `2knap` and `bestfit` share (Alzaeem 2018, sections 3.2.3 and 3.2.4): they differ in order and in limits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.instance import ROLLED, Answer, Flags, Floats, Instance, Ints
from twin.optimise.consolidation.lagrangian import relax
from twin.optimise.consolidation.milp import require_size
from twin.optimise.consolidation.settings import Settings
from twin.optimise.grid import STEPS_PER_KG, capacity_steps

BOUND_SHARE = 0.7
CLOCK_RESERVE = 0.05
SOLVER_SLACK_KG = 1e-4


@dataclass(frozen=True)
class Rule:
    name: str
    cost_density: Floats
    """ULDs are filled, and added to the fleet, in ascending order of this."""
    passes: tuple[Floats, ...]
    """For each pass over the unassigned shipments, the weight in grid steps to which it fills each ULD."""
    follows_the_offer: bool = False
    """Whether the ULDs of a proposed fleet are filled to the room that [SP1] gave them instead."""


def greedy(rule: Rule, instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    """The cheapest filling of any fleet that the Lagrangian method proposes."""
    require_size(rule.name, instance.shipment_count, meter, what="shipments")
    relaxation = relax(rule.name, instance, meter, seed, settings, BOUND_SHARE)
    best, least = None, math.inf
    for used in relaxation.fleets():
        uld_of = fill(rule, instance, used, meter, relaxation.rooms_kg[used.tobytes()])
        if (cost := instance.cost(uld_of)) < least:
            best, least = uld_of, cost
        if _out_of_time(meter):
            break
    return Answer(best, relaxation.bound)


def fill(rule: Rule, instance: Instance, used: Flags, meter: Meter, room_kg: Floats | None = None) -> Ints:
    """Fill the fleet, then add ULDs for what is left: always for what must fly, else for as long as that pays."""
    loads = _Loads(instance)
    ranking = np.argsort(rule.cost_density, kind="stable")
    passes = rule.passes
    if rule.follows_the_offer and room_kg is not None:
        passes = (np.minimum(in_steps(room_kg + SOLVER_SLACK_KG), instance.max_kg_steps),)
    loads.place(ranking[used[ranking]], passes)
    best, least = loads.uld_of.copy(), instance.cost(loads.uld_of)
    for spare in ranking[~used[ranking]]:
        if not len(loads.waiting) or _out_of_time(meter):
            break
        if not instance.fits[loads.waiting, spare].any():
            continue
        loads.place(np.array([spare]), rule.passes)  # loads only grow, so the other ULDs still refuse what is left
        if (cost := instance.cost(loads.uld_of)) > least:
            break
        best, least = loads.uld_of.copy(), cost
    if rule.follows_the_offer and len(loads.waiting):  # the pivots do not take all, so the rest goes above them
        loads.place(ranking, (instance.max_kg_steps,))
        best = loads.uld_of if instance.cost(loads.uld_of) < least else best
    return best


def in_steps(limits_kg: Floats) -> Floats:
    return np.array([capacity_steps(max(0.0, kg), STEPS_PER_KG) for kg in limits_kg.tolist()], dtype=np.float64)


def _out_of_time(meter: Meter) -> bool:
    return meter.timed and meter.share_left < CLOCK_RESERVE


class _Loads:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.uld_of = np.full(instance.shipment_count, ROLLED, dtype=np.int64)
        self.kg_steps, self.m3_steps, self.kg = np.zeros((3, instance.uld_count))
        self.barred = np.zeros((instance.uld_count, len(instance.clash)), dtype=bool)
        self.waiting = np.argsort(-instance.kg, kind="stable")

    def place(self, ulds: Ints, passes: tuple[Floats, ...]) -> None:
        """Each waiting shipment, heaviest first, takes the first of the ULDs with room. What must fly goes first."""
        for must_fly in (True, False):
            for limit in passes:
                for shipment in self.waiting[self.instance.must_fly[self.waiting] == must_fly].tolist():
                    if len(takers := self._takers(shipment, ulds, limit)):
                        self._put(shipment, takers[0])
                self.waiting = self.waiting[self.uld_of[self.waiting] == ROLLED]

    def _takers(self, shipment: int, ulds: Ints, limit: Floats) -> Ints:
        instance = self.instance
        ulds = np.compress(self.kg_steps[ulds] + instance.kg_steps[shipment] <= limit[ulds], ulds)
        if not len(ulds):
            return ulds
        room = self.m3_steps[ulds] + instance.m3_steps[shipment] <= instance.max_m3_steps[ulds]
        welcome = instance.fits[shipment, ulds] & ~self.barred[ulds, instance.goods_class[shipment]]
        ulds = np.compress(room & welcome, ulds)
        if instance.must_fly[shipment]:
            return ulds
        freight = instance.charges(self.kg[ulds] + instance.kg[shipment], ulds) - instance.charges(self.kg[ulds], ulds)
        return np.compress(freight <= instance.roll_cost[shipment], ulds)

    def _put(self, shipment: int, uld: int) -> None:
        instance = self.instance
        self.uld_of[shipment] = uld
        self.kg[uld] += instance.kg[shipment]
        self.kg_steps[uld] += instance.kg_steps[shipment]
        self.m3_steps[uld] += instance.m3_steps[shipment]
        self.barred[uld] |= instance.clash[instance.goods_class[shipment]]
