"""The search: greedy loads in several styles, then beams in the best of them."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from twin.optimise.loading.auto.beam import Beam, effort_left
from twin.optimise.loading.auto.mending import mended
from twin.optimise.loading.auto.packer import NO_MOVES, Load, Packer
from twin.optimise.loading.auto.repertoire import is_roomy, opening_styles, unorthodox, varied
from twin.optimise.loading.auto.styles import Style, admitted, guide_for
from twin.optimise.loading.auto.tables import Guide

EFFORT_PER_GUIDE = 0.2
EFFORT_PER_SLOT = 2e-5
VARIED_SHARE = 0.2
RACE_SHARE = 0.15
STEERING_EFFORT = 60
"""What is still spent on the later legs once all is aboard without penalty."""
_MOST_FOR_CHOOSING = 300
_MOST_FOR_FIRST_BEAM = 5000
_LEAST_ROLLOUTS = 6
_EXHAUSTIVE_BEAMS = 30


@dataclass
class Trial:
    """A style, its greedy load, and the most worth that it has led to."""

    style: Style
    greedy: Load
    effort: float
    worth: float


class Search:
    def __init__(self, packer: Packer, seed: int) -> None:
        self._packer, self._instance, self._meter = packer, packer.catalogue.instance, packer.meter
        self._rng = np.random.default_rng(seed)
        self._goal = self._instance.bound(self._instance.merit) * (1 - 1e-12)
        self._trials: list[Trial] = []
        self._record = -math.inf
        self._exhaustive_beams = 0
        self.best = Load(NO_MOVES, -math.inf, 0.0, sound=False, complete=False)

    @property
    def _over(self) -> bool:
        return self.best.worth >= self._goal or self._meter.exhausted or self._exhaustive_beams >= _EXHAUSTIVE_BEAMS

    def run(self) -> Load:
        """The first greedy load is made whatever the budget."""
        for style in opening_styles(self._instance, self._packer.hard):
            if not self._trials or not self._over:
                self._try(style)
        openers = list(self._trials)
        with ThreadPoolExecutor(max(1, self._meter.budget.cores - 1)) as threads:
            if len(self._instance.limits) or is_roomy(self._instance):
                self._vary(min(VARIED_SHARE * self._meter.effort, _MOST_FOR_CHOOSING))
            champion = self._race(openers + self._leaders(2), threads)
            most = _MOST_FOR_CHOOSING if is_roomy(self._instance) else _MOST_FOR_FIRST_BEAM
            while not self._over:
                left = effort_left(self._packer)
                self._beam(champion, most if left > 3 * most else left, threads)
                most *= 4
                if not self._over:
                    champion = self._try(self._next_style())
        return self.best

    def _race(self, trials: list[Trial], threads: ThreadPoolExecutor) -> Trial:
        """A narrow beam is a better guide to a style than one greedy load."""
        rivals = list({id(trial): trial for trial in trials}.values())
        effort = min(RACE_SHARE * effort_left(self._packer) / len(rivals), _MOST_FOR_CHOOSING)
        for trial in rivals if len(rivals) > 1 else ():
            trial.worth = max(trial.worth, self._beam(trial, effort, threads))
        return max(rivals, key=lambda trial: trial.worth)

    def _next_style(self) -> Style:
        """Once a style's beam has seen all that it can reach, only a very different style can do better."""
        if self._exhaustive_beams:
            return unorthodox(self._rng)
        return varied(self._instance, self._leaders(1)[0].style, self._rng)

    def _leaders(self, count: int) -> list[Trial]:
        return sorted(self._trials, key=lambda trial: -trial.worth)[:count]

    def _vary(self, effort: float) -> None:
        until = effort_left(self._packer) - effort
        while not self._over and effort_left(self._packer) > until:
            leaders = self._leaders(3)
            self._try(varied(self._instance, leaders[self._rng.integers(len(leaders))].style, self._rng))

    def _guide(self, style: Style) -> Guide:
        self._meter.spend(EFFORT_PER_GUIDE + EFFORT_PER_SLOT * len(self._packer.catalogue.pieces))
        return guide_for(self._packer.catalogue, style, self._packer.hard, admitted(self._instance, style))

    def _try(self, style: Style) -> Trial:
        guide = self._guide(style)
        self._packer.start(guide, admitted(self._instance, style))
        spent = self._meter.spent
        load = self._packer.finish(guide)
        self._trials.append(Trial(style, load, self._meter.spent - spent, load.worth))
        self._consider(style, guide, load)
        return self._trials[-1]

    def _beam(self, trial: Trial, effort: float, threads: ThreadPoolExecutor) -> float:
        """Spend the effort, but keep enough to mend the result, and return the worth that it reaches."""
        effort = min(effort, effort_left(self._packer) - trial.effort - 1)
        if self._over or effort < _LEAST_ROLLOUTS * trial.effort:
            return -math.inf
        guide = self._guide(trial.style)
        beam = Beam(self._packer, guide, threads, self._goal)
        beam.run(admitted(self._instance, trial.style), trial.greedy, trial.effort, effort)
        self._exhaustive_beams += beam.exhaustive
        for load in (beam.best, beam.best_sound or beam.best):
            self._consider(trial.style, guide, load)
        return beam.best.worth

    def _consider(self, style: Style, guide: Guide, load: Load) -> None:
        """Mending takes about as long as loading, so it is kept for loads that lead."""
        if load.worth > self._record or (load.sound and load.worth > self.best.worth):
            self._record = max(self._record, load.worth)
            load = mended(self._packer, style, guide, load)
            if load.sound and load.worth > self.best.worth:
                self.best = load
                if load.objective >= self._goal:
                    self._wind_up()

    def _wind_up(self) -> None:
        meter, budget = self._meter, self._meter.budget
        if meter.timed:
            meter.budget = replace(budget, seconds=min(meter.effort / 1000, meter.elapsed + STEERING_EFFORT / 1000))
        else:
            meter.budget = replace(budget, effort=int(min(meter.effort, meter.spent + STEERING_EFFORT)))
