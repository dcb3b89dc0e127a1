"""The thesis's model [ACPW] (Alzaeem 2018, 3.6 to 3.10), with the rows that the wider problem needs.

x_ij puts shipment i in ULD j, z_j uses ULD j, y_j is the share of its over-pivot capacity E_j that is used, and r_i
rolls shipment i. U_j is the pivot and g_i a weight.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from twin.optimise.consolidation.instance import ROLLED, Instance, Ints
from twin.optimise.milp import Expression, Model, Solution, Variable, total, weighted


class Formulation:
    """The model over some of the ULDs. With `all_used`, their z is fixed at 1, which gives [HP]."""

    def __init__(self, instance: Instance, ulds: Iterable[int], solver: str, all_used: bool = False) -> None:
        self.instance = instance
        self.model = Model(solver=solver)
        self.used = {uld: self.model.variable(int(all_used), 1, integer=True) for uld in ulds}
        self.carries = {
            uld: {shipment: self.model.binary() for shipment in np.flatnonzero(instance.fits[:, uld]).tolist()}
            for uld in self.used
        }
        self.rolls = {shipment: self.model.binary() for shipment in np.flatnonzero(~instance.must_fly).tolist()}
        self._place_each_shipment_once()
        charges = [self._limit_and_charge_weight(uld) for uld in self.used]
        for uld in self.used:
            self._limit_volume(uld)
            self._separate_goods(uld)
        rolling = weighted((rolls, instance.roll_cost[shipment]) for shipment, rolls in self.rolls.items())
        self.model.set_objective(total([*charges, rolling]))

    def read(self, solution: Solution) -> Ints:
        uld_of = np.full(self.instance.shipment_count, ROLLED, dtype=np.int64)
        for uld, candidates in self.carries.items():
            uld_of[[shipment for shipment, carries in candidates.items() if solution.count(carries)]] = uld
        return uld_of

    def forbid(self, uld: int, shipments: Iterable[int]) -> None:
        """sum_i x_ij <= |S| - 1, for a load S that passed only within the solver's tolerance."""
        together = [self.carries[uld][shipment] for shipment in shipments]
        self.model.add(total(together) <= len(together) - 1)

    def _place_each_shipment_once(self) -> None:
        """sum_j x_ij + r_i = 1 (3.7)"""
        for shipment in range(self.instance.shipment_count):
            ways = [options[shipment] for options in (*self.carries.values(), self.rolls) if shipment in options]
            self.model.add(weighted((way, 1) for way in ways) == 1)

    def _limit_and_charge_weight(self, uld: int) -> Expression:
        """sum_i g_i x_ij <= U_j z_j + E_j y_j (3.8) and y_j <= z_j (3.9). Returns the ULD's part of (3.6)."""
        tariff, used = self.instance.problem.ulds[uld], self.used[uld]
        load_kg = weighted((carries, self.instance.kg[shipment]) for shipment, carries in self.carries[uld].items())
        over_share = self.model.variable(0, 1)
        over_kg = (tariff.max_kg - tariff.pivot_kg) * over_share
        self.model.add(load_kg <= tariff.pivot_kg * used + over_kg)
        self.model.add(over_share <= used)
        for shipment, carries in self.carries[uld].items():
            if self.instance.kg[shipment] <= 1e-4 * tariff.max_kg:  # too light for (3.8) to lift z off zero
                self.model.add(carries <= used)
        if tariff.over_pivot_rate < tariff.rate:
            self._earn_discount(over_share, load_kg - over_kg, tariff.pivot_kg)
        return tariff.fixed_cost * used + tariff.rate * load_kg + (tariff.over_pivot_rate - tariff.rate) * over_kg

    def _earn_discount(self, over_share: Variable, under_kg: Expression, pivot_kg: float) -> None:
        """y_j <= b_j and sum_i g_i x_ij - E_j y_j >= U_j b_j: the cheaper rate starts only at the pivot."""
        reached = self.model.binary()
        self.model.add(over_share <= reached)
        self.model.add(under_kg >= pivot_kg * reached)

    def _limit_volume(self, uld: int) -> None:
        """sum_i v_i x_ij <= V_j z_j"""
        if self.instance.max_m3_steps[uld] < self.instance.m3_steps.sum():
            load_m3 = weighted((carries, self.instance.m3[shipment]) for shipment, carries in self.carries[uld].items())
            self.model.add(load_m3 <= float(self.instance.max_m3[uld]) * self.used[uld])

    def _separate_goods(self, uld: int) -> None:
        """x_ij <= h_aj for the goods class a of shipment i, and h_aj + h_bj <= z_j for classes that may not meet."""
        holds: dict[int, Variable] = defaultdict(self.model.binary)
        for shipment, carries in self.carries[uld].items():
            if goods := int(self.instance.goods_class[shipment]):
                self.model.add(carries <= holds[goods])
        present = list(holds)
        for first, second in np.argwhere(np.triu(self.instance.clash[np.ix_(present, present)])):
            self.model.add(holds[present[first]] + holds[present[second]] <= self.used[uld])
