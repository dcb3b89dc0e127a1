"""Local days and times of day. A moment is a whole number of seconds since 1970, so it is never ambiguous."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo, available_timezones

from twin.domain.errors import suggest

MINUTE, HOUR, DAY = 60, 3600, 86_400


@dataclass(frozen=True)
class Calendar:
    timezone: str

    def at(self, day: date, time_of_day_s: int = 0) -> int:
        """The moment at which the local clock shows that time, whether or not the clocks change that day."""
        return int(
            (datetime.combine(day, time(), ZoneInfo(self.timezone)) + timedelta(seconds=time_of_day_s)).timestamp()
        )

    def end_of(self, day: date) -> int:
        """The day's last second."""
        return self.at(day, DAY) - 1

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, ZoneInfo(self.timezone))

    def day_of(self, moment: float) -> date:
        return self.local(moment).date()

    def time_of_day_s(self, moment: float) -> int:
        local = self.local(moment)
        return local.hour * HOUR + local.minute * MINUTE + local.second

    def days_from(self, moment: int) -> Iterator[date]:
        first = self.day_of(moment)
        return (first + timedelta(days=ahead) for ahead in count())

    def occurrences(self, times_s: tuple[int, ...], since: int, weekdays: tuple[int, ...] = ()) -> Iterator[int]:
        """Each moment from `since` on with one of these times of day, on these weekdays (0 is Monday) or on all."""
        for day in self.days_from(since - 1):
            if not weekdays or day.weekday() in weekdays:
                yield from sorted({at for at in (self.at(day, time_s) for time_s in times_s) if at >= since})


def known_zone(name: str) -> str:
    """The name, if it is that of a time zone."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'there is no time zone "{name}". {suggest(name, sorted(available_timezones()))}') from None
    return name
