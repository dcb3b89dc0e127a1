"""`twin report`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.draw import RunFolder, frame_bar


def report(
    folder: RunFolder,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it.", show_default="RUN/report.html")
    ] = None,
    trip: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="A trip or ULD that the explorer must hold; repeatable.")
    ] = None,
) -> None:
    """Write a run's report again, without simulating.

    Example: twin report runs/full-chain --out full-chain.html
    """
    import viz
    from twin.domain.errors import refuse
    from twin.results.folder import open_run
    from viz.files import name_faults
    from viz.pages.page import SUFFIXES

    run, path = open_run(folder), out or folder / "report.html"
    refuse(name_faults(path, SUFFIXES))
    with frame_bar(path):
        viz.report(run, trip or ()).save(path)
