"""Numbers as people write them: either decimal mark, thousands separators, units and fractions."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from typing import Any

MARKS = ".,"

_FIGURE = r"[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d[\d.,]*)(?:e[-+]?\d{1,3}(?!\d))?"
_QUANTITY = re.compile(rf"(?P<before>[^\d.,+-]{{0,4}}?) ?(?P<figure>{_FIGURE}) ?(?P<after>\D{{0,20}}[23]?)")
_FRACTION = re.compile(r"(?:(\d{1,6})[ -])?(\d{1,2})[/⁄](2|4|8|16|32) ?(\D{0,20})")
_COMPOUND = re.compile(
    r"(\d{1,6}) ?(ft|feet|foot|['’′]|lbs?)\.?[ -]?(\d{1,2}(?:\.\d+)?) ?(in|inch|inches|\"|”|''|′′|oz)\.?"
)
_SHAPES = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:,\d\d)+{re.escape(group)}\d{{3}})"
        rf"(?:{re.escape(mark)}\d*)?(?:e[-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_UNGROUP = {mark: str.maketrans({mark: ".", **dict.fromkeys(f"{group} '’")}) for mark, group in (".,", ",.")}
_MAY_TELL = re.compile(r"^(?![1-9]\d{0,2}[.,]\d{3}$)[^.,\n]*[.,].*", re.MULTILINE)
_VULGAR = re.compile("(?<=[0-9])(?=[¼-¾⅛-⅞])")
_SIGNS = str.maketrans("−–", "--")


class Undecided(ValueError):
    """A number that either decimal mark could explain."""


def tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _VULGAR.sub(" ", text).replace("º", "°")).translate(_SIGNS)
    return " ".join(text.lower().split())


def terms(text: str) -> list[tuple[str, str]]:
    """The figures in a tidy cell, each with its unit: two for `5 ft 3 in`, none where it is no number."""
    if len(text) > 60:
        return []
    if match := _QUANTITY.fullmatch(text):
        unit = f"{match['before']}{match['after']}".replace(" ", "").replace("^", "").replace(".", "")
        return [(match["figure"], unit)]
    if match := _COMPOUND.fullmatch(text):
        return [(match[1], match[2]), (match[3], match[4])]
    if (match := _FRACTION.fullmatch(text)) and int(match[2]) < int(match[3]):
        thirty_seconds = 32 * int(match[1] or 0) + int(match[2]) * 32 // int(match[3])
        return [(f"{thirty_seconds * 3125}e-5", match[4].strip(" ."))]
    return []


def readings(figure: str) -> dict[str, Decimal]:
    """What a figure is worth under each decimal mark that can explain it."""
    return {mark: Decimal(figure.translate(_UNGROUP[mark])) for mark in MARKS if _SHAPES[mark].fullmatch(figure)}


def possible_values(cell: Any) -> dict[str, float]:
    """Like `readings`, for any cell, whatever its unit."""
    if isinstance(cell, int | float):
        return dict.fromkeys(MARKS, cell)
    found = terms(tidy(str(cell)))
    return {mark: float(value) for mark, value in readings(found[0][0]).items()} if found else {}


def marks_shown(lines: str) -> set[str]:
    """The decimal marks that some cell proves, as `12,5` and `1.250.000` prove the comma."""
    shown: set[str] = set()
    for mark in MARKS:
        for line in _MAY_TELL.finditer(lines) if mark in lines else ():
            if mark in line[0] and len(possible := possible_values(line[0])) == 1:
                shown.update(possible)
                if mark in possible:
                    break
    return shown


def value_of(figure: str, mark: str | None, strict: bool = False) -> Decimal | None:
    """`mark` settles a figure such as 1,250. If `strict`, a figure that needs the other mark is no number."""
    possible = readings(figure)
    if mark in possible:
        return possible[mark]
    if strict or not possible:
        return None
    if len(set(possible.values())) > 1:
        low, high = (f"{value.normalize():f}" for value in sorted(possible.values(), key=abs))
        raise Undecided(
            f"could be {low} or {high}, and the rest of the file does not settle it. "
            "Set the table's decimal to point or comma."
        )
    return next(iter(possible.values()))
