"""The diagrams as the search sees them: for a given weight, a window for each of the two moments."""

from __future__ import annotations

from typing import NamedTuple

from twin.optimise.balance.auto.geometry import place_of
from twin.optimise.balance.auto.state import GONE, MARK, Cuboid, Deck, Record, Stowage
from twin.optimise.jit import lean_kernel

BOUNDLESS = 1e30
FADING = 0.6
"""How much a leg counts beside the one before it."""


class Window(NamedTuple):
    low_x: float
    high_x: float
    low_y: float
    high_y: float


@lean_kernel
def window_for(search: Record, kg: float) -> Window:
    low_x, high_x, low_y, high_y = -BOUNDLESS, BOUNDLESS, -BOUNDLESS, BOUNDLESS
    limits = search.limits
    for row in range(search.limit_count):
        margin, per_x, per_y = limits[row, 0] + limits[row, 1] * kg, limits[row, 2], limits[row, 3]
        edge = -margin / (per_x + per_y)
        if per_x > 0:
            low_x = max(low_x, edge)
        elif per_x < 0:
            high_x = min(high_x, edge)
        elif per_y > 0:
            low_y = max(low_y, edge)
        else:
            high_y = min(high_y, edge)
    return Window(low_x, high_x, low_y, high_y)


@lean_kernel
def outside(value: float, low: float, high: float) -> float:
    return max(0.0, low - value) + max(0.0, value - high)


@lean_kernel
def how_far_off(search: Record, kg: float, moment_x: float, moment_y: float, inset: float) -> float:
    """The distance to the diagrams, drawn in by `inset`; both in typical moves. Excess weight counts at full length."""
    window, margin = window_for(search, kg), inset * search.typical_move
    off = outside(moment_x, window.low_x + margin, window.high_x - margin)
    off += outside(moment_y, window.low_y + margin, window.high_y - margin)
    return float((off + max(0.0, (kg - search.payload_kg) * search.length + margin)) / search.typical_move)


@lean_kernel
def add_mass(mass: Record, kg: float, place: Cuboid) -> None:
    mass.kg += kg
    mass.moment_x += kg * (place.x0 + place.x1) / 2
    mass.moment_y += kg * (place.y0 + place.y1) / 2


@lean_kernel
def look_ahead(deck: Deck, arriving: Stowage, stop: int) -> float:
    """Set the pulls: which way, and how hard, the legs from here on need weight moved if nothing else is.

    Returns what the legs after this one would then cost.
    """
    search, prices = deck.search, deck.prices
    _weigh_legs(deck, arriving, stop)
    pull_x, pull_y, cost, weight = 0.0, 0.0, 0.0, 1.0
    for leg in range(stop, len(prices)):
        price = prices[leg]
        if weight > 0.02 and price.kg > 0:
            window, worth = window_for(search, price.kg), weight * price.off / search.typical_move
            pull_x += worth * ((price.moment_x < window.low_x) - (price.moment_x > window.high_x))
            pull_y += worth * ((price.moment_y < window.low_y) - (price.moment_y > window.high_y))
            if leg > stop:
                cost += weight * price.off * how_far_off(search, price.kg, price.moment_x, price.moment_y, 0.0)
        price.pull_x, price.pull_y = pull_x, pull_y
        weight *= FADING
    search.work += search.piece_count // 2 + 4 * (len(prices) - stop)
    return cost


@lean_kernel
def _weigh_legs(deck: Deck, arriving: Stowage, stop: int) -> None:
    prices = deck.prices
    for leg in range(stop, len(prices)):
        prices[leg].kg = prices[leg].moment_x = prices[leg].moment_y = 0.0
    for number in range(deck.search.piece_count):
        piece = deck.pieces[number]
        if piece.stop > stop and arriving[MARK, number] != GONE:
            add_mass(prices[piece.stop - 1], piece.kg, place_of(arriving, number))
    for leg in range(len(prices) - 1, stop, -1):
        prices[leg - 1].kg += prices[leg].kg
        prices[leg - 1].moment_x += prices[leg].moment_x
        prices[leg - 1].moment_y += prices[leg].moment_y
