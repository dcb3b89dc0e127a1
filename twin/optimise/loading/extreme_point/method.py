"""The three strategies: sequential and hard only construct, while soft goes on to improve its best few loads."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.loading.extreme_point.construction import construct
from twin.optimise.loading.extreme_point.improvement import improve
from twin.optimise.loading.extreme_point.loader import Loader
from twin.optimise.loading.instance import Answer, Instance, Layout
from twin.optimise.loading.pruning import pruned
from twin.optimise.loading.settings import Settings

CONSTRUCTION_S, IMPROVEMENT_S = 30, 20
"""The slides' times, the second for each load that is improved. The budget is split in their proportion."""


def extreme_point(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    loader, rng = Loader(instance, meter), np.random.default_rng(seed)
    improved = settings.improved if instance.rules.unloading == "soft" else 0
    share = IMPROVEMENT_S / (CONSTRUCTION_S + improved * IMPROVEMENT_S)
    goal = instance.bound(instance.merit) * (1 - 1e-12)
    loads = _constructed(loader, rng, max(1, improved), improved * share, goal)
    for rank in range(min(improved, len(loads))):
        until = meter.share_left * (1 - 1 / (min(improved, len(loads)) - rank))
        while meter.share_left > until and loads[rank][0] < goal:
            layout = improve(loader, loads[rank][1], settings.region, rng)
            loads[rank] = instance.score(layout), layout
        if loads[rank][0] >= goal:
            break
    return Answer(max(loads, key=lambda load: load[0])[1])


def _constructed(
    loader: Loader, rng: np.random.Generator, kept: int, until: float, goal: float
) -> list[tuple[float, Layout]]:
    """The best loads with their scores, the best first."""
    instance, meter = loader.instance, loader.meter
    loads: list[tuple[float, Layout]] = []
    while not loads or (meter.share_left > until and loads[0][0] < goal):
        layout = construct(loader, rng, randomised=bool(loads))
        meter.spend(0.2 + 3e-6 * len(layout.turns) ** 2)
        if instance.score(layout) > (loads[-1][0] if len(loads) == kept else -math.inf):
            layout = pruned(instance, layout)
            loads = sorted([*loads, (instance.score(layout), layout)], key=lambda load: -load[0])[:kept]
    return loads
