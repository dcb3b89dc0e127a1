"""Writing a GIF frame by frame, so that a long one needs little memory. A frame stores only the pixels that changed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import IO

import numpy as np
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from viz.colours import INK, MUTED, SERIES

Pixels = NDArray[np.uint32]
"""A picture, with each pixel's red, green, blue and alpha bytes read as one number."""
_EXACT_COLOURS, _UNCHANGED = 150, 255
_KEEP_LAST_FRAME = 1
_RGB = 0xFFFFFF


def write_gif(file: IO[bytes], frames: Iterable[tuple[Pixels, int]], samples: list[Pixels]) -> None:
    """Each frame comes with its duration in ms. One palette, made from `samples`, keeps colours from flickering."""
    palette = _Palette(np.concatenate(samples))
    header, _ = GifImagePlugin.getheader(palette.picture(np.zeros(samples[0].shape, np.uint8)), info={"loop": 0})
    file.writelines(header)
    shown = None
    for pixels, duration in frames:
        changed = np.ones(pixels.shape, bool) if shown is None else pixels != shown
        changed[0, 0] |= not changed.any()
        rows, columns = (np.flatnonzero(changed.any(axis=axis)).tolist() for axis in (1, 0))
        window = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        indices = np.full(pixels.shape, _UNCHANGED, np.uint8)
        indices[changed] = palette.nearest(pixels[changed] & _RGB)
        options = {"duration": duration, "transparency": _UNCHANGED, "disposal": _KEEP_LAST_FRAME}
        file.writelines(GifImagePlugin.getdata(palette.picture(indices[window]), (columns[0], rows[0]), **options))
        shown = pixels
    file.write(b";")


class _Palette:
    """The commonest colours of a sample exactly, and others near the rest. Pillow's mapping would tint flat areas."""

    def __init__(self, sample: Pixels) -> None:
        codes, counts = np.unique(sample & np.uint32(_RGB), return_counts=True)
        ranked = _channels(codes[np.argsort(-counts, kind="stable")])
        ours = 255 * to_rgba_array([*SERIES, INK, MUTED])[:, :3]  # thin marks in these would be too rare to count
        exact = np.concatenate([ours.round(), ranked])[:_EXACT_COLOURS]
        rest = Image.fromarray(ranked[None]).quantize(_UNCHANGED - _EXACT_COLOURS).getpalette() or []
        self.colours = np.concatenate([exact, np.reshape(rest, (-1, 3))])[:_UNCHANGED].astype(float)
        self.index_of = np.full(_RGB + 1, _UNCHANGED, np.uint8)

    def nearest(self, codes: Pixels) -> NDArray[np.uint8]:
        new = np.unique(codes[self.index_of[codes] == _UNCHANGED])
        self.index_of[new] = ((self.colours**2).sum(axis=1) - 2.0 * _channels(new) @ self.colours.T).argmin(axis=1)
        return self.index_of[codes]

    def picture(self, indices: NDArray[np.uint8]) -> Image.Image:
        picture = Image.fromarray(indices)
        picture.putpalette(self.colours.astype(np.uint8).tobytes().ljust(3 * 256, b"\xff"))
        return picture


def _channels(codes: Pixels) -> NDArray[np.uint8]:
    return codes.astype("<u4").view(np.uint8).reshape(-1, 4)[:, :3].copy()
