"""From a file to its cells, by what the file holds and not by what it is called."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from twin.domain.errors import InputError
from twin.domain.limits import MAX_FILE_BYTES
from twin.tables.decoding import read_bytes
from twin.tables.delimited import read_delimited
from twin.tables.grid import Grid, Rows
from twin.tables.source import TableSource
from twin.tables.workbook import read_workbook

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
OTHER_STARTS = {
    b"\x1f\x8b": "a compressed file",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"<?xml": "XML",
    b"<html": "a web page",
    b"<!DOC": "a web page",
    b"<table": "a web page",
}


def read_grid(source: TableSource, folder: str | Path, table: str, merit: Callable[[Rows], int]) -> Grid:
    """`merit` says how much some first rows look like the wanted table; it chooses the delimiter or the sheet."""
    name, content = source.file, read_bytes(source.path(folder), MAX_FILE_BYTES)
    if content.startswith(WORKBOOK_STARTS):
        return read_workbook(content, name, source.sheet, table, merit)
    for start, what in OTHER_STARTS.items():
        if content.startswith(start):
            raise InputError(f"{name}: this is {what}, not a table. Save it as CSV or XLSX.")
    if source.sheet:
        raise InputError(f'{name}: this is a text file, so it has no sheet "{source.sheet}". Leave the sheet out.')
    return read_delimited(content, name, source.encoding, merit)
