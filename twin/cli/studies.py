"""What the commands that run many replications share: their options, their folder, and how they end."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import printing, scenarios
from twin.cli.options import switch

if TYPE_CHECKING:
    from collections.abc import Callable

    from twin.experiments.study import Study
    from twin.scenario.scenario import Scenario

WorkerCount = Annotated[
    int | None, typer.Option("--workers", min=1, metavar="N", help="Local processes; one for each core if absent.")
]
ClusterAddress = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="Send the work to this Dask scheduler instead.")
]
Confidence = Annotated[float, typer.Option(metavar="SHARE", help="How sure the intervals are.")]
Figures = Annotated[
    list[str] | None,
    typer.Option("--figure", metavar="NAME", help="A key figure to judge by; cost and service if absent. Repeatable."),
]
Folder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The study's folder, where it resumes; under runs/ if absent."),
]
NoReport = Annotated[bool, switch("--no-report", "Leave out report.html.")]
Xlsx = Annotated[bool, switch("--xlsx", "Also write all the tables as one workbook.")]


def usual_folder(source: str, kind: str, scenario: Scenario, *question: object) -> Path:
    """Named after the question, so that the same command resumes and another overwrites nothing."""
    digest = hashlib.sha256(repr((scenario._fingerprint, question)).encode()).hexdigest()
    return Path("runs", scenarios.folder_stem(source, kind, digest[:6]))


@contextmanager
def resumable(label: str, folder: Path) -> Iterator[Callable[[float], None]]:
    """A progress bar, and a word on what Ctrl-C leaves behind."""
    try:
        with printing.progress_bar(label) as progress:
            yield progress
    except KeyboardInterrupt:
        print(f"Interrupted. What was finished is in {folder}: repeat the command to go on.", file=sys.stderr)
        raise


def finish(study: Study, folder: Path, no_report: bool, xlsx: bool) -> None:
    """Say what was found, and write the rest of the folder. Failed replications give the exit status of a bug."""
    from twin.results.staging import writing
    from twin.tables import write_xlsx

    print(study.conclusion)
    print(f"\nStudy folder: {folder}" + (f" (reused from it: {study.reused} of the runs)" if study.reused else ""))
    if xlsx:
        with writing(folder):
            write_xlsx(study.tables, folder / "tables.xlsx")
    if not no_report:
        import viz

        viz.study_report(study).save(folder / "report.html")
        print(f"Report: {(folder / 'report.html').resolve()}")
    if len(study.failures):
        remedy = "Repeat one with `twin run` and its --seed and --only-replication."
        print(f"{folder / 'failures.csv'} has each failure's traceback. {remedy}", file=sys.stderr)
        raise typer.Exit(1)
