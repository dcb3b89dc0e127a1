"""Frames into a GIF or an MP4 file."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.text import Text

from twin.domain.errors import refuse
from viz.chart import Chart, styled
from viz.files import name_faults, replacing
from viz.gif import Pixels, write_gif

FRAMES_PER_SECOND = 10
SUFFIXES = (".gif", ".mp4")
Progress = Callable[[float], None]
"""Is told the share that is done, from 0 to 1."""

_PALETTE_SAMPLES = 8
_LAST_FRAME_HELD = 15


def animation_faults(path: Path) -> Iterator[str]:
    yield from name_faults(path, SUFFIXES)
    if path.suffix.lower() == ".mp4" and not find_spec("imageio_ffmpeg"):
        remedy = 'Run `pip install ".[video]"` in the project, or `pip install imageio-ffmpeg`; or write a .gif.'
        yield f"{path}: MP4 needs the video extra. {remedy}"


@dataclass(frozen=True, repr=False)
class Animation:
    """An animation that shows itself in a notebook. Frames are drawn when they are needed."""

    _figure: Chart
    _moving: list[Artist]
    """Only these are drawn anew for each frame, in this order."""
    _set_frame: Callable[[int], None]
    _holds: list[int]
    """For how many ticks each frame stays."""

    def save(self, path: str | Path, progress: Progress | None = None) -> None:
        """Write a .gif or, with the `video` extra, an .mp4 file."""
        path = Path(path)
        refuse(animation_faults(path))
        with replacing(path) as scratch, styled():
            if scratch.suffix == ".mp4":
                self._write_mp4(scratch, progress)
            else:
                with scratch.open("wb") as file:
                    self._write_gif(file, progress)

    def _frames(self, numbers: Iterable[int], progress: Progress | None = None) -> Iterator[Pixels]:
        canvas = FigureCanvasAgg(self._figure)
        for artist in self._moving:
            artist.set_animated(True)
        canvas.draw()  # type: ignore[no-untyped-call]
        background = canvas.copy_from_bbox(self._figure.bbox)  # type: ignore[no-untyped-call]
        texts = _TextCache(canvas.renderer)
        for number in numbers:
            self._set_frame(number)
            canvas.restore_region(background)  # type: ignore[no-untyped-call]
            for artist in self._moving:
                if isinstance(artist, Text):
                    texts.draw(artist)
                else:
                    self._figure.draw_artist(artist)
            yield np.array(canvas.buffer_rgba()).view("<u4")[..., 0]  # type: ignore[no-untyped-call]
            if progress:
                progress((number + 1) / len(self._holds))

    def _ticks(self) -> list[int]:
        return [*self._holds[:-1], self._holds[-1] + _LAST_FRAME_HELD]

    def _write_gif(self, file: IO[bytes], progress: Progress | None = None) -> None:
        samples = list(self._frames(np.linspace(0, len(self._holds) - 1, _PALETTE_SAMPLES, dtype=int).tolist()))
        durations = [1000 * ticks // FRAMES_PER_SECOND for ticks in self._ticks()]
        write_gif(file, zip(self._frames(range(len(self._holds)), progress), durations, strict=True), samples)

    def _write_mp4(self, target: Path, progress: Progress | None) -> None:
        import imageio_ffmpeg

        size = self._figure.canvas.get_width_height()
        writer = imageio_ffmpeg.write_frames(
            str(target), size, "rgba", fps=FRAMES_PER_SECOND, quality=7, macro_block_size=2, ffmpeg_log_level="error"
        )
        writer.send(None)
        try:
            for frame, ticks in zip(self._frames(range(len(self._holds)), progress), self._ticks(), strict=True):
                for _ in range(ticks):
                    writer.send(frame.tobytes())
        finally:
            writer.close()

    def _repr_html_(self) -> str:
        gif = io.BytesIO()
        with styled():
            self._write_gif(gif)
        return f'<img alt="Animation" src="data:image/gif;base64,{base64.b64encode(gif.getvalue()).decode()}">'

    def __repr__(self) -> str:
        return f"<Animation of {len(self._holds)} frames>"


class _TextCache:
    """Setting type is most of a frame's work, so a text that has not changed is pasted from its last rendering."""

    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self.scratch: Any = RendererAgg(renderer.width, renderer.height, renderer.dpi)  # type: ignore[no-untyped-call]
        self.last: dict[Text, tuple[object, int, int, np.ndarray]] = {}

    def draw(self, text: Text) -> None:
        state = text.get_text(), getattr(text, "xy", None)
        if not (text.get_visible() and text.get_text()):
            return
        if text not in self.last or self.last[text][0] != state:
            self.last[text] = state, *self._render(text)
        self.renderer.draw_image(self.renderer.new_gc(), *self.last[text][1:])

    def _render(self, text: Text) -> tuple[int, int, np.ndarray]:
        text.draw(self.scratch)
        left, bottom, right, top = (max(0, int(px)) for px in text.get_window_extent(self.scratch).padded(4).extents)
        window = np.asarray(self.scratch.buffer_rgba())[::-1][bottom:top, left:right]
        picture, window[:] = window.copy(), 0
        return left, bottom, picture
