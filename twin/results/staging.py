"""Writing a folder so that a failure or an interruption never damages what was there."""

from __future__ import annotations

import errno
import shutil
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from twin.domain.errors import InputError
from twin.domain.folders import require_writable

RETRY_PAUSES_S = (0.1, 0.3, 1.0)


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Report a full disk or a missing permission as the user's to mend."""
    try:
        yield
    except OSError as error:
        remedy = "Free some space, close its files in other programs, or choose a folder that you may write to."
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
        nearest = next((parent for parent in folder.resolve().parents if parent.exists()), None)
        if nearest is None:
            raise OSError(errno.ENOENT, "there is no such drive")
        require_writable(nearest)


@contextmanager
def staged(folder: Path, marker: str, is_ours: Callable[[str], bool]) -> Iterator[Path]:
    """Yield a scratch folder that then takes the place of `folder`, keeping entries that the user added there."""
    require_replaceable(folder, marker)
    target = folder.resolve()
    scratch = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}")
    is_kept = False
    try:
        with writing(folder):
            scratch.mkdir(parents=True)
            yield scratch
        try:
            _keep_users_entries(target, scratch, is_ours)
            _swap(scratch, target)
        except OSError as error:
            is_kept = True
            raise InputError(
                f"{folder} cannot be replaced ({error.strerror or error}), as when one of its files is open in another "
                f"program. It is as it was, and the new results are in {_set_aside(scratch, target)}. "
                "Use them there, or close the file and rename the folder."
            ) from None
    finally:
        if not is_kept:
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
            _rename(target, earlier)
        _rename(new, target)
    finally:
        if earlier.exists() and not target.exists():
            _rename(earlier, target)
    shutil.rmtree(earlier, ignore_errors=True)


def _rename(old: Path, new: Path) -> None:
    """On Windows, a virus scanner or the search index holds a new file for a moment."""
    for pause_s in RETRY_PAUSES_S:
        try:
            old.rename(new)
            return
        except PermissionError:
            time.sleep(pause_s)
    old.rename(new)


def _set_aside(finished: Path, target: Path) -> Path:
    """Where the finished folder now is: beside the target, or else still under its scratch name."""
    names = (target.with_name(f"{target.name}-{number}") for number in count(2))
    free = next(name for name in names if not name.exists())
    try:
        _rename(finished, free)
    except OSError:
        return finished
    return free
