"""Opening a run folder."""

from __future__ import annotations

import json
from pathlib import Path

from twin.domain.errors import InputError
from twin.results.frames import read_frame
from twin.results.records import TABLES
from twin.results.run import About, Run
from twin.results.writing import CARRIED, FORMAT_VERSION, LOADS, SUMMARY


def open_run(folder: str | Path) -> Run:
    """Read a run folder."""
    folder = Path(folder)
    if not (folder / SUMMARY).is_file():
        raise InputError(f"{folder} is not a run folder: it has no {SUMMARY}. Name a folder that `twin run` wrote.")
    try:
        about = _about(folder / SUMMARY)
        tables = {table: read_frame(table, folder / f"{table}.csv", about.timezone) for table in TABLES}
        loads = {json.loads(line)["id"]: line.decode() for line in (folder / LOADS).read_bytes().splitlines()}
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in _carried_files(folder)}
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder}: the run folder is damaged ({error}). Run its scenario.yaml again.") from None
    return Run(about, tables, loads, files)


def _about(path: Path) -> About:
    summary = json.loads(path.read_bytes())
    if (version := summary["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"{path}: this run folder has format version {version}, and this release knows up to {FORMAT_VERSION}. "
            "Upgrade multidrop-twin to open it."
        )
    return About.from_dict({key: value for key, value in summary.items() if key in About.model_fields}, str(path))


def _carried_files(folder: Path) -> list[Path]:
    others = (path for name in CARRIED[1:] for path in sorted((folder / name).rglob("*")) if path.is_file())
    return [folder / CARRIED[0], *others]
