"""A study's folder. Each finished replication is one small file there, so that an interrupted study resumes."""

from __future__ import annotations

import json
import os
import uuid
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import pandas as pd

from twin.domain.errors import InputError, InputWarning
from twin.experiments.versions import package_versions
from twin.results.staging import require_replaceable, writing
from twin.tables import write_csv

FORMAT_VERSION = 1
INDEX, STORED = "study.json", "stored"
TABLES = (
    *("replications", "means", "stops", "differences", "effects", "confirmations"),
    *("fleets", "ulds", "lanes", "curves", "failures"),
)
OUTPUTS = (*(f"{table}.csv" for table in TABLES), "report.html", "tables.xlsx")
Figures = dict[str, float | None]


class Store:
    """Results are filed under a key that digests all that decides them, so different ones can never mix."""

    def __init__(self, folder: Path, keys: Mapping[str, str]) -> None:
        """`keys` has the key of each case, by its name."""
        require_replaceable(folder, INDEX)
        self.folder = folder
        self._warn_of_changes(keys)
        index = {"format_version": FORMAT_VERSION, "versions": package_versions(), "keys": dict(keys)}
        self._write_json(folder / INDEX, index)

    def read(self, key: str, replication: int) -> Figures | None:
        """A file that is damaged counts as absent."""
        try:
            stored = json.loads(self._path(key, replication).read_bytes())
            return {name: None if value is None else float(value) for name, value in stored.items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return None

    def write(self, key: str, replication: int, figures: Figures) -> None:
        self._write_json(self._path(key, replication), figures)

    def write_tables(self, tables: Mapping[str, pd.DataFrame]) -> None:
        """They replace all that an earlier study concluded here."""
        for name, frame in tables.items():
            self._replace(self.folder / f"{name}.csv", partial(write_csv, frame))
        with writing(self.folder):
            for name in set(OUTPUTS) - {f"{table}.csv" for table in tables}:
                (self.folder / name).unlink(missing_ok=True)

    def _path(self, key: str, replication: int) -> Path:
        return self.folder / STORED / key / f"{replication}.json"

    def _warn_of_changes(self, keys: Mapping[str, str]) -> None:
        path = self.folder / INDEX
        if not path.exists():
            return
        try:
            index = json.loads(path.read_bytes())
            is_newer, earlier = index["format_version"] > FORMAT_VERSION, dict(index.get("keys", {}))
        except (OSError, ValueError, TypeError, KeyError):
            raise InputError(f"{path} is not the index of a study. Name a new or an empty folder.") from None
        if is_newer:
            raise InputError(f"{path}: a later release wrote this study. Upgrade multidrop-twin, or name a new folder.")
        outdated = {key for name, key in earlier.items() if name in keys} - set(keys.values())
        if count := sum(1 for key in outdated for _ in (self.folder / STORED / str(key)).glob("[0-9]*.json")):
            message = f"{self.folder}: the scenario, its tables, the seed or the software has changed"
            warnings.warn(
                f"{message}, so what was stored ({count} replications) is not used.", InputWarning, stacklevel=1
            )

    def _write_json(self, path: Path, data: object) -> None:
        def write(scratch: Path) -> None:
            with scratch.open("w") as file:
                print(json.dumps(data, indent=1), file=file, flush=True)
                os.fsync(file.fileno())

        self._replace(path, write)

    def _replace(self, path: Path, write: Callable[[Path], object]) -> None:
        scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.part")
        with writing(self.folder):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                write(scratch)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)
