"""The built-in booking policies. They see a Release and nothing else."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from statistics import fmean

from twin.optimise import consolidation
from twin.planning.air.tariffs import at_the_margin
from twin.planning.policies import Booking, Release

Consolidate = Callable[[consolidation.Problem], consolidation.Plan]
Cargo = tuple[consolidation.Shipment, ...]
KEEP = Booking()


def keep_allotment(release: Release, consolidate: Consolidate) -> Booking:
    return KEEP


def for_known_cargo(release: Release, consolidate: Consolidate) -> Booking:
    return _best_for(release, release.known, consolidate)


def against_forecast(release: Release, consolidate: Consolidate) -> Booking:
    """Of the bookings that are best for some sample, the one that is cheapest on average over all of them."""
    if not release.samples:  # with no history yet, nothing says that the allotment will not be needed
        return Booking(book=for_known_cargo(release, consolidate).book)
    futures = [release.known + sample for sample in release.samples]
    candidates = list(dict.fromkeys(_best_for(release, cargo, consolidate) for cargo in futures))
    if len(candidates) == 1:
        return candidates[0]
    return min(candidates, key=lambda booking: fmean(_cost(release, booking, cargo, consolidate) for cargo in futures))


BOOKING_POLICIES = {"allotment": keep_allotment, "known": for_known_cargo, "forecast": against_forecast}


def _best_for(release: Release, cargo: Cargo, consolidate: Consolidate) -> Booking:
    """The best booking if this were all the cargo. A held ULD that it leaves empty costs its fee, or its price."""
    ulds = [
        *(
            at_the_margin(space, min(space.unused_cost, _or(space.return_fee, space.unused_cost)))
            for space in release.held
        ),
        *(space.uld for space in release.offered),
    ]
    used: set[str] = set()
    if cargo:
        plan = consolidate(_problem(release, ulds, cargo))
        if not plan.found:
            return KEEP
        used = {load.id for load in plan.ulds}
    spare = (space for space in release.held if space.id not in used)
    return Booking(
        book=tuple(space.id for space in release.offered if space.id in used),
        hand_back=tuple(space.id for space in spare if _or(space.return_fee, space.unused_cost) < space.unused_cost),
    )


def _cost(release: Release, booking: Booking, cargo: Cargo, consolidate: Consolidate) -> float:
    kept = [space for space in release.held if space.id not in booking.hand_back]
    kept += [space for space in release.offered if space.id in booking.book]
    fees = sum(space.return_fee or 0 for space in release.held if space.id in booking.hand_back)
    plan = consolidate(_problem(release, [at_the_margin(space, space.unused_cost) for space in kept], cargo))
    flying = _or(plan.objective, sum(shipment.roll_cost or 0 for shipment in cargo))
    return fees + sum(space.unused_cost for space in kept) + flying


def _problem(release: Release, ulds: Sequence[consolidation.Uld], cargo: Cargo) -> consolidation.Problem:
    there = {uld.id for uld in ulds}
    shipments = tuple(
        each.model_copy(update={"only_ulds": tuple(name for name in each.only_ulds if name in there)})
        if each.only_ulds
        else each
        for each in cargo
    )
    return consolidation.Problem(ulds=tuple(ulds), shipments=shipments, separate=release.separate)


def _or(amount: float | None, otherwise: float) -> float:
    return otherwise if amount is None else amount
