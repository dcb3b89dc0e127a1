"""Columns that stand for others of ours: `60 x 40 x 30` for three sizes, `08:00-12:00` for a window."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from twin.tables.dates import stamp_of, time_of_day
from twin.tables.grid import is_blank
from twin.tables.headers import key, words
from twin.tables.units import format_time_of_day
from twin.tables.words import flag

_SIZE = re.compile(r"([^x×*]+)[x×*]([^x×*]+)[x×*]\s*([\d.,]+)\s*(\D*)", re.IGNORECASE)
_POINT = re.compile(r"\(?\s*(-?\d+\.\d+)\s*[,; ]\s*(-?\d+\.\d+)\s*\)?|(-?\d+,\d+)(?:; ?|,? )(-?\d+,\d+)")
_AROUND_POINT = re.compile(r"^point ?|^\[|\]$", re.IGNORECASE)
_LONGITUDE_FIRST = re.compile("(lon|lng).*lat|xy|geojson|lange.*breite")
_SIDE_WORDS = re.compile("^(length|width|breadth|height|depth|lange|breite|hohe|tiefe)$")
_WINDOW = re.compile(r"(\d[^-–]*?) ?(?:[-–]|to|bis) ?(\d[^-–]*)")


class Compound(NamedTuple):
    header: re.Pattern[str]
    """Matches the header's key."""
    columns: tuple[str, ...]
    split: Callable[[str], tuple[str, ...] | None]
    manner: str = ""
    """How it is read, where the values do not show that."""
    arrange: Callable[[tuple[str, ...], str, str], tuple[str, ...]] | None = None
    """Puts the parts in the order of `columns`, given the cell and the header."""

    def parts(self, cell: str, header: str) -> tuple[str, ...] | None:
        parts = self.split(cell)
        return self.arrange(parts, cell, header) if parts and self.arrange else parts


def _sizes(text: str) -> tuple[str, ...] | None:
    match = _SIZE.fullmatch(text)
    return tuple(with_unit(side.strip(), match[4]) for side in match.groups()[:3]) if match else None


def _length_first(sizes: tuple[str, ...], _: str, header: str) -> tuple[str, ...]:
    return tuple(sizes[at] for at in _places_of_sides(header))


@lru_cache(maxsize=64)
def _places_of_sides(header: str) -> tuple[int, ...]:
    """Where length, width and height stand in a header such as `Size (H x W x D)`."""
    named = (_SIDE_WORDS.sub(lambda side: side[0][0], word) for word in words(header))
    letters = "".join(word.replace("x", "") for word in named if re.fullmatch("[lwbhdtx]+", word))
    if len(set(letters)) != 3 or len(letters) != 3 or "h" not in letters:
        return 0, 1, 2
    flat = sorted(letters.replace("h", ""), key=lambda side: (side != "l", side in "wb"))
    return tuple(map(letters.index, (*flat, "h")))


def _latitude_first(point: tuple[str, ...], cell: str, header: str) -> tuple[str, ...]:
    """GIS programs write `POINT (x y)`, whatever the header."""
    return point[::-1] if cell[0] in "pP" or _LONGITUDE_FIRST.search(key(header)) else point


def _point(text: str) -> tuple[str, ...] | None:
    return tuple(filter(None, match.groups())) if (match := _POINT.fullmatch(_AROUND_POINT.sub("", text))) else None


def _window(text: str) -> tuple[str, ...] | None:
    match = _WINDOW.fullmatch(text)
    return tuple(f"{end}:00" if end.isdigit() and len(end) < 3 else end for end in match.groups()) if match else None


def _windows(text: str) -> tuple[str, ...] | None:
    """The column's own reader makes sense of several."""
    return (text,) if _WINDOW.search(text) else None


def _yes_or_no(yes: str, no: str) -> Callable[[str], tuple[str, ...] | None]:
    def split(text: str) -> tuple[str, ...] | None:
        try:
            return (yes if flag(text) else no,)
        except ValueError:
            return None

    return split


COMPOUNDS = (
    Compound(
        re.compile("dim|size|lx?[wb]x?h|^([lwbhdt]x){2}[lwbhdt]|abmessung|masse"),
        ("length_cm", "width_cm", "height_cm"),
        _sizes,
        arrange=_length_first,
    ),
    Compound(
        re.compile("^(coord|gps|lat(itude)?l(on|ng)|(lon|lng|long|longitude)lat|geoloc|geom|geojson|wkt|koord)"),
        ("lat", "lon"),
        _point,
        arrange=_latitude_first,
    ),
    Compound(re.compile("windows?$|slots?$|zeitfenster"), ("window",), _windows),
    Compound(re.compile("^(shift|workinghours|schicht)"), ("shift_start", "shift_end"), _window),
    Compound(re.compile("^(is)?stackable|^stapelbar"), ("max_top_kg",), _yes_or_no("", "0"), "no means nothing on top"),
    Compound(
        re.compile("^(donot|dont)stack|^(non|not|un)stackable|^nostack(ing)?$|^nichtstapelbar"),
        ("max_top_kg",),
        _yes_or_no("0", ""),
        "yes means nothing on top",
    ),
    Compound(
        re.compile("^this(way|side|end)up|^(keep|mustbe|muststay)upright|^uprightonly"),
        ("vertical",),
        _yes_or_no("height", "any"),
        "no means that it may lie on any side",
    ),
)


def with_unit(cell: Any, unit: str) -> Any:
    # An exponent keeps a spreadsheet's 1.125 from being taken for thousands.
    text = f"{cell:.14e}" if isinstance(cell, int | float) else str(cell).strip()
    return f"{text} {unit}" if unit and text[-1:].isdigit() else cell


def days_with_times(days: list[Any], times: list[Any]) -> list[Any] | None:
    """One column of moments, if these are a column of dates and a column of times of day."""
    try:
        clocks = {cell: format_time_of_day(time_of_day(cell)) for cell in set(times) if not is_blank(cell)}
    except ValueError:
        return None
    texts = {cell: _day_text(cell) for cell in set(days)}
    return [f"{texts[day]} {clocks[time]}" if time in clocks else day for day, time in zip(days, times, strict=True)]


def _day_text(cell: Any) -> str:
    stamp = stamp_of(cell)
    if stamp and stamp.order and not stamp.seconds:
        return "{:04}-{:02}-{:02}".format(*stamp.parts)
    return str(cell).strip()
