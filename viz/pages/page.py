"""The frame of every report: one HTML file that works offline, suits a laptop and a phone, and prints.

    page = Page("Two fleets compared", "20 replications", lead="Ten trucks cost 4% less.")
    page.tiles([Tile("Saving", "1,200", "EUR")])
    page.section("Cost")
    page.chart(figure, "Cost by variant")
    page.table(frame, "All figures")
    page.save("comparison.html")

All text is escaped. Charts of HALF width stand in two columns, and wider ones across both.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from twin.domain.errors import refuse
from viz import words
from viz.chart import HALF, PIXELS_PER_INCH, Chart
from viz.files import name_faults, replacing

SUFFIXES = (".html", ".htm")


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


class Finding(NamedTuple):
    """Something that the reader should know. `link` is the title of the section that shows it."""

    headline: str
    detail: str = ""
    link: str = ""


@dataclass
class Section:
    title: str
    intro: str = ""
    blocks: list[Markup] = field(default_factory=list)


class Page:
    """A report that shows itself in a notebook."""

    def __init__(self, title: str, subtitle: str = "", lead: str = "", footer: str = "") -> None:
        self.title, self.subtitle, self.lead, self.footer = title, subtitle, lead, footer
        self.sections = [Section("")]
        self.scripts: list[Markup] = []
        self._charts = 0

    def section(self, title: str, intro: str = "") -> None:
        """What follows goes under this heading, which the contents list."""
        self.sections.append(Section(title, intro))

    def text(self, sentences: str, command: str = "") -> None:
        self.add("text", sentences, command)

    def tiles(self, tiles: Sequence[Tile]) -> None:
        self.add("tiles", tiles)

    def findings(self, title: str, findings: Sequence[Finding]) -> None:
        self.add("findings", title, findings)

    def chart(self, figure: Chart, title: str, note: str = "", layers: Mapping[str, str] | None = None) -> None:
        """`layers` gives labels for the X of gids `layer-X`; the reader picks one, and first sees the first."""
        width = round(figure.get_figwidth() * PIXELS_PER_INCH)
        if figure.sentence:
            self.add("nothing", title, figure.sentence)
        else:
            self.add("chart", title, note, self.svg(figure), width > HALF, layers or {})

    def table(self, frame: pd.DataFrame, title: str, note: str = "", wide: bool = True, folded: bool = False) -> None:
        """Columns are headed by their names, and the index is left out. A folded table opens on a click."""
        numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
        columns = [_cells(frame.iloc[:, number]) for number in range(frame.shape[1])]
        self.add("table", title, note, list(frame.columns), numeric, list(zip(*columns, strict=True)), wide, folded)

    def facts(self, facts: Sequence[tuple[str, str]]) -> None:
        """Sentences, each under a short heading."""
        self.add("facts", facts)

    def listing(self, title: str, text: str) -> None:
        """Preformatted text that opens on a click."""
        self.add("listing", title, text)

    def add(self, macro: str, *arguments: Any, template: str = "blocks.html") -> None:
        self.sections[-1].blocks.append(getattr(_templates().get_template(template).module, macro)(*arguments))

    def svg(self, figure: Chart) -> Markup:
        self._charts += 1
        return Markup(figure.inline_svg(f"chart {self._charts}"))

    def html(self) -> str:
        return _templates().get_template("page.html").render(page=self)

    def save(self, path: str | Path) -> None:
        """Write an .html file."""
        refuse(name_faults(Path(path), SUFFIXES))
        with replacing(Path(path)) as scratch:
            scratch.write_text(self.html(), encoding="utf-8", errors="replace")

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{escape(self.html())}" style="width:100%;height:800px;border:0" title="Report"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<Page {self.title!r}>"


def rendered(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


def asset(name: str) -> Markup:
    """A style sheet or a script of ours, as it stands."""
    return Markup((Path(__file__).with_name("templates") / name).read_text(encoding="utf-8"))


@cache
def _templates() -> Environment:
    loader = PackageLoader("viz.pages")
    templates = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.globals["asset"] = asset
    templates.filters["anchor"] = lambda title: "-".join(["section", *title.lower().split()])
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _cells(column: pd.Series[Any]) -> list[str]:
    """A column's numbers all have the same decimals, so that they line up."""
    if pd.api.types.is_bool_dtype(column):
        return [words.ABSENT if pd.isna(flag) else "yes" if flag else "no" for flag in column]
    if pd.api.types.is_numeric_dtype(column):
        known = column.dropna().astype(float)
        largest = known.abs().max()
        decimals = 0 if largest >= 1000 or (known == known.round()).all() else 1 if largest >= 10 else 2
        return [words.number(value, decimals) for value in column]
    if pd.api.types.is_datetime64_any_dtype(column):
        return [words.moment(when) for when in column]
    return [words.ABSENT if pd.isna(cell) else str(cell) for cell in column]
