"""What the commands that take a scenario share: their options, and the progress bar."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.options import key_values

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from twin.domain.demand import Items
    from twin.domain.product import Product
    from twin.scenario.scenario import Scenario

Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A YAML file or its folder, or a shipped scenario such as full-chain, last-mile, air-only or forwarder.",
    ),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, such as last_mile.fleet.0.count=6. Repeatable."),
]
Variant = Annotated[str | None, typer.Option(metavar="NAME", help="Apply one of the scenario's variants.")]
Seed = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="The seed of all random draws; the scenario's if absent.")
]


def scenario_of(source: str, variant: str | None = None, sets: list[str] | None = None) -> Scenario:
    from twin.scenario.scenario import load_changed
    from twin.scenario.yaml_files import parse_yaml_value

    changes = {key: parse_yaml_value(text) for key, text in key_values(sets, "--set").items()}
    return load_changed(source, variant, changes, "--set")


def folder_stem(source: str, *words: str | None) -> str:
    path = Path(source)
    name = path.resolve().parent.name if path.stem == "scenario" else path.stem if path.is_file() else path.name
    return "".join(letter if letter.isalnum() else "-" for letter in "-".join(filter(None, (name or "run", *words))))


def totals(cargo: Sequence[Items], products: Mapping[str, Product]) -> str:
    """Of orders or shipments, for the user to hold against the totals that they know."""
    lines = [(products[name], count) for items in cargo for name, count in items.items()]
    pieces = sum(count for _, count in lines)
    kg, m3 = (sum(getattr(piece, measure) * count for piece, count in lines) for measure in ("weight_kg", "volume_m3"))
    return f"{len(cargo):,} with {pieces:,} pieces, {kg:,.1f} kg ({kg / 1000:,.2f} t), {m3:,.2f} m3"


def unused_folder(source: str, *words: str | None) -> Path:
    """A new folder under runs/, named after the scenario."""
    stem = folder_stem(source, *words)
    folders = (Path("runs", stem if number == 1 else f"{stem}-{number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())
