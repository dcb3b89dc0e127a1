"""Columns that are not used, and look as if they bear on how the goods must travel."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

from twin.tables.headers import WORD_LISTS, key, words
from twin.tables.words import ABSENT, NO, YES, text

MOST_VALUES_SEARCHED = 2000


class Concern(NamedTuple):
    what: str
    header: str
    """A pattern for words of the header."""
    cell: str
    """A pattern for words of a cell, under any header."""
    columns: tuple[str, ...]
    """Ours that could take it; the first that the table has is offered."""
    only_if_absent: bool = False
    """It matters only where the table could have our column, and has not."""


CONCERNS = (
    Concern(
        "a temperature",
        r"temp|temperatur\w*|chill\w*|frozen|refrigerat\w*|reefer|cold|cool\w*|kuhl\w*|perishables?",
        r"chilled|frozen|refrigerated|reefer|cold chain|keep (cool|cold)|gekuhlt|tiefkuhl\w*|surgeles?|congelados?",
        WORD_LISTS,
    ),
    Concern(
        "a hazard",
        r"haz\w*|dangerous|dgr?|adr|imdg|un ?(no|nr|number|code|class)|gefahr\w*|lithium|flammable",
        r"hazardous|hazmat|dangerous goods|dgr|adr|un ?\d{4}|gefahrgut|flammable|corrosive",
        WORD_LISTS,
    ),
    Concern(
        "equipment",
        r"tail ?(lift|gate)|lift ?gate|hebebuhne|ladebordwand|hayon|fork ?lift|crane|(two|2) (man|person)|equipment"
        r"|skills?|requirements?|handling|shc|(vehicle|truck) (type|required)|required vehicle",
        r"tail ?lift|lift ?gate|hebebuhne|ladebordwand|hayon|(two|2) (man|person)",
        WORD_LISTS,
    ),
    Concern("a limit on vehicles", r"(max|maximum) (vehicle|truck)|restrictions?|access", "", ("max_vehicle_kg",)),
    Concern("a destination", r"dest|destination|destino|pod|ziel\w*|bestimmung\w*|to airport|^to$", "", ("to",)),
    Concern("a pickup", r"^(is )?(pick ?up|collection|return)$", r"^(pick ?up|collection|abholung)$", ("kind",)),
    Concern("a rule of stacking", r"fragile|zerbrechlich|\w*stack\w*", r"fragile|(do not|non) stack\w*", ("fragile",)),
    Concern("a time window", r"window|slot|opening (hours|times)|zeitfenster", "", ("window",)),
    Concern(
        "the day of delivery",
        r"^(day|date|datum|tag)$|(deliver\w*|del|ship\w*|dispatch|route|run|service|planned) (day|date)|liefertag",
        "",
        ("due",),
        only_if_absent=True,
    ),
)
_NAMES = re.compile(r"\b(name|address|street|city|company|email|url)\b")


def concern_of(header: str, cells: Sequence[Any]) -> tuple[Concern, str] | None:
    """What the column seems to give, and a cell that shows it. One that says no or nothing gives nothing."""
    title = " ".join(words(header))
    values = (text(cell).strip() for cell in islice(dict.fromkeys(cells), MOST_VALUES_SEARCHED))
    said = [value for value in values if value and value not in ABSENT and (len(value) > 6 or key(value) not in NO)]
    wordy = [] if _NAMES.search(title) else [value for value in said if not value[-1].isdigit() or "UN" in value]
    lines = "\n".join(" ".join(words(value)) for value in wordy)
    for concern in CONCERNS if said else ():
        if concern.cell and (found := re.search(rf"\b(?:{concern.cell})\b", lines, re.MULTILINE)):
            return concern, wordy[lines.count("\n", 0, found.start())]
        if re.search(rf"\b(?:{concern.header})\b", title):
            return concern, said[0]
    return None


def as_words(header: str, cells: Sequence[Any]) -> list[str]:
    """Cells for `needs` or `offers`: a yes under `Tail lift` is the word tail-lift, and `ambient` asks for nothing."""
    own = "-".join(word for word in words(header) if word not in ("required", "needed", "needs", "requires", "has"))
    meant = dict.fromkeys(YES, own) | dict.fromkeys((*NO, "ambient", "none"), "")
    return [meant.get(key(cell), text(cell)) for cell in cells]
