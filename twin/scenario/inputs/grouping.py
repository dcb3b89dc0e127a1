"""Lines that belong to one order or shipment."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from twin.tables import Table
from twin.tables.grid import shown


class Groups:
    """The rows of a table, gathered by the id in one column. Groups are numbered in the order of their first rows."""

    def __init__(self, table: Table, key: str) -> None:
        self.table, self.key = table, key
        numbers: dict[str, int] = {}
        self.of_row = [numbers.setdefault(name, len(numbers)) for name in table.columns[key]]
        self.names = list(numbers)
        self.rows: list[list[int]] = [[] for _ in numbers]
        for row, group in enumerate(self.of_row):
            self.rows[group].append(row)
        self.firsts = [rows[0] for rows in self.rows]

    def shared(self, column: str, faults: list[str]) -> list[Any]:
        """For each group, a value that describes the whole, from the first line that fills it in."""
        cells = self.table.columns[column]
        values = list(map(cells.__getitem__, self.firsts))
        if column not in self.table.present or list(map(values.__getitem__, self.of_row)) == cells:
            return values
        differing = []
        for row, (group, cell) in enumerate(zip(self.of_row, cells, strict=True)):
            if values[group] is None:
                values[group] = cell
            elif cell is not None and cell != values[group]:
                differing.append(row)
        faults += self.table.faults(differing, column, lambda row: self._difference(cells[row], values, row))
        return values

    def faults(self, broken: Iterable[Any], column: str, problem: str | Callable[[int], str]) -> Iterator[str]:
        """A fault at the first row of each group for which `broken` is true; `problem` is given the group."""
        rows = [first for first, is_broken in zip(self.firsts, broken, strict=True) if is_broken]
        return self.table.faults(rows, column, lambda row: problem(self.of_row[row]) if callable(problem) else problem)

    def doubt(self, doubtful: Iterable[bool], doubt: str) -> None:
        self.table.doubt([first for first, is_so in zip(self.firsts, doubtful, strict=True) if is_so], doubt)

    def _difference(self, cell: Any, values: list[Any], row: int) -> str:
        group = self.of_row[row]
        return (
            f"{shown(cell)} differs from {shown(values[group])} on an earlier line of {self.key} "
            f'"{self.names[group]}". Make them agree, or give this line an id of its own.'
        )
