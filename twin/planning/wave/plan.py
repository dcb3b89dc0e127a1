"""A wave from end to end: choose routes and loads, hold them to the clock, and offer what is left again."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.domain.demand import pieces_in, without
from twin.domain.limits import MAX_STOPS
from twin.domain.places import HUB
from twin.planning.deciding import Decider
from twin.planning.duties import Duty, idle_duties
from twin.planning.known import Known
from twin.planning.ledger import CUSTOMER, Holder, store
from twin.planning.wave.causes import true_cause
from twin.planning.wave.dispatching import Routed, kinds_of
from twin.planning.wave.districts import routed_by_district
from twin.planning.wave.drops import Drop, HeldUp, priced, ready_drops
from twin.planning.wave.given import given_duties, given_plan, has_given_plan, named_routes
from twin.planning.wave.mending import mended
from twin.planning.wave.offering import Offers
from twin.planning.wave.stowing import stow
from twin.planning.wave.timing import Timed, time_wave
from twin.planning.wave.tours import Day, Left
from twin.planning.wave.visits import shared_out, visits_of
from twin.planning.world import Trip
from twin.results.loads import key_of
from twin.results.records import LAST_MILE

MOST_CONSIDERED = 1.5
"""As a multiple of what the fleet could carry or visit, so that a long backlog does not slow every wave."""
MOST_ROUNDS = 4


class Ready(NamedTuple):
    duties: list[Duty]
    drops: list[Drop]
    held_up: HeldUp
    is_given: bool = False


class Wave(NamedTuple):
    trips: list[Timed]
    """Each vehicle's first trip in the order of loading, and then the later ones."""
    left: list[Left]


def what_is_ready(known: Known, next_wave: int) -> Ready:
    is_given = has_given_plan(known)
    duties = given_duties(known) if is_given else idle_duties(known, LAST_MILE, next_wave)
    return Ready(duties, *ready_drops(known, duties, next_wave), is_given)


def plan_wave(known: Known, ready: Ready, decide: Decider) -> Wave:
    duties, is_given = ready.duties, ready.is_given
    drops = list(priced(known, duties, ready.drops)) if duties else ready.drops
    if is_given:
        routed, barred = given_plan(known, duties, drops)
        left = list[Left]()
    else:
        routed, barred = named_routes(known, duties, [drop for drop in drops if drop.order.route], decide)
        free = [duty for duty in duties if duty.name not in routed]
        found, left = _routed(known, free, [drop for drop in drops if not drop.order.route], decide)
        routed |= found
    days = [_loaded(known, duty, routed, decide, left) for duty in duties]
    days, off = mended(known, days, decide)
    left += off
    if not (is_given or decide.own.routing):
        days, left = _offered_again(known, days, left, decide)
    kinds = [kind[0] for kind in kinds_of(known, duties)]
    trips = [(number > 0, each.turn, each) for day in time_wave(known, days) for number, each in enumerate(day)]
    left = [each if is_given else each._replace(cause=true_cause(known, kinds, each)) for each in left]
    return Wave([each for *_, each in sorted(trips, key=lambda trip: trip[:2])], barred + left)


def trip_of(known: Known, timed: Timed, is_next: bool) -> Trip:
    """It queues for its loading now if the vehicle has no trip before it."""
    stowed, depot = timed.tour.stowed, known.place(timed.duty.vehicle.home)
    assert stowed
    return Trip(
        id=timed.id,
        vehicle=timed.duty.name,
        planned=known.now,
        since=known.now,
        shift_end=timed.duty.end,
        at=depot,
        phase="queued" if is_next else "planned",
        turn=timed.turn,
        not_before=timed.not_before,
        stops=[replace(stop) for stop in stowed.stops],
        stowage={key_of(placed): placed for placed in stowed.departure},
        loaded=timed.tour.loaded,
        stop_count=len(stowed.stops),
    )


def take_drops(timed: Timed) -> Iterator[tuple[Drop, Holder]]:
    """Mark the trip's drops as no longer waiting, and give each with where its pieces are."""
    for drop in timed.tour.drops:
        drop.state.waiting = without(drop.state.waiting, drop.items)
        drop.state.setback = drop.state.setback if drop.state.waiting else None
        yield drop, CUSTOMER if drop.order.pickup else store(HUB if drop.portable else timed.duty.vehicle.home)


def _routed(known: Known, duties: list[Duty], drops: list[Drop], decide: Decider) -> tuple[Routed, list[Left]]:
    kinds = [kind[0] for kind in kinds_of(known, duties)]
    room_m3 = MOST_CONSIDERED * sum(duty.vehicle.type.hold.volume_m3 * duty.vehicle.trips for duty in duties)
    time_s = MOST_CONSIDERED * sum(duty.end - duty.start for duty in duties)
    considered, beyond = list[Drop](), list[Drop]()
    for drop in sorted(drops, key=lambda drop: not drop.pressing):
        if (
            room_m3 > 0
            and time_s > 0
            and len(considered) < MAX_STOPS
            and any(drop.goes_with(known, duty.vehicle) for duty in kinds)
        ):
            considered += shared_out(known, duties, kinds, drop, decide)
            room_m3, time_s = room_m3 - drop.m3 * (not drop.order.pickup), time_s - known.last_mile.service.stop_time
        else:
            beyond.append(drop)
    routed = _pressing_first(known, duties, kinds, considered, decide) if considered else {}
    going = _going(routed)
    return routed, [Left(drop, "no_room_on_routes") for drop in [*considered, *beyond] if drop not in going]


def _pressing_first(known: Known, duties: list[Duty], kinds: list[Duty], drops: list[Drop], decide: Decider) -> Routed:
    """A visit goes whole or not at all, so what could wait may ride with a pressing drop and crowd out another."""
    visits, pressing = visits_of(known, kinds, drops), {drop for drop in drops if drop.pressing}
    plans = [routed_by_district(known, duties, visits, decide)]
    if pressing - _going(plans[0]) and any(len({drop.pressing for drop in each.drops}) > 1 for each in visits):
        plans.append(routed_by_district(known, duties, visits_of(known, kinds, drops, by_urgency=True), decide))
    return max(plans, key=lambda routed: math.fsum(drop.worth for drop in pressing & _going(routed)))


def _going(routed: Routed) -> set[Drop]:
    return {drop for tours in routed.values() for tour, _ in tours for drop in tour.drops}


def _loaded(known: Known, duty: Duty, routed: Routed, decide: Decider, left: list[Left]) -> Day:
    day = Day(duty)
    for tour, start in routed.get(duty.name, ()):
        loaded, off = stow(known, duty, len(day.tours) + 1, tour, decide, start)
        day, left[len(left) :] = day.with_tour(len(day.tours), loaded), off
    return day


def _offered_again(known: Known, days: list[Day], left: list[Left], decide: Decider) -> tuple[list[Day], list[Left]]:
    """A longer loading can make another vehicle late, so a round counts only if it serves more after mending."""
    offers = Offers(known, decide)
    for _ in range(MOST_ROUNDS):
        if not (left and (found := offers.round(_with_queues(days), left))):
            break
        more_days, off = mended(known, found[0], decide)
        if _at_stake([*found[1], *off]) <= _at_stake(left):
            days, left = more_days, [*found[1], *off]
    return days, left


def _with_queues(days: Sequence[Day]) -> list[Day]:
    """An idle vehicle that is needed in a hurry goes to the head of its queue."""
    return [day if day.tours else replace(day, queue_s=0) for day in days]


def _at_stake(left: Sequence[Left]) -> float:
    return sum(
        each.drop.order.priority
        * (1 + 3 * each.drop.pressing)
        * pieces_in(each.drop.items)
        / pieces_in(each.drop.order.items)
        for each in left
    )
