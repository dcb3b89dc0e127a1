"""Whether a weight or a volume is that of one piece, of its line, or of the whole order."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Any, NamedTuple

from twin.domain.cargo import SIDES_CM
from twin.tables.headers import words

PIECE, LINE, WHOLE = "piece", "line", "order"
VOLUMETRIC_KG_M3 = (1e6 / 6000, 1e6 / 5000)  # what airlines and couriers charge a cubic metre as
STEEL_KG_M3, STONE_KG_M3, FOAM_KG_M3 = 7850, 2500, 10

_OF_A_PIECE = re.compile(
    r"\b(unit|piece|pc|item|box|case|carton|package|parcel|product|variant|each|per \w+)\b|stuck|einzel"
)
_OF_A_LINE = re.compile(r"\b(total|tot|ttl|line (gross )?(weight|volume)|per (line|row)|extended)\b|gesamt")
_OF_A_WHOLE = re.compile(
    r"\b(order|shipment|consignment|hawb|awb) (total )?(gross )?(weight|wt)\b|per (order|shipment)"
)
_GROSS = re.compile(r"\b(gross|gw|g w|actual|bruto|brut|lordo)\b|brutto")
_CONSIGNMENT = re.compile(r"awb|waybill|consignment|shipment|sendung|booking")
_PACKAGES = re.compile(r"\b(pieces?|pcs|colli|packages?|pkgs|cartons?|ctns|parcels?|boxes|cases|pallets|packstucke)\b")
_CHARGEABLE = re.compile(r"\b(charg\w+|chg\w*|chrg\w*|taxable|billable|cw|c w|frachtpflichtig\w*)\b")
_WEIGHT = re.compile(r"\b(weight|wt|wgt|kgs?|lbs?|cw|c w|peso|poids)\b|gewicht")


class Verdict(NamedTuple):
    per: str
    why: str
    is_sure: bool = True


def _spaced(header: str) -> str:
    return " ".join(words(header))


def said_by(header: str) -> str | None:
    """What a header itself says that its figure is for."""
    patterns = ((WHOLE, _OF_A_WHOLE), (LINE, _OF_A_LINE), (PIECE, _OF_A_PIECE))
    return next((per for per, pattern in patterns if pattern.search(_spaced(header))), None)


def is_a_witness(header: str) -> bool:
    """Whether a column that is not used may tell what the weight is for."""
    text = _spaced(header)
    is_weight = _WEIGHT.search(text) and not re.search(r"\b(vol\w*|dim\w*|rate|price|uom)\b", text)
    return bool((is_weight or text == "chargeable") and (_CHARGEABLE.search(text) or said_by(header)))


@dataclass
class Weights:
    """A table's weights as they are written, with all that bears on their meaning."""

    columns: Mapping[str, list[Any]]
    headers: Mapping[str, str]
    group: str | None
    witnesses: Mapping[str, list[float | None]]
    """Other columns of weights, in kg."""
    total_kg: float | None = None
    """What a row of totals has under the weights."""

    def __post_init__(self) -> None:
        self.kg, self.counts, self.header = self.columns["weight_kg"], self.columns["count"], self.headers["weight_kg"]
        self.several = [row for row, count in enumerate(self.counts) if count and count > 1 and self.kg[row]]

    @cached_property
    def m3(self) -> list[float | None]:
        return piece_volumes(self.columns)

    @cached_property
    def orders(self) -> list[list[int]]:
        """The rows of each order or shipment."""
        rows = defaultdict(list)
        for row, name in enumerate(self.columns[self.group] if self.group else range(len(self.kg))):
            rows[name].append(row)
        return list(rows.values())

    def verdict(self) -> Verdict | None:
        """None where it stays open. Our own header `weight_kg` yields only to arithmetic."""
        said = said_by(self.header)
        if said == PIECE:
            return Verdict(PIECE, "")
        if said:
            return self._of_whole_orders(said) or Verdict(LINE, "")
        if self.header.lower() == "weight_kg":
            return self._by_other_columns() or Verdict(PIECE, "")
        found = self._by_other_columns() or self._by_like_pieces() or self._by_density() or self._by_habit()
        if found and found.per == PIECE:
            return found
        whole = self._of_whole_orders(LINE) if found or self._is_consignment_gross() else None
        return whole or found or (None if self.several else Verdict(PIECE, ""))

    def per_piece(self, per: str) -> list[float | None]:
        """An order's weight is shared by volume; where its lines have no sizes, their products have the weights."""
        if per != WHOLE:
            pairs = zip(self.kg, self.counts, strict=True)
            return self.kg if per == PIECE else [round(kg / count, 12) if kg and count else kg for kg, count in pairs]
        shares: list[float | None] = [None] * len(self.kg)
        for rows in self.orders:
            kg = next(filter(None, (self.kg[row] for row in rows)), None)
            sizes = [self.m3[row] or 0.0 for row in rows] if len(rows) > 1 else [1.0]
            if kg and all(sizes):
                whole = sum(size * self.counts[row] for row, size in zip(rows, sizes, strict=True))
                for row, size in zip(rows, sizes, strict=True):
                    shares[row] = round(kg * size / whole, 12)
        return shares

    def total(self, per: str) -> float:
        return math.fsum(kg * count for kg, count in zip(self.per_piece(per), self.counts, strict=True) if kg)

    def _by_other_columns(self) -> Verdict | None:
        for header, figures in self.witnesses.items():
            vote = self._chargeable_vote if _CHARGEABLE.search(_spaced(header)) else self._total_vote
            if per := _agreed([vote(row, kg, said_by(header)) for row in self.several if (kg := figures[row])]):
                return Verdict(per, f'as "{header}" shows')
        if self.total_kg and self.several and _near(self.total_kg, self.total(PIECE), 0.002):
            return None if _near(self.total_kg, self.total(LINE), 0.002) else Verdict(PIECE, "as the totals show")
        return None

    def _total_vote(self, row: int, other_kg: float, other_is_per: str | None) -> str | None:
        """The other figure may be net, so it need only be near."""
        kg, count = self.kg[row], self.counts[row]
        line_kg = other_kg * count if other_is_per == PIECE else other_kg
        return PIECE if _near(line_kg, kg * count, 0.15) else LINE if _near(line_kg, kg, 0.15) else None

    def _chargeable_vote(self, row: int, charged_kg: float, charged_per: str | None) -> str | None:
        """What is charged is the greater of the weight and the volume's, rounded up."""
        kg, count = self.kg[row], self.counts[row]
        by_volume = [(self.m3[row] or 0) * rate for rate in VOLUMETRIC_KG_M3]
        if charged_per == PIECE or any(each > kg and _rounds_to(each, charged_kg) for each in by_volume):
            return PIECE if charged_kg >= kg else None
        if charged_kg < 0.98 * kg * count:
            return LINE
        is_by_volume = any(_rounds_to(each * count, charged_kg) for each in by_volume)
        return PIECE if _rounds_to(kg * count, charged_kg) and not is_by_volume else None

    def _by_like_pieces(self) -> Verdict | None:
        """Lines of one product weigh the same whatever their count, or else in proportion to it."""
        if "product" not in self.headers:
            return None
        firsts: dict[str, int] = {}
        votes = []
        for row, name in enumerate(self.columns["product"]):
            if name and self.kg[row] and self.counts[first := firsts.setdefault(name, row)] != self.counts[row]:
                in_proportion = _near(self.kg[row] / self.counts[row], self.kg[first] / self.counts[first], 0.005)
                votes.append(PIECE if self.kg[row] == self.kg[first] else LINE if in_proportion else "neither")
        per = _agreed(votes)
        return Verdict(per, "as lines of one product show") if per in (PIECE, LINE) else None

    def _by_density(self) -> Verdict | None:
        densities = {row: kg / m3 for row, (kg, m3) in enumerate(zip(self.kg, self.m3, strict=True)) if kg and m3}
        if not (as_piece := [densities[row] for row in self.several if row in densities]):
            return None
        as_line = [density / self.counts[row] for row, density in densities.items()]
        too_dense = sum(density > STEEL_KG_M3 for density in as_piece) > len(as_piece) / 20
        if (too_dense or median(as_piece) > STONE_KG_M3) and FOAM_KG_M3 < median(as_line) < STONE_KG_M3:
            singles = [density for row, density in densities.items() if self.counts[row] == 1]
            if max(as_line) < STEEL_KG_M3 and median(singles or [0]) < STONE_KG_M3:
                return Verdict(LINE, "since its pieces would otherwise be denser than stone", is_sure=False)
        shared = median(densities[row] / self.counts[row] for row in self.several if row in densities)
        if shared < FOAM_KG_M3 < median(as_piece):
            return Verdict(PIECE, "since its pieces would otherwise be lighter than foam", is_sure=False)
        return None

    def _by_habit(self) -> Verdict | None:
        if self.several and self._is_consignment_gross():
            return Verdict(LINE, "as a gross weight beside a count of pieces usually is", is_sure=False)
        return None

    def _is_consignment_gross(self) -> bool:
        name, count = (_spaced(self.headers.get(column or "", "")) for column in (self.group, "count"))
        return bool(_GROSS.search(_spaced(self.header)) and (_CONSIGNMENT.search(name) or _PACKAGES.search(count)))

    def _of_whole_orders(self, said: str) -> Verdict | None:
        """Unlike lines of an order all have one figure, or only the first has any."""
        unlike = [rows for rows in self.orders if len({(self.counts[row], self.m3[row]) for row in rows}) > 1]
        longer = [[self.kg[row] for row in rows] for rows in self.orders if len(rows) > 1]
        if longer and all(first and not any(rest) for first, *rest in longer):
            return Verdict(WHOLE, "since only first lines have one", said == WHOLE)
        if longer and (unlike or said == WHOLE) and all(figures[0] and len(set(figures)) == 1 for figures in longer):
            if said == WHOLE or len(unlike) > 1:
                return Verdict(WHOLE, "since it is repeated on each line", said == WHOLE)
            return Verdict(LINE, "though unlike lines repeat it", is_sure=False)
        return None


def piece_volumes(columns: Mapping[str, list[Any]]) -> list[float | None]:
    sizes = zip(*(columns.get(size) or [None] * len(columns["count"]) for size in SIDES_CM), strict=True)
    return [length * width * height / 1e6 if length and width and height else None for length, width, height in sizes]


def volume_verdict(columns: Mapping[str, list[Any]], header: str) -> str | None:
    """By the header, or else by which of the two the sizes come nearer to."""
    if said := said_by(header):
        return PIECE if said == PIECE else LINE
    return _agreed(list(_volume_votes(columns)))


def _volume_votes(columns: Mapping[str, list[Any]]) -> Iterator[str]:
    for given, m3, count in zip(columns["volume_m3"], piece_volumes(columns), columns["count"], strict=True):
        if given and m3 and count > 1:
            yield PIECE if given < m3 * math.sqrt(count) else LINE


def _agreed(votes: Sequence[str | None]) -> str | None:
    """What nine in ten of the rows that tell say."""
    cast = [vote for vote in votes if vote]
    return next((vote for vote in set(cast) if cast.count(vote) >= 0.9 * len(cast)), None)


def _near(one: float, other: float, share: float) -> bool:
    return math.isclose(one, other, rel_tol=share)


def _rounds_to(kg: float, charged_kg: float) -> bool:
    return kg * 0.99 <= charged_kg <= kg * 1.01 + min(1, kg / 4)
