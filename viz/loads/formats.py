"""A load as a file, in the format that the file's name asks for."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from pathlib import Path

from twin.domain.errors import InputWarning, refuse
from twin.results.loads import Load
from viz import animation
from viz.chart import letters_without_font
from viz.files import name_faults, replacing
from viz.loads.film import trip_animation
from viz.loads.packing import packing
from viz.loads.scene import scene
from viz.loads.sheet import load_sheet

SUFFIXES = (".png", ".svg", ".glb", ".pdf", *animation.SUFFIXES)


def file_faults(path: Path) -> Iterator[str]:
    is_film = path.suffix.lower() in animation.SUFFIXES
    return animation.animation_faults(path) if is_film else name_faults(path, SUFFIXES)


def write_load(
    load: Load, path: str | Path, stop: int | None = None, progress: animation.Progress | None = None
) -> None:
    """Write a picture (.png, .svg), a 3D scene (.glb), the load sheet (.pdf) or an animation (.gif, .mp4).

    With `stop`, a picture or a scene shows the load on arrival there; the others always cover the whole trip.
    """
    path = Path(path)
    refuse(file_faults(path))
    suffix = path.suffix.lower()
    if suffix not in (".glb", ".svg"):
        _warn_of_missing_letters(load, path)
    if suffix in animation.SUFFIXES:
        trip_animation(load).save(path, progress)
    elif suffix == ".pdf":
        load_sheet(load).save(path)
    else:
        with replacing(path) as scratch:
            if suffix == ".glb":
                scene(load, stop).export(scratch, include_normals=True)  # type: ignore[no-untyped-call]
            else:
                packing(load, stop).savefig(scratch)


def _warn_of_missing_letters(load: Load, path: Path) -> None:
    names = [load.id, *(box.id for box in load.boxes), *(step.place for step in load.steps)]
    names += (load.stop_names or {}).values()
    if letters := letters_without_font(names):
        remedy = "For Chinese, Japanese or Korean, install Noto Sans CJK and delete matplotlib's font cache."
        warnings.warn(
            f"{path}: no font here has {' '.join(letters[:6])}, so a frame stands in. {remedy}", InputWarning, 3
        )
