"""Our tables, written so that a spreadsheet opens them cleanly and runs none of their text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from twin.tables.words import guard, unguard

if TYPE_CHECKING:
    import pandas as pd

SHEET_ROWS = 1_048_575
WIDEST_COLUMN = 40


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    Path(path).write_bytes(csv_bytes(frame))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, without which spreadsheets assume a code page. Times are ISO, with offset."""
    with io.StringIO(newline="") as file:
        writer = csv.writer(file)
        writer.writerow(guard(str(name)) for name in frame.columns)
        writer.writerows(zip(*(_csv_cells(column) for _, column in frame.items()), strict=True))
        return file.getvalue().encode("utf-8-sig")


def read_written_csv(path: str | Path, text_columns: Iterable[str]) -> pd.DataFrame:
    """Read back what `write_csv` wrote. Only an empty cell is missing, so `NA` stays text."""
    import pandas as pd

    texts = list(text_columns)
    frame = pd.read_csv(
        path,
        encoding="utf-8-sig",
        dtype=dict.fromkeys(texts, "str"),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
    )
    for name in frame.columns.intersection(texts):
        if frame[name].str.startswith("'").any():
            frame[name] = frame[name].map(unguard, na_action="ignore")
    return frame


def write_xlsx(sheets: Mapping[str, pd.DataFrame], path: str | Path) -> None:
    """One sheet for each frame, and more where it is too long for one. Times are local: a workbook has no zones."""
    import xlsxwriter

    content = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True, "in_memory": True}
    with xlsxwriter.Workbook(content, options | {"default_date_format": "yyyy-mm-dd hh:mm:ss"}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that equal tables give equal bytes
        for name, frame in sheets.items():
            for start in range(0, max(len(frame), 1), SHEET_ROWS):
                _write_sheet(book, _free_title(name, book), frame.iloc[start : start + SHEET_ROWS])
    Path(path).write_bytes(content.getvalue())


def _csv_cells(column: pd.Series[Any]) -> list[str]:
    codes, distinct = column.factorize()
    texts = [*map(_csv_cell, distinct.tolist()), ""]  # the code of a missing value is -1
    return [texts[code] for code in codes.tolist()]


def _csv_cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value + 0.0) if isinstance(value, float) else str(value)
    return value.isoformat() if isinstance(value, datetime) else guard(str(value))


def _free_title(name: str, book: Any) -> str:
    stem = re.sub(r"[\[\]:*?/\\']", " ", name).strip()[:27] or "table"
    taken = {sheet.name.lower() for sheet in book.worksheets()}
    titles = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(taken) + 2))
    return next(title for title in titles if title.lower() not in taken)


def _write_sheet(book: Any, title: str, frame: pd.DataFrame) -> None:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    for index, (name, column) in enumerate(frame.items()):
        if getattr(column.dtype, "tz", None):
            column = column.dt.tz_localize(None)
        values = column.astype(object).where(column.notna(), "").tolist()
        sheet.write_string(0, index, str(name), bold)
        for row, value in enumerate(values, 1):
            if isinstance(value, int | float | datetime):
                sheet.write(row, index, value)
            elif value != "":
                sheet.write_string(row, index, str(value))  # `write` would take {=...} for a formula
        longest = max(len(str(value)) for value in (f"{name}  ", *values[:200]))
        sheet.set_column(index, index, min(longest + 2, WIDEST_COLUMN))
    sheet.freeze_panes(1, 0)
    if len(frame.columns):
        sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)
