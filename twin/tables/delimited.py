"""CSV and its relatives."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from twin.domain.errors import InputError
from twin.domain.limits import MAX_HEADER_ROW
from twin.tables.decoding import decode
from twin.tables.grid import Grid, Rows, require_within_limits

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
SAMPLE_CHARACTERS = 100_000

_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(?=\n)', re.IGNORECASE)
_SPACE_AFTER_QUOTE = re.compile(r'" +(?=[,;\t|\n]|$)')


def read_delimited(content: bytes, name: str, encoding: str | None, merit: Callable[[Rows], int]) -> Grid:
    filled = len(content.rstrip(b",;\t\r\n \0"))
    require_within_limits(name, content.count(b"\n", 0, filled), 0)  # before the text is copied
    text, encoding = decode(content, name, encoding, "save it as UTF-8 or set the table's encoding")
    text = _without_empty_end(text)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(DELIMITERS, key=lambda mark: merit(_first_rows(text, mark)))
    require_within_limits(name, text.count("\n"), text.count(delimiter) + text.count("\n"))
    return Grid(name, _rows(text, delimiter, name), f"{encoding} text with {DELIMITERS[delimiter]}", delimiter)


def _without_empty_end(text: str) -> str:
    """Spreadsheets can save a million rows of bare delimiters below the data."""
    last_filled = len(text.rstrip(",;\t\r\n "))
    if not last_filled:
        return ""
    end = re.compile("[\r\n]").search(text, last_filled)
    return (text[: end.start()] if end else text) + "\n"


def _first_rows(text: str, delimiter: str) -> Rows:
    lines = io.StringIO(text[:SAMPLE_CHARACTERS])
    return list(islice(csv.reader(lines, delimiter=delimiter, skipinitialspace=True), MAX_HEADER_ROW))


def _rows(text: str, delimiter: str, name: str) -> Rows:
    if '"' not in text:
        return [line.split(delimiter) for line in text.split("\n")[:-1]]
    lines = io.StringIO(text).readlines()
    reader = csv.reader([*lines, "\n"], delimiter=delimiter, skipinitialspace=True)
    rows: Rows = []
    first_line = 0
    try:
        for row in reader:
            if reader.line_num > first_line + 1:
                _require_closed_quotes(lines[first_line : reader.line_num], delimiter, len(row))
            rows.append(row)
            first_line = reader.line_num
    except csv.Error:
        raise InputError(
            f'{name}, row {len(rows) + 1}: a cell runs on past its row, or is too long. Close its quote ("), '
            'and double any quote inside a cell ("").'
        ) from None
    return rows[:-1]


def _require_closed_quotes(lines: list[str], delimiter: str, cells: int) -> None:
    """A cell may hold line breaks, but a stray quote must not swallow the rows below it."""
    tidy = [_SPACE_AFTER_QUOTE.sub('"', line) for line in lines]
    list(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
    if cells > 3 and all(line.count(delimiter) >= cells - 1 for line in lines):
        raise csv.Error
