"""Iterated local search on one part. PyVRP's own loop adapts over many thousands of steps; here there are hundreds."""

from __future__ import annotations

import math

import numpy as np
import pyvrp
from pyvrp import search

from twin.optimise.budget import Meter
from twin.optimise.routing.auto.model import MOST_PRIZE, Model
from twin.optimise.routing.instance import Tour

EFFORT_PER_MOVE = 1.2e-4
EFFORT_PER_STEP = 0.03
EFFORT_PER_STOP_AND_STEP = 5e-4
MOST_PERTURBED = 16
START_HEAT = 0.2  # in mean costs of a leg or, for a short fleet, in lost prizes
END_HEAT = 0.02
SHORT_FLEET = 0.03  # the share of stops unserved
RAISE, LOWER = 1.3, 0.9
FIRST_PENALTY = 3.0
MOST_PENALTY = 1e18  # in all, to stay within 64 bits
SLOW_OPERATORS = (search.Relocate2, search.Swap21, search.Swap22)  # more steps without them gain more


class Penalties:
    """The price of a unit of excess load, lateness or driving: raised when it is paid, lowered when it is not."""

    def __init__(self, model: Model) -> None:
        leg_s = float(np.median(model.seconds)) / 4 + 1
        all_s = float(model.seconds.max(axis=1).sum() + model.instance.service.sum() + len(model.places) * model.span_s)
        demand = model.delivery + model.pickup
        self.typical = [*np.maximum(1, demand[1:].mean(axis=0)).tolist(), leg_s, leg_s]
        worst = [*demand.sum(axis=0).tolist(), all_s * model.slowest, max(all_s, model.longest_in_range)]
        self.prices = self.ceilings = [min(MOST_PRIZE, MOST_PENALTY / (excess + 1)) for excess in worst]

    def soften(self, stake: float) -> None:
        """From prohibitive to a few times the stake, for the load or the leg of a typical stop."""
        limits = zip(self.ceilings, self.typical, strict=True)
        self.prices = [min(ceiling, FIRST_PENALTY * stake / amount) for ceiling, amount in limits]

    def evaluator(self) -> pyvrp.CostEvaluator:
        return pyvrp.CostEvaluator(self.prices[:-2], *self.prices[-2:])

    def register(self, solution: pyvrp.Solution) -> None:
        excess = [*solution.excess_load(), solution.time_warp(), solution.excess_distance()]
        self.prices = [
            min(ceiling, price * RAISE) if over else max(0.1, price * LOWER)
            for price, ceiling, over in zip(self.prices, self.ceilings, excess, strict=True)
        ]


class Search:
    def __init__(
        self, model: Model, tours: list[Tour], meter: Meter, rng: np.random.Generator, neighbours: int
    ) -> None:
        self.model, self.meter, self.rng = model, meter, rng
        self.local = _local_search(model.data, int(rng.integers(2**31)), neighbours)
        self.best = model.solution(tours)

    def run(self, until_share_left: float) -> list[Tour]:
        """Anneal from the tours given, and return the best feasible ones met."""
        penalties = Penalties(self.model)
        prohibitive = penalties.evaluator()
        self._step(self.best, prohibitive, exhaustive=True)
        current, span = self.best, self.meter.share_left - until_share_left
        leg_cost = max(1.0, (current.distance_cost() + current.duration_cost()) / (current.num_clients() + 1))
        unserved = len(self.model.places) - 1 - current.num_clients()
        stake = max(leg_cost, (current.uncollected_prizes() - self.model.spare_prizes) / max(1, unserved))
        penalties.soften(stake)
        short = unserved > SHORT_FLEET * len(self.model.places)
        hottest, coldest = START_HEAT * (stake if short else leg_cost), END_HEAT * leg_cost
        while (left := self.meter.share_left - until_share_left) > 0:
            heat = coldest * (hottest / coldest) ** (left / span)
            costs = penalties.evaluator()
            candidate = self._step(current, costs)
            penalties.register(candidate)
            threshold = costs.penalised_cost(current) - heat * math.log(1 - self.rng.random())
            if costs.penalised_cost(candidate) < threshold and self.model.within_unseen_limits(candidate):
                current = candidate
        if not current.is_feasible():
            self._step(current, prohibitive, exhaustive=True)
        return self.model.tours(self.best)

    def _step(self, solution: pyvrp.Solution, costs: pyvrp.CostEvaluator, exhaustive: bool = False) -> pyvrp.Solution:
        found = self.local(solution, costs, exhaustive)
        moves, stops = self.local.statistics.num_moves, len(self.model.places)
        self.meter.spend(EFFORT_PER_STEP + EFFORT_PER_STOP_AND_STEP * stops + EFFORT_PER_MOVE * moves)
        if costs.cost(found) < costs.cost(self.best) and self.model.within_limits(found):
            self.best = found
        return found


def _local_search(data: pyvrp.ProblemData, seed: int, neighbours: int) -> search.LocalSearch:
    nearby = search.compute_neighbours(data, search.NeighbourhoodParams(num_neighbours=neighbours))
    perturbation = search.PerturbationManager(search.PerturbationParams(1, MOST_PERTURBED))
    local = search.LocalSearch(data, pyvrp.RandomNumberGenerator(seed=seed), nearby, perturbation)
    for operator in search.OPERATORS:
        if operator.supports(data) and operator not in SLOW_OPERATORS:
            local.add_operator(operator(data))
    return local
