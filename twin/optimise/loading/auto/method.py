"""`auto`: the blocks that the budget pays for, the search, and the promise that soft is never worse than hard."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from twin.optimise.budget import Meter
from twin.optimise.loading.auto.blocks import grids, with_pairs
from twin.optimise.loading.auto.catalogue import Catalogue
from twin.optimise.loading.auto.lanes import suits_lanes
from twin.optimise.loading.auto.packer import Load, Packer
from twin.optimise.loading.auto.search import Search
from twin.optimise.loading.instance import Answer, Instance, Layout
from twin.optimise.loading.pushing import pushed
from twin.optimise.loading.settings import Settings

HARD_SHARE = 0.4
HARD_SHARE_OF_PARCELS = 0.06
"""In a full van of parcels a beam gains little, and the soft search needs the time for its lanes."""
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
    """A soft search makes room for the very search that hard unloading would get, and the better load is kept."""
    catalogue = _catalogue(instance, meter.effort, settings)
    if len({box.stop for box in instance.boxes}) == 1 or instance.rules.unloading == "sequential":
        packer = Packer(catalogue, replace(meter))
        return catalogue.layout(Search(packer.strict() if instance.hard else packer, seed).run().moves)
    if instance.hard:
        return catalogue.layout(_hard_search(catalogue, meter, seed).moves)
    if meter.timed:  # the soft search opens, and then takes all the time that the hard one leaves
        search, began = Search(Packer(catalogue, replace(meter)), seed), meter.elapsed
        search.open()
        has_room = meter.seconds_left > meter.elapsed - began
        rival = _as_if_hard(catalogue, meter, seed, settings) if has_room and not search.is_settled else None
        soft = search.run()
    else:
        search = Search(Packer(catalogue, _part(meter, SOFT_SHARE)), seed)
        soft = search.run()
        rival = None if search.is_settled else _as_if_hard(catalogue, meter, seed, settings)
    if rival and (rival[0] > soft.objective or not soft.sound):
        return rival[1]
    return catalogue.layout(soft.moves)


def _as_if_hard(catalogue: Catalogue, meter: Meter, seed: int, settings: Settings) -> tuple[float, Layout] | None:
    """The objective and layout that the same call would give under hard unloading, if it is sound."""
    instance, by_stop = catalogue.instance, catalogue
    if instance.sections < len({box.stop for box in instance.boxes}):
        rules = instance.rules.model_copy(update={"unloading": "hard"})
        strict = Instance(instance.problem.model_copy(update={"rules": rules})).facing(instance.faces)
        by_stop = _catalogue(strict, meter.effort, settings)
    hard = _hard_search(by_stop, meter, seed)
    return (hard.objective, _translated(by_stop.layout(hard.moves), by_stop.instance, instance)) if hard.sound else None


def _hard_search(catalogue: Catalogue, meter: Meter, seed: int) -> Load:
    """Its work is counted even under a time limit, so that a soft call can repeat it."""
    share = HARD_SHARE_OF_PARCELS if suits_lanes(catalogue.instance, meter.effort) else HARD_SHARE
    return Search(Packer(catalogue, _part(meter, share)).strict(), seed).run()


def _part(meter: Meter, share: float) -> Meter:
    budget = replace(meter.budget, effort=max(1, round(share * meter.effort)), seconds=None)
    return Meter(budget, deadline=time.perf_counter() + meter.seconds_left)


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
