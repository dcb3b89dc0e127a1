"""The construction phase: sort, randomise, fill at extreme points, and try once more with what is left."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.extreme_point.loader import Loader
from twin.optimise.loading.instance import EMPTY, Instance, Layout
from twin.optimise.stowage.arrays import Floats, Ints

SIMILARITY = 0.3
"""Pieces whose sort keys differ by less than about this share may change places."""


def construct(loader: Loader, rng: np.random.Generator, randomised: bool) -> Layout:
    """The pieces of a kind prefer one turn. In half of the loads they may take another only from the retry list."""
    instance = loader.instance
    queue = loader.queue(_sorted_pieces(instance, rng, randomised))
    queue["preferred"] = rng.integers(6, size=len(instance.count))[queue["kind"]] % queue["turns"]
    if randomised and rng.random() < 0.5:
        queue["tried"] = 1
    loader.start(EMPTY)
    loader.place(queue)
    retry = queue[queue["placed"] == 0]
    retry["tried"] = retry["turns"]
    loader.place(retry)
    return loader.layout()


def _sorted_pieces(instance: Instance, rng: np.random.Generator, randomised: bool) -> Ints:
    """Mostly by stop, the last first; then must-go and floor-only pieces; then by one of several measures."""
    keys = _sort_keys(instance)
    key = np.log(keys[rng.integers(len(keys)) if randomised else 0] + 1e-30)
    if randomised:
        key += SIMILARITY * rng.random(len(key))
    urgent = -2 * instance.must_go - instance.floor_only
    rules = [(urgent, instance.section), (instance.section, urgent), (urgent,)]
    varies = randomised and instance.priced  # judged by value alone, loads that ignore the stops would always win
    ranking = np.lexsort((-key, *rules[rng.choice(3, p=(0.8, 0.1, 0.1)) if varies else 0]))
    return np.repeat(ranking, instance.count[ranking])


def _sort_keys(instance: Instance) -> list[Floats]:
    """Volume, largest face, longest side, and value."""
    sides = instance.sides.astype(float)
    return [instance.m3, sides[:, 1] * sides[:, 2], sides[:, 2], instance.value]
