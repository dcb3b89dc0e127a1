"""How bad input is reported."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

MOST_FAULTS_SHOWN = 40


class InputError(ValueError):
    """Bad input. Each of `faults` names the place, the value, the rule and the remedy."""

    faults: tuple[str, ...]

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        hidden = len(self.faults) - MOST_FAULTS_SHOWN
        return "\n".join([*self.faults[:MOST_FAULTS_SHOWN], *([f"... and {hidden:,} more."] if hidden > 0 else [])])


class InputWarning(UserWarning):
    """Input that is usable but looks like a mistake."""


def refuse(faults: Iterable[str]) -> None:
    """Raise all the faults at once, if there are any."""
    if found := list(faults):
        raise InputError(*found)


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them."""
    names = list(known)
    if nearest := get_close_matches(word, names[:5000], n=1):
        return f'Did you mean "{nearest[0]}"?'
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:15])}{', ...' if len(names) > 15 else ''}."
