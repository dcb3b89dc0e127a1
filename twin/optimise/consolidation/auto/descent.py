"""Local search: two loads trade up to two shipments each way, or trade ULDs, until no such trade pays."""

from __future__ import annotations

from typing import NamedTuple

from twin.optimise.consolidation.auto.packing import (
    CLASH_EXCESS,
    NONE,
    Packing,
    Record,
    Table,
    clashes_in,
    draw,
    fined_freight,
    put_in,
    take_out,
)
from twin.optimise.jit import lean_kernel

MOST_SINGLES = 40
MOST_PAIRS = 15
MOST_BUNDLES = 1 + MOST_SINGLES + MOST_PAIRS
ROUNDING = 1e-12


class Offers(NamedTuple):
    """What each load can give away: nothing, one shipment or two. A large load offers a random sample."""

    bundles: Table
    shelves: Table
    """How many bundles each load has, and for which version of the load they were listed."""


@lean_kernel
def descend(packing: Packing, offers: Offers, work_limit: float) -> bool:
    """Whether all loads settled within the limit. If not, another call carries on."""
    loads, run = packing.loads, packing.run
    index, quiet = int(draw(run) * len(loads)), 0
    while quiet < len(loads):
        index = index + 1 if index + 1 < len(loads) else 0
        quiet += 1
        if loads[index].unsettled:
            if run.work > work_limit:
                return False
            _settle(packing, offers, index)
            quiet = 0
    return True


@lean_kernel
def _settle(packing: Packing, offers: Offers, index: int) -> None:
    """Trade with every settled load. The unsettled ones will come to this one in their turn."""
    loads, ulds, run = packing.loads, packing.ulds, packing.run
    load, rolled = loads[index], len(loads) - 1
    load.unsettled = False
    other = int(draw(run) * len(loads))
    run.work += 4 * len(loads)
    for _ in range(len(loads)):
        other = other + 1 if other < rolled else 0
        partner = loads[other]
        if other == index or partner.unsettled or not partner.open:
            continue
        run.work += 12
        if max(index, other) == rolled or _most_gain(ulds[load.uld], load, ulds[partner.uld], partner) > run.least_gain:
            _trade(packing, offers, min(index, other), max(index, other))
    if index != rolled and load.members > 0 and not load.unsettled:
        _change_uld(packing, index)


@lean_kernel
def _most_gain(uld: Record, load: Record, other_uld: Record, other: Record) -> float:
    """What two loads could save if weight were divisible and nothing else counted. The best split is at a kink."""
    kg = load.kg + other.kg
    now = fined_freight(uld, load.fine, load.kg, load.m3) + fined_freight(other_uld, other.fine, other.kg, other.m3)
    least = now
    for kink in (0.0, uld.pivot_kg, uld.max_kg, kg - other_uld.max_kg, kg - other_uld.pivot_kg, kg):
        if 0 <= kink <= kg:
            split = fined_freight(uld, load.fine, kink, 0.0) + fined_freight(other_uld, other.fine, kg - kink, 0.0)
            least = split if split < least else least
    return float(now - least + CLASH_EXCESS * (load.fine * load.clashes + other.fine * other.clashes))


@lean_kernel
def _trade(packing: Packing, offers: Offers, index: int, other: int) -> None:
    """Make the best exchange between two loads, if one pays. Only `other` may be the rolled load."""
    for side in (index, other):
        if offers.shelves[side].version != packing.loads[side].version:
            _list_bundles(packing, offers, side)
    give, take = _best_exchange(packing, offers, index, other)
    given, taken = offers.bundles[index, give], offers.bundles[other, take]
    for shipment in (given.first, given.second, taken.first, taken.second):
        if shipment != NONE:
            target = index + other - packing.shipments[shipment].load
            take_out(packing, shipment)
            put_in(packing, shipment, target)


@lean_kernel
def _best_exchange(packing: Packing, offers: Offers, index: int, other: int) -> tuple[int, int]:
    """The bundle that each load gives. Bundle 0 is empty."""
    load, partner, run = packing.loads[index], packing.loads[other], packing.run
    uld, partner_uld = packing.ulds[load.uld], packing.ulds[partner.uld]
    mine, theirs = offers.shelves[index], offers.shelves[other]
    rolls = 1.0 if other == len(packing.loads) - 1 else 0.0
    now = fined_freight(uld, load.fine, load.kg, load.m3)
    now += fined_freight(partner_uld, partner.fine, partner.kg, partner.m3)
    least, best = now * (1 - ROUNDING) - run.least_gain, (0, 0)
    for give in range(mine.length):
        given = offers.bundles[index, give]
        if not _all_fit(packing.fits, given, partner.uld):
            continue
        choices = theirs.length if give <= mine.singles else theirs.singles + 1  # two for two seldom repays its cost
        run.work += 3 + choices
        for take in range(choices):
            taken = offers.bundles[other, take]
            kg, m3 = taken.kg - given.kg, taken.m3 - given.m3
            cost = fined_freight(uld, load.fine, load.kg + kg, load.m3 + m3)
            cost += fined_freight(partner_uld, partner.fine, partner.kg - kg, partner.m3 - m3)
            cost += rolls * (given.roll_cost - taken.roll_cost)
            cost -= CLASH_EXCESS * (load.fine * given.clashes + partner.fine * taken.clashes)
            if cost < least and _all_fit(packing.fits, taken, load.uld):
                cost += _clash_fine(packing, taken, load, given)
                cost += 0.0 if rolls else _clash_fine(packing, given, partner, taken)
                if cost < least:
                    least, best = cost, (give, take)
    return best


@lean_kernel
def _all_fit(fits: Table, bundle: Record, uld: int) -> bool:
    """The last row of `fits` is all true, and NONE indexes it."""
    return bool(fits[bundle.first, uld] & fits[bundle.second, uld])


@lean_kernel
def _clash_fine(packing: Packing, arriving: Record, load: Record, leaving: Record) -> float:
    shipments, count = packing.shipments, 0
    for comer in (arriving.first, arriving.second):
        if comer != NONE and shipments[comer].goods:
            count += clashes_in(shipments, packing.clash, load, comer)
            packing.run.work += 4 + load.members
            for leaver in (leaving.first, leaving.second):
                if leaver != NONE:
                    count -= packing.clash[shipments[comer].goods, shipments[leaver].goods]
    return float(CLASH_EXCESS * load.fine * count)


@lean_kernel
def _list_bundles(packing: Packing, offers: Offers, index: int) -> None:
    load, shelf, run = packing.loads[index], offers.shelves[index], packing.run
    shelf.version, shelf.length = load.version, 1
    run.work += 30 + 8 * load.members
    member, unseen = load.first, load.members
    while member != NONE:
        shipment = packing.shipments[member]
        if draw(run) * unseen < MOST_SINGLES + 1 - shelf.length:
            bundle = offers.bundles[index, shelf.length]
            bundle.kg, bundle.m3, bundle.roll_cost = shipment.kg, shipment.m3, shipment.roll_cost
            bundle.first, bundle.second = member, NONE
            bundle.clashes = clashes_in(packing.shipments, packing.clash, load, member) if load.clashes else 0
            shelf.length += 1
        member, unseen = shipment.after, unseen - 1
    shelf.singles = shelf.length - 1
    _list_pairs(packing, offers, index)


@lean_kernel
def _list_pairs(packing: Packing, offers: Offers, index: int) -> None:
    """All pairs of the listed singles, or a sample of them."""
    shelf, shipments, run = offers.shelves[index], packing.shipments, packing.run
    unseen, wanted = shelf.singles * (shelf.singles - 1) // 2, MOST_PAIRS
    run.work += 2 * unseen
    for first in range(1, shelf.singles):
        for second in range(first + 1, shelf.singles + 1):
            one, two = offers.bundles[index, first], offers.bundles[index, second]
            if (
                draw(run) * unseen < wanted
                and not packing.clash[shipments[one.first].goods, shipments[two.first].goods]
            ):
                pair = offers.bundles[index, shelf.length]
                pair.kg, pair.m3, pair.roll_cost = one.kg + two.kg, one.m3 + two.m3, one.roll_cost + two.roll_cost
                pair.first, pair.second, pair.clashes = one.first, two.first, one.clashes + two.clashes
                shelf.length += 1
                wanted -= 1
            unseen -= 1


@lean_kernel
def _change_uld(packing: Packing, index: int) -> None:
    """Swap ULDs with the load, open or closed, with which that saves most."""
    loads, ulds, run = packing.loads, packing.ulds, packing.run
    load, most, best = loads[index], run.least_gain, index
    uld = ulds[load.uld]
    run.work += 4 * len(loads)
    for other in range(len(loads) - 1):
        partner = loads[other]
        partner_uld = ulds[partner.uld]
        if partner_uld.type != uld.type:
            now = _price(uld, load) + _price(partner_uld, partner)
            gain = now * (1 - ROUNDING) - _price(partner_uld, load) - _price(uld, partner)
            if gain > most and takes(packing, partner.uld, load) and takes(packing, load.uld, partner):
                most, best = gain, other
    if best != index:
        swap_ulds(load, loads[best])


@lean_kernel
def _price(uld: Record, load: Record) -> float:
    return float(uld.fixed_cost * load.open + fined_freight(uld, load.fine, load.kg, load.m3))


@lean_kernel
def takes(packing: Packing, uld: int, load: Record) -> bool:
    """Whether each shipment of the load, taken alone, fits the ULD."""
    member = load.first
    while member != NONE and packing.fits[member, uld]:
        member = packing.shipments[member].after
    return bool(member == NONE)


@lean_kernel
def swap_ulds(load: Record, other: Record) -> None:
    load.uld, other.uld = other.uld, load.uld
    load.unsettled, other.unsettled = load.open, other.open
