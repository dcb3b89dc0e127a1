"""Unlike parcels have few level tops, so each rests on one other: towers are built, then stood on the floor."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.loading.auto.flooring import FLOOR, LEDGE, PLOT, lay_out
from twin.optimise.loading.auto.stacking import PARCEL, TERMS, TOWER, Yard, anneal
from twin.optimise.loading.auto.tables import Array
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.stowage.arrays import Ints

STEPS_PER_EFFORT = 15_000
PLOTS_PER_EFFORT = 7_000
_FEWEST_PIECES, _MOST_PIECES = 60, 1000
_MOST_PIECES_PER_KIND = 4
_MOST_OFFERED = 0.75
"""Of the hold. With more to choose from, blocks do as well."""
_LEAST_SUPPORT = 0.5
_MOST_LEVELS = 40
_HEIGHT_USED = 0.85
_FLOOR_USED = 0.9
_SPREAD = 1.0
_WINDOW_ROWS = 1.5
_MOST_MERIT = 40
"""A mean parcel is worth at most so many blocking pairs..."""
_MOST_VALUES = 30
"""...and no parcel more than so many mean ones."""
_HOT, _COLD = 3.0, 0.15
_REHEATED = 0.8
_BUILD_SHARE, _FLOOR_SHARE, _REFIT_SHARE = 0.55, 0.1, 0.35
_FIRST_RENT = 0.25
"""What the whole floor costs at first, as a share of all the merit."""


def suits_towers(instance: Instance) -> bool:
    return bool(are_parcels(instance) and instance.m3 @ instance.count <= _MOST_OFFERED * instance.volume_m3)


def are_parcels(instance: Instance) -> bool:
    """Many unlike pieces that need support, within the payload of a bare hold."""
    pieces, kinds, hold = int(instance.count.sum()), int(np.count_nonzero(instance.count)), instance.hold
    unlike = _FEWEST_PIECES <= pieces <= min(_MOST_PIECES, _MOST_PIECES_PER_KIND * kinds)
    bare = not len(hold.planes) and not len(hold.keep_clear)
    carried = instance.kg @ instance.count <= instance.payload_kg
    return bool(unlike and bare and carried and instance.rules.min_support >= _LEAST_SUPPORT)


def tower_layout(instance: Instance, lift_cost: float, effort: float, rng: np.random.Generator) -> Layout:
    """Build towers that would cover most of the floor, stand them on it, and refit the parcels to the plots."""
    turns = _flattest_turns(instance)
    yard, row_length = _empty_yard(instance, turns, lift_cost)
    terms = yard.terms
    terms["random"], terms["steps"] = rng.integers(2**62), _BUILD_SHARE * effort * STEPS_PER_EFFORT
    anneal(yard)
    plots = _plots(instance, yard, row_length, _FLOOR_SHARE * effort)
    _confine(yard, plots, row_length)
    terms["area_price"], terms["area_goal"], terms["hot"] = 0, 0, _REHEATED
    terms["steps"] = _REFIT_SHARE * effort * STEPS_PER_EFFORT
    anneal(yard)
    return _layout(instance, turns, yard, plots)


def _flattest_turns(instance: Instance) -> Ints:
    """For each piece: its lowest turn with the long side across the hold, and along it; -1 where that does not fit."""
    dx, dy, dz = instance.turns.T
    lowest = np.full(len(instance.count), dz.max())
    np.minimum.at(lowest, instance.turn_kind, dz)
    turns = np.full((len(lowest), 2), -1)
    for column, lies_so in enumerate((dx <= dy, dx >= dy)):
        rows = np.flatnonzero(lies_so & (dz == lowest[instance.turn_kind]))
        turns[instance.turn_kind[rows], column] = rows
    return turns.repeat(instance.count, axis=0)


def _parcels(instance: Instance, turns: Ints, lift_cost: float) -> Array:
    """Stations run from 0 to 1. Merits are in blocking pairs."""
    kinds, sizes = instance.turn_kind[turns.max(axis=1)], instance.turns[turns.max(axis=1)]
    parcels = np.zeros(len(kinds), PARCEL)
    (parcels["short"], parcels["long"]), parcels["height"] = np.sort(sizes[:, :2]).T, sizes[:, 2]
    for name in ("kg", "max_top_kg", "section", "floor_only"):
        parcels[name] = getattr(instance, name)[kinds]
    value = max(instance.value[kinds].mean(), 1e-12)
    pair = max(lift_cost + instance.priced * instance.efforts[kinds].max(axis=1).mean(), value / _MOST_MERIT)
    parcels["merit"] = np.minimum(instance.merit[kinds], _MOST_VALUES * value) / pair
    m3 = np.bincount(parcels["section"], instance.m3[kinds])
    parcels["station"], parcels["tower"] = (m3.cumsum() - m3 / 2)[parcels["section"]] / m3.sum(), -1
    return parcels


def _empty_yard(instance: Instance, turns: Ints, lift_cost: float) -> tuple[Yard, float]:
    """With the length of hold that one row of towers takes."""
    parcels, (length, width, height) = _parcels(instance, turns, lift_cost), instance.hold.size.tolist()
    by_height = parcels["height"].sum() / (_HEIGHT_USED * height)
    count = math.ceil(max(by_height, 0.4 * length * width / (parcels["long"] * parcels["short"]).mean()))
    count = min(count, len(parcels))
    row_length = math.sqrt(length * width / count)
    rows = length / row_length
    towers, terms = np.zeros(count + 2, TOWER), np.zeros(1, TERMS)[0]
    towers["most_long"], towers["most_short"] = max(length, width), min(length, width)
    towers["station"] = (np.arange(count + 2) + 0.5) / count * rows
    parcels["station"] *= rows
    terms["height"], terms["min_support"] = height, instance.rules.min_support
    terms["area_goal"] = _FLOOR_USED * length * width
    terms["area_price"] = _FIRST_RENT * parcels["merit"].sum() / (length * width)
    terms["hot"], terms["cold"], terms["spread"] = _HOT, _COLD, _SPREAD * instance.priced
    terms["window"] = math.ceil(len(parcels) * (min(1, _WINDOW_ROWS / rows) if instance.priced else 0.5))
    return Yard(parcels, towers, np.zeros((count + 2, _MOST_LEVELS), np.int64), terms), row_length


def _plots(instance: Instance, yard: Yard, row_length: float, effort: float) -> Array:
    towers, aboard = yard.towers[:-2], yard.parcels[yard.parcels["tower"] >= 0]
    plots, floor = np.zeros(len(towers), PLOT), np.zeros(1, FLOOR)[0]
    for side in ("long", "short"):
        plots[side] = np.where(towers["count"] > 0, towers[side], np.inf)
    plots["merit"] = np.bincount(aboard["tower"], aboard["merit"], len(towers))
    plots["due_x"] = towers["station"] * row_length
    floor["length"], floor["width"] = instance.hold.size[:2]
    floor["astray_price"] = yard.terms["spread"] * len(aboard) / len(towers) / row_length**2
    floor["tries"], floor["random"] = 1 + effort * PLOTS_PER_EFFORT / len(towers), yard.terms["random"]
    lay_out(floor, plots, plots.copy(), np.zeros(len(plots) + 2, LEDGE))
    return plots


def _confine(yard: Yard, plots: Array, row_length: float) -> None:
    """Keep each tower to its plot, and take down those that got none."""
    towers, placed = yard.towers[:-2], plots["placed"] > 0
    yard.parcels["tower"][~placed[yard.parcels["tower"]]] = -1
    towers[~placed] = 0
    dx, dy = (plots["x1"] - plots["x0"]) * placed, (plots["y1"] - plots["y0"]) * placed
    towers["most_long"], towers["most_short"] = np.maximum(dx, dy), np.minimum(dx, dy)
    towers["station"] = (plots["x0"] + plots["x1"]) / 2 / row_length


def _layout(instance: Instance, turns: Ints, yard: Yard, plots: Array) -> Layout:
    """Each parcel stands in the middle of its plot, so that no tower leans."""
    standing = np.arange(_MOST_LEVELS) < yard.towers["count"][:-2, None]
    members, own = yard.members[:-2], plots[standing.nonzero()[0]]
    heights = yard.parcels["height"][members] * standing
    chosen = turns[members[standing], (own["x1"] - own["x0"] > own["y1"] - own["y0"]).astype(int)]
    dx, dy, _ = instance.turns[chosen].T
    x, y = (own["x0"] + own["x1"] - dx) // 2, (own["y0"] + own["y1"] - dy) // 2
    return Layout(chosen, np.stack([x, y, (heights.cumsum(axis=1) - heights)[standing]], axis=1).astype(np.int64))
