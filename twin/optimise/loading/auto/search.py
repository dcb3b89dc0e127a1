"""The search: greedy loads in several styles, then beams in the best of them."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from twin.optimise.loading.auto.beam import Beam, effort_left
from twin.optimise.loading.auto.mending import mended
from twin.optimise.loading.auto.packer import NO_MOVES, Load, Packer
from twin.optimise.loading.auto.repertoire import opening_styles, varied
from twin.optimise.loading.auto.styles import Style, admitted, guide_for
from twin.optimise.loading.auto.tables import Guide

EFFORT_PER_GUIDE = 0.2
EFFORT_PER_SLOT = 2e-5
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
            self._vary(0.08 if len(self._instance.limits) else 0.01)
            rivals = openers + [trial for trial in self._leaders(2) if all(trial is not other for other in openers)]
            for trial in rivals:
                trial.worth = max(trial.worth, self._beam(trial, 0.15 / len(rivals), threads))
            champion = max(rivals, key=lambda trial: trial.worth)
            while not self._over:
                self._beam(champion, 1.0, threads)
                if not self._over:
                    champion = self._try(varied(self._instance, self._leaders(1)[0].style, self._rng))
        return self.best

    def _leaders(self, count: int) -> list[Trial]:
        return sorted(self._trials, key=lambda trial: -trial.worth)[:count]

    def _vary(self, share: float) -> None:
        until = self._meter.share_left - share
        while not self._over and self._meter.share_left > until:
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

    def _beam(self, trial: Trial, share: float, threads: ThreadPoolExecutor) -> float:
        """Spend a share of what is left, keeping enough to mend the result, and return the worth that it reaches."""
        effort = share * (effort_left(self._packer) - trial.effort - 1)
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
