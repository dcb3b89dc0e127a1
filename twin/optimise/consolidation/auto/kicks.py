"""How a trial starts: other ULDs are used, or a few shipments are moved, whatever it costs."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.consolidation.auto.descent import swap_ulds, takes
from twin.optimise.consolidation.auto.packing import (
    CLASH_EXCESS,
    NONE,
    Packing,
    Table,
    clashes_in,
    draw,
    fined_freight,
    put_in,
    take_out,
)
from twin.optimise.jit import lean_kernel

FLEET_KICK_SHARE = 0.6
FLEET_DRAWS = 20
MOST_FLEET_CHANGES = 6
NO_ROOM = 1e100  # the fine that makes limits hard


class Screen(NamedTuple):
    """The pooled bound's price table, which tells at once that most changes of fleet cannot pay."""

    cargo_value: Table
    uld_value: Table
    fleet_value: Table
    changes: Table
    """The loads that a drawn change opens or closes."""


@lean_kernel
def kick(packing: Packing, screen: Screen) -> None:
    """Leaves some shipments loose, for `place_loose`."""
    run = packing.run
    count = _draw_fleet_change(packing, screen) if draw(run) < FLEET_KICK_SHARE else 0
    for change in range(count):
        load = packing.loads[screen.changes[change]]
        while load.first != NONE:
            take_out(packing, load.first)
        load.open = load.unsettled = not load.open
    if count == 0 or draw(run) < 0.5:
        _shake(packing)


@lean_kernel
def _draw_fleet_change(packing: Packing, screen: Screen) -> int:
    """How many loads the first promising draw opens or closes; 0 if none was promising."""
    loads, run = packing.loads, packing.run
    for price in range(len(screen.fleet_value)):
        screen.fleet_value[price] = screen.cargo_value[price]
    for index in range(len(loads) - 1):
        if loads[index].open:
            uld = loads[index].uld
            run.work += len(screen.fleet_value) / 8
            for price in range(len(screen.fleet_value)):
                screen.fleet_value[price] += screen.uld_value[uld, price]
    for _ in range(FLEET_DRAWS):
        closing = int(draw(run) ** 1.5 * 3 + 0.7) if run.kept_cost < math.inf else 0
        opening = int(draw(run) ** 1.5 * 3 + 0.6)
        count = 0
        for change in range(closing + opening):
            screen.changes[count] = _draw_load(packing, change < closing)
            count += _is_new(packing, screen.changes, count)
        if count and _may_pay(packing, screen, count):
            return count
    return 0


@lean_kernel
def _draw_load(packing: Packing, is_open: bool) -> int:
    """An open load that tends to be dear, or a closed one that tends to be cheap; NONE if the draws found none."""
    loads, run = packing.loads, packing.run
    entrants, best, highest = 1 + int(draw(run) ** 2 * 5), NONE, -math.inf
    for _ in range(2 * len(loads)):
        index = int(draw(run) * (len(loads) - 1))
        run.work += 4
        if loads[index].open == is_open:
            merit = packing.ulds[loads[index].uld].regret * (1 if is_open else -1)
            if merit > highest:
                best, highest = index, merit
            entrants -= 1
            if entrants == 0:
                break
    return best


@lean_kernel
def _is_new(packing: Packing, changes: Table, count: int) -> bool:
    """Whether the last change neither repeats nor cancels an earlier one."""
    if changes[count] == NONE:
        return False
    load = packing.loads[changes[count]]
    for earlier in range(count):
        other = packing.loads[changes[earlier]]
        alike = packing.ulds[other.uld].type == packing.ulds[load.uld].type
        if other.uld == load.uld or (alike and other.open != load.open):
            return False
    return True


@lean_kernel
def _may_pay(packing: Packing, screen: Screen, count: int) -> bool:
    run = packing.run
    for price in range(len(screen.fleet_value)):
        bound = screen.fleet_value[price]
        run.work += count
        for change in range(count):
            load = packing.loads[screen.changes[change]]
            bound += screen.uld_value[load.uld, price] * (1 - 2 * load.open)
        if bound > run.threshold:
            return False
    return True


@lean_kernel
def _shake(packing: Packing) -> None:
    """Swap the ULDs of two loads, force a few shipments elsewhere, or loosen the shipments of a few loads."""
    loads, shipments, run = packing.loads, packing.shipments, packing.run
    style = draw(run)
    for _ in range(1 + int(draw(run) * 3)):
        shipment = int(draw(run) * len(shipments))
        source, target = shipments[shipment].load, _draw_load(packing, style >= 0)
        if source == NONE or target == NONE:
            continue
        load, other = loads[source], loads[target]
        if style < 0.15 and source < len(loads) - 1:
            if takes(packing, load.uld, other) and takes(packing, other.uld, load):
                swap_ulds(load, other)
        elif style < 0.6 or source == len(loads) - 1:
            if packing.fits[shipment, other.uld]:
                take_out(packing, shipment)
                put_in(packing, shipment, target)
        else:
            for _ in range(min(load.members, 12)):
                take_out(packing, load.first)


@lean_kernel
def place_loose(packing: Packing) -> None:
    """Put each loose shipment, largest first, where it adds least."""
    for shipment in range(len(packing.shipments)):
        if packing.shipments[shipment].load == NONE:
            target, cost = _cheapest_open_load(packing, shipment)
            if cost > math.sqrt(NO_ROOM):
                spare = _best_closed_load(packing, shipment)
                target = target if spare == NONE else spare
            put_in(packing, shipment, target)


@lean_kernel
def _cheapest_open_load(packing: Packing, index: int) -> tuple[int, float]:
    loads, shipment, run = packing.loads, packing.shipments[index], packing.run
    rolled = len(loads) - 1
    best, least = rolled, shipment.roll_cost if packing.fits[index, rolled] else math.inf
    target = int(draw(run) * rolled) if run.trials else rolled
    run.work += 20 + 3 * rolled
    for _ in range(rolled):
        target = target + 1 if target + 1 < rolled else 0
        load = loads[target]
        if load.open and packing.fits[index, load.uld]:
            uld = packing.ulds[load.uld]
            cost = fined_freight(uld, load.fine, load.kg + shipment.kg, load.m3 + shipment.m3)
            cost -= fined_freight(uld, load.fine, load.kg, load.m3)
            if cost < least:
                cost += CLASH_EXCESS * load.fine * clashes_in(packing.shipments, packing.clash, load, index)
                if cost < least:
                    best, least = target, cost
    return best, least


@lean_kernel
def _best_closed_load(packing: Packing, shipment: int) -> int:
    best, least = NONE, math.inf
    for index in range(len(packing.loads) - 1):
        load = packing.loads[index]
        if not load.open and packing.fits[shipment, load.uld] and packing.ulds[load.uld].regret < least:
            best, least = index, packing.ulds[load.uld].regret
    return best
