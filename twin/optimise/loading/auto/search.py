"""The search: greedy loads in several styles, then beams in the best of them."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from twin.optimise.loading.auto.beam import Beam, effort_left
from twin.optimise.loading.auto.lanes import lane_layout, suits_lanes
from twin.optimise.loading.auto.mending import mended
from twin.optimise.loading.auto.packer import NO_MOVES, Load, Packer
from twin.optimise.loading.auto.repertoire import AT_THE_DOOR, is_roomy, opening_styles, unorthodox, varied
from twin.optimise.loading.auto.styles import SWEEP, Style, admitted, guide_for
from twin.optimise.loading.auto.tables import Array, Guide
from twin.optimise.loading.auto.towers import suits_towers, tower_layout
from twin.optimise.loading.instance import Layout
from twin.optimise.stowage.arrays import Flags

EFFORT_PER_GUIDE = 0.2
EFFORT_PER_SLOT = 2e-5
VARIED_SHARE = 0.2
RACE_SHARE = 0.15
RESCUES = 2
STEERING_EFFORT = 60
"""What is still spent on the later legs once all is aboard without penalty."""
_MOST_FOR_CHOOSING = 300
_MOST_FOR_FIRST_BEAM = 5000
_LEAST_ROLLOUTS = 6
_EXHAUSTIVE_BEAMS = 30
_MOST_RESERVED = 0.15
_FAR_SHORT = 0.93
"""Of the bound. Below it, towers are tried at once."""
_FIRST_TOWERS = 20
_MOST_FOR_TOWERS = 400
_LEAST_FOR_TOWERS = 4
_TOWERS_SHARE = 0.8
_LANES_SHARE, _MOST_FOR_LANES = 0.9, 1500
_CLEAR_LEAD = 3
"""In mean pieces: more than a beam is likely to make up."""


@dataclass
class Trial:
    """A style, its greedy load, and the most worth that it has led to."""

    style: Style
    base: Array
    """The moves that are made first."""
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
        self._towers_untried = not (packer.hard and self._instance.priced) and suits_towers(self._instance)
        self._lanes_untried = not (packer.hard and self._instance.priced) and suits_lanes(
            self._instance, self._meter.effort
        )
        self.best = self._latest = Load(NO_MOVES, -math.inf, 0.0, sound=False, complete=False)

    @property
    def _over(self) -> bool:
        return self.best.worth >= self._goal or self._meter.exhausted or self._exhaustive_beams >= _EXHAUSTIVE_BEAMS

    @property
    def is_settled(self) -> bool:
        """Whether the best load reaches the bound, so that at most its later legs can gain."""
        return self.best.objective >= self._goal

    def open(self) -> None:
        """The greedy loads. The first is made whatever the budget."""
        for style in opening_styles(self._instance, self._packer.hard):
            if not self._trials or not self._over:
                self._try(style)
            if self.best.worth < _FAR_SHORT * self._goal and not self._lanes_untried:
                self._build_towers()

    def run(self) -> Load:
        """Spend the rest of the budget."""
        if not self._trials:
            self.open()
        openers = list(self._trials)
        self._build_lanes()
        with ThreadPoolExecutor(max(1, self._meter.budget.cores - 1)) as threads:
            if len(self._instance.limits) or is_roomy(self._instance):
                self._vary(min(VARIED_SHARE * self._meter.effort, _MOST_FOR_CHOOSING))
            self._rescue(self._leaders(1)[0].style)
            self._build_towers()
            champion = self._race(openers + self._leaders(2), threads)
            most = _MOST_FOR_CHOOSING if is_roomy(self._instance) else _MOST_FOR_FIRST_BEAM
            while not self._over:
                left = effort_left(self._packer)
                self._beam(champion, most if left > 3 * most else left, threads)
                most *= 4
                if not self._over:
                    champion = self._try_another()
        return self.best

    def _race(self, trials: list[Trial], threads: ThreadPoolExecutor) -> Trial:
        """A narrow beam is a better guide to a style than one greedy load."""
        rivals = list({id(trial): trial for trial in trials}.values())
        effort = min(RACE_SHARE * effort_left(self._packer) / len(rivals), _MOST_FOR_CHOOSING)
        for trial in rivals if len(rivals) > 1 else ():
            trial.worth = max(trial.worth, self._beam(trial, effort, threads))
        return max(rivals, key=lambda trial: trial.worth)

    def _try_another(self) -> Trial:
        """Once a style's beam has seen all that it can reach, only a very different style can do better."""
        if self._exhaustive_beams:
            return self._try(unorthodox(self._rng))
        leader = self._leaders(1)[0]
        return self._try(varied(self._instance, leader.style, self._rng), leader.base)

    def _rescue(self, style: Style) -> None:
        """Wide pieces for early stops find the floor taken. So those left over are stacked at the door beforehand."""
        instance, packer = self._instance, self._packer
        reserved, self._latest = np.zeros(len(instance.count), bool), self.best
        for _ in range(RESCUES if instance.priced and is_roomy(instance) and not self.best.complete else 0):
            reserved |= instance.loaded(packer.catalogue.layout(self._latest.moves)) < instance.count
            too_many = (instance.count * reserved) @ instance.m3 > _MOST_RESERVED * instance.volume_m3
            if self._meter.exhausted or self.best.complete or too_many:
                return
            guide = self._guide(AT_THE_DOOR, reserved)
            packer.start(guide, reserved)
            self._record = -math.inf  # so that the load is mended, which shows what is truly left over
            self._try(style, packer.finish(guide).moves)

    def _build_towers(self) -> None:
        """Where blocks do badly on unlike parcels, try towers. If they lead clearly, they get what budget is left."""
        instance, packer, by_blocks = self._instance, self._packer, self.best.worth
        rules, meter = packer.model.rules, self._meter
        good_enough = self.best.complete and self._goal - by_blocks < rules["piece_merit"]
        if good_enough or not self._towers_untried:
            return
        self._towers_untried = False
        # One greedy load of parcels can use up a small effort, so the first try does not depend on what is left.
        effort = min(_FIRST_TOWERS, effort_left(packer) / 2 if meter.timed else meter.effort / 2)
        while effort >= _LEAST_FOR_TOWERS and self.best.worth < self._goal:
            left = effort_left(packer)
            meter.spend(effort)
            self._take(tower_layout(instance, float(rules["lift_cost"]), effort, self._rng))
            pace = max(1.0, (left - effort_left(packer)) / effort) if meter.timed else 1.0  # no round is cut short
            effort = min(_MOST_FOR_TOWERS, _TOWERS_SHARE * effort_left(packer) / pace)
            if self.best.worth < by_blocks + _CLEAR_LEAD * rules["piece_merit"]:
                return

    def _build_lanes(self) -> None:
        """They need a long search, so they get most of the budget unless the blocks have done well."""
        packer, left = self._packer, effort_left(self._packer)
        if not self._lanes_untried or self._goal - self.best.worth < packer.model.rules["piece_merit"]:
            return
        self._lanes_untried, share = False, _LANES_SHARE / (runs := max(1, int(left // _MOST_FOR_LANES)))
        for _ in range(runs):
            self._take(lane_layout(self._instance, self._meter, share * left, self._rng))

    def _take(self, layout: Layout) -> None:
        """A load from elsewhere is mended and judged like any other."""
        guide, record, self._record = self._guide(SWEEP, None), self._record, -math.inf
        self._consider(SWEEP, guide, self._packer.resume(guide, self._packer.catalogue.moves(layout), None))
        self._record = record

    def _leaders(self, count: int) -> list[Trial]:
        return sorted(self._trials, key=lambda trial: -trial.worth)[:count]

    def _vary(self, effort: float) -> None:
        until = effort_left(self._packer) - effort
        while not self._over and effort_left(self._packer) > until:
            leaders = self._leaders(3)
            leader = leaders[self._rng.integers(len(leaders))]
            self._try(varied(self._instance, leader.style, self._rng), leader.base)

    def _guide(self, style: Style, kinds: Flags | None) -> Guide:
        self._meter.spend(EFFORT_PER_GUIDE + EFFORT_PER_SLOT * len(self._packer.catalogue.pieces))
        return guide_for(self._packer.catalogue, style, self._packer.hard, kinds)

    def _try(self, style: Style, base: Array = NO_MOVES) -> Trial:
        kinds = admitted(self._instance, style)
        guide = self._guide(style, kinds)
        self._packer.start(guide, kinds, base)
        spent = self._meter.spent
        load = self._packer.finish(guide)
        self._trials.append(Trial(style, base, load, self._meter.spent - spent, load.worth))
        self._consider(style, guide, load)
        return self._trials[-1]

    def _beam(self, trial: Trial, effort: float, threads: ThreadPoolExecutor) -> float:
        """Spend the effort, but keep enough to mend the result, and return the worth that it reaches."""
        effort = min(effort, effort_left(self._packer) - trial.effort - 1)
        if self._over or effort < _LEAST_ROLLOUTS * trial.effort:
            return -math.inf
        kinds = admitted(self._instance, trial.style)
        guide = self._guide(trial.style, kinds)
        beam = Beam(self._packer, guide, threads, self._goal)
        beam.run(kinds, trial.base, trial.greedy, trial.effort, effort)
        self._exhaustive_beams += beam.exhaustive
        for load in (beam.best, beam.best_sound or beam.best):
            self._consider(trial.style, guide, load)
        return beam.best.worth

    def _consider(self, style: Style, guide: Guide, load: Load) -> None:
        """Mending takes about as long as loading, so it is kept for loads that lead."""
        if load.worth > self._record or (load.sound and load.worth > self.best.worth):
            self._record = max(self._record, load.worth)
            load = self._latest = mended(self._packer, style, guide, load)
            if load.sound and load.worth > self.best.worth:
                self.best = load
                if self.is_settled:
                    self._wind_up()

    def _wind_up(self) -> None:
        meter, budget = self._meter, self._meter.budget
        if meter.timed:
            meter.budget = replace(budget, seconds=min(meter.effort / 1000, meter.elapsed + STEERING_EFFORT / 1000))
        else:
            meter.budget = replace(budget, effort=int(min(meter.effort, meter.spent + STEERING_EFFORT)))
