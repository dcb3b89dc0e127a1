"""Distance and duration matrices: a square with labels, or a list of pairs."""

from __future__ import annotations

import warnings
from collections import Counter
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from twin.domain.errors import InputError, InputWarning, refuse
from twin.domain.limits import MAX_HEADER_ROW
from twin.tables import words
from twin.tables.cells import Cells
from twin.tables.columns import ColumnReader
from twin.tables.files import read_grid
from twin.tables.grid import Grid, Rows, is_blank, require_within_limits, shown
from twin.tables.headers import Headers, Match, unit_in
from twin.tables.layout import PLAIN_TOTAL
from twin.tables.reader import collector_paused, read_table, unit_faults
from twin.tables.source import TableSource
from twin.tables.spec import Column, TableSpec

Matrix = tuple[list[str], list[str], NDArray[np.float64]]

ENDS = (
    Column("from", "text", required=True, synonyms=("origin", "source", "start", "from id", "origin id", "von")),
    Column("to", "text", required=True, synonyms=("destination", "target", "end", "to id", "destination id", "nach")),
)
MEASURES = {
    "distance": Column(
        "distance_km", "distance", synonyms=("km", "miles", "metres", "meters", "dist", "length"), unbounded=True
    ),
    "duration": Column(
        "duration",
        "duration",
        synonyms=("time", "travel time", "driving time", "minutes", "min", "seconds", "hours"),
        unbounded=True,
    ),
}


@collector_paused()
def read_matrix(source: TableSource, kind: Literal["distance", "duration"], folder: str | Path) -> Matrix:
    """Origins, destinations, and the km or seconds between them, with NaN for a gap."""
    spec = TableSpec(f"{kind}s", (*ENDS, MEASURES[kind]), unique=("from", "to"))
    refuse(unit_faults(source, spec))
    headers = Headers(spec, source)
    grid = read_grid(source, folder, spec.name, _squareness)
    if any(len(headers.claims(row[:50])) == len(spec.columns) for row in grid.rows[:MAX_HEADER_ROW]):
        return _from_pairs(grid.name, *read_table(source, spec, folder).columns.values())
    return _from_square(grid, source, MEASURES[kind])


def _squareness(rows: Rows) -> int:
    """The most cells that rows of one width hold."""
    widths = Counter(len(row) for row in rows if sum(not is_blank(cell) for cell in row[:50]) > 1)
    return max((count * width for width, count in widths.items()), default=0)


def _from_pairs(name: str, origins: list[str], destinations: list[str], values: list[Any]) -> Matrix:
    rows, columns = ({label: at for at, label in enumerate(dict.fromkeys(ends))} for ends in (origins, destinations))
    require_within_limits(name, len(rows), len(rows) * len(columns))
    matrix = np.full((len(rows), len(columns)), np.nan)
    matrix[[rows[label] for label in origins], [columns[label] for label in destinations]] = np.array(values, float)
    return list(rows), list(columns), matrix


def _from_square(grid: Grid, source: TableSource, measure: Column) -> Matrix:
    top, left, rows = _frame(grid)
    header = grid.rows[top]
    if all(len(grid.rows[row]) == len(header) + 1 for row in rows) and header[0] == grid.rows[rows[0]][0]:
        header = ["", *header]  # R leaves out the corner
    columns = [index for index in range(left + 1, len(header)) if not is_blank(header[index])]
    origins, destinations = [_label(grid.rows[row][left]) for row in rows], [_label(header[at]) for at in columns]
    refuse([*_label_faults(grid, origins, "row"), *_label_faults(grid, destinations, "column")])
    refuse(
        f"{grid.name}, row {row + 1}: there are more cells than labels above them. Check the row and the labels."
        for row in rows
        if not all(map(is_blank, grid.rows[row][columns[-1] + 1 :]))
    )
    titles = [str(cell) for row in (*grid.rows[:top], header[: left + 1]) for cell in row if not is_blank(cell)]
    unit = next(filter(None, (unit_in(title, measure) for title in reversed(titles))), None)
    cells = [line[at] if at < len(line) else "" for line in (grid.rows[row] for row in rows) for at in columns]

    def place(cell: int) -> str:
        return f'{grid.name}, row {rows[cell // len(columns)] + 1}, under "{destinations[cell % len(columns)]}"'

    all_cells = Cells(Match(0, measure.kind, measure, unit), cells)
    reader = ColumnReader(grid.name, [all_cells], source, "UTC", place, grid.delimiter)
    values = reader.read()[measure.name]
    refuse(fault.replace(f', column "{measure.kind}"', "") for fault in reader.faults)
    for doubt in reader.doubts:
        warnings.warn(doubt.replace("the header", "the top left cell"), InputWarning, stacklevel=2)
    return _without_totals(origins, destinations, np.array(values, float).reshape(len(rows), len(columns)))


def _without_totals(origins: list[str], destinations: list[str], cells: NDArray[np.float64]) -> Matrix:
    """A place may be called Total, but then its figures are not the sums of the others."""
    if _ends_in_totals(origins, cells):
        origins, cells = origins[:-1], cells[:-1]
    if _ends_in_totals(destinations, cells.T):
        destinations, cells = destinations[:-1], cells[:, :-1]
    return origins, destinations, cells


def _ends_in_totals(labels: list[str], cells: NDArray[np.float64]) -> bool:
    if len(labels) < 3 or not PLAIN_TOTAL.fullmatch(labels[-1]):
        return False
    given = np.isfinite(cells[-1])
    return bool(np.allclose(cells[-1][given], np.nansum(cells[:-1], axis=0)[given], rtol=2e-3))


def _frame(grid: Grid) -> tuple[int, int, list[int]]:
    """The row and the column of the labels, and the rows of figures."""
    filled = [sum(not is_blank(cell) for cell in row) for row in grid.rows[:MAX_HEADER_ROW]]
    top = next((row for row, count in enumerate(filled) if count >= max(2, max(filled) - 1)), len(grid.rows))
    rows = [row for row in range(top + 1, len(grid.rows)) if not all(map(is_blank, grid.rows[row]))]
    while rows and sum(not is_blank(cell) for cell in grid.rows[rows[-1]]) == 1:
        rows.pop()
    left = min((_first_filled(grid.rows[row]) for row in rows), default=0)
    if not rows or all(map(is_blank, grid.rows[top][left + 1 :])):
        raise InputError(
            f"{grid.name}: there is no matrix here. Put origins in the first column and destinations in the first "
            "row, or list pairs under the headers from, to and distance_km or duration."
        )
    return top, left, rows


def _first_filled(cells: list[Any]) -> int:
    return next(index for index, cell in enumerate(cells) if not is_blank(cell))


def _label(cell: Any) -> str:
    return words.clean(words.text(cell))


def _label_faults(grid: Grid, labels: list[str], side: str) -> list[str]:
    counts = Counter(labels)
    faults = [f"{grid.name}: a {side} has no label. Name its place."] if counts.pop("", 0) else []
    faults += [
        f"{grid.name}: a {side} is labelled {label}. Mend the formula." for label in words.SHEET_ERRORS & set(counts)
    ]
    repeated = (label for label, count in counts.items() if count > 1)
    return faults + [f"{grid.name}: more than one {side} is labelled {shown(label)}. Keep one." for label in repeated]
