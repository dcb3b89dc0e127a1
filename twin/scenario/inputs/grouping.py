"""Lines that belong to one order or shipment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from twin.scenario.tables import Table


@dataclass
class Group:
    name: str
    lines: list[tuple[int, dict[str, Any]]]
    """Each line's index in the table, and its row."""
    shared: dict[str, Any]
    """The columns that describe the whole, each from the first line that fills it in."""

    @property
    def first(self) -> int:
        return self.lines[0][0]


def groups_of(table: Table, key: str, shared: Sequence[str], faults: list[str]) -> Iterator[Group]:
    groups: dict[str, Group] = {}
    present = [column for column in shared if column in table.present]
    for index, row in enumerate(table.rows()):
        if (group := groups.get(row[key])) is None:
            groups[row[key]] = Group(row[key], [(index, row)], {column: row[column] for column in shared})
            continue
        group.lines.append((index, row))
        for column in present:
            if group.shared[column] is None:
                group.shared[column] = row[column]
            elif row[column] not in (None, group.shared[column]):
                faults.append(
                    f'{table.place(index, column)}: "{row[column]}" differs from "{group.shared[column]}" on an '
                    f'earlier line of {key} "{group.name}". Make them agree, or give this line an id of its own.'
                )
    return iter(groups.values())
