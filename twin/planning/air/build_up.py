"""Building ULDs in 3D. What does not fit one moves on to the next, then to an empty one, and at last rolls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.domain.cargo import Box
from twin.domain.demand import Items, box_id, without
from twin.optimise import loading
from twin.optimise.stowage.rules import Rules
from twin.planning.air.lots import Lot
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.policies import Space
from twin.results.loads import Load

OWN_PREFERENCE = 1.5
"""The lots that consolidation chose for a ULD count this much more, so that its plan mostly stands."""
MOST_OFFERED = 2.5
"""As a multiple of the ULD's volume."""


class Build(NamedTuple):
    filled: dict[str, list[Lot]]
    left: list[Lot]
    loads: list[Load]


def build_up(
    known: Known, spaces: Sequence[Space], filled: dict[str, list[Lot]], rolled: list[Lot], decide: Decide
) -> Build:
    """The lots in each ULD as built, and those left over. Large ULDs come first, so that small ones take the rest."""
    built: dict[str, list[Lot]] = {}
    left, loads = list(rolled), []
    for space in sorted(spaces, key=lambda space: (space.id not in filled, -(space.uld.volume_m3 or 0), space.id)):
        own = filled.get(space.id, [])
        extra = _worth_adding(known, space, own, left)
        if own or _pays_for_itself(space, extra):
            packed, load = _pack(known, space, own, extra, decide)
            loads += [load] if packed else []
            inside = [_part(known, lot, packed[lot.id]) for lot in [*own, *extra] if packed.get(lot.id)]
            rest = ((lot, without(lot.items, packed.get(lot.id, {}))) for lot in [*own, *left])
            left = [_part(known, lot, items) for lot, items in rest if items]
            built |= {space.id: inside} if inside else {}
    return Build(built, left, loads)


def _worth_adding(known: Known, space: Space, own: list[Lot], left: list[Lot]) -> list[Lot]:
    goods = {code for lot in own for code in lot.state.shipment.goods}
    room_m3 = MOST_OFFERED * (space.uld.volume_m3 or 0) - sum(lot.m3 for lot in own)
    extra = []
    for lot in sorted(left, key=lambda lot: (-lot.m3 / sum(lot.items.values()), lot.id)):
        worth_its_weight = (
            lot.worth >= min(space.uld.over_pivot_rate, space.uld.cost(space.uld.max_kg) / space.uld.max_kg) * lot.kg
        )
        if room_m3 > 0 and space.uld_type in lot.uld_types and worth_its_weight and not _clash(known, goods, lot):
            extra.append(lot)
            goods.update(lot.state.shipment.goods)
            room_m3 -= lot.m3
    return extra


def _clash(known: Known, goods: set[str], lot: Lot) -> bool:
    codes = lot.state.shipment.goods
    return any((a in goods and b in codes) or (b in goods and a in codes) for a, b in known.air.separate)


def _pays_for_itself(space: Space, lots: list[Lot]) -> bool:
    if not lots:
        return False
    kg, m3 = sum(lot.kg for lot in lots), sum(lot.m3 for lot in lots)
    share = min(1.0, space.uld.max_kg / kg, (space.uld.volume_m3 or m3) / m3)
    return share * sum(lot.worth for lot in lots) > space.uld.cost(share * kg) - space.unused_cost


def _pack(
    known: Known, space: Space, own: list[Lot], extra: list[Lot], decide: Decide
) -> tuple[dict[str, Items], Load]:
    """What goes in, by lot."""
    boxes = {
        box.id: (box, lot.id, name)
        for box, lot, name in [*_boxes(known, own, OWN_PREFERENCE), *_boxes(known, extra, 1)]
    }
    hold = known.inputs.uld_types[space.uld_type].hold.model_copy(update={"payload_kg": space.uld.max_kg})
    offered = tuple(box for box, _, _ in boxes.values())
    problem = loading.Problem(vehicle=hold, boxes=offered, rules=Rules(min_support=known.air.min_support))
    plan = decide(space.id, problem)
    counts = Counter(placed.box for placed in plan.placements if plan.found)
    inside, placements = tuple(box for box in offered if box.id in counts), plan.placements if counts else ()
    load = Load(id=space.id, vehicle_type=space.uld_type, vehicle=hold, boxes=inside, placements=placements)
    packed: dict[str, Items] = {}
    for name, count in counts.items():
        _, lot_id, product = boxes[name]
        packed.setdefault(lot_id, {})[product] = count
    return packed, load


def _boxes(known: Known, lots: list[Lot], preference: float) -> Iterable[tuple[Box, Lot, str]]:
    for lot in lots:
        for name, count in sorted(lot.items.items()):
            product = known.world.products[name]
            value = preference * lot.worth * product.volume_m3 / lot.m3
            yield product.box(box_id(lot.id, name), count=count, value=value, order=lot.state.shipment.id), lot, name


def _part(known: Known, lot: Lot, items: Items) -> Lot:
    if items == lot.items:
        return lot
    kg = known.kg(items)
    return replace(
        lot, items=items, kg=kg, m3=known.m3(items), roll_price=lot.roll_price * kg / lot.kg, loose_price=None
    )
