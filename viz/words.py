"""Numbers, dates and names, as every picture and page writes them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

import pandas as pd

ABSENT = "–"


def number(value: Any, decimals: int | None = None) -> str:
    """With no `decimals` given, large numbers are whole and small ones keep about three digits."""
    if pd.isna(value):
        return ABSENT
    if decimals is not None:
        return f"{value:z,.{decimals}f}"
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:z.{1 if abs(value) >= 10 else 2}f}".rstrip("0").rstrip(".")


def exact(value: float) -> str:
    """With all the decimals that it has, as a tick at 0.025 needs."""
    return f"{float(f'{value:.12g}'):z,.9f}".rstrip("0").rstrip(".")


def count(amount: Any, noun: str, plural: str | None = None) -> str:
    return f"{number(amount, 0)} {noun if amount == 1 else plural or noun + 's'}"


def listed(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def spoken(key: str) -> str:
    """One of our own keys, such as `unused_uld`, as words."""
    return " ".join({"uld": "ULD", "ulds": "ULDs"}.get(word, word) for word in key.replace("_", " ").split())


def heading(key: str) -> str:
    words = spoken(key)
    return words[:1].upper() + words[1:]


def label(text: str, most: int = 28) -> str:
    """A user's text on one line and at most `most` letters wide. The middle goes, since ids differ at the end."""
    text = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") else letter for letter in text)
    if _width(text) <= most:
        return text
    kept = min(len(text), most) - 1
    while _width(short := f"{text[: kept - kept // 3]}…{text[len(text) - kept // 3 :]}") > most:
        kept -= 1
    return short


def natural_order(name: str) -> str:
    """A sort key that puts van-2 before van-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)


def day(when: date) -> str:
    return f"{when:%a} {when.day} {when:%b}"


def moment(when: datetime) -> str:
    return ABSENT if pd.isna(when) else f"{day(when)}, {when:%H:%M}"


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)
