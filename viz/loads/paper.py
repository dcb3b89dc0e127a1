"""A4 pages that are filled from the top down. Lengths are in mm, from the top left corner."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from viz import words
from viz.chart import PIXELS_PER_INCH, Chart
from viz.colours import INK, MUTED, RULE, ink_on
from viz.loads.journey import Group

WIDTH, HEIGHT, MARGIN, FOOT = 210, 297, 15, 18
LINE = 4.8
ROOM = WIDTH - 2 * MARGIN
_MM_PER_INCH = 25.4
_MM_PER_LETTER = 1.6


class Column(NamedTuple):
    title: str
    left: float
    width: float
    align: str = "left"


class Paper:
    def __init__(self) -> None:
        self.pages: list[Chart] = []
        self.top = 0.0

    def new_page(self, heading: str = "") -> None:
        pixels_per_mm = PIXELS_PER_INCH / _MM_PER_INCH
        page = Chart(WIDTH * pixels_per_mm, HEIGHT * pixels_per_mm, layout=None)
        self._mm = Affine2D().scale(1 / WIDTH, -1 / HEIGHT).translate(0, 1) + page.transFigure
        self.pages.append(page)
        self.top = MARGIN
        if heading:
            self.top += 3
            self.line(heading, 8, size=16, weight="bold")

    def has_room(self, height: float) -> bool:
        return self.top + height <= HEIGHT - FOOT

    def write(self, left: float, text: str, **style: Any) -> None:
        style = {"size": 8.5} | style
        self.pages[-1].text(MARGIN + left, self.top + 0.72 * LINE, text, transform=self._mm, **style)

    def line(self, text: str, height: float = LINE, **style: Any) -> None:
        self.write(0, text, **style)
        self.top += height

    def rule(self, colour: str = RULE, left: float = 0) -> None:
        ends = [MARGIN + left, WIDTH - MARGIN], [self.top, self.top]
        self.pages[-1].add_artist(Line2D(*ends, color=colour, linewidth=0.5, transform=self._mm))

    def row(self, columns: Sequence[Column], cells: Sequence[str], **style: Any) -> None:
        for column, cell in zip(columns, cells, strict=True):
            if cell:
                left = column.left + (column.width if column.align == "right" else 0)
                text = words.label(cell, int(column.width / _MM_PER_LETTER)) if column.align == "left" else cell
                self.write(left, text, ha=column.align, **style)
        self.top += LINE

    def header(self, columns: Sequence[Column]) -> None:
        self.row(columns, [column.title for column in columns], color=MUTED, size=7.5)
        self.rule(MUTED, columns[0].left)

    def tick_box(self, left: float) -> None:
        self._rectangle(left, 3, 3, fill=False, edgecolor=INK, linewidth=0.5)

    def swatch(self, left: float, group: Group) -> None:
        self._rectangle(left, 7, 3.9, facecolor=group.colour, linewidth=0)
        self.write(left + 3.5, group.mark, ha="center", color=ink_on(group.colour), size=8)

    def axes(self, left: float, width: float, height: float, below: float = 0) -> Axes:
        bottom = 1 - (self.top + below + height) / HEIGHT
        return self.pages[-1].add_axes(((MARGIN + left) / WIDTH, bottom, width / WIDTH, height / HEIGHT))

    def number_pages(self, title: str) -> None:
        for number, page in enumerate(self.pages, 1):
            style: dict[str, Any] = {"size": 7.5, "color": MUTED}
            page.text(MARGIN / WIDTH, 10 / HEIGHT, words.label(title, 80), **style)
            page.text(1 - MARGIN / WIDTH, 10 / HEIGHT, f"Page {number} of {len(self.pages)}", ha="right", **style)

    def _rectangle(self, left: float, width: float, height: float, **style: Any) -> None:
        corner = (MARGIN + left, self.top + (LINE - height) / 2)
        self.pages[-1].add_artist(Rectangle(corner, width, height, transform=self._mm, **style))
