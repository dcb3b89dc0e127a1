"""A descent from today's fleet, in which each step is a race on the same days."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from twin.experiments.runner import Case, Runner
from twin.experiments.sizing.fleets import Counts, Fleets, exchanged, resized
from twin.experiments.sweeping.choice import Goal

FIRST_DAYS = 2
"""The replications that every fleet gets."""
KEPT_SHARE, MOST_MOVES = 1 / 3, 60
FLEET_PER_STEP = 8


class Race:
    def __init__(self, fleets: Fleets, runner: Runner, goal: Goal, replications: int) -> None:
        self.fleets, self.runner, self.goal, self.replications = fleets, runner, goal, replications
        self.cases: dict[Counts, Case] = {fleets.today: runner.cases[0]}
        self.runs: dict[Counts, int] = {}
        self._base = runner.cases[0]

    def best(self) -> Counts:
        """Moves are made on a few replications. Only where they end do the neighbours race over all of them."""
        held, step = self.fleets.today, 2 ** int(math.log2(max(1, sum(self.fleets.today) // FLEET_PER_STEP)))
        self.run([held], FIRST_DAYS)
        left: set[Counts] = set()
        for _ in range(MOST_MOVES):
            if (moved := self._moved(held, step, left)) == held and step > 1:
                step //= 2
            elif moved == held and (moved := self._raced(held, left)) == held:
                break
            left, held = left | {held} - {moved}, moved
        self.run([held], self.replications)
        return held

    def run(self, fleets: Iterable[Counts], replications: int) -> list[Counts]:
        """Gives those that can be run at all."""
        fleets = list(dict.fromkeys(fleets))
        for counts in fleets:
            if counts not in self.cases and (scenario := self.fleets.scenario_with(counts)):
                self.cases[counts] = replace(self._base, name=self.fleets.name(counts), scenario=scenario)
        fleets = [counts for counts in fleets if counts in self.cases]
        if wanting := [counts for counts in fleets if self.runs.get(counts, 0) < replications]:
            self.runner.run([self.cases[counts] for counts in wanting], range(replications))
            self.runs |= dict.fromkeys(wanting, replications)
        return fleets

    def standing(self, counts: Counts, replications: int, hope: float = 0.0) -> tuple[float, float]:
        """How far it misses the requirements, with the benefit of `hope` standard errors, and then its cost."""
        short = 0.0
        for each in self.goal.requirements:
            values = self.runner.values(self.cases[counts], each.figure, range(replications))
            margin = each.margin(values.mean()) + hope * values.std(ddof=1) / math.sqrt(replications)
            short += max(0.0, -margin) / max(1.0, abs(each.limit)) if np.isfinite(margin) else math.inf
        cost = self.runner.values(self.cases[counts], self.goal.figure, range(replications)).mean()
        return short, float(cost) if np.isfinite(cost) else math.inf

    def _moved(self, held: Counts, step: int, left: set[Counts]) -> Counts:
        """Exchanges are many, so they are tried only once no vehicle more or fewer helps."""
        days = max(FIRST_DAYS, self.runs[held])
        is_short = self.standing(held, days)[0] > 0
        if days > FIRST_DAYS and not is_short:
            return held
        for moves in (resized(held, step if is_short else -step), exchanged(held, step)):
            rivals = self.run([held, *(each for each in moves if self._is_worth_a_run(each, left))], FIRST_DAYS)
            if (best := min(rivals, key=lambda each: self.standing(each, FIRST_DAYS))) != held:
                return best
        return held

    def _raced(self, held: Counts, left: set[Counts]) -> Counts:
        """Each round doubles the replications, and keeps the best third beside the fleet in hand."""
        near = [*resized(held, -1), *exchanged(held, 1), *resized(held, 1)]
        days = FIRST_DAYS
        rivals = self.run((each for each in near if each in self.runs or self._is_worth_a_run(each, left)), days)
        while days < self.replications:
            rivals.sort(key=lambda each: self.standing(each, days, hope=1.0))
            days = min(2 * days, self.replications)
            rivals = self.run([held, *rivals[: math.ceil(KEPT_SHARE * len(rivals))]], days)[1:]
        finished = [each for each, runs in self.runs.items() if runs == self.replications]
        return min([held, *finished], key=lambda each: self.standing(each, days))

    def _is_worth_a_run(self, counts: Counts, left: set[Counts]) -> bool:
        """A part of a fleet that clearly falls short falls short too."""
        larger = (each for each in self.runs if each != counts and all(np.greater_equal(each, counts)))
        return counts not in left and not any(self.standing(each, self.runs[each], hope=3.0)[0] for each in larger)
