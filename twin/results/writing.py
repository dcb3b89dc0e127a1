"""The files of a run folder, and writing them."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from twin.results.records import TABLES
from twin.results.staging import staged
from twin.tables import write_csv

FORMAT_VERSION = 1
SUMMARY, LOADS = "summary.json", "loads.jsonl"
CARRIED = ("scenario.yaml", "inputs", "decisions", "state")
OWN_ENTRIES = {SUMMARY, LOADS, "report.html", "tables.xlsx", *CARRIED, *(f"{table}.csv" for table in TABLES)}


def write_folder(
    folder: Path,
    summary: Mapping[str, Any],
    tables: Mapping[str, pd.DataFrame],
    loads: Iterable[str],
    files: Mapping[str, bytes],
    add: Callable[[Path], None] | None,
) -> None:
    with staged(folder, SUMMARY, OWN_ENTRIES.__contains__) as scratch:
        for table, frame in tables.items():
            write_csv(frame, scratch / f"{table}.csv")
        (scratch / LOADS).write_bytes("".join(f"{line}\n" for line in loads).encode())
        for name, content in files.items():
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(content)
        text = json.dumps({"format_version": FORMAT_VERSION, **summary}, indent=2, ensure_ascii=False)
        (scratch / SUMMARY).write_text(text + "\n", encoding="utf-8")
        if add:
            add(scratch)
