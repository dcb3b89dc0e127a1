"""Names reduced to what all their spellings share."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

_LETTERS = str.maketrans({"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ı": "i", "'": "", "’": ""})
_SAME = (
    "st street saint sankt sint, ste sainte, rd road, av ave avenue avenida avda, dr drive doktor doctor docteur, "
    "ln lane, pl place plaza plac, sq square, bd blvd boulevard bvd, ct court, cl close, cres crescent, ter terr "
    "terrace, gdns gardens, hwy highway, pkwy parkway, n north, s south, e east, w west, prof professor, "
    "bgm burgermeister, burg burgemeester, gen general, r rue rua, ch chem chemin, rte route, imp impasse, c calle, "
    "pza piazza, vle viale, cso corso, pc praca, trav travessa, estr estrada, ul ulica, v von van, gr gross grosse "
    "grosser, kl klein kleine kleiner, d der dem den, a an am, friedr friedrich, wilh wilhelm, joh johann, upr upper, "
    "lwr lower, mt mount"
)
SHORT = {word: same.split()[0] for same in _SAME.split(", ") for word in same.split()}
SHORT_ENDINGS = {"strasse": "str", "straat": "str", "platz": "pl", "plein": "pl", "gasse": "g", "laan": "ln"}


def tokens(text: str) -> list[str]:
    """Words and numbers, without case or accents. An umlaut, its plain vowel and that vowel with an e are alike."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"\d+(?:\s*[-–/]\s*\d+)*|[^\W\d_]+", re.sub(r"(?<=[aou])e+", "", plain))


@lru_cache(maxsize=65536)
def key(name: str) -> str:
    return shortened(tokens(name))


def as_typed(text: str) -> list[str]:
    """The same words with their letters as they are, so that one wrong letter stays one."""
    return re.findall(r"\d+|[^\W\d_]+", unicodedata.normalize("NFC", text.lower()).translate(_LETTERS))


def shortened(parts: Iterable[str]) -> str:
    """Every word as its abbreviation, with no spaces."""
    return "".join(map(_short, parts))


@lru_cache(maxsize=65536)
def _short(word: str) -> str:
    for ending, short in SHORT_ENDINGS.items():
        if word.endswith(ending):
            return word.removesuffix(ending) + short
    return SHORT.get(word, word)


class Spellings:
    """Finds the names that a few typing errors could have turned into a text."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names, self.letters = names, np.zeros((len(names), 32), np.int8)
        for row, name in enumerate(names):
            self.letters[row] = _letter_counts(name)

    def near(self, text: str, most_errors: int) -> list[tuple[int, str]]:
        """With their numbers of errors, the nearest first."""
        alike = np.flatnonzero(np.abs(self.letters - _letter_counts(text)).sum(axis=1) <= 2 * most_errors)
        found = ((errors(text, self.names[row]), self.names[row]) for row in alike.tolist())
        return sorted(each for each in found if each[0] <= most_errors)


def _letter_counts(text: str) -> np.ndarray:
    return np.bincount([ord(letter) % 32 for letter in text[:100]], minlength=32).astype(np.int8)


def errors(a: str, b: str) -> int:
    """The fewest letters that are added, dropped, changed, or exchanged with their neighbour."""
    before, last = [0], list(range(len(b) + 1))
    for i, ours in enumerate(a, 1):
        row = [i]
        for j, theirs in enumerate(b, 1):
            row.append(min(last[j] + 1, row[-1] + 1, last[j - 1] + (ours != theirs)))
            if i > 1 and j > 1 and ours == b[j - 2] and a[i - 2] == theirs:
                row[-1] = min(row[-1], before[j - 2] + 1)
        before, last = last, row
    return last[-1]
