"""The thesis's Lagrangian bound, by cutting planes (Alzaeem 2018, section 3.1), and the fleets met on the way."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.consolidation.instance import ROLLED, Flags, Floats, Instance, Ints
from twin.optimise.consolidation.milp import require_size
from twin.optimise.consolidation.settings import Settings
from twin.optimise.consolidation.subproblems import CargoSubproblem, FleetSubproblem, Offer
from twin.optimise.milp import Limit, Model, total, weighted

CONVERGED = 1e-6
ITERATIONS_PER_EFFORT = 0.5
MULTIPLIER_REACH = 2.0  # times the dearest ULD's price; without a limit, the first masters are unbounded


@dataclass
class Relaxation:
    bound: float | None = None
    iterations: int = 0
    values: dict[bytes, float] = field(default_factory=dict)
    """The fleets (the z of [SP1]) that the heuristics should try, each with its highest Lagrangian value."""
    rooms_kg: dict[bytes, Floats] = field(default_factory=dict)
    """By fleet, each ULD's U + y U^E at that value."""

    def note(self, used: Flags, value: float, room_kg: Floats) -> None:
        if value >= self.values.get(key := used.tobytes(), -math.inf):
            self.values[key], self.rooms_kg[key] = value, room_kg

    def fleets(self) -> Iterator[Flags]:
        """Those from the best multipliers come first, in case the budget does not reach to all."""
        for used in sorted(self.values, key=self.values.__getitem__, reverse=True):
            yield np.frombuffer(used, dtype=bool).copy()


def relax(method: str, instance: Instance, meter: Meter, seed: int, settings: Settings, share: float) -> Relaxation:
    """Alternate the subproblems and the master until their bounds meet, or that share of the time is gone."""
    cargo = CargoSubproblem(instance)
    require_size(method, int(cargo.fits.sum()), meter)
    fleet, master = FleetSubproblem(instance, settings.solver), Master(instance, cargo, settings.solver)
    relaxation, multipliers = Relaxation(), np.zeros((2, instance.uld_count))
    best_fleet, lower, upper = np.zeros(instance.uld_count, dtype=bool), -math.inf, math.inf
    best_room_kg = instance.pivot_kg
    while offer := fleet.solve(multipliers, _limit(meter, share), seed):
        choices, costs = cargo.solve(multipliers)
        value = offer.value(multipliers) + float(costs.sum())
        relaxation.iterations += 1
        if offer.bound is not None:
            relaxation.bound = max(relaxation.bound or 0.0, offer.bound + float(costs.sum()))
        if value > lower:
            best_fleet, best_room_kg, lower = offer.used, offer.room[0], value
        if upper - lower < settings.heuristic_gap * lower:
            relaxation.note(offer.used, value, offer.room[0])
        if upper - lower <= CONVERGED * abs(lower) or _out_of_iterations(meter, relaxation.iterations):
            break
        master.add_cuts(offer, choices)
        if not (answer := master.solve(_limit(meter, share))):
            break
        multipliers, upper = answer
    relaxation.note(best_fleet, lower, best_room_kg)
    return relaxation


def _limit(meter: Meter, share: float) -> Limit:
    return Limit.of(meter, reserve_s=(1 - share) * meter.effort / 1000, nodes_per_effort=1)


def _out_of_iterations(meter: Meter, iterations: int) -> bool:
    return not meter.timed and iterations >= ITERATIONS_PER_EFFORT * meter.effort


class Master:
    """[MP]: the multipliers that look best in the light of all the subproblems' solutions so far."""

    def __init__(self, instance: Instance, cargo: CargoSubproblem, solver: str) -> None:
        self.cargo = cargo
        self.model = Model(maximise=True, solver=solver)
        most_per_kg, most_per_m3 = _highest_multipliers(instance)
        # Where (3.8) is an equation, its multiplier may be negative.
        self.per_kg = [self.model.variable(low, most_per_kg) for low in _lowest_multipliers(instance).tolist()]
        self.per_m3 = [self.model.variable(0, most_per_m3) for _ in self.per_kg]
        self.fleet_value = self.model.variable(None, None)
        self.lot_values = [self.model.variable(None, roll_cost) for roll_cost in cargo.roll_cost.tolist()]
        self.model.set_objective(total([self.fleet_value, *self.lot_values]))
        self.known: set[tuple[int, int]] = set()

    def add_cuts(self, offer: Offer, choices: Ints) -> None:
        """theta_0 <= the offer's value, and theta_i <= (c_j + lambda_j) g_i + mu_j v_i for each lot's choice j."""
        room = zip([*self.per_kg, *self.per_m3], offer.room.ravel().tolist(), strict=True)
        self.model.add(weighted([(self.fleet_value, 1), *(term for term in room if term[1])]) <= offer.cost)
        for lot, uld in enumerate(choices.tolist()):
            if uld != ROLLED and (lot, uld) not in self.known:
                self.known.add((lot, uld))
                kg, m3 = self.cargo.kg[lot], self.cargo.m3[lot]
                terms = [(self.lot_values[lot], 1), (self.per_kg[uld], -kg), (self.per_m3[uld], -m3)]
                self.model.add(weighted(terms) <= float(self.cargo.rate[uld] * kg))

    def solve(self, limit: Limit) -> tuple[Floats, float] | None:
        """The multipliers, and an upper limit on the Lagrangian bound."""
        solution = self.model.solve(limit)
        if solution.status != "optimal" or solution.objective is None:
            return None
        return np.array([list(map(solution.value, row)) for row in (self.per_kg, self.per_m3)]), solution.objective


def _lowest_multipliers(instance: Instance) -> Floats:
    return np.where(instance.over_rate < instance.rate, -instance.rate, 0.0)


def _highest_multipliers(instance: Instance) -> tuple[float, float]:
    """Per kg and per m3. Where room is short, it is worth what rolling costs."""
    free = ~instance.must_fly
    costs = np.concatenate([instance.charges(instance.max_kg), instance.roll_cost[free]])
    kg, m3 = np.append(instance.max_kg, instance.kg[free]), np.append(instance.max_m3, instance.m3[free])
    per_kg = max(instance.over_rate.max(), instance.rate.max(), (costs[kg > 0] / kg[kg > 0]).max())
    per_m3 = (costs[m3 > 0] / m3[m3 > 0]).max(initial=0.0) if instance.volume_binds else 0.0
    return float(MULTIPLIER_REACH * per_kg), float(MULTIPLIER_REACH * per_m3)
