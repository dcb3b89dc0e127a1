"""Spends a budget on the search, in slices between which it cools."""

from __future__ import annotations

import numpy as np

from twin.optimise.balance.auto import state
from twin.optimise.balance.auto.annealing import advance
from twin.optimise.balance.auto.setup import new_deck, new_trip
from twin.optimise.balance.auto.state import Trip
from twin.optimise.balance.manifest import Manifest, Stowages
from twin.optimise.balance.settings import Settings
from twin.optimise.budget import Meter

WORK_PER_EFFORT = 200_000
SLICES = 40
HOT, COLD = 0.5, 0.1
PACE = 0.002
OVERTIME = 400
"""The effort that may be spent beyond the budget while there is no legal plan."""


def plan_trip(manifest: Manifest, meter: Meter, seed: int, settings: Settings) -> Stowages:
    deck = new_deck(manifest, seed)
    search = deck.search
    search["bound"] = manifest.bound
    current, trial, best = (new_trip(manifest, deck) for _ in range(3))
    patience = int(np.clip(meter.effort / 4, 60, 1000))
    step = min(20.0, max(2.0, meter.effort / SLICES))
    overtime = 0.0
    while search["best_fault"] > 0 or search["best_cost"] > search["bound"]:
        if meter.exhausted and search["best_fault"] < np.inf:
            overtime += step
            if search["best_fault"] == 0 or overtime > OVERTIME:
                break
        search["temperature"] = COLD * (HOT / COLD) ** meter.share_left
        search["pace"] = 0.05 if meter.exhausted else PACE * (2000 / meter.effort) ** 0.5
        before = search["work"]
        advance(deck, current, trial, best, patience, before + int(step * WORK_PER_EFFORT))
        meter.spend((search["work"] - before) / WORK_PER_EFFORT)
    global LAST; LAST = search, best
    return _stowages(manifest, best)


def _stowages(manifest: Manifest, trip: Trip) -> Stowages:
    marks = trip.stowages[1:, state.MARK, : manifest.size]
    bounds = trip.stowages[1:, : state.MARK, : manifest.size].transpose(0, 2, 1).astype(np.int64)
    stranded = marks == state.IN_HAND
    for leg in np.flatnonzero(stranded.any(axis=1)):
        bounds[leg, stranded[leg]] = (bounds[leg - 1] if leg else manifest.bounds)[stranded[leg]]
    return Stowages(bounds, left=(marks[0] == state.GONE) & (manifest.stop > 0), unsound=stranded.any(axis=1))
