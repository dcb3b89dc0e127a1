"""The scenarios that ship with the package."""

from __future__ import annotations

import os
from pathlib import Path

from twin.domain.errors import InputError, suggest

DEFAULT = "full-chain"
SCENARIO_FILE = "scenario.yaml"
_PACKAGE = Path(__file__).parents[1]


def shipped_scenarios() -> dict[str, Path]:
    """Each one's file by its name. A wheel holds them inside the package, a checkout beside it."""
    root = _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"
    return {path.parent.name: path for path in sorted(root.glob(f"*/{SCENARIO_FILE}"))}


def is_shipped(path: Path) -> bool:
    return any(path.resolve().parent == file.resolve().parent for file in shipped_scenarios().values())


def find_scenario(name: str | Path, folder: Path = Path()) -> Path:
    """The file that `name` means: a file, a folder with a scenario.yaml, or else a shipped scenario."""
    shipped = shipped_scenarios()
    for path in (folder / name, folder / name / SCENARIO_FILE):
        if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
            return path
    if str(name) in shipped:
        return shipped[str(name)]
    raise InputError(f'"{name}" is neither a scenario file nor a shipped scenario. {suggest(str(name), shipped)}')
