"""`twin init`."""

from __future__ import annotations

import shlex
from contextlib import ExitStack
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.cli import reading
from twin.domain.errors import InputError, refuse

if TYPE_CHECKING:
    from twin.scenario.tables import Table

Folder = Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it. No file is overwritten.")]
Shipped = Annotated[
    str | None, typer.Option("--from", metavar="NAME", help="The shipped scenario to copy; full-chain if absent.")
]
Orders = Annotated[Path | None, reading.option("--orders", "FILE", "Write a scenario around this table of orders.")]
Products = Annotated[Path | None, reading.option("--products", "FILE", "A table of the products that the orders name.")]
Vehicle = Annotated[str | None, reading.option("--vehicle", "NAME", "A built-in vehicle; else the smallest that fits.")]
Hub = Annotated[str | None, reading.option("--hub", "LAT,LON", "The depot; else the middle of the customers.")]
Timezone = Annotated[str | None, reading.option("--timezone", "ZONE", "The zone of the table's times; else UTC.")]


def init(
    folder: Folder = Path(),
    shipped: Shipped = None,
    orders: Orders = None,
    products: Products = None,
    vehicle: Vehicle = None,
    hub: Hub = None,
    timezone: Timezone = None,
    read: reading.Read = None,
) -> None:
    """Write a scenario to start from: a shipped one, or one around your own orders.

    Example: twin init my-depot --orders export.xlsx --hub 52.52,13.40
    """
    from twin.scenario.shipped import DEFAULT, SCENARIO_FILE, shipped_scenarios
    from twin.scenario.starter import shipped_files

    if orders is None:
        given = {"products": products, "vehicle": vehicle, "hub": hub, "timezone": timezone, "read": read}
        refuse(f"--{flag} goes with --orders. Add --orders FILE, or leave it out." for flag in given if given[flag])
        files = shipped_files(shipped or (folder.name if folder.name in shipped_scenarios() else DEFAULT))
    elif shipped:
        raise InputError("--from copies a shipped scenario, and --orders makes a new one. Give only one of them.")
    else:
        files = _around_orders(
            folder, orders, products, read, vehicle=vehicle, hub=_point(hub), timezone=timezone or "UTC"
        )
    _write_new(folder, files)
    print(f"Wrote {', '.join(str(folder / name) for name in files)}.")
    print(f"Run it with: twin run {shlex.quote(str(folder / SCENARIO_FILE))}")


def _point(text: str | None) -> dict[str, str] | None:
    if text is None:
        return None
    if len(parts := text.replace(",", " ").split()) != 2:
        raise InputError(f'--hub: "{text}" is not a position. Write LAT,LON with decimal points, such as 52.52,13.40.')
    return {"lat": parts[0], "lon": parts[1]}


def _around_orders(
    folder: Path, orders: Path, products: Path | None, read: list[str] | None, **choices: Any
) -> dict[str, bytes]:
    from twin.scenario import specs
    from twin.scenario.problem_files.sources import READ_HINT, Tables
    from twin.scenario.starter import Starter
    from twin.scenario.tables.source import hinting

    tables = Tables(orders, read, specs.PRODUCTS)
    with hinting(READ_HINT):
        starter = Starter(tables.source(), tables.source(specs.PRODUCTS, products) if products else None, **choices)
        _show_reading(starter.table)
        scenario = starter.scenario()
    fleet = ", ".join(f"{entry['count']} x {entry['vehicle']}" for entry in scenario["last_mile"]["fleet"])
    hub, days = scenario["last_mile"]["hub"], scenario["days"]
    print(f"Hub at {hub['lat']}, {hub['lon']}; fleet {fleet}; {days} day{'s' * (days > 1)} from {scenario['start']}.")
    return starter.files(scenario, folder)


def _show_reading(table: Table) -> None:
    rows = [("Column", "Your header", "First value", "Read")]
    for name, header in table.headers.items():
        first = next((value for value in table.columns[name] if value is not None), "")
        rows.append((name, header, _shown(first), table.manners.get(name, "")))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
    print(table.notes[0], *(f"  {line}" for line in [*lines, *table.notes[1:]]), "", sep="\n")


def _shown(value: Any) -> str:
    from twin.scenario.units import Seconds, format_time_of_day

    if isinstance(value, datetime):
        return f"{value.day} {value:%b %Y %H:%M}"
    if isinstance(value, Seconds):
        return format_time_of_day(value)
    text = ", ".join(value) if isinstance(value, tuple) else f"{value:.8g}" if isinstance(value, float) else str(value)
    return " ".join(text.split())[:30]


def _write_new(folder: Path, files: dict[str, bytes]) -> None:
    """All the files or none."""
    from twin.results.staging import writing

    with writing(folder), ExitStack() as undo:
        taken = [folder / name for name in files if (folder / name).exists()]
        refuse(f"{path} exists already, and is left as it is. Name another folder." for path in taken)
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                undo.callback((folder / name).unlink)
                file.write(content)
        undo.pop_all()
