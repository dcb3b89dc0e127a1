"""Cells that hold words: identifiers, choices, flags and sides."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from typing import Any

from twin.domain.cargo import SIDES, Side
from twin.domain.errors import suggest
from twin.tables.headers import key, words
from twin.tables.sheet_xml import UNCALCULATED

YES = (
    "1",
    "true",
    "yes",
    "y",
    "t",
    "x",
    "on",
    "ja",
    "j",
    "wahr",
    "oui",
    "vrai",
    "si",
    "sim",
    "verdadero",
    "verdadeiro",
)
NO = ("0", "false", "no", "n", "f", "off", "nein", "nee", "falsch", "non", "faux", "nao", "falso")
ABSENT = frozenset(
    spelling
    for word in ("NA", "N/A", "N.A.", "NaN", "NaT", "Null", "None", "<NA>", "\\N", "-", "--", "–", "—")
    for spelling in (word, word.lower(), word.upper())
)
SHEET_ERRORS = frozenset({"#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", UNCALCULATED})
SHEET_ERRORS |= {"#CALC!", "#FIELD!", "#ERROR!", "#NV", "#WERT!", "#BEZUG!", "#N/D", "#N/B", "#VALEUR!", "#¡VALOR!"}

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\xad")) | {0xA0: " ", 0x202F: " "}
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\0-\x08\x0b-\x1f\x7f-\x9f]")
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r])")
_FORCED_TEXT = re.compile(r'="([^"]*)"')


def guard(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def clean(cell: str) -> str:
    """A text cell without what cannot be seen, or what only kept a spreadsheet from changing it."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _CONTROL.sub("", cell).translate(_INVISIBLE))
    cell = cell.strip()
    if cell.startswith(("'", "=")):
        return forced[1].strip() if (forced := _FORCED_TEXT.fullmatch(cell)) else unguard(cell)
    return cell


def clean_all(cells: list[str]) -> list[str]:
    stripped = list(map(str.strip, cells))
    joined = "|" + "|".join(stripped)
    plain = joined.isprintable() and "|'" not in joined and "|=" not in joined
    return stripped if plain and unicodedata.is_normalized("NFC", joined) else list(map(clean, cells))


def text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e16 else f"{cell:.15g}"
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def choice(cell: Any, choices: tuple[str, ...]) -> str:
    for known in choices:
        if key(known) == key(cell):
            return known
    raise ValueError(f"is not allowed. {suggest(text(cell), choices)}")


def flag(cell: Any) -> bool:
    if (word := key(cell)) not in YES + NO or text(cell).startswith(("-", ".")):
        raise ValueError("is neither yes nor no. Write one of these.")
    return word in YES


def sides(cell: Any) -> tuple[Side, ...]:
    named = [word for word in words(text(cell)) if word not in ("and", "or")]
    if named in (["any"], ["all"]):
        return SIDES
    if len(named) == 1 and set(named[0]) <= set("lwh"):
        named = list(named[0])
    if not named or any(word not in (*SIDES, "l", "w", "h") for word in named):
        raise ValueError("does not name sides. Write any, or some of length, width and height.")
    return tuple(side for side in SIDES if side in named or side[0] in named)
