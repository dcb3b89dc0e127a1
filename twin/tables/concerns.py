"""Columns that are not used, and look as if they bear on how the goods must travel."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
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
    only_beside: tuple[str, ...] = ()
    """It matters only in a kind of table that has one of these columns."""
    remedy: str = ""
    """What to do, where it cannot be read as one of ours."""


CONCERNS = (
    Concern(
        "a temperature",
        r"temp|temperatur\w*|chill\w*|frozen|refrigerat\w*|reefer|cold|cool\w*|kuhl\w*|perishables?"
        r"|fridge|freezer",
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
    Concern(
        "a time with no deliveries",
        r"lunch\w*|mittag\w*|ruhetag|geschlossen|closures?|^(closed|shut)(?! at)|days? closed|no deliver\w+",
        "",
        (),
        only_beside=("window",),
        remedy="To keep it free, write the open hours in one column, window, such as 07:00-12:30, 13:30-17:00.",
    ),
    Concern("a time window", r"window|slot|open\w* (hours|times)|zeitfenster|offnungszeit\w*", "", ("window",)),
    Concern("a depot", r"depot|dc|branch|lager|niederlassung|standort", "", ("depot",), only_if_absent=True),
    Concern(
        "a load unit", r"pack(ed)? (into|onto|on)|palletis\w+|palletiz\w+", "", ("load_unit",), only_if_absent=True
    ),
    Concern(
        "the time of a visit",
        r"(service|unload\w*|stop|dwell|drop) (time|min\w*|duration)|entladezeit|standzeit",
        "",
        (),
        only_beside=("monday", "route"),
        remedy="All visits take the times in last_mile.service.",
    ),
    Concern(
        "a fuel", r"fuel|energy|powertrain|electric|ev", r"^(electric|elektro|bev)$", ("fuel",), only_if_absent=True
    ),
    Concern(
        "a further charge",
        r"surcharges?|fsc|ssc|fees?|min(imum)? (charge|rate)|\w*zuschlag",
        "",
        (),
        only_beside=("over_pivot_rate",),
        remedy="To have it billed, add it to the rates or to fixed_cost.",
    ),
    Concern(
        "a period of validity",
        r"valid\w*|expir\w+|effective|gultig\w*|season",
        "",
        (),
        only_beside=("over_pivot_rate",),
        remedy="Every row holds on every day.",
    ),
    Concern(
        "the day of delivery",
        r"^(day|date|datum|tag)$|(deliver\w*|del|ship\w*|dispatch|route|run|service|planned) (day|date)"
        r"|(liefer|zustell)(tag|datum)",
        "",
        ("due",),
        only_if_absent=True,
    ),
)
_NAMES = re.compile(r"\b(name|address|street|city|company|email|url)\b")


def concern_of(header: str, cells: Sequence[Any], ours: Collection[str]) -> tuple[Concern, str] | None:
    """What the column seems to give, and a cell that shows it. One that says no or nothing gives nothing."""
    title = " ".join(words(header))
    values = (text(cell).strip() for cell in islice(dict.fromkeys(cells), MOST_VALUES_SEARCHED))
    said = [value for value in values if value and value not in ABSENT and (len(value) > 6 or key(value) not in NO)]
    wordy = [] if _NAMES.search(title) else [value for value in said if not value[-1].isdigit() or "UN" in value]
    lines = "\n".join(" ".join(words(value)) for value in wordy)
    for concern in CONCERNS if said else ():
        if concern.only_beside and not any(name in ours for name in concern.only_beside):
            continue
        if concern.only_if_absent and not any(name in ours for name in concern.columns):
            continue
        if concern.cell and (found := re.search(rf"\b(?:{concern.cell})\b", lines, re.MULTILINE)):
            return concern, wordy[lines.count("\n", 0, found.start())]
        if re.search(rf"\b(?:{concern.header})\b", title):
            return concern, said[0]
    return None


def as_words(header: str, cells: Sequence[Any]) -> list[str]:
    """Cells for `needs` or `offers`: a yes under `Tail lift` is the word tail-lift, and `ambient` asks for nothing."""
    own = "-".join(word for word in words(header) if word not in ("required", "needed", "needs", "requires", "has"))
    own = {"fridge": "chilled", "freezer": "frozen"}.get(own, own)
    meant = dict.fromkeys(YES, own) | dict.fromkeys((*NO, "ambient", "none"), "")
    return [meant.get(key(cell), text(cell)) for cell in cells]
