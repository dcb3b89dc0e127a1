"""Why pieces are left: each kind is tried against the finished load, with one rule after another switched on."""

from __future__ import annotations

import numpy as np

from twin.optimise.budget import Budget, Meter
from twin.optimise.loading.auto.blocks import grids
from twin.optimise.loading.auto.catalogue import Catalogue
from twin.optimise.loading.auto.mending import is_affordable
from twin.optimise.loading.auto.packer import Packer
from twin.optimise.loading.auto.styles import SWEEP, guide_for
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.stowage.arrays import Flags, Ints

TOO_LARGE = "too large for the hold, in every permitted turn"
TOO_HEAVY = "too heavy for the vehicle's payload"
OVER_PAYLOAD = "too heavy for the payload that is left"
NO_ROOM = "no room where it could stand"
NOT_WORTH = "not worth its penalty"
WOULD_BLOCK = "would block a delivery, or be blocked"
NOT_WORTH_LIFTS = "not worth its penalty and the lifts that it would add on the way"
WORTHLESS = "not worth loading: its value is 0"
UNBALANCES = "would unbalance the vehicle"
INCOMPLETE = "order incomplete: its pieces cannot all be added"
OVERLOOKED = "not placed by this method within its budget"
_OFFERS = 64
_NO_PLACE, _UNSOUND, _NO_GAIN, _GAIN = range(4)


def reasons_for(instance: Instance, layout: Layout, lift_cost: float) -> list[str]:
    """By kind; of no meaning for a kind that is all aboard."""
    loaded = instance.loaded(layout)
    spare_kg = instance.payload_kg - loaded @ instance.kg
    has_room = (loaded < instance.count) & (instance.kg <= spare_kg)
    prospects = np.full(len(loaded), _NO_PLACE)
    if has_room.any():
        packer = Packer(Catalogue(instance, grids(instance, 0), lift_cost), Meter(Budget()))
        prospects = _prospects(packer.heedless(), layout, has_room, appraised=False)
        has_room = prospects > _NO_PLACE
        if has_room.any() and is_affordable(layout, has_room):
            prospects = _prospects(packer.strict() if instance.hard else packer, layout, has_room, appraised=True)
    in_order = (instance.order >= 0) & (np.bincount(instance.order + 1, instance.offered)[instance.order + 1] > 1)
    causes = {
        TOO_LARGE: instance.too_large,
        TOO_HEAVY: instance.kg > instance.payload_kg,
        OVER_PAYLOAD: instance.kg > spare_kg,
        INCOMPLETE: in_order & ((prospects > _NO_PLACE) | (instance.count == 0)),
        NO_ROOM: ~has_room,
        WOULD_BLOCK if instance.hard else NOT_WORTH: prospects == _NO_PLACE,
        UNBALANCES: prospects == _UNSOUND,
        NOT_WORTH_LIFTS if lift_cost else WORTHLESS: prospects == _NO_GAIN,
        OVERLOOKED: prospects == _GAIN,
    }
    texts = list(causes)
    return [texts[first] for first in np.argmax(list(causes.values()), axis=0).tolist()]


def _prospects(packer: Packer, layout: Layout, kinds: Flags, appraised: bool) -> Ints:
    """What one more piece of each kind would do in the first space that takes it. Unless `appraised`, any is a gain."""
    catalogue, model, prospects = packer.catalogue, packer.model, np.full(len(kinds), _NO_PLACE)
    guide = guide_for(catalogue, SWEEP, packer.hard, kinds)
    before = packer.resume(guide, catalogue.moves(layout), kinds)
    while len(moves := packer.offers(guide, kinds & (prospects == _NO_PLACE), _OFFERS)):
        levels = np.full(len(moves), _GAIN)
        if appraised:
            after = packer.outcomes(guide, moves)
            levels = np.where(after["sound"], np.where(after["worth"] > before.worth, _GAIN, _NO_GAIN), _UNSOUND)
        np.maximum.at(prospects, model.parts["kind"][model.blocks["first_part"][moves["block"]]], levels)
    return prospects
