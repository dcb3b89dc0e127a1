"""Why pieces are left: each kind is tried against the finished load, with one rule after another switched on."""

from __future__ import annotations

import numpy as np

from twin.optimise.budget import Budget, Meter
from twin.optimise.loading.auto.blocks import grids
from twin.optimise.loading.auto.catalogue import Catalogue
from twin.optimise.loading.auto.packer import Packer
from twin.optimise.loading.auto.styles import SWEEP, guide_for
from twin.optimise.loading.instance import Instance, Layout
from twin.optimise.stowage.arrays import Flags

TOO_LARGE = "too large for the hold, in every permitted turn"
TOO_HEAVY = "too heavy for the vehicle's payload"
OVER_PAYLOAD = "too heavy for the payload that is left"
NO_ROOM = "no room where it could stand"
NOT_WORTH = "not worth its penalty"
WOULD_BLOCK = "would block a delivery, or be blocked"
UNBALANCES = "would unbalance the vehicle, at departure or after a drop"
INCOMPLETE = "order incomplete: its pieces cannot all be added"
OVERLOOKED = "not placed by this method within its budget"
_OFFERS = 64


def reasons_for(instance: Instance, layout: Layout) -> list[str]:
    """By kind; of no meaning for a kind that is all aboard."""
    loaded = instance.loaded(layout)
    spare_kg = instance.payload_kg - loaded @ instance.kg
    open_kinds = (loaded < instance.count) & (instance.kg <= spare_kg)
    has_room = pays = open_kinds
    if open_kinds.any():
        packer = Packer(Catalogue(instance, grids(instance, 0), 0.0), Meter(Budget()))
        pays = has_room = _placeable(packer, layout, open_kinds, priced=False)
        if has_room.any() and instance.priced:
            pays = _placeable(packer.strict() if instance.hard else packer, layout, has_room, priced=True)
    in_order = (instance.order >= 0) & (np.bincount(instance.order + 1, instance.offered)[instance.order + 1] > 1)
    causes = {
        TOO_LARGE: instance.too_large,
        TOO_HEAVY: instance.kg > instance.payload_kg,
        OVER_PAYLOAD: instance.kg > spare_kg,
        INCOMPLETE: in_order & (pays | (instance.count == 0)),
        NO_ROOM: ~has_room,
        WOULD_BLOCK if instance.hard else NOT_WORTH: ~pays | (instance.merit == 0),
        UNBALANCES if len(instance.limits) else OVERLOOKED: np.ones_like(pays),
    }
    texts = list(causes)
    return [texts[first] for first in np.argmax(list(causes.values()), axis=0).tolist()]


def _placeable(packer: Packer, layout: Layout, kinds: Flags, priced: bool) -> Flags:
    """Which of the kinds have a place for one more piece; if `priced`, one that costs less than the piece is worth."""
    catalogue, found = packer.catalogue, np.zeros(len(kinds), bool)
    guide = guide_for(catalogue, SWEEP, packer.hard, kinds)
    if not priced:
        guide.tolerated[:] = 1e300
    packer.resume(guide, catalogue.moves(layout), kinds)
    while len(blocks := packer.offers(guide, kinds & ~found, _OFFERS)["block"]):
        found[catalogue.model.parts["kind"][catalogue.model.blocks["first_part"][blocks]]] = True
    return found
