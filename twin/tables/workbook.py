"""Workbooks: choosing the sheet, and reading its cells."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from twin.domain.errors import InputError, suggest
from twin.domain.limits import MAX_HEADER_ROW, MAX_SHEET_CELLS
from twin.tables.grid import Grid, Rows, require_within_limits
from twin.tables.headers import key
from twin.tables.sheet_xml import Archive
from twin.tables.words import SHEET_ERRORS

RIVAL_SHARE = 0.8


def read_workbook(content: bytes, name: str, sheet: str | None, table: str, merit: Callable[[Rows], int]) -> Grid:
    from python_calamine import CalamineWorkbook

    with _damage_reported(name):
        archive = Archive(content, name) if content.startswith(b"PK") else _OldBook(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))

        def grid_of(title: str) -> Grid:
            return _grid(book, archive, title, f'{name}, sheet "{title}"' if len(book.sheet_names) > 1 else name)

        if sheet:
            return grid_of(_named(sheet, book.sheet_names, name))
        return _likeliest(_visible_sheets(book), grid_of, name, table, merit)


class _OldBook:
    """The error cells of an XLS workbook, which calamine reads as empty."""

    def __init__(self, content: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True)

    def survey(self, title: str, name: str) -> dict[tuple[int, int], str]:
        import xlrd

        sheet = self.book.sheet_by_name(title)
        require_within_limits(name, sheet.nrows, sheet.nrows * sheet.ncols, MAX_SHEET_CELLS)
        return {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        remedy = "Open it in a spreadsheet and save it as XLSX, without a password."
        raise InputError(f"{name}: this is not a workbook that can be read ({error}). {remedy}") from None


def _named(sheet: str, titles: list[str], name: str) -> str:
    for title in sorted(titles, key=lambda title: title != sheet):
        if title.strip().casefold() == sheet.strip().casefold():
            return title
    raise InputError(f'{name}: there is no sheet "{sheet}". {suggest(sheet, titles)}')


def _visible_sheets(book: Any) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    return [sheet.name for sheet in [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets]


def _likeliest(
    titles: list[str], grid_of: Callable[[str], Grid], name: str, table: str, merit: Callable[[Rows], int]
) -> Grid:
    """The sheet that is called after the table, or else the only one that has its columns."""
    for title in titles:
        if key(title) == key(table) and merit((grid := grid_of(title)).rows[:MAX_HEADER_ROW]):
            return grid
    merits: dict[str, int] = {}
    for title in titles:
        merits[title] = merit((grid := grid_of(title)).rows[:MAX_HEADER_ROW])
        if title == max(merits, key=merits.__getitem__):
            likeliest = grid
    best = [title for title in titles if merits[title] >= RIVAL_SHARE * max(merits.values())]
    if len(best) > 1 and merits[best[0]]:
        listed = ", ".join(f'"{title}"' for title in best)
        raise InputError(f"{name}: the sheets {listed} could each be the {table} table. Set the table's sheet.")
    return likeliest


def _grid(book: Any, archive: Archive | _OldBook, title: str, name: str) -> Grid:
    faulty_cells = archive.survey(title, name)
    sheet = book.get_sheet_by_name(title)
    last_row, last_column = sheet.end or (0, 0)
    require_within_limits(name, last_row + 1, (last_row + 1) * (last_column + 1), MAX_SHEET_CELLS)
    grid = Grid(name, sheet.to_python(skip_empty_area=False), f'sheet "{title}" of a workbook')
    for (row, column), text in faulty_cells.items():
        if row < len(grid.rows) and column < len(grid.rows[row]):
            grid.rows[row][column] = text if text in SHEET_ERRORS else "#ERROR!"
    _fill_merged(grid, sheet.merged_cell_ranges or [])
    return grid


def _fill_merged(grid: Grid, ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell that is merged over several rows holds for each of them."""
    for (top, left), (bottom, _) in sorted(ranges):
        for row in range(max(top, grid.merged.get(left, 0)) + 1, min(bottom + 1, len(grid.rows))):
            if left < len(grid.rows[row]):
                grid.rows[row][left] = grid.rows[top][left]
            grid.merged[left] = row
