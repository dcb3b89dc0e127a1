"""Writing a folder so that a failure or an interruption never damages what was there."""

from __future__ import annotations

import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from twin.domain.errors import InputError


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Report a full disk or a missing permission as the user's to mend."""
    try:
        yield
    except OSError as error:
        remedy = "Free some space, or choose a folder that you may write to."
        raise InputError(f"{target}: cannot write here ({error.strerror or error}). {remedy}") from None


def require_replaceable(folder: Path, marker: str) -> None:
    """Refuse, before any work is done, a folder that cannot be written or that holds something else."""
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is a file. Name a folder to write to.")
        if folder.is_dir() and any(folder.iterdir()) and not (folder / marker).is_file():
            raise InputError(f"{folder} holds other files and no {marker}. Name a new or an empty folder.")
        if Path.cwd().is_relative_to(folder.resolve()):
            raise InputError(f"{folder} is or holds the current folder, which cannot be replaced. Name one inside it.")
        nearest = next(parent for parent in folder.resolve().parents if parent.exists())
        tempfile.TemporaryFile(dir=nearest).close()


@contextmanager
def staged(folder: Path, marker: str, is_ours: Callable[[str], bool]) -> Iterator[Path]:
    """Yield a scratch folder that then takes the place of `folder`, keeping entries that the user added there."""
    require_replaceable(folder, marker)
    target = folder.resolve()
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}")
    try:
        with writing(folder):
            scratch.mkdir(parents=True)
            yield scratch
            _keep_users_entries(target, scratch, is_ours)
            _swap(scratch, target)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _keep_users_entries(old: Path, new: Path, is_ours: Callable[[str], bool]) -> None:
    for entry in old.iterdir() if old.exists() else []:
        if is_ours(entry.name) or (new / entry.name).exists():
            continue
        if entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, new / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, new / entry.name, follow_symlinks=False)


def _swap(new: Path, target: Path) -> None:
    earlier = new.with_name(f"{new.name}.earlier")
    try:
        if target.exists():
            target.rename(earlier)
        new.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
    shutil.rmtree(earlier, ignore_errors=True)
