"""When an order is due, where its table does not say."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date, timedelta

from twin.domain.calendar import DAY, Calendar
from twin.domain.hours import Hours, due_by
from twin.scenario.inputs.fleet import FleetVehicle
from twin.scenario.schema.last_mile import LastMile
from twin.scenario.schema.types import weekday_numbers

DAYS_TRIED = 8


class DueTimes:
    def __init__(self, calendar: Calendar, last_mile: LastMile, vehicles: Sequence[FleetVehicle]) -> None:
        self.calendar, self.times, self.weekdays = calendar, last_mile.waves, weekday_numbers(last_mile.weekdays)
        at_night = vehicles and all(0 < each.shift_end < each.shift_start for each in vehicles)
        self.day_ends_s = DAY + (max(each.shift_end for each in vehicles) if at_night else -1)
        self._waves: dict[int, list[int]] = {}
        self._due: dict[tuple[Hours, int, date | None], int] = {}

    def usual(self, hours: Hours, available: int, first_day: date | None) -> int:
        """On `first_day` or that of the next wave; or, if the customer is shut from then on, on the next open day."""
        key = hours, self._next_wave(available), first_day
        if key not in self._due:
            self._due[key] = self._first_met(*key)
        return self._due[key]

    def _first_met(self, hours: Hours, wave: int, first_day: date | None) -> int:
        calendar, day = self.calendar, first_day or self.calendar.day_of(wave)
        if not (hours.windows or hours.weekdays):
            return calendar.at(day, self.day_ends_s)
        first_wave = min(wave, calendar.at(day, max(self.times)))
        days = (day + timedelta(days=ahead) for ahead in range(DAYS_TRIED))
        driven = (each for each in days if each.weekday() in self.weekdays or self._follows_a_night(each))
        day = next((each for each in driven if (hours.closing(calendar, each) or 0) > first_wave + 1), day)
        return due_by(calendar, hours, calendar.end_of(day))

    def _follows_a_night(self, day: date) -> bool:
        return self.day_ends_s > DAY and (day.weekday() - 1) % 7 in self.weekdays

    def _next_wave(self, moment: int) -> int:
        if (utc_day := moment // DAY) not in self._waves:
            upcoming, waves = self.calendar.occurrences(self.times, utc_day * DAY, self.weekdays), list[int]()
            while not waves or waves[-1] < (utc_day + 1) * DAY:
                waves.append(next(upcoming))
            self._waves[utc_day] = waves
        return self._waves[utc_day][bisect_left(self._waves[utc_day], moment)]
