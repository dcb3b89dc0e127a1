"""Caution as a price: what lateness costs, times the chance of it that follows from the spreads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from twin.domain.calendar import HOUR
from twin.domain.demand import Order
from twin.domain.hours import NEVER
from twin.planning.clock import Arrival, Call, Timetable, TripClock
from twin.planning.duties import cost_per_km
from twin.planning.overruns import NEGLIGIBLE, Stretches, at_arrivals, chance_beyond


class Risk(NamedTuple):
    price: float
    widest_s: float
    """The largest standard deviation of an arrival."""
    back: Stretches
    """What the vehicle's next trip inherits."""


class Slip(NamedTuple):
    """A window is missed, and the vehicle waits for the customer's next one."""

    chance: float
    delay_s: int


def risk_of(clock: TripClock, table: Timetable, orders: Sequence[Sequence[Order]], start: Stretches = ()) -> Risk:
    """`orders` are those of each visit, and `start` is what may delay the departure."""
    if not table.has_way:
        return Risk(0.0, 0.0, ())
    *arriving, back = at_arrivals(clock, table, start)
    price, slips = 0.0, list[Slip]()
    for call, arrival, stretches, its_orders in zip(table.calls, table.arrivals, arriving, orders, strict=True):
        price += _price_of_visit(clock, Approach(call, arrival, stretches, slips), its_orders)
        slips = _slips_after(call, arrival, stretches, slips)
    paid_s = max((slip.chance * slip.delay_s for slip in slips), default=0.0)
    widest_s = max((each[0].deviation_s for each in arriving), default=0.0)
    return Risk(price + _wage(clock, paid_s), widest_s, back)


class Approach(NamedTuple):
    """A visit, with all that may delay it."""

    call: Call
    arrival: Arrival
    stretches: Stretches
    slips: Sequence[Slip]

    def chance_after(self, moment: float) -> float:
        """That the vehicle comes after it."""
        if moment >= NEVER:
            return 0.0
        margin_s = moment - self.arrival.arrives
        slipped = (slip.chance for slip in self.slips if slip.delay_s > margin_s)
        return max([chance_beyond(self.stretches, margin_s), *slipped])

    def chance_late(self, start_by: int) -> float:
        """That the visit cannot begin by then, within a window."""
        in_time = [min(closes, start_by) for opens, closes in self.call.windows if opens <= start_by]
        return self.chance_after(in_time[-1]) if in_time else 1.0


def _price_of_visit(clock: TripClock, approach: Approach, orders: Sequence[Order]) -> float:
    """An order that was late before the trip left has nothing more to lose, but for its window."""
    known, (call, arrival, *_) = clock.known, approach
    walk_s = clock.counted_arrival(arrival.starts, arrival.served) - arrival.starts
    late = sum(
        order.priority * approach.chance_late(order.due - walk_s if order.due >= known.now else NEVER)
        for order in orders
    )
    # After the last window and its grace the goods come back, and the visit is made again on another day.
    missed = approach.chance_after(call.windows[-1][1] + known.last_mile.service.grace) if call.windows else 1.0
    again = cost_per_km(known, clock.kind) * arrival.km if missed else 0.0
    again += _wage(clock, arrival.driving_s + arrival.leaves - arrival.starts)
    return late * known.config.costs.late_order_per_day + missed * again


def _slips_after(call: Call, arrival: Arrival, stretches: Stretches, slips: Sequence[Slip]) -> list[Slip]:
    waited_s = arrival.starts - arrival.arrives
    left = [Slip(chance, delay_s - waited_s) for chance, delay_s in slips if delay_s > waited_s]
    if arrival.window and (later := [opens for opens, _ in call.windows if opens > arrival.window[1]]):
        chance = Approach(call, arrival, stretches, slips).chance_after(arrival.window[1])
        left += [Slip(chance, later[0] - arrival.starts)] if chance > NEGLIGIBLE else []
    return left


def _wage(clock: TripClock, seconds: float) -> float:
    return clock.kind.cost_per_hour * seconds / HOUR
