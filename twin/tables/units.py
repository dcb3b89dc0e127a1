"""Units of measure, durations and times of day."""

from __future__ import annotations

import re
from datetime import time, timedelta
from decimal import Decimal
from typing import Any

from twin.domain.calendar import DAY
from twin.domain.limits import MAX_DAYS


def _spellings(factors: dict[str, str]) -> dict[str, Decimal]:
    return {name: Decimal(factor) for names, factor in factors.items() for name in names.split()}


# Decimal factors, so that 330 mm and 0.33 m are both exactly 33 cm.
UNITS = {
    "length": _spellings(
        {
            "cm cms centimetre centimetres centimeter centimeters cmt": "1",
            "mm millimetre millimetres millimeter millimeters mmt": "0.1",
            "m metre metres meter meters mtr": "100",
            "in inch inches ins inh \" '' ” ′′": "2.54",
            "ft foot feet ' ’ ′": "30.48",
        }
    ),
    "weight": _spellings(
        {
            "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes kgm": "1",
            "g gr gram grams gramme grammes grm": "0.001",
            "t tonne tonnes mt": "1000",
            "lb lbs pound pounds lbr": "0.45359237",
            "oz ounce ounces": "0.028349523125",
        }
    ),
    "volume": _spellings(
        {
            "m3 cbm mtq": "1",
            "l litre litres liter liters dm3": "0.001",
            "cm3 ccm cc": "0.000001",
            "ft3 cuft cft cbf": "0.028316846592",
            "in3 cuin": "0.000016387064",
        }
    ),
    "distance": _spellings(
        {
            "km kms kilometre kilometres kilometer kilometers": "1",
            "m metre metres meter meters": "0.001",
            "mi mile miles": "1.609344",
        }
    ),
    "duration": _spellings(
        {
            "s sec secs second seconds": "1",
            "min mins minute minutes": "60",
            "h hr hrs hour hours": "3600",
            "d day days": "86400",
            "wk week weeks": "604800",
        }
    ),
}
OWN_UNIT = {kind: next(iter(units)) for kind, units in UNITS.items()}

_DURATION_PART = re.compile(r"(\d{1,12}(?:\.\d+|,\d{1,2})?|\.\d+) ?([a-z]+)\.?,? ?")
_CLOCK_DURATION = re.compile(r"(\d{1,5}):([0-5]\d):([0-5]\d)")
_TIME = re.compile(r"(\d{1,2})(?:(?::| ?h ?)([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?)? ?(?:([ap])\.? ?m\.?|(h|uhr))?")


class Seconds(int):
    """Seconds that are already parsed, and so pass where a bare number is refused for want of a unit."""

    __slots__ = ()


def parse_duration(value: Any) -> Seconds:
    """Read `45 min`, `1 h 30 min`, `1.5 h` or `01:30:00`, to the nearest second."""
    if isinstance(value, Seconds):
        return value
    seconds = value.total_seconds() if isinstance(value, timedelta) else _duration_s(_tidy(value))
    if seconds is None or seconds < 0:
        raise ValueError(f'"{value}" is not a duration. Write a number and a unit (s, min, h or d), such as 45 min.')
    if seconds > MAX_DAYS * DAY:
        raise ValueError(f'"{value}" is longer than the limit of {MAX_DAYS:,} days. Check the number and the unit.')
    return Seconds(round(seconds))


def format_duration(seconds: int) -> str:
    parts = []
    for unit in ("d", "h", "min", "s"):
        count, seconds = divmod(seconds, int(UNITS["duration"][unit]))
        if count:
            parts.append(f"{count} {unit}")
    return " ".join(parts) or "0 s"


def parse_time_of_day(value: Any) -> Seconds:
    """Read `08:30`, `8:30 pm`, `8h30` or `24:00` as seconds after midnight."""
    if isinstance(value, Seconds):
        return value
    seconds = _time_s(_tidy(value.replace(tzinfo=None) if isinstance(value, time) else value))
    if seconds is None or seconds > DAY:
        raise ValueError(f'"{value}" is not a time of day. Write hours and minutes from 00:00 to 24:00, such as 08:30.')
    return Seconds(seconds)


def format_time_of_day(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _tidy(value: Any) -> str:
    return " ".join(str(value).lower().split())


def _duration_s(text: str) -> float | None:
    if text in ("0", "0.0"):
        return 0
    if clock := _CLOCK_DURATION.fullmatch(text):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
    if not text or len(text) > 100 or _DURATION_PART.sub("", text):
        return None
    parts = [(number, "min" if unit == "m" else unit) for number, unit in _DURATION_PART.findall(text)]
    if any(unit not in UNITS["duration"] for _, unit in parts):
        return None
    return float(sum(Decimal(number.replace(",", ".")) * UNITS["duration"][unit] for number, unit in parts))


def _time_s(text: str) -> int | None:
    if not (match := _TIME.fullmatch(text)) or match.lastindex == 1:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if half := match[4]:
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + (12 if half == "p" else 0)
    return hours * 3600 + minutes * 60 + seconds
