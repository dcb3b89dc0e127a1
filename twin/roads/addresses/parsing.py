"""The ways in which an address can be read. Which is right, only the map's streets can tell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from twin.roads.addresses.words import tokens

MOST_WORDS, MOST_IN_A_NAME = 30, 8
COMMA = ","
NUMBER_SIGNS = {"nr", "no", "n", "hausnr", "hausnummer"}
LEGAL_FORMS = set(tokens("gmbh kg ag ohg gbr ug ltd llc inc plc bv nv sarl srl ltda"))
BESIDE_THE_POINT = set(
    tokens(
        "og eg ug dg etage stock links rechts hinterhaus hinterhof hof tor rampe halle whg wohnung floor flat apt unit "
        "suite rear gate dock ground st nd rd th ot bei deutschland germany österreich austria schweiz switzerland "
        "suisse nederland netherlands belgië belgique belgium france españa spain italia italy polska poland portugal "
        "brasil brazil united kingdom states england scotland wales ireland usa uk gb de deu d nl at ch be fr us"
    )
)


class Reading(NamedTuple):
    street: tuple[str, ...]
    number: str
    postcode: str
    towns: tuple[str, ...]
    strange: tuple[str, ...]
    """Words after the street that mean nothing in this map. They may be a town that it lacks."""
    unread: int
    """How many words mean nothing, those before the street included."""


class Parser:
    """`town_of` gives the known town that some letters mean, if any."""

    def __init__(self, is_postcode: Callable[[str], bool], town_of: Callable[[str], str | None]) -> None:
        self.is_postcode, self.town_of = is_postcode, town_of

    def readings(self, text: str) -> list[Reading]:
        """The likeliest first. A street takes all the words up to a comma, a number, a postcode or a town."""
        words = words_of(text)
        found = [
            reading
            for start in range(len(words))
            for end in range(start + 1, min(len(words), start + MOST_IN_A_NAME) + 1)
            if COMMA not in words[start:end] and not all(word[0].isdigit() for word in words[start:end])
            for reading in self._with_street(words, start, end)
        ]
        return sorted(found, key=rank)

    def without_street(self, text: str) -> Reading:
        postcode, towns, strange = self._region(words_of(text))
        return Reading((), "", postcode, towns, strange, len(strange))

    def _with_street(self, words: list[str], start: int, end: int) -> Iterator[Reading]:
        before, street, after = words[:start], tuple(words[start:end]), words[end:]
        for number, left, right in _numbers(before, after):
            if number and len(number) >= 5 and self.is_postcode(number):
                continue
            first_code, first_towns, ahead = self._region(left)
            code, towns, strange = self._region(right)
            touches_left = left is before and ahead and ahead[-1] == before[-1] and before[-1] not in LEGAL_FORMS
            touches_right = right is after and strange and strange[0] == after[0]
            if not (touches_left or touches_right):
                unread = len(ahead) + len(strange)
                yield Reading(street, number, code or first_code, (*first_towns, *towns), strange, unread)

    def _region(self, words: list[str]) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
        """The postcode, the towns, and the words that are neither."""
        postcode, towns, strange, at = "", [], [], 0
        while at < len(words):
            runs = [(n, "".join(words[at : at + n])) for n in range(min(6, len(words) - at), 0, -1)]
            runs = [(n, run) for n, run in runs if COMMA not in run]
            length, word = 1, words[at]
            if not postcode and (code := next(((n, run) for n, run in runs if self.is_postcode(run)), None)):
                length, postcode = code
            elif town := self._town_among(runs):
                length = town[0]
                towns.append(town[1])
            elif not postcode and re.fullmatch(r"\d{4,6}|\d{2,5}-\d{3,4}", word):
                postcode = word.replace("-", "")
            elif word != COMMA and word not in BESIDE_THE_POINT and not word[0].isdigit():
                strange.append(word)
            at += length
        return postcode, tuple(towns), tuple(strange)

    def _town_among(self, runs: list[tuple[int, str]]) -> tuple[int, str] | None:
        """The longest that is spelt right, or else the longest."""
        found = [(town == run, n, town) for n, run in runs if run.isalpha() and (town := self.town_of(run))]
        return max(found)[1:] if found else None


def rank(reading: Reading) -> tuple[bool, int, int]:
    return not reading.number, reading.unread, -len(reading.street)


def words_of(text: str) -> list[str]:
    parts = filter(None, map(tokens, re.split(r"[,;\n|()]|\s[-–/]\s(?!\d)", text)))
    return [re.sub(r"\s", "", word).replace("–", "-") for part in parts for word in (COMMA, *part)][1:MOST_WORDS]


def _numbers(before: list[str], after: list[str]) -> Iterator[tuple[str, list[str], list[str]]]:
    """Each house number that the street may have, with the words that then remain on its two sides."""
    rest = after[1:] if after[:1] == [COMMA] else after
    rest = rest[1:] if rest and rest[0] in NUMBER_SIGNS else rest
    if rest and _is_house_number(rest[0]):
        length = 2 if rest[1:] and _is_suffix(rest[1]) else 1
        yield "".join(rest[:length]), before, rest[length:]
    rest = before[:-1] if before[-1:] == [COMMA] else before
    length = 2 if len(rest) > 1 and _is_suffix(rest[-1]) else 1
    if rest and _is_house_number(rest[-length]):
        yield "".join(rest[-length:]), rest[:-length], after
    yield "", before, after


def _is_house_number(word: str) -> bool:
    return bool(re.fullmatch(r"\d{1,5}([-/]\d+)*", word))


def _is_suffix(word: str) -> bool:
    return word in ("bis", "ter") or (len(word) == 1 and word.isalpha())
