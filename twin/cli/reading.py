"""The options with which commands read users' tables."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from twin.cli.options import in_panel

option = partial(in_panel, "Tables")


def _table(flag: str, what: str) -> Any:
    return option(flag, "FILE", f"A table of {what}, unless that is a sheet of the same workbook.")


Read = Annotated[
    list[str] | None,
    option(
        "--read",
        "KEY=VALUE",
        "How to read the table, such as sheet=Monday, decimal=comma or columns.count=Colli. For a further table, "
        "start with its option's name: tariffs.columns.pivot_kg=Pivot.",
    ),
]
Vehicle = Annotated[
    str | None,
    option(
        "--vehicle", "NAME", "A built-in vehicle such as van-3.5t, a hold such as 420x210x220 (cm), or a YAML file."
    ),
]
Rules = Annotated[list[str] | None, option("--rule", "KEY=VALUE", "A rule of stowing, such as unloading=hard.")]
Placements = Annotated[
    Path | None, option("--placements", "FILE", "Where the pieces stand: a table, or the plan of `twin load --json`.")
]
Ulds = Annotated[Path | None, _table("--ulds", "the ULDs on offer")]
Stock = Annotated[Path | None, _table("--stock", "what each base holds")]
Vehicles = Annotated[Path | None, _table("--vehicles", "the vehicles and their trip costs")]
