"""Where compiled kernels are kept. Asking does not import Numba, which takes a while."""

from __future__ import annotations

import hashlib
import os
import sys
from functools import cache
from pathlib import Path

from twin.domain.folders import require_writable
from twin.optimise.kernel_sources import frozen_sources

OPTIMISERS = Path(__file__).parent


@cache
def cache_folder(package: str) -> Path | None:
    """Numba notices a change only in a kernel's own file, so the folder is named after all that the kernels freeze."""
    sources = frozen_sources(OPTIMISERS / package, OPTIMISERS.parents[1])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    users_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()) / "multidrop-twin"
    chosen = [Path(name)] if (name := os.environ.get("NUMBA_CACHE_DIR")) else []
    for root in (*chosen, OPTIMISERS / "__pycache__", users_cache):
        folder = root / f"{package}-{digest[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            require_writable(folder)
        except OSError:
            continue
        return folder
    return None


def awaits_compiling(package: str) -> bool:
    """Whether none of its kernels is kept yet, though they could be."""
    folder = cache_folder(package)
    return folder is not None and not any(folder.rglob("*.nbi"))


@cache
def announce_compiling() -> None:
    print("Compiling the search kernels. This happens once, and takes up to a minute.", file=sys.stderr)
