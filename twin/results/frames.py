"""Records as DataFrames, with the same column types whether they were just simulated or read from a folder."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, get_args, get_type_hints

import pandas as pd

from twin.results.records import TABLES, Moment
from twin.tables import read_written_csv

DTYPES: dict[Any, str] = {str: "str", int: "int64", float: "float64", bool: "bool"}
NULLABLE_DTYPES: dict[Any, str] = {int: "Int64", float: "float64", bool: "boolean"}
TIME = "time"


@cache
def _dtypes(table: str) -> dict[str, Any]:
    dtypes = {}
    for column, hint in get_type_hints(TABLES[table]).items():
        kind, *nullable = get_args(hint) or (hint,)
        dtypes[column] = TIME if kind is Moment else (NULLABLE_DTYPES if nullable else DTYPES)[kind]
    return dtypes


def frame_of(table: str, records: Sequence[tuple[object, ...]], timezone: str) -> pd.DataFrame:
    frame = pd.DataFrame(records, columns=list(_dtypes(table)), dtype=object)
    for column, dtype in _dtypes(table).items():
        if dtype == TIME:
            instants = pd.to_datetime(frame[column].astype("float64"), unit="s", utc=True)
            frame[column] = instants.dt.tz_convert(timezone).dt.as_unit("s")
        else:
            frame[column] = frame[column].astype(dtype)
    return frame.round({column: 4 for column, dtype in _dtypes(table).items() if dtype == "float64"})


def read_frame(table: str, path: Path, timezone: str) -> pd.DataFrame:
    dtypes = _dtypes(table)
    frame = read_written_csv(path, [column for column, dtype in dtypes.items() if dtype in ("str", TIME)])
    for column, default in vars(TABLES[table])["_field_defaults"].items():
        if column not in frame:  # an earlier release wrote the folder
            frame[column] = default
    for column, dtype in dtypes.items():
        if dtype == TIME:
            instants = pd.to_datetime(frame[column], utc=True, format="ISO8601")
            frame[column] = instants.dt.tz_convert(timezone).dt.as_unit("s")
        else:
            frame[column] = (frame[column].fillna("") if dtype == "str" else frame[column]).astype(dtype)
    return frame
