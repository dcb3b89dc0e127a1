"""The improvement phase: empty a region, refill it by merit, compress the load, and refill it once more."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.extreme_point.loader import Loader
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.pruning import pruned, steadied
from twin.optimise.loading.violations import blocked_by
from twin.optimise.stowage.arrays import TOLERANCE, Flags, Floats, Ints

PAIRS_SAMPLED = 10
EFFORT_PER_ROUND = 0.8


def improve(loader: Loader, layout: Layout, choice: str, rng: np.random.Generator) -> Layout:
    """The best of the load as it is, reconstructed, and compressed and refilled."""
    instance = loader.instance
    loader.meter.spend(EFFORT_PER_ROUND + 2e-5 * len(layout.turns) ** 2)
    if not len(layout.turns):
        return layout
    bounds = instance.bounds_of(layout)
    region = choose_region(instance, layout, choice, rng)
    rebuilt = _refilled(loader, layout.only(~_inside(bounds, region)), region, rng)
    gapless = _refilled(loader, loader.compressed(rebuilt), None, rng)
    return max((rebuilt, gapless, layout), key=instance.score)


def _refilled(loader: Loader, layout: Layout, region: Ints | None, rng: np.random.Generator) -> Layout:
    """Best fit, largest first: each waiting piece goes where its value less its conflicts is highest, if above 0."""
    instance = loader.instance
    layout = steadied(instance, layout)
    ranking = np.lexsort((-instance.m3, ~instance.floor_only, ~instance.must_go))
    queue = loader.queue(np.repeat(ranking, (instance.count - instance.loaded(layout))[ranking]))
    queue["preferred"] = rng.integers(6, size=len(instance.count))[queue["kind"]] % queue["turns"]
    loader.start(layout)
    loader.place(queue, by_merit=True, region=region)
    return pruned(instance, loader.layout())


def choose_region(instance: Instance, layout: Layout, choice: str, rng: np.random.Generator) -> Ints:
    """The smallest cuboid around two pieces.

    M-1 draws a conflict, the dearer the likelier. M-2 takes, of some pairs drawn at random, the one whose region has
    the most penalty for its volume. M-3 adds to that density the region's share of empty space.
    """
    bounds, penalties = instance.bounds_of(layout), instance.penalties(layout)
    if choice == "M-1" and penalties.any():
        late = int(rng.choice(len(bounds), p=penalties / penalties.sum()))
        sections = instance.section[instance.kinds_of(layout)]
        blocked = np.flatnonzero(blocked_by(instance.tariff, bounds, late) & (sections > sections[late]))
        return _around(bounds[[late, rng.choice(blocked)]])
    regions = [_around(bounds[pair]) for pair in rng.integers(len(bounds), size=(PAIRS_SAMPLED, 2))]
    if choice == "M-1":
        return regions[0]
    densities = np.array([penalties[_inside(bounds, region)].sum() / _volumes(region) for region in regions])
    scores = densities / max(densities.max(), 1e-300)
    if choice == "M-3":
        empty = np.array([1 - _volumes(_clipped(bounds, region)).sum() / _volumes(region) for region in regions])
        scores += empty / max(empty.max(), 1e-300)
    return regions[int(scores.argmax())]


def _around(bounds: Ints) -> Ints:
    return np.concatenate([bounds[:, :3].min(axis=0), bounds[:, 3:].max(axis=0)])


def _clipped(bounds: Ints, region: Ints) -> Ints:
    return np.asarray(np.clip(bounds, np.tile(region[:3], 2), np.tile(region[3:], 2)))


def _volumes(bounds: Ints) -> Floats:
    return np.asarray((bounds[..., 3:] - bounds[..., :3]).prod(axis=-1, dtype=float))


def _inside(bounds: Ints, region: Ints) -> Flags:
    """The pieces that reach into the region."""
    return np.asarray(((bounds[:, :3] < region[3:] - TOLERANCE) & (bounds[:, 3:] > region[:3] + TOLERANCE)).all(axis=1))
