"""What is left of the thesis's model once the capacity rows (3.8) are priced instead of enforced (section 3.1).

The multipliers are a 2 x ULDs array: lambda_j per kg, and mu_j per m3 for the volume rows. Goods that must be kept
apart are left out, which only lowers the bound.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from twin.optimise.consolidation.instance import ROLLED, Flags, Floats, Instance, Ints
from twin.optimise.milp import Expression, Limit, Model, Variable, total

EXACT_GAP = 1e-7


@dataclass(frozen=True)
class Offer:
    """A solution of [SP1]. At any multipliers it is worth `cost` less the price of its `room`."""

    used: Flags
    cost: float
    room: Floats
    """The kg and m3 that each ULD offers."""
    bound: float | None
    """No solution is worth less at the multipliers for which this one was found."""

    def value(self, multipliers: Floats) -> float:
        return self.cost - float((multipliers * self.room).sum())


class FleetSubproblem:
    """[SP1]: which ULDs to use, and how much of their over-pivot capacity."""

    def __init__(self, instance: Instance, solver: str) -> None:
        self.instance = instance
        self.model = Model(solver=solver)
        self.used = [self.model.binary() for _ in range(instance.uld_count)]
        self.cost, self.kg = zip(*map(self._cost_and_kg, range(instance.uld_count)), strict=True)
        self.m3 = [m3 * used for m3, used in zip(instance.max_m3.tolist(), self.used, strict=True)]
        self._cover_the_cargo()

    def solve(self, multipliers: Floats, limit: Limit, seed: int) -> Offer | None:
        terms = zip(self.cost, self.kg, self.m3, *multipliers.tolist(), strict=True)
        self.model.set_objective(total(cost - per_kg * kg - per_m3 * m3 for cost, kg, m3, per_kg, per_m3 in terms))
        solution = self.model.solve(limit, seed, gap=EXACT_GAP)
        if not solution.found:
            return None
        used = np.array([solution.count(used) for used in self.used], dtype=bool)
        room = np.array([[solution.value(kg) for kg in self.kg], self.instance.max_m3 * used])
        return Offer(used, sum(map(solution.value, self.cost)), room, solution.bound)

    def _cost_and_kg(self, uld: int) -> tuple[Expression, Expression]:
        """f_j z_j + c^E_j E_j y_j and U_j z_j + E_j y_j, with y_j <= z_j."""
        tariff, used = self.instance.problem.ulds[uld], self.used[uld]
        over_share = self.model.variable(0, 1)
        self.model.add(over_share <= used)
        over_kg = (tariff.max_kg - tariff.pivot_kg) * over_share
        under_share = used if tariff.over_pivot_rate >= tariff.rate else self._filled_in_order(used, over_share)
        cost = tariff.fixed_cost * used + (tariff.over_pivot_rate - tariff.rate) * over_kg
        return cost, tariff.pivot_kg * under_share + over_kg

    def _filled_in_order(self, used: Variable, over_share: Variable) -> Variable:
        """y_j <= b_j <= u_j <= z_j. With a cheaper over-pivot rate, (3.8) is the equation load = U_j u_j + E_j y_j."""
        under_share, reached = self.model.variable(0, 1), self.model.binary()
        self.model.add(over_share <= reached)
        self.model.add(reached <= under_share)
        self.model.add(under_share <= used)
        return under_share

    def _cover_the_cargo(self) -> None:
        """sum_j U_j z_j + E_j y_j >= sum_i g_i (3.11) over the shipments that must fly, and the same in m3."""
        self.model.add(total(self.kg) >= float(self.instance.kg[self.instance.must_fly].sum()))
        if self.instance.volume_binds:
            self.model.add(total(self.m3) >= float(self.instance.m3[self.instance.must_fly].sum()))


class CargoSubproblem:
    """[SP2]: each shipment takes the ULD that is cheapest for it, or rolls.

    Shipments that differ only in scale choose alike at all multipliers, so they are merged into one lot.
    """

    def __init__(self, instance: Instance) -> None:
        amounts = np.column_stack([instance.kg, instance.m3 * instance.volume_binds, instance.roll_cost])
        shapes = amounts / np.where(instance.kg > 0, instance.kg, 1.0)[:, None]
        lots: dict[bytes, int] = {}
        keys = zip(shapes, np.packbits(instance.fits, axis=1), strict=True)
        lot_of = [lots.setdefault(shape.tobytes() + fits.tobytes(), len(lots)) for shape, fits in keys]
        self.kg, self.m3, self.roll_cost = (np.bincount(lot_of, amount) for amount in amounts.T)
        self.fits = instance.fits[np.unique(lot_of, return_index=True)[1]]
        self.rate = instance.rate

    def solve(self, multipliers: Floats) -> tuple[Ints, Floats]:
        """For each lot, its ULD or ROLLED, and what that costs."""
        prices = np.outer(self.kg, self.rate + multipliers[0]) + np.outer(self.m3, multipliers[1])
        prices[~self.fits] = np.inf
        least = prices.min(axis=1)
        return np.where(self.roll_cost < least, ROLLED, prices.argmin(axis=1)), np.minimum(least, self.roll_cost)
