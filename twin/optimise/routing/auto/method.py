"""The steps of `auto`."""

from __future__ import annotations

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.routing.auto.model import Model
from twin.optimise.routing.auto.parts import Part, split
from twin.optimise.routing.auto.search import Search
from twin.optimise.routing.auto.start import first_tours
from twin.optimise.routing.instance import Instance, Tour
from twin.optimise.routing.settings import Settings

ROUNDS = 3  # of cutting a large plan into parts, each time differently
MODEL_EFFORT_PER_STOP = 0.03
MOST_EFFORT_PER_PAIR = 4.0  # a handful of stops needs no long search


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> list[Tour]:
    stops = int(instance.possible.sum())
    if not stops:
        return []
    rng = np.random.default_rng(seed)
    tours = first_tours(instance, meter)
    last_share = max(0.0, 1 - MOST_EFFORT_PER_PAIR * stops**2 / meter.effort)
    for rounds_left in range(ROUNDS, 0, -1):
        parts = split(instance, tours, rng)
        share = max(0.0, meter.share_left - last_share) / (rounds_left if len(parts) > 1 else 1)
        ends = meter.share_left - share * np.cumsum([len(part.places) for part in parts]) / stops
        tours = [
            tour
            for part, end in zip(parts, ends.tolist(), strict=True)
            for tour in _improved(instance, part, meter, max(end, last_share), rng, settings)
        ]
        if meter.share_left <= last_share:
            break
    # Moves of single stops cannot see that a whole route costs more than it earns.
    return [tour for tour in tours if instance.gain(tour) >= 0]


def _improved(
    instance: Instance, part: Part, meter: Meter, until_share_left: float, rng: np.random.Generator, settings: Settings
) -> list[Tour]:
    meter.spend(MODEL_EFFORT_PER_STOP * len(part.places))
    model = Model(instance, part)
    tours = Search(model, part.tours, meter, rng, settings.neighbours).run(until_share_left)
    if model.is_rough:
        return max(tours, part.tours, key=lambda option: sum(max(0.0, instance.gain(tour)) for tour in option))
    return tours
