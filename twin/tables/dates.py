"""Dates and times. Day and month are told apart by the file or by a setting, never by a guess."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any, NamedTuple

from twin.domain.calendar import DAY
from twin.tables.headers import key
from twin.tables.numbers import Undecided, tidy
from twin.tables.units import Seconds, parse_time_of_day

SERIAL_ORIGIN = datetime(1899, 12, 30)
SERIALS = (25_569, 109_939)  # 1970 to 2200
FIRST_DAYS = ((1900, 1, 1), (1899, 12, 31), (1904, 1, 2))
YEARS = range(1970, 2201)
MONTH_NAMES = (
    "january januar janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
NOT_A_DATE = "is not a date. Write year, month and day, such as 2026-03-02 or 2026-03-02 14:30."

_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FIGURES = re.compile(r"(\d{1,4})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{1,2})(?!\d)\.?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?!\d)|(\d{4})年(\d\d?)月(\d\d?)日")
_MONTH = r"(?P<month>[^\W\d]{3,10})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_NAMED = [
    re.compile(rf"{_DAY}[-/ ]?(?:de |of )?{_MONTH},?[-/ ]?(?:de )?{_YEAR}"),
    re.compile(rf"{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}(?!\d)"),
]
_ZONE = re.compile(r"(?:(?:utc|gmt)? ?([-+])(\d\d?):?([0-5]\d)?|(?<![a-z])(z|(?!uhr)[a-z]{3,4}))$")
_DAY_AND_CLOCK = re.compile(r"([-\d/.]{6,10})[T ]([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(Z|[-+]\d\d:\d\d)?")


class Stamp(NamedTuple):
    """A cell as written, before day and month are told apart."""

    parts: tuple[int, int, int]
    order: str | None
    """How `parts` run, if the spelling alone says so."""
    seconds: int | None = None
    zone: tzinfo | str | None = None
    separator: str = ""


def stamp_of(cell: Any) -> Stamp | None:
    try:
        if isinstance(cell, str) and (match := _DAY_AND_CLOCK.fullmatch(cell)) and (day := _day_alone(match[1])):
            seconds = int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4] or 0)
            return Stamp(day.parts, day.order, seconds, _offset(match[5]), day.separator)
        if isinstance(cell, date):
            return _native(cell)
        text = tidy(str(cell))
        if re.fullmatch(r"\d{5,6}(?:[.,]\d+)?", text):
            return _serial(float(text.replace(",", ".")))
        return _written(text) if len(text) < 80 else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _day_alone(text: str) -> Stamp | None:
    stamp = _written(text)
    return stamp if stamp and stamp.seconds is None else None


@lru_cache(maxsize=64)
def _offset(text: str | None) -> tzinfo | None:
    return time.fromisoformat(f"00:00{text}").tzinfo if text else None


def _native(moment: date) -> Stamp:
    if not isinstance(moment, datetime):
        return Stamp((moment.year, moment.month, moment.day), "year-first")
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second + round(moment.microsecond / 1e6)
    return Stamp((moment.year, moment.month, moment.day), "year-first", seconds, moment.tzinfo)


def _serial(days: float) -> Stamp | None:
    if not SERIALS[0] <= days <= SERIALS[1]:
        return None
    moment = SERIAL_ORIGIN + timedelta(seconds=round(days * DAY))
    return _native(moment if days % 1 else moment.date())


def _written(text: str) -> Stamp | None:
    text = text[weekday.end() :] if (weekday := _WEEKDAY.match(text)) else text
    if match := _FIGURES.match(text):
        order = "year-first" if len(match[1]) == 4 else None
        stamp = Stamp((int(match[1]), int(match[3]), int(match[4])), order, separator=match[2])
    elif match := _COMPACT.match(text):
        year, month, day = (int(part) for part in match.groups() if part)
        stamp = Stamp((year, month, day), "year-first")
    elif match := next(filter(None, (pattern.match(text) for pattern in _NAMED)), None):
        year = int(match["year"]) + (2000 if len(match["year"]) == 2 else 0)
        stamp = Stamp((year, _month(match["month"]), int(match["day"])), "year-first")
    else:
        return None
    return _with_time(stamp, text[match.end() :].lstrip("t, ").removeprefix("at "))


def _month(name: str) -> int:
    start = key(name)
    [month] = [n for n, names in enumerate(MONTH_NAMES, 1) if any(full.startswith(start) for full in names.split())]
    return month


def _with_time(stamp: Stamp, text: str) -> Stamp:
    if not text:
        return stamp
    zone: tzinfo | str | None = None
    if match := _ZONE.search(text):
        text = text[: match.start()]
        if match[1]:
            zone = timezone(timedelta(hours=int(match[2]), minutes=int(match[3] or 0)) * int(f"{match[1]}1"))
        else:
            zone = UTC if match[4] in ("z", "utc", "gmt") else match[4].upper()
    text = re.sub(r"^(\d\d)\.?(\d\d)(?:\.?(\d\d))? ?$", lambda clock: ":".join(filter(None, clock.groups())), text)
    return stamp._replace(seconds=parse_time_of_day(text), zone=zone)


def orders_shown(stamps: Iterable[Stamp | None]) -> set[str]:
    """The orders that some date proves, as 25/03/2026 proves day-first."""
    open_parts = [stamp.parts for stamp in stamps if stamp and not stamp.order]
    shown = {"day-first" for first, second, _ in open_parts if second <= 12 < first <= 31}
    return shown | {"month-first" for first, second, _ in open_parts if first <= 12 < second <= 31}


@dataclass
class Dates:
    """Reads the cells of one column as moments in the scenario's zone."""

    stamps: dict[Any, Stamp | None]
    order: str | None
    order_is_set: bool
    written_in: tzinfo
    zone: tzinfo
    day_ends: bool
    """Whether a bare date means the end of that day."""

    def __post_init__(self) -> None:
        # Databases write bare dates with a time of 00:00:00.
        self.days: dict[tuple[Any, ...], tuple[datetime, bool]] = {}
        self.only_days = not any(stamp.seconds or stamp.zone for stamp in self.stamps.values() if stamp)

    def __call__(self, cell: Any) -> datetime:
        if (stamp := self.stamps[cell]) is None:
            raise ValueError(NOT_A_DATE)
        midnight, is_steady = self.days.get((stamp.parts, stamp.order, stamp.separator)) or self._new_day(stamp)
        if stamp.seconds is None or self.only_days:
            wall = midnight + timedelta(seconds=DAY - 1 if self.day_ends else 0)
            return wall.replace(tzinfo=self.zone, fold=self.day_ends).astimezone(UTC).astimezone(self.zone)
        moment = midnight + timedelta(0, stamp.seconds)
        if isinstance(stamp.zone, tzinfo):
            moment = moment.replace(tzinfo=stamp.zone)
        elif stamp.zone or not is_steady:
            moment = self._local(moment.replace(tzinfo=None), stamp.zone)
        return moment.astimezone(self.zone)

    def _new_day(self, stamp: Stamp) -> tuple[datetime, bool]:
        """The day's midnight, and whether the clocks stay as they are around it."""
        midnight = self._day(stamp).replace(tzinfo=self.written_in)
        is_steady = (midnight - timedelta(1)).utcoffset() == (midnight + timedelta(2)).utcoffset()
        self.days[stamp.parts, stamp.order, stamp.separator] = midnight, is_steady
        return midnight, is_steady

    def _day(self, stamp: Stamp) -> datetime:
        first, second, third = stamp.parts
        order = stamp.order or self._order_of(stamp)
        by_order = {"day-first": (third, second, first), "month-first": (third, first, second)}
        year, month, day = by_order.get(order, stamp.parts)
        year += 2000 if year < 100 and not stamp.order else 0
        if year not in YEARS:
            raise ValueError(f"is not between the years {YEARS[0]} and {YEARS[-1]}. Check the year.")
        try:
            return datetime(year, month, day)
        except ValueError:
            raise ValueError(f"is no day of the calendar, read {order}. Check the day and the month.") from None

    def _order_of(self, stamp: Stamp) -> str:
        first, second, third = stamp.parts
        if not self.order_is_set and third < 100 and stamp.separator == "-":
            raise Undecided("could start or end with its year. Set the table's date_order, such as day-first.")
        if self.order:
            return self.order
        if first == second or first > 12:
            return "day-first"
        raise Undecided(
            "could have the day or the month first, and the rest of the file does not settle it. "
            "Set the table's date_order to day-first or month-first."
        )

    def _local(self, wall: datetime, abbreviation: str | None) -> datetime:
        early, late = wall.replace(tzinfo=self.written_in), wall.replace(tzinfo=self.written_in, fold=1)
        if early.utcoffset() == late.utcoffset() and not abbreviation:
            return early
        if early.astimezone(UTC).astimezone(self.written_in).replace(tzinfo=None) != wall:
            raise ValueError(f"does not exist in {self.written_in}: the clocks skip it. Write a time outside the gap.")
        for moment in (early, late):
            if moment.tzname() == abbreviation:
                return moment
        if abbreviation:
            raise ValueError(f"is not a time in {self.written_in}. Write an offset such as +01:00 for {abbreviation}.")
        offsets = " or ".join(moment.isoformat()[-6:] for moment in (early, late))
        raise ValueError(f"comes twice in {self.written_in}, as the clocks go back. Add its offset, {offsets}.")


def time_of_day(cell: Any) -> Seconds:
    """Spreadsheets hold a time as a share of a day, and show it in several ways."""
    if isinstance(cell, date) and (cell.year, cell.month, cell.day) in FIRST_DAYS:  # 24:00 is day 1 of the calendar
        cell = cell.time() if isinstance(cell, datetime) and cell.time() != time() else 1.0
    if isinstance(cell, datetime) and cell.year <= 1900:
        cell = cell.time()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        cell = cell.total_seconds() / DAY
    if type(cell) in (int, float) and 0 <= cell <= 1:
        return Seconds(round(cell * DAY))
    try:
        return parse_time_of_day(re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", cell) if isinstance(cell, str) else cell)
    except ValueError:
        raise ValueError("is not a time of day. Write hours and minutes, such as 08:30.") from None
