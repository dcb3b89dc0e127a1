"""What is built from a map is kept on disk, under the map's digest."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from twin.domain.errors import InputError

INSTALL = 'pip install ".[roads]"'
FORMATS = {rb"\x00.{5}OSMHeader": "osm.pbf", rb"BZh": "osm.bz2", rb"\x1f\x8b": "osm.gz", rb".*<osm\b": "osm"}
Say = Callable[[str], None]


@dataclass(frozen=True)
class Extract:
    """An OpenStreetMap file."""

    path: Path
    format: str
    digest: str

    @classmethod
    def at(cls, path: Path) -> Extract:
        """The format is told from the content, since downloads get renamed."""
        try:
            with path.open("rb") as file:
                start = file.read(512)
        except OSError as error:
            raise InputError(f"{path} cannot be read ({error.strerror}). Name a .osm.pbf or .osm file.") from None
        if not (kind := next((kind for mark, kind in FORMATS.items() if re.match(mark, start, re.S)), None)):
            raise InputError(f"{path.name} is not an OpenStreetMap extract. Name a .osm.pbf or .osm file.")
        return cls(path.resolve(), kind, _digest(path.resolve()))

    def built(self, name: str, task: str, build: Callable[[Path, Say], None]) -> Path:
        """The folder that `build` fills, once. It appears whole or not at all, however many processes build it."""
        folder = root() / self.digest / name
        if folder.is_dir():
            return folder
        if not self.path.is_file() or _digest(self.path) != self.digest:
            raise InputError(f"{self.path} has gone or changed since the scenario was read. Read the scenario again.")
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder.parent, prefix="unfinished-") as scratch:
                (whole := Path(scratch, name)).mkdir()
                with _progress(f"{task} from {self.path.name}. This happens once.") as say:
                    build(whole, say)
                with suppress(OSError):
                    whole.rename(folder)
                folder.stat()
        except OSError as error:
            remedy = "Make room there, or set XDG_CACHE_HOME to another folder."
            raise InputError(f"{folder.parent}: the cache cannot be written ({error.strerror}). {remedy}") from None
        return folder

    def link_into(self, folder: Path) -> Path:
        link = folder / f"map.{self.format}"
        try:
            link.symlink_to(self.path)
        except OSError:
            shutil.copyfile(self.path, link)
        return link


def root() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "multidrop-twin" / "maps"


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def require(module: str, purpose: str) -> None:
    if not is_installed(module):
        raise InputError(f"{purpose} needs the extra `roads`. Install it with: {INSTALL}")


def _digest(path: Path) -> str:
    """Remembered by size and time, since a country takes many seconds to read."""
    status = path.stat()
    stamp = repr((str(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    note = root() / "digests" / hashlib.sha256(stamp.encode()).hexdigest()[:20]
    with suppress(OSError):
        if len(digest := note.read_text()) == 20:
            return digest
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:20]
    with suppress(OSError):
        note.parent.mkdir(parents=True, exist_ok=True)
        note.write_text(digest)
    return digest


@contextmanager
def _progress(task: str) -> Iterator[Say]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    print(task, file=sys.stderr)
    console = Console(stderr=True)
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        line = bar.add_task("", total=None)
        yield lambda step: bar.update(line, description=step[:70])
