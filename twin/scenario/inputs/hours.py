"""Opening hours as people write them: `08:00-12:00, 14:00-17:30`, or `mon-fri 8-17; sat 8-12`."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from twin.domain.calendar import DAY
from twin.domain.hours import Window
from twin.scenario.schema.types import WEEK, short_weekday
from twin.tables.dates import time_of_day
from twin.tables.units import format_time_of_day

_TIME = r"\d{1,4}(?:[:.h]\d\d(?::\d\d)?|h\b)?(?: ?(?:[ap]\.?m\b\.?|uhr\b|h\b|hrs\b))?"
_WINDOW = re.compile(rf"({_TIME}) ?(?:[-–—]|to|bis) ?({_TIME})")
_JOINING = re.compile(r"[,;/|&+:]|\b(?:and|or|und|oder)\b")
_SHORT_DAYS = dict(zip(("mo", "tu", "we", "th", "fr", "sa", "su"), WEEK, strict=True))


def window_from(start_s: float, end_s: float, weekdays: tuple[int, ...] = ()) -> Window:
    """One that ends before it starts passes midnight."""
    return Window(int(start_s), int(end_s) + DAY * (end_s < start_s), weekdays)


@lru_cache(maxsize=4096)
def windows_in(text: str) -> tuple[Window, ...] | None:
    """None if the text is something else. Weekdays hold for the windows that follow them."""
    text, windows, position = " ".join(text[:500].lower().split()), [], 0
    days: tuple[int, ...] | None = ()
    for match in _WINDOW.finditer(text):
        if before := _JOINING.sub(" ", text[position : match.start()]).strip():
            days = opening_days(before)
        ends = _times(match[1], match[2])
        if days is None or ends is None:
            return None
        windows.append(window_from(*ends, days))
        position = match.end()
    return tuple(windows) if windows and not _JOINING.sub("", text[position:]).strip() else None


def windows_text(windows: tuple[Window, ...]) -> str:
    """What `windows_in` reads back. Those for all days come first, so that no weekday holds for them."""
    return "; ".join(
        f"{days_text(days)} {format_time_of_day(start)}-{format_time_of_day(end - DAY * (end > DAY))}".strip()
        for start, end, days in sorted(windows, key=lambda window: (bool(window.weekdays), window))
    )


@cache
def opening_days(text: str) -> tuple[int, ...] | None:
    """Days such as `mon wed` or `mon-fri` as numbers, or None if the text is something else."""
    days: set[int] = set()
    for span in re.findall(r"[^\s,;/]+", re.sub(r"\s*[-–]\s*", "-", text)):
        ends = [_SHORT_DAYS.get(name.lower()) or short_weekday(name) for name in span.split("-")]
        if len(ends) > 2 or any(name not in WEEK for name in ends):
            return None
        first, last = WEEK.index(ends[0]), WEEK.index(ends[-1])
        days |= {(first + ahead) % 7 for ahead in range((last - first) % 7 + 1)}
    return tuple(sorted(days))


def days_text(weekdays: tuple[int, ...]) -> str:
    return " ".join(WEEK[day] for day in weekdays)


def _times(start: str, end: str) -> tuple[int, int] | None:
    try:
        first, last = (int(time_of_day(f"{at}:00" if at.isdigit() and len(at) < 3 else at)) for at in (start, end))
    except ValueError:
        return None
    if end.rstrip(".").endswith(("pm", "p.m")) and "m" not in start and first + DAY // 2 < last:
        first += DAY // 2  # 2-5pm
    is_unclear = start.isdigit() and end.isdigit() and last < first <= DAY // 2  # 9-5 is hardly a night
    return None if first == last or is_unclear else (first, last)
