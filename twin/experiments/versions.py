"""Which code a result came from."""

from __future__ import annotations

import hashlib
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

DECIDING_PACKAGES = ("multidrop-twin", "simpy", "numpy", "numba", "highspy", "pulp", "pyvrp")
UNDECIDING_LAYERS = ("cli/", "server/")


@cache
def package_versions() -> dict[str, str]:
    return {package: version(package) for package in DECIDING_PACKAGES}


@cache
def source_digest() -> str:
    """In a checkout, the code changes while its version stays. Line ends differ by system, and do not count."""
    root = Path(__file__).parents[1]
    files = {path.relative_to(root).as_posix(): path for path in root.rglob("*.py")}
    deciding = sorted(name for name in files if not name.startswith(UNDECIDING_LAYERS))
    return hashlib.sha256(b"".join(files[name].read_bytes().replace(b"\r\n", b"\n") for name in deciding)).hexdigest()


def installation() -> dict[str, str]:
    """What two machines must share to give the same results."""
    return {"Python": "{}.{}".format(*sys.version_info), **package_versions(), "the code": source_digest()[:12]}
