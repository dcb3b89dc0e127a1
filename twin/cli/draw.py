"""`twin draw`, and the --draw option of `twin load` and `twin balance`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.printing import progress_bar
from twin.domain.errors import refuse

if TYPE_CHECKING:
    from twin.optimise import balance, loading
    from twin.results.loads import Load

FORMATS = "a picture (.png, .svg), a 3D scene (.glb), the load sheet (.pdf) or an animation (.gif, .mp4)"
DrawFiles = Annotated[list[Path] | None, typer.Option("--draw", metavar="FILE", help=f"Also write {FORMATS}.")]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that `twin run` wrote.", show_default=False)]


def draw(
    folder: RunFolder,
    trip: Annotated[
        str, typer.Argument(metavar="TRIP", help="A delivery trip, or a ULD that was built in 3D.", show_default=False)
    ],
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=f"Each is {FORMATS}.", show_default=False)],
    stop: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="Show the picture or the scene on arrival at this stop.")
    ] = None,
) -> None:
    """Draw one trip or ULD of a run: its load sheet, a picture or a 3D scene.

    Example: twin draw runs/full-chain 260304-0630-truck-1 sheet.pdf load.png load.glb
    """
    from twin.results.folder import open_run

    check_files(files)
    write_files(open_run(folder).load(trip), files, stop)


def check_files(files: list[Path] | None) -> None:
    """Refuse, before any work is done, names that no picture can be written to."""
    if files:
        from viz.loads.formats import file_faults

        refuse(fault for path in files for fault in file_faults(path))


def draw_plan(
    problem: loading.Problem | balance.Problem,
    plan: loading.Plan | balance.Plan,
    source: Path,
    files: list[Path] | None,
    vehicle: str | None,
    stop_names: dict[int, str],
) -> None:
    """The title is the source's name and the vehicle as `--vehicle` gave it."""
    if files:
        from twin.results.loads import Load

        if plan.found or getattr(plan, "legs", None):
            title = f"{source.stem}, {Path(vehicle).name}" if vehicle else source.stem
            write_files(Load.of(problem, plan, title).model_copy(update={"stop_names": stop_names}), files)
        else:
            print("Nothing was drawn, since there is no plan.", file=sys.stderr)


def write_files(load: Load, files: list[Path], stop: int | None = None) -> None:
    from viz import write_load

    for path in files:
        with frame_bar(path) as progress:
            write_load(load, path, stop, progress)


@contextmanager
def frame_bar(path: Path) -> Iterator[Callable[[float], None]]:
    """A progress bar while a file is written, and then a line that names it."""
    with progress_bar(f"Drawing {path.name}") as progress:
        yield progress
    print(f"Wrote {path}", file=sys.stderr)
