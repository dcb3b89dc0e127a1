"""How far a trip may fall behind its timetable, from every spread that the simulation draws.

A vehicle is late at a stop if it overruns since its loading, or since any opening that it waits for. Each of those
stretches is followed by itself, with the waits since as its slack, because a wait cuts a delay short but no gain.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from twin.planning.clock import Timetable, TripClock
from twin.planning.pace import REPAIR_SPREAD, drive_spread
from twin.planning.times import Leg

NEGLIGIBLE = 1e-4


class Stretch(NamedTuple):
    """Work with no wait in it that counts. Upsets are the rare long halts: pauses and breakdowns."""

    slack_s: float = 0.0
    """The waits since it began, and the time that the timetable allows for upsets."""
    work_s: float = 0.0
    own_s2: float = 0.0
    """The variance of what is drawn part by part."""
    shared_s: float = 0.0
    """The standard deviation from the pace that all parts share."""
    calm: float = 1.0
    """The chance of no upset."""
    upset_s: float = 0.0
    upset_s2: float = 0.0
    """The mean and the variance of the time lost to upsets."""

    @property
    def deviation_s(self) -> float:
        return math.sqrt(self.own_s2 + self.shared_s**2 + self.upset_s2)

    def then(self, other: Stretch) -> Stretch:
        return Stretch(
            self.slack_s + other.slack_s,
            self.work_s + other.work_s,
            self.own_s2 + other.own_s2,
            self.shared_s + other.shared_s,
            self.calm * other.calm,
            self.upset_s + other.upset_s,
            self.upset_s2 + other.upset_s2,
        )

    def chance_beyond(self, margin_s: float) -> float:
        """That it ends more than this after the timetable does."""
        limit_s, variance = self.work_s + self.slack_s + margin_s, self.own_s2 + self.shared_s**2
        chance = _lognormal_tail(self.work_s, variance, limit_s)
        if self.calm == 1:
            return chance
        lost_s = self.upset_s / (1 - self.calm)
        lost_s2 = max(0.0, (self.upset_s2 + self.upset_s**2) / (1 - self.calm) - lost_s**2)
        upset = _lognormal_tail(lost_s, lost_s2 + variance, limit_s - self.work_s)
        return self.calm * chance + (1 - self.calm) * upset


Stretches = tuple[Stretch, ...]
"""Those that end at one moment, the longest first."""


def chance_beyond(stretches: Stretches, margin_s: float) -> float:
    """That any of them overruns. Two are correlated as far as the shorter is a part of the longer."""
    chance = stretches[-1].chance_beyond(margin_s)
    for at in reversed(range(len(stretches) - 1)):
        low, high = sorted((chance, stretches[at].chance_beyond(margin_s)))
        shared = stretches[at + 1].deviation_s / (stretches[at].deviation_s or 1)
        chance = high + (1 - shared) * low * (1 - high)
    return chance


def after(stretches: Stretches, more: Stretch) -> Stretches:
    return tuple(each.then(more) for each in stretches or (Stretch(),))


def after_wait(stretches: Stretches, waited_s: float) -> Stretches:
    """A new one begins, and those that the wait all but surely takes up are dropped."""
    if not waited_s:
        return stretches
    kept = (each for each in after(stretches, Stretch(waited_s)) if each.chance_beyond(0) > NEGLIGIBLE)
    return (*kept, Stretch())


def at_arrivals(clock: TripClock, table: Timetable, stretches: Stretches) -> Iterator[Stretches]:
    """From those at the departure, for each call and then for the return."""
    pace = math.sqrt(clock.times.shared_variance(clock.trip.vehicle.name))
    origin, since, spread = table.origin, table.leaves, clock.known.last_mile.service.spread
    for number, (call, each) in enumerate(zip(table.calls, table.arrivals, strict=True), 1):
        leg = Leg(origin, call.place, since, each.km, each.driving_s, len(table.calls) - number)
        yield (stretches := after(stretches, _drive(clock, leg, pace)))
        service_s = each.served - each.starts
        visit = Stretch(0, service_s, (spread * service_s) ** 2, pace * service_s)
        stretches = after(after_wait(stretches, each.starts - each.arrives), visit)
        origin, since = call.place, each.leaves
    km = max(0.0, table.km - sum(each.km for each in table.arrivals))
    driving_s = table.driving_s - sum(each.driving_s for each in table.arrivals)
    yield after(
        stretches, _drive(clock, Leg(origin, clock.known.place(clock.trip.vehicle.home), since, km, driving_s, 0), pace)
    )


def _drive(clock: TripClock, leg: Leg, pace: float) -> Stretch:
    """The leg's `usual_s` is its time in the timetable."""
    last_mile, sites, driving_s = clock.known.last_mile, clock.known.sites, leg.usual_s
    roads, first = last_mile.roads, last_mile.pace.first_stop
    if first and leg.origin.name in sites and leg.to.name not in sites:
        work_s = driving_s + clock.times.way(clock.trip, leg).idle_s
        drive = Stretch(0, work_s, (first.spread * work_s) ** 2)
    else:
        drive = Stretch(0, driving_s, (drive_spread(roads, leg.km) * driving_s) ** 2, pace * driving_s)
    chance, length_s = clock.times.pause(clock.trip, leg)
    if chance:
        drive = drive.then(_upset(chance, length_s, last_mile.pace.pauses.spread)._replace(slack_s=chance * length_s))
    if chance := -math.expm1(-roads.breakdowns_per_1000_km * leg.km / 1000):
        drive = drive.then(_upset(chance, roads.repair_time, REPAIR_SPREAD))
    return drive


def _upset(chance: float, length_s: float, spread: float) -> Stretch:
    variance = chance * length_s**2 * (1 + spread**2 - chance)
    return Stretch(calm=1 - chance, upset_s=chance * length_s, upset_s2=variance)


def _lognormal_tail(mean: float, variance: float, limit: float) -> float:
    if not (variance and mean > 0 and limit > 0):
        return float(mean > limit)
    log_variance = math.log1p(variance / mean**2)
    return math.erfc((math.log(limit / mean) + log_variance / 2) / math.sqrt(2 * log_variance)) / 2
