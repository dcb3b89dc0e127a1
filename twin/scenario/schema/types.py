"""The kinds of value that several sections share."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, PlainSerializer, Tag

from twin.domain.catalogue import uld_type_name
from twin.domain.value import Name
from twin.tables import TableSource
from twin.tables.units import Seconds, format_duration, format_time_of_day, parse_duration, parse_time_of_day

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEK: tuple[Weekday, ...] = get_args(Weekday)
FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def short_weekday(name: Any) -> Any:
    text = str(name).strip().lower()
    return text[:3] if len(text) >= 3 and any(day.startswith(text) for day in FULL_WEEKDAYS) else name


def weekday_numbers(names: tuple[Weekday, ...]) -> tuple[int, ...]:
    return tuple(WEEK.index(name) for name in names)


def _iso_date(value: Any) -> Any:
    try:
        return value if isinstance(value, date) else date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f'"{value}" is not a date. Write year, month and day, such as 2026-03-02.') from None


def _rows_or_file(value: Any) -> str:
    return "<rows>" if isinstance(value, list | tuple) else "<file>"


Duration = Annotated[int, BeforeValidator(parse_duration), AfterValidator(Seconds), PlainSerializer(format_duration)]
TimeOfDay = Annotated[
    int, BeforeValidator(parse_time_of_day), AfterValidator(Seconds), PlainSerializer(format_time_of_day)
]
Date = Annotated[date, BeforeValidator(_iso_date)]
Weekdays = tuple[Annotated[Weekday, BeforeValidator(short_weekday)], ...]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Spread = Annotated[float, Field(ge=0, le=3)]
UldName = Annotated[Name, AfterValidator(uld_type_name)]

Row = TypeVar("Row")
Rows = Annotated[
    Annotated[tuple[Row, ...], Tag("<rows>")] | Annotated[TableSource, Tag("<file>")], Discriminator(_rows_or_file)
]
"""A table: its rows written in place, or the file that holds them."""
PlainRow = dict[str, Any]
