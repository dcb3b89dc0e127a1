"""When a customer takes deliveries: windows by time of day and weekday, and the moments that they come to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from twin.domain.calendar import DAY, Calendar

NEVER = 2**40
Span = tuple[int, int]
"""The first and the last moment at which a visit may start."""
ALWAYS: tuple[Span, ...] = ((0, NEVER),)


class Window(NamedTuple):
    """Seconds from the midnight of the day on which it opens, so one that passes midnight ends after 24:00."""

    start_s: int
    end_s: int
    weekdays: tuple[int, ...] = ()
    """The days on which it opens, 0 being Monday; all if empty."""


class Hours(NamedTuple):
    """With no windows, a customer is open all day."""

    windows: tuple[Window, ...] = ()
    weekdays: tuple[int, ...] = ()

    def on(self, calendar: Calendar, day: date) -> Iterator[Span]:
        """The windows that open on that day."""
        for window in self.windows or (Window(0, DAY),):
            if all(not days or day.weekday() in days for days in (self.weekdays, window.weekdays)):
                yield calendar.at(day, window.start_s), calendar.at(day, window.end_s)

    def between(self, calendar: Calendar, start: int, end: int) -> tuple[Span, ...]:
        """The windows that are open at some time from `start` until before `end`, in order."""
        if not (self.windows or self.weekdays):
            return ALWAYS
        first, last = calendar.day_of(start) - timedelta(days=1), calendar.day_of(end)
        days = (first + timedelta(days=ahead) for ahead in range((last - first).days + 1))
        spans = (span for day in days for span in self.on(calendar, day))
        return joined(span for span in spans if span[1] > start and span[0] < end)

    def closing(self, calendar: Calendar, day: date) -> int | None:
        """When the last window that opens on that day closes."""
        return max((closes for _, closes in self.on(calendar, day)), default=None)


ALL_HOURS = Hours()


def due_by(calendar: Calendar, hours: Hours, deadline: int) -> int:
    """No later than the day's last window closes. A whole day lasts as long as a window that passes its midnight."""
    day = calendar.day_of(deadline)
    closes = hours.closing(calendar, day) if hours.windows else None
    if closes is None:
        return deadline
    return closes if deadline == calendar.end_of(day) and closes > deadline + 1 else min(closes, deadline)


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    """In order, with those that overlap or touch made one."""
    whole: list[Span] = []
    for opens, closes in sorted(spans):
        if whole and opens <= whole[-1][1]:
            whole[-1] = whole[-1][0], max(closes, whole[-1][1])
        else:
            whole.append((opens, closes))
    return tuple(whole)


def common(first: Sequence[Span], second: Sequence[Span]) -> tuple[Span, ...]:
    pairs = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
    return tuple((opens, closes) for opens, closes in pairs if opens <= closes)


def met(spans: Sequence[Span], arrival: float, grace_s: float = 0) -> Span | None:
    """The window in which a vehicle that arrives then is served."""
    for span in spans:
        if arrival <= span[1] + grace_s:
            return span
    return None
