"""The days that a table's dates really cover: without stray dates, and without the voids between its parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

ONE_WORKING_WEEK = 5
LONGEST_USUAL_GAP = 30
TOO_MANY_MISSING = 15
"""Days that should have had this many rows are not empty by chance."""
THINNEST = 0.25
"""A stretch with fewer rows a day than this share of the fullest one's is stray."""


class Stretch(NamedTuple):
    first: date
    last: date
    rows: int

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=day) for day in range(self.length)]

    def __str__(self) -> str:
        return f"{self.first} to {self.last}" if self.length > 1 else str(self.first)


def stretches_of(dates: Iterable[date]) -> list[Stretch]:
    """In order, from a date for each row. A date that lies in none of them is stray."""
    found = list(_between_voids(Counter(dates)))
    if not found:
        return []
    main = max(found, key=lambda each: each.rows)
    least_rate = THINNEST * main.rows / max(7, main.length)
    return [s for s in found if s == main or (s.length >= ONE_WORKING_WEEK and s.rows / s.length >= least_rate)]


def absences(dates: Iterable[date], covered: Sequence[date]) -> Iterator[Stretch]:
    """The runs of `covered` days in which a part of a table, such as a lane, has too long been without a row."""
    numbers = {day: number for number, day in enumerate(covered)}
    rows = Counter(numbers[day] for day in dates if day in numbers)
    for before, after in _voids(sorted(rows), rows.total(), edges=(-1, len(covered))):
        yield Stretch(covered[before + 1], covered[after - 1], 0)


def _between_voids(rows: Counter[date]) -> Iterator[Stretch]:
    days = sorted(rows)
    ends, start = {before for before, _ in _voids([day.toordinal() for day in days], rows.total())}, 0
    for end, day in enumerate(days, 1):
        if day.toordinal() in ends or end == len(days):
            yield Stretch(days[start], day, sum(rows[each] for each in days[start:end]))
            start = end


def _voids(days: Sequence[int], rows: int, edges: Sequence[int] = ()) -> Iterator[tuple[int, int]]:
    """The days on both sides of each gap of a week or more that neither the table's rhythm nor chance explains."""
    gaps = [after - before for before, after in pairwise(days)]
    longest = max(7, 3 * min(LONGEST_USUAL_GAP, median_low(gaps or [1])))
    rate = rows / max(7, sum(min(gap, longest) for gap in gaps))
    for before, after in pairwise(sorted([*days, *edges])):
        if after - before > longest and (after - before - 1) * rate >= TOO_MANY_MISSING:
            yield before, after
