"""Writing a file so that a failure or an interruption never damages what was there."""

from __future__ import annotations

import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from twin.results.staging import writing
from viz import words


def name_faults(path: Path, suffixes: Collection[str]) -> Iterator[str]:
    if path.is_dir():
        yield f"{path} is a folder. Name a file, such as {path / 'picture'}{next(iter(suffixes))}."
    elif path.suffix.lower() not in suffixes:
        choices = words.listed(list(suffixes)).replace(" and ", " or ")
        yield f"{path}: the ending of the name chooses the format, and this one is not known. End it in {choices}."


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that then takes the place of `path`."""
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}{path.suffix.lower()}")
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
