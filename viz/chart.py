"""The matplotlib figure that every chart is: one style, no display, and users' text kept as text."""

from __future__ import annotations

import base64
import io
import logging
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from html import escape
from typing import Any, Literal

from matplotlib import font_manager, rc_context, style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter, MaxNLocator

from viz import words
from viz.colours import FAINT, INK, MUTED, RULE, SERIES

Layout = Literal["constrained"] | None
PIXELS_PER_INCH = 96
HALF, FULL = 480, 1000
"""Widths in pixels: one of the page's two columns, which also suits a phone, and both."""

# The first of each group that is installed; a letter that one font lacks is taken from the next.
_FONT_GROUPS = (
    ("Arial", "Liberation Sans"),
    ("DejaVu Sans",),
    ("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Arial Unicode MS", "WenQuanYi Micro Hei"),
)
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    "font.size": 9.5,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.edgecolor": FAINT,
    "axes.facecolor": "none",
    "axes.labelcolor": MUTED,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "xtick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "ytick.major.size": 0,
    "ytick.major.pad": 5,
    "legend.frameon": False,
    "legend.handlelength": 1.1,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.3,
    "legend.borderaxespad": 0.2,
    "lines.linewidth": 1.6,
    "savefig.dpi": 2 * PIXELS_PER_INCH,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
}
_FONT_LOG = logging.getLogger("matplotlib.font_manager")
_is_styled = ContextVar("is_styled", default=False)


@cache
def _fonts() -> list[str]:
    installed = font_manager.get_font_names()
    return [found[0] for group in _FONT_GROUPS if (found := [name for name in group if name in installed])]


def letters_without_font(texts: Iterable[str]) -> list[str]:
    files = (font_manager.findfont(font_manager.FontProperties(family=[name])) for name in _fonts())
    fonts = [font_manager.get_font(file) for file in files]
    letters = sorted(filter(str.isprintable, set("".join(texts))))
    return [letter for letter in letters if not any(font.get_char_index(ord(letter)) for font in fonts)]


@contextmanager
def styled() -> Iterator[None]:
    """Our style, whatever the user's own, which is left as it was. A letter that no font has is drawn as a frame."""
    if _is_styled.get():
        yield
        return
    with style.context(["default", _STYLE | {"font.family": _fonts()}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font|Matplotlib currently does not support")
        token = _is_styled.set(True)
        _FONT_LOG.addFilter(_unless_about_weight)
        try:
            yield
        finally:
            _is_styled.reset(token)
            _FONT_LOG.removeFilter(_unless_about_weight)


def _unless_about_weight(record: logging.LogRecord) -> bool:
    """A fallback font often has no bold, and matplotlib would say so for every size."""
    return "font weight" not in record.getMessage()


class Chart(Figure):
    """A figure that shows itself in a notebook, and that `savefig` writes as PNG, SVG or PDF."""

    def __init__(self, width_px: float = HALF, height_px: float = 280, layout: Layout = "constrained") -> None:
        size = (width_px / PIXELS_PER_INCH, height_px / PIXELS_PER_INCH)
        super().__init__(figsize=size, dpi=PIXELS_PER_INCH, layout=layout)
        FigureCanvasAgg(self)
        self.sentence = ""
        """Why there is nothing to draw, if so."""
        self._tips: list[tuple[str, str]] = []

    @classmethod
    def saying(cls, sentence: str) -> Chart:
        with chart(FULL * 0.7, 36, layout=None) as figure:
            figure.text(0.01, 0.5, sentence, va="center", color=MUTED)
        figure.sentence = sentence
        return figure

    def tip(self, text: str, trip: str = "") -> str:
        """A URL to give an artist, so that in a page it shows `text` on hover, and opens `trip` on a click."""
        self._tips.append((text, trip))
        return f"#tip-{len(self._tips) - 1}"

    def key(self, entries: Mapping[str, Artist], columns: int | None = None) -> None:
        """A legend above the chart."""
        self.legend(entries.values(), entries.keys(), loc="outside upper left", ncols=columns or len(entries))

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def inline_svg(self, name: str) -> str:
        """An <svg> element for a page in which no other has this `name`. A gid `layer-X` becomes data-layer="X"."""
        text = io.StringIO()
        with styled(), rc_context({"svg.hashsalt": name}):
            if engine := self.get_layout_engine():
                engine.execute(self)
                self.set_layout_engine(None)  # else savefig would draw everything twice
            super().savefig(text, format="svg", facecolor="none")
        svg = text.getvalue()
        svg = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.S)
        svg = re.sub(r'<g id="layer-([^"]*)"', r'<g data-layer="\1"', svg)
        svg = re.sub(r'<g id="[^"]*"', "<g", svg)
        svg = re.sub(r'<a xlink:href="#tip-(\d+)"[^>]*>', self._tip_element, svg)
        svg = re.sub(r' d="[^"<>]*"(?=[ /])', lambda path: re.sub(r"(?<=\.\d\d)\d+|\s+(?=\s)", "", path[0]), svg)
        return re.sub(r">\s+<", "><", svg)

    def _tip_element(self, link: re.Match[str]) -> str:
        text, trip = self._tips[int(link[1])]
        opens = f' data-trip="{escape(trip)}"' if trip else ""
        return f"<a{opens}><title>{escape(text)}</title>"

    def png_url(self) -> str:
        return f"data:image/png;base64,{base64.b64encode(self._repr_png_()[0]).decode()}"

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue(), {"width": round(self.get_figwidth() * PIXELS_PER_INCH)}


@contextmanager
def chart(width_px: float = HALF, height_px: float = 280, layout: Layout = "constrained") -> Iterator[Chart]:
    """A new chart, to be drawn inside the `with` block."""
    with styled():
        yield Chart(width_px, height_px, layout)


def amounts(axes: Axes, which: str, title: str, whole: bool = False) -> None:
    """Make the x or y axis one of amounts: a title that names the unit, few ticks, and separated thousands."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(title)
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=whole))
    axis.set_major_formatter(FuncFormatter(lambda value, _: words.exact(value)))
