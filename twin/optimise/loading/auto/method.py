"""`auto`: the blocks that the budget pays for, the search, and the promise that soft is never worse than hard."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.loading.auto.blocks import grids, with_pairs
from twin.optimise.loading.auto.catalogue import Catalogue
from twin.optimise.loading.auto.packer import Load, Packer
from twin.optimise.loading.auto.search import Search
from twin.optimise.loading.instance import Answer, Instance, Layout
from twin.optimise.loading.pushing import pushed
from twin.optimise.loading.settings import Settings

HARD_SHARE = 0.4
SOFT_SHARE = 0.7
PAIRS_PER_EFFORT = 30
MOST_PAIRS = 10_000
LEAST_FILL = 0.98
_MOST_GRIDS_PAIRED = 8000
_VIOLATIONS_PER_LIFT = 20


def auto(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Answer:
    layout = _best_layout(instance, meter, seed, settings)
    if not (instance.rules.min_support or instance.priced or instance.fragile or len(instance.hold.planes)):
        layout = pushed(instance, layout, axis=2)  # pieces may float, but none has to
    return Answer(layout, lift_cost=_lift_cost(instance, settings))


def _best_layout(instance: Instance, meter: Meter, seed: int, settings: Settings) -> Layout:
    """Under an effort, a soft search is followed by the very search that hard unloading would get."""
    catalogue = _catalogue(instance, meter.effort, settings)
    stops = len({box.stop for box in instance.boxes})
    if meter.timed or stops == 1 or instance.rules.unloading == "sequential":
        return catalogue.layout(_search(catalogue, replace(meter), seed, instance.hard).moves)
    if instance.hard:
        return catalogue.layout(_search(catalogue, _part(meter, HARD_SHARE), seed, hard=True).moves)
    soft = _search(catalogue, _part(meter, SOFT_SHARE), seed, hard=False)
    if soft.objective >= instance.bound(instance.merit) * (1 - 1e-12):
        return catalogue.layout(soft.moves)
    by_stop = catalogue
    if instance.sections < stops:
        rules = instance.rules.model_copy(update={"unloading": "hard"})
        by_stop = _catalogue(Instance(instance.problem.model_copy(update={"rules": rules})), meter.effort, settings)
    hard = _search(by_stop, _part(meter, HARD_SHARE), seed, hard=True)
    if hard.sound and (hard.objective > soft.objective or not soft.sound):
        return _translated(by_stop.layout(hard.moves), by_stop.instance, instance)
    return catalogue.layout(soft.moves)


def _part(meter: Meter, share: float) -> Meter:
    return Meter(replace(meter.budget, effort=max(1, round(share * meter.effort))))


def _search(catalogue: Catalogue, meter: Meter, seed: int, hard: bool) -> Load:
    packer = Packer(catalogue, meter)
    return Search(packer.strict() if hard else packer, seed).run()


def _catalogue(instance: Instance, effort: float, settings: Settings) -> Catalogue:
    blocks = grids(instance)
    if len(blocks.sizes) <= _MOST_GRIDS_PAIRED and not instance.fragile:
        blocks = with_pairs(instance, blocks, min(MOST_PAIRS, 1 + int(PAIRS_PER_EFFORT * effort)), LEAST_FILL)
    return Catalogue(instance, blocks, _lift_cost(instance, settings))


def _lift_cost(instance: Instance, settings: Settings) -> float:
    """A blocker sets off a chain of lifts and upsets the balance, so by default a lift is dearer than a violation."""
    if not len(instance.limits) or instance.rules.unloading == "sequential":
        return 0.0
    if settings.lift_cost is not None:
        return settings.lift_cost
    shares = instance.count / instance.count.sum()
    value, violation = float(shares @ instance.value), float(shares @ instance.efforts.max(axis=1))
    return min(_VIOLATIONS_PER_LIFT * violation, value) if violation else 0.02 * value


def _translated(layout: Layout, source: Instance, target: Instance) -> Layout:
    """The same pieces in another instance of the same boxes, whose kinds may be fewer."""
    target_kind_of_box = np.empty(len(source.boxes), np.int64)
    target_kind_of_box[target.box_rows] = target.box_kinds
    kind_map = np.empty(len(source.kg), np.int64)
    kind_map[source.box_kinds] = target_kind_of_box[source.box_rows]
    kinds = source.kinds_of(layout)
    within = layout.turns - source.turn_kind.searchsorted(kinds)
    return Layout(target.turn_kind.searchsorted(kind_map[kinds]) + within, layout.corners)
