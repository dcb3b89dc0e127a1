"""A forwarder's turn at a release of space."""

from __future__ import annotations

from functools import partial

from twin.domain.errors import InputError, refuse
from twin.planning.air.booking import BOOKING_POLICIES
from twin.planning.air.outlook import outlook
from twin.planning.air.tariffs import held_spaces, space_of
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.policies import Booking, Policies, Release
from twin.planning.world import Flight, Uld
from twin.scenario.schema.air import Forwarder

EFFORT_PER_CASE = 0.2


def plan_booking(
    known: Known, flight: Flight, forwarder: Forwarder, pool: dict[str, Uld], policies: Policies, decide: Decide
) -> Booking:
    offered = tuple(space_of(known, flight, uld) for uld in pool.values())
    if not offered and all(space.return_fee is None for space in held_spaces(known, flight, forwarder.name)):
        return Booking()
    release = outlook(known, flight, forwarder.name, offered)
    if policies.booking:
        return _checked(release, policies.booking(release))
    consolidate = partial(decide, f"{flight.id}, {forwarder.name}, booking", share=EFFORT_PER_CASE)
    return BOOKING_POLICIES[forwarder.booking or known.config.policies.booking](release, consolidate)


def _checked(release: Release, booking: Booking) -> Booking:
    place = f"Policies.booking, for {release.flight}"
    if not isinstance(booking, Booking):
        raise InputError(f"{place}: it returned {type(booking).__name__}. Return a twin.Booking.")
    offered = {space.id for space in release.offered}
    returnable = {space.id for space in release.held if space.return_fee is not None}
    faults = [
        f'{place}: "{name}" is not on offer. Book ids from `offered`.' for name in booking.book if name not in offered
    ]
    faults += [
        f'{place}: "{name}" cannot be handed back. Name ids from `held` that have a return_fee.'
        for name in booking.hand_back
        if name not in returnable
    ]
    refuse(faults)
    return Booking(tuple(dict.fromkeys(booking.book)), tuple(dict.fromkeys(booking.hand_back)))
