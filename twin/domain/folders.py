"""Finding out whether a folder can be written to."""

from __future__ import annotations

import uuid
from contextlib import suppress
from pathlib import Path


def require_writable(folder: Path) -> None:
    """Raises OSError. On Windows, `tempfile` takes a refusal for a name in use, and tries two billion more."""
    probe = folder / f".{uuid.uuid4().hex}"
    probe.touch(exist_ok=False)
    with suppress(OSError):  # a virus scanner may hold it
        probe.unlink()
