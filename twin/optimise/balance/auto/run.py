"""One line of search, which can be cooled, set aside and taken up again."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from twin.optimise.balance.auto import state
from twin.optimise.balance.auto.annealing import advance
from twin.optimise.balance.auto.setup import new_deck, new_trip
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.budget import Meter
from twin.optimise.stowage.arrays import Flags

WORK_PER_EFFORT = 120_000
COOLING_STEPS = 8
LONGEST_SLICE = 50.0
"""The effort after which the kernel returns, so that the clock and Ctrl-C are seen."""
PIT_LIFT, DEPOT_PRICE = 0.1, 6.0


class Schedule(NamedTuple):
    """Temperatures are in pieces handled. `pace` is for an effort of 100: a shorter search must adapt prices faster."""

    hot: float
    cold: float
    pace: float


class Run:
    def __init__(self, manifest: Manifest, meter: Meter, seed: tuple[int, int], left_cost: float) -> None:
        self.manifest, self.meter, self.deck = manifest, meter, new_deck(manifest, seed)
        self.search = self.deck.search
        self.search["left_cost"] = left_cost
        self.current, self.trial, self.best = (new_trip(manifest, self.deck) for _ in range(3))
        self._aim_at_whole_trip()

    @property
    def score(self) -> tuple[float, float]:
        """How illegal the best plan is, and what it costs. Both are infinite until there is one."""
        return self.search["best_fault"], self.search["best_cost"]

    @property
    def legal(self) -> bool:
        return self.score[0] == 0

    @property
    def proved(self) -> bool:
        return self.legal and self.score[1] <= self.search["bound"]

    def dig_at_depot(self, pit: Flags) -> None:
        """Plan only the first leg for now, and charge little for lifting the pieces in the pit."""
        self.deck.pieces["depot_lift"][pit.nonzero()], self.deck.prices["off"][0] = PIT_LIFT, DEPOT_PRICE
        self.search["goal"], self.search["bound"] = 1, -1

    def drive_on(self) -> None:
        """Go on from the best first leg to the whole trip."""
        self.current.stowages[1], self.current.legs[0] = self.best.stowages[1], self.best.legs[0]
        self.current.legs["handling"][0] = self.best.legs["handled"][0]
        self.deck.pieces["depot_lift"] = 1.0
        self._aim_at_whole_trip()

    def anneal(self, share: float, schedule: Schedule) -> None:
        """Spend a share of the whole budget, and more only if there is no plan at all by then."""
        meter = self.meter
        end, effort = max(0.0, meter.share_left - share), max(1.0, share * meter.effort)
        pace = schedule.pace * math.sqrt(100 / effort)
        while not self.proved and (meter.share_left > end or self.score[0] == math.inf):
            heat = max(0.0, meter.share_left - end) * meter.effort / effort
            temperature = schedule.cold * (schedule.hot / schedule.cold) ** heat
            self.step(min(LONGEST_SLICE, effort * min(1 / COOLING_STEPS, heat + 0.01)), temperature, pace)

    def step(self, effort: float, temperature: float, pace: float) -> None:
        self.search["temperature"], self.search["pace"] = temperature, pace
        before = int(self.search["work"])
        advance(self.deck, self.current, self.trial, self.best, before + math.ceil(effort * WORK_PER_EFFORT))
        self.meter.spend((int(self.search["work"]) - before) / WORK_PER_EFFORT)

    def stowages(self) -> Stowages:
        """The best plan. A piece for which no place was found is shown where it was lifted from."""
        manifest, legs = self.manifest, self.best.stowages[1:, :, : self.manifest.size]
        bounds = legs[:, : state.MARK].transpose(0, 2, 1).astype(np.int64, order="C")
        stranded = legs[:, state.MARK] == state.IN_HAND
        for leg in np.flatnonzero(stranded.any(axis=1)):
            bounds[leg, stranded[leg]] = (bounds[leg - 1] if leg else manifest.bounds)[stranded[leg]]
        left = (legs[0, state.MARK] == state.GONE) & (manifest.stop > 0)
        return Stowages(bounds, left, stranded.any(axis=1), legs[:, state.MARK] == state.LIFTED)

    def _aim_at_whole_trip(self) -> None:
        priced_as_objective = self.search["left_cost"] > self.manifest.size
        self.search["goal"], self.search["bound"] = len(self.current.legs), self.manifest.bound * priced_as_objective
        self.search["best_fault"] = self.search["best_cost"] = math.inf
