"""Where a table is, and how to read what the file itself leaves open."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

from twin.domain.calendar import known_zone
from twin.domain.commands import quoted
from twin.domain.errors import InputError
from twin.domain.value import Name, Value
from twin.tables.grid import shown

DateOrder = Literal["day-first", "month-first", "year-first"]


class TableSource(Value):
    """A table in a file. Where no other key is needed, write just the file's name."""

    file: Name
    """A CSV, TSV or XLSX file, relative to the scenario file."""
    sheet: Name | None = None
    """The sheet of a workbook; if absent, the one that has the table's columns."""
    columns: dict[Name, str] = Field(default_factory=dict)
    """Your header for each of our columns that is not recognised, such as `{weight_kg: Brutto}`; `""` ignores one."""
    units: dict[Name, Name] = Field(default_factory=dict)
    """Units that the headers leave out, by column or by kind, such as `{length: in, weight: lb}`."""
    per: dict[Literal["weight", "volume"], Literal["piece", "line", "order", "shipment"]] = Field(default_factory=dict)
    """What a figure is for, such as `{weight: line}`; if absent, what the header and the other columns show."""
    ignore: tuple[Name, ...] = ()
    """Your headers of columns that are neither read nor warned of."""
    leave_out: dict[Name, tuple[Name, ...]] = Field(default_factory=dict)
    """Rows to leave out beside the cancelled and refunded, by your header and its values: `{Status: [on hold]}`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark or its name, `point` or `comma`, where the file does not settle what `1,250` means."""
    date_order: DateOrder | None = None
    """Where the file does not settle whether `02/03/2026` is in March."""
    timezone: Name | None = None
    """The zone of times that have no offset; the scenario's if absent."""
    encoding: Name | None = None
    """The code page of a text file that is not Unicode, such as `cp1250`."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, data: Any) -> Any:
        return {"file": str(data)} if isinstance(data, str | Path) else data

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, mark: Any) -> Any:
        return {"point": ".", "dot": ".", "comma": ","}.get(str(mark), mark)

    @field_validator("ignore", mode="before")
    @classmethod
    def _headers_in_one_text(cls, headers: Any) -> Any:
        return _listed(headers)

    @field_validator("leave_out", mode="before")
    @classmethod
    def _values_in_one_text(cls, given: Any) -> Any:
        if isinstance(given, dict):
            return {header: _listed(values) for header, values in given.items()}
        return given

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f'there is no encoding "{name}". Write one such as utf-8, cp1252 or shift_jis.') from None
        return name

    _known_zone = field_validator("timezone")(known_zone)

    @model_serializer(mode="wrap")
    def _shortest(self, serialise: SerializerFunctionWrapHandler) -> Any:
        given = {key: value for key, value in serialise(self).items() if value}
        return self.file if set(given) == {"file"} else given

    def path(self, folder: str | Path) -> Path:
        """Backslashes separate folders, so that a scenario written on Windows runs anywhere."""
        name = self.file.replace("\\", "/")
        spellings = [Path(folder) / name, Path(folder) / unicodedata.normalize("NFD", name)]  # as macOS stores accents
        return next(filter(os.path.exists, spellings), spellings[0])


def _listed(names: Any) -> Any:
    """A command line has no lists, only commas."""
    return [name.strip() for name in names.split(",") if name.strip()] if isinstance(names, str) else names


def column_option(option: str, column: str, header: str) -> str:
    """What to type to give a column its header. `option` is what a table's settings start with, such as `--read `."""
    is_plain = set(header).isdisjoint('"$`!\\')
    return f"{option}columns.{column}={shown(header) if is_plain else quoted(header)}"


def how_to_map(option: str | None, column: str, header: str | None) -> str:
    """The end of a sentence. None is a header that only the user knows, and an empty one ignores the column."""
    if option:
        return f"add {column_option(option, column, 'YOUR HEADER' if header is None else header)}."
    return f"set the table's columns: {{{column}: {'YOUR HEADER' if header is None else shown(header)}}}."


@contextmanager
def hinting(where: str) -> Iterator[None]:
    """Follow faults that ask for a setting with where settings go, which only the caller knows."""
    try:
        yield
    except InputError as error:
        if any("the table's" in fault for fault in error.faults):
            raise InputError(*error.faults, where) from None
        raise
