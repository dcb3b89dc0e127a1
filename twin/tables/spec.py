"""What a table should hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from twin.tables.synonyms import SYNONYMS
from twin.tables.units import OWN_UNIT

Kind = Literal[
    "text",
    "count",
    "number",
    "money",
    "length",
    "weight",
    "volume",
    "distance",
    "duration",
    "latitude",
    "longitude",
    "moment",
    "deadline",
    "time",
    "flag",
    "sides",
]
COORDINATES = ("latitude", "longitude")
NUMERIC = ("count", "number", "money", *OWN_UNIT, *COORDINATES)
DATED = ("moment", "deadline")


@dataclass(frozen=True)
class Column:
    """A required column must be there and have a value in every row."""

    name: str
    kind: Kind
    required: bool = False
    default: Any = None
    synonyms: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    positive: bool = False
    doc: str = ""
    unbounded: bool = False
    """Whether a figure past all limits is infinity, and no fault."""
    aside: bool = False
    """Whether most tables have no use for it, so that a doubtful header is passed over. Its synonyms rank first."""
    fallbacks: tuple[str, ...] = ()
    """Less certain headers, which count where there is no other and, for an optional column, the cells allow it."""

    @property
    def stem(self) -> str:
        """The name without its unit."""
        return self.name.removesuffix(f"_{OWN_UNIT[self.kind]}") if self.kind in OWN_UNIT else self.name

    @property
    def names(self) -> tuple[str, ...]:
        """What a header may call it, the surest first."""
        if self.aside:
            return (*self.synonyms, self.stem)
        return (self.stem, *self.synonyms, *SYNONYMS.get(self.name, ()))


@dataclass(frozen=True)
class TableSpec:
    """No two rows may agree in all the columns of `unique`."""

    name: str
    columns: tuple[Column, ...]
    unique: tuple[str, ...] = ()
    rows_may_be_whole: bool = False
    """Whether a row without sizes is a whole shipment."""
    is_history: bool = False
    """Whether rows that have been delivered belong in it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", tuple(self.columns))

    @property
    def is_cargo(self) -> bool:
        """Whether a row is a line of like pieces that are to be carried."""
        return self.columns[0].kind == "text" and {"weight_kg", "count"} <= {column.name for column in self.columns}

    @property
    def group(self) -> str | None:
        """The column whose id several lines of cargo may share."""
        return self.columns[0].name if self.is_cargo and not self.unique else None

    @property
    def is_catalogue(self) -> bool:
        return self.unique == ("product",)
