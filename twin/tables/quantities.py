"""Cells that hold a count, an amount, a measure or a coordinate."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from datetime import time, timedelta
from decimal import Decimal
from typing import Any

from twin.domain.limits import MAX_COUNT
from twin.tables.cells import Cells
from twin.tables.headers import CURRENCIES, HARMLESS
from twin.tables.numbers import Undecided, possible_values, terms, tidy, value_of
from twin.tables.spec import COORDINATES, Column
from twin.tables.units import OWN_UNIT, UNITS, Seconds, parse_duration

EXAMPLES = {
    "count": "a whole number such as 3",
    "number": "a number such as 12.5",
    "money": "a number such as 12.50",
    "length": "a number such as 120, or 47.2 in",
    "weight": "a number such as 12.5, or 27.6 lb",
    "volume": "a number such as 1.5, or 53 ft3",
    "distance": "a number such as 12.5, or 7.8 mi",
    "duration": "a number and a unit, such as 45 min",
    "latitude": "degrees from -90 to 90, such as 52.52",
    "longitude": "degrees from -180 to 180, such as 13.405",
}
SYMBOLS = {"€": "eur", "$": "usd", "us$": "usd", "£": "gbp", "r$": "brl", "¥": "jpy", "₹": "inr", "zł": "pln"}
PIECES = ("", "x", "pc", "piece", "stk", *HARMLESS["count"])
LARGEST = 1e15

_PLAIN = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")
_SIXTIETHS = r"([0-5]?\d(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([nsew]?) ?([-+]?)(\d{{1,3}}(?:[.,]\d+)?) ?"
    rf"(?:° ?(?:{_SIXTIETHS} ?['’′] ?(?:{_SIXTIETHS} ?(?:\"|”|''|′′))?)?)? ?([nsew]?)"
)


@dataclass
class Quantities:
    """Reads the cells of one column into the product's unit."""

    column: Column
    unit: str | None
    """The unit of bare numbers."""
    mark: str | None
    strict: bool = False
    """Whether the user set the decimal mark."""
    units_seen: set[str] = field(default_factory=set)
    """Those that cells named, and "" for a bare number."""

    def __call__(self, cell: Any) -> float | int:
        try:
            return self._in_range(self._degrees(cell) if self.column.kind in COORDINATES else self._amount(cell))
        except ValueError as error:
            if not isinstance(error, Undecided) and self.column.unbounded and _is_endless(cell):
                return math.inf
            raise

    def _in_range(self, value: float) -> float | int:
        kind = self.column.kind
        if not abs(value) < LARGEST:
            raise self._refusal()
        if self.column.positive and value <= 0:
            raise ValueError(f"is not above 0. Write the real {self.column.stem.replace('_', ' ')}, or delete the row.")
        if value < 0 and (kind == "count" or kind in UNITS):
            raise ValueError(f"is negative, which no {kind} is. Write 0 or more.")
        if kind == "duration":
            return parse_duration(timedelta(seconds=min(value, 1e12)))
        return self._whole(value) if kind == "count" else value + 0.0

    def all_at_once(self, cells: Cells) -> list[Any] | None:
        """The values of a column of bare numbers that are all in range; otherwise None, and each cell is read alone."""
        kind, numbers = self.column.kind, self._bare_numbers(cells)
        factor = UNITS[kind].get(self.unit or "") if kind in UNITS else 1
        if not numbers or not factor or kind == "duration":
            return None
        try:
            values = list(map(float, numbers if factor == 1 else (Decimal(number) * factor for number in numbers)))
            for extreme in (min(values), max(values)):
                self._in_range(self._degrees(extreme) if kind in COORDINATES else extreme)
            if kind in UNITS and any(values):
                self.units_seen.add("")
            return list(map(self._whole, values)) if kind == "count" else values
        except (ValueError, ArithmeticError):
            return None

    def _bare_numbers(self, cells: Cells) -> list[Any]:
        filled: list[Any] = cells.filled
        if not cells.texts and set(map(type, filled)) <= {int, float} and all(abs(cell) < LARGEST for cell in filled):
            return filled if self.column.kind in COORDINATES else [f"{cell:.15g}" for cell in filled]
        mark = ("," if "," in cells.joined else ".") if self.column.kind in COORDINATES else self.mark
        others = cells.joined.translate(str.maketrans("", "", f"-0123456789{mark or ''}"))
        if len(cells.texts) < len(filled) or others != "\n" * (len(filled) - 1):
            return []
        return cells.joined.replace(",", ".").split("\n") if mark == "," else cells.texts

    def _amount(self, cell: Any) -> float:
        if isinstance(cell, str):
            if self.mark == "." and _PLAIN.fullmatch(cell):
                return self._scaled(cell, "")
            return self._written(tidy(cell))
        if self.column.kind == "duration" and isinstance(cell, time | timedelta | Seconds):
            return parse_duration(cell.strftime("%H:%M:%S") if isinstance(cell, time) else cell)
        if not isinstance(cell, int | float) or not abs(cell) < LARGEST:
            raise self._refusal()
        return self._scaled(f"{cell:.15g}", "")  # a spreadsheet shows 15 digits; the rest is noise

    def _written(self, text: str) -> float:
        found = terms(text)
        if self.column.kind == "duration" and (len(found) != 1 or found[0][1] not in ("", *UNITS["duration"])):
            return self._duration(text)
        values = [value_of(figure, self.mark, self.strict) for figure, _ in found]
        if not values or None in values:
            raise self._refusal()
        scaled = [self._scaled(value or 0, unit) for value, (_, unit) in zip(values, found, strict=True)]
        return scaled[0] if len(scaled) == 1 else round(math.fsum(scaled), 10)

    def _duration(self, text: str) -> int:
        try:
            return parse_duration(text)
        except ValueError:
            raise self._refusal() from None

    def _scaled(self, number: str | Decimal | int, unit: str) -> float:
        if not unit and not float(number):
            return 0.0
        if (factor := self._factor(unit)) is None:
            raise Undecided("has no unit. Name one in the header or the cell, or set the table's units.")
        return float(number) if factor == 1 else float(Decimal(number) * factor)

    def _factor(self, unit: str) -> Decimal | int | None:
        kind = self.column.kind
        if kind in UNITS and (not unit or unit in UNITS[kind]):
            self.units_seen.add(unit)
            return UNITS[kind].get(unit or self.unit or "")
        if not unit or (kind == "count" and unit in PIECES):
            return 1
        if kind == "number" and unit == "%":
            return Decimal("0.01")
        if kind == "money" and (currency := SYMBOLS.get(bare := unit.removesuffix("/kg"), bare)) in CURRENCIES:
            self.units_seen.add(currency)
            return 1
        raise self._refusal()

    def _whole(self, value: float) -> int:
        if value != int(value):
            raise self._refusal()
        if value > MAX_COUNT:
            raise ValueError(f"is past the limit of {MAX_COUNT:,}. Check that this column holds counts.")
        return int(value)

    def _degrees(self, cell: Any) -> float:
        limit, sides = (90, "ns") if self.column.kind == "latitude" else (180, "ew")
        if isinstance(cell, int | float) or (isinstance(cell, str) and _PLAIN.fullmatch(cell)):
            degrees = float(cell)
        else:
            degrees = _written_degrees(tidy(str(cell)), sides)
        if not abs(degrees) <= limit:
            swapped = " Are latitude and longitude exchanged?" if abs(degrees) <= 180 else ""
            raise ValueError(f"{self._refusal()}{swapped}")
        return degrees

    def _refusal(self) -> ValueError:
        what = {"money": "an amount of money"}.get(self.column.kind, f"a {self.column.kind}")
        mark = f' with the decimal mark "{self.mark}"' if self.strict and self.column.kind not in COORDINATES else ""
        example = EXAMPLES[self.column.kind]
        return ValueError(f"is not {what}{mark}. Write {example.replace('.', self.mark or '.') if mark else example}.")

    @property
    def conversion(self) -> str:
        """The units that were read, in words."""
        units = sorted({unit or self.unit or "" for unit in self.units_seen} - {""})
        own = OWN_UNIT.get(self.column.kind)
        return (
            f"in {' and '.join(units)}" + (f", converted to {own}" if own and units != [own] else "") if units else ""
        )


def _is_endless(cell: Any) -> bool:
    """Past ten years, even in hours."""
    return tidy(str(cell)) in ("inf", "infinity", "∞") or min(possible_values(cell).values(), default=0) > 87_000


def _written_degrees(text: str, sides: str) -> float:
    """Decimal degrees with either mark, or degrees, minutes and seconds; NaN for anything else."""
    if re.fullmatch(r"[-+]?\d(?:[.,]\d+)?e[-+]?\d{1,2}", text):
        return float(text.replace(",", "."))
    if not (match := _DEGREES.fullmatch(text)):
        return math.nan
    side, sign = match[1] + match[6], match[2]
    if side and (side not in tuple(sides) or sign):
        return math.nan
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[2:5])
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or side in ("s", "w") else 1)
