"""One piece of unfinished work, and the stock that is still to be moved."""

from __future__ import annotations

from typing import NamedTuple

from twin.domain.demand import Items, added, without
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.planning.stock import backlog


class Work(NamedTuple):
    """The fields are those of the event that records it."""

    stage: str
    cost: float
    subject: str = ""
    vehicle: str = ""
    order: str = ""
    kg: float | None = None
    forwarder: str = ""
    to: str = ""


def lacking_for_delivery(known: Known) -> Items:
    """What orders and levels ask for, beyond what the delivering sites hold and vehicles are bringing them."""
    world, bases = known.world, known.config.base_names
    levels = ({product: level.up_to} for (place, product), level in known.inputs.levels.items() if place not in bases)
    depots = set(map(store, known.config.depot_names))
    held = (items for holder, items in world.ledger.contents.items() if holder in depots)
    coming = (haul.items for haul in world.hauls.values() if haul.task != "home")
    return without(added([backlog(known), *levels]), added([*held, *coming]))
