"""Stops that a vehicle has gone past with no scan: it is missing, or the driver has left them for later."""

from __future__ import annotations

from collections.abc import Iterator

from twin.planning.world import Stop, World

LONG_PASSED, MOST_NAMED = 3, 5
"""After this many later stops in a row, the vehicle is no longer expected to turn round for one."""


def is_passed(stop: Stop) -> bool:
    return stop.passed >= LONG_PASSED


def going_to(stop: Stop, stops: list[Stop]) -> list[Stop]:
    """That one first, and those that are long passed last. Going back for one of those passes no other."""
    before = not is_passed(stop)
    for other in stops:
        before = before and other is not stop
        if not is_passed(other):
            other.passed = other.passed + 1 if before else 0
    return [stop, *sorted((other for other in stops if other is not stop), key=is_passed)]


def passed_in_words(world: World) -> Iterator[str]:
    """Nothing, or one remark on all of them."""
    stops = ((trip.vehicle, stop) for trip in world.trips.values() for stop in trip.stops if is_passed(stop))
    if names := [f'"{order}" on {vehicle}' for vehicle, stop in stops for order in stop.orders]:
        listed = ", ".join(names[:MOST_NAMED]) + f" and {len(names) - MOST_NAMED:,} more" * (len(names) > MOST_NAMED)
        yield f"Passed with no scan, and now expected at the end of the trip: {listed}. Add any scan that is missing."
