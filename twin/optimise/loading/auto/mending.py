"""From a greedy load to one that can be driven: whole orders only, legal, and with nothing left that pays its way."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.auto.packer import Load, Packer
from twin.optimise.loading.auto.styles import NEVER, SWEEP, Style, admitted, guide_for
from twin.optimise.loading.auto.tables import Guide
from twin.optimise.loading.instance import Layout
from twin.optimise.loading.pruning import pruned
from twin.optimise.stowage.arrays import Flags

_REPACKS = 3
_MOST_PAIRS = 1_000_000
_EFFORT_PER_PIECE = 0.002
_EFFORT_PER_STEP = 0.3


def mended(packer: Packer, style: Style, guide: Guide, load: Load) -> Load:
    """Sound, unless even the empty vehicle is illegal."""
    if load.sound and (load.complete or not _holds_back(packer, style)):
        return load
    if not load.sound and packer.model.rules["whole_orders"]:
        load = _without_broken_orders(packer, style, guide, load)
    layout = _layout(packer, load)
    moves = load.moves
    if not load.sound:
        layout = pruned(packer.catalogue.instance, layout)
        moves = packer.catalogue.moves(layout)
    instance = packer.catalogue.instance
    waiting = instance.loaded(layout) < instance.count
    waiting &= is_affordable(layout, waiting)
    if load.sound and not waiting.any():
        return load
    sweep = guide_for(packer.catalogue, SWEEP, packer.hard, waiting)
    load = packer.resume(sweep, moves, waiting)
    return _topped_up(packer, sweep, load, waiting)


def is_affordable(layout: Layout, kinds: Flags) -> bool:
    """Whether each of these kinds can be priced in every space, against every piece, in about a second."""
    return int(kinds.sum()) * len(layout.turns) <= _MOST_PAIRS


def _holds_back(packer: Packer, style: Style) -> bool:
    """Whether the style may have passed over a piece for which there was a place."""
    gaps = style.front_gap or style.side_gap or style.headroom
    return bool(packer.model.rules["priced"] or gaps or style.admit < NEVER)


def _layout(packer: Packer, load: Load) -> Layout:
    packer.meter.spend(_EFFORT_PER_STEP + _EFFORT_PER_PIECE * len(load.moves))
    return packer.catalogue.layout(load.moves)


def _without_broken_orders(packer: Packer, style: Style, guide: Guide, load: Load) -> Load:
    """Go back to before the first piece of a broken order, and go on without such orders."""
    catalogue, instance = packer.catalogue, packer.catalogue.instance
    offered = admitted(instance, style)
    offered = instance.count > 0 if offered is None else offered
    for _ in range(_REPACKS):
        layout = _layout(packer, load)
        broken = instance.broken_orders(layout)
        if not broken.any():
            break
        offered = offered & ~broken & ((instance.loaded(layout) > 0) | (instance.order < 0))
        first = int(np.argmax(catalogue.total(broken)[load.moves["block"]] > 0))
        packer.resume(guide, load.moves[:first], offered)
        load = packer.finish(guide)
    return load


def _topped_up(packer: Packer, sweep: Guide, load: Load, waiting: Flags) -> Load:
    """Add all that waits if that is sound, or else one order or kind at a time, the most valuable first."""
    instance = packer.catalogue.instance
    larger = packer.extend(sweep, waiting)
    if len(larger.moves) == len(load.moves):
        return load
    if larger.sound and larger.worth >= load.worth:
        return larger
    units = np.where(instance.order >= 0, -1 - instance.order, np.arange(len(waiting)))
    promising = instance.loaded(_layout(packer, larger)) > instance.loaded(_layout(packer, load))
    ranking = np.lexsort((-instance.merit, ~promising))
    for unit in list(dict.fromkeys(units[ranking[waiting[ranking]]].tolist()))[: _most_units(packer)]:
        larger = packer.extend(sweep, units == unit)
        if larger.sound and larger.worth > load.worth:
            packer.adopt(sweep)
            load = larger
    return load


def _most_units(packer: Packer) -> int:
    return 10 + int(packer.meter.effort / 20) if packer.meter.seconds_left else 0
