"""Taking pieces off a layout until it stands, holds only whole orders, and is legal at departure."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.centring import centred, masses, shift_ranges_cm
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.loading.trim import trim
from twin.optimise.stowage.arrays import TOLERANCE, TOLERANCE_KG, X0, X1, Y0, Y1, Z0, Flags, Floats, Ints
from twin.optimise.stowage.contacts import crushed, support_and_loads

_MOST_WEIGHED = 200


def pruned(instance: Instance, layout: Layout) -> Layout:
    """The pieces that stay keep their places and their order."""
    while len(layout.turns):
        faulty = instance.broken_orders(layout)[instance.kinds_of(layout)] | _unsteady(instance, layout)
        if not faulty.any():
            if centred(instance, layout)[1]:
                break
            faulty[_worst_for_balance(instance, layout)] = True
        layout = layout.only(~faulty)
    return layout


def steadied(instance: Instance, layout: Layout) -> Layout:
    """What is left once all pieces that cannot stand as they are have been taken off."""
    while (faulty := _unsteady(instance, layout)).any():
        layout = layout.only(~faulty)
    return layout


def _unsteady(instance: Instance, layout: Layout) -> Flags:
    """The pieces that lack support, bear too much, crush a fragile one, or belong on the floor."""
    if not (instance.rules.min_support or instance.fragile or instance.floor_only.any()):
        return np.zeros(len(layout.turns), bool)
    bounds, kinds = instance.bounds_of(layout), instance.kinds_of(layout)
    resting, borne_kg, fixtures_kg = _contacts(instance, layout, instance.kg[kinds])
    along, across = (bounds[:, [X1, Y1]] - bounds[:, [X0, Y0]]).T.astype(float)
    falls = resting < instance.rules.min_support * along * across - 0.5 * TOLERANCE * (along + across)
    raised = bounds[:, Z0] > instance.hold.floor + TOLERANCE
    overloaded = borne_kg > instance.rated_top_kg[kinds] + TOLERANCE_KG / 2
    overloaded |= instance.hold.on_overloaded_shelves(bounds, fixtures_kg)
    crushing = crushed(-np.roll(bounds, 3, axis=1), ~instance.is_fragile[kinds])  # seen upside down
    return np.asarray(raised & (falls | instance.floor_only[kinds]) | overloaded | crushing)


def _contacts(instance: Instance, layout: Layout, kg: Floats) -> list[Floats]:
    solids = np.concatenate([instance.bounds_of(layout), instance.hold.keep_clear])
    resting, borne_kg = support_and_loads(solids, np.r_[kg, np.zeros(len(solids) - len(kg))])
    return [resting[: len(kg)], borne_kg[: len(kg)], borne_kg[len(kg) :]]


def _worst_for_balance(instance: Instance, layout: Layout) -> Ints:
    """Of the pieces that bear none, those whose loss does most for the balance for their merit."""
    pieces, ranges = masses(instance, layout), shift_ranges_cm(instance, layout)
    free = np.flatnonzero(_contacts(instance, layout, np.ones(len(pieces)))[1] == 0)
    free = free[:: 1 + len(free) // _MOST_WEIGHED]
    total = pieces.sum(axis=0, keepdims=True)
    amiss = trim(instance.limits, total, *ranges)[2]
    relief = amiss - np.array([trim(instance.limits, total - pieces[row], *ranges)[2] for row in free])
    merit = instance.merit[instance.kinds_of(layout)[free]] + 1e-9
    best_first = np.argsort(-np.where(relief > 0, relief / merit, relief * merit), kind="stable")
    # Far from balance, a large load loses several pieces at a time.
    several = (np.abs(relief[best_first]).cumsum() < amiss / 2) & (relief[best_first] > 0)
    return np.asarray(free[best_first[: max(1, min(several.sum(), len(pieces) // 50))]])
