"""Shifting a whole layout to where the vehicle's diagram wants it."""

from __future__ import annotations

import numpy as np

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.trim import trim
from twin.optimise.stowage.arrays import Floats


def may_shift(instance: Instance) -> tuple[bool, bool]:
    """Whether a stowage stays valid when it is shifted along the hold, and across it."""
    bare = not len(instance.hold.keep_clear)
    return bare, bare and not len(instance.hold.planes)


def masses(instance: Instance, layout: Layout) -> Floats:
    """Each piece's weight and its two moments."""
    kg = instance.kg[instance.kinds_of(layout)]
    centres_cm = (layout.corners + instance.turns[layout.turns] / 2) / STEPS_PER_CM
    return np.stack([kg, kg * centres_cm[:, 0], kg * centres_cm[:, 1]], axis=1)


def shift_ranges_cm(instance: Instance, layout: Layout) -> list[float]:
    """The least and the most shift in x, then in y."""
    bounds, size = instance.bounds_of(layout), instance.hold.size
    low, high = -bounds[:, :2].min(axis=0, initial=size.max()), size[:2] - bounds[:, 3:5].max(axis=0, initial=0)
    return list((np.stack([low, high]) * may_shift(instance) / STEPS_PER_CM).T.ravel().tolist())


def centred(instance: Instance, layout: Layout) -> tuple[Layout, bool]:
    """The layout after the best shift, and whether it is then legal at departure."""
    if not len(instance.limits):
        return layout, True
    by_section = np.zeros((instance.sections, 3))
    np.add.at(by_section, instance.section[instance.kinds_of(layout)], masses(instance, layout))
    x_cm, y_cm, amiss, _, _ = trim(instance.limits, by_section.cumsum(axis=0), *shift_ranges_cm(instance, layout))
    shift = np.array([round(x_cm * STEPS_PER_CM), round(y_cm * STEPS_PER_CM), 0])
    return Layout(layout.turns, layout.corners + shift), not amiss
