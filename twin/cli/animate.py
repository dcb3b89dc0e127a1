"""`twin animate`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.draw import RunFolder, frame_bar
from twin.domain.errors import InputError


def animate(
    folder: RunFolder,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .gif or, with the video extra, an .mp4.", show_default="a .gif in RUN"),
    ] = None,
    trip: Annotated[str | None, typer.Option(metavar="ID", help="Animate this trip, not the operation.")] = None,
    day: Annotated[
        str | None, typer.Option(metavar="DATE", help="Only this day, more slowly: a date, or a number from 1.")
    ] = None,
) -> None:
    """Animate a run: flights, vehicles and stock on the map, or one truck emptying.

    Example: twin animate runs/full-chain --day 3 --out day-3.gif
    """
    from twin.results.folder import open_run
    from viz import operation_animation, trip_animation

    if trip is not None and day is not None:
        raise InputError("--trip and --day ask for two different animations. Give one of them.")
    run = open_run(folder)
    animation = operation_animation(run, day) if trip is None else trip_animation(run.load(trip))
    name = trip or ("operation" if day is None else f"day-{day}")
    path = out or folder / (re.sub(r"[^\w-]+", "-", name) + ".gif")
    with frame_bar(path) as progress:
        animation.save(path, progress)
