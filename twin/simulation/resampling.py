"""Orders and shipments drawn from a history. A higher scale adds to a day's draws and changes none."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Generic, TypeVar

from twin.domain.demand import Order, Shipment
from twin.scenario.inputs.history import Past, day_in_history, is_undated
from twin.scenario.schema.history import Resample
from twin.simulation.operation import Operation

Thing = TypeVar("Thing", Order, Shipment)


class History(Generic[Thing]):
    def __init__(self, sim: Operation, name: str, things: Sequence[Thing], resample: Resample) -> None:
        self.sim, self.name, self.resample = sim, name, resample
        self.by_day: dict[date, list[Thing]] = defaultdict(list)
        self.most_notice_days = 0
        past = Past(sim.config, things)
        for day, thing in past.kept:
            self.by_day[day].append(thing)
            self.most_notice_days = max(self.most_notice_days, (day - self._day_known(thing)).days)
        self.mondays = sorted(set(map(_monday_of, past.days)))
        self.by_weekday = [[day for day in past.days if day.weekday() == weekday] for weekday in range(7)]
        self.drawn: dict[date, list[Thing]] = {}

    def known_on(self, day: date) -> Iterator[Thing]:
        """What becomes known on that day, for that day or a later one. The first day gets all earlier bookings too."""
        start = self.sim.config.start
        for later in (day + timedelta(days=ahead) for ahead in range(self.most_notice_days + 1)):
            if later not in self.drawn:
                self.drawn[later] = list(self._draw(later))
            yield from (thing for thing in self.drawn[later] if max(start, self._day_known(thing)) == day)
        del self.drawn[day]

    def _day_known(self, thing: Thing) -> date:
        if isinstance(thing, Shipment):
            return self.sim.calendar.day_of(thing.known)
        return day_in_history(self.sim.config, thing)

    def _draw(self, day: date) -> Iterator[Thing]:
        """Each whole unit of the scale is a day of the history, and what remains is that share of one more."""
        scale = self.resample.scale * self.sim.demand_factor(day)
        for layer in range(math.ceil(scale)):
            source = self._source(day, layer)
            for thing in self.by_day.get(source, ()) if source else ():
                name = f"{thing.id} {day:%y%m%d}" + (f"-{layer + 1}" if layer else "")
                if source and (scale - layer >= 1 or self.sim.draws.happens(scale - layer, self.name, name)):
                    yield self._moved(thing, name, day - source, layer)

    def _source(self, day: date, layer: int) -> date | None:
        """A day of the history on the same weekday. One that a drawn week lacks is drawn by itself."""
        alike = self.by_weekday[day.weekday()]
        if self.resample.by == "week":
            monday = self.mondays[self._one_of(len(self.mondays), "week", _monday_of(day), layer)]
            if (source := monday + timedelta(days=day.weekday())) in alike:
                return source
        return alike[self._one_of(len(alike), "day", day, layer)] if alike else None

    def _one_of(self, count: int, *entity: object) -> int:
        return int(self.sim.draws.stream("history", *entity).random() * count)

    def _moved(self, thing: Thing, name: str, by: timedelta, layer: int) -> Thing:
        calendar = self.sim.calendar

        def moved(moment: int) -> int:
            return moment and calendar.at(calendar.day_of(moment) + by, calendar.time_of_day_s(moment))

        if isinstance(thing, Shipment):
            return replace(thing, id=name, known=moved(thing.known), ready=moved(thing.ready))
        placed = calendar.at(calendar.day_of(thing.due)) if is_undated(self.sim.config, thing) else thing.placed
        route = "" if layer else thing.route  # a given route holds one day's orders, not two
        return replace(
            thing, id=name, placed=moved(placed), due=moved(thing.due), earliest=moved(thing.earliest), route=route
        )


def _monday_of(day: date) -> date:
    return day - timedelta(days=day.weekday())
