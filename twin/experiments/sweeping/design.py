"""The keys that a sweep varies, and the points at which it runs them."""

from __future__ import annotations

import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.domain.errors import InputError

MOST_POINTS, MOST_WHOLE_LEVELS, GRID_LEVELS = 2_000, 11, 5
_END = r"\s*(-?\d{1,12}(?:\.\d{1,12})?)\s*([a-zA-Z]*)\s*"
RANGE = re.compile(rf"{_END}\.\.{_END}")
Level = int | float | str
Point = dict[str, Level]


@dataclass(frozen=True)
class Listed:
    """A key with its values, by the level that tables show."""

    key: str
    values: Mapping[Level, Any]

    def grid(self) -> list[Level]:
        return list(self.values)

    def at(self, share: float) -> Level:
        return self.grid()[int(share * len(self.values))]

    def value(self, level: Level) -> Any:
        return self.values[level]


@dataclass(frozen=True)
class Span:
    """A key with a range. Whole ends give whole numbers."""

    key: str
    low: float
    high: float
    is_whole: bool
    unit: str

    def grid(self) -> list[Level]:
        if self.is_whole and self.high - self.low < MOST_WHOLE_LEVELS:
            return list(range(int(self.low), int(self.high) + 1))
        return [self._rounded(level) for level in np.linspace(self.low, self.high, GRID_LEVELS).tolist()]

    def at(self, share: float) -> Level:
        if self.is_whole:
            return int(self.low) + int(share * (self.high - self.low + 1))
        return self._rounded(self.low + share * (self.high - self.low))

    def value(self, level: Level) -> Any:
        return f"{level} {self.unit}" if self.unit else level

    def _rounded(self, level: float) -> float:
        if self.is_whole:
            return round(level)
        return min(self.high, max(self.low, round(level, 3 - math.floor(math.log10(self.high - self.low)))))


Factor = Listed | Span


def shown(factor: Factor, level: Level) -> str:
    return str(factor.value(level) if isinstance(factor, Span) else level)


def short_keys(factors: Sequence[Factor]) -> dict[str, str]:
    """Each key's last two names, for headings, unless two keys would then look alike."""
    short = {factor.key: ".".join(re.split(r"\.(?!\d)", factor.key)[-2:]) for factor in factors}
    return short if len(set(short.values())) == len(short) else {key: key for key in short}


def read_factor(key: str, given: Any) -> Factor:
    """A list of values, a mapping from labels to values, or a range such as "3..6" or "4 min..9 min"."""
    if key == "seed":
        raise InputError("seed cannot be swept, since all points meet the same days. Ask for more replications.")
    if isinstance(given, str) and (ends := RANGE.fullmatch(given)):
        low, low_unit, high, unit = ends.groups()
        if float(low) >= float(high) or low_unit not in ("", unit):
            raise InputError(f'{key}: "{given}" is no range. Put the lower end first, and give both in one unit.')
        return Span(key, float(low), float(high), "." not in low + high, unit)
    if isinstance(given, Iterable) and not isinstance(given, str):
        listed = list(itertools.islice(given, MOST_POINTS + 1))
        if len(listed) > MOST_POINTS:
            raise InputError(f"{key}: it has more than {MOST_POINTS:,} values. Give a range such as 3..6000 instead.")
        levels = _levels(listed)
        values = dict(zip(levels, given.values() if isinstance(given, Mapping) else listed, strict=False))
        if len(values) > 1:
            return Listed(key, values)
    raise InputError(f"{key}: {given!r} leaves nothing to vary. Give two or more values, or a range such as 3..6.")


def _levels(values: list[Any]) -> list[Level]:
    """All numbers, or else all text."""
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    if not any(isinstance(value, bool) for value in plain):
        try:
            numbers = [value if isinstance(value, int) else float(value) for value in plain]
            if all(map(math.isfinite, numbers)):
                return list(numbers)
        except (TypeError, ValueError, OverflowError):
            pass
    return [value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False) for value in plain]


def grid(factors: Sequence[Factor]) -> list[Point]:
    levels = [factor.grid() for factor in factors]
    if (size := math.prod(map(len, levels))) > MOST_POINTS:
        remedy = "Give fewer values, or a number of points for a Latin hypercube."
        raise InputError(f"The grid has {size:,} points, more than the limit of {MOST_POINTS:,}. {remedy}")
    return [dict(zip((factor.key for factor in factors), point, strict=True)) for point in itertools.product(*levels)]


def latin_hypercube(factors: Sequence[Factor], count: int, seed: int) -> list[Point]:
    """Each key's range is cut into `count` slices, and each slice is visited once. Equal points are run once."""
    from scipy.stats import qmc

    # One more point than the effects have unknowns.
    fewest = 2 + sum(len(factor.values) - 1 if isinstance(factor, Listed) else 1 for factor in factors)
    if count < fewest:
        raise InputError(f"{count} points cannot tell the effects of these keys apart. Give at least {fewest}.")
    shares = qmc.LatinHypercube(len(factors), optimization="random-cd" if count <= 200 else None, rng=seed).random(
        count
    )
    points = dict.fromkeys(tuple(f.at(share) for f, share in zip(factors, row, strict=True)) for row in shares.tolist())
    return [dict(zip((factor.key for factor in factors), point, strict=True)) for point in points]
