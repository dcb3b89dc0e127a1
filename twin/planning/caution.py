"""Caution as a price: what lateness costs, times the chance of it that follows from the spreads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from twin.domain.demand import Order
from twin.planning.clock import Timetable, TripClock


def deviations_s(clock: TripClock, table: Timetable) -> Iterator[float]:
    """The standard deviation of each arrival. A wait for a window takes up as much of it as it is likely to."""
    drives_s2 = services_s2 = busy_s = 0.0
    for each in table.arrivals:
        drives_s2, busy_s = drives_s2 + each.driving_s**2, busy_s + each.driving_s
        yield (deviation_s := clock.times.spread_s(clock.trip, drives_s2, services_s2, busy_s))
        if each.starts > each.arrives:
            kept = min(1.0, 2 * chance_beyond(each.starts - each.arrives, deviation_s))
            drives_s2, services_s2, busy_s = kept * drives_s2, kept * services_s2, kept * busy_s
        services_s2, busy_s = services_s2 + (each.served - each.starts) ** 2, busy_s + each.leaves - each.starts


def price_of_risk(clock: TripClock, table: Timetable, orders: Sequence[Sequence[Order]]) -> float:
    """`orders` are those of each visit. One that was late before the trip left has nothing more to lose today."""
    if not table.has_way:
        return 0.0
    price = 0.0
    for each, deviation_s, its_orders in zip(table.arrivals, deviations_s(clock, table), orders, strict=True):
        closes = each.window[1] if each.window else each.arrives - 1
        for order in its_orders:
            limit = min(closes, order.due) if order.due >= clock.known.now else closes
            late = 1.0 if each.starts > limit else chance_beyond(limit - each.arrives, deviation_s)
            price += order.priority * late
    return price * clock.known.config.costs.late_order_per_day


def chance_beyond(margin_s: float, deviation_s: float) -> float:
    return math.erfc(margin_s / deviation_s / math.sqrt(2)) / 2 if deviation_s else float(margin_s < 0)
